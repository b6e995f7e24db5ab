"""Orders and differences between sequences.

Each constraint is decided at the first position where the sequences can differ, or where a value can first appear. So
each propagator skips the positions that are settled, and filters at the first that is not.
"""

from collections.abc import Sequence

import cython
from cython.cimports.xcspsolve.engine.bits import i64, p_i64
from cython.cimports.xcspsolve.engine.domain import ON_ANY, ON_BOUNDS, ON_FIX, contains
from cython.cimports.xcspsolve.engine.explanation import Explanation
from cython.cimports.xcspsolve.engine.literal import EQ, NE
from cython.cimports.xcspsolve.engine.propagator import CHEAP, MODERATE, Propagator
from cython.cimports.xcspsolve.engine.store import Store

from xcspsolve.engine.propagator import at_most


@cython.final
@cython.cclass
class Lex(Propagator):
    """xs comes before ys in lexicographic order. Domain consistent on distinct variables."""

    strict: cython.bint

    def __init__(self, store: Store, xs: Sequence[int], ys: Sequence[int], strict: bool) -> None:
        Propagator.__init__(self, store, [*xs, *ys], ON_BOUNDS)
        self.strict = strict

    @cython.cfunc
    def propagate(self) -> cython.void:
        n: cython.int = self.arity >> 1
        xs, ys = self.vars, self.vars + n
        i: cython.int = 0
        while i < n and xs[i].size == 1 and ys[i].size == 1 and xs[i].min == ys[i].min:
            i += 1
        if i == n:
            if self.strict:
                self.store.fail()
            return
        if xs[i].max < ys[i].min:
            self.entail()
            return
        # The first open position must be strictly smaller when the rest cannot be small enough.
        j: cython.int = i + 1
        while j < n and xs[j].min == ys[j].max:
            j += 1
        gap: cython.int = self.strict if j == n else xs[j].min > ys[j].max
        self.store.set_max(xs[i], ys[i].max - gap)
        self.store.set_min(ys[i], xs[i].min + gap)

    @cython.cfunc
    def explain(self, e: Explanation) -> cython.bint:
        """No position is smaller, up to one that is greater."""
        n: cython.int = self.arity >> 1
        for i in range(n):
            x, y = self.vars[i], self.vars[n + i]
            low, high = e.low(x), e.high(y)
            if low < high:
                return False
            gap: cython.int = low > high
            middle: i64 = low if x == e.assumed else high + gap
            e.at_least(x, middle)
            e.at_most(y, middle - gap)
            if gap:
                return True
        return self.strict

    def linear_cases(self) -> list:
        """A case for each position that can be the first to differ."""
        scope, n = self.scope(), self.arity >> 1
        cases: list = []
        equal: list = []
        for i in range(n):
            if self.vars[i].min < self.vars[n + i].max:
                cases.append([*equal, at_most(scope[i], scope[n + i], 1)])
            if self.vars[i].max < self.vars[n + i].min or self.vars[i].min > self.vars[n + i].max:
                return cases
            equal += at_most(scope[i], scope[n + i]), at_most(scope[n + i], scope[i])
            if len(cases) == 4:
                return [*cases, equal]
        return cases + [equal] * (not self.strict)


@cython.final
@cython.cclass
class DistinctVectors(Propagator):
    """xs and ys differ somewhere. Domain consistent on distinct variables."""

    def __init__(self, store: Store, xs: Sequence[int], ys: Sequence[int]) -> None:
        Propagator.__init__(self, store, [*xs, *ys], ON_FIX, CHEAP)

    @cython.cfunc
    def propagate(self) -> cython.void:
        n: cython.int = self.arity >> 1
        xs, ys = self.vars, self.vars + n
        last: cython.int = -1
        for i in range(n):
            if xs[i].max < ys[i].min or ys[i].max < xs[i].min:
                self.entail()
                return
            if xs[i].size > 1 or ys[i].size > 1:
                if last >= 0:
                    return
                last = i
        if last < 0:
            self.store.fail()
        elif xs[last].size == 1:
            self.store.remove(ys[last], xs[last].min)
        elif ys[last].size == 1:
            self.store.remove(xs[last], ys[last].min)

    @cython.cfunc
    def explain(self, e: Explanation) -> cython.bint:
        n: cython.int = self.arity >> 1
        for i in range(n):
            v = e.low(self.vars[i])
            if not e.equals(self.vars[i], v) or not e.equals(self.vars[n + i], v):
                return False
            e.because(self.vars[i], EQ, v)
            e.because(self.vars[n + i], EQ, v)
        return True


@cython.final
@cython.cclass
class Precedence(Propagator):
    """Each value is used only after the one before it. Domain consistent for each such pair, on distinct variables."""

    values: p_i64
    count: cython.int

    def __init__(self, store: Store, xs: Sequence[int], values: Sequence[int]) -> None:
        Propagator.__init__(self, store, xs, ON_ANY, MODERATE)
        self.values = store.arena.long_array(values)
        self.count = len(values)

    @cython.cfunc
    def propagate(self) -> cython.void:
        xs, n = self.vars, self.arity
        self.store.budget.credit -= self.count * (n >> 2)
        for k in range(1, self.count):
            s, t = self.values[k - 1], self.values[k]
            self.store.note = k
            first: cython.int = 0
            while first < n:
                self.store.remove(xs[first], t)
                if contains(xs[first], s):
                    break
                first += 1
            for i in range(first + 1, n):
                if xs[i].size == 1 and xs[i].min == t:
                    self.store.assign(xs[first], s)
                    break
                if contains(xs[i], s):
                    break

    @cython.cfunc
    def explain(self, e: Explanation) -> cython.bint:
        """A value is taken where the one before it can no longer come first."""
        s, t = self.values[e.note - 1], self.values[e.note]
        for i in range(self.arity):
            if e.equals(self.vars[i], t):
                e.because(self.vars[i], EQ, t)
                return True
            if e.has(self.vars[i], s):
                return False
            e.because(self.vars[i], NE, s)
        return False
