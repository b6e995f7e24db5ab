# The parts of a propagator that have changed since it last ran, each listed once.
#
# Backtracking does not restore it. What a failure leaves in it is only looked at for nothing.

from xcspsolve.engine.arena cimport Arena

cdef struct Worklist:
    int size
    int* items
    int* is_listed

cdef inline Worklist new_worklist(Arena arena, int count) except *:
    return Worklist(0, arena.ints(count), arena.ints(count))

cdef inline void enlist(Worklist* worklist, int i) noexcept:
    if not worklist.is_listed[i]:
        worklist.is_listed[i] = True
        worklist.items[worklist.size] = i
        worklist.size += 1

cdef inline int take(Worklist* worklist) noexcept:
    worklist.size -= 1
    worklist.is_listed[worklist.items[worklist.size]] = False
    return worklist.items[worklist.size]
