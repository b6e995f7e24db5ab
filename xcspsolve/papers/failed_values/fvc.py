"""The failed values of the current branch, their conflict sets χ, and FVC (Definitions 1 to 4 of their paper).

A value has failed when the search has refuted it with no solution found below it. A solution that is compatible with it
would still be one with that value put in, so every solution further down the branch conflicts with it somewhere. Its
conflict set is the values that could do so. FVC fails when such a set is empty, and prunes when all of it lies on one
variable.
"""

import cython
from cython.cimports.libc.string import memset
from cython.cimports.xcspsolve.engine.arena import p_Stack, push
from cython.cimports.xcspsolve.engine.bits import i64, set_bit
from cython.cimports.xcspsolve.engine.domain import contains, index_of, next_index, p_Dom
from cython.cimports.xcspsolve.engine.store import set_int
from cython.cimports.xcspsolve.papers.failed_values.compatibility import Compatibility, after, p_Link
from cython.cimports.xcspsolve.papers.failed_values.fvc import first_conflict, is_valid
from cython.cimports.xcspsolve.runtime.budget import spend

# The search for a constraint's conflicts gives up on a product of domains this many times the limit on χ.
TUPLES_PER_CONFLICT = cython.declare(cython.double, 256)


@cython.cclass
class FailedValues:
    """FVC: the fixed variables, alone or with one more value, may not cover a failed value and leave it unsatisfied.

    Backtracking forgets a failed value. The stronger consistencies override `filter`.
    """

    def __init__(self, compatibility: Compatibility, declared: int, limit: int, conflict_limit: int) -> None:
        self.compatibility = compatibility
        self.store = compatibility.store
        self.declared = declared
        self.limit = min(limit, sum([self.store.vars[x].count for x in range(self.declared)]))
        self.conflict_limit = min(conflict_limit, 1 << 24)
        self.count = self.conflicts = self.recorded = self.removed = self.cuts = 0
        self.chi = cython.cast(cython.pointer[p_Stack], self.store.arena.longs(self.limit))
        for f in range(self.limit):
            self.chi[f] = self.store.arena.stack(4)
        self.mask = self.store.arena.words(max([self.store.vars[x].words for x in range(self.store.n)], default=0))

    def declare(self, values: list[tuple[int, int]]) -> list[tuple[int, int]]:
        """Takes values out of the network as failed ones. Returns those that were recorded."""
        kept = []
        for x, value in values:
            before = self.count
            if self.store.find(x).words and contains(self.store.find(x), value):
                self.record(self.store.find(x), index_of(self.store.find(x), value))
            kept += [(x, value)] * (self.count - before)
        for x, value in values:
            self.store.remove(self.store.find(x), value)
        return kept

    @cython.cfunc
    def record(self, w: p_Dom, p: cython.int) -> cython.void:
        """Builds χ(w, p), unless a limit is passed or a constraint on w cannot be enumerated."""
        compatibility = self.compatibility
        if self.count == self.limit or not compatibility.enumerable[w.id]:
            return
        chi = self.chi[self.count]
        chi.size = self.conflicts = 0
        compatibility.value[w.id] = p
        k: cython.int = compatibility.start[w.id]
        while k < compatibility.start[w.id + 1] and self.add_conflicts(chi, compatibility.links + k, w.id):
            k += 1
        compatibility.value[w.id] = -1
        cython.cast(cython.p_int, push(self.store.arena, chi))[0] = 0
        if k == compatibility.start[w.id + 1] and not self.store.budget.stopped:
            self.recorded += 1
            set_int(self.store, cython.address(self.count), self.count + 1)

    @cython.cfunc
    def add_conflicts(self, chi: p_Stack, link: p_Link, w: cython.int) -> cython.bint:
        store, value = self.store, self.compatibility.value
        tuples: cython.double = 1
        for i in range(link.arity):
            if link.scope[i] != w:
                value[link.scope[i]] = store.vars[link.scope[i]].first
                tuples *= store.vars[link.scope[i]].size
        complete: cython.bint = False
        while not complete and tuples <= TUPLES_PER_CONFLICT * self.conflict_limit and not spend(store.budget, 2):
            if not self.compatibility.allows(link):
                self.conflicts += 1
                if self.conflicts > self.conflict_limit:
                    break
                cython.cast(cython.p_int, push(store.arena, chi))[0] = link.arity - 1
                for i in range(link.arity):
                    if link.scope[i] != w:
                        cython.cast(cython.p_int, push(store.arena, chi))[0] = link.scope[i]
                        cython.cast(cython.p_int, push(store.arena, chi))[0] = value[link.scope[i]]
            complete = True
            for i in range(link.arity - 1, -1, -1):
                y = link.scope[i]
                if y != w:
                    value[y] = next_index(store.vars[y], value[y])
                    if value[y] >= 0:
                        complete = False
                        break
                    value[y] = store.vars[y].first
        for i in range(link.arity):
            if link.scope[i] != w:
                value[link.scope[i]] = -1
        return complete

    @cython.ccall
    def enforce(self) -> cython.bint:
        """Computes the closure. What it removes is left in the queue. False on a dead end."""
        removed: i64 = -1
        while self.count and removed != self.removed and not self.store.failed and not self.store.budget.stopped:
            removed = self.removed
            self.filter()
        self.cuts += self.store.failed
        return not self.store.failed

    @cython.cfunc
    def remove(self, x: p_Dom, a: cython.int) -> cython.void:
        """Once the budget has stopped the run, a search that found no support proves nothing."""
        if not self.store.budget.stopped:
            self.removed += x.size > 1
            self.store.remove_index(x, a)

    @cython.cfunc
    def filter(self) -> cython.void:
        store = self.store
        for f in range(self.count):
            only: p_Dom = cython.NULL
            conflict = first_conflict(self, f)
            while conflict[0]:
                store.budget.credit -= 1
                if is_valid(store, conflict):
                    unfixed: cython.int = 0
                    for k in range(conflict[0]):
                        x = store.vars[conflict[1 + 2 * k]]
                        if x.size == 1:
                            continue
                        if not only:
                            only = x
                            memset(self.mask, 0, 8 * x.words)
                        unfixed += 1 if x == only else 2
                        if x == only:
                            set_bit(self.mask, conflict[2 + 2 * k])
                    if unfixed != 1:
                        break
                conflict = after(conflict)
            if conflict[0]:
                continue
            if not only:
                store.fail()
                return
            size = only.size
            store.keep(only, self.mask)
            self.removed += size - only.size
