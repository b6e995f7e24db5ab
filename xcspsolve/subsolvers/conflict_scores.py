"""The variable order behind `--var auto`: the last conflict's variable, or the best score over domain size.

Four scores are kept all the time, and take turns, a run each. Two are constraint weights (dom/wdeg, Boussemart,
Hemery, Lecoutre and Saïs, 2004), one weighs the variables that propagation picked on its way to a failure, and one
is the failure rate of a variable's decisions. Later failures count more. Last-conflict is that of Lecoutre, Saïs,
Tabary and Vidal (2006).
"""

from array import array

import cython
from cython.cimports.xcspsolve.engine.arena import p_Stack, push
from cython.cimports.xcspsolve.engine.bits import i64, next_random, u64
from cython.cimports.xcspsolve.engine.domain import p_Dom
from cython.cimports.xcspsolve.engine.queues.scheme import Scheme, p_Pick
from cython.cimports.xcspsolve.engine.store import p_Level, p_SavedDomain, set_int
from cython.cimports.xcspsolve.papers.search.order import VariableOrder
from cython.cimports.xcspsolve.subsolvers.tournament import Tournament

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
class ConflictScores(VariableOrder):
    scheme: Scheme
    scores: cython.p_double[4]
    tries: cython.p_double
    fails: cython.p_double
    candidates: cython.p_int
    count: cython.int
    last_conflict: p_Dom
    turn: cython.int
    increment: cython.double
    # The objective's variables, from the one that can change it most; and how many there are.
    by_span: cython.p_int
    priced: cython.int
    settled: cython.int  # how many of those are fixed
    tournament: Tournament
    stale: cython.bint
    changed: p_Stack

    def __init__(
        self, scheme: Scheme, seed: int, branch_on_auxiliaries: bool, spans: dict[int, int], most_scanned: int
    ) -> None:
        network = scheme.network
        VariableOrder.__init__(self, network, False)
        self.scheme = scheme
        store = network.store
        self.count = store.n if branch_on_auxiliaries else network.declared
        self.candidates = store.arena.int_array(range(store.n))
        self.increment = 1
        ranked = [x for x in sorted(spans, key=spans.__getitem__, reverse=True) if x < self.count]
        self.by_span = store.arena.int_array(ranked)
        self.priced = len(ranked)
        self.tournament = Tournament(store.arena, self.count) if self.count > most_scanned else None
        self.changed = store.arena.stack(4)
        self.stale = True
        self.tries = store.arena.doubles(store.n)
        self.fails = store.arena.doubles(store.n)
        random: u64 = seed
        for kind in range(4):
            score = self.scores[kind] = store.arena.doubles(store.n)
            if kind != RATE:
                for c in range(network.constraints):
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
        while self.greedy and self.settled < self.priced:
            if self.vars[self.by_span[self.settled]].size > 1:
                return self.vars[self.by_span[self.settled]]
            set_int(self.network.store, cython.address(self.settled), self.settled + 1)
        if self.tournament is not None:
            return self.select_incrementally()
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
    @cython.inline
    def key(self, x: cython.int) -> cython.double:
        return self.scores[self.turn][x] / self.vars[x].size if self.vars[x].size > 1 else -1

    @cython.cfunc
    def select_incrementally(self) -> p_Dom:
        tournament = self.tournament
        if self.stale or not self.network.store.level:
            for x in range(self.count):
                tournament.keys[x] = self.key(x)
            tournament.rebuild()
            self.network.store.budget.credit -= self.count
        else:
            self.undoing()
            for k in range(self.changed.size):
                x = cython.cast(cython.p_int, self.changed.items)[k]
                tournament.update(x, self.key(x))
        self.stale = False
        self.changed.size = 0
        best = tournament.winners[1]
        # Only the newest level was read, and the search may have made decisions without asking.
        while tournament.keys[best] != -1 and tournament.keys[best] != self.key(best):
            tournament.update(best, self.key(best))
            best = tournament.winners[1]
        return self.vars[best] if tournament.keys[best] != -1 else self.unfixed_auxiliary()

    @cython.cfunc
    @cython.inline
    def note(self, x: cython.int) -> cython.void:
        if self.tournament is not None and x < self.count and not self.stale:
            cython.cast(cython.p_int, push(self.network.store.arena, self.changed))[0] = x
            self.stale = self.changed.size > self.count

    @cython.cfunc
    def undoing(self) -> cython.void:
        store = self.network.store
        if self.tournament is not None:
            for k in range(cython.cast(p_Level, store.levels.items)[store.level - 1].domains, store.saved_domains.size):
                self.note(cython.cast(p_SavedDomain, store.saved_domains.items)[k].x.id)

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
                self.note(y.id)
                self.scores[UNIT][y.id] += self.increment
                self.scores[SHARED][y.id] += 2 * self.increment / (involved * y.size)

    @cython.cfunc
    def credit_picks(self) -> cython.void:
        picks = cython.cast(p_Pick, self.scheme.picks)
        total: i64 = 0
        length: i64 = min(self.scheme.length, 256)
        for k in range(length):
            total += picks[k].changes
        if not total:
            return
        for k in range(length):
            self.scores[PICKS][picks[k].x] += 2 * self.increment * picks[k].changes / total

    @cython.cfunc
    def age(self) -> cython.void:
        self.increment *= GROWTH
        if self.increment > 1e100:
            self.increment *= 1e-100
            self.stale = True
            for kind in range(RATE):
                for x in range(self.network.store.n):
                    self.scores[kind][x] = self.scores[kind][x] * 1e-100 + 1e-200

    @cython.cfunc
    def restarted(self, fruitful: cython.bint) -> cython.void:
        self.stale = True
        self.last_conflict = cython.NULL
        self.turn = (self.turn + (not fruitful)) % 4

    def state(self) -> tuple:
        """What another job needs to go on with this run: which score is in use, and what that score comes from."""
        size = 8 * self.network.store.n
        scores = cython.cast(cython.p_char, self.scores[self.turn])[:size]
        tries = cython.cast(cython.p_char, self.tries)[: size if self.turn == RATE else 0]
        return self.turn, self.increment, scores, tries

    def adopt(self, state: tuple) -> None:
        """Takes up the `state` of an order on the same network."""
        self.turn, increment = state[:2]
        scores, tries = array("d", state[2]), array("d", state[3])
        scale: cython.double = 1 if self.turn == RATE else self.increment / increment
        for x in range(len(scores)):
            self.scores[self.turn][x] = scale * scores[x]
        for x in range(len(tries)):
            self.tries[x], self.fails[x] = tries[x], scores[x] * (tries[x] + 1) - 0.5
        self.stale = True
