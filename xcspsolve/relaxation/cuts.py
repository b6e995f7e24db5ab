"""Cuts by mixed-integer rounding, of single rows and of rows of the tableau. Floats only choose among true ones.

A cut is an inequality that every integer solution meets and the relaxation's present point does not. Each one here is
derived in integers from rows that hold, under the bounds of the root, so it holds in the whole search.
"""

from math import hypot
from typing import TYPE_CHECKING

from xcspsolve.relaxation.forms import product_of
from xcspsolve.relaxation.program import LARGEST
from xcspsolve.relaxation.rounding import Rounding, Row

if TYPE_CHECKING:
    from xcspsolve.relaxation.relaxation import Relaxation

# Tableau multipliers are rounded to multiples of one over this, which most small denominators divide.
DENOMINATOR = 720720 << 12
# A round adds this many cuts at most, each this deep at least, and tries this many rows of each kind.
CUTS, DEPTH, TRIES = 20, 1e-3, 80


def _chosen(cuts: list[Row], rounding: Rounding) -> list[Row]:
    """The deepest, of those that are not nearly parallel."""
    kept: list[tuple[Row, float]] = []
    for depth, cut in sorted([(rounding.depth(cut), cut) for cut in cuts], key=lambda pair: -pair[0]):
        if depth > DEPTH and len(kept) < CUTS:
            length = hypot(*cut[1].values())
            if all(product_of(cut[1], row[1]) < 0.9 * length * size for row, size in kept):
                kept.append((cut, length))
            rounding.work += 3 * len(kept) * len(cut[1])
    return [cut for cut, _ in kept]


def add_cuts(relaxation: "Relaxation", allowance: int) -> tuple[int, int]:
    """At the root, with the program solved. Returns how many it has added, and the work that this took."""
    rows, simplex, point = relaxation.rows, relaxation.simplex, relaxation.point()
    rounding = Rounding(rows.pool, relaxation.bounds(), point)
    basic = [(abs(point[j] % 1 - 0.5), k) for k, j in enumerate(simplex.basic_columns()) if j >= 0]
    cuts: list[Row | None] = []
    for k in [k for offset, k in sorted(basic) if offset < 0.48][:TRIES]:
        if rounding.work < allowance:
            multipliers = {rows.active[place]: round(m * DENOMINATOR) for place, m in simplex.multipliers(k).items()}
            cuts.append(rounding.rounded(multipliers, DENOMINATOR))
            rounding.work += 500 + 30 * len(multipliers)
    for i in rows.active:
        if rounding.work < 2 * allowance:
            cuts += rounding.of_row(i)
    chosen = _chosen([cut for cut in cuts if cut and rows.norm(cut) < LARGEST], rounding)
    rows.add_active(chosen)
    return len(chosen), rounding.work + 30 * len(rows.active)
