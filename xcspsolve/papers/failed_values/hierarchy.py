"""PIFVC, MaxFVC and FV-(i, p), from Definitions 6 and 7 of the failed-values paper.

FV-(i, p) asks that every locally consistent instantiation of i variables can be extended so as to satisfy any p failed
values at once. AFVC is the case (1, 1). A solution satisfies all the failed values, so nothing that is removed here is
part of one.
"""

from collections.abc import Sequence
from itertools import combinations

import cython
from cython.cimports.xcspsolve.engine.domain import next_index, value_at
from cython.cimports.xcspsolve.papers.failed_values.afvc import Afvc
from cython.cimports.xcspsolve.papers.failed_values.compatibility import after
from cython.cimports.xcspsolve.papers.failed_values.fvc import FailedValues, first_conflict
from cython.cimports.xcspsolve.runtime.budget import spend


@cython.cfunc
def can_satisfy(failed: FailedValues, chosen: cython.p_int, count: cython.int) -> cython.bint:
    """Whether the instantiation has a locally consistent extension that satisfies the chosen failed values."""
    if not count:
        return True
    size = failed.compatibility.size
    conflict = first_conflict(failed, chosen[0])
    while conflict[0] and not spend(failed.store.budget, 1):
        if failed.compatibility.extend(conflict):
            satisfied = can_satisfy(failed, chosen + 1, count - 1)
            failed.compatibility.shrink(size)
            if satisfied:
                return True
        conflict = after(conflict)
    return False


@cython.cclass
class Pifvc(Afvc):
    """FV-(1, 2): every value extends to any two failed values at once. AFVC, which is cheaper, runs first."""

    @cython.cfunc
    def filter(self) -> cython.void:
        self.establish()
        if self.count > 1:
            for i in range(self.declared):
                x = self.store.vars[i]
                a: cython.int = x.first if x.words else -1
                while a >= 0 and not self.store.failed and not self.store.budget.stopped:
                    self.compatibility.add(i, a)
                    consistent = self.is_consistent()
                    self.compatibility.shrink(0)
                    if not consistent:
                        self.remove(x, a)
                    a = next_index(x, a)

    @cython.cfunc
    def is_consistent(self) -> cython.bint:
        pair = cython.declare(cython.int[2])
        for f in range(self.count):
            for g in range(f):
                pair[0], pair[1] = f, g
                if not can_satisfy(self, pair, 2):
                    return False
        return True


@cython.final
@cython.cclass
class MaxFvc(Pifvc):
    """Every value has, for each failed value, one extension that extends in turn to each of the others."""

    @cython.cfunc
    def is_consistent(self) -> cython.bint:
        g = cython.declare(cython.int)
        for f in range(self.count):
            conflict = first_conflict(self, f)
            g = -1
            while conflict[0] and g < self.count:
                if self.compatibility.extend(conflict):
                    g = 0
                    while g < self.count and (g == f or can_satisfy(self, cython.address(g), 1)):
                        g += 1
                    self.compatibility.shrink(1)
                conflict = after(conflict)
            if g < self.count:
                return False
        return True


@cython.cfunc
def find_inextensible(
    failed: FailedValues, start: cython.int, missing: cython.int, chosen: cython.p_int, count: cython.int
) -> cython.bint:
    """Grows the instantiation by `missing` variables from `start` on, and leaves it on one that cannot be extended."""
    if not missing:
        return not can_satisfy(failed, chosen, count)
    size = failed.compatibility.size
    for i in range(start, failed.declared):
        x = failed.store.vars[i]
        a: cython.int = x.first
        while a >= 0:
            if failed.compatibility.add(i, a) and find_inextensible(failed, i + 1, missing - 1, chosen, count):
                return True
            failed.compatibility.shrink(size)
            a = next_index(x, a)
    return False


def find_violation(failed: FailedValues, i: int, p: int) -> tuple[dict[int, int], Sequence[int]] | None:
    """An instantiation of i variables and p failed values that it cannot satisfy, or None if FV-(i, p) holds.

    With fewer than p failed values, they are all taken. Every domain must be enumerated.
    """
    count: cython.int = min(p, failed.count)
    chosen = failed.store.arena.ints(count)
    compatibility = failed.compatibility
    for subset in combinations(range(failed.count), count):
        for k in range(count):
            chosen[k] = subset[k]
        if find_inextensible(failed, 0, i, chosen, count):
            failed.store.budget.check()
            witness = {}
            for k in range(compatibility.size):
                x = compatibility.members[k]
                witness[x] = value_at(failed.store.vars[x], compatibility.value[x])
            compatibility.shrink(0)
            return witness, subset
    return None
