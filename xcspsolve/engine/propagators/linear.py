"""Weighted sums.

The sum is least when every term is at its own least. What the limit leaves above that is the slack, and no term may
rise by more. A lower limit is the mirror image. The builder has checked that no sum of terms can pass 64 bits.
"""

from collections.abc import Sequence

import cython
from cython.cimports.xcspsolve.engine.arena import p_Stack
from cython.cimports.xcspsolve.engine.bits import HUGE, ceil_div, floor_div, i64, p_i64
from cython.cimports.xcspsolve.engine.domain import ON_ANY, ON_BOUNDS, ON_FIX, ON_MAX, ON_MIN, contains, p_Dom
from cython.cimports.xcspsolve.engine.explanation import Explanation
from cython.cimports.xcspsolve.engine.literal import GT, LE, is_false, is_true, p_Literal
from cython.cimports.xcspsolve.engine.propagator import AT_ONCE, CHEAP, MODERATE, Propagator
from cython.cimports.xcspsolve.engine.propagators.linear import Monomial, p_Monomial
from cython.cimports.xcspsolve.engine.store import Store, set_int, set_long


@cython.cfunc
@cython.inline
def bound_in(e: Explanation, x: p_Dom, lower: cython.bint) -> i64:
    """As `e.low` or `e.high`, with no call for a variable that has not changed since, or has two values."""
    history = e.trail.histories + x.id
    if x == e.assumed or (history.last >= e.at and not history.binary):
        return e.low(x) if lower else e.high(x)
    if history.last >= e.at:
        return history.root_low if lower else history.root_high
    return history.low if lower else history.high


