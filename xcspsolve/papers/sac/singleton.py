"""Singleton arc consistency: what its algorithms share, and SAC-1.

A value is singleton arc consistent if enforcing arc consistency after assigning it empties no domain. One that is not
is in no solution, and is removed. That may take the support of values that were checked before, so checks go on until a
fixed point, which is the same for every algorithm (section 3 of the greedy-SAC paper).
"""

import cython
from cython.cimports.xcspsolve.engine.bits import i64, p_u64
from cython.cimports.xcspsolve.engine.domain import next_index, p_Dom, pp_Dom
from cython.cimports.xcspsolve.engine.queues.scheme import Scheme
from cython.cimports.xcspsolve.engine.store import Store, set_int


@cython.cclass
class Sac:
    """Tests the values of the declared, enumerated variables of an arc consistent network."""

    def __init__(self, scheme: Scheme) -> None:
        self.scheme = scheme
        self.store = scheme.store
        tested = [x for x in range(scheme.network.declared) if self.store.vars[x].words]
        self.n = len(tested)
        self.vars = cython.cast(pp_Dom, self.store.arena.allocate(self.n, cython.sizeof(p_Dom)))
        self.first_value = self.store.arena.longs(self.n + 1)
        for i in range(self.n):
            self.vars[i] = self.store.find(tested[i])
            self.first_value[i + 1] = self.first_value[i] + self.vars[i].count
        self.scks = self.branches = self.branch_values = 0
        self.solutions: dict[tuple[int, ...], None] = {}
        self.stop_at_solution = False

    def bytes_needed(self) -> int:
        """What `enforce` will allocate at its start, beyond a few words per value."""
        return 0

    def enforce(self) -> bool:
        """False after a wipe-out, or when the budget stops the run."""
        raise NotImplementedError

    @cython.cfunc
    def assign(self, x: p_Dom, a: cython.int) -> cython.bint:
        """One singleton check: AC(P|x=a), on a new level that the caller pops."""
        self.scks += 1
        self.store.push_level()
        self.store.keep_indexes(x, a, a)
        self.mark_past(x)
        self.store.touch(x)
        return self.scheme.propagate()

    @cython.cfunc
    def mark_past(self, x: p_Dom) -> cython.void:
        """The variable of a check is not itself revised, until its level is popped."""
        set_int(self.store, cython.cast(cython.p_int, cython.address(x.past)), True)

    @cython.cfunc
    def eliminate(self, x: p_Dom, a: cython.int) -> cython.bint:
        """Removes a value that failed its check, and restores AC."""
        if self.store.budget.stopped:
            return False
        self.store.remove_index(x, a)
        return self.scheme.propagate()


@cython.final
@cython.cclass
class Sac1(Sac):
    """Checks every value in declared order, and starts again until a whole pass removes nothing."""

    def enforce(self) -> bool:
        changed: cython.bint = True
        while changed:
            changed = False
            for i in range(self.n):
                x = self.vars[i]
                a: cython.int = x.first
                while a >= 0:
                    consistent = self.assign(x, a)
                    self.store.pop_level()
                    if not consistent:
                        changed = True
                        if not self.eliminate(x, a):
                            return False
                    a = next_index(x, a)
        return True


@cython.final
@cython.cclass
class Snapshots:
    """Saves the domains of a subproblem in `words` words, and later resumes from them."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self.start = store.arena.longs(store.n + 1)
        for x in range(store.n):
            self.start[x + 1] = self.start[x] + (store.vars[x].words or 2)
        self.words = self.start[store.n]
        self.changed = cython.cast(pp_Dom, store.arena.allocate(store.n, cython.sizeof(p_Dom)))
        self.changes = 0

    @cython.cfunc
    def capture(self, saved: p_u64) -> cython.void:
        for i in range(self.store.n):
            x = self.store.vars[i]
            for w in range(x.words):
                saved[self.start[i] + w] = x.bits[w]
            if not x.words:
                saved[self.start[i]] = x.min
                saved[self.start[i] + 1] = x.max
        self.store.budget.credit -= self.words >> 2

    @cython.cfunc
    def has_lost(self, saved: p_u64, x: p_Dom) -> cython.bint:
        """Whether the subproblem holds a value of x that the network has removed since."""
        words = saved + self.start[x.id]
        for w in range(x.words):
            if words[w] & ~x.bits[w]:
                return True
        return not x.words and (cython.cast(i64, words[0]) < x.min or cython.cast(i64, words[1]) > x.max)

    @cython.cfunc
    def restore(self, saved: p_u64) -> cython.void:
        """Narrows the network to the subproblem, which was AC. Only what it has lost is left to propagate."""
        store = self.store
        self.changes = 0
        for i in range(store.n):
            x = store.vars[i]
            if self.has_lost(saved, x):
                self.changed[self.changes] = x
                self.changes += 1
            if x.words:
                store.keep(x, saved + self.start[i])
            else:
                store.set_bounds(x, saved[self.start[i]], saved[self.start[i] + 1])
        store.clear_queue()
        for k in range(self.changes):
            store.touch(self.changed[k])
        store.budget.credit -= self.words

    @cython.cfunc
    def collect_changes(self, since: i64) -> cython.void:
        self.changes = 0
        for i in range(self.store.n):
            if self.store.vars[i].stamp > since:
                self.changed[self.changes] = self.store.vars[i]
                self.changes += 1

    @cython.cfunc
    def is_affected(self, saved: p_u64) -> cython.bint:
        """Whether the subproblem has lost a value of the variables last collected."""
        self.store.budget.credit -= 1 + (self.changes >> 2)
        for k in range(self.changes):
            if self.has_lost(saved, self.changed[k]):
                return True
        return False
