"""channel and circuit. An allDifferent is posted beside each.

A channel passes each lost value from one list to the other. In a circuit the fixed successors form paths, and a path
may not be closed into a cycle while a node outside it must still be visited.
"""

from collections.abc import Sequence

import cython
from cython.cimports.xcspsolve.engine.bits import clear_bit, ctz, i64, p_i64, set_bit
from cython.cimports.xcspsolve.engine.domain import ON_ANY, contains, next_index, pp_Dom, value_at
from cython.cimports.xcspsolve.engine.explanation import Explanation
from cython.cimports.xcspsolve.engine.literal import EQ, NE
from cython.cimports.xcspsolve.engine.propagator import MODERATE, Propagator
from cython.cimports.xcspsolve.engine.store import Store, set_long


@cython.final
@cython.cclass
class Inverse(Propagator):
    """xs[i] = j implies ys[j] = i, and conversely when the lists are as long. Each implication is domain consistent."""

    n: cython.int
    x_start: i64
    y_start: i64
    seen_size: p_i64

    def __init__(self, store: Store, xs: Sequence[int], x_start: int, ys: Sequence[int], y_start: int) -> None:
        Propagator.__init__(self, store, [*xs, *ys], ON_ANY, MODERATE)
        self.n = len(xs)
        self.x_start = x_start
        self.y_start = y_start
        self.seen_size = store.arena.longs(self.arity)

    @cython.cfunc
    def propagate(self) -> cython.void:
        n = self.n
        m: cython.int = self.arity - n
        for k in range(self.arity):
            if self.vars[k].size == self.seen_size[k] or self.store.failed:
                continue
            set_long(self.store, self.seen_size + k, self.vars[k].size)
            self.store.note = k
            if k < n:
                self.mirror(k, k + self.x_start, self.vars + n, m, self.y_start, n == m, True)
            else:
                self.mirror(k, k - n + self.y_start, self.vars, n, self.x_start, True, n == m)

    @cython.cfunc
    def mirror(
        self,
        k: cython.int,
        name: i64,
        others: pp_Dom,
        count: cython.int,
        start: i64,
        holes: cython.bint,
        value: cython.bint,
    ) -> cython.void:
        """Passes the `holes` of vars[k], and its `value` once fixed, on to the other list."""
        x = self.vars[k]
        self.store.budget.credit -= count >> 1
        if holes:
            for j in range(count):
                if not contains(x, start + j):
                    self.store.remove(others[j], name)
        if value and x.size == 1:
            self.store.assign(others[x.min - start], name)

    @cython.cfunc
    def explain(self, e: Explanation) -> cython.bint:
        """The noted variable and the subject disagree about each other."""
        k, n, y = e.note, self.n, e.subject
        x, name = self.vars[k], k + self.x_start if k < n else k - n + self.y_start
        square: cython.bint = 2 * n == self.arity
        for j in range(n if k < n else 0, self.arity if k < n else n):
            if self.vars[j] != y:
                continue
            other: i64 = j - n + self.y_start if k < n else j + self.x_start
            if (k < n or square) and e.equals(x, other) and not e.has(y, name):
                e.because(x, EQ, other)
                e.because(y, NE, name)
                return True
            if (k >= n or square) and e.equals(y, name) and not e.has(x, other):
                e.because(y, EQ, name)
                e.because(x, NE, other)
                return True
        return False


