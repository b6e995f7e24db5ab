"""Quick tests that spare most calls of the commonest small propagators: differences and equalities, reified or not.

A variable can be in hundreds of these, and most of its changes tell them nothing. Calling each one to find that out
means waiting for its memory. So what the test needs is copied into one flat array of guards for each variable, and a
propagator runs only when its guard says that it has something to infer. The fixed point is the same.
"""

from array import array

import cython
from cython.cimports.xcspsolve.engine.arena import extend
from cython.cimports.xcspsolve.engine.bits import ONES, bit, i64, u64
from cython.cimports.xcspsolve.engine.domain import Dom, p_Dom, value_at
from cython.cimports.xcspsolve.engine.literal import EQ, LE
from cython.cimports.xcspsolve.engine.propagator import AT_ONCE, Propagator
from cython.cimports.xcspsolve.engine.queues.guards import CHANGES, FALLS, LISTS, RISES, Guard, p_Guard
from cython.cimports.xcspsolve.engine.store import Store


@cython.cfunc
def mask_of(x: p_Dom, op: cython.int, v: i64) -> u64:
    mask: u64 = 0
    for a in range(x.count):
        if value_at(x, a) <= v if op >= LE else value_at(x, a) == v:
            mask |= bit(a)
    return mask if op == EQ or op == LE else ~mask


@cython.final
@cython.cclass
class Guards:
    def __init__(self, store: Store) -> None:
        self.store, self.start = store, store.arena.ints(LISTS * store.n + 2)
        self.always = cython.cast(p_Dom, store.arena.allocate(1, cython.sizeof(Dom)))
        self.always.word = self.always.size = 1

    def take_over(self, propagators: list) -> set:
        """Returns those that now have guards on their first two variables. Called at most once."""
        store, guarded, lists = self.store, set(), array("i")
        made = store.arena.stack(cython.sizeof(Guard))
        p: Propagator
        first: cython.int
        for p in propagators:
            relations = p.guarded_relations() if p.priority == AT_ONCE and p.arity <= 3 else ()
            if not relations or (p.arity == 3 and p.vars[2].words != 1):
                continue
            guarded.add(p)
            for is_equality, first, gap, op, value, span in relations:
                x, y = p.vars[first], p.vars[1 - first]
                pair = cython.cast(p_Guard, extend(store.arena, made, 2))
                pair.head, pair.mask = self.always, ONES
                if p.arity == 3:
                    pair.head, pair.mask = p.vars[2], mask_of(p.vars[2], op, value)
                pair.other, pair.gap, pair.span = y, gap, span
                pair.propagator = cython.cast(cython.p_void, p)
                pair[1] = pair[0]
                pair[1].other = x
                if is_equality:
                    pair.gap += x.base - y.base
                    pair[1].gap = -pair.gap
                lists.append(LISTS * x.id + (CHANGES if is_equality else RISES))
                lists.append(LISTS * y.id + (CHANGES if is_equality else FALLS))
        self.guards = cython.cast(p_Guard, store.arena.allocate(made.size, cython.sizeof(Guard)))
        number: cython.int
        for number in lists:
            self.start[number + 2] += 1
        for k in range(LISTS * store.n):
            self.start[k + 2] += self.start[k + 1]
        for k in range(made.size):
            number = lists[k]
            self.guards[self.start[number + 1]] = cython.cast(p_Guard, made.items)[k]
            self.start[number + 1] += 1
        return guarded
