from cpython.buffer cimport PyBUF_SIMPLE, PyBuffer_Release, PyObject_GetBuffer

from xcspsolve.engine.bits cimport i64

cdef inline i64* cells_of(table) except? NULL:
    # Of an array('q'). They stay in place until it is resized or freed.
    cdef Py_buffer view
    PyObject_GetBuffer(table, &view, PyBUF_SIMPLE)
    cdef i64* cells = <i64*>view.buf
    PyBuffer_Release(&view)
    return cells
