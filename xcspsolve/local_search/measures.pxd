from xcspsolve.local_search.cell cimport Target, p_Cell
from xcspsolve.engine.arena cimport Arena
from xcspsolve.engine.bits cimport i64, p_i64, p_u64

cdef p_i64 packed_table(Arena arena, object table) except *
cdef i64 measure(p_Cell cell, p_i64 scratch, p_i64 work) noexcept
cdef Target blame(p_Cell cell, i64 target, i64 move, p_i64 scratch, p_u64 seed, p_i64 work) noexcept
