"""Bases of the costly propagators: one that backs off, and one that sees domains as sets of common values."""

from collections.abc import Sequence

import cython
from cython.cimports.xcspsolve.engine.bits import ONES, i64, p_u64, set_bit, test_bit, u64, words_for
from cython.cimports.xcspsolve.engine.domain import ON_ANY, next_index, start_alike, value_at
from cython.cimports.xcspsolve.engine.explanation import Explanation
from cython.cimports.xcspsolve.engine.propagator import COSTLY, Propagator
from cython.cimports.xcspsolve.engine.propagators.value_sets import values_of
from cython.cimports.xcspsolve.engine.store import Store

from xcspsolve.model.domain import Domain


@cython.cclass
class Patient(Propagator):
    """A costly propagator that another one backs up. If `optional`, it sits out more calls the less it prunes."""

    def __init__(self, store: Store, scope: Sequence[int], events: int, optional: bool) -> None:
        self.attach(store, list(scope), events, COSTLY)
        self.optional = optional
        self.fruitless = self.rest = 0

    @cython.cfunc
    def propagate(self) -> cython.void:
        if self.rest:
            self.rest -= 1
            return
        before = self.store.time
        self.filter()
        if self.store.failed:
            self.fruitless = 0
        elif self.store.time != before:
            self.fruitless >>= 1
        elif self.optional:
            self.fruitless = min(self.fruitless + 1, 1024)
            self.rest = self.fruitless >> 4

    @cython.cfunc
    def filter(self) -> cython.void:
        """One full pass."""


@cython.cclass
class ValueSets(Patient):
    """The first `count` variables, which are enumerated, as bitsets over all their values.

    `places` maps a variable's indexes to those bits, and is NULL where they are the same.
    """

    def __init__(self, store: Store, scope: Sequence[int], count: int, excepted: Domain, optional: bool) -> None:
        self.attach(store, list(scope), ON_ANY, COSTLY)
        self.optional = optional
        arena = store.arena
        self.count = count
        self.places = cython.cast(cython.pp_int, arena.allocate(self.count, cython.sizeof(cython.p_int)))
        self.values = self.vars[0].count
        all_alike: cython.bint = True
        for i in range(self.count):
            all_alike &= start_alike(self.vars[i], self.vars[0])
        has_excepted: cython.bint = bool(excepted.size)
        place = {} if all_alike and not has_excepted else self.place_values()
        self.words = words_for(self.values)
        self.excepted = arena.words(self.words)
        if has_excepted:
            for value in place:
                if value in excepted:
                    set_bit(self.excepted, place[value])
        self.domains = arena.words(cython.cast(i64, self.count) * self.words)

    def place_values(self) -> dict[int, int]:
        """Sets `values` and `places`, and returns the bit of each value."""
        first: dict[tuple, int] = {}
        twins = []
        for i in range(self.count):
            x = self.vars[i]
            twins.append(first.setdefault((x.count, x.base, cython.cast(cython.size_t, x.values)), i))
        initial = {twin: self.initial_values(twin) for twin in first.values()}
        place = {value: k for k, value in enumerate(sorted(set().union(*initial.values())))}
        self.values = len(place)
        for i in range(self.count):
            if twins[i] != i:
                self.places[i] = self.places[cython.cast(cython.int, twins[i])]
            elif self.vars[i].count != self.values:
                self.places[i] = self.store.arena.int_array([place[value] for value in initial[i]])
        return place

    def initial_values(self, i: cython.int) -> list[int]:
        return [value_at(self.vars[i], a) for a in range(self.vars[i].count)]

    @cython.cfunc
    def load(self, i: cython.int) -> cython.void:
        x, places, domain = self.vars[i], self.places[i], values_of(self, i)
        for w in range(self.words):
            domain[w] = 0 if places else x.bits[w]
        a: cython.int = x.first if places else -1
        while a >= 0:
            set_bit(domain, places[a])
            a = next_index(x, a)

    @cython.cfunc
    def restrict(self, i: cython.int, values: p_u64) -> cython.void:
        x, places, domain = self.vars[i], self.places[i], values_of(self, i)
        gone: u64 = 0
        for w in range(self.words):
            gone |= domain[w] & ~values[w]
        if not gone:
            return
        if not places:
            self.store.keep(x, values)
            return
        a: cython.int = x.first
        while a >= 0:
            if not test_bit(values, places[a]):
                self.store.remove_index(x, a)
            a = next_index(x, a)

    @cython.cfunc
    def load_view(self, e: Explanation, i: cython.int) -> cython.void:
        x, places, domain = self.vars[i], self.places[i], values_of(self, i)
        e.values(x, e.mask if places else domain)
        if places:
            for w in range(self.words):
                domain[w] = 0
            for a in range(x.count):
                if test_bit(e.mask, a):
                    set_bit(domain, places[a])

    @cython.cfunc
    def cite_within(self, e: Explanation, i: cython.int, values: p_u64) -> cython.void:
        x, places = self.vars[i], self.places[i]
        for w in range(x.words):
            e.mask[w] = 0 if places else values[w]
        if places:
            for a in range(x.count):
                if test_bit(values, places[a]):
                    set_bit(e.mask, a)
        e.lacks(x, e.mask, ONES)
