from xcspsolve.engine.bits cimport i64

cdef struct Task:
    i64 est, lct                    # its earliest start, and its latest end at its least length
    i64 length, height              # the least that they can be
    i64 more_length, more_height    # how much more they can be
    i64 after_est, after_lct        # the energy of all the compulsory parts, from each of the two times on
    int number

ctypedef Task* p_Task
