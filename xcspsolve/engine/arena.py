"""The one owner of a run's raw memory."""

import cython
from cython.cimports.libc.stdlib import calloc, free, realloc
from cython.cimports.xcspsolve.engine.arena import Stack, p_Stack
from cython.cimports.xcspsolve.engine.bits import i64, p_i64, p_u64
from cython.cimports.xcspsolve.runtime.budget import Budget

from xcspsolve.errors import Stopped


@cython.final
@cython.cclass
class Arena:
    """Hands out zeroed arrays, and frees them all when the last object that uses them goes."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.newest = cython.NULL
        self.stacks = cython.NULL

    def __dealloc__(self) -> None:
        while self.stacks:
            free(self.stacks.items)
            self.stacks = self.stacks.older
        while self.newest:
            block = self.newest
            self.newest = cython.cast(cython.pp_void, block[0])
            free(block)

    @cython.cfunc
    @cython.exceptval(check=True)
    def allocate(self, count: i64, width: i64) -> cython.p_void:
        if count < 0 or count > (1 << 46) // max(width, 1):
            raise MemoryError
        if 0 < self.budget.memory_bytes < count * width:
            self.budget.exhaust_memory()
            raise Stopped("memory")
        block = cython.cast(cython.pp_void, calloc(1, count * width + cython.sizeof(cython.p_void)))
        if not block:
            raise MemoryError
        block[0] = self.newest
        self.newest = block
        return block + 1

    @cython.cfunc
    @cython.exceptval(check=True)
    def ints(self, count: i64) -> cython.p_int:
        return cython.cast(cython.p_int, self.allocate(count, 4))

    @cython.cfunc
    @cython.exceptval(check=True)
    def longs(self, count: i64) -> p_i64:
        return cython.cast(p_i64, self.allocate(count, 8))

    @cython.cfunc
    @cython.exceptval(check=True)
    def words(self, count: i64) -> p_u64:
        return cython.cast(p_u64, self.allocate(count, 8))

    @cython.cfunc
    @cython.exceptval(check=True)
    def doubles(self, count: i64) -> cython.p_double:
        return cython.cast(cython.p_double, self.allocate(count, 8))

    @cython.cfunc
    @cython.exceptval(check=True)
    def int_array(self, values: object) -> cython.p_int:
        items: list = list(values)  # type: ignore[call-overload]
        array = self.ints(len(items))
        for i in range(len(items)):
            array[i] = items[i]
        return array

    @cython.cfunc
    @cython.exceptval(check=True)
    def long_array(self, values: object) -> p_i64:
        items: list = list(values)  # type: ignore[call-overload]
        array = self.longs(len(items))
        for i in range(len(items)):
            array[i] = items[i]
        return array

    @cython.cfunc
    @cython.exceptval(check=True)
    def stack(self, width: i64) -> p_Stack:
        stack = cython.cast(p_Stack, self.allocate(1, cython.sizeof(Stack)))
        stack.width = width
        stack.capacity = 4
        stack.items = cython.cast(cython.p_char, calloc(stack.capacity, width))
        if not stack.items:
            raise MemoryError
        stack.older = self.stacks
        self.stacks = stack
        return stack

    @cython.cfunc
    def grow(self, stack: p_Stack) -> cython.void:
        items = cython.cast(cython.p_char, realloc(stack.items, 2 * stack.capacity * stack.width))
        if items:
            stack.items = items
            stack.capacity *= 2
        else:
            # The run is over and nothing will be undone, so the newest item can be overwritten.
            self.budget.exhaust_memory()
            stack.size -= 1
