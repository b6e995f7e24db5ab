"""Removes a value when another of the same variable is always as good. Some best solution is kept.

A variable may fall if every inequality and clause on it, and the objective, only gain by that; and likewise rise. If
it has no other item, it is fixed at that bound, which is dual fixing. If its other items are binary relations, value w
dominates v when w lies in a direction that it may move in, and each neighbour either

- has with w all the supports that it has with v (neighbourhood substitutability: Freuder, 1991), or
- has no other binary relation, may fall, and has a support with w that is no greater than any with v; or the mirror.

Any solution with v then becomes one with w that is no worse. Values go one at a time, on the domains that are left.
"""

import cython
from cython.cimports.xcspsolve.engine.arena import Arena
from cython.cimports.xcspsolve.engine.literal import EQ, GT, LE
from cython.cimports.xcspsolve.flat.model import ALWAYS, NEVER, FlatModel, item_at, numbers_at, scope_at

from xcspsolve.flat.goal import cost_terms
from xcspsolve.flat.items import Kind, Rule
from xcspsolve.model.domain import Domain

# The locks of a variable: some item may fail if it rises, or if it falls.
UP = cython.declare(cython.int, 1)
DOWN = cython.declare(cython.int, 2)
BOTH = cython.declare(cython.int, 3)
BINARY = cython.declare(cython.int, Kind.BINARY)
CLAUSE = cython.declare(cython.int, Kind.CLAUSE)
EQUATION = cython.declare(cython.int, Kind.EQUATION)
INEQUALITY = cython.declare(cython.int, Kind.INEQUALITY)
# A variable with more binary relations is left alone, and so are the rest after this many comparisons of values.
NEIGHBOURS = cython.declare(cython.int, 12)
EFFORT = 300_000


def _following_equation(flat: FlatModel) -> int:
    """The item by which the objective follows a sum, if that is its only one and it has room for any gain; or -1."""
    z, store = flat.goal.variable, flat.store
    found: cython.int = -1
    for i in flat.numbers_of(*Kind, on=z):
        if not flat.is_in_domain(i):
            if found >= 0 or item_at(flat, i).kind != EQUATION or item_at(flat, i).replaced_by >= 0:
                return -1
            found = i
    terms, constant = cost_terms(flat)
    low, high = store.bounds(z)
    least = constant + sum([a * store.bounds(x)[a < 0] for x, a in terms.items()])
    has_room = store.size(z) == high - low + 1 and (low if flat.goal.minimise else -high) <= least
    return found if has_room and z not in terms else -1


@cython.cfunc
def lock(flat: FlatModel, i: cython.int, locks: cython.p_int) -> cython.void:
    item = item_at(flat, i)
    scope, numbers = scope_at(flat, item), numbers_at(flat, item)
    if item.head >= 0:
        locks[item.head] = BOTH
    for k in range(item.arity):
        x = flat.store.vars[scope[k]]
        if item.kind == INEQUALITY and item.head < 0:
            locks[x.id] |= UP if (numbers[k + 1] > 0) != (item.head_op == NEVER) else DOWN
        elif item.kind == CLAUSE and item.head < 0 and item.head_op == ALWAYS:
            op, value = numbers[2 * k], numbers[2 * k + 1]
            if op == LE or op == GT:
                locks[x.id] |= UP if op == LE else DOWN
            elif value == x.min or value == x.max:
                locks[x.id] |= UP if (op == EQ) == (value == x.min) else DOWN
            else:
                locks[x.id] = BOTH
        else:
            locks[x.id] = BOTH


