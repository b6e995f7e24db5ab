"""Builds one solution of a large schedule or packing, by putting each task or item in the first place where it fits.

Propagating a resource after each decision would move every task that is still to come, which takes quadratic time and
memory. So the propagators of the large resources sleep during this dive, and `resources.py` says what fits instead.
All other constraints propagate as usual. At the end the sleepers wake and check the whole, so a result is a solution.
It never goes back on a decision, and proves nothing when it fails.
"""

from array import array

import cython
from cython.cimports.xcspsolve.engine.bits import i64
from cython.cimports.xcspsolve.engine.domain import next_value, p_Dom
from cython.cimports.xcspsolve.engine.propagator import Propagator
from cython.cimports.xcspsolve.engine.queues.scheme import Scheme
from cython.cimports.xcspsolve.engine.store import Store, set_int
from cython.cimports.xcspsolve.runtime.budget import spend
from cython.cimports.xcspsolve.subsolvers.resources import Resource

# It gives up on a variable after so many values that propagation refutes.
TRIES = cython.declare(cython.int, 30)


@cython.final
@cython.cclass
class FirstFit:
    scheme: Scheme
    store: Store

    def __init__(self, scheme: Scheme) -> None:
        self.scheme, self.store = scheme, scheme.store

    def solve(self, resources: list, sleeping_items: set, rising: set) -> array | None:
        """From a propagated root, and back. Any other variable gets its least value, unless it is `rising`."""
        store = self.store
        sleepers = [p for p in self.scheme.network.propagators if cython.cast(Propagator, p).item in sleeping_items]
        store.push_level()
        self.put_to_sleep(sleepers, True)
        found = self.place_all(resources)
        if found:
            self.put_to_sleep(sleepers, False)
            found = self.scheme.propagate()
        for x in range(store.n):
            found = found and self.fix(store.vars[x], [], x in rising)
        assignment = array("q", store.assignment(store.n)) if found else None
        while store.level:
            store.pop_level()
        return assignment

    def put_to_sleep(self, propagators: list, asleep: cython.bint) -> None:
        p: Propagator
        for p in propagators:
            set_int(self.store, cython.address(p.entailed), asleep)
            if not asleep:
                for i in range(p.arity):
                    self.store.touch(p.vars[i])

    def place_all(self, resources: list) -> bool:
        """Fixed tasks come first, then those that must start earliest, which puts each after its predecessors."""
        store = self.store
        for resource in resources:
            for x in resource.sizes:
                if not self.fix(store.find(x), [], False):
                    return False
        uses: dict[int, list] = {}
        ranks: dict[int, tuple] = {}
        for resource in resources:
            # The two coordinates of a box are ranked as its first, and so stay together.
            step = resource.dimensions
            for position, x in enumerate(resource.placed):
                uses.setdefault(x, []).append((resource, position))
                leader = resource.placed[position - position % step]
                ranks.setdefault(x, (store.size(leader) > 1, store.bounds(leader)[1], -resource.bulk(position)))
        store.budget.credit -= 200 * len(uses)
        for x in sorted(uses, key=ranks.__getitem__):
            if not self.fix(store.find(x), uses[x], False):
                return False
            for resource, position in uses[x]:
                cython.cast(Resource, resource).place(position)
        return True

    @cython.cfunc
    @cython.exceptval(-1)
    def fix(self, x: p_Dom, uses: list, downwards: cython.bint) -> cython.bint:
        """Gives x the first value that fits all its resources, and that propagation does not refute."""
        store = self.store
        for _ in range(TRIES):
            if x.size == 1:
                return not store.budget.stopped
            value = x.max if downwards else self.first_fit(x, uses)
            if value > x.max or spend(store.budget, 10):
                return False
            store.push_level()
            store.assign(x, value)
            if self.scheme.propagate():
                return True
            store.pop_level()
            if downwards:
                store.set_max(x, value - 1)
            else:
                store.set_min(x, value + 1)
            if not self.scheme.propagate():
                return False
        return False

    @cython.cfunc
    @cython.exceptval(-1)
    def first_fit(self, x: p_Dom, uses: list) -> i64:
        value, before = x.min, x.min - 1
        while before < value <= x.max and not spend(self.store.budget, 1):
            before = value
            for resource, position in uses:
                if value <= x.max:
                    value = next_value(x, cython.cast(Resource, resource).first_fit(position, value) - 1)
        return value
