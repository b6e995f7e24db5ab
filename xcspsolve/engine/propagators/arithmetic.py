"""Non-linear functions on large domains. Division and remainder are decomposed into products and sums.

Each propagator narrows the bounds of its result to the image of its operands' bounds, and those of an operand to what
can still reach the result. Products are computed in floating point first where they could overflow, and then saturate,
so no bound ever wraps round.
"""

import cython
from cython.cimports.xcspsolve.engine.bits import HUGE, ONES, ceil_div, ctz, floor_div, i64, u64
from cython.cimports.xcspsolve.engine.domain import ON_ANY, contains, next_index, next_value, p_Dom, value_at, word_from
from cython.cimports.xcspsolve.engine.explanation import Explanation
from cython.cimports.xcspsolve.engine.literal import EQ, NE
from cython.cimports.xcspsolve.engine.predicate import power
from cython.cimports.xcspsolve.engine.propagator import CHEAP, Propagator
from cython.cimports.xcspsolve.engine.signs import cite_least
from cython.cimports.xcspsolve.engine.store import Store


@cython.cfunc
@cython.inline
def product(a: i64, b: i64) -> i64:
    """Past what any variable can hold, only the sign is kept."""
    if abs(cython.cast(cython.double, a) * b) > 1.5 * HUGE:
        return HUGE if (a < 0) == (b < 0) else -HUGE
    return max(min(a * b, HUGE), -HUGE)


def row_of(low: int | None, high: int | None, *terms: tuple[int, int]) -> tuple:
    """A row of `linear_cases`, from (coefficient, variable) pairs that may repeat a variable."""
    return low, {x: sum([a for a, y in terms if y == x]) for _, x in terms}, high


def product_rows(store: Store, x: int, y: int, z: int) -> list[tuple]:
    """What z = x·y implies: (x - a)·(y - b) has a known sign at each corner (a, b) of their bounds."""
    rows = []
    for i, a in enumerate(store.bounds(x)):
        for j, b in enumerate(store.bounds(y)):
            rows.append(row_of(*((-a * b, None) if i == j else (None, -a * b)), (1, z), (-b, x), (-a, y)))
    return rows


@cython.final
@cython.cclass
class Times(Propagator):
    """z = x·y. Bounds consistent over the reals, taking the signs of a factor apart."""

    def __init__(self, store: Store, x: int, y: int, z: int) -> None:
        self.attach(store, [x, y, z], ON_ANY, CHEAP)

    @cython.cfunc
    def propagate(self) -> cython.void:
        x, y, z = self.vars[0], self.vars[1], self.vars[2]
        a, b, c, d = product(x.min, y.min), product(x.min, y.max), product(x.max, y.min), product(x.max, y.max)
        self.store.set_bounds(z, min(a, b, c, d), max(a, b, c, d))
        self.divide(x, y, z)
        self.divide(y, x, z)

    @cython.cfunc
    def divide(self, x: p_Dom, y: p_Dom, z: p_Dom) -> cython.void:
        if not contains(z, 0):
            self.store.remove(x, 0)
        elif contains(y, 0):
            return
        low: i64 = HUGE
        high: i64 = -HUGE
        for side in range(2):
            near: i64 = next_value(y, 0) if side else min(y.max, -1)
            far: i64 = y.max if side else y.min
            if far > 0 if side else far < 0:
                low = min(low, ceil_div(z.min, near), ceil_div(z.min, far), ceil_div(z.max, near), ceil_div(z.max, far))
                high = max(high, floor_div(z.min, near), floor_div(z.min, far))
                high = max(high, floor_div(z.max, near), floor_div(z.max, far))
        self.store.set_bounds(x, low, high)

    @cython.cfunc
    def explain(self, e: Explanation) -> cython.bint:
        x, y, z = self.vars[0], self.vars[1], self.vars[2]
        a, b, c, d = e.low(x), e.high(x), e.low(y), e.high(y)
        if a >= 0 and c >= 0 and product(a, c) > e.high(z):
            e.at_least(x, a)
            e.at_least(y, c)
            e.at_most(z, product(a, c) - 1)
        elif a >= 0 and c >= 0 and product(b, d) < e.low(z):
            e.at_least(x, 0)
            e.at_least(y, 0)
            e.at_least(z, product(b, d) + 1)
            if d or not b:
                e.at_most(x, b)
            if b:
                e.at_most(y, d)
        else:
            ac, ad, bc, bd = product(a, c), product(a, d), product(b, c), product(b, d)
            return (min(ac, ad, bc, bd) > e.high(z) or max(ac, ad, bc, bd) < e.low(z)) and e.by_bounds(self.vars, 3)
        return True

    def linear_cases(self) -> list:
        return [product_rows(self.store, *self.scope())]


@cython.cfunc
@cython.inline
def reversed_bits(word: u64) -> u64:
    mask: u64 = ONES
    for k in range(6):
        width: cython.int = 32 >> k
        mask ^= mask << width
        word = (word >> width & mask) | (word << width & ~mask)
    return word


