cimport cython

from xcspsolve.engine.bits cimport i64, u64
from xcspsolve.runtime.budget cimport Budget

cdef extern from *:
    """
    #include <sys/mman.h>
    #ifdef MADV_HUGEPAGE
    #define xcsp_prefer_huge_pages(start, size) madvise(start, size, MADV_HUGEPAGE)
    #else
    #define xcsp_prefer_huge_pages(start, size) 0
    #endif
    """
    # Where the system has pages of megabytes, random accesses to a large model wait far less for address translation.
    int prefer_huge_pages "xcsp_prefer_huge_pages"(void* start, size_t size) noexcept nogil

cdef struct Stack:
    # A growable array of fixed-size items.
    char* items
    i64 size, capacity, width
    Stack* older

ctypedef Stack* p_Stack

@cython.final
cdef class Arena:
    cdef readonly Budget budget
    cdef void** newest
    cdef Stack* stacks
    cdef char* unused   # the rest of the block that small arrays are cut from
    cdef i64 unused_bytes, shared_bytes
    cdef dict scratches

    cdef void* new_block(self, i64 size) except *
    cdef void* allocate(self, i64 count, i64 width) except *
    cdef void* scratch(self, i64 count, i64 width) except *
    cdef int* ints(self, i64 count) except *
    cdef i64* longs(self, i64 count) except *
    cdef u64* words(self, i64 count) except *
    cdef double* doubles(self, i64 count) except *
    cdef int* int_array(self, values) except *
    cdef i64* long_array(self, values) except *
    cdef Stack* stack(self, i64 width) except *
    cdef void grow(self, Stack* stack) noexcept

cdef inline void* push(Arena arena, Stack* stack) noexcept:
    # Room for one more item. Earlier pointers into the stack may move.
    if stack.size == stack.capacity:
        arena.grow(stack)
    stack.size += 1
    return stack.items + (stack.size - 1) * stack.width

cdef inline void* extend(Arena arena, Stack* stack, i64 count) except NULL:
    # Room for `count` more items, for code that can raise. Earlier pointers into the stack may move.
    if stack.size + count > stack.capacity and not reserve(arena, stack, count):
        raise MemoryError
    stack.size += count
    return stack.items + (stack.size - count) * stack.width

cdef inline bint reserve(Arena arena, Stack* stack, i64 count) noexcept:
    # Makes room for `count` more items, or stops the run.
    cdef i64 size = stack.size, capacity
    while stack.capacity < size + count:
        capacity = stack.capacity
        arena.grow(stack)
        stack.size = size
        if stack.capacity == capacity:
            return False
    return True
