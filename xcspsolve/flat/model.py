"""The flat model: variables and items, in typed arrays.

An instance can say one thing in many ways. Its flat model says it in the few kinds of item that `items.py` lists, over
the instance's variables and auxiliary ones. It is built once, and whatever needs the constraints loads them from it.

Every auxiliary variable is a function of the declared ones, so the model has as many solutions as the instance, unless
an item breaks a symmetry or removes dominated values. Every item knows the constraint that it came from and the rule
that made it. An item's data never names a variable, so an item can be copied onto other variables with the same initial
domains.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import cython
from cython.cimports.xcspsolve.engine.arena import Arena, extend
from cython.cimports.xcspsolve.engine.bits import p_i64
from cython.cimports.xcspsolve.engine.literal import NE
from cython.cimports.xcspsolve.engine.relation import Bitmap
from cython.cimports.xcspsolve.engine.store import Store
from cython.cimports.xcspsolve.flat.model import (
    ALWAYS,
    NEVER,
    Layout,
    PackedItem,
    PackedVariable,
    item_at,
    layout_at,
    numbers_at,
    p_Layout,
    p_PackedItem,
    p_PackedVariable,
    scope_at,
    variable_at,
)
from cython.cimports.xcspsolve.model.expression import Variable, new_variable

from xcspsolve.flat.items import DECLARATION, Item, Kind, Listing, Predicate, Rule
from xcspsolve.flat.literal import Literal
from xcspsolve.model.domain import Domain
from xcspsolve.runtime.budget import Budget

CLAUSE = cython.declare(cython.int, Kind.CLAUSE)
MEMBER = cython.declare(cython.int, Kind.MEMBER)
UNARY = cython.declare(cython.int, Kind.UNARY)
DEFINITION = cython.declare(cython.int, Rule.DEFINITION)
# An offset into the arrays is an int.
MOST_CELLS = cython.declare(cython.longlong, (1 << 31) - 1)
_KINDS, _RULES = (None, *Kind), (None, *Rule)


@cython.final
@cython.cclass
class FlatModel:
    """The first `declared` variables are the instance's. A new item takes the present `source` and `rule`.

    `store` has the domains as the items on one variable leave them, until a network takes it over.
    """

    def __init__(self, declared: Sequence[Variable], budget: Budget) -> None:
        """The declared variables are still to be added."""
        self.budget, self.store, self.arena = budget, Store(budget), Arena(budget)
        self.declared = len(declared)
        self.goal: Any = None
        self.rule: int = Rule.STATED
        self.items = self.arena.stack(cython.sizeof(PackedItem))
        self.variables = self.arena.stack(cython.sizeof(PackedVariable))
        self.layouts = self.arena.stack(cython.sizeof(Layout))
        self.scope_cells, self.number_cells = self.arena.stack(4), self.arena.stack(8)
        self.counts = self.arena.longs(len(Kind) + 1)
        self.data: list = [None]
        self.data_places: dict = {id(None): 0}
        # By place in `data`.
        self.statements: dict = {}
        self.presolved_from = -1
        # By layout.
        self.domains: list = []
        self.layout_numbers: dict = {}
        # Each variable as a term of expressions. That of an auxiliary one is made when it is first asked for.
        self.terms: list = list(declared)
        self.turn_to(DECLARATION)

    def __len__(self) -> int:
        """The number of items."""
        return self.items.size

    @property
    def n(self) -> int:
        """The number of variables."""
        return self.variables.size

    @property
    def cells(self) -> int:
        """Its size: a cell for each variable, each item, and each member of a scope."""
        return self.variables.size + self.items.size + self.scope_cells.size

    @property
    def listed_values(self) -> int:
        """In the tuples of its tables. A table that several items share counts once."""
        tables = {each.table for each in self.statements.values() if isinstance(each, Listing)}
        return sum([len(table) * table.arity for table in tables])

    @property
    def unpresolved(self) -> int:
        """The number of items from before presolve. They come first, and have every solution."""
        return self.items.size if self.presolved_from < 0 else self.presolved_from

    def count(self, kind: Kind) -> int:
        """Of the items that no other has replaced."""
        return self.counts[cython.cast(cython.int, Kind(kind))]

    @cython.ccall
    def turn_to(self, source: cython.int) -> cython.void:
        """The items that follow come from this source."""
        self.source, self.first_own = source, max(self.declared, self.variables.size)

    @cython.ccall
    @cython.exceptval(-1)
    def layout_of(self, domain: Any, enumerated: cython.bint) -> cython.int:
        """The number of an initial domain, which is not empty. Unless it is enumerated, only its bounds are kept."""
        number = self.layout_numbers.setdefault((domain, enumerated), len(self.domains))
        if number == len(self.domains):
            self.domains.append(domain)
            layout = cython.cast(p_Layout, extend(self.arena, self.layouts, 1))
            layout.low, layout.high, layout.enumerated, layout.first = domain.min, domain.max, enumerated, -1
        return number

    @cython.ccall
    @cython.exceptval(-1)
    def add_variable(self, layout: cython.int) -> cython.int:
        x: cython.int = self.variables.size
        variable = cython.cast(p_PackedVariable, extend(self.arena, self.variables, 1))
        variable.layout, variable.definition = layout, -1
        if layout_at(self, x).first < 0:
            layout_at(self, x).first = x
        if x >= self.declared:
            self.terms.append(None)
        elif cython.cast(Variable, self.terms[x]).domain is not self.domains[layout]:
            if not self.terms[x].domain.size:
                self.terms[x] = Variable(x, self.terms[x].name, self.domains[layout])
        return self.create(self.store, x)

    @cython.cfunc
    @cython.exceptval(-1)
    def create(self, store: Store, x: cython.int) -> cython.int:
        """Adds x, with its initial domain, to a store that has the variables before it."""
        layout = layout_at(self, x)
        if not layout.enumerated:
            return store.add_interval(layout.low, layout.high)
        if layout.first < x:
            return store.add_like(store.vars[layout.first])
        return store.add_enumerated(self.domains[variable_at(self, x).layout])

    @cython.ccall
    def variable(self, x: cython.int) -> Variable:
        """As a term, with its initial domain."""
        self.store.find(x)
        if self.terms[x] is None:
            self.terms[x] = new_variable(x, f"#{x}", self.domains[variable_at(self, x).layout], False)
        return self.terms[x]

    def layout(self, x: cython.int) -> int:
        """Equal for enumerated variables with equal initial domains, and -1 for an interval."""
        return variable_at(self, x).layout if self.store.find(x).words else -1

    def definition(self, x: cython.int) -> int | None:
        """The item that makes an auxiliary variable a function of others. A constant needs none."""
        self.store.find(x)
        return variable_at(self, x).definition if variable_at(self, x).definition >= 0 else None

    @cython.ccall
    def awaits_definition(self, x: cython.int) -> cython.bint:
        """Whether x was made for the present source, is no constant, and has no definition yet."""
        layout = layout_at(self, x)
        return x >= self.first_own and layout.low < layout.high and variable_at(self, x).definition < 0

    @cython.cfunc
    @cython.exceptval(-1)
    def place_of(self, data: Any) -> cython.int:
        place = self.data_places.setdefault(id(data), len(self.data))
        if place == len(self.data):
            self.data.append(data)
        return place

    def note_statement(self, data: Any, statement: Predicate | Listing) -> None:
        """Remembers what a relation was made from."""
        self.statements.setdefault(self.place_of(data), statement)

    def statement(self, i: cython.int) -> Predicate | Listing:
        """Of an item that is a relation. If others were merged into it, this is what it said before."""
        return self.statements[item_at(self, i).data]

    def source_of(self, i: cython.int) -> int:
        return item_at(self, i).source

    @cython.cfunc
    @cython.exceptval(check=True)
    def begin(self, kind: cython.int, arity: cython.int, count: cython.int, head: Any) -> p_PackedItem:
        """A new item, with room for its scope and its numbers. `finish` must follow, once those are filled."""
        if max(self.scope_cells.size + arity, self.number_cells.size + count, self.items.size) >= MOST_CELLS:
            raise MemoryError
        item = cython.cast(p_PackedItem, extend(self.arena, self.items, 1))
        item.kind, item.source, item.rule, item.data, item.replaced_by = kind, self.source, self.rule, 0, -1
        item.scope, item.arity, item.numbers, item.count = self.scope_cells.size, arity, self.number_cells.size, count
        extend(self.arena, self.scope_cells, arity)
        extend(self.arena, self.number_cells, count)
        if head is True or head is False:
            item.head, item.head_op = -1, ALWAYS if head else NEVER
        else:
            item.head, item.head_op = head[0], head[1]
            cython.cast(p_i64, extend(self.arena, self.number_cells, 1))[0] = head[2]
        return item

    @cython.cfunc
    @cython.exceptval(-1)
    def finish(self) -> cython.int:
        """Returns the number of the last item."""
        item = item_at(self, self.items.size - 1)
        self.counts[item.kind] += item.replaced_by < 0
        self.narrow(self.store, item)
        return self.items.size - 1

    def add(
        self,
        kind: Kind,
        scope: Sequence[int],
        numbers: Sequence[int] = (),
        data: Any = None,
        head: Any = True,
        results: Sequence[int] = (),
    ) -> int:
        """Returns the number of the new item. It defines its head and its `results`, if they are new variables."""
        item = self.begin(kind, len(scope), len(numbers), head)
        for i in range(item.arity):
            scope_at(self, item)[i] = self.store.find(scope[i]).id
        for i in range(item.count):
            numbers_at(self, item)[i] = numbers[i]
        item.data = self.place_of(data)
        if item.head >= 0:
            self.define(item.head)
        for x in results:
            self.define(self.store.find(x).id)
        return self.finish()

    @cython.cfunc
    @cython.exceptval(check=True)
    def define(self, x: cython.int) -> cython.void:
        """Makes the last item the definition of x, if x awaits one."""
        if self.awaits_definition(x):
            variable_at(self, x).definition = self.items.size - 1
            item_at(self, self.items.size - 1).rule = DEFINITION

    @cython.cfunc
    @cython.exceptval(-1)
    def narrow(self, store: Store, item: p_PackedItem) -> cython.int:
        """Applies an item on one variable to the domains. True if that leaves nothing for a propagator to do."""
        if item.arity > 1 or item.head_op != ALWAYS:
            return False
        scope, numbers = scope_at(self, item), numbers_at(self, item)
        if item.kind == CLAUSE and item.arity:
            store.impose(store.vars[scope[0]], numbers[0], numbers[1])
        elif item.kind == CLAUSE:
            store.fail()
        elif item.kind == UNARY:
            store.keep(store.vars[scope[0]], cython.cast(Bitmap, self.data[item.data]).bits)
        elif item.kind == MEMBER:
            values: Domain = self.data[item.data]
            store.restrict(scope[0], values)
            return store.vars[scope[0]].words > 0 or len(values.ranges) <= 1
        else:
            return False
        return True

    @cython.cfunc
    @cython.exceptval(check=True)
    def replace(self, item: cython.int, by: cython.int) -> cython.void:
        """Notes that another item enforces this one."""
        self.counts[item_at(self, item).kind] -= 1
        item_at(self, item).replaced_by = by

    @cython.cfunc
    def scope_list(self, item: p_PackedItem) -> list:
        return [scope_at(self, item)[i] for i in range(item.arity)]

    @cython.cfunc
    def number_list(self, item: p_PackedItem) -> list:
        return [numbers_at(self, item)[i] for i in range(item.count)]

    @cython.cfunc
    def head_of(self, item: p_PackedItem) -> Any:
        if item.head < 0:
            return item.head_op == ALWAYS
        return tuple.__new__(Literal, (item.head, item.head_op, numbers_at(self, item)[item.count]))

    def item(self, i: cython.int) -> Item:
        if not 0 <= i < self.items.size:
            raise IndexError(f"no item {i}")
        item = item_at(self, i)
        said = _KINDS[item.kind], self.scope_list(item), self.number_list(item), self.data[item.data]
        replaced_by = item.replaced_by if item.replaced_by >= 0 else None
        return tuple.__new__(Item, (*said, self.head_of(item), item.source, _RULES[item.rule], replaced_by))

    def numbers_of(self, *kinds: Kind, on: cython.int = -1) -> list[int]:
        """Of the items of these kinds, or of only those whose scope has the variable `on`."""
        wanted: cython.ulonglong = sum([1 << kind for kind in kinds])
        numbers = []
        for i in range(self.items.size):
            item = item_at(self, i)
            if wanted >> item.kind & 1 and (on < 0 or involves(self, item, on)):
                numbers.append(i)
        return numbers

    def select(self, *kinds: Kind, on: int = -1) -> Iterator[Item]:
        """Those items themselves."""
        return map(self.item, self.numbers_of(*kinds, on=on))

    def variables_of(self, *kinds: Kind) -> set[int]:
        """Those in the scope or the head of any item of these kinds."""
        found = set()
        for i in self.numbers_of(*kinds):
            found.update(self.scope_list(item_at(self, i)))
            found.add(item_at(self, i).head)
        return found - {-1}

    @cython.ccall
    def is_in_domain(self, i: cython.int) -> cython.bint:
        """Whether the item is on one variable, whose domain in the store says all that it does."""
        item = item_at(self, i)
        if item.arity != 1 or item.head_op != ALWAYS:
            return False
        if self.store.vars[scope_at(self, item)[0]].words:
            return item.kind == CLAUSE or item.kind == UNARY or item.kind == MEMBER
        return item.kind == CLAUSE and numbers_at(self, item)[0] != NE

    def is_a_head(self, x: cython.int) -> bool:
        """Whether the head of some item is a literal on x."""
        for i in range(self.items.size):
            if item_at(self, i).head == x:
                return True
        return False

    def sizes(self) -> dict[Kind, int]:
        """For each kind, the cells in the scopes of those items that come from constraints and have several variables.

        An item whose head is a literal counts as a clause.
        """
        cells = self.arena.longs(len(Kind) + 1)
        for i in range(self.items.size):
            item = item_at(self, i)
            if item.source >= 0 and item.replaced_by < 0 and item.arity + (item.head >= 0) > 1:
                cells[item.kind if item.head < 0 else CLAUSE] += item.arity
        return {kind: cells[cython.cast(cython.int, kind)] for kind in Kind}

    def scopes(self) -> list[list[int]]:
        """The distinct variables of each item that is in force, with that of its head."""
        scopes = []
        for i in range(self.items.size):
            item = item_at(self, i)
            if item.replaced_by < 0:
                scope = self.scope_list(item)
                if item.head >= 0:
                    scope.append(item.head)
                scopes.append(list(dict.fromkeys(scope)))
        return scopes

    def sources(self) -> list[list[int]]:
        """For each item, the constraints of the file that it enforces: its source, and those of what it replaces."""
        sources = [[item_at(self, i).source] for i in range(self.items.size)]
        for i in range(self.items.size):
            item = item_at(self, i)
            if item.replaced_by >= 0 and item.source not in sources[item.replaced_by]:
                sources[item.replaced_by].append(item.source)
        return sources


@cython.cfunc
def involves(flat: FlatModel, item: p_PackedItem, x: cython.int) -> cython.bint:
    for i in range(item.arity):
        if scope_at(flat, item)[i] == x:
            return True
    return False
