"""A resource shared by tasks.

A task whose latest start is before its earliest end runs between those two times, whatever is decided: that is its
compulsory part. Time-tabling adds these up to a profile, and moves every task off the times where it would not fit on
top. `energy.py` also counts the tasks that have no compulsory part yet.
"""

from collections.abc import Sequence

import cython
from cython.cimports.xcspsolve.engine.bits import i64, p_i64
from cython.cimports.xcspsolve.engine.domain import ON_BOUNDS, ON_MAX, ON_MIN
from cython.cimports.xcspsolve.engine.explanation import Explanation
from cython.cimports.xcspsolve.engine.propagator import MODERATE, Propagator
from cython.cimports.xcspsolve.engine.sorting import Keyed, p_Keyed, sort_by_key
from cython.cimports.xcspsolve.engine.store import Store
from cython.cimports.xcspsolve.runtime.budget import spend


@cython.final
@cython.cclass
class Cumulative(Propagator):
    """Time-tabling: no start stays where the task, with the compulsory parts of the others, passes the limit.

    Heights are not negative. A task whose length is not positive uses nothing.
    """

    n: cython.int
    times: p_i64  # the profile: loads[k] is in use from times[k] to times[k + 1]
    loads: p_i64
    steps: cython.int
    events_by_time: p_Keyed
    part_start: p_i64
    part_end: p_i64
    part_height: p_i64

    def __init__(
        self, store: Store, origins: Sequence[int], lengths: Sequence[int], heights: Sequence[int], limit: int
    ) -> None:
        Propagator.__init__(self, store, [*origins, *lengths, *heights, limit], priority=MODERATE)
        self.n = len(origins)
        self.times = store.arena.longs(2 * self.n + 1)
        self.loads = store.arena.longs(2 * self.n + 1)
        self.events_by_time = cython.cast(p_Keyed, store.arena.allocate(4 * self.n, cython.sizeof(Keyed)))
        self.part_start = store.arena.longs(self.n)
        self.part_end = store.arena.longs(self.n)
        self.part_height = store.arena.longs(self.n)

    @cython.cfunc
    def events_of(self, i: cython.int) -> cython.int:
        return ON_BOUNDS if i < self.n else ON_MIN if i < 3 * self.n else ON_MAX

    @cython.cfunc
    def build_profile(self) -> cython.void:
        """From the starts and ends of the compulsory parts. `loads` is left with the change at each time."""
        n, events = self.n, self.events_by_time
        count: cython.int = 0
        for i in range(n):
            self.part_start[i] = self.vars[i].max
            self.part_end[i] = self.vars[i].min + self.vars[n + i].min
            self.part_height[i] = self.vars[2 * n + i].min
            if self.part_start[i] < self.part_end[i] and self.part_height[i]:
                events[count] = Keyed(self.part_start[i], self.part_height[i])
                events[count + 1] = Keyed(self.part_end[i], -self.part_height[i])
                count += 2
        sort_by_key(events, count, events + 2 * n)
        self.steps = 0
        for k in range(count):
            if not self.steps or self.times[self.steps - 1] != events[k].key:
                self.times[self.steps], self.loads[self.steps] = events[k].key, 0
                self.steps += 1
            self.loads[self.steps - 1] += events[k].value
        self.store.budget.credit -= count

    @cython.cfunc
    def step_at(self, time: i64) -> cython.int:
        """The first step of the profile that ends after this time."""
        low: cython.int = 0
        high: cython.int = self.steps - 1
        while low < high:
            middle: cython.int = (low + high) >> 1
            if self.times[middle + 1] <= time:
                low = middle + 1
            else:
                high = middle
        return low

    @cython.cfunc
    def propagate(self) -> cython.void:
        n = self.n
        limit = self.vars[3 * n]
        self.build_profile()
        peak: i64 = 0
        for k in range(self.steps):
            self.loads[k] += self.loads[k - 1] if k else 0
            if self.loads[k] > peak:
                peak, self.store.note = self.loads[k], self.times[k]
        self.store.set_min(limit, peak)
        for i in range(n):
            if self.store.failed or spend(self.store.budget, 1):
                return
            if peak + self.vars[2 * n + i].max > limit.max:
                self.filter_task(i, limit.max)

    @cython.cfunc
    def filter_task(self, i: cython.int, capacity: i64) -> cython.void:
        store = self.store
        origin, length, height = self.vars[i], self.vars[self.n + i], self.vars[2 * self.n + i]
        if length.min > 0:
            store.set_max(height, capacity)
        elif height.min > capacity:
            store.set_max(length, 0)
        if origin.size == 1 and length.size == 1 and height.size == 1:
            return
        for k in range(self.step_at(origin.min), self.steps - 1):
            start, end = self.times[k], self.times[k + 1]
            store.budget.credit -= k & 1
            if end <= origin.min:
                continue
            if start >= origin.max + length.max:
                break
            store.note = start
            if self.part_start[i] <= start and end <= self.part_end[i] and self.part_height[i]:
                store.set_max(height, capacity - self.loads[k] + self.part_height[i])
            elif self.loads[k] + self.part_height[i] > capacity:
                # Holes would fill the trail of a learning search, which makes no use of them.
                at_bound: cython.bint = origin.min + length.min > start or origin.max < end
                if length.min > 0 and (at_bound or not store.learning):
                    store.remove_range(origin, start - length.min + 1, end - 1)
                if origin.max < end:
                    store.set_max(length, max(start - origin.min, 0))

    @cython.cfunc
    def explain(self, e: Explanation) -> cython.bint:
        """At the noted time or just after, the subject's task meets the compulsory parts of too many others."""
        n = self.n
        for i in range(n):
            origin, length = self.vars[i], self.vars[n + i]
            if origin == e.subject or length == e.subject or self.vars[2 * n + i] == e.subject:
                first: i64 = max(e.note, min(e.high(origin), e.low(origin) + e.low(length) - 1))
                if self.explain_overload(e, i, first, max(first, e.high(origin))):
                    return True
                if self.explain_too_high(e, i):
                    return True
        return self.explain_overload(e, -1, e.note, e.note)

    @cython.cfunc
    def explain_too_high(self, e: Explanation, i: cython.int) -> cython.bint:
        length, height, limit = self.vars[self.n + i], self.vars[2 * self.n + i], self.vars[3 * self.n]
        if e.low(length) <= 0 or e.low(height) <= e.high(limit):
            return False
        e.at_least(length, 1)
        e.at_least(height, e.high(limit) + 1)
        e.at_most(limit, e.high(limit))
        return True

    @cython.cfunc
    def explain_overload(self, e: Explanation, task: cython.int, first: i64, last: i64) -> cython.bint:
        """`task` runs at some time of first..last, and the others cited run all through it."""
        n, limit, heights = self.n, self.vars[3 * self.n], self.part_height
        slack: i64 = -e.high(limit) - 1
        self.store.budget.credit -= n
        for i in range(n):
            start, end = (last, first) if i == task else (first, last)
            length = e.low(self.vars[n + i]) if e.high(self.vars[i]) <= start else 0
            heights[i] = e.low(self.vars[2 * n + i]) if length > 0 and e.low(self.vars[i]) + length > end else 0
            slack += heights[i]
        if slack < 0:
            return False
        for i in range(n):
            if heights[i] <= slack and (i != task or not heights[i]):
                slack -= heights[i]
                continue
            start, end = (last, first) if i == task else (first, last)
            length = e.low(self.vars[n + i])
            e.at_least(self.vars[n + i], length)
            e.at_least(self.vars[2 * n + i], heights[i])
            e.at_least(self.vars[i], end - length + 1)
            e.at_most(self.vars[i], start)
        e.at_most(limit, e.high(limit) + slack)
        return True
