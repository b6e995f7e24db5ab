"""SAC-3 and SAC-3+: Algorithms 1 to 6 of the greedy-SAC paper.

If a branch of several assignments is arc consistent, each of its values is singleton arc consistent. So values are not
checked one at a time from the root: the next is assigned on top of the last, until the branch fails. A value is removed
only when it fails as the first of a branch. A branch that assigns every variable is a solution.
"""

import cython
from cython.cimports.xcspsolve.engine.arena import p_Stack, push
from cython.cimports.xcspsolve.engine.bits import clear_bit, ctz, p_i64, p_u64, set_bit
from cython.cimports.xcspsolve.engine.queues.scheme import Scheme
from cython.cimports.xcspsolve.papers.sac.singleton import Sac, Snapshots
from cython.cimports.xcspsolve.runtime.budget import spend


@cython.cclass
class Sac3(Sac):
    """Checks values along greedy branches.

    Line 5 leaves the choice of a value open. A branch starts at the variable tried last, with its value if that
    failed. It goes round the variables, and gives each its first queued value that is still present.
    """

    q_sac: p_u64
    q_start: p_i64
    next_variable: cython.int
    next_value: cython.int

    def __init__(self, scheme: Scheme) -> None:
        Sac.__init__(self, scheme)
        self.q_start = self.store.arena.longs(self.n + 1)
        for i in range(self.n):
            self.q_start[i + 1] = self.q_start[i] + self.vars[i].words
        self.q_sac = self.store.arena.words(self.q_start[self.n])
        self.next_value = -1

    def enforce(self) -> bool:
        """Algorithm 2."""
        before = -1
        while before != self.scheme.network.values_left() and not self.is_done():
            before = self.scheme.network.values_left()
            self.queue_every_value()
            self.next_variable = 0
            if not self.build_branches():
                return False
        return True

    @cython.cfunc
    def is_done(self) -> cython.bint:
        return self.stop_at_solution and len(self.solutions) > 0

    @cython.cfunc
    def queue_every_value(self) -> cython.void:
        for i in range(self.n):
            for w in range(self.vars[i].words):
                self.q_sac[self.q_start[i] + w] = self.vars[i].bits[w]

    @cython.cfunc
    def queued_value(self, i: cython.int) -> cython.int:
        """The first value of vars[i] that is both in Q_sac and in the current domain, or -1."""
        x = self.vars[i]
        for w in range(x.first >> 6, (x.last >> 6) + 1):
            if x.bits[w] & self.q_sac[self.q_start[i] + w]:
                return (w << 6) + ctz(x.bits[w] & self.q_sac[self.q_start[i] + w])
        return -1

    @cython.cfunc
    def choose_start(self) -> cython.bint:
        """False when Q_sac is empty."""
        start = self.next_variable
        k: cython.int = 0
        while self.next_value < 0 and k < self.n:
            self.next_variable = (start + k) % self.n
            self.next_value = self.queued_value(self.next_variable)
            k += 1
        return self.next_value >= 0

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def build_branches(self) -> cython.bint:
        while self.choose_start() and not self.is_done():
            if not self.build_branch():
                return False
        return True

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def build_branch(self) -> cython.bint:
        """Algorithms 1 and 4."""
        store = self.store
        i, a = self.next_variable, self.next_value
        self.next_value = -1
        if not self.assign(self.vars[i], a):
            store.pop_level()
            return self.eliminate(self.vars[i], a)
        self.branches += 1
        start = i
        for k in range(1, self.n):
            i = (start + k) % self.n
            a = self.queued_value(i)
            if a < 0:
                continue
            self.next_variable = i
            if not self.assign(self.vars[i], a):
                store.pop_level()
                self.next_value = a
                break
        self.branch_values += store.level
        try:
            self.close_branch()
        finally:
            while store.level:
                store.pop_level()
        return not spend(store.budget, self.n)

    @cython.cfunc
    @cython.exceptval(check=True)
    def close_branch(self) -> cython.void:
        """By Proposition 1, every value assigned on the branch is singleton arc consistent."""
        for i in range(self.n):
            if self.vars[i].past:
                clear_bit(self.q_sac + self.q_start[i], self.vars[i].first)
        for x in range(self.store.n):
            if self.store.vars[x].size > 1:
                return
        self.solutions[tuple(self.store.assignment(self.scheme.network.declared))] = None


@cython.final
@cython.cclass
class Sac3Plus(Sac3):
    """Keeps the domains P[br] of each branch, and checks again only the values of the branches that fail.

    Algorithm 3 is applied lazily: Q[br] is what P[br] has lost when its turn comes.
    """

    snapshots: Snapshots
    brs: p_Stack  # the first `alive` entries are the P[br]; the memory of the others is reused
    alive: cython.int
    branch_of: cython.pp_void  # by value: the P[br] that vouches for it

    def __init__(self, scheme: Scheme) -> None:
        Sac3.__init__(self, scheme)
        self.snapshots = Snapshots(self.store)
        self.brs = self.store.arena.stack(cython.sizeof(p_u64))
        self.branch_of = cython.cast(cython.pp_void, self.store.arena.longs(self.first_value[self.n]))

    def enforce(self) -> bool:
        """Algorithm 6, with checkBranches after the inner loop."""
        self.queue_every_value()
        while self.choose_start() and not self.is_done():
            if not self.build_branches():
                return False
            if not self.is_done():
                self.check_branches()
        return not self.store.budget.stopped

    @cython.cfunc
    @cython.exceptval(check=True)
    def close_branch(self) -> cython.void:
        if self.alive == self.brs.size:
            fresh = self.store.arena.words(self.snapshots.words)
            cython.cast(cython.pp_void, push(self.store.arena, self.brs))[0] = fresh
            if self.alive == self.brs.size:
                raise MemoryError
        saved = cython.cast(p_u64, cython.cast(cython.pp_void, self.brs.items)[self.alive])
        self.alive += 1
        self.snapshots.capture(saved)
        for i in range(self.n):
            if self.vars[i].past:
                self.branch_of[self.first_value[i] + self.vars[i].first] = saved
        Sac3.close_branch(self)

    @cython.cfunc
    def check_branches(self) -> cython.void:
        """Algorithm 5."""
        brs = cython.cast(cython.pp_void, self.brs.items)
        self.snapshots.collect_changes(-1)
        for k in range(self.alive - 1, -1, -1):
            saved = cython.cast(p_u64, brs[k])
            if spend(self.store.budget, 1) or not self.snapshots.is_affected(saved):
                continue
            self.store.push_level()
            self.snapshots.restore(saved)
            if self.scheme.propagate():
                self.snapshots.capture(saved)
            else:
                self.queue_values_of(saved)
                self.alive -= 1
                brs[k], brs[self.alive] = brs[self.alive], brs[k]
            self.store.pop_level()
            self.snapshots.collect_changes(-1)

    @cython.cfunc
    def queue_values_of(self, saved: p_u64) -> cython.void:
        for i in range(self.n):
            words = saved + self.snapshots.start[self.vars[i].id]
            w: cython.int = 0
            while not words[w]:
                w += 1
            a: cython.int = (w << 6) + ctz(words[w])
            if self.branch_of[self.first_value[i] + a] == saved:
                self.branch_of[self.first_value[i] + a] = cython.NULL
                set_bit(self.q_sac + self.q_start[i], a)
