"""Remembers which variable or literal stands for each expression, so that a common subexpression is lowered once.

An expression is known by its number: that of its operator followed by its operands, each of which is a variable, an
integer, or the number of a smaller expression. `repeats.py` can so find and add entries without making a term.
"""

from typing import Any

import cython
from cython.cimports.xcspsolve.engine.arena import extend
from cython.cimports.xcspsolve.engine.bits import i64
from cython.cimports.xcspsolve.flat.model import ALWAYS, NEVER, FlatModel, variable_at
from cython.cimports.xcspsolve.model.expression import Call, Variable
from cython.cimports.xcspsolve.translate.known import TRUTH, UNKNOWN, VALUE, Meaning, meaning_at, p_Meaning
from cython.cimports.xcspsolve.translate.numbering import NESTED_WORD, VARIABLE_WORD, Numbering, write

from xcspsolve.flat.literal import Literal


@cython.final
@cython.cclass
class Known:
    """While `log` is a list, it gains the number of each expression that is met, and a tuple for each look-up."""

    def __init__(self, flat: FlatModel) -> None:
        self.flat = flat
        self.numbering = Numbering(flat.budget)
        self.meanings = self.numbering.arena.stack(cython.sizeof(Meaning))
        # The numbers of recent terms by their addresses, and those terms, so that no other takes their addresses.
        self.numbers: dict = {}
        self.numbered: list = []
        self.log: list = None  # type: ignore[assignment]

    @cython.cfunc
    @cython.exceptval(check=True)
    def forget_terms(self) -> cython.void:
        """What they mean stays known."""
        if self.numbered:
            self.numbers, self.numbered = {}, []

    @cython.cfunc
    @cython.exceptval(-1)
    def number_of(self, term: Call) -> cython.int:
        address = id(term)
        if (number := self.numbers.get(address)) is not None:
            return number
        numbering = self.numbering
        # The operands come first, since there is only one draft.
        inner = [self.number_of(arg) for arg in term.args if type(arg) is Call]
        inner.reverse()
        write(numbering, numbering.word_for(term.op))
        for arg in term.args:
            if type(arg) is Variable:
                write(numbering, 4 * cython.cast(i64, cython.cast(Variable, arg).index) + VARIABLE_WORD)
            elif type(arg) is Call:
                write(numbering, 4 * cython.cast(i64, inner.pop()) + NESTED_WORD)
            else:
                write(numbering, numbering.word_for(arg))
        number = self.numbers[address] = self.number_draft(1 + len(term.args))
        self.numbered.append(term)
        return number

    @cython.cfunc
    @cython.exceptval(-1)
    def number_draft(self, length: i64) -> cython.int:
        number = self.numbering.number(length)
        if 2 * cython.cast(i64, number) == self.meanings.size:
            new = cython.cast(p_Meaning, extend(self.numbering.arena, self.meanings, 2))
            new[VALUE] = new[TRUTH] = Meaning(UNKNOWN, -1, 0)
        if self.log is not None:
            self.log.append(number)
        return number

    @cython.cfunc
    def get(self, number: cython.int, column: cython.int) -> Any:
        self.note(number, column)
        meaning = meaning_at(self, number, column)
        if meaning.op == UNKNOWN:
            return None
        if column == VALUE:
            return self.flat.variable(meaning.x)
        return meaning.op == ALWAYS if meaning.x < 0 else Literal(meaning.x, meaning.op, meaning.value)

    @cython.cfunc
    @cython.exceptval(check=True)
    def put(self, number: cython.int, column: cython.int, meaning: Any) -> cython.void:
        self.note(number, column)
        entry = meaning_at(self, number, column)
        if column == VALUE:
            entry[0] = Meaning(0, meaning.index, 0)
        elif meaning is True or meaning is False:
            entry[0] = Meaning(ALWAYS if meaning else NEVER, -1, 0)
        else:
            entry[0] = Meaning(meaning.op, meaning.x, meaning.value)

    @cython.cfunc
    @cython.exceptval(check=True)
    def note(self, number: cython.int, column: cython.int) -> cython.void:
        if self.log is not None:
            meaning = meaning_at(self, number, column)
            state = self.state_of(meaning.x) if meaning.x >= 0 else None
            self.log.append((number, column, (meaning.op, meaning.x, meaning.value), state))

    @cython.cfunc
    def state_of(self, x: cython.int) -> tuple:
        """Its layout, its bounds, and whether it has lost a value between them."""
        domain = self.flat.store.vars[x]
        has_holes = domain.words > 0 and domain.size <= domain.last - domain.first
        return variable_at(self.flat, x).layout, domain.min, domain.max, has_holes


@cython.final
@cython.cclass
class Column:
    """One column of what is known, as a mapping whose keys are calls."""

    known: Known
    column: cython.int

    def __init__(self, known: Known, of_literals: bool) -> None:
        self.known, self.column = known, TRUTH if of_literals else VALUE

    def get(self, term: Any) -> Any:
        return self.known.get(self.known.number_of(term), self.column) if type(term) is Call else None

    def __contains__(self, term: Any) -> bool:
        return self.get(term) is not None

    def __getitem__(self, term: Any) -> Any:
        if (meaning := self.get(term)) is None:
            raise KeyError(term)
        return meaning

    def __setitem__(self, term: Any, meaning: Any) -> None:
        self.known.put(self.known.number_of(term), self.column, meaning)
