"""AFVC by Algorithm 1 of the failed-values paper, incremental along a branch, and SAFVC on top of it.

A solution below this node must satisfy every failed value, by taking some member of its conflict set. So a value that
is compatible with no member of one conflict set is in no solution, and is removed. Each value remembers the member that
last supported it, and seeks another only when that one has gone.
"""

import cython
from cython.cimports.xcspsolve.engine.arena import p_Stack, push
from cython.cimports.xcspsolve.engine.bits import i64, p_i64, test_bit
from cython.cimports.xcspsolve.engine.domain import next_index
from cython.cimports.xcspsolve.engine.store import set_int
from cython.cimports.xcspsolve.papers.failed_values.compatibility import Compatibility, after
from cython.cimports.xcspsolve.papers.failed_values.fvc import FailedValues, first_conflict, is_valid
from cython.cimports.xcspsolve.runtime.budget import spend


@cython.cclass
class Afvc(FailedValues):
    """Every value needs, for each failed value, a compatible member of its conflict set.

    The lists S hang from the conflicts: S[f][position] links the values whose `last` support on f is there.
    A conflict may thus have any length. Backtracking restores the lists.
    """

    def __init__(self, compatibility: Compatibility, declared: int, limit: int, conflict_limit: int) -> None:
        FailedValues.__init__(self, compatibility, declared, limit, conflict_limit)
        arena = self.store.arena
        self.established = 0
        self.removed: i64 = 0
        self.first_value = arena.ints(self.declared + 1)
        # Values are numbered from 1, so that 0 ends a list.
        self.first_value[0] = 1
        for x in range(self.declared):
            self.first_value[x + 1] = self.first_value[x] + self.store.vars[x].count
        self.values = self.first_value[self.declared]
        self.variable = arena.ints(self.values)
        for x in range(self.declared):
            for v in range(self.first_value[x], self.first_value[x + 1]):
                self.variable[v] = x
        self.next_in_s = arena.ints(cython.cast(i64, self.limit) * self.values)
        self.s = cython.cast(cython.pointer[p_Stack], arena.longs(self.limit))
        for f in range(self.limit):
            self.s[f] = arena.stack(4)

    @cython.cfunc
    def seek_support(self, v: cython.int, f: cython.int, position: cython.int, fresh: cython.bint) -> cython.void:
        """rechercheSupportFV. The lists of a `fresh` failed value vanish with it, and need no trail."""
        x = self.store.vars[self.variable[v]]
        a: cython.int = v - self.first_value[x.id]
        if not test_bit(x.bits, a) or self.store.failed or spend(self.store.budget, 1):
            return
        conflicts = first_conflict(self, f)
        conflict = conflicts + position
        self.compatibility.add(x.id, a)
        while conflict[0] and not self.compatibility.extend(conflict):
            conflict = after(conflict)
        self.compatibility.shrink(0)
        if not conflict[0]:
            self.remove(x, a)
            return
        head = cython.cast(cython.p_int, self.s[f].items) + (conflict - conflicts)
        link = self.next_in_s + cython.cast(i64, f) * self.values + v
        if fresh:
            link[0] = head[0]
            head[0] = v
        else:
            set_int(self.store, link, head[0])
            set_int(self.store, head, v)

    @cython.cfunc
    def establish(self) -> cython.void:
        """établirAFVC: lines 19 to 22 for the new failed values, then lines 23 to 27 for all."""
        store = self.store
        for f in range(self.established, self.count):
            self.s[f].size = 0
            for _ in range(self.chi[f].size):
                cython.cast(cython.p_int, push(store.arena, self.s[f]))[0] = 0
            for v in range(1, self.values):
                self.seek_support(v, f, 0, True)
        set_int(store, cython.address(self.established), self.count)
        removed: i64 = -1
        while removed != self.removed and not store.failed and not store.budget.stopped:
            removed = self.removed
            for f in range(self.count):
                conflicts = first_conflict(self, f)
                heads = cython.cast(cython.p_int, self.s[f].items)
                conflict = conflicts
                store.budget.credit -= self.chi[f].size >> 3
                while conflict[0]:
                    v = heads[conflict - conflicts]
                    if v and not is_valid(store, conflict):
                        set_int(store, heads + (conflict - conflicts), 0)
                        while v:
                            following = self.next_in_s[cython.cast(i64, f) * self.values + v]
                            self.seek_support(v, f, after(conflict) - conflicts, False)
                            v = following
                    conflict = after(conflict)

    @cython.cfunc
    def filter(self) -> cython.void:
        self.establish()


@cython.final
@cython.cclass
class Safvc(Afvc):
    """Definition 8: AFVC(P|x=a) is not ⊥."""

    sizes: p_i64

    def __init__(self, compatibility: Compatibility, declared: int, limit: int, conflict_limit: int) -> None:
        Afvc.__init__(self, compatibility, declared, limit, conflict_limit)
        self.sizes = self.store.arena.longs(self.declared)

    @cython.cfunc
    def filter(self) -> cython.void:
        store = self.store
        for i in range(self.declared):
            self.sizes[i] = -1 if store.vars[i].events else store.vars[i].size
        self.establish()
        for i in range(self.declared):
            x = store.vars[i]
            a: cython.int = x.first if x.words else -1
            while a >= 0 and x.size > 1 and not store.failed and not store.budget.stopped:
                removed = self.removed
                store.push_level()
                store.keep_indexes(x, a, a)
                self.establish()
                wiped_out = store.failed
                store.pop_level()
                self.removed = removed
                if wiped_out:
                    self.remove(x, a)
                    self.establish()
                a = next_index(x, a)
        # Popping a level empties the queue, so the real changes go back in.
        for i in range(self.declared):
            if store.vars[i].size != self.sizes[i]:
                store.touch(store.vars[i])
