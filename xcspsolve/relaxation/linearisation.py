"""The rows that each kind of item implies."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from xcspsolve.engine.propagators.arithmetic import product_rows
from xcspsolve.engine.propagators.compact_table import Supports
from xcspsolve.engine.relation import Bitmap
from xcspsolve.engine.rows import BitmapRows
from xcspsolve.flat.items import Diagram, Enforcement, Item, Kind, Rule
from xcspsolve.flat.literal import EQ, GT
from xcspsolve.model.domain import Domain
from xcspsolve.relaxation.busy_times import BusyTimes, Task
from xcspsolve.relaxation.forms import ONE, Form, combined, minus, summed
from xcspsolve.relaxation.program import Program, Truth
from xcspsolve.relaxation.subtours import Subtours

# The most that one constraint may add in columns of its own, and in entries for its variables' values.
OWN_COLUMNS = 500
LISTED_ENTRIES = 40_000
# An element on more variables than this is only bounded.
CHOICES = 16
# An allDifferent is left out if its domains have, on average, this many times as many values as it has variables.
SPARE_VALUES = 8
# A diagram with more arcs is not searched for the few that may be left.
READ_ARCS = 10_000


class Linearisation:
    """Leaving a constraint out is always right."""

    def __init__(self, program: Program) -> None:
        self.p, self.store = program, program.store
        self._taking: dict[tuple[int, int], Form] = {}
        self._forbidden: dict[Bitmap, list[tuple[int, ...]] | None] = {}

    def add(self, item: Item) -> None:
        xs, numbers, data, head = item.scope, item.numbers, item.data, item.head
        match item.kind:
            case Kind.CLAUSE:
                self.clause(list(zip(xs, numbers[::2], numbers[1::2])), head)
            case Kind.INEQUALITY if head is False:
                self.linear(list(zip(numbers[1:], xs)), numbers[0] + 1, None)
            case Kind.INEQUALITY:
                self.linear(list(zip(numbers[1:], xs)), None, numbers[0], head)
            case Kind.EQUATION:
                self.linear(list(zip(numbers[1:], xs)), numbers[0], numbers[0], head)
            case Kind.MEMBER:
                self.member(xs[0], data, head)
            case Kind.TABLE:
                self.table(xs, data)
            case Kind.ELEMENT:
                self.element(xs[:-2], xs[-2], numbers[0], xs[-1])
            case Kind.MAXIMUM | Kind.MINIMUM:
                sign = 1 if item.kind is Kind.MAXIMUM else -1
                self.extremum([(sign, x) for x in xs[:-1]], sign, xs[-1])
            case Kind.ABSOLUTE:
                self.extremum([(1, xs[0]), (-1, xs[0])], 1, xs[1])
            case Kind.PRODUCT:
                for low, terms, high in product_rows(self.store, *xs):
                    self.linear([(a, x) for x, a in terms.items()], low, high)
            case Kind.ALL_DIFFERENT if item.rule is not Rule.CLIQUE:
                self.all_different(xs, data)
            case Kind.AMONG:
                self.among(xs[:-1], sorted(set(numbers)), xs[-1])
            case Kind.OCCURRENCES:
                for value, total in zip(numbers, xs[-len(numbers) :]):
                    self.among(xs[: -len(numbers)], [value], total)
            case Kind.N_VALUES:
                self.n_values(xs[:-1], data, xs[-1])
            case Kind.INVERSE:
                self.inverse(xs[: numbers[0]], numbers[1], xs[numbers[0] :], numbers[2])
            case Kind.PATHS:
                self.paths(xs, data)
            case Kind.BIN_PACKING:
                self.bin_packing(xs[: len(numbers) - 1], numbers[1:], xs[len(numbers) - 1 :], numbers[0])
            case Kind.DISJUNCTION:
                self.disjunction(xs[0], numbers[0], xs[1], numbers[1], xs[2])
            case Kind.CIRCUIT:
                self.circuit(xs, numbers[0])
            case Kind.MACHINE:
                self.resource(xs[: len(xs) // 2], xs[len(xs) // 2 :], [1] * (len(xs) // 2), 1)
            case Kind.CUMULATIVE:
                n, bounds = len(xs) // 3, self.store.bounds
                self.resource(xs[:n], xs[n : 2 * n], [bounds(x)[0] for x in xs[2 * n : -1]], bounds(xs[-1])[1])

    def _lists(self, xs: Sequence[int]) -> bool:
        return self.p.can_list(*xs) and sum(map(self.store.size, xs)) <= LISTED_ENTRIES

    def _takers(self, xs: Iterable[int]) -> dict[int, list[Form]]:
        takers = defaultdict(list)
        for x in xs:
            for v, form in self.p.listing(x).items():
                takers[v].append(form)
        return takers

    def linear(self, terms: Sequence[tuple[int, int]], low: int | None, high: int | None, head: Truth = True) -> None:
        p, form = self.p, self.p.weighted(terms)
        if head is True:
            p.add(low, form, high)
            return
        p.implies(p.truth(head), low, form, high)
        bounds = [[a * bound for bound in self.store.bounds(x)] for a, x in terms]
        if high is not None and (low is None or low <= sum(map(min, bounds))):
            p.implies(p.truth(head, False), high + 1, form, None)
        elif low is not None and (high is None or high >= sum(map(max, bounds))):
            p.implies(p.truth(head, False), None, form, low - 1)

    def clause(self, literals: Sequence[Truth], head: Truth) -> None:
        p = self.p
        forms, result = [p.truth(literal) for literal in literals], p.truth(head)
        if len(forms) == 1:
            p.equate(result, forms[0])
            return
        p.at_most(result, summed(forms))
        if head is not True:
            for form in forms:
                p.at_most(form, result)

    def member(self, x: int, values: Domain, head: Truth) -> None:
        p = self.p
        if p.can_list(x):
            p.equate(p.truth(head), summed([form for v, form in p.listing(x).items() if v in values]))
        elif values.size:
            p.implies(p.truth(head), values.min, p.value(x), values.max)

    def among(self, xs: Sequence[int], values: Sequence[int], total: int) -> None:
        p = self.p
        p.equate(p.value(total), summed([self._takes(x, v) for x in xs for v in values]))

    def _takes(self, x: int, v: int) -> Form:
        if (form := self._taking.get((x, v))) is None:
            form = self._taking[x, v] = self.p.truth((x, EQ, v)) if v in self.store.domain(x) else {}
        return form

    def all_different(self, xs: Sequence[int], excepted: Domain) -> None:
        is_loose = sum(map(self.store.size, xs)) > SPARE_VALUES * len(xs) ** 2
        takers = self._takers(xs) if self._lists(xs) and not is_loose else {}
        permutation = len(takers) == len(xs) and not excepted.size
        for v, forms in takers.items():
            if v not in excepted:
                self.p.add(1 if permutation else None, summed(forms), 1)

    def n_values(self, xs: Sequence[int], excepted: Domain, total: int) -> None:
        if not self._lists(xs):
            return
        p, used = self.p, []
        for v, forms in self._takers(xs).items():
            if v not in excepted:
                used.append(p.free())
                p.at_most(used[-1], summed(forms))
                for form in forms:
                    p.at_most(form, used[-1])
        p.equate(p.value(total), summed(used))

    def inverse(self, xs: Sequence[int], x_start: int, ys: Sequence[int], y_start: int) -> None:
        p = self.p
        for i, x in enumerate(xs if self._lists([*xs, *ys]) else (), x_start):
            for j, form in p.listing(x).items():
                (p.equate if len(xs) == len(ys) else p.at_most)(form, p.listing(ys[j - y_start]).get(i, {}))

    def bin_packing(self, items: Sequence[int], sizes: Sequence[int], loads: Sequence[int], start: int) -> None:
        p = self.p
        for place, load in enumerate(loads if self._lists(items) else (), start):
            p.equate(p.value(load), combined([(size, p.listing(x).get(place, {})) for x, size in zip(items, sizes)]))

    def element(self, xs: Sequence[int], index: int, start: int, result: int) -> None:
        p = self.p
        if not p.can_list(index):
            return
        choices = [(xs[i - start], form) for i, form in p.listing(index).items()]
        p.at_most(combined([(self.store.bounds(x)[0], form) for x, form in choices]), p.value(result))
        p.at_most(p.value(result), combined([(self.store.bounds(x)[1], form) for x, form in choices]))
        if len(choices) <= CHOICES:
            for x, form in choices:
                p.implies(form, 0, minus(p.value(result), p.value(x)), 0)

    def extremum(self, terms: Sequence[tuple[int, int]], sign: int, z: int) -> None:
        """sign·z is the greatest a·x. It passes the greatest of their least values by no more than they all rise."""
        p = self.p
        result, forms = p.weighted([(sign, z)]), [p.weighted([term]) for term in terms]
        least = [min([a * bound for bound in self.store.bounds(x)]) for a, x in terms]
        for form in forms:
            p.at_most(form, result)
        p.at_most(result, summed([*forms, {ONE: max(least) - sum(least)}]))

    def disjunction(self, x: int, after_x: int, y: int, after_y: int, order: int) -> None:
        p = self.p
        gap = minus(p.value(y), p.value(x))
        p.implies(p.truth((order, GT, 0), False), after_x, gap, None)
        p.implies(p.truth((order, GT, 0)), None, gap, -after_y)

    def circuit(self, xs: Sequence[int], start: int) -> None:
        if len(xs) > 2 and self._lists(xs):
            self.p.families.append(Subtours([{v - start: form for v, form in self.p.listing(x).items()} for x in xs]))

    def resource(self, origins: Sequence[int], lengths: Sequence[int], heights: Sequence[int], capacity: int) -> None:
        bounds, tasks = self.store.bounds, []
        for x, length, height in zip(origins, [bounds(each)[0] for each in lengths], heights):
            if length > 0 and height > 0:
                tasks.append(Task(self.p.value(x), bounds(x)[0], length, length * height))
        if len(tasks) > 2 and capacity > 0:
            self.p.families.append(BusyTimes(tasks, capacity))

    def _open_arcs(self, xs: Sequence[int], diagram: Diagram) -> list[list[tuple[int, int, int]]]:
        """By layer, the arcs (source, value, target) that are still on some path."""
        layers, reached = [], {0}
        for x, arcs in zip(xs, diagram.layers):
            values = set(self.store.domain(x))
            triples = zip(arcs[::3], arcs[1::3], arcs[2::3])
            layers.append([arc for arc in triples if arc[0] in reached and arc[1] in values])
            reached = {target for _, _, target in layers[-1]}
        useful = set(diagram.finals)
        for layer in reversed(layers):
            layer[:] = [arc for arc in layer if arc[2] in useful]
            useful = {source for source, _, _ in layer}
        return layers

    def paths(self, xs: Sequence[int], diagram: Diagram) -> None:
        """A unit of flow along the arcs."""
        p = self.p
        if sum(map(len, diagram.layers)) > 3 * READ_ARCS or not self._lists(xs):
            return
        layers = self._open_arcs(xs, diagram)
        if sum(map(len, layers)) > OWN_COLUMNS:
            return
        arriving: dict[int, list[Form]] = {}
        for x, edges in zip(xs, layers):
            leaving, labelled, entering = (defaultdict[int, list[Form]](list) for _ in range(3))
            for source, v, target in edges:
                flow = p.free()
                for flows in (leaving[source], labelled[v], entering[target]):
                    flows.append(flow)
            if arriving:
                for node in {*arriving, *leaving}:
                    p.equate(summed(arriving.get(node, ())), summed(leaving[node]))
            for v, form in p.listing(x).items():
                p.equate(form, summed(labelled[v]))
            arriving = entering

    def _rules_out_few(self, xs: Sequence[int], bitmap: Bitmap) -> bool:
        if bitmap not in self._forbidden:
            self._forbidden[bitmap] = bitmap.forbidden(4 * OWN_COLUMNS)
        if (forbidden := self._forbidden[bitmap]) is None or 3 * len(forbidden) > bitmap.count():
            return False
        for values in forbidden:
            self.p.add(None, summed([self.p.listing(x).get(v, {}) for x, v in zip(xs, values)]), len(xs) - 1)
        return True

    def table(self, xs: Sequence[int], enforcement: Enforcement) -> None:
        """Chooses one tuple; or if few are forbidden, rules each of those out."""
        relation, bitmap = enforcement.relation, enforcement.bitmap
        if bitmap is not None and self._rules_out_few(xs, bitmap):
            return
        if type(relation) is not Supports and bitmap is not None and bitmap.count() <= OWN_COLUMNS:
            relation = Supports(BitmapRows(bitmap))
        if type(relation) is not Supports or len(relation) > OWN_COLUMNS or not self._lists(xs):
            return
        # For each position and value left, the tuples that allow it, as bits.
        supports = relation.by_value(self.store, list(xs))
        p, valid, shared = self.p, -1, []
        for by_value in supports:
            once = twice = 0
            for tuples in by_value.values():
                once, twice = once | tuples, twice | once & tuples
            valid &= once
            shared.append(twice)
        chosen = {1 << t: p.free() for t in range(valid.bit_length()) if valid >> t & 1}

        def any_of(tuples: int) -> Form:
            return summed([form for bit, form in chosen.items() if tuples & bit])

        p.add(1, any_of(valid), 1)
        for x, by_value, starred in zip(xs, supports, shared):
            for v, tuples in by_value.items():
                if tuples & starred & valid:
                    p.at_most(any_of(tuples & ~starred), p.listing(x)[v])
                    p.at_most(p.listing(x)[v], any_of(tuples))
                else:
                    p.equate(p.listing(x)[v], any_of(tuples))
