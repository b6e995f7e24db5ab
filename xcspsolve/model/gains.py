"""Restates gains and negative costs as costs of at least 0, which is all that the solver knows."""

from collections.abc import Sequence

from xcspsolve import limits
from xcspsolve.errors import UnsupportedError
from xcspsolve.model.constraints import Constraint, CostFunction
from xcspsolve.model.costs import INFINITE, CostTable, Weights


def _least(costs: Sequence[int], maximise: bool) -> int:
    """The least of 0 and the costs, a gain being a negative cost."""
    least = min(-max(costs) if maximise else min(costs), 0)
    if least <= -INFINITE:
        what = "a gain of infinity, or past 2^63," if maximise else "a cost of -infinity"
        raise UnsupportedError(f"{what} is not supported: there would be no finite optimum")
    return least


def _shifted(table: CostTable, maximise: bool) -> tuple[CostTable, int]:
    if not maximise and table.default >= 0 and not table.has_negative_cost():
        return table, 0
    least = _least([table.default, *set(table.costs())], maximise)

    def price(stated: int) -> int:
        if abs(stated) == INFINITE:
            return INFINITE
        limits.require_magnitude(stated)
        return (-stated if maximise else stated) - least

    return table.repriced(price, price(table.default)), least


def as_costs(
    constraints: Sequence[Constraint], maximise: bool, initial: int = 0, maximal: int = INFINITE
) -> tuple[tuple[Constraint, ...], Weights]:
    """Takes tables whose costs are signed, with ±INFINITE for ±infinity. `maximal` bounds only a minimised total."""
    offset = _least([initial], maximise)
    constant = (-initial if maximise else initial) - offset
    shifted: dict[CostTable, tuple[CostTable, int]] = {}
    restated = []
    for f in constraints:
        if type(f) is CostFunction:
            if f.table not in shifted:
                shifted[f.table] = _shifted(f.table, maximise)
            table, least = shifted[f.table]
            offset += least
            f = f if table is f.table else CostFunction(f.terms, table)
        restated.append(f)
    k = INFINITE if maximise or maximal == INFINITE else min(max(maximal - offset, 0), INFINITE)
    return tuple(restated), Weights(k, constant, k, maximise, offset)
