"""Tasks and boxes that may not overlap.

Two tasks are apart if one ends before the other starts, and two boxes if that holds in some dimension. When only one
way is left, it becomes an inequality between their bounds. `EdgeFinding` looks at sets of tasks: one that cannot run
before or among a set must start after the set can end.
"""

from collections.abc import Sequence

import cython
from cython.cimports.xcspsolve.engine.arena import p_Stack
from cython.cimports.xcspsolve.engine.bits import HUGE, i64, p_i64
from cython.cimports.xcspsolve.engine.domain import ON_ANY, ON_BOUNDS, contains, p_Dom
from cython.cimports.xcspsolve.engine.explanation import Explanation
from cython.cimports.xcspsolve.engine.literal import EQ, NE
from cython.cimports.xcspsolve.engine.propagator import AT_ONCE, MODERATE, Propagator
from cython.cimports.xcspsolve.engine.propagators.value_sets import Patient
from cython.cimports.xcspsolve.engine.signs import least
from cython.cimports.xcspsolve.engine.store import Store
from cython.cimports.xcspsolve.engine.worklist import Worklist, enlist, new_worklist, take
from cython.cimports.xcspsolve.runtime.budget import spend

from xcspsolve.engine.propagator import at_most


@cython.cfunc
def cite_too_late(e: Explanation, x: p_Dom, gap: i64, y: p_Dom) -> cython.bint:
    """Cites why x + gap ≤ y cannot hold. False if it can."""
    low, high = e.low(x), e.high(y)
    if low + gap <= high:
        return False
    # The slack goes to the bound that is not assumed, or is shared.
    slack: i64 = low + gap - high - 1
    low -= 0 if x == e.assumed else slack if y == e.assumed else slack >> 1
    e.at_least(x, low)
    e.at_most(y, low + gap - 1)
    return True


@cython.final
@cython.cclass
class Disjunction(Propagator):
    """x + after_x ≤ y if `order` is 0, and y + after_y ≤ x if it is 1. Domain consistent."""

    after_x: i64
    after_y: i64

    def __init__(self, store: Store, x: int, after_x: int, y: int, after_y: int, order: int) -> None:
        self.attach(store, [x, y, order], ON_BOUNDS, AT_ONCE)
        self.after_x = after_x
        self.after_y = after_y

    @cython.cfunc
    def propagate(self) -> cython.void:
        store = self.store
        x, y, order = self.vars[0], self.vars[1], self.vars[2]
        if order.size > 1:
            if x.min + self.after_x > y.max:
                store.assign(order, 1)
            elif y.min + self.after_y > x.max:
                store.assign(order, 0)
            elif store.learning:
                return
            else:
                if y.max - y.min + 1 < self.after_x + self.after_y:
                    store.remove_range(x, y.max - self.after_x + 1, y.min + self.after_y - 1)
                if x.max - x.min + 1 < self.after_x + self.after_y:
                    store.remove_range(y, x.max - self.after_y + 1, x.min + self.after_x - 1)
                return
        gap = self.after_x
        if order.min:
            x, y, gap = y, x, self.after_y
        if x.max + gap <= y.min:
            self.entail()
            return
        store.set_min(y, x.min + gap)
        store.set_max(x, y.max - gap)

    @cython.cfunc
    def explain(self, e: Explanation) -> cython.bint:
        x, y, order = self.vars[0], self.vars[1], self.vars[2]
        if e.low(order) == e.high(order):
            e.because(order, EQ, e.low(order))
        if not e.low(order) and not cite_too_late(e, x, self.after_x, y):
            return False
        return not e.high(order) or cite_too_late(e, y, self.after_y, x)

    def guarded_relations(self) -> list[tuple[bool, int, int, int, int, int]]:
        span = self.after_x + self.after_y - 1 if self.vars[0].words or self.vars[1].words else 0
        return [(False, 0, self.after_x, EQ, 0, span), (False, 1, self.after_y, EQ, 1, span)]

    def linear_cases(self) -> list:
        x, y, order = self.scope()
        return [[at_most(x, y, self.after_x)], [at_most(y, x, self.after_y)]][self.vars[2].min : self.vars[2].max + 1]

    @cython.cfunc
    def list_differences(self, found: p_Stack) -> cython.void:
        if self.vars[2].max == 0:
            self.add_difference(found, self.vars[0], self.after_x, self.vars[1])
        elif self.vars[2].min == 1:
            self.add_difference(found, self.vars[1], self.after_y, self.vars[0])

    @cython.cfunc
    def cite_difference(self, e: Explanation, x: p_Dom, y: p_Dom) -> cython.void:
        e.because(self.vars[2], EQ, self.vars[2].min)


