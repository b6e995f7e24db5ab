"""Keeps the domains of a cost network equal to those of an ordinary one, which holds its global constraints."""

from collections.abc import Callable, Mapping, Sequence

import cython
from cython.cimports.xcspsolve.costs.channel import Twin, p_Twin
from cython.cimports.xcspsolve.costs.soft import SoftNetwork
from cython.cimports.xcspsolve.engine.domain import contains
from cython.cimports.xcspsolve.engine.queues.scheme import Scheme
from cython.cimports.xcspsolve.engine.store import set_long


@cython.final
@cython.cclass
class Channel:
    """The two share a store, and number their variables alike. `values` has those of each variable that they share."""

    def __init__(
        self, net: SoftNetwork, scheme: Scheme, values: Mapping[int, Sequence[int]], allows: Callable[[list], bool]
    ) -> None:
        self.net, self.scheme, self.allows = net, scheme, allows
        self.count = len(values)
        self.twins = cython.cast(p_Twin, net.store.arena.allocate(self.count, cython.sizeof(Twin)))
        twin = self.twins
        x: cython.int
        for x in values:
            twin.x, twin.domain = net.vars + x, net.store.find(x)
            twin.values = net.store.arena.long_array(values[x])
            twin.soft_size, twin.hard_size = twin.x.count, -1
            twin.x.conflicts = 1
            twin += 1

    @cython.cfunc
    def exchange(self) -> cython.bint:
        """True if the cost network has lost a value, or failed."""
        net, store = self.net, self.net.store
        changed: cython.bint = False
        store.budget.credit -= self.count >> 1
        for j in range(self.count):
            twin, x = self.twins + j, self.twins[j].x
            if x.size == 1:
                store.assign(twin.domain, twin.values[x.values[0]])
            else:
                for i in range(x.size, twin.soft_size):
                    store.remove(twin.domain, twin.values[x.values[i]])
        if not self.scheme.propagate():
            self.blame()
            return True
        for j in range(self.count):
            twin, x = self.twins + j, self.twins[j].x
            if twin.domain.size != twin.hard_size:
                for i in range(x.size - 1, -1, -1):
                    if not contains(twin.domain, twin.values[x.values[i]]):
                        net.remove(x, x.values[i])
                        changed = True
                net.settle(x)
                set_long(store, cython.address(twin.hard_size), twin.domain.size)
            set_long(store, cython.address(twin.soft_size), x.size)
        return changed

    @cython.cfunc
    def blame(self) -> cython.void:
        network, c = self.scheme.network, self.scheme.network.conflict
        self.net.failed, self.net.blame = True, cython.NULL
        if c >= 0:
            for k in range(network.scope_start[c], network.scope_start[c + 1]):
                if network.scopes[k] < self.net.n and self.net.vars[network.scopes[k]].conflicts:
                    self.net.vars[network.scopes[k]].conflicts += 1

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def accepts(self) -> cython.bint:
        """Once the shared variables are fixed. Propagation has decided, unless it left one of its own open."""
        store = self.net.store
        for x in range(store.n):
            if store.vars[x].size > 1:
                return self.allows(store.assignment(self.net.n))
        return True
