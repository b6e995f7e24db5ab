"""Lowers a long list of constraints in bulk, by copying what was built for an earlier one of the same shape.

Two constraints have the same shape if they differ only in their variables, and those have the same initial domains.
The lowering of one is kept as an example: the auxiliary variables and the items that it added, and all else that it
depended on, which `builder.py` lists. Another constraint for which those things are the same would be lowered in the
same way, so the example is copied onto its variables. The flat model is exactly what it would be without this.

An example names variables by slot: first those of its constraint, then those that it found to stand for a known
expression, and then its new ones.
"""

from collections.abc import Callable
from typing import Any

import cython
from cython.cimports.xcspsolve.engine.bits import i64
from cython.cimports.xcspsolve.flat.model import FlatModel, scope_at, variable_at
from cython.cimports.xcspsolve.model.expression import Call, Variable
from cython.cimports.xcspsolve.model.prefetch import first_terms, prefetch, prefetch_ahead
from cython.cimports.xcspsolve.translate.builder import Builder
from cython.cimports.xcspsolve.translate.examples import Example, Slots, assign, slot_of
from cython.cimports.xcspsolve.translate.numbering import NESTED_WORD, VARIABLE_WORD, Numbering, write
from cython.cimports.xcspsolve.translate.sums import Sums

from xcspsolve.flat.items import Kind
from xcspsolve.model.constraints import Intension, Sum, scope_of

SCOPE = cython.declare(cython.int, Kind.SCOPE)
# A constraint whose shape takes more words is lowered alone.
LONGEST_SHAPE = cython.declare(i64, 1 << 16)
# A shape keeps its latest examples. Past as many, it records another only once in so many constraints.
EXAMPLES = cython.declare(cython.int, 24)


@cython.final
@cython.cclass
class Shape:
    # The one that was last copied comes first.
    examples: list
    uses: i64
    recorded: i64


@cython.final
@cython.cclass
class Repeats:
    b: Builder
    flat: FlatModel
    sums: Sums
    slots: Slots
    numbering: Numbering
    # By number. None for one that has been met only once.
    shapes: list
    # Of the shape that is being written.
    length: i64

    def __init__(self, b: Builder, sums: Sums) -> None:
        self.b, self.flat, self.sums = b, b.flat, sums
        self.slots, self.numbering, self.shapes = Slots(b.flat), Numbering(b.budget), []

    def post_all(self, constraints: tuple, post: Callable[[Any], Any], are_sources: cython.bint) -> None:
        """`post` lowers one in full. If they `are_sources`, each item gets the position of its constraint."""
        as_stated: cython.bint = not self.b.encoding.reformulate
        for position in range(len(constraints)):
            k = constraints[position]
            prefetch_ahead(constraints, position)
            self.prefetch(first_terms(constraints, position + 3), first_terms(constraints, position + 1))
            if not position % 64:
                self.b.budget.check()
            self.flat.turn_to(position if are_sources else self.flat.source)
            self.b.known.forget_terms()
            # The coefficients of sums vary too much for examples.
            if type(k) is Sum and not as_stated and self.sums.try_sum(k):
                continue
            shape = self.shape_of(k)
            if as_stated:
                self.add_scope(k)
                if type(k) is Sum and self.sums.try_sum(k):
                    continue
            if shape is None:
                post(k)
            else:
                self.repeat(shape, k, post)

    @cython.cfunc
    def prefetch(self, far: tuple | None, near: tuple | None) -> cython.void:
        """For two constraints ahead: what is kept by variable for the first, and the domains of the second."""
        if far is None or near is None:
            return
        for i in range(min(len(far), 16)):
            if type(far[i]) is Variable:
                x = cython.cast(Variable, far[i]).index
                prefetch(self.flat.store.vars + x)
                prefetch(variable_at(self.flat, x))
                prefetch(cython.cast(cython.p_int, self.slots.places.items) + x)
        for i in range(min(len(near), 16)):
            if type(near[i]) is Variable:
                prefetch(cython.address(self.flat.store.vars[cython.cast(Variable, near[i]).index].max))

    @cython.cfunc
    @cython.exceptval(-1)
    def add_scope(self, k: Any) -> cython.int:
        if self.length < 0:
            self.b.add(Kind.SCOPE, scope_of(k))
            return 0
        item = self.flat.begin(SCOPE, self.slots.variables.size, 0, True)
        for i in range(item.arity):
            scope_at(self.flat, item)[i] = cython.cast(cython.p_int, self.slots.variables.items)[i]
        return self.flat.finish()

    @cython.cfunc
    @cython.exceptval(check=True)
    def repeat(self, shape: Shape, k: Any, post: Any) -> cython.void:
        example: Example
        shape.uses += 1
        for i in range(len(shape.examples)):
            example = shape.examples[i]
            if example.try_copy(self.slots):
                if i:
                    shape.examples.insert(0, shape.examples.pop(i))
                return
        if shape.recorded >= EXAMPLES + shape.uses // EXAMPLES:
            post(k)
            return
        shape.recorded += 1
        example = Example(self.b)
        if example.record(self.slots, post, k):
            shape.examples = [example, *shape.examples[: EXAMPLES - 1]]

    @cython.cfunc
    def shape_of(self, k: Any) -> Shape | None:
        """Also gives its variables their slots. None if it is the first of its shape, or has none (`length` is -1)."""
        self.slots.clear()
        start = self.numbering.words.size
        self.length = 0
        if type(k) is Intension:
            # The predicate has no variable in it, so one word will do.
            self.put(self.numbering.word_for(cython.cast(tuple, k)[0]))
            k = cython.cast(tuple, k)[1]
        if not self.describe(k):
            self.numbering.words.size, self.length = start, -1
            return None
        number = self.numbering.number(self.length)
        if number == len(self.shapes):
            self.shapes.append(None)
            return None
        shape: Shape = self.shapes[number]
        if shape is None:
            shape = self.shapes[number] = Shape()
            shape.examples = []
        return shape

    @cython.cfunc
    @cython.inline
    @cython.exceptval(-1)
    def put(self, word: i64) -> cython.int:
        self.length += 1
        return write(self.numbering, word)

    @cython.cfunc
    @cython.exceptval(-1)
    def describe(self, part: Any) -> cython.bint:
        """Writes the words of a constraint, or of a part of one. False if it has no shape."""
        fields: tuple
        if type(part) is Variable:
            x: cython.int = cython.cast(Variable, part).index
            slot: i64 = slot_of(self.slots, x)
            if slot < 0:
                slot = assign(self.slots, x)
            self.put(cython.cast(i64, variable_at(self.flat, x).layout) << 32 | 4 * slot + VARIABLE_WORD)
            return True
        if type(part) is Call:
            label, fields = cython.cast(Call, part).op, cython.cast(Call, part).args
        elif isinstance(part, tuple):
            label, fields = type(part), cython.cast(tuple, part)
        elif type(part).__hash__ is None:
            return False
        else:
            self.put(self.numbering.word_for(part))
            return True
        if self.length + len(fields) > LONGEST_SHAPE:
            return False
        self.put(4 * len(fields) + NESTED_WORD)
        if label is not tuple:
            self.put(self.numbering.word_for(label))
        else:
            self.put(NESTED_WORD)
        for i in range(len(fields)):
            field = fields[i]
            if type(field) is int:
                self.put(self.numbering.word_for(field))
            elif not self.describe(field):
                return False
        return True
