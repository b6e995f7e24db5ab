"""Gain for work, with the past fading: the measure by which effort is shared out."""

import cython


@cython.final
@cython.cclass
class Pace:
    def __init__(self, work: float = 0.0) -> None:
        self.gain, self.work, self.tries = 0.0, work, 0.0

    @cython.ccall
    def fade(self, memory: cython.double) -> cython.void:
        """All that came before keeps this share of its weight."""
        self.gain *= memory
        self.work *= memory
        self.tries *= memory

    @cython.ccall
    def add(self, gain: cython.double, work: cython.double, memory: cython.double) -> cython.void:
        """One more try, after fading."""
        self.fade(memory)
        self.gain += gain
        self.work += work + 1
        self.tries += 1

    @cython.ccall
    def rate(self, prior_work: cython.double = 0) -> cython.double:
        """As if it had also done `prior_work` for no gain, so that one lucky try does not count for much."""
        return self.gain / (self.work + prior_work)
