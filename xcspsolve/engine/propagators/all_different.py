"""allDifferent, over distinct variables, at three strengths.

If some variables have only as many values among them as they are many, a Hall set, no other variable can take those
values. `Elimination` finds the Hall sets of one variable, `HallIntervals` those whose values form an interval, and
`Matching` all of them (Régin, 1994).
"""

from collections.abc import Sequence

import cython
from cython.cimports.libc.string import memcpy, memset
from cython.cimports.xcspsolve.engine.bits import (
    clear_bit,
    ctz,
    i64,
    p_i64,
    p_u64,
    set_bit,
    test_bit,
    u64,
)
from cython.cimports.xcspsolve.engine.domain import ON_BOUNDS, ON_FIX, pp_Dom
from cython.cimports.xcspsolve.engine.explanation import Explanation
from cython.cimports.xcspsolve.engine.literal import EQ
from cython.cimports.xcspsolve.engine.propagator import CHEAP, Propagator
from cython.cimports.xcspsolve.engine.propagators.value_sets import Patient, ValueSets, meets, values_of
from cython.cimports.xcspsolve.engine.store import Store, set_int
from cython.cimports.xcspsolve.runtime.budget import spend

from xcspsolve.model.domain import Domain


@cython.final
@cython.cclass
class Elimination(Propagator):
    """Removes the value of each fixed variable from the others, unless it is excepted."""

    unfixed: cython.int  # these come first in `vars`; interval variables never leave them
    lows: p_i64
    highs: p_i64
    ranges: cython.int

    def __init__(self, store: Store, scope: Sequence[int], excepted: Domain) -> None:
        self.attach(store, list(scope), ON_FIX, CHEAP)
        self.unfixed = self.arity
        self.ranges = len(excepted.ranges)
        if self.ranges:
            self.lows = store.arena.long_array([low for low, _ in excepted.ranges])
            self.highs = store.arena.long_array([high for _, high in excepted.ranges])
        self.idempotent = True
        for i in range(self.arity):
            self.idempotent &= self.vars[i].words > 0
        if not self.idempotent:
            self.events = ON_BOUNDS

    @cython.cfunc
    def propagate(self) -> cython.void:
        variables: pp_Dom = self.vars
        unfixed = self.unfixed
        i: cython.int = 0
        while i < unfixed and not self.store.failed:
            x = variables[i]
            i += 1
            if x.size > 1:
                continue
            if self.idempotent:
                unfixed -= 1
                variables[i - 1] = variables[unfixed]
                variables[unfixed] = x
                i = 0
            for k in range(self.ranges):
                if self.lows[k] <= x.min <= self.highs[k]:
                    break
            else:
                self.store.budget.credit -= unfixed
                self.store.note = x.id
                for j in range(unfixed):
                    if variables[j] != x:
                        self.store.remove(variables[j], x.min)
        set_int(self.store, cython.address(self.unfixed), unfixed)

    @cython.cfunc
    def explain(self, e: Explanation) -> cython.bint:
        x, y = self.store.vars[e.note], e.subject
        v = e.low(x)
        if not e.equals(x, v) or not e.equals(y, v):
            return False
        e.because(x, EQ, v)
        e.because(y, EQ, v)
        return True


@cython.final
@cython.cclass
class HallIntervals(Patient):
    """Bounds consistency: an interval that holds as many variables as values is closed to the others."""

    def __init__(self, store: Store, scope: Sequence[int], optional: bool) -> None:
        Patient.__init__(self, store, scope, ON_BOUNDS, optional)

    @cython.cfunc
    def filter(self) -> cython.void:
        variables = self.vars
        n = self.arity
        for i in range(1, n):
            x = variables[i]
            j: cython.int = i
            while j and variables[j - 1].max > x.max:
                variables[j] = variables[j - 1]
                j -= 1
            variables[j] = x
        before = self.store.time
        for i in range(n):
            low = self.store.note = variables[i].min
            inside: i64 = 0
            for j in range(n):
                if variables[j].min < low:
                    continue
                inside += 1
                high = variables[j].max
                if inside > high - low + 1:
                    self.store.fail()
                    return
                if inside == high - low + 1:
                    for k in range(n):
                        if variables[k].min < low or variables[k].max > high:
                            self.store.remove_range(variables[k], low, high)
                    # The order no longer holds, and these changes bring another call.
                    if self.store.time != before or self.store.failed:
                        return
            if spend(self.store.budget, n >> 2):
                return

    @cython.cfunc
    def explain(self, e: Explanation) -> cython.bint:
        """Some interval from the noted value on holds more variables than values."""
        n, low = self.arity, e.note
        self.store.budget.credit -= n * n >> 2
        for j in range(n):
            high = e.high(self.vars[j])
            if not 0 <= high - low < n:
                continue
            first: i64 = e.causes.size
            inside: i64 = 0
            for k in range(n):
                if e.low(self.vars[k]) >= low and e.high(self.vars[k]) <= high:
                    e.at_least(self.vars[k], low)
                    e.at_most(self.vars[k], high)
                    inside += 1
            if inside > high - low + 1:
                return True
            e.causes.size = first
        return False


