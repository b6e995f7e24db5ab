"""Time-table edge finding on a resource (Vilím, 2011), in the quadratic form of Schutt, Feydy and Stuckey (2013).

A window of time holds as much energy, or area, as its length times the capacity. It must hold all of each task that
lies within it, and the compulsory parts of the others. What is left limits one more task: how early it can start, how
high it can be and how long. A task that could not have its next height or length so becomes absent, if it is optional.
Every inference is about one window, and is explained by the least area that each task has there.
"""

from collections.abc import Sequence

import cython
from cython.cimports.xcspsolve.engine.bits import HUGE, ceil_div, i64
from cython.cimports.xcspsolve.engine.domain import ON_BOUNDS, ON_MAX, ON_MIN
from cython.cimports.xcspsolve.engine.explanation import Explanation
from cython.cimports.xcspsolve.engine.propagators.energy import Task, p_Task
from cython.cimports.xcspsolve.engine.propagators.value_sets import Patient
from cython.cimports.xcspsolve.engine.sorting import Keyed, p_Keyed, sort_by_key
from cython.cimports.xcspsolve.engine.store import Store
from cython.cimports.xcspsolve.runtime.budget import spend

# The loader has checked that every value is smaller, so a window's start and width fit in one note.
WIDEST = cython.declare(i64, 1 << 28)


@cython.cfunc
@cython.inline
def least_overlap(earliest: i64, latest: i64, length: i64, begin: i64, end: i64) -> i64:
    """How long a task that starts between these two times must run within the window."""
    return max(min(length, end - begin, earliest + length - begin, end - latest), 0)


