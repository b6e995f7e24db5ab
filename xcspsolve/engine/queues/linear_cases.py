"""Refutes a small system of linear constraints over the integers, however wide its domains.

Equations are solved exactly, and the rest is Fourier-Motzkin elimination with rounding. A system that is not refuted
may still have no solution.
"""

from collections.abc import Sequence
from itertools import product
from math import gcd, prod
from typing import TypeAlias

# low ≤ Σ a·x ≤ high, with the coefficients by variable. None is no bound.
Row: TypeAlias = tuple[int | None, dict[int, int], int | None]
# Every row of some case holds.
Cases: TypeAlias = Sequence[Sequence[Row]]
_Terms: TypeAlias = tuple[tuple[int, int], ...]

COMBINATIONS = 64
ROWS = 1000


class _Refuted(Exception):
    pass


def _add(system: dict[_Terms, int], terms: dict[int, int], high: int) -> None:
    """Adds Σ a·x ≤ high."""
    factor = gcd(*terms.values())
    if factor:
        key = tuple(sorted([(x, a // factor) for x, a in terms.items() if a]))
        system[key] = min(high // factor, system.get(key, high // factor))
    elif high < 0:
        raise _Refuted


def _combined(first: _Terms, a: int, second: _Terms, b: int) -> dict[int, int]:
    terms = {x: a * c for x, c in first}
    for x, c in second:
        terms[x] = terms.get(x, 0) + b * c
    return terms


def _substitute(system: dict[_Terms, int], x: int, terms: _Terms, constant: int) -> dict[_Terms, int]:
    """Puts x + terms + constant in the place of x."""
    result: dict[_Terms, int] = {}
    for row, high in system.items():
        a = dict(row).get(x, 0)
        _add(result, _combined(row, 1, terms, a), high - a * constant)
    return result


def _solve_an_equation(system: dict[_Terms, int]) -> dict[_Terms, int] | None:
    """One step of Euclid's algorithm on the coefficients of an equation, which in the end removes a variable."""
    equations = [row for row, high in system.items() if system.get(tuple([(x, -a) for x, a in row])) == -high]
    if not equations:
        return None
    _, x, a, row = min([(abs(a), x, a, row) for row in equations for x, a in row])
    if abs(a) == 1:
        return _substitute(system, x, tuple([(y, -a * b) for y, b in row]), a * system[row])
    return _substitute(system, x, tuple([(y, -(b // a)) for y, b in row if y != x]), 0)


def _eliminate_a_variable(system: dict[_Terms, int]) -> dict[_Terms, int]:
    sides: dict[int, tuple[list, list]] = {}
    for row in system:
        for x, a in row:
            sides.setdefault(x, ([], []))[a > 0].append((row, abs(a)))
    lower, upper = min(sides.values(), key=lambda side: len(side[0]) * len(side[1]))
    if len(system) + len(lower) * len(upper) > ROWS:
        return {}
    used = {row for row, _ in lower + upper}
    result = {row: high for row, high in system.items() if row not in used}
    for (first, a), (second, b) in product(lower, upper):
        _add(result, _combined(first, b, second, a), b * system[first] + a * system[second])
    return result


class Refuter:
    """Refutes nothing more once it has handled `effort` rows."""

    def __init__(self, effort: int) -> None:
        self.effort = effort

    def refutes(self, constraints: Sequence[Cases]) -> bool:
        """The constraints with the most cases are left out, as far as their combinations are too many."""
        kept = sorted(constraints, key=len)
        while prod(map(len, kept)) > COMBINATIONS:
            kept.pop()
        return all(self._has_no_solution([row for case in cases for row in case]) for cases in product(*kept))

    def _has_no_solution(self, rows: Sequence[Row]) -> bool:
        system: dict[_Terms, int] = {}
        try:
            if self.effort > 0:
                for low, terms, high in rows:
                    if high is not None:
                        _add(system, terms, high)
                    if low is not None:
                        _add(system, {x: -a for x, a in terms.items()}, -low)
            while system and self.effort > 0:
                self.effort -= len(system)
                solved = _solve_an_equation(system)
                system = _eliminate_a_variable(system) if solved is None else solved
        except _Refuted:
            return True
        return False