@cython.final
@cython.cclass
class Matching(ValueSets):
    """Domain consistency by a maximum matching and its strongly connected components, on bitsets of values.

    It leaves fixed variables to `Elimination`. A variable that can take an excepted value needs no match.
    """

    match: cython.p_int  # by variable
    owner: cython.p_int  # by value
    parent: cython.p_int
    pool: cython.p_int
    queue: cython.p_int
    reach: p_u64
    component: p_u64
    scratch: p_u64

    def __init__(self, store: Store, scope: Sequence[int], excepted: Domain, optional: bool) -> None:
        ValueSets.__init__(self, store, scope, len(scope), excepted, optional)
        arena = store.arena
        self.match = arena.ints(self.arity)
        # The other arrays hold nothing between calls.
        self.owner = cython.cast(cython.p_int, arena.scratch(2 * self.values + 2 * self.arity, 4))
        self.parent = self.owner + self.values
        self.pool = self.parent + self.values
        self.queue = self.pool + self.arity
        self.reach = cython.cast(p_u64, arena.scratch(3 * self.words, 8))
        self.component = self.reach + self.words
        self.scratch = self.component + self.words

    @cython.cfunc
    def augment(self, root: cython.int) -> cython.bint:
        """Breadth first along alternating paths. `reach` holds the free values."""
        seen = self.scratch
        memset(seen, 0, 8 * self.words)
        self.queue[0] = root
        head: cython.int = 0
        tail: cython.int = 1
        while head < tail:
            i = self.queue[head]
            head += 1
            domain = values_of(self, i)
            for w in range(self.words):
                if domain[w] & self.reach[w]:
                    v: cython.int = (w << 6) + ctz(domain[w] & self.reach[w])
                    clear_bit(self.reach, v)
                    while True:
                        self.owner[v] = i
                        self.match[i], v = v, self.match[i]
                        if i == root:
                            return True
                        i = self.parent[v]
            for w in range(self.words):
                word: u64 = domain[w] & ~seen[w]
                seen[w] |= word
                while word:
                    v = (w << 6) + ctz(word)
                    word &= word - 1
                    self.parent[v] = i
                    self.queue[tail] = self.owner[v]
                    tail += 1
        return False

    @cython.cfunc
    def absorb(self, count: cython.int, values: p_u64) -> cython.int:
        """Adds the matches of the variables that can move to `values`, and puts those last in pool[:count]."""
        pool = self.pool
        before: cython.int = -1
        while count != before:
            before = count
            for k in range(count - 1, -1, -1):
                if meets(self, pool[k], values):
                    set_bit(values, self.match[pool[k]])
                    count -= 1
                    pool[k], pool[count] = pool[count], pool[k]
            self.store.budget.credit -= before * self.words >> 2
        return count

    @cython.cfunc
    def filter(self) -> cython.void:
        pool, reach, component = self.pool, self.reach, self.component
        memset(reach, 255, 8 * self.words)
        count: cython.int = 0
        for i in range(self.arity):
            if self.vars[i].size > 1:
                self.load(i)
                if not meets(self, i, self.excepted):
                    pool[count] = i
                    count += 1
        unmatched: cython.int = 0
        for k in range(count):
            i = pool[k]
            if test_bit(values_of(self, i), self.match[i]) and test_bit(reach, self.match[i]):
                clear_bit(reach, self.match[i])
                self.owner[self.match[i]] = i
            else:
                pool[k], pool[unmatched] = pool[unmatched], i
                unmatched += 1
        for k in range(unmatched):
            if spend(self.store.budget, self.words * count >> 2):
                return
            if not self.augment(pool[k]):
                self.store.fail()
                return
        tight: cython.int = self.absorb(count, reach)
        if not tight:
            return
        for i in range(self.arity):
            if self.vars[i].size > 1 and meets(self, i, reach):
                self.restrict(i, reach)
        while tight and not spend(self.store.budget, tight):
            # The component of a pivot: the values that it leads to, and that lead back to it.
            pivot = self.match[pool[tight - 1]]
            memset(component, 0, 8 * self.words)
            set_bit(component, pivot)
            self.absorb(tight, component)
            memcpy(self.scratch, component, 8 * self.words)
            clear_bit(self.scratch, pivot)
            self.queue[0] = self.owner[pivot]
            head: cython.int = 0
            tail: cython.int = 1
            while head < tail:
                domain = values_of(self, self.queue[head])
                head += 1
                for w in range(self.words):
                    word: u64 = domain[w] & self.scratch[w]
                    self.scratch[w] ^= word
                    while word:
                        self.queue[tail] = self.owner[(w << 6) + ctz(word)]
                        tail += 1
                        word &= word - 1
            for w in range(self.words):
                component[w] &= ~self.scratch[w]
            for k in range(tight - 1, -1, -1):
                if test_bit(component, self.match[pool[k]]):
                    self.restrict(pool[k], component)
                    tight -= 1
                    pool[k] = pool[tight]

    @cython.cfunc
    def explain(self, e: Explanation) -> cython.bint:
        """Matches the view, the subject last. The variables that a failed search reaches have too few values."""
        pool, reach = self.pool, self.reach
        memset(reach, 255, 8 * self.words)
        unmatched: cython.int = 0
        subject: cython.int = -1
        for i in range(self.arity):
            self.load_view(e, i)
            if meets(self, i, self.excepted):
                continue
            if self.vars[i] == e.subject:
                subject = i
            elif test_bit(values_of(self, i), self.match[i]) and test_bit(reach, self.match[i]):
                clear_bit(reach, self.match[i])
                self.owner[self.match[i]] = i
            else:
                pool[unmatched] = i
                unmatched += 1
        if subject >= 0:
            pool[unmatched] = subject
            unmatched += 1
        for k in range(unmatched):
            if not self.augment(pool[k]):
                self.cite_within(e, pool[k], self.scratch)
                for v in range(self.values):
                    if test_bit(self.scratch, v):
                        self.cite_within(e, self.owner[v], self.scratch)
                return True
        return False
