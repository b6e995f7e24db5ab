from xcspsolve.runtime.budget cimport Budget

cdef inline void interrupt(Budget budget, error) noexcept:
    # Ends the run from compiled code that caught an exception, which the run then raises again.
    if budget.raised is None:
        budget.raised = error
    budget.stop("signal")
