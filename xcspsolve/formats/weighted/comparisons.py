"""The soft comparisons of .wcsp and .cfn, which become tables once the whole file has been read."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from xcspsolve import limits
from xcspsolve.errors import InputError
from xcspsolve.model.constraints import Constraint, CostFunction
from xcspsolve.model.costs import INFINITE, CostTable
from xcspsolve.model.expression import Variable

# By how much x misses y + c, given x - y and c.
COMPARISONS: dict[str, Callable[[int, int], int]] = {
    ">=": lambda difference, c: c - difference,
    ">": lambda difference, c: c + 1 - difference,
    "<=": lambda difference, c: difference - c,
    "<": lambda difference, c: difference + 1 - c,
    "=": lambda difference, c: abs(difference - c),
}


class Comparison(NamedTuple):
    """Costs the amount by which it is missed, and forbids more than the tolerance."""

    op: str
    constant: int
    tolerance: int
    first_size: int
    second_size: int

    def table(self) -> CostTable:
        miss, seconds = COMPARISONS[self.op], range(self.second_size)
        misses = (((a, b), miss(a - b, self.constant)) for a in range(self.first_size) for b in seconds)
        return CostTable.of(2, ((t, max(amount, 0)) for t, amount in misses if amount <= self.tolerance), INFINITE)


class Compared(NamedTuple):
    """Stands for a function until its table is made."""

    scope: tuple[Variable, ...]
    comparison: Comparison


def compared(scope: tuple[Variable, ...], op: str, constant: int, tolerance: int) -> Compared:
    if len(scope) != 2:
        raise InputError(f"{op} compares two variables, not {len(scope)}")
    x, y = scope
    limits.require(x.domain.size * y.domain.size, limits.COMPARED_PAIRS, f"the number of pairs that {op} compares")
    limits.require_magnitude(2 * constant)
    return Compared(scope, Comparison(op, constant, tolerance, x.domain.size, y.domain.size))


def with_tables(functions: Sequence[Constraint | Compared], poll: Callable[[], None]) -> tuple[Constraint, ...]:
    """Checks the size of all the tables before it makes the first. Equal comparisons share one."""
    comparisons = {f.comparison for f in functions if isinstance(f, Compared)}
    cells = sum([comparison.first_size * comparison.second_size for comparison in comparisons])
    limits.require(cells, limits.COST_CELLS, "the number of tuples in the cost tables")
    tables = {}
    for comparison in comparisons:
        tables[comparison] = comparison.table()
        poll()
    return tuple([CostFunction(f.scope, tables[f.comparison]) if isinstance(f, Compared) else f for f in functions])
