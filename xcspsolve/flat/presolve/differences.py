"""Tightens bounds along chains of x + gap ≤ y, in one pass over them in topological order.

Propagation reaches the same bounds, but it may move each of n variables a step at a time, n times. The variables on or
after a cycle have no such order, and are left to it.
"""

import cython
from cython.cimports.xcspsolve.engine.arena import Arena
from cython.cimports.xcspsolve.engine.bits import i64
from cython.cimports.xcspsolve.flat.model import FlatModel, item_at, numbers_at, scope_at

from xcspsolve.flat.items import Kind, Rule
from xcspsolve.flat.literal import GT, LE

INEQUALITY = cython.declare(cython.int, Kind.INEQUALITY)


def run(flat: FlatModel) -> None:
    arena: Arena = Arena(flat.budget)
    n: cython.int = flat.variables.size
    # The arcs that leave each variable are a linked list. Arcs count from 1.
    head, following = arena.ints(n), arena.ints(flat.items.size + 1)
    target, gap, entering = arena.ints(flat.items.size + 1), arena.longs(flat.items.size + 1), arena.ints(n)
    arcs: cython.int = 0
    for i in range(flat.items.size):
        item = item_at(flat, i)
        scope, numbers = scope_at(flat, item), numbers_at(flat, item)
        if item.kind == INEQUALITY and item.arity == 2 and item.head < 0 and numbers[1] == 1 and numbers[2] == -1:
            # It says x - y ≤ k, or with a false head, that y + k + 1 ≤ x.
            holds: cython.bint = not item.head_op & 1
            arcs += 1
            source = scope[not holds]
            target[arcs], gap[arcs] = scope[holds], -numbers[0] if holds else numbers[0] + 1
            following[arcs], head[source] = head[source], arcs
            entering[target[arcs]] += 1
    order = arena.ints(n)
    count: cython.int = 0
    for x in range(n):
        if head[x] and not entering[x]:
            order[count] = x
            count += 1
    flat.rule = Rule.PROPAGATED
    low = arena.longs(n)
    domains = flat.store.vars
    for x in range(n):
        low[x] = domains[x].min
    done: cython.int = 0
    while done < count and not flat.store.failed:
        x = order[done]
        done += 1
        if low[x] > domains[x].min:
            flat.add(Kind.CLAUSE, [x], [GT, low[x] - 1])
        arc = head[x]
        while arc:
            y = target[arc]
            low[y] = max(low[y], domains[x].min + gap[arc])
            entering[y] -= 1
            if not entering[y]:
                order[count] = y
                count += 1
            arc = following[arc]
    for k in range(done - 1, -1, -1):
        x = order[k]
        high: i64 = domains[x].max
        arc = head[x]
        while arc:
            high = min(high, domains[target[arc]].max - gap[arc])
            arc = following[arc]
        if high < domains[x].max:
            flat.add(Kind.CLAUSE, [x], [LE, high])