@cython.cclass
class Linear(Propagator):
    """head ⇔ low ≤ Σ a·x ≤ high, over distinct variables, where the head is a literal, True or False.

    Bounds consistent over the reals, which for one inequality is domain consistent.
    """

    terms: p_Monomial
    count: cython.int
    unfixed: cython.int  # these terms come first, and the others add up to `settled`
    settled: i64
    low: i64
    high: i64
    head: p_Literal
    inside: cython.bint

    def __init__(
        self,
        store: Store,
        terms: Sequence[tuple[int, int]],
        low: int | None,
        high: int | None,
        head: Sequence[int] | bool = True,
    ) -> None:
        scope = [x for _, x in terms]
        if not isinstance(head, bool):
            scope.append(head[0])
        self.attach(store, scope, ON_ANY, AT_ONCE if len(terms) < 3 else CHEAP)
        if len(terms) > 50:
            self.priority = MODERATE
        self.count = self.unfixed = len(terms)
        self.terms = cython.cast(p_Monomial, store.arena.allocate(self.count, cython.sizeof(Monomial)))
        for i in range(self.count):
            self.terms[i].a = terms[i][0]
            self.terms[i].x = self.vars[i]
        self.low = -HUGE if low is None else low
        self.high = HUGE if high is None else high
        if isinstance(head, bool):
            self.inside = head
            self.idempotent = head and (low is None or high is None)
        else:
            self.head = self.new_literals([head])

    @cython.cfunc
    def events_of(self, i: cython.int) -> cython.int:
        if self.idempotent:
            return ON_MIN if (self.terms[i].a > 0) == (self.high < HUGE) else ON_MAX
        if self.low == self.high and not self.head and not self.inside:
            return ON_FIX
        return ON_ANY if i == self.count or (self.head and self.low == self.high) else ON_BOUNDS

    @cython.cfunc
    def propagate(self) -> cython.void:
        terms = self.terms
        unfixed = self.unfixed
        settled = self.settled
        least: i64 = 0
        spread: i64 = 0
        widest: i64 = 0
        for i in range(unfixed - 1, -1, -1):
            x, a = terms[i].x, terms[i].a
            if x.size == 1:
                settled += a * x.min
                unfixed -= 1
                terms[i] = terms[unfixed]
                terms[unfixed].x, terms[unfixed].a = x, a
            else:
                span: i64 = abs(a) * (x.max - x.min)
                least += a * (x.min if a > 0 else x.max)
                spread += span
                widest = max(widest, span)
        # A scheme has charged a unit for each variable, which is far more than a term takes.
        self.store.budget.credit += self.count - (self.unfixed >> 2) - 2
        set_int(self.store, cython.address(self.unfixed), unfixed)
        set_long(self.store, cython.address(self.settled), settled)
        least += settled
        most: i64 = least + spread
        low, high = self.low, self.high
        if most < low or least > high or (low <= least and most <= high):
            self.decided(low <= least and most <= high)
            return
        if self.head and not is_true(self.head) and not is_false(self.head):
            if unfixed == 1 and low == high:
                if (low - settled) % terms[0].a or not contains(terms[0].x, (low - settled) // terms[0].a):
                    self.decided(False)
            return
        if not (is_true(self.head) if self.head else self.inside):
            if least >= low:
                low, high = high + 1, HUGE
            elif most <= high:
                low, high = -HUGE, low - 1
            else:
                if unfixed == 1:
                    self.exclude(terms, low - settled, high - settled)
                return
        room_above: i64 = high - least
        room_below: i64 = most - low
        if widest <= min(room_above, room_below):
            return
        for i in range(unfixed):
            x, a = terms[i].x, terms[i].a
            span = abs(a) * (x.max - x.min)
            if span > room_above or span > room_below:
                rise: i64 = min(room_above if a > 0 else room_below, span)
                fall: i64 = min(room_below if a > 0 else room_above, span)
                if abs(a) != 1:
                    rise //= abs(a)
                    fall //= abs(a)
                self.store.set_bounds(x, x.max - fall, x.min + rise)

    @cython.cfunc
    def decided(self, inside: cython.bint) -> cython.void:
        if self.head:
            self.conclude(self.head, inside)
        elif inside == self.inside:
            self.entail()
        else:
            self.store.fail()

    @cython.cfunc
    def exclude(self, term: p_Monomial, low: i64, high: i64) -> cython.void:
        if term.a < 0:
            low, high = high, low
        self.store.remove_range(term.x, ceil_div(low, term.a), floor_div(high, term.a))

    @cython.cfunc
    def explain(self, e: Explanation) -> cython.bint:
        least: i64 = 0
        most: i64 = 0
        inside: cython.bint = e.holds(self.head, True) if self.head else self.inside
        if self.head and not e.cite(self.head, inside):
            return False
        self.store.budget.credit -= self.count >> 1
        if self.high != HUGE if inside else self.low != -HUGE:
            least = self.least_in(e, 1)
        if (self.low != -HUGE and least <= self.high) if inside else self.high != HUGE:
            most = -self.least_in(e, -1)
        if inside and least > self.high:
            self.cite_least(e, 1, least - self.high - 1)
        elif inside and most < self.low:
            self.cite_least(e, -1, self.low - most - 1)
        elif not inside and self.low <= least and most <= self.high:
            if self.low != -HUGE:
                self.cite_least(e, 1, least - self.low)
            if self.high != HUGE:
                self.cite_least(e, -1, self.high - most)
        else:
            return False
        return True

    @cython.cfunc
    def least_in(self, e: Explanation, sign: cython.int) -> i64:
        """The least value of sign times the sum."""
        least: i64 = 0
        for i in range(self.count):
            least += sign * self.terms[i].a * bound_in(e, self.terms[i].x, sign * self.terms[i].a > 0)
        return least

    @cython.cfunc
    def cite_least(self, e: Explanation, sign: cython.int, slack: i64) -> cython.void:
        """Cites the least value of sign times the sum, less the slack. That spares whole terms, then weakens one."""
        weakened: p_Monomial = cython.NULL
        histories = e.trail.histories
        for i in range(self.count):
            x, a = self.terms[i].x, sign * self.terms[i].a
            bound: i64 = bound_in(e, x, a > 0)
            gain: i64 = a * (bound - (histories[x.id].root_low if a > 0 else histories[x.id].root_high))
            if gain <= slack and x != e.assumed:
                slack -= gain
            elif not weakened and abs(a) <= slack and x != e.assumed:
                weakened = self.terms + i
            else:
                e.because(x, GT if a > 0 else LE, bound - (a > 0))
        if weakened and sign * weakened.a > 0:
            e.at_least(weakened.x, e.low(weakened.x) - slack // abs(weakened.a))
        elif weakened:
            e.at_most(weakened.x, e.high(weakened.x) + slack // abs(weakened.a))

    def guarded_relations(self) -> list[tuple[bool, int, int, int, int, int]]:
        if self.count != 2 or abs(self.terms[0].a) != 1 or self.terms[0].a != -self.terms[1].a:
            return []
        if (self.low == -HUGE) == (self.high == HUGE) or not (self.head or self.inside):
            return []
        added: cython.int = self.terms[self.terms[0].a < 0].x == self.vars[1]
        first: cython.int = added if self.high != HUGE else 1 - added
        gap: i64 = -self.high if self.high != HUGE else self.low
        if not self.head:
            return [(False, first, gap, 0, 0, 0)]
        op, value = self.head.op, self.head.value
        return [(False, first, gap, op, value, 0), (False, 1 - first, 1 - gap, op ^ 1, value, 0)]

    def linear_cases(self) -> list:
        terms = {self.terms[i].x.id: self.terms[i].a for i in range(self.count)}
        if is_true(self.head) if self.head else self.inside:
            return [[(None if self.low == -HUGE else self.low, terms, None if self.high == HUGE else self.high)]]
        if self.head and not is_false(self.head):
            return [[]]
        below, above = [(None, terms, self.low - 1)], [(self.high + 1, terms, None)]
        return [below] * (self.low != -HUGE) + [above] * (self.high != HUGE)

    @cython.cfunc
    def list_differences(self, found: p_Stack) -> cython.void:
        """Two terms with opposite coefficients, the others at their most helpful bounds."""
        low, high, terms = self.low, self.high, self.terms
        if not (is_true(self.head) if self.head else self.inside):
            if not self.head or not is_false(self.head) or low != -HUGE:
                return
            low, high = high + 1, HUGE
        least = most = self.settled
        for i in range(self.unfixed):
            least += terms[i].a * (terms[i].x.min if terms[i].a > 0 else terms[i].x.max)
            most += terms[i].a * (terms[i].x.max if terms[i].a > 0 else terms[i].x.min)
        if self.unfixed <= 8:
            for i in range(self.unfixed):
                for j in range(self.unfixed):
                    a, x, y = terms[i].a, terms[i].x, terms[j].x
                    if a > 0 and terms[j].a == -a and high != HUGE:
                        self.add_difference(found, x, ceil_div(least - a * (x.min - y.max) - high, a), y)
                    if a > 0 and terms[j].a == -a and low != -HUGE:
                        self.add_difference(found, y, ceil_div(low - most + a * (x.max - y.min), a), x)

    @cython.cfunc
    def cite_difference(self, e: Explanation, x: p_Dom, y: p_Dom) -> cython.void:
        if self.head:
            e.cite(self.head, is_true(self.head))
        sign: cython.int = 1
        for i in range(self.count):
            if self.terms[i].x == x and self.terms[i].a < 0:
                sign = -1
        for i in range(self.count):
            other = self.terms[i].x
            if other == x or other == y:
                continue
            if sign * self.terms[i].a > 0:
                e.at_least(other, other.min)
            else:
                e.at_most(other, other.max)


@cython.final
@cython.cclass
class LongLinear(Linear):
    """low ≤ Σ a·x ≤ high, with the same filtering, in time that does not grow with the number of terms.

    It keeps the least and the greatest value of each term, and their totals. The terms are sorted by how far they
    could move at first, so a pass stops at the first one that the slack cannot hold back.
    """

    leasts: p_i64
    mosts: p_i64
    least: i64
    most: i64
    spans: p_i64
    # A list of the terms that were unfixed when a pass last met them. Entry i + 1 follows term i, and 0 starts it.
    following: cython.p_int

    def __init__(self, store: Store, terms: Sequence[tuple[int, int]], low: int | None, high: int | None) -> None:
        spans = [abs(a) * (store.find(x).max - store.find(x).min) for a, x in terms]
        order = sorted(range(len(terms)), key=spans.__getitem__, reverse=True)
        Linear.__init__(self, store, [terms[k] for k in order], low, high)
        self.advised, self.priority = True, MODERATE
        self.leasts, self.mosts = store.arena.longs(self.count), store.arena.longs(self.count)
        self.spans = store.arena.long_array([*[spans[k] for k in order], -1])
        self.following = store.arena.int_array(range(self.count + 1))
        for i in range(self.count):
            self.advise(i)

    @cython.cfunc
    def advise(self, i: cython.int) -> cython.bint:
        x, a = self.terms[i].x, self.terms[i].a
        least: i64 = a * (x.min if a > 0 else x.max)
        most: i64 = a * (x.max if a > 0 else x.min)
        if self.high != HUGE:
            set_long(self.store, cython.address(self.least), self.least - self.leasts[i] + least)
            set_long(self.store, self.leasts + i, least)
        if self.low != -HUGE:
            set_long(self.store, cython.address(self.most), self.most - self.mosts[i] + most)
            set_long(self.store, self.mosts + i, most)
        return self.slack() < max(self.spans[self.following[0]], 0)

    @cython.cfunc
    @cython.inline
    def slack(self) -> i64:
        if self.low == -HUGE:
            return self.high - self.least
        return self.most - self.low if self.high == HUGE else min(self.high - self.least, self.most - self.low)

    @cython.cfunc
    def propagate(self) -> cython.void:
        store, slack = self.store, self.slack()
        if slack < 0:
            store.fail()
            return
        link = self.following
        while self.spans[link[0]] > slack and not store.failed:
            i = link[0]
            x, a = self.terms[i].x, self.terms[i].a
            store.budget.credit -= 1
            if x.size > 1 and self.high != HUGE:
                self.keep_at_most(x, a, self.leasts[i], self.high - self.least)
            if x.size > 1 and self.low != -HUGE:
                self.keep_at_most(x, -a, -self.mosts[i], self.most - self.low)
            if x.size == 1:
                set_int(store, link, self.following[i + 1])
            else:
                link = self.following + i + 1

    @cython.cfunc
    @cython.inline
    def keep_at_most(self, x: p_Dom, a: i64, least: i64, room: i64) -> cython.void:
        """a·x is at most `room` above the least value that was noted for it."""
        if a * (x.max if a > 0 else x.min) - least > room:
            if a > 0:
                self.store.set_max(x, (least + room) if a == 1 else floor_div(least + room, a))
            else:
                self.store.set_min(x, -(least + room) if a == -1 else ceil_div(least + room, a))
