"""Restart policies, as the numbers of failures that successive runs may meet. Each grows without bound."""

from collections.abc import Iterator
from itertools import count

from xcspsolve.tuning import Restarts


def luby(unit: int) -> Iterator[int]:
    run, term = 1, 1
    while True:
        yield unit * term
        run, term = (run + 1, 1) if run & -run == term else (run, 2 * term)


def geometric(base: int, factor: float) -> Iterator[int]:
    return (int(base * factor**run) for run in count())


def cutoffs(policy: str, tuning: Restarts) -> Iterator[int] | None:
    if policy == "none":
        return None
    return luby(tuning.luby_unit) if policy == "luby" else geometric(tuning.geometric_base, tuning.geometric_factor)
