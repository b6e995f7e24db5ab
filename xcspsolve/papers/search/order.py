"""The papers' variable orders. Ties go to the first declared variable."""

import cython
from cython.cimports.xcspsolve.engine.bits import i64, p_i64
from cython.cimports.xcspsolve.engine.domain import p_Dom
from cython.cimports.xcspsolve.engine.network import Network


@cython.cclass
class VariableOrder:
    """An `explicit` order has the search assign every declared variable, even one with a single value left."""

    def __init__(self, network: Network, explicit: bool) -> None:
        self.network = network
        self.vars = network.store.vars
        self.explicit = explicit

    @cython.cfunc
    def select(self) -> p_Dom:
        """The variable to branch on, or NULL when none is left."""
        return cython.NULL

    @cython.cfunc
    def unfixed_auxiliary(self) -> p_Dom:
        for i in range(self.network.declared, self.network.store.n):
            if self.vars[i].size > 1:
                return self.vars[i]
        return cython.NULL

    @cython.cfunc
    def assigned(self, x: p_Dom) -> cython.void:
        """x has become a past variable."""

    @cython.cfunc
    def unassigned(self, x: p_Dom) -> cython.void:
        """x is a future variable again."""

    @cython.cfunc
    def propagated(self, x: p_Dom, positive: cython.bint, consistent: cython.bint) -> cython.void:
        """A decision on x has been propagated. After a failure, the network names the `conflict`."""

    @cython.cfunc
    def undoing(self) -> cython.void:
        """The current level is about to be popped."""

    @cython.cfunc
    def restarted(self, fruitful: cython.bint) -> cython.void:
        """The search is back at the root, from a run that found a solution if `fruitful`."""


@cython.final
@cython.cclass
class DomOverDegree(VariableOrder):
    """lex, dom, dom/deg, dom/ddeg and dom/wdeg.

    A constraint counts in ddeg and wdeg while it has at least two future variables.
    """

    lex: cython.bint
    dynamic: cython.bint
    weighted: cython.bint
    degree: p_i64
    future: cython.p_int  # by constraint: how many future variables, and the xor of their numbers
    future_xor: cython.p_int
    first_future: cython.int

    def __init__(self, network: Network, name: str) -> None:
        VariableOrder.__init__(self, network, True)
        self.lex = name == "lex"
        self.weighted = name == "dom/wdeg"
        self.dynamic = self.weighted or name == "dom/ddeg"
        arena = network.store.arena
        self.degree = arena.longs(network.store.n)
        self.future = arena.ints(network.constraints)
        self.future_xor = arena.ints(network.constraints)
        for c in range(network.constraints):
            self.future[c] = network.scope_start[c + 1] - network.scope_start[c]
            for k in range(network.scope_start[c], network.scope_start[c + 1]):
                self.future_xor[c] ^= network.scopes[k]
                self.degree[network.scopes[k]] += self.weight(c) if self.future[c] > 1 else 0
        if name == "dom":
            for x in range(network.declared):
                self.degree[x] = 1

    @cython.cfunc
    @cython.inline
    def weight(self, c: cython.int) -> i64:
        return self.network.weights[c] if self.weighted else 1

    @cython.cfunc
    def select(self) -> p_Dom:
        declared = self.network.declared
        while self.first_future < declared and self.vars[self.first_future].past:
            self.first_future += 1
        if self.first_future == declared:
            return self.unfixed_auxiliary()
        best = self.vars[self.first_future]
        if self.lex:
            return best
        best_size: cython.double = best.size
        best_degree: cython.double = self.degree[best.id]
        for i in range(self.first_future + 1, declared):
            x = self.vars[i]
            if not x.past and x.size * best_degree < best_size * self.degree[i]:
                best = x
                best_size = x.size
                best_degree = self.degree[i]
        self.network.store.budget.credit -= (declared - self.first_future) >> 3
        return best

    @cython.cfunc
    def assigned(self, x: p_Dom) -> cython.void:
        if self.dynamic:
            network = self.network
            for k in range(network.membership_start[x.id], network.membership_start[x.id + 1]):
                c = network.memberships[k]
                self.future[c] -= 1
                self.future_xor[c] ^= x.id
                if self.future[c] == 1:
                    self.degree[self.future_xor[c]] -= self.weight(c)

    @cython.cfunc
    def unassigned(self, x: p_Dom) -> cython.void:
        self.first_future = min(self.first_future, x.id)
        if self.dynamic:
            network = self.network
            degree: i64 = 0
            for k in range(network.membership_start[x.id], network.membership_start[x.id + 1]):
                c = network.memberships[k]
                if self.future[c] == 1:
                    self.degree[self.future_xor[c]] += self.weight(c)
                degree += self.weight(c) if self.future[c] else 0
                self.future[c] += 1
                self.future_xor[c] ^= x.id
            self.degree[x.id] = degree

    @cython.cfunc
    def propagated(self, x: p_Dom, positive: cython.bint, consistent: cython.bint) -> cython.void:
        network = self.network
        c = network.conflict
        if self.weighted and not consistent and c >= 0 and self.future[c] > 1:
            for k in range(network.scope_start[c], network.scope_start[c + 1]):
                self.degree[network.scopes[k]] += 1
