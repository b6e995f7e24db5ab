"""What is asked for a decision before the variable and value orders are."""

import cython
from cython.cimports.xcspsolve.engine.literal import p_Literal


@cython.cclass
class Advisor:
    """One that sets `halted` makes a learning search return where it is."""

    @cython.cfunc
    def propose(self, decision: p_Literal) -> cython.bint:
        """True if it has written a literal that is neither true nor false."""
        return False
