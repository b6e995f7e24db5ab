"""Mixed-integer rounding of a sum of rows (Marchand and Wolsey, 2001), in 128-bit integers.

The sum is the equation Σ m·(row - its total) = 0. Each column and each total is restated as its distance from its
nearer bound, which is a non-negative integer. The equation is then divided and rounded, and every integer solution
meets the inequality that results. On a row of the tableau this gives Gomory's mixed-integer cut.
"""

from typing import Any, TypeAlias

import cython
from cython.cimports.libc.math import fabs
from cython.cimports.xcspsolve.engine.arena import Arena
from cython.cimports.xcspsolve.engine.bits import HUGE, i64
from cython.cimports.xcspsolve.relaxation.rounding import (
    Shifted,
    common_factor,
    i128,
    p_i128,
    p_Shifted,
    quotient_of,
)

from xcspsolve.relaxation.forms import Form
from xcspsolve.runtime.budget import Budget

Row: TypeAlias = tuple[int, Form, int]
# The coefficient that a cut gives to a whole step, when it has to be scaled down.
PRECISION = cython.declare(cython.int, 720)
# A cut with more terms than this, plus a share of the columns, slows the simplex by more than it gains.
TERMS, TERMS_SHARE = 200, 0.05
# If the multiples of the rows are no larger in all, nothing that follows from them can overflow.
LARGEST_SUM = cython.declare(cython.double, 2.0**96)


@cython.cfunc
def shift(shifted: p_Shifted, low: i64, high: i64, value: cython.double) -> cython.void:
    is_low: cython.bint = value - low <= high - value
    shifted.bound, shifted.sign = low if is_low else high, 1 if is_low else -1
    shifted.width, shifted.value, shifted.distance = high - low, value, value - low if is_low else high - value
    shifted.size = max(shifted.size, fabs(low), fabs(high), 1.0)


