"""How far propagation goes after a decision: MAC, FC, or MACc (section 4 of the propagation-control paper)."""

import cython
from cython.cimports.xcspsolve.engine.arena import push
from cython.cimports.xcspsolve.engine.bits import HUGE, i64, p_i64
from cython.cimports.xcspsolve.engine.queues.scheme import Scheme


@cython.final
@cython.cclass
class Control:
    """MACc with no fixed threshold learns one from the last `window` uncontrolled calls."""

    def __init__(self, scheme: Scheme, search: str, threshold: int | None, window: int, period: int) -> None:
        self.scheme = scheme
        self.forward_checking = search == "fc"
        self.adaptive = search == "macc" and threshold is None
        self.threshold = 1 if self.forward_checking else min(threshold or HUGE, HUGE)
        self.window = window
        self.period = period
        self.filled = self.oldest = self.controlled = 0
        arena = scheme.store.arena
        # A call is kept as 2 * length + result, in order of age and in increasing order.
        self.recent = arena.longs(window)
        self.ordered = arena.longs(window)
        self.histogram = arena.stack(8)

    def lengths(self, result: bool) -> dict[int, int]:
        """How many calls of each length had this result."""
        counts = cython.cast(p_i64, self.histogram.items)
        return {call >> 1: counts[call] for call in range(int(result), self.histogram.size, 2) if counts[call]}

    def histograms(self) -> dict[bool, dict[int, int]]:
        return {result: self.lengths(result) for result in (False, True)}

    @cython.cfunc
    def after_decision(self, positive: cython.bint, forced: cython.bint) -> cython.bint:
        """Only the call after a choice among several values is controlled and recorded."""
        scheme = self.scheme
        if forced or not positive:
            return scheme.propagate(positive if self.forward_checking else HUGE)
        uncontrolled: cython.bint = self.adaptive and (self.filled < self.window or self.controlled >= self.period)
        result = scheme.propagate(HUGE if uncontrolled else self.threshold)
        if not scheme.length or scheme.store.budget.stopped:
            return result
        if uncontrolled:
            self.controlled = 0
            self.observe(scheme.length, result)
        else:
            self.controlled += 1
        call: i64 = 2 * min(scheme.length, 1 << 20) + result
        while self.histogram.size <= call and not scheme.store.budget.stopped:
            cython.cast(p_i64, push(scheme.store.arena, self.histogram))[0] = 0
        if call < self.histogram.size:
            cython.cast(p_i64, self.histogram.items)[call] += 1
        return result

    @cython.cfunc
    def after_removals(self, controlled: cython.bint) -> cython.bint:
        """Propagates what a stronger consistency has removed, as far as the decision before it."""
        return self.scheme.propagate(0 if self.forward_checking else self.threshold if controlled else HUGE)

    @cython.ccall
    def observe(self, length: i64, result: cython.bint) -> cython.void:
        """Puts a call in the window, and sets the threshold to the length of least mean cost per failure."""
        call: i64 = 2 * length + result
        ordered = self.ordered
        at: i64 = self.filled
        if self.filled < self.window:
            self.filled += 1
        else:
            at = 0
            while ordered[at] != self.recent[self.oldest]:
                at += 1
        self.recent[self.oldest] = call
        self.oldest = (self.oldest + 1) % self.window
        while at > 0 and ordered[at - 1] > call:
            ordered[at] = ordered[at - 1]
            at -= 1
        while at < self.filled - 1 and ordered[at + 1] < call:
            ordered[at] = ordered[at + 1]
            at += 1
        ordered[at] = call
        if self.filled < self.window:
            return
        self.threshold = HUGE
        least: cython.double = 1e300
        spent: i64 = 0
        failures: i64 = 0
        for k in range(self.filled):
            n: i64 = ordered[k] >> 1
            spent += n
            if not ordered[k] & 1:
                failures += 1
                cost: cython.double = cython.cast(cython.double, spent + n * (self.filled - 1 - k)) / failures
                if cost < least:
                    least = cost
                    self.threshold = n
