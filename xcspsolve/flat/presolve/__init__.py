"""Passes over a whole flat model, each in a file of its own. None runs when constraints are kept as stated."""

from importlib import import_module
from typing import NamedTuple

from xcspsolve.flat.items import NO_SOURCE, Kind
from xcspsolve.flat.model import FlatModel


class Pass(NamedTuple):
    """The function `run(flat)` of a module here. It is worth importing if the model has `least` items of the `kinds`.

    A pass that does not keep every solution keeps a best one. It runs only if one is all that is wanted.
    """

    module: str
    kinds: tuple[Kind, ...]
    least: int
    keeps_every_solution: bool = True


# No pass waits for more items than this. Tests lower it, so that tiny models meet every pass.
MOST_AWAITED = 500
PASSES = (
    Pass("differences", (Kind.INEQUALITY,), 500),
    Pass("energy", (Kind.MACHINE, Kind.CUMULATIVE), 1),
    Pass("parity", (Kind.PARITY, Kind.EQUATION), 2),
    Pass("incompatible_tasks", (Kind.CUMULATIVE,), 1),
    Pass("sequences", (Kind.ELEMENT,), 3),
    Pass("machines", (Kind.DISJUNCTION,), 6),
    Pass("pairs", (Kind.BINARY,), 1),
    Pass("tables", (Kind.TABLE,), 2),
    Pass("table_parities", (Kind.TABLE,), 4),
    Pass("dominance", (Kind.INEQUALITY, Kind.EQUATION, Kind.CLAUSE), 1, keeps_every_solution=False),
    Pass("value_symmetry", (Kind.BINARY, Kind.ALL_DIFFERENT, Kind.BIN_PACKING), 1, keeps_every_solution=False),
    Pass("bins", (Kind.BIN_PACKING,), 1),
    Pass("cliques", (Kind.BINARY,), 6),
)


def presolve(flat: FlatModel, any_solution: bool) -> None:
    flat.presolved_from = len(flat)
    for each in PASSES:
        if sum(map(flat.count, each.kinds)) >= min(each.least, MOST_AWAITED) and (
            each.keeps_every_solution or any_solution
        ):
            flat.turn_to(NO_SOURCE)
            import_module(f"{__name__}.{each.module}").run(flat)