@cython.final
@cython.cclass
class Rounding:
    """At one point, under the bounds of the root. A part is a column, or a row's total, and these are numbered on."""

    work = cython.declare(i64, visibility="public")
    rows: list
    arena: Arena
    columns: cython.int
    parts: p_Shifted
    # The coefficients of the sum by part, and of the cut by column; and the parts that either has.
    sums: p_i128
    cut: p_i128
    listed: cython.p_int
    is_listed: cython.p_int
    count: cython.int

    def __init__(self, rows: list, bounds: list[tuple[int, int]], point: list[float]) -> None:
        self.rows, self.columns, self.count = rows, len(point), 0
        self.work, size = 8 * len(point), len(point) + len(rows)
        arena = self.arena = Arena(Budget())
        self.parts = cython.cast(p_Shifted, arena.allocate(size, cython.sizeof(Shifted)))
        # These need an address that is a multiple of 16.
        address: cython.size_t = cython.cast(cython.size_t, arena.allocate(size + self.columns + 1, 16))
        self.sums = cython.cast(p_i128, address + (address & 8))
        self.cut = self.sums + cython.cast(i64, size)
        self.listed, self.is_listed = arena.ints(size), arena.ints(size)
        for j in range(self.columns):
            shift(self.parts + j, bounds[j][0], bounds[j][1], point[j])

    @cython.cfunc
    @cython.exceptval(check=True)
    def total(self, i: cython.int) -> p_Shifted:
        total = self.parts + self.columns + i
        j: cython.int
        a: cython.double
        if not total.sign:
            terms: dict = self.rows[i][1]
            for j, a in terms.items():
                total.value += a * self.parts[j].value
                total.size += fabs(a) * self.parts[j].size
            shift(total, self.rows[i][0], self.rows[i][2], total.value)
            self.work += 10 + 2 * len(terms)
        return total

    def of_row(self, i: cython.int) -> list[Row | None]:
        """If the point is on it: that row, divided by the largest coefficients of its fractional columns."""
        total = self.total(i)
        terms: dict = self.rows[i][1] if total.distance < 1e-6 else {}
        divisors = set()
        j: cython.int
        for j, a in terms.items():
            if self.parts[j].distance > 1e-3 and abs(a) > 1:
                divisors.add(abs(a))
        return [self.rounded({i: -total.sign}, divisor) for divisor in sorted(divisors)[-3:]]

    def depth(self, cut: Any) -> float:
        """How far the point is beyond it."""
        total: cython.double = 0
        squares: cython.double = 0
        j: cython.int
        a: cython.double
        for j, a in cut[1].items():
            total += a * self.parts[j].value
            squares += a * a
        return (total - cut[2]) / squares**0.5

    def rounded(self, multipliers: dict, divisor: i64) -> Row | None:
        """None if the sum is nearly a multiple of the divisor, or the cut would be too long or too uneven."""
        for k in range(self.count):
            part = self.listed[k]
            self.sums[part], self.is_listed[part] = 0, False
            if part < self.columns:
                self.cut[part] = 0
        self.count = 0
        if not self.add_up(multipliers):
            return None
        constant: i128 = 0
        for k in range(self.count):
            constant -= self.sums[self.listed[k]] * self.parts[self.listed[k]].bound
        whole: i128 = quotient_of(constant, divisor)
        rest: i64 = constant - whole * divisor
        if not 0.01 < rest / cython.cast(cython.double, divisor) < 0.99:
            return None
        step: i64 = divisor - rest
        unit: i128 = step
        for k in range(self.count):
            part = self.listed[k]
            a: i128 = self.sums[part] * self.parts[part].sign if self.parts[part].width else 0
            quotient: i128 = quotient_of(a, divisor)
            remainder: i64 = a - quotient * divisor
            self.sums[part] = quotient * step + max(remainder - rest, 0)
            if unit * PRECISION >= step:
                unit = common_factor(self.sums[part], unit)
        self.work += 6 * self.count
        return self.scaled(whole, step, step // unit if unit * PRECISION >= step else PRECISION)

    @cython.cfunc
    @cython.exceptval(-1)
    def add_up(self, multipliers: dict) -> cython.int:
        """0 if that could overflow."""
        size: cython.double = 0
        i: cython.int
        j: cython.int
        m: i64
        a: i64
        for i, m in multipliers.items():
            size += (fabs(m) + 1) * self.total(i).size
            if size > LARGEST_SUM:
                return 0
            terms: dict = self.rows[i][1]
            self.add(self.columns + i, -m)
            for j, a in terms.items():
                self.add(j, cython.cast(i128, m) * a)
            self.work += 10 + 2 * len(terms)
        return 1

    @cython.cfunc
    @cython.inline
    def add(self, part: cython.int, a: i128) -> cython.void:
        self.sums[part] += a
        if not self.is_listed[part]:
            self.is_listed[part], self.listed[self.count] = True, part
            self.count += 1

    @cython.cfunc
    def scaled(self, whole: i128, step: i64, scale: i64) -> Any:
        """Σ sums·distance ≤ whole·step, with coefficients that are multiples of step / scale, and on the columns."""
        limit: i128 = whole * step * scale
        constant: i128 = 0
        j: cython.int
        b: i64
        for k in range(self.count):
            part = self.listed[k]
            shifted = self.parts + part
            quotient: i128 = quotient_of(self.sums[part] * scale, step)
            lacking: i128 = (quotient + 1) * step - self.sums[part] * scale
            # Raising a coefficient is paid for over its whole range.
            if lacking < step and lacking * shifted.width <= (step - 1) // 100:
                quotient += 1
                limit += lacking * shifted.width
            quotient *= shifted.sign
            constant += quotient * shifted.bound
            if part < self.columns:
                self.cut[part] += quotient
            elif quotient:
                terms: dict = self.rows[part - self.columns][1]
                for j, b in terms.items():
                    self.cut[j] += quotient * b
                self.work += 2 * len(terms)
        return self.row(quotient_of(limit, step) + constant)

    @cython.cfunc
    def row(self, high: i128) -> Any:
        """The `cut`, divided by the common factor of its coefficients."""
        factor: i128 = 0
        length: cython.int = 0
        for k in range(self.count):
            if self.listed[k] < self.columns and self.cut[self.listed[k]]:
                factor = common_factor(self.cut[self.listed[k]], factor) if factor != 1 else 1
                length += 1
        if not 0 < length <= TERMS + TERMS_SHARE * self.columns:
            return None
        terms: dict = {}
        low: i128 = 0
        for k in range(self.count):
            j = self.listed[k]
            if j < self.columns and self.cut[j]:
                a: i128 = quotient_of(self.cut[j], factor)
                if not -1_000_000_000 < a < 1_000_000_000:
                    return None
                shifted = self.parts + j
                low += a * (shifted.bound + (0 if (a > 0) == (shifted.sign > 0) else shifted.sign * shifted.width))
                terms[j] = cython.cast(i64, a)
        high = quotient_of(high, factor)
        sizes = list(map(abs, terms.values()))
        self.work += 15 * length
        if max(sizes) >= 1e6 * min(sizes) or not (-HUGE < low < HUGE and -HUGE < high < HUGE):
            return None
        return cython.cast(i64, low), terms, cython.cast(i64, high)
