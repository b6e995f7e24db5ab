# What `add_constraint` and `add_binary` of a network do, for compiled code that adds many.

from xcspsolve.engine.arena cimport push
from xcspsolve.engine.network cimport Binary, Network

cdef inline void add_to_scope(Network network, int x) noexcept:
    (<int*>push(network.store.arena, network.scope_cells))[0] = x

cdef inline int end_scope(Network network) noexcept:
    # Returns the number of the new constraint.
    (<int*>push(network.store.arena, network.scope_starts))[0] = network.scope_cells.size
    network.constraints += 1
    return network.constraints - 1

cdef inline int add_binary(Network network, Binary binary) except -1:
    network.bitmaps[<object>binary.bitmap] = None
    (<Binary*>push(network.store.arena, network.binaries))[0] = binary
    return 0
