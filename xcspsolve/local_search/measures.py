"""The nodes that stand for a whole constraint: how far each is from holding, and which child is to blame."""

import cython
from cython.cimports.xcspsolve.engine.arena import Arena
from cython.cimports.xcspsolve.engine.bits import HUGE, ONES, ctz, i64, p_i64, p_u64, set_bit, test_bit, u64, words_for
from cython.cimports.xcspsolve.local_search.cell import (
    AUTOMATON,
    CYCLES,
    LEX,
    OVERLOAD,
    TABLE,
    Target,
    below,
    operand,
    other_value,
    p_Cell,
)

from xcspsolve.local_search.graph import Unsuited
from xcspsolve.model.table import Table

MOST_TABLE_WORDS = 1 << 23


@cython.cfunc
@cython.exceptval(check=True)
def packed_table(arena: Arena, table: object) -> p_i64:
    """The count of rows, then where each column starts.

    A column has the count of its values, those in order, the rows that each matches, and the rows with a star.
    """
    assert isinstance(table, Table)
    arity: i64 = table.arity
    words: i64 = words_for(len(table))
    columns = [sorted(table.column(i)) for i in range(arity)]
    size: i64 = 1 + arity + sum([(len(values) + 1) * (words + 1) for values in columns])
    if size > MOST_TABLE_WORDS:
        raise Unsuited
    data = arena.longs(size)
    data[0] = len(table)
    at: i64 = 1 + arity
    for i in range(arity):
        count: i64 = len(columns[i])
        places = {value: j for j, value in enumerate(columns[i])}
        data[1 + i], data[at] = at, count
        rows = cython.cast(p_u64, data + at + 1 + count)
        row: i64 = 0
        for value in table.cells()[i::arity]:
            set_bit(rows + words * cython.cast(i64, places.get(value, count)), row)
            row += 1
        for j in range(count):
            data[at + 1 + j] = columns[i][j]
            for w in range(words):
                rows[j * words + w] |= rows[count * words + w]
        at += (count + 1) * (words + 1)
        arena.budget.credit -= 8 * row
        arena.budget.check()
    return data


@cython.cfunc
def matching_rows(cell: p_Cell, i: i64) -> p_u64:
    column, value = cell.data + cell.data[1 + i], operand(cell, i)
    low: i64 = 0
    high: i64 = column[0]
    while low < high:
        middle: i64 = (low + high) >> 1
        if column[1 + middle] < value:
            low = middle + 1
        else:
            high = middle
    if low < column[0] and column[1 + low] != value:
        low = column[0]
    return cython.cast(p_u64, column + 1 + column[0] + low * words_for(cell.data[0]))


@cython.cfunc
def nearest_row(cell: p_Cell, move: i64, start: u64, scratch: p_i64, work: p_i64) -> i64:
    """The distance, with the row in scratch[0]. Rows must agree with the children that this move has changed."""
    words = words_for(cell.data[0])
    columns = cython.cast(cython.pointer(p_u64), scratch + 1)
    for i in range(cell.arity):
        columns[i] = matching_rows(cell, i)
    best: i64 = 4
    turn: cython.int = start & 63
    w: i64 = (start >> 6) % words if start and words else 0
    for _ in range(words):
        w = w + 1 if w + 1 < words else 0
        exact: u64 = ONES if w < cell.data[0] >> 6 else ONES >> (64 - (cell.data[0] & 63))
        one = two = rest = exact
        for i in range(cell.arity):
            rows: u64 = columns[i][w]
            two, one, exact = (two & rows) | one, (one & rows) | exact, exact & rows
            if cell.children[i].cell.stamp == move and operand(cell, i) != cell.children[i].cell.before:
                rest &= rows
        work[0] += 1 + (cell.arity >> 2)
        found: i64 = 0 if exact else 1 if one & rest else 2 if two & rest else 3 if rest else 4
        if found < best:
            best = found
            rows = exact if exact else (one if found == 1 else two if found == 2 else rest) & rest
            scratch[0] = 64 * w + (turn + ctz(rows >> turn) if rows >> turn else ctz(rows))
            if exact:
                break
    return best


@cython.cfunc
def word_distance(cell: p_Cell, scratch: p_i64, work: p_i64) -> i64:
    """Follows the states within one change of the best so far. scratch[0] becomes the first place that needs one."""
    data, count = cell.data, cell.data[0]
    costs, later_costs = scratch + 1, scratch + 1 + count
    states, later_states, places = later_costs + count, later_costs + 2 * count, later_costs + 3 * count
    size: i64 = 1
    best: i64 = 0
    states[0] = costs[0] = 0
    scratch[0] = cell.arity - 1
    for i in range(cell.arity):
        value = operand(cell, i)
        later_size: i64 = 0
        least: i64 = best + 2
        for j in range(size):
            if costs[j] > best + 1:
                continue
            arc, end = data[1 + count + states[j]], data[2 + count + states[j]]
            work[0] += 1 + ((end - arc) >> 2)
            while arc < end:
                cost: i64 = costs[j] + (data[arc] != value)
                target = data[arc + 1]
                arc += 2
                at = places[target]
                if not (0 <= at < later_size and later_states[at] == target):
                    at = places[target] = later_size
                    later_states[at], later_costs[at] = target, cost
                    later_size += 1
                later_costs[at] = min(later_costs[at], cost)
                least = min(least, cost)
        if least and not best:
            scratch[0] = i
        if not later_size:
            return min(least, cell.high)
        best, size = least, later_size
        costs, later_costs, states, later_states = later_costs, costs, later_states, states
    least = best + 2
    for j in range(size):
        if data[1 + states[j]]:
            least = min(least, costs[j])
    return min(least, cell.high)