@cython.final
@cython.cclass
class TimeTableEdgeFinding(Patient):
    """Time runs forwards in one pass, and backwards in a second. Heights are not negative."""

    n: cython.int
    tasks: p_Task  # those that are not fixed, by decreasing earliest start
    count: cython.int
    keyed: p_Keyed
    changes: p_Keyed  # of the load of the compulsory parts, by time
    change_count: cython.int
    mirrored: cython.bint

    def __init__(
        self, store: Store, origins: Sequence[int], lengths: Sequence[int], heights: Sequence[int], limit: int
    ) -> None:
        Patient.__init__(self, store, [*origins, *lengths, *heights, limit], ON_BOUNDS, True)
        self.n = len(origins)
        self.tasks = cython.cast(p_Task, store.arena.allocate(2 * self.n, cython.sizeof(Task)))
        self.keyed = cython.cast(p_Keyed, store.arena.allocate(2 * self.n, cython.sizeof(Keyed)))
        self.changes = cython.cast(p_Keyed, store.arena.allocate(3 * self.n, cython.sizeof(Keyed)))

    @cython.cfunc
    def events_of(self, i: cython.int) -> cython.int:
        return ON_BOUNDS if i < self.n else ON_MIN if i < 3 * self.n else ON_MAX

    @cython.cfunc
    def filter(self) -> cython.void:
        for mirrored in range(2):
            if self.store.failed:
                return
            self.mirrored = mirrored
            self.collect()
            for k in range(self.count):
                self.keyed[k] = Keyed(-self.tasks[k].lct, k)
            sort_by_key(self.keyed, self.count, self.keyed + self.n)
            self.measure_profile()
            for k in range(self.count):
                if k and self.keyed[k].key == self.keyed[k - 1].key:
                    continue
                if self.store.failed or spend(self.store.budget, self.count >> 1):
                    return
                self.check_windows(self.tasks + self.keyed[k].value)

    @cython.cfunc
    def collect(self) -> cython.void:
        n, unsorted = self.n, self.tasks + self.n
        self.count = self.change_count = 0
        for i in range(n):
            x, length, height = self.vars[i], self.vars[n + i], self.vars[2 * n + i]
            if length.max <= 0 or height.max <= 0:
                continue
            task = unsorted + self.count
            task.number, task.length, task.height = i, max(length.min, 0), height.min
            task.est = -x.max - task.length if self.mirrored else x.min
            task.lct = -x.min if self.mirrored else x.max + task.length
            task.more_height = height.max - height.min
            # Backwards in time a longer task would start earlier, so lengths are left to the first pass.
            task.more_length = 0 if self.mirrored else length.max - task.length
            if task.height and task.lct - task.length < task.est + task.length:
                self.changes[self.change_count] = Keyed(task.lct - task.length, task.height)
                self.changes[self.change_count + 1] = Keyed(task.est + task.length, -task.height)
                self.change_count += 2
            if x.size > 1 and task.length and task.height or task.more_height or task.more_length:
                self.keyed[self.count] = Keyed(-task.est, self.count)
                self.count += 1
        sort_by_key(self.keyed, self.count, self.keyed + n)
        sort_by_key(self.changes, self.change_count, self.changes + 2 * n)
        for k in range(self.count):
            self.tasks[k] = unsorted[self.keyed[k].value]
        self.store.budget.credit -= 2 * self.count + self.change_count

    @cython.cfunc
    def measure_profile(self) -> cython.void:
        """Gives each task the compulsory energy after its earliest start, and after its latest end."""
        for by_end in range(2):
            at: cython.int = self.change_count
            # Each change so far, and each times its time. The energy after a time follows from the two sums.
            load: i64 = 0
            moment: i64 = 0
            for k in range(self.count):
                task = self.tasks + (self.keyed[k].value if by_end else k)
                time: i64 = task.lct if by_end else task.est
                while at and self.changes[at - 1].key > time:
                    at -= 1
                    load -= self.changes[at].value
                    moment -= self.changes[at].value * self.changes[at].key
                if by_end:
                    task.after_lct = moment - load * time
                else:
                    task.after_est = moment - load * time

    @cython.cfunc
    def check_windows(self, last: p_Task) -> cython.void:
        """Those that end when this task must, and begin at some earliest start."""
        end, limit = last.lct, self.vars[3 * self.n]
        free_energy: i64 = 0
        # Of the tasks that start within the window, the one that could add most to it.
        neediest: p_Task = cython.NULL
        most: i64 = 0
        for k in range(self.count):
            task = self.tasks + k
            if task.est >= end:
                continue
            latest: i64 = task.lct - task.length
            overlap: i64 = max(min(task.length, end - latest), 0)
            free_energy += task.height * (overlap - max(min(task.est + task.length, end) - latest, 0))
            more: i64 = max(task.height * (min(task.length, end - task.est) - overlap), task.more_height * overlap)
            if task.more_length:
                more = max(more, task.height * (min(task.length + task.more_length, end - latest) - overlap))
            if more > most:
                neediest, most = task, more
            needed: i64 = free_energy + task.after_est - last.after_lct
            width: i64 = end - task.est
            spare: i64 = limit.max * width - needed
            if spare < most or needed > limit.min * width:
                self.store.note = (-end if self.mirrored else task.est) * WIDEST + width
                self.store.set_min(limit, ceil_div(needed, width))
                if self.store.failed:
                    return
                if spare < most:
                    self.limit_task(neediest, end, spare)

    @cython.cfunc
    def limit_task(self, task: p_Task, end: i64, spare: i64) -> cython.void:
        """It starts within the noted window, where it may have only so much more energy than it must."""
        store, x = self.store, self.vars[task.number]
        latest: i64 = task.lct - task.length
        overlap: i64 = max(min(task.length, end - latest), 0)
        if overlap:
            store.set_max(self.vars[2 * self.n + task.number], task.height + spare // overlap)
        longest: i64 = overlap + spare // task.height if task.height else HUGE
        if longest < min(task.length, end - task.est):
            if self.mirrored:
                store.set_max(x, longest - end - task.length)
            else:
                store.set_min(x, end - longest)
        if task.more_length and longest < end - latest:
            store.set_max(self.vars[self.n + task.number], longest)

    @cython.cfunc
    def explain(self, e: Explanation) -> cython.bint:
        """The noted window is overloaded. The slack spares whole tasks, and then widens the others' starts."""
        n, limit = self.n, self.vars[3 * self.n]
        width: i64 = e.note & (WIDEST - 1)
        begin: i64 = (e.note - width) // WIDEST
        end: i64 = begin + width
        slack: i64 = -e.high(limit) * width - 1
        self.store.budget.credit -= 2 * n
        # Each task's overlap and height, in memory that only a propagation needs.
        parts = self.keyed
        for i in range(n):
            x, length = self.vars[i], e.low(self.vars[n + i])
            parts[i] = Keyed(least_overlap(e.low(x), e.high(x), length, begin, end), e.low(self.vars[2 * n + i]))
            slack += parts[i].key * parts[i].value
        if slack < 0:
            return False
        e.at_most(limit, e.high(limit))
        for i in range(n):
            if parts[i].key * parts[i].value <= slack:
                slack -= parts[i].key * parts[i].value
                parts[i].key = 0
        for i in range(n):
            overlap, height = parts[i].key, parts[i].value
            if overlap:
                overlap -= slack // height
                slack %= height
                length = e.low(self.vars[n + i])
                e.at_least(self.vars[n + i], length)
                e.at_least(self.vars[2 * n + i], height)
                e.at_least(self.vars[i], begin + overlap - length)
                e.at_most(self.vars[i], end - overlap)
        return True
