"""Records the lowering of one constraint, and copies it for another. `repeats.py` explains the idea."""

from typing import Any

import cython
from cython.cimports.xcspsolve.engine.arena import Arena, extend
from cython.cimports.xcspsolve.engine.bits import i64
from cython.cimports.xcspsolve.flat.model import (
    ALWAYS,
    FlatModel,
    item_at,
    p_PackedItem,
    scope_at,
    variable_at,
)
from cython.cimports.xcspsolve.translate.builder import Builder
from cython.cimports.xcspsolve.translate.examples import Expression, State, assign, p_Expression, p_State, slot_of
from cython.cimports.xcspsolve.translate.known import Meaning, meaning_at
from cython.cimports.xcspsolve.translate.numbering import NESTED_WORD, VARIABLE_WORD, start_of, words_of, write

from xcspsolve.flat.items import Kind

PROPAGATOR = cython.declare(cython.int, Kind.PROPAGATOR)


@cython.final
@cython.cclass
class Slots:
    """Numbers the variables of one constraint as they are met."""

    def __init__(self, flat: FlatModel) -> None:
        self.flat, self.arena = flat, Arena(flat.budget)
        self.variables, self.places = self.arena.stack(4), self.arena.stack(4)

    @cython.cfunc
    @cython.exceptval(check=True)
    def clear(self) -> cython.void:
        self.variables.size = 0
        while self.places.size < self.flat.variables.size:
            cython.cast(cython.p_int, extend(self.arena, self.places, 1))[0] = 0


