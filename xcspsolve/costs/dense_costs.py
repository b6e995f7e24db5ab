"""Whole-table arithmetic on dense cost tables, whose last variable changes fastest.

`offsets` relates a table to another: a tuple's cell in the other is the sum of offsets[position][value].
"""

from array import array
from collections.abc import Sequence
from typing import TypeAlias

import cython
from cython.cimports.xcspsolve.costs.cost_array import cells_of
from cython.cimports.xcspsolve.engine.bits import i64, p_i64
from cython.cimports.xcspsolve.engine.relation import Relation

Costs: TypeAlias = "array[int]"
Offsets: TypeAlias = Sequence[Sequence[int]]

ADD = cython.declare(cython.int, 0)
SUBTRACT = cython.declare(cython.int, 1)
MINIMISE = cython.declare(cython.int, 2)
_ZERO = array("q", [0])


def filled(cost: int, count: int) -> Costs:
    return (array("q", [cost]) if cost else _ZERO) * count


@cython.cfunc
@cython.exceptval(check=True)
def walk(table: object, offsets: object, other: object, operation: cython.int, k: i64) -> cython.void:
    columns: list = [array("q", column) for column in offsets or [[0]]]  # type: ignore[attr-defined]
    # One short last column would leave all the work to the outer loop.
    while len(columns) > 1 and len(columns[len(columns) - 1]) < 32 and len(table) > 4096:  # type: ignore[arg-type]
        inner, outer = columns.pop(), columns.pop()
        columns.append(array("q", [a + b for a in outer for b in inner]))
    last_column = columns.pop()
    state = array("q", [n for column in columns for n in (column.buffer_info()[0], len(column), 0)])
    wheels, last, mine, theirs = cells_of(state), cells_of(last_column), cells_of(table), cells_of(other)
    width: i64 = len(last_column)
    base: i64 = sum([column[0] for column in columns])
    count: cython.int = len(columns)
    position: cython.int = 0
    while position >= 0:
        row = theirs + base
        if operation == ADD:
            for a in range(width):
                mine[a] = min(mine[a] + row[last[a]], k)
        elif operation == SUBTRACT:
            for a in range(width):
                mine[a] = min(mine[a] - row[last[a]], k) if mine[a] < k else mine[a]
        else:
            for a in range(width):
                row[last[a]] = min(row[last[a]], mine[a])
        mine += width
        position = count - 1
        while position >= 0:
            wheel = wheels + 3 * position
            steps = cython.cast(p_i64, wheel[0])
            base -= steps[wheel[2]]
            wheel[2] = wheel[2] + 1 if wheel[2] + 1 < wheel[1] else 0
            base += steps[wheel[2]]
            if wheel[2]:
                break
            position -= 1


def add(table: Costs, offsets: Offsets, other: Costs, k: int) -> None:
    """table ⊕= other"""
    walk(table, offsets, other, ADD, k)


def add_alike(table: Costs, other: Costs, k: i64) -> None:
    """table ⊕= other, on the same scope"""
    mine, theirs = cells_of(table), cells_of(other)
    for t in range(len(table)):
        mine[t] = min(mine[t] + theirs[t], k)


def subtract(table: Costs, offsets: Offsets, other: Costs, k: int) -> None:
    """table ⊖= other"""
    walk(table, offsets, other, SUBTRACT, k)


def minima(table: Costs, offsets: Offsets, count: int, k: int) -> Costs:
    least = filled(k, count)
    walk(table, offsets, least, MINIMISE, k)
    return least


def least_of_runs(table: Costs, length: i64) -> Costs:
    """The minima over the last variable."""
    least = filled(0, len(table) // length)
    cells, results = cells_of(table), cells_of(least)
    for t in range(len(least)):
        results[t] = cells[t * length]
        for a in range(1, length):
            results[t] = min(results[t], cells[t * length + a])
    return least


def surplus(table: Costs, total: Costs, count: i64, k: i64) -> Costs:
    """By how much each cost is above an equal share of the total, rounded down. A forbidden total is in every share."""
    result = table[:]
    cells, totals = cells_of(result), cells_of(total)
    for t in range(len(result)):
        cells[t] -= k if totals[t] >= k else totals[t] // count
    return result


def largest_allowed(table: Costs, k: i64) -> int:
    cells = cells_of(table)
    most: i64 = 0
    for t in range(len(table)):
        most = max(most, cells[t] if cells[t] < k else 0)
    return most


def is_zero(table: Costs) -> bool:
    cells = cells_of(table)
    for t in range(len(table)):
        if cells[t]:
            return False
    return True


def rescaled(table: Costs, k: i64, factor: i64, new_k: i64) -> Costs:
    result = table[:]
    cells = cells_of(result)
    for t in range(len(result)):
        cells[t] = new_k if cells[t] >= k else min(cells[t] * factor, new_k)
    return result


def determined(table: Costs, count: i64, stride: i64, choices: i64, step: i64, k: i64) -> list[int] | None:
    """For each of `count` values of one variable, the only allowed value of the other. None if one has several."""
    cells = cells_of(table)
    images = []
    for a in range(count):
        image: i64 = -1
        for b in range(choices):
            if cells[a * stride + b * step] < k:
                if image >= 0:
                    return None
                image = b
        images.append(max(image, 0))
    return images


def penalise(table: Costs, relation: Relation, penalty: i64) -> None:
    """Charges the tuples that a relation forbids."""
    cells = cells_of(table)
    t = relation.store.arena.ints(relation.arity)
    for cell in range(len(table)):
        cells[cell] = 0 if relation.allows(t) else penalty
        i: cython.int = relation.arity - 1
        while i > 0 and t[i] == relation.doms[i].count - 1:
            t[i] = 0
            i -= 1
        t[i] += 1