@cython.cfunc
def cycles(cell: p_Cell, walks: p_i64) -> i64:
    for i in range(cell.arity):
        walks[i] = -1
    count: i64 = 0
    for i in range(cell.arity):
        at: i64 = i
        while 0 <= at < cell.arity and walks[at] < 0:
            walks[at] = i
            at = operand(cell, at) - cell.first
        count += 0 <= at < cell.arity and walks[at] == i and operand(cell, at) - cell.first != at
    return count


@cython.cfunc
def overload(cell: p_Cell, seed: p_u64, scratch: p_i64, work: p_i64) -> i64:
    """With a seed, scratch[0] and scratch[1] become the ends of a random overloaded interval.

    `data` keeps the starts and ends in their last order, which makes the insertion sort quick.
    """
    n: i64 = cell.arity // 3
    events, times = cell.data, scratch + 2
    for i in range(2 * n):
        event = events[i]
        time: i64 = operand(cell, event) if event < n else operand(cell, event - n) + max(operand(cell, event), 0)
        j: i64 = i
        while j and times[j - 1] > time:
            times[j], events[j] = times[j - 1], events[j - 1]
            j -= 1
        times[j], events[j] = time, event
        work[0] += (i - j) >> 2
    excess: i64 = -max(operand(cell, 3 * n), 0)
    area: i64 = 0
    seen: i64 = 0
    for i in range(2 * n - 1):
        excess += operand(cell, 2 * n + events[i]) if events[i] < n else -operand(cell, n + events[i])
        if excess > 0 and times[i + 1] > times[i]:
            area += excess * (times[i + 1] - times[i])
            seen += 1
            if seed and not below(seed, seen):
                scratch[0], scratch[1] = times[i], times[i + 1]
    return area


@cython.cfunc
def first_difference(cell: p_Cell) -> i64:
    half: i64 = cell.arity >> 1
    i: i64 = 0
    while i < half and operand(cell, i) == operand(cell, half + i):
        i += 1
    return i


@cython.cfunc
def measure(cell: p_Cell, scratch: p_i64, work: p_i64) -> i64:
    if cell.kind == LEX:
        i = first_difference(cell)
        work[0] += i >> 2
        return 0 if 2 * i == cell.arity else -1 if operand(cell, i) < operand(cell, i + (cell.arity >> 1)) else 1
    work[0] += cell.arity >> (cell.kind == CYCLES)
    if cell.kind == TABLE:
        return min(nearest_row(cell, -1, 0, scratch, work), 3)
    if cell.kind == AUTOMATON:
        return word_distance(cell, scratch, work)
    return cycles(cell, scratch) if cell.kind == CYCLES else overload(cell, cython.NULL, scratch, work)


@cython.cfunc
def blame(cell: p_Cell, target: i64, move: i64, scratch: p_i64, seed: p_u64, work: p_i64) -> Target:
    """A child, and a value for it that may bring the cell nearer to the target."""
    i: i64 = below(seed, cell.arity)
    value: i64 = HUGE
    work[0] += cell.arity >> 1
    if cell.kind == LEX:
        half: i64 = cell.arity >> 1
        i = min(first_difference(cell), half - 1)
        i = (i if below(seed, 2) else below(seed, i + 1)) + half * below(seed, 2)
        value = operand(cell, (i + half) % cell.arity) + below(seed, 2) * (
            1 if (target > cell.value) == (i < half) else -1
        )
    elif cell.kind == TABLE and target < cell.value:
        if nearest_row(cell, move, below(seed, 1 << 31), scratch, work) < 4:
            for _ in range(cell.arity):
                i = (i + 1) % cell.arity
                if not test_bit(matching_rows(cell, i), scratch[0]):
                    break
            column = cell.data + cell.data[1 + i]
            work[0] += column[0] >> 2
            for j in range(column[0]):
                if test_bit(cython.cast(p_u64, column + 1 + column[0] + j * words_for(cell.data[0])), scratch[0]):
                    value = column[1 + j]
    elif cell.kind == AUTOMATON and target < cell.value and below(seed, 4):
        word_distance(cell, scratch, work)
        i = max(0, scratch[0] - below(seed, 1 + below(seed, 6)))
    elif cell.kind == OVERLOAD and target < cell.value and overload(cell, seed, scratch, work):
        n: i64 = cell.arity // 3
        for _ in range(n):
            i = (i + 1) % n
            if operand(cell, 2 * n + i) and operand(cell, i) <= scratch[0] < operand(cell, i) + operand(cell, n + i):
                break
        part: i64 = below(seed, 4)
        other: i64 = part * n + i if part < 3 else 3 * n
        if part and cell.children[other].cell.low < cell.children[other].cell.high:
            i, value = other, operand(cell, other) + (1 if part == 3 else -1)
        elif below(seed, 4):
            value = scratch[1] if below(seed, 2) else scratch[0] - operand(cell, n + i)
    child = cell.children[i].cell
    return Target(child, other_value(seed, child) if value == HUGE else value)