@cython.final
@cython.cclass
class Example:
    """It has `old` slots for variables that were there before it, and `new` ones for those that it made.

    Its items and its new variables stay in the flat model, where a copy reads them. `cells` has the slots of each
    item's scope and head in turn. If it `narrows` a variable's domain and `reads_bounds`, what it read may depend on
    the holes in that domain, and so it serves only where there are none.
    """

    def __init__(self, b: Builder) -> None:
        self.b, self.arena = b, b.known.numbering.arena

    @cython.cfunc
    @cython.exceptval(-1)
    def record(self, slots: Slots, post: Any, k: Any) -> cython.bint:
        """Lowers the constraint in full. False if that cannot be copied."""
        b, flat = self.b, self.b.flat
        self.first_variable, self.first_item = flat.variables.size, flat.items.size
        own = [cython.cast(cython.p_int, slots.variables.items)[i] for i in range(slots.variables.size)]
        states = {x: b.known.state_of(x) for x in own}
        log: list = []
        orders: list = []
        b.known.log, b.orders, b.has_read_bounds = log, orders, False
        try:
            post(k)
        finally:
            b.known.log = b.orders = None
        self.items, self.new = flat.items.size - self.first_item, flat.variables.size - self.first_variable
        self.reads_bounds = b.has_read_bounds
        # The variables that it found get their slots in the order in which `fits` will find theirs.
        found: dict = {}
        looked_up: dict = {}
        for entry in log:
            if type(entry) is tuple:
                looked_up.setdefault(entry[:2], entry[2][1])
                found.setdefault(entry[2][1], entry[3])
        for number in dict.fromkeys([entry for entry in log if type(entry) is not tuple]):
            for column in range(2):
                if (x := looked_up.get((number, column), -1)) >= 0:
                    states.setdefault(x, found[x])
        self.old = len(states)
        self.states = cython.cast(p_State, self.arena.allocate(self.old, cython.sizeof(State)))
        for i, (layout, low, high, _) in enumerate(states.values()):
            self.states[cython.cast(cython.int, i)] = State(low, high, layout)
        numbers = {x: slot for slot, x in enumerate([*states, *range(self.first_variable, flat.variables.size)])}
        try:
            self.keep_expressions(log, numbers)
            self.keep_items(numbers)
            self.orders = self.arena.int_array([numbers[x] for pair in set(orders) for x in pair])
        except KeyError:
            # It used something that it did not come by in a way that a copy can follow.
            return False
        self.order_count = len(set(orders))
        return not (self.narrows and self.reads_bounds and True in [state[3] for state in states.values()])

    @cython.cfunc
    @cython.exceptval(check=True)
    def keep_expressions(self, log: list, slots: dict) -> cython.void:
        known = self.b.known
        met = dict.fromkeys([entry for entry in log if type(entry) is not tuple])
        places = {number: place for place, number in enumerate(met)}
        self.expression_count = len(places)
        self.expressions = cython.cast(p_Expression, self.arena.allocate(len(places), cython.sizeof(Expression)))
        for number, place in places.items():
            expression = self.expressions + cython.cast(cython.int, place)
            expression.length = start_of(known.numbering, number + 1) - start_of(known.numbering, number)
            expression.words = self.arena.longs(expression.length)
            for i in range(expression.length):
                word: i64 = words_of(known.numbering, number)[i]
                if word & 3 == VARIABLE_WORD or word & 3 == NESTED_WORD:
                    word = 4 * (slots if word & 3 == VARIABLE_WORD else places)[word >> 2] + (word & 3)
                expression.words[i] = word
        column: cython.int
        for entry in log:
            if type(entry) is tuple:
                number, column, (op, x, value), _ = entry
                expression = self.expressions + cython.cast(cython.int, places[number])
                if not expression.asked[column]:
                    now = meaning_at(known, number, column)
                    expression.asked[column] = True
                    expression.before[column] = Meaning(op, slots[x] if x >= 0 else -1, value)
                    expression.after[column] = Meaning(now.op, slots[now.x] if now.x >= 0 else -1, now.value)

    @cython.cfunc
    @cython.exceptval(check=True)
    def keep_items(self, slots: dict) -> cython.void:
        flat = self.b.flat
        cells = []
        for i in range(self.first_item, self.first_item + self.items):
            item = item_at(flat, i)
            if item.kind == PROPAGATOR:
                raise KeyError(i)
            cells += [slots[x] for x in flat.scope_list(item)]
            cells.append(slots[item.head] if item.head >= 0 else -1)
            if item.arity == 1 and item.head_op == ALWAYS and scope_at(flat, item)[0] < self.first_variable:
                self.narrows = True
        self.cells = self.arena.int_array(cells)

    @cython.cfunc
    @cython.exceptval(-1)
    def try_copy(self, slots: Slots) -> cython.bint:
        """The slots have the variables of a constraint of the same shape, and are left so."""
        own = slots.variables.size
        fits = self.fits(slots)
        if fits:
            self.copy(cython.cast(cython.p_int, slots.variables.items))
        slots.variables.size = own
        return fits

    @cython.cfunc
    def is_like(self, slot: cython.int, x: cython.int) -> cython.bint:
        flat, state = self.b.flat, self.states + slot
        if variable_at(flat, x).layout != state.layout:
            return False
        if not self.reads_bounds:
            return True
        domain = flat.store.vars[x]
        if self.narrows and domain.words and domain.size <= domain.last - domain.first:
            return False
        return domain.min == state.min and domain.max == state.max

    @cython.cfunc
    @cython.exceptval(-1)
    def fits(self, slots: Slots) -> cython.bint:
        """Whether all that the example depended on is the same here. Fills the other slots, and numbers expressions."""
        known, own = self.b.known, slots.variables.size
        # The slots of the variables still to be found lie between, so the room for all is made first.
        extend(slots.arena, slots.variables, self.old + self.new - own)
        slots.variables.size = own
        variables = cython.cast(cython.p_int, slots.variables.items)
        for slot in range(own):
            if not self.is_like(slot, variables[slot]):
                return False
        for slot in range(self.new):
            variables[self.old + slot] = self.b.flat.variables.size + slot
        for k in range(self.order_count):
            lesser, greater = self.orders[2 * k], self.orders[2 * k + 1]
            if max(lesser, greater) < own and variables[lesser] > variables[greater]:
                return False
        for place in range(self.expression_count):
            expression = self.expressions + place
            for i in range(expression.length):
                word = expression.words[i]
                if word & 3 == VARIABLE_WORD:
                    word = 4 * cython.cast(i64, variables[word >> 2]) + VARIABLE_WORD
                elif word & 3 == NESTED_WORD:
                    word = 4 * cython.cast(i64, self.expressions[word >> 2].number) + NESTED_WORD
                write(known.numbering, word)
            expression.number = known.number_draft(expression.length)
            for column in range(2):
                if not expression.asked[column]:
                    continue
                wanted, meaning = expression.before + column, meaning_at(known, expression.number, column)
                if meaning.op != wanted.op or meaning.value != wanted.value:
                    return False
                if wanted.x == slots.variables.size:
                    if slot_of(slots, meaning.x) >= 0 or not self.is_like(wanted.x, meaning.x):
                        return False
                    assign(slots, meaning.x)
                elif wanted.x >= 0 and variables[wanted.x] != meaning.x:
                    return False
        for k in range(self.order_count):
            if variables[self.orders[2 * k]] > variables[self.orders[2 * k + 1]]:
                return False
        return True

    @cython.cfunc
    @cython.exceptval(check=True)
    def copy(self, variables: cython.p_int) -> cython.void:
        flat, known = self.b.flat, self.b.known
        shift: cython.int = flat.items.size - self.first_item
        for original in range(self.first_variable, self.first_variable + self.new):
            x = flat.add_variable(variable_at(flat, original).layout)
            definition = variable_at(flat, original).definition
            if definition >= 0:
                variable_at(flat, x).definition = definition + shift
        cell = self.cells
        for i in range(self.first_item, self.first_item + self.items):
            item: p_PackedItem = flat.begin(0, item_at(flat, i).arity, 0, True)
            scope = item.scope
            # The numbers and the data are shared.
            item[0] = item_at(flat, i)[0]
            item.scope, item.source = scope, flat.source
            for j in range(item.arity):
                scope_at(flat, item)[j] = variables[cell[j]]
            if item.head >= 0:
                item.head = variables[cell[item.arity]]
            if item.replaced_by >= 0:
                item.replaced_by += shift
            cell += item.arity + 1
            flat.finish()
        for place in range(self.expression_count):
            expression = self.expressions + place
            for column in range(2):
                if expression.asked[column]:
                    meaning = meaning_at(known, expression.number, column)
                    meaning[0] = expression.after[column]
                    if meaning.x >= 0:
                        meaning.x = variables[meaning.x]