def _undominated(flat: FlatModel, x: int, locks: int, arcs: list) -> tuple[list[int], int]:
    """The values to keep, and the comparisons made. An arc is a bitmap from x, the neighbour, and its locks."""
    supports = [bitmap.supports(flat.store, x, y) for bitmap, y, _ in arcs]
    # For each value: numbers, of which less is better, and sets of supports, of which more is better.
    profiles = []
    for v in flat.store.domain(x):
        numbers, sets = [v * (locks & UP > 0), -v * (locks & DOWN > 0)], []
        for by_value, (_, _, neighbour_locks) in zip(supports, arcs):
            row = by_value[v]
            if not row:
                break
            if neighbour_locks == BOTH:
                sets.append(row)
            elif neighbour_locks:
                numbers.append((row & -row).bit_length() if neighbour_locks == UP else -row.bit_length())
        else:
            profiles.append((numbers, -sum([row.bit_count() for row in sets]), sets, v))
    kept: list[tuple] = []
    comparisons = len(arcs) * flat.store.size(x)
    # In this order, a value comes after any that dominates it.
    for profile in sorted(profiles):
        for other in kept:
            comparisons += 1
            if is_no_worse(other, profile):
                break
        else:
            kept.append(profile)
    return [profile[3] for profile in kept], comparisons


@cython.cfunc
@cython.exceptval(check=True)
def is_no_worse(first: tuple, second: tuple) -> cython.bint:
    for a, b in zip(first[0], second[0]):
        if a > b:
            return False
    for a, b in zip(first[2], second[2]):
        if b & ~a:
            return False
    return True


def run(flat: FlatModel) -> None:
    arena: Arena = Arena(flat.budget)
    x: cython.int
    locks, degrees = arena.ints(flat.variables.size), arena.ints(flat.variables.size)
    following: cython.int = _following_equation(flat) if flat.goal else -1
    if flat.goal:
        locks[flat.goal.variable] = BOTH if following >= 0 else UP if flat.goal.minimise else DOWN
    if following >= 0:
        for term, a in cost_terms(flat)[0].items():
            locks[term] |= UP if a > 0 else DOWN
    for i in range(flat.items.size):
        item = item_at(flat, i)
        if item.replaced_by >= 0 or i == following or flat.is_in_domain(i):
            continue
        if item.kind == BINARY:
            degrees[scope_at(flat, item)[0]] += 1
            degrees[scope_at(flat, item)[1]] += 1
        else:
            lock(flat, i, locks)
    # The objective's variable changes with the terms of its sum, so nothing else may depend on it.
    if following >= 0 and flat.is_a_head(flat.goal.variable):
        return
    # Only a variable that has a neighbour which can follow it is worth the comparisons.
    wanted = arena.ints(flat.variables.size)
    arcs: dict = {}
    for collecting in range(2):
        for i in range(flat.items.size):
            item = item_at(flat, i)
            if item.kind != BINARY or item.replaced_by >= 0:
                continue
            for side in range(2):
                x, y = scope_at(flat, item)[side], scope_at(flat, item)[1 - side]
                neighbour_locks: cython.int = locks[y] if degrees[y] == 1 else BOTH
                if x < flat.declared and locks[x] != BOTH and degrees[x] <= NEIGHBOURS and neighbour_locks != BOTH:
                    wanted[x] = True
                if collecting and wanted[x]:
                    bitmap = flat.data[item.data]
                    arcs.setdefault(x, []).append((bitmap.transposed() if side else bitmap, y, neighbour_locks))
    flat.rule = Rule.DOMINANCE
    for k in range(flat.declared):
        if not degrees[k] and locks[k] != BOTH and flat.store.vars[k].size > 1:
            low, high = flat.store.bounds(k)
            flat.add(Kind.CLAUSE, [k], [GT, high - 1] if locks[k] == DOWN else [LE, low])
    effort = EFFORT
    for x, own in arcs.items():
        if effort < flat.store.size(x) ** 2 // 8 or flat.store.failed:
            continue
        kept, comparisons = _undominated(flat, x, locks[x], own)
        effort -= comparisons + 100
        if len(kept) < flat.store.size(x):
            flat.add(Kind.MEMBER, [x], (), Domain.of(kept))