@cython.final
@cython.cclass
class Circuit(Propagator):
    """The nodes that are not their own successor form one cycle of two or more.

    No path closes while a node outside it must be visited, and a node out of reach of such a node is left out.
    """

    start: i64
    previous: cython.p_int
    seen: cython.p_int
    pending: cython.p_int

    def __init__(self, store: Store, xs: Sequence[int], start: int) -> None:
        Propagator.__init__(self, store, xs, ON_ANY, MODERATE)
        self.start = start
        self.previous = store.arena.ints(self.arity)
        self.seen = store.arena.ints(self.arity)
        self.pending = store.arena.ints(self.arity)

    @cython.cfunc
    def propagate(self) -> cython.void:
        xs, n, start = self.vars, self.arity, self.start
        for i in range(n):
            self.previous[i] = -1
        self.store.note = -1
        required: cython.int = 0
        root: cython.int = -1
        loops: cython.int = 0
        for i in range(n):
            if xs[i].size == 1:
                if self.previous[xs[i].min - start] >= 0:
                    self.store.fail()
                    return
                self.previous[xs[i].min - start] = i
                loops += xs[i].min == start + i
            if not contains(xs[i], start + i):
                required += 1
                root = i
        if loops > n - 2:
            self.store.fail()
            return
        for first in range(n):
            if self.previous[first] >= 0 or xs[first].size > 1:
                continue
            last: cython.int = first
            on_path: cython.int = 0
            while xs[last].size == 1 and on_path <= n:
                on_path += 1
                last = xs[last].min - start
            if on_path + (not contains(xs[last], start + last)) < required:
                before = self.store.time
                self.store.remove(xs[last], start + first)
                # That may have fixed a variable, which the counts above do not know.
                if self.store.time != before and xs[last].size == 1:
                    return
        if root >= 0:
            self.leave_out_unreachable(root)

    @cython.cfunc
    def leave_out_unreachable(self, root: cython.int) -> cython.void:
        for i in range(self.arity):
            self.seen[i] = i == root
        self.pending[0] = self.store.note = root
        head: cython.int = 0
        tail: cython.int = 1
        while head < tail < self.arity:
            x = self.vars[self.pending[head]]
            head += 1
            self.store.budget.credit -= x.size >> 2
            a: cython.int = x.first
            while a >= 0:
                j: cython.int = value_at(x, a) - self.start
                # Following a fixed path at once usually reaches every node from the first domain that is read.
                while not self.seen[j]:
                    self.seen[j] = True
                    self.pending[tail] = j
                    tail += 1
                    if self.vars[j].size == 1:
                        j = self.vars[j].min - self.start
                a = next_index(x, a)
        for i in range(self.arity):
            if not self.seen[i]:
                self.store.assign(self.vars[i], self.start + i)

    @cython.cfunc
    def explain(self, e: Explanation) -> cython.bint:
        """Two nodes have one successor, or a node of the cycle cannot reach another."""
        xs, n = self.vars, self.arity
        for i in range(n):
            if xs[i] == e.subject and self.explain_closed_set(e, i):
                return True
        if e.note >= 0 and self.explain_closed_set(e, e.note):
            return True
        for i in range(n):
            self.previous[i] = -1
        for i in range(n):
            v = e.low(xs[i])
            if v == e.high(xs[i]) and self.previous[v - self.start] >= 0:
                e.because(xs[i], EQ, v)
                e.because(xs[self.previous[v - self.start]], EQ, v)
                return True
            if v == e.high(xs[i]):
                self.previous[v - self.start] = i
        return False

    @cython.cfunc
    def explain_closed_set(self, e: Explanation, root: cython.int) -> cython.bint:
        xs, n, start, seen = self.vars, self.arity, self.start, self.seen
        if e.has(xs[root], start + root):
            return False
        for i in range(n):
            seen[i] = i == root
        self.pending[0] = root
        head: cython.int = 0
        tail: cython.int = 1
        while head < tail:
            x = xs[self.pending[head]]
            head += 1
            e.values(x, e.mask)
            for w in range(x.words):
                while e.mask[w]:
                    j: cython.int = value_at(x, (w << 6) + ctz(e.mask[w])) - start
                    e.mask[w] &= e.mask[w] - 1
                    if not seen[j]:
                        seen[j], self.pending[tail] = True, j
                        tail += 1
        outside: cython.int = -1
        for i in range(n):
            if not seen[i] and not e.has(xs[i], start + i) and (outside < 0 or xs[i] == e.subject):
                outside = i
        if outside < 0:
            return False
        e.because(xs[root], NE, start + root)
        e.because(xs[outside], NE, start + outside)
        self.store.budget.credit -= tail * n >> 2
        for k in range(tail):
            x = xs[self.pending[k]]
            for a in range(x.count):
                node: i64 = value_at(x, a) - start
                if 0 <= node < n and not seen[node]:
                    set_bit(e.mask, a)
                else:
                    clear_bit(e.mask, a)
            e.lacks(x, e.mask, 0)
        return True
