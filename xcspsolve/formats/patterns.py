"""A constraint with slots for its arguments, from which each use of a template is made without reading it again."""

from typing import Any

import cython
from cython.cimports.cpython.object import PyTypeObject
from cython.cimports.cpython.ref import Py_INCREF
from cython.cimports.cpython.tuple import PyTuple_New, PyTuple_SET_ITEM
from cython.cimports.cpython.version import PY_VERSION_HEX
from cython.cimports.xcspsolve.formats.patterns import PyType_GenericAlloc

from xcspsolve.model.expression import Call


@cython.final
@cython.cclass
class Slot:
    index: cython.Py_ssize_t

    def __init__(self, index: int) -> None:
        self.index = index

    def __repr__(self) -> str:
        """A word that no file can declare."""
        return f"%slot{self.index}"


def slots(count: int) -> list[Slot]:
    return [Slot(index) for index in range(count)]


@cython.final
@cython.cclass
class Pattern:
    """A tuple, a record or a Call, of `kind`. Each part is a slot, a pattern, or the same for every use."""

    def __init__(self, kind: type, *parts: object) -> None:
        self.kind = kind
        self.parts = parts
        in_order = [type(part) is Slot and cython.cast(Slot, part).index == i for i, part in enumerate(parts)]
        self.is_plain = kind is tuple and False not in in_order

    @cython.ccall
    def filled(self, arguments: tuple) -> Any:
        """There must be an argument for every slot."""
        if self.is_plain and len(arguments) == len(self.parts):
            return arguments
        # tuple.__new__ copies the fields twice. From Python 3.14 a tuple has a cached hash, which only it can set.
        in_place: cython.bint = self.kind is not tuple and self.kind is not Call and PY_VERSION_HEX < 0x030E0000
        fields: Any = (
            PyType_GenericAlloc(cython.cast(cython.pointer[PyTypeObject], self.kind), len(self.parts))
            if in_place
            else PyTuple_New(len(self.parts))
        )
        for i in range(len(self.parts)):
            part = self.parts[i]
            if type(part) is Slot:
                part = arguments[cython.cast(Slot, part).index]
            elif type(part) is Pattern:
                part = cython.cast(Pattern, part).filled(arguments)
            Py_INCREF(part)
            PyTuple_SET_ITEM(fields, i, part)
        if self.kind is Call:
            return Call(*fields)
        return fields if in_place or self.kind is tuple else tuple.__new__(self.kind, fields)


def pattern_of(part: Any) -> Any:
    """For a constraint, or a part of one, that was read with slots among its terms. One with none stays as it is."""
    if type(part) is not Call and not isinstance(part, tuple):
        return part
    parts: Any = (part.op, *part.args) if type(part) is Call else part
    fields = [pattern_of(field) for field in parts]
    return Pattern(type(part), *fields) if {Slot, Pattern} & set(map(type, fields)) else part
