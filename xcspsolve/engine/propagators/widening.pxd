from xcspsolve.engine.bits cimport i64
from xcspsolve.engine.explanation cimport Explanation
from xcspsolve.engine.propagator cimport Propagator
from xcspsolve.engine.relation cimport Relation

cdef bint explain_by_widening(Explanation e, Propagator p, Relation relation, i64 cost) noexcept
