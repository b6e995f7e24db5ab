"""Loads a network from a flat model: a variable for each variable, and for each item its propagators."""

from typing import Any

import cython
from cython.cimports.xcspsolve.engine.arena import extend
from cython.cimports.xcspsolve.engine.network import Network, p_Binary
from cython.cimports.xcspsolve.engine.propagator import Propagator
from cython.cimports.xcspsolve.engine.store import Store
from cython.cimports.xcspsolve.flat.model import FlatModel, item_at, p_PackedItem, scope_at, variable_at
from cython.cimports.xcspsolve.model.prefetch import prefetch

from xcspsolve.engine import propagators as p
from xcspsolve.flat.items import Kind, Rule
from xcspsolve.model.domain import Domain

# Propagators on value sets keep a bit per variable and value.
VALUE_SET_CELLS = 1 << 26
# Time-table edge finding is quadratic in the tasks, and multiplies three of their numbers.
ENERGY_TASKS, ENERGY_VALUES = 500, 1 << 24
# From so many variables on, a propagator that is told what has changed beats one that looks at them all.
LONG_SUM, LONG_EXTREMUM, LONG_PATHS, LONG_CARDINALITY, MANY_BOXES, MANY_ITEMS = 64, 32, 32, 128, 8, 32
BINARY = cython.declare(cython.int, Kind.BINARY)
SCOPE = cython.declare(cython.int, Kind.SCOPE)
CLIQUE = cython.declare(cython.int, Rule.CLIQUE)


