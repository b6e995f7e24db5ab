from xcspsolve.local_search.cell cimport Target, p_Cell
from xcspsolve.local_search.state cimport State
from xcspsolve.engine.bits cimport i64

cdef Target aim(State state, p_Cell cell, i64 target) noexcept
