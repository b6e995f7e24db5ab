"""From a value wanted of a node, down a random path, to a decision and a value that bring it nearer.

A random move seldom touches a violated constraint. An aimed one starts at such a node, picks a child whose change would
help, works out the value that the child would need, and goes on down to a decision. It only proposes: the search still
judges the move.
"""

import cython
from cython.cimports.xcspsolve.engine.bits import HUGE, i64
from cython.cimports.xcspsolve.local_search.cell import (
    BUCKET,
    CLAMP,
    ELEMENT,
    GAP,
    INSIDE,
    LEX,
    LINEAR,
    LOOKUP,
    MAX,
    MIN,
    MUL,
    TALLY,
    VARIABLE,
    Target,
    below,
    nearest,
    operand,
    other_value,
    p_Cell,
    range_from,
)
from cython.cimports.xcspsolve.local_search.measures import blame
from cython.cimports.xcspsolve.local_search.state import State, changed


@cython.cfunc
def draw(state: State, count: i64) -> i64:
    return below(cython.address(state.seed), count)


@cython.cfunc
def anything(state: State, cell: p_Cell) -> Target:
    return Target(cell, other_value(cython.address(state.seed), cell))


@cython.cfunc
def can_help(cell: p_Cell, i: i64, target: i64) -> cython.bint:
    """For a sum the target is a change, and for a tally a key, which is to gain if `total` is 1."""
    child, positive = cell.children[i].cell, cell.children[i].coefficient > 0
    if cell.kind < LOOKUP:
        return child.value < child.high if positive == (target > 0) else child.value > child.low
    if child.low == child.high:
        return False
    if cell.kind == TALLY:
        return (
            child.value != target and child.low <= target <= child.high
            if positive == cell.total
            else child.value == target
        )
    if cell.kind == MIN:
        return child.value < target if target > cell.value else child.low < cell.value
    if cell.kind == MAX:
        return child.value > target if target < cell.value else child.high > cell.value
    return True


@cython.cfunc
def helper(state: State, cell: p_Cell, target: i64) -> i64:
    """The place of a random child that can help, or -1. One that the move has changed already is the last resort."""
    found: i64 = -1
    i: i64 = 0
    probes: i64 = min(cell.arity >> 1, 8)
    for turn in range(cell.arity + probes):
        i = draw(state, cell.arity) if turn <= probes else i + 1 if i + 1 < cell.arity else 0
        state.work += turn & 1
        if can_help(cell, i, target):
            if not changed(state, cell.children[i].cell):
                return i
            if cell.children[i].cell.kind != VARIABLE:
                found = i
    return found


@cython.cfunc
def through_sum(state: State, cell: p_Cell, target: i64) -> Target:
    total = cell.total
    change: i64 = target - total
    # Any other value leaves a single one, and a neighbour is no better than the rest.
    anywhere: cython.bint = cell.kind == INSIDE and cell.first == total == cell.last
    if cell.kind in (INSIDE, GAP):
        change = nearest(total, cell.first, cell.last) - total
        if cell.kind == GAP and change:
            change = cell.value - target if change > 0 else target - cell.value
        elif not change:
            # Either way out will do, unless one is so far that it stands for no bound.
            beyond: i64 = 1 if cell.kind == INSIDE else target
            up, down = cell.last + beyond - total, cell.first - beyond - total
            change = down if up > HUGE >> 8 or (-down < HUGE >> 8 and draw(state, 2)) else up
    i = helper(state, cell, change) if change else -1
    if i < 0:
        return Target(cython.NULL, 0)
    child, a = cell.children[i].cell, cell.children[i].coefficient
    rising: cython.bint = (a > 0) == (change > 0)
    room: i64 = child.high - child.value if rising else child.value - child.low
    step: i64 = 1
    if room > 1:
        exact: cython.bint = not anywhere and draw(state, 4)
        step = min(room, (abs(change) - 1) // abs(a) + 1) if exact else 1 + draw(state, room)
    return Target(child, child.value + step if rising else child.value - step)


@cython.cfunc
def through_choice(state: State, cell: p_Cell, key: p_Cell, stride: i64, target: i64) -> Target:
    """A value of the key under which a lookup or an element is near the target: the best of a random sample."""
    count: i64 = key.high - key.low + 1
    at: i64 = key.low + draw(state, count)
    found: i64 = at
    least: i64 = HUGE
    for turn in range(min(count, 2 << draw(state, 6))):
        place: i64 = cell.total + stride * (at - key.value)
        entry: i64 = cell.data[place] if cell.kind == LOOKUP else operand(cell, place)
        state.work += not turn & 3
        if at != key.value and abs(entry - target) < least:
            found, least = at, abs(entry - target)
            if not least:
                break
        at = at + 1 if at < key.high else key.low
    return Target(key, found)


@cython.cfunc
def one_down(state: State, cell: p_Cell, target: i64) -> Target:
    if cell.kind in (LINEAR, INSIDE, GAP, CLAMP):
        return through_sum(state, cell, target)
    if cell.kind >= LEX:
        return blame(cell, target, state.move, state.scratch, cython.address(state.seed), cython.address(state.work))
    if cell.kind == ELEMENT:
        position, chosen = cell.children[0].cell, cell.children[cell.total].cell
        stuck: cython.bint = chosen.value == nearest(target, chosen.low, chosen.high) or changed(state, chosen)
        if stuck or (not changed(state, position) and draw(state, 2)):
            return through_choice(state, cell, position, 1, target)
        return Target(chosen, target)
    if cell.kind == BUCKET:
        tally = cell.children[0].cell
        tally.total = target > cell.value
        i = helper(state, tally, cell.first)
        if i < 0:
            return Target(cython.NULL, 0)
        item = tally.children[i].cell
        return anything(state, item) if item.value == cell.first else Target(item, cell.first)
    i = helper(state, cell, target)
    if i < 0:
        return Target(cython.NULL, 0)
    child = cell.children[i].cell
    if cell.kind == LOOKUP:
        return through_choice(state, cell, child, cell.children[i].coefficient, target)
    if cell.kind in (MIN, MAX):
        return Target(child, target)
    if cell.kind == MUL and operand(cell, 1 - i) and cell.children[0].cell != cell.children[1].cell:
        value: i64 = target // operand(cell, 1 - i)
        if value == child.value:
            value += 1 if (target > cell.value) == (operand(cell, 1 - i) > 0) else -1
        return Target(child, value)
    return anything(state, child) if draw(state, 2) else Target(child, child.value + 2 * draw(state, 2) - 1)


@cython.cfunc
def aim(state: State, cell: p_Cell, target: i64) -> Target:
    """The value is in the decision's domain and not its present one. The cell is null if the path leads nowhere."""
    while cell:
        target = nearest(target, cell.low, cell.high)
        state.work += 2
        if target == cell.value:
            break
        if cell.kind == VARIABLE:
            at = range_from(cell, target)
            if target < cell.data[at]:
                target = cell.data[at] if target > cell.value else cell.data[at - 1]
            return Target(cell, target)
        aimed_at = one_down(state, cell, target)
        cell, target = aimed_at.cell, aimed_at.value
    return Target(cython.NULL, 0)