@cython.final
@cython.cclass
class Loader:
    """Has a method for each kind of item, under its name, which takes the item's scope, numbers and data."""

    flat: FlatModel
    network: Network
    store: Store
    # Whether a costly propagator that another one backs up may sit out calls.
    may_rest: cython.bint
    # Whether the queue will tell a propagator what has changed.
    advises: cython.bint
    # The item that is being loaded, and its number.
    item: p_PackedItem
    number: cython.int
    # The constraint that the last SCOPE item opened, and that item's source.
    stated: cython.int
    stated_source: cython.int
    # By variable, one more than the last constraint that has it.
    last_constraint: cython.p_int

    def __init__(self, flat: FlatModel, store: Store, may_rest: bool, advises: bool) -> None:
        self.flat, self.store, self.may_rest, self.advises = flat, store, may_rest, advises
        self.network = Network(store, flat.declared)
        self.last_constraint = store.arena.ints(store.n)
        self.stated = -1

    def load(self) -> Network:
        flat = self.flat
        methods: list = [None, *[getattr(Loader, kind.name.lower(), None) for kind in Kind]]
        for number in range(flat.items.size):
            item = self.item = item_at(flat, number)
            self.number = number
            if not number % 256:
                self.store.budget.check()
            self.prefetch_variables(number + 4, number + 2)
            if item.replaced_by >= 0 or flat.narrow(self.store, item):
                continue
            if item.kind == SCOPE:
                self.stated, self.stated_source = self.constraint_on_item(), item.source
            elif item.kind == BINARY:
                self.add_binary()
            else:
                methods[item.kind](self, flat.scope_list(item), flat.number_list(item), flat.data[item.data])
        self.network.close()
        return self.network

    @cython.cfunc
    @cython.inline
    def prefetch_variables(self, far: cython.int, near: cython.int) -> cython.void:
        """For two items ahead: where the domains of the first are, and the domains of the second."""
        if far < self.flat.items.size:
            item = item_at(self.flat, far)
            for i in range(min(item.arity, 16)):
                prefetch(self.store.vars + scope_at(self.flat, item)[i])
                prefetch(self.last_constraint + scope_at(self.flat, item)[i])
            item = item_at(self.flat, near)
            for i in range(min(item.arity, 16)):
                x = self.store.vars[scope_at(self.flat, item)[i]]
                prefetch(cython.address(x.id))
                prefetch(cython.address(x.words))

    @cython.cfunc
    @cython.inline
    def is_stated(self) -> cython.bint:
        return self.stated >= 0 and self.item.source == self.stated_source

    @cython.cfunc
    @cython.exceptval(check=True)
    def add_to_scope(self, x: cython.int) -> cython.void:
        if self.last_constraint[x] <= self.network.constraints:
            self.last_constraint[x] = self.network.constraints + 1
            cython.cast(cython.p_int, extend(self.store.arena, self.network.scope_cells, 1))[0] = x

    @cython.cfunc
    @cython.exceptval(-1)
    def end_scope(self) -> cython.int:
        """Returns the number of the new constraint."""
        network = self.network
        cython.cast(cython.p_int, extend(self.store.arena, network.scope_starts, 1))[0] = network.scope_cells.size
        cython.cast(cython.p_int, extend(self.store.arena, network.origins, 1))[0] = self.number
        network.constraints += 1
        return network.constraints - 1

    @cython.cfunc
    @cython.exceptval(-1)
    def constraint_on_item(self) -> cython.int:
        for i in range(self.item.arity):
            self.add_to_scope(scope_at(self.flat, self.item)[i])
        return self.end_scope()

    @cython.cfunc
    @cython.exceptval(check=True)
    def add_binary(self) -> cython.void:
        bitmap, scope = self.flat.data[self.item.data], scope_at(self.flat, self.item)
        self.network.bitmaps[bitmap] = None
        binary = cython.cast(p_Binary, extend(self.store.arena, self.network.binaries, 1))
        binary.x, binary.y, binary.bitmap = scope[0], scope[1], cython.cast(cython.p_void, bitmap)
        binary.constraint = self.stated if self.is_stated() else self.constraint_on_item()

    @cython.cfunc
    @cython.exceptval(check=True)
    def post(self, propagator: Propagator) -> cython.void:
        propagator.item = self.number
        if self.is_stated():
            propagator.constraint = self.stated
        else:
            for i in range(propagator.arity):
                self.add_to_scope(propagator.vars[i].id)
            propagator.constraint = self.end_scope()
        self.network.propagators.append(propagator)

    @cython.cfunc
    def head(self) -> Any:
        return self.flat.head_of(self.item)

    @cython.cfunc
    def literal_head(self) -> Any:
        """None in place of True."""
        return None if self.item.head < 0 else self.flat.head_of(self.item)

    @cython.cfunc
    @cython.exceptval(-1)
    def fits_value_sets(self, count: cython.int) -> cython.bint:
        """Whether the item's first variables are enumerated, and have few enough values among them."""
        scope = scope_at(self.flat, self.item)
        most: cython.longlong = 0
        for i in range(count):
            if not self.store.vars[scope[i]].words:
                return False
            most += self.store.vars[scope[i]].count
        if count * most <= VALUE_SET_CELLS:
            return count > 0
        layouts = {variable_at(self.flat, scope[i]).layout for i in range(count)}
        values = Domain([pair for layout in layouts for pair in self.flat.domains[layout].ranges])
        return count * values.size <= VALUE_SET_CELLS

    @cython.cfunc
    @cython.exceptval(check=True)
    def post_sum(self, terms: list, low: Any, high: Any, head: Any) -> cython.void:
        if head is True and self.advises and len(terms) >= LONG_SUM:
            self.post(p.LongLinear(self.store, terms, low, high))
        else:
            self.post(p.Linear(self.store, terms, low, high, head))

    @cython.cfunc
    @cython.exceptval(check=True)
    def post_extremum(self, xs: list, greatest: Any) -> cython.void:
        z = xs.pop()
        self.post(
            (p.LongExtremum if self.advises and len(xs) >= LONG_EXTREMUM else p.Extremum)(self.store, xs, z, greatest)
        )

    def clause(self, xs: list, numbers: list, _: None) -> None:
        literals = [(xs[i], numbers[2 * i], numbers[2 * i + 1]) for i in range(len(xs))]
        self.post(p.Clause(self.store, literals, self.literal_head()))

    def inequality(self, xs: list, numbers: list, _: None) -> None:
        terms, head = [(numbers[i + 1], xs[i]) for i in range(len(xs))], self.head()
        if head is False:
            self.post_sum(terms, numbers[0] + 1, None, True)
        else:
            self.post_sum(terms, None, numbers[0], head)

    def equation(self, xs: list, numbers: list, _: None) -> None:
        if len(xs) == 2 and numbers[1] == 1 and numbers[2] == -1:
            self.post(p.Equal(self.store, xs[0], xs[1], numbers[0], self.head()))
        else:
            terms = [(numbers[i + 1], xs[i]) for i in range(len(xs))]
            self.post_sum(terms, numbers[0], numbers[0], self.head())

    def parity(self, xs: list, numbers: list, _: None) -> None:
        self.post(p.Parity(self.store, xs, numbers[0]))

    def member(self, xs: list, _: list, values: Domain) -> None:
        self.post(p.Member(self.store, xs[0], values, self.literal_head()))

    def table(self, xs: list, _: list, enforcement: Any) -> None:
        self.post(enforcement[0](self.store, xs, enforcement[1]))

    def proxy(self, xs: list, numbers: list, _: None) -> None:
        self.post(p.Proxy(self.store, xs[0], xs[1], numbers[0]))

    def element(self, xs: list, numbers: list, _: None) -> None:
        result, index = xs.pop(), xs.pop()
        self.post(p.Element(self.store, xs, index, numbers[0], result, self.advises))

    def maximum(self, xs: list, _: list, __: None) -> None:
        self.post_extremum(xs, True)

    def minimum(self, xs: list, _: list, __: None) -> None:
        self.post_extremum(xs, False)

    def product(self, xs: list, _: list, __: None) -> None:
        self.post(p.Times(self.store, xs[0], xs[1], xs[2]))

    def power(self, xs: list, _: list, __: None) -> None:
        self.post(p.Power(self.store, xs[0], xs[1], xs[2]))

    def absolute(self, xs: list, _: list, __: None) -> None:
        self.post(p.Absolute(self.store, xs[0], xs[1]))

    def all_different(self, xs: list, _: list, excepted: Domain) -> None:
        # In a clique, the binary constraints already remove the value of a fixed variable.
        if self.item.rule != CLIQUE:
            self.post(p.Elimination(self.store, xs, excepted))
        if self.fits_value_sets(len(xs)):
            self.post(p.Matching(self.store, xs, excepted, self.may_rest))
        elif not excepted.size:
            self.post(p.HallIntervals(self.store, xs, self.may_rest))

    def among(self, xs: list, values: list, _: None) -> None:
        total = xs.pop()
        self.post(p.Among(self.store, xs, values, total))

    def occurrences(self, xs: list, values: list, _: None) -> None:
        n = len(xs) - len(values)
        self.post(p.Occurrences(self.store, xs[:n], values, xs[n:], self.advises and n >= LONG_CARDINALITY))

    def n_values(self, xs: list, _: list, excepted: Domain) -> None:
        total = xs.pop()
        self.post((p.NValues if self.fits_value_sets(len(xs)) else p.NValuesOnBounds)(self.store, xs, excepted, total))

    def lex(self, xs: list, numbers: list, _: None) -> None:
        self.post(p.Lex(self.store, *split(xs, 2), bool(numbers[0])))

    def distinct_vectors(self, xs: list, _: list, __: None) -> None:
        self.post(p.DistinctVectors(self.store, *split(xs, 2)))

    def precedence(self, xs: list, values: list, _: None) -> None:
        self.post(p.Precedence(self.store, xs, values))

    def inverse(self, xs: list, numbers: list, _: None) -> None:
        n, x_start, y_start = numbers
        self.post(p.Inverse(self.store, xs[:n], x_start, xs[n:], y_start))

    def circuit(self, xs: list, numbers: list, _: None) -> None:
        self.post(p.Circuit(self.store, xs, numbers[0]))

    def paths(self, xs: list, _: list, diagram: Any) -> None:
        self.post(p.LayeredGraph(self.store, xs, *diagram, self.advises and len(xs) >= LONG_PATHS))

    def bin_packing(self, xs: list, numbers: list, _: None) -> None:
        n = len(numbers) - 1
        kind = p.LargeBinPacking if self.advises and n >= MANY_ITEMS else p.BinPacking
        self.post(kind(self.store, xs[:n], numbers[1:], xs[n:], numbers[0]))

    def disjunction(self, xs: list, numbers: list, _: None) -> None:
        self.post(p.Disjunction(self.store, xs[0], numbers[0], xs[1], numbers[1], xs[2]))

    def machine(self, xs: list, _: list, __: None) -> None:
        self.post(p.EdgeFinding(self.store, *split(xs, 2), self.may_rest))

    def boxes(self, xs: list, numbers: list, _: None) -> None:
        advised = self.advises and len(xs) >= 2 * numbers[0] * MANY_BOXES
        self.post(p.Boxes(self.store, *split(xs, 2), numbers[0], bool(numbers[1]), advised))

    def cumulative(self, xs: list, _: list, __: None) -> None:
        largest = max([max(map(abs, self.store.bounds(x))) for x in xs])
        limit = xs.pop()
        self.post(p.Cumulative(self.store, *split(xs, 3), limit))
        if self.may_rest and largest < ENERGY_VALUES and len(xs) <= 3 * ENERGY_TASKS:
            self.post(p.TimeTableEdgeFinding(self.store, *split(xs, 3), limit))

    def function(self, _: list, __: list, ___: Any) -> None:
        pass

    def predicate(self, xs: list, _: list, may_hold: Any) -> None:
        self.post(p.Shaving(self.store, xs, may_hold))

    def custom(self, xs: list, _: list, meaning: Any) -> None:
        self.post(p.Custom(self.store, xs, meaning))

    def propagator(self, _: list, __: list, propagator: Any) -> None:
        self.post(propagator)


def split(xs: list, parts: int) -> list[list]:
    """Into lists of equal length."""
    length = len(xs) // parts
    return [xs[i * length : (i + 1) * length] for i in range(parts)]


def load_in_place(flat: FlatModel, may_rest: bool, advises: bool) -> Network:
    """A network on the model's own store, which saves a copy of the variables. The store then belongs to it."""
    return Loader(flat, flat.store, may_rest, advises).load()


def load(flat: FlatModel, may_rest: bool, advises: bool, spares: int = 0, spare_span: int = 0) -> Network:
    """After the model's variables come so many `spares`, from 0 to `spare_span`, that nothing constrains yet."""
    store: Store = Store(flat.budget)
    for x in range(flat.variables.size):
        flat.create(store, x)
        if not x % 4096:
            flat.budget.check()
    for _ in range(spares):
        if spare_span:
            store.add_interval(0, spare_span)
        else:
            store.add_enumerated(Domain.of([0]))
    return Loader(flat, store, may_rest, advises).load()
