# Checks of the engine's invariants, which only `make sanitize` compiles in.
#
# A loop that exists only to check is guarded by `if CHECKING`, which the C compiler removes from an ordinary build.

cdef extern from *:
    """
    #ifdef XCSPSOLVE_CHECKING
    #define XCSP_CHECKING 1
    #else
    #define XCSP_CHECKING 0
    #endif
    #define xcsp_invariant(holds, text) do { if (XCSP_CHECKING && !(holds)) Py_FatalError(text); } while (0)
    """
    const bint CHECKING "XCSP_CHECKING"
    # Aborts the process with the text, unless the condition holds.
    void invariant "xcsp_invariant"(bint holds, const char* text) noexcept nogil
