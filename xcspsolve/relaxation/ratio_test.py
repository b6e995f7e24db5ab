"""Chooses the variable that enters the basis of the dual simplex.

As the prices move, one reduced cost after another reaches zero. Its variable can flip to its other bound instead of
entering, as long as the leaving variable then still violates its own: the long-step rule (Fourer, 1994). Among those
that reach zero at nearly the same step, the largest pivot is taken, since a small one loses accuracy (Harris, 1973).
"""

import cython
from cython.cimports.libc.math import INFINITY
from cython.cimports.xcspsolve.engine.arena import Arena
from cython.cimports.xcspsolve.relaxation.ratio_test import Breakpoint, nth, p_Breakpoint
from cython.cimports.xcspsolve.relaxation.sparse import resized

# A shorter step is preferred to a pivot below this share of an earlier breakpoint's, or of 1.
SMALL_PIVOT = cython.declare(cython.double, 0.05)


@cython.final
@cython.cclass
class RatioTest:
    """Its user writes the `points`, and their `count`."""

    def __init__(self, arena: Arena) -> None:
        self.arena, self.cells = arena, arena.stack(cython.sizeof(Breakpoint))
        self.count = self.flips = 0
        self.unmended = 0.0

    @cython.cfunc
    @cython.exceptval(-1)
    def begin(self, most: cython.int) -> cython.int:
        self.points, self.count = cython.cast(p_Breakpoint, resized(self.arena, self.cells, most + 1)), 0
        return 0

    @cython.cfunc
    @cython.inline
    def sift(self, at: cython.int, size: cython.int) -> cython.void:
        heap = self.points
        point = heap[at]
        while 2 * at + 1 < size:
            child: cython.int = 2 * at + 1
            child += child + 1 < size and heap[child + 1].ratio < heap[child].ratio
            if not heap[child].ratio < point.ratio:
                break
            heap[at] = heap[child]
            at = child
        heap[at] = point

    @cython.cfunc
    def choose(
        self, violation: cython.double, primal_tolerance: cython.double, dual_tolerance: cython.double
    ) -> cython.int:
        """The variable, before which so many `flips` come. Or -1, if flipping them all leaves some `unmended`."""
        heap = self.points
        # No step goes past a breakpoint that mends the violation by itself.
        limit: cython.double = INFINITY
        for k in range(self.count):
            if heap[k].gain >= violation:
                limit = min(limit, heap[k].ratio + dual_tolerance / heap[k].size)
        size: cython.int = 0
        for k in range(self.count):
            heap[size] = heap[k]
            size += heap[k].ratio <= limit
        self.count, self.flips, self.unmended = size, 0, violation
        for k in range((size >> 1) - 1, -1, -1):
            self.sift(k, size)
        best: cython.int = -1
        largest: cython.double = 0
        while size and heap[0].ratio <= limit:
            size -= 1
            heap[0], heap[size] = heap[size], heap[0]
            self.sift(0, size)
            point = heap + size
            if self.unmended - point.gain > primal_tolerance and best < 0:
                self.unmended -= point.gain
                self.flips += 1
                largest = max(largest, point.size)
                continue
            limit = min(limit, point.ratio + dual_tolerance / point.size)
            if best < 0 or point.size > nth(self, best).size:
                best = self.count - 1 - size
        if best < 0:
            return -1
        while nth(self, best).size < SMALL_PIVOT * min(largest, 1):
            self.flips -= 1
            best = self.flips
        return nth(self, best).variable
