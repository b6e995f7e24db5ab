"""Linear forms on the columns of a program, in exact integers."""

from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

import cython

# Coefficients by column.
Form: TypeAlias = dict[int, int]
# The column of the constant.
ONE = -1


@cython.cfunc
@cython.exceptval(-1, check=False)
def _add(total: dict, factor: Any, form: dict) -> cython.int:
    for column, a in form.items():
        earlier = total.get(column)
        total[column] = factor * a if earlier is None else earlier + factor * a
    return 0


def combined(parts: Iterable[tuple[int, Form]]) -> Form:
    total: dict = {}
    for factor, form in parts:
        _add(total, factor, form)
    return total


def summed(forms: Iterable[Form]) -> Form:
    total: dict = {}
    for form in forms:
        _add(total, 1, form)
    return total


def minus(first: dict, second: dict) -> Form:
    total = first.copy()
    _add(total, -1, second)
    return total


def product_of(first: dict, second: dict) -> float:
    """Their scalar product."""
    total: cython.double = 0
    for j, a in first.items():
        if (b := second.get(j)) is not None:
            total += cython.cast(cython.double, a) * cython.cast(cython.double, b)
    return total


def value_at(form: dict, point: list) -> float:
    """The point ends with a 1, for the constant."""
    total: cython.double = 0
    for j, a in form.items():
        total += cython.cast(cython.double, a) * cython.cast(cython.double, point[len(point) - 1 if j == ONE else j])
    return total


def nonzero(form: dict, but: Any = None) -> Form:
    return {j: a for j, a in form.items() if a and j != but}


def divided(form: dict, factor: Any) -> tuple:
    """Its terms over a factor of them all, in order of columns."""
    return tuple(sorted(form.items()) if factor == 1 else [(j, a // factor) for j, a in sorted(form.items())])


def renumbered(form: dict, numbers: dict) -> Form:
    return {numbers[j]: a for j, a in form.items()}


def extent(form: dict, columns: Sequence[Any]) -> tuple[int, int]:
    """Its least and its greatest value."""
    low: Any = form.get(ONE, 0)
    high = low
    for j, a in form.items():
        if j != ONE:
            column = columns[j]
            low += a * (column.low if a > 0 else column.high)
            high += a * (column.high if a > 0 else column.low)
    return low, high


def reach(form: dict, columns: Sequence[Any]) -> int:
    """No sum of some of its terms is larger than this. It has no constant."""
    size: Any = 0
    for j, a in form.items():
        column = columns[j]
        size += abs(a) * max(-column.low, column.high)
    return size


def is_on_literals(form: dict, columns: Sequence[Any]) -> bool:
    """Whether it only adds and subtracts 0/1 columns."""
    for j, a in form.items():
        if abs(a) != 1 or columns[j].low != 0 or columns[j].high != 1:
            return False
    return True
