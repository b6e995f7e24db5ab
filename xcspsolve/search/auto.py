"""The variable order behind `--var auto`."""

import cython
from cython.cimports.xcspsolve.network.domain import p_Dom
from cython.cimports.xcspsolve.network.network import Network
from cython.cimports.xcspsolve.network.store import set_int
from cython.cimports.xcspsolve.search.order import VariableOrder


@cython.final
@cython.cclass
class Auto(VariableOrder):
    """Conflict weights on variables, over domain size, after the variable of the last conflict."""

    weight: cython.p_double
    candidates: cython.p_int
    count: cython.int
    last_conflict: p_Dom

    def __init__(self, network: Network, seed: int, branch_on_auxiliaries: bool) -> None:
        VariableOrder.__init__(self, network, False)
        store = network.store
        self.weight = store.arena.doubles(store.n)
        self.count = store.n if branch_on_auxiliaries else network.declared
        self.candidates = store.arena.int_array(range(store.n))
        for c in range(network.constraints):
            for k in range(network.scope_start[c], network.scope_start[c + 1]):
                self.weight[network.scopes[k]] += network.weights[c]

    @cython.cfunc
    def select(self) -> p_Dom:
        if self.last_conflict and self.last_conflict.size > 1:
            return self.last_conflict
        best: p_Dom = cython.NULL
        best_score: cython.double = -1
        count = self.count
        k: cython.int = 0
        while k < count:
            i = self.candidates[k]
            x = self.vars[i]
            if x.size == 1:
                count -= 1
                self.candidates[k] = self.candidates[count]
                self.candidates[count] = i
                continue
            score: cython.double = self.weight[i] / x.size
            if score > best_score:
                best = x
                best_score = score
            k += 1
        set_int(self.network.store, cython.address(self.count), count)
        self.network.store.budget.credit -= count >> 3
        return best if best else self.unfixed_auxiliary()

    @cython.cfunc
    def propagated(self, x: p_Dom, positive: cython.bint, consistent: cython.bint) -> cython.void:
        network = self.network
        if positive and consistent and x == self.last_conflict:
            self.last_conflict = cython.NULL
        if consistent:
            return
        if positive and not self.last_conflict:
            self.last_conflict = x
        c = network.conflict
        if c >= 0:
            for k in range(network.scope_start[c], network.scope_start[c + 1]):
                self.weight[network.scopes[k]] += 1

    @cython.cfunc
    def restarted(self) -> cython.void:
        self.last_conflict = cython.NULL
