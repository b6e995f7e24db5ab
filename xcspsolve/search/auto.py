"""The variable order behind `--var auto`."""

import cython
from cython.cimports.xcspsolve.consistency.scheme import Scheme, p_Pick
from cython.cimports.xcspsolve.network.bits import i64, next_random, u64
from cython.cimports.xcspsolve.network.domain import p_Dom
from cython.cimports.xcspsolve.network.store import set_int
from cython.cimports.xcspsolve.search.order import VariableOrder

# The scores. A failure credits the variables of the failed constraint equally (UNIT), or less for a larger
# scope and domain (SHARED), or the variables whose propagation led to it (PICKS). RATE is how often a decision fails.
UNIT = cython.declare(cython.int, 0)
SHARED = cython.declare(cython.int, 1)
PICKS = cython.declare(cython.int, 2)
RATE = cython.declare(cython.int, 3)
# Each failure counts this much more than the one before.
GROWTH = cython.declare(cython.double, 1.002)


@cython.final
@cython.cclass
class Auto(VariableOrder):
    """The last conflict's variable, or the best score over domain size. The scores take turns, one per restart."""

    scheme: Scheme
    scores: cython.p_double[4]
    tries: cython.p_double
    fails: cython.p_double
    candidates: cython.p_int
    count: cython.int
    last_conflict: p_Dom
    turn: cython.int
    increment: cython.double

    def __init__(self, scheme: Scheme, seed: int, branch_on_auxiliaries: bool) -> None:
        network = scheme.network
        VariableOrder.__init__(self, network, False)
        self.scheme = scheme
        store = network.store
        self.count = store.n if branch_on_auxiliaries else network.declared
        self.candidates = store.arena.int_array(range(store.n))
        self.increment = 1
        self.tries = store.arena.doubles(store.n)
        self.fails = store.arena.doubles(store.n)
        random: u64 = seed
        for kind in range(4):
            score = self.scores[kind] = store.arena.doubles(store.n)
            for c in range(network.constraints if kind != RATE else 0):
                for k in range(network.scope_start[c], network.scope_start[c + 1]):
                    score[network.scopes[k]] += network.weights[c] - 0.99
            for x in range(store.n):
                score[x] += 0.5 if kind == RATE else 0.01
                if seed:
                    score[x] *= 1 + next_random(cython.address(random)) / 4e10

    @cython.cfunc
    def select(self) -> p_Dom:
        if self.last_conflict and self.last_conflict.size > 1:
            return self.last_conflict
        weight = self.scores[self.turn]
        best: cython.int = -1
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
            score: cython.double = weight[i] / x.size
            if score > best_score or (score == best_score and i < best):
                best = i
                best_score = score
            k += 1
        set_int(self.network.store, cython.address(self.count), count)
        self.network.store.budget.credit -= count >> 3
        return self.vars[best] if best >= 0 else self.unfixed_auxiliary()

    @cython.cfunc
    def propagated(self, x: p_Dom, positive: cython.bint, consistent: cython.bint) -> cython.void:
        if positive:
            self.tries[x.id] += 1
            self.fails[x.id] += not consistent
            self.scores[RATE][x.id] = (self.fails[x.id] + 0.5) / (self.tries[x.id] + 1)
            if consistent and x == self.last_conflict:
                self.last_conflict = cython.NULL
            elif not consistent and not self.last_conflict:
                self.last_conflict = x
        if not consistent:
            self.credit_conflict()
            self.credit_picks()
            self.age()

    @cython.cfunc
    def credit_conflict(self) -> cython.void:
        network = self.network
        c = network.conflict
        if c < 0:
            return
        involved: cython.int = 0
        for k in range(network.scope_start[c], network.scope_start[c + 1]):
            y = self.vars[network.scopes[k]]
            involved += y.size > 1 or y.saved == network.store.epoch
        for k in range(network.scope_start[c], network.scope_start[c + 1]):
            y = self.vars[network.scopes[k]]
            if y.size > 1 or y.saved == network.store.epoch:
                self.scores[UNIT][y.id] += self.increment
                self.scores[SHARED][y.id] += 2 * self.increment / (involved * y.size)

    @cython.cfunc
    def credit_picks(self) -> cython.void:
        picks = cython.cast(p_Pick, self.scheme.picks)
        total: i64 = 0
        length: i64 = min(self.scheme.length, 256)
        for k in range(length):
            total += picks[k].changes
        for k in range(length if total else 0):
            self.scores[PICKS][picks[k].x] += 2 * self.increment * picks[k].changes / total

    @cython.cfunc
    def age(self) -> cython.void:
        self.increment *= GROWTH
        if self.increment > 1e100:
            self.increment *= 1e-100
            for kind in range(RATE):
                for x in range(self.network.store.n):
                    self.scores[kind][x] = self.scores[kind][x] * 1e-100 + 1e-200

    @cython.cfunc
    def restarted(self) -> cython.void:
        self.last_conflict = cython.NULL
        self.turn = (self.turn + 1) % 4
