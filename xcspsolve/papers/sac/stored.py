"""SAC-2, SAC-SDS and SAC-OPT, which keep a subproblem for each value (section 3 of the greedy-SAC paper).

The subproblem of a value is the arc consistent network in which it is assigned. A removal can change a value's verdict
only if its subproblem has the removed value, so only those values are checked again. The three differ in how much of
each subproblem they keep, and so trade memory for checks.
"""

import warnings

import cython
from cython.cimports.libc.string import memcpy
from cython.cimports.xcspsolve.engine.bits import i64, p_i64, p_u64, test_bit
from cython.cimports.xcspsolve.engine.domain import next_index, p_Dom
from cython.cimports.xcspsolve.engine.queues.scheme import Scheme
from cython.cimports.xcspsolve.papers.residues.reviser import Reviser
from cython.cimports.xcspsolve.papers.sac.singleton import Sac, Snapshots


@cython.cclass
class Sac2(Sac):
    """Checks a value again, from scratch, only after the removal of a value that supported it."""

    snapshots: Snapshots
    count: i64  # the values left by AC, numbered in declared order
    variable: cython.pp_void
    index: cython.p_int
    supports: p_u64
    checked: cython.p_int
    waiting: cython.p_int
    pending: p_i64

    def __init__(self, scheme: Scheme) -> None:
        Sac.__init__(self, scheme)
        self.snapshots = Snapshots(self.store)
        self.count = sum([self.vars[i].size for i in range(self.n)])

    def bytes_needed(self) -> int:
        return 8 * cython.cast(object, self.count) * self.snapshots.words

    def allocate(self) -> None:
        arena = self.store.arena
        self.supports = arena.words(self.count * self.snapshots.words)
        self.variable = cython.cast(cython.pp_void, arena.allocate(self.count, cython.sizeof(p_Dom)))
        self.index = arena.ints(self.count)
        self.checked = arena.ints(self.count)
        self.waiting = arena.ints(self.count)
        self.pending = arena.longs(self.count)
        v: i64 = 0
        for i in range(self.n):
            a: cython.int = self.vars[i].first
            while a >= 0:
                self.variable[v] = self.vars[i]
                self.index[v] = a
                self.waiting[v] = True
                self.pending[v] = v
                v += 1
                a = next_index(self.vars[i], a)

    def enforce(self) -> bool:
        self.allocate()
        head: i64 = 0
        tail: i64 = self.count
        while head < tail:
            v = self.pending[head % self.count]
            head += 1
            self.waiting[v] = False
            if not self.is_present(v) or self.check(v):
                continue
            before = self.store.time
            if not self.eliminate(cython.cast(p_Dom, self.variable[v]), self.index[v]):
                return False
            self.snapshots.collect_changes(before)
            for u in range(self.count):
                if not self.waiting[u] and self.is_present(u) and self.snapshots.is_affected(self.support(u)):
                    self.waiting[u] = True
                    self.pending[tail % self.count] = u
                    tail += 1
        return True

    @cython.cfunc
    def is_present(self, v: i64) -> cython.bint:
        return test_bit(cython.cast(p_Dom, self.variable[v]).bits, self.index[v])

    @cython.cfunc
    def support(self, v: i64) -> p_u64:
        return self.supports + v * self.snapshots.words

    @cython.cfunc
    def check(self, v: i64) -> cython.bint:
        consistent = self.enter(v)
        if consistent:
            self.snapshots.capture(self.support(v))
            self.checked[v] = True
        self.leave(v)
        return consistent

    @cython.cfunc
    def enter(self, v: i64) -> cython.bint:
        return self.assign(cython.cast(p_Dom, self.variable[v]), self.index[v])

    @cython.cfunc
    def leave(self, v: i64) -> cython.void:
        self.store.pop_level()


@cython.cclass
class SacSds(Sac2):
    """Resumes each check from the value's own domains, its SAC-support. The AC structures are shared."""

    @cython.cfunc
    def enter(self, v: i64) -> cython.bint:
        if not self.checked[v]:
            return Sac2.enter(self, v)
        self.scks += 1
        self.store.push_level()
        self.snapshots.restore(self.support(v))
        self.mark_past(cython.cast(p_Dom, self.variable[v]))
        return self.scheme.propagate()


@cython.final
@cython.cclass
class SacOpt(SacSds):
    """Each value also has its own `last` and residues. Copy number `count` is the network's."""

    revisers: list
    cells: i64
    copies: cython.p_int

    def __init__(self, scheme: Scheme) -> None:
        SacSds.__init__(self, scheme)
        self.revisers = [p for p in scheme.network.propagators if isinstance(p, Reviser)]
        reviser: Reviser
        for reviser in self.revisers:
            self.cells += reviser.cells * ((reviser.remembered != cython.NULL) + (own_last(reviser) != cython.NULL))
        if not self.cells:
            cause = "--sac sac-opt is the same algorithm as sac-sds here: the AC algorithm keeps nothing for each value"
            warnings.warn(f"{cause}; try --ac ac2001", stacklevel=1)

    def bytes_needed(self) -> int:
        return SacSds.bytes_needed(self) + 4 * cython.cast(object, self.count + 1) * self.cells

    def allocate(self) -> None:
        SacSds.allocate(self)
        self.copies = self.store.arena.ints((self.count + 1) * self.cells)

    @cython.cfunc
    def exchange(self, v: i64, save: cython.bint) -> cython.void:
        copy = self.copies + v * self.cells
        reviser: Reviser
        for reviser in self.revisers:
            for k in range(2):
                live: cython.p_int = own_last(reviser) if k else reviser.remembered
                if live:
                    memcpy(copy if save else live, live if save else copy, 4 * reviser.cells)
                    copy += reviser.cells
        self.store.budget.credit -= self.cells >> 4

    @cython.cfunc
    def enter(self, v: i64) -> cython.bint:
        self.exchange(self.count, True)
        if self.checked[v]:
            self.exchange(v, False)
        return SacSds.enter(self, v)

    @cython.cfunc
    def leave(self, v: i64) -> cython.void:
        self.exchange(v, True)
        self.store.pop_level()
        self.exchange(self.count, False)


@cython.cfunc
def own_last(reviser: Reviser) -> cython.p_int:
    return cython.NULL if reviser.last == reviser.remembered else reviser.last