@cython.final
@cython.cclass
class Absolute(Propagator):
    """z = |x|. Domain consistent."""

    def __init__(self, store: Store, x: int, z: int) -> None:
        self.attach(store, [x, z], ON_ANY, CHEAP)

    @cython.cfunc
    def propagate(self) -> cython.void:
        x, z = self.vars[0], self.vars[1]
        store = self.store
        store.set_bounds(z, max(x.min, -x.max, 0), max(x.max, -x.min))
        store.set_bounds(x, -z.max, z.max)
        store.remove_range(x, 1 - z.min, z.min - 1)
        if store.failed:
            return
        if x.words and z.words == 1 and not x.values and not z.values and z.max < 64:
            self.filter_by_words(x, z)
            return
        if x.words and z.size <= z.max - z.min:
            store.budget.credit -= x.size
            a: cython.int = x.first
            while a >= 0:
                if not contains(z, abs(value_at(x, a))):
                    store.remove_index(x, a)
                a = next_index(x, a)
        if z.words and x.size <= x.max - x.min:
            store.budget.credit -= z.size
            a = z.first
            while a >= 0:
                if not contains(x, value_at(z, a)) and not contains(x, -value_at(z, a)):
                    store.remove_index(z, a)
                a = next_index(z, a)

    @cython.cfunc
    def filter_by_words(self, x: p_Dom, z: p_Dom) -> cython.void:
        """Bit v of each word here stands for the magnitude v."""
        positive, negative = word_from(x, -x.base), reversed_bits(word_from(x, -x.base - 63))
        magnitudes = word_from(z, -z.base)
        self.store.budget.credit -= 4
        for sign in range(-1, 2, 2):
            gone: u64 = (positive if sign > 0 else negative) & ~magnitudes
            while gone and not self.store.failed:
                self.store.remove(x, sign * ctz(gone))
                gone &= gone - 1
        gone = magnitudes & ~positive & ~negative
        while gone and not self.store.failed:
            self.store.remove(z, ctz(gone))
            gone &= gone - 1

    @cython.cfunc
    def explain(self, e: Explanation) -> cython.bint:
        x, z = self.vars[0], self.vars[1]
        low, high = e.low(x), e.high(x)
        if e.high(z) < 0 or low > e.high(z) or high < -e.high(z):
            e.at_most(z, e.high(z))
            if e.high(z) >= 0:
                cite_least(e, x, 1 if low > 0 else -1, e.high(z) + 1)
        elif max(high, -low) < e.low(z):
            size: i64 = e.low(z) - 1 if z == e.assumed else max(high, -low)
            e.at_least(z, size + 1)
            e.at_least(x, -size)
            e.at_most(x, size)
        elif low == high and not e.has(z, abs(low)):
            e.because(x, EQ, low)
            e.because(z, NE, abs(low))
        elif e.low(z) == e.high(z) and not e.has(x, e.low(z)) and not e.has(x, -e.low(z)):
            e.because(z, EQ, e.low(z))
            e.because(x, NE, e.low(z))
            e.because(x, NE, -e.low(z))
        else:
            return False
        return True

    def linear_cases(self) -> list:
        x, z = self.scope()
        return [[row_of(0, 0, (1, z), (sign, x)), row_of(0, None, (1, z))] for sign in (1, -1)]


@cython.final
@cython.cclass
class Power(Propagator):
    """z = x^y. Bounds consistent wherever the power grows with both operands; elsewhere it waits for that."""

    def __init__(self, store: Store, x: int, y: int, z: int) -> None:
        self.attach(store, [x, y, z], ON_ANY, CHEAP)

    @cython.cfunc
    def propagate(self) -> cython.void:
        x, y, z = self.vars[0], self.vars[1], self.vars[2]
        if x.size == 1 and y.size == 1:
            self.store.assign(z, power(x.min, y.min))
        elif (x.min >= 1 and y.min >= 0) or (y.min >= 1 and (x.min >= 0 or (y.size == 1 and y.min & 1))):
            self.store.set_bounds(z, power(x.min, y.min), power(x.max, y.max))
            self.store.set_bounds(x, self.first_above(0, y.max, z.min - 1), self.first_above(0, y.min, z.max) - 1)
            self.store.set_bounds(y, self.first_above(1, x.max, z.min - 1), self.first_above(1, x.min, z.max) - 1)

    @cython.cfunc
    def first_above(self, operand: cython.int, other: i64, limit: i64) -> i64:
        """The least value of one operand, within its bounds or just past them, whose power passes the limit."""
        low: i64 = self.vars[operand].min
        high: i64 = self.vars[operand].max + 1
        while low < high:
            middle: i64 = low + ((high - low) >> 1)
            if (power(other, middle) if operand else power(middle, other)) > limit:
                high = middle
            else:
                low = middle + 1
        return low

    @cython.cfunc
    def explain(self, e: Explanation) -> cython.bint:
        return e.by_bounds(self.vars, 3)
