from xcspsolve.engine.bits cimport i64

cdef inline i64* cells_of(table) except? NULL:
    return <i64*><size_t>table.buffer_info()[0]
