"""The one owner of a run's raw memory."""

import cython
from cython.cimports.libc.stdlib import calloc, free, realloc
from cython.cimports.xcspsolve.engine.arena import Stack, p_Stack, prefer_huge_pages
from cython.cimports.xcspsolve.engine.bits import i64, p_i64, p_u64
from cython.cimports.xcspsolve.engine.invariants import CHECKING
from cython.cimports.xcspsolve.runtime.budget import Budget

from xcspsolve.errors import Stopped

# Arrays of up to so many bytes are cut from shared blocks. Each block is as large as all before it, within limits.
SMALL = cython.declare(i64, 512)
LEAST_BLOCK = cython.declare(i64, 1 << 14)
MOST_BLOCK = cython.declare(i64, 1 << 24)
HUGE_PAGE = cython.declare(i64, 1 << 21)


@cython.cfunc
def use_huge_pages(start: cython.p_void, size: i64) -> cython.void:
    """For memory that fills from its start. A sparse array would take more than it uses."""
    if size >= 2 * HUGE_PAGE:
        offset: cython.size_t = cython.cast(cython.size_t, start) & 4095
        prefer_huge_pages(cython.cast(cython.p_char, start) - offset, size + offset)


@cython.final
@cython.cclass
class Arena:
    """Hands out zeroed arrays, and frees them all when the last object that uses them goes."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.newest = cython.NULL
        self.stacks = cython.NULL
        self.unused: cython.p_char = cython.NULL
        self.unused_bytes: i64 = 0
        self.shared_bytes: i64 = 0
        self.scratches: dict = {}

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
        if count < 0 or (count > SMALL and count > (1 << 46) // max(width, 1)):
            raise MemoryError
        size: i64 = max((count * width + 7) & ~7, 8)
        # A sanitizer only notices an access past the end of a block of its own.
        if size > SMALL or CHECKING:
            return self.new_block(count * width)
        if size > self.unused_bytes:
            block: i64 = min(max(self.shared_bytes, LEAST_BLOCK), MOST_BLOCK)
            self.unused, self.unused_bytes = cython.cast(cython.p_char, self.new_block(block)), block
            self.shared_bytes += block
            use_huge_pages(self.unused, block)
        self.unused += size
        self.unused_bytes -= size
        return self.unused - size

    @cython.cfunc
    @cython.exceptval(check=True)
    def new_block(self, size: i64) -> cython.p_void:
        if 0 < self.budget.memory_bytes < size:
            self.budget.exhaust_memory()
            raise Stopped("memory")
        block = cython.cast(cython.pp_void, calloc(1, size + cython.sizeof(cython.p_void)))
        if not block:
            raise MemoryError
        block[0] = self.newest
        self.newest = block
        return block + 1

    @cython.cfunc
    @cython.exceptval(check=True)
    def scratch(self, count: i64, width: i64) -> cython.p_void:
        """An array that is shared by all who ask for the same size. It serves within one call of a propagator."""
        size = count << 4 | width
        if (address := self.scratches.get(size)) is None:
            address = self.scratches[size] = cython.cast(cython.size_t, self.allocate(count, width))
        return cython.cast(cython.p_void, cython.cast(cython.size_t, address))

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
            use_huge_pages(items, stack.capacity * stack.width)
        else:
            # The run is over and nothing will be undone, so the newest item can be overwritten.
            self.budget.exhaust_memory()
            stack.size -= 1
