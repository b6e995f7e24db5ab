"""Restart policies, as the numbers of failures that successive runs may meet. Each grows without bound."""

from collections.abc import Iterator
from itertools import count

LUBY_UNIT = 100
GEOMETRIC_BASE = 10
GEOMETRIC_FACTOR = 1.1


def luby(largest_unit: int = 1 << 60) -> Iterator[int]:
    run, term = 1, 1
    while True:
        yield min(LUBY_UNIT, largest_unit) * term
        run, term = (run + 1, 1) if run & -run == term else (run, 2 * term)


def geometric() -> Iterator[int]:
    return (int(GEOMETRIC_BASE * GEOMETRIC_FACTOR**run) for run in count())


def cutoffs(policy: str) -> Iterator[int] | None:
    return {"none": None, "luby": luby(), "geometric": geometric(), "auto": geometric()}[policy]
