"""Nogoods from restarts: each refuted decision of the last branch, with the positive decisions above it."""

import cython
from cython.cimports.xcspsolve.engine.arena import push
from cython.cimports.xcspsolve.engine.domain import index_of, p_Dom
from cython.cimports.xcspsolve.engine.literal import EQ, Literal, is_false, is_true, p_Literal
from cython.cimports.xcspsolve.engine.propagator import Propagator
from cython.cimports.xcspsolve.engine.store import Store
from cython.cimports.xcspsolve.papers.search.nogoods import Nogood, p_Nogood


@cython.final
@cython.cclass
class Nogoods(Propagator):
    """Two watched literals each. The nogoods of one branch share its positive decisions.

    Each variable has one list of watches for its bounds, then one per value. A watch is 2 * nogood + side + 1.
    """

    def __init__(self, store: Store) -> None:
        Propagator.__init__(self, store, ())
        self.literals = store.arena.stack(cython.sizeof(Literal))
        self.nogoods = store.arena.stack(cython.sizeof(Nogood))
        self.first_list = store.arena.longs(store.n + 1)
        for x in range(store.n):
            self.first_list[x + 1] = self.first_list[x] + 1 + store.vars[x].count
        self.lists = store.arena.ints(self.first_list[store.n])
        self.start = 0

    def __len__(self) -> int:
        return self.nogoods.size

    @cython.cfunc
    def begin_branch(self) -> cython.void:
        """Call at the root, then add the decisions from the top down."""
        self.start = self.literals.size

    @cython.cfunc
    def add_positive(self, literal: p_Literal) -> cython.void:
        cython.cast(p_Literal, push(self.store.arena, self.literals))[0] = literal[0]

    @cython.cfunc
    def add_refuted(self, literal: p_Literal) -> cython.void:
        nogood = cython.cast(p_Nogood, push(self.store.arena, self.nogoods))
        if self.store.budget.stopped:
            return
        nogood.own = literal[0]
        nogood.start = self.start
        nogood.length = self.literals.size - self.start
        undecided: cython.int = 0
        for i in range(nogood.length, -1, -1):
            if is_false(self.literal(nogood, i)):
                self.nogoods.size -= 1
                return
            if not is_true(self.literal(nogood, i)):
                nogood.watched[undecided] = i
                undecided += 1
                if undecided == 2:
                    self.link(2 * self.nogoods.size - 1)
                    self.link(2 * self.nogoods.size)
                    return
        self.nogoods.size -= 1
        self.store.make(self.literal(nogood, nogood.watched[0] if undecided else nogood.length), False)

    @cython.cfunc
    def literal(self, nogood: p_Nogood, i: cython.int) -> p_Literal:
        if i == nogood.length:
            return cython.address(nogood.own)
        return cython.cast(p_Literal, self.literals.items) + nogood.start + i

    @cython.cfunc
    def link(self, watch: cython.int) -> cython.void:
        nogood = cython.cast(p_Nogood, self.nogoods.items) + ((watch - 1) >> 1)
        side: cython.int = (watch - 1) & 1
        literal = self.literal(nogood, nogood.watched[side])
        head = self.lists + self.first_list[literal.x.id]
        if literal.op == EQ and literal.x.words:
            head += 1 + index_of(literal.x, literal.value)
        nogood.next[side] = head[0]
        head[0] = watch

    @cython.cfunc
    def wake(self, x: p_Dom) -> cython.void:
        head = self.lists + self.first_list[x.id]
        if head[0]:
            self.visit(head)
        if x.size == 1 and x.words and head[1 + x.first]:
            self.visit(head + 1 + x.first)

    @cython.cfunc
    def visit(self, link: cython.p_int) -> cython.void:
        while link[0] and not self.store.failed:
            watch = link[0]
            nogood = cython.cast(p_Nogood, self.nogoods.items) + ((watch - 1) >> 1)
            side: cython.int = (watch - 1) & 1
            mine, other = nogood.watched[side], nogood.watched[1 - side]
            if is_true(self.literal(nogood, mine)) and not is_false(self.literal(nogood, other)):
                i = nogood.length
                while i >= 0 and (i == other or is_true(self.literal(nogood, i))):
                    i -= 1
                if i >= 0:
                    link[0] = nogood.next[side]
                    nogood.watched[side] = i
                    self.link(watch)
                    continue
                self.store.make(self.literal(nogood, other), False)
            link = cython.address(nogood.next[side])