@cython.final
@cython.cclass
class Boxes(Propagator):
    """Any two boxes are apart in some dimension. When only one way is left to part a pair, its bounds follow.

    When it is advised, it looks only at the pairs of which one box has changed.
    """

    n: cython.int
    changed: Worklist
    dimensions: cython.int
    zero_ignored: cython.bint

    def __init__(
        self,
        store: Store,
        origins: Sequence[int],
        lengths: Sequence[int],
        dimensions: int,
        zero_ignored: bool,
        advised: bool,
    ) -> None:
        Propagator.__init__(self, store, [*origins, *lengths], ON_ANY, MODERATE)
        self.dimensions = dimensions
        self.n = len(origins) // dimensions
        self.zero_ignored = zero_ignored
        self.advised, self.changed = advised, new_worklist(store.arena, self.n)

    @cython.cfunc
    def advise(self, i: cython.int) -> cython.bint:
        enlist(cython.address(self.changed), i // self.dimensions % self.n)
        return True

    @cython.cfunc
    def is_solid(self, i: cython.int) -> cython.bint:
        if self.zero_ignored:
            for d in range(self.dimensions):
                if contains(self.vars[(self.n + i) * self.dimensions + d], 0):
                    return False
        return True

    @cython.cfunc
    def propagate(self) -> cython.void:
        if not self.advised:
            for i in range(self.n):
                self.part_from(i, i)
        while self.changed.size and not self.store.failed:
            self.part_from(take(cython.address(self.changed)), self.n)

    @cython.cfunc
    def part_from(self, i: cython.int, count: cython.int) -> cython.void:
        """Box i from each of the first `count`, but for those whose own turn is still to come."""
        k = self.dimensions
        origins, lengths = self.vars, self.vars + self.n * k
        if self.store.failed or spend(self.store.budget, count) or not self.is_solid(i):
            return
        for j in range(count):
            if j == i or self.changed.is_listed[j]:
                continue
            ways: cython.int = 0
            before: cython.int = 0
            after: cython.int = 0
            for d in range(k):
                a, b = i * k + d, j * k + d
                if origins[a].min + lengths[a].min <= origins[b].max:
                    ways += 1
                    before, after = a, b
                if origins[b].min + lengths[b].min <= origins[a].max:
                    ways += 1
                    before, after = b, a
            if ways > 1 or not self.is_solid(j):
                continue
            self.store.note = cython.cast(i64, i) * self.n + j
            if not ways:
                self.store.fail()
                return
            self.store.set_min(origins[after], origins[before].min + lengths[before].min)
            self.store.set_max(origins[before], origins[after].max - lengths[before].min)
            self.store.set_max(lengths[before], origins[after].max - origins[before].min)

    @cython.cfunc
    def explain(self, e: Explanation) -> cython.bint:
        """The noted pair has no way left to part."""
        k = self.dimensions
        origins, lengths = self.vars, self.vars + self.n * k
        for d in range(k):
            a: cython.int = e.note // self.n * k + d
            b: cython.int = e.note % self.n * k + d
            for _ in range(2):
                length = e.low(lengths[a])
                e.at_least(lengths[a], length)
                if self.zero_ignored and length <= 0:
                    if e.has(lengths[a], 0):
                        return False
                    e.because(lengths[a], NE, 0)
                if not cite_too_late(e, origins[a], length, origins[b]):
                    return False
                a, b = b, a
        return True


@cython.final
@cython.cclass
class EdgeFinding(Patient):
    """Overload checking, edge finding and detectable precedences on one machine, in both directions of time.

    It takes each task at its least length, and leaves the final word to the pairwise propagators. If it is `optional`,
    as under the default solver, it also has the not-last rule, which in the other direction is not-first.
    """

    n: cython.int
    order: cython.p_int
    est: p_i64  # these five follow `order`, which is by earliest start
    lct: p_i64
    length: p_i64
    later: p_i64
    sooner: p_i64

    def __init__(self, store: Store, origins: Sequence[int], lengths: Sequence[int], optional: bool) -> None:
        Patient.__init__(self, store, [*origins, *lengths], ON_BOUNDS, optional)
        self.n = len(origins)
        self.order = store.arena.ints(self.n)
        self.est = store.arena.longs(self.n)
        self.lct = store.arena.longs(self.n)
        self.length = store.arena.longs(self.n)
        self.later = store.arena.longs(self.n)
        self.sooner = store.arena.longs(self.n)

    @cython.cfunc
    def filter(self) -> cython.void:
        for mirrored in range(2):
            self.store.note = mirrored
            count = self.collect(mirrored, None)
            self.tighten(count)
            for k in range(count):
                x: p_Dom = self.vars[self.order[k]]
                if mirrored:
                    self.store.set_bounds(x, -self.sooner[k], -self.later[k] - self.length[k])
                else:
                    self.store.set_bounds(x, self.later[k], self.sooner[k] - self.length[k])

    @cython.cfunc
    def collect(self, mirrored: cython.bint, e: Explanation | None) -> cython.int:
        """From the present domains, or from the view if there is one."""
        count: cython.int = 0
        for i in range(self.n):
            x, size = self.vars[i], self.vars[self.n + i]
            low, high, length = (x.min, x.max, size.min) if e is None else (e.low(x), e.high(x), e.low(size))
            if length <= 0:
                continue
            est: i64 = -high - length if mirrored else low
            k = count
            while k and self.est[k - 1] > est:
                self.order[k], self.est[k] = self.order[k - 1], self.est[k - 1]
                self.lct[k], self.length[k] = self.lct[k - 1], self.length[k - 1]
                k -= 1
            self.order[k], self.est[k], self.length[k] = i, est, length
            self.lct[k] = -low if mirrored else high + length
            count += 1
        return count

    @cython.cfunc
    def tighten(self, count: cython.int) -> cython.void:
        """Leaves the new earliest starts in `later`, and the new latest ends in `sooner`."""
        est, lct, length, later = self.est, self.lct, self.length, self.later
        for k in range(count):
            later[k], self.sooner[k] = est[k], lct[k]
        for k in range(count):
            if spend(self.store.budget, count):
                return
            # Ω is the tasks due by lct[k]; `forced` is the end of those that k cannot precede.
            end: i64 = -HUGE
            work: i64 = 0
            forced: i64 = -HUGE
            for i in range(count):
                if lct[i] <= lct[k]:
                    end = max(end, est[i]) + length[i]
                    work += length[i]
                if i != k and est[k] + length[k] > lct[i] - length[i]:
                    forced = max(forced, est[i]) + length[i]
            later[k] = max(later[k], forced)
            if end > lct[k]:
                self.store.fail()
                return
            if self.optional:
                self.not_last(k, count)
            done: i64 = -HUGE
            for i in range(count):
                if lct[i] <= lct[k]:
                    done = max(done, est[i]) + length[i]
                    work -= length[i]
                elif max(done, est[i]) + length[i] + work > lct[k]:
                    later[i] = max(later[i], end)

    @cython.cfunc
    @cython.inline
    def not_last(self, k: cython.int, count: cython.int) -> cython.void:
        """Task k ends before one of those that start before its latest end, if they cannot all precede it."""
        est, lct, length = self.est, self.lct, self.length
        end: i64 = -HUGE
        last_start: i64 = -HUGE
        for i in range(count):
            if i != k and lct[i] - length[i] < lct[k]:
                end = max(end, est[i]) + length[i]
                last_start = max(last_start, lct[i] - length[i])
        if end > lct[k] - length[k]:
            self.sooner[k] = last_start

    @cython.cfunc
    def explain(self, e: Explanation) -> cython.bint:
        """The note is the direction of time. A task is put after others by either rule, or a window is overloaded."""
        sign: cython.int = -1 if e.note else 1
        assumed, e.assumed = e.assumed, cython.NULL
        count = self.collect(e.note, e)
        e.assumed = assumed
        self.store.budget.credit -= count * count
        lct, length = self.lct, self.length
        for task in range(count):
            x = self.vars[self.order[task]]
            if x != e.subject:
                continue
            latest: i64 = -least(e, x, -sign) - (length[task] if e.note else 0)
            earliest: i64 = least(e, x, sign) - (length[task] if e.note else 0)
            if self.cite_predecessors(e, count, task, latest, earliest + length[task] - 1, True):
                self.cite_window(e, task, earliest, latest + length[task])
                return True
            for k in range(count):
                first: i64 = e.causes.size
                if lct[k] < lct[task] and self.cite_overload(e, count, task, lct[k]):
                    if self.cite_predecessors(e, count, task, latest, lct[k], False):
                        self.cite_window(e, task, -HUGE, latest + length[task])
                        return True
                e.causes.size = first
        for k in range(count):
            if self.cite_overload(e, count, -1, lct[k]):
                return True
        return False

    @cython.cfunc
    def cite_window(self, e: Explanation, k: cython.int, start: i64, end: i64) -> cython.void:
        """The task at k, at its least length, lies within start..end."""
        x, length = self.vars[self.order[k]], self.length[k]
        e.at_least(self.vars[self.n + self.order[k]], length)
        e.at_least(x, -end if e.note else start)
        e.at_most(x, (-start if e.note else end) - length)

    @cython.cfunc
    def cite_overload(self, e: Explanation, count: cython.int, task: cython.int, end: i64) -> cython.bint:
        """The tasks due by `end` leave no room for `task` to end by then too; or, with none, have no room."""
        work: i64 = 0
        for k in range(count - 1, -1, -1):
            if self.lct[k] > end and k != task:
                continue
            work += self.length[k]
            if self.est[k] + work > end and (task < 0 or k <= task):
                for i in range(k, count):
                    if self.lct[i] <= end or i == task:
                        self.cite_window(e, i, end - work + 1, HUGE if i == task else end)
                return True
        return False

    @cython.cfunc
    def cite_predecessors(
        self, e: Explanation, count: cython.int, task: cython.int, latest: i64, due: i64, to_start: cython.bint
    ) -> cython.bint:
        """The tasks that are `due` to end, or `to_start`, come before `task`, and cannot all be done by `latest`."""
        work: i64 = 0
        for k in range(count - 1, -1, -1):
            if k == task or self.lct[k] - to_start * self.length[k] > due:
                continue
            work += self.length[k]
            if self.est[k] + work > latest:
                for i in range(k, count):
                    if i != task and self.lct[i] - to_start * self.length[i] <= due:
                        self.cite_window(e, i, latest - work + 1, due + to_start * self.length[i])
                return True
        return False
