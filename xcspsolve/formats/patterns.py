"""A constraint with slots for its arguments, from which each use of a template is made without reading it again."""

from typing import Any

import cython
from cython.cimports.cpython.object import PyObject, PyTypeObject
from cython.cimports.cpython.ref import Py_INCREF
from cython.cimports.cpython.tuple import PyTuple_New, PyTuple_SET_ITEM


@cython.final
@cython.cclass
class Slot:
    index: cython.Py_ssize_t

    def __init__(self, index: int) -> None:
        self.index = index


def slots(count: int) -> list[Slot]:
    return [Slot(index) for index in range(count)]


@cython.final
@cython.cclass
class Pattern:
    """A tuple or a record, of `kind`. Each part is a slot, a pattern, or the same for every use."""

    def __init__(self, kind: object, *parts: object) -> None:
        self.kind = kind
        self.parts = parts
        in_order = [type(part) is Slot and cython.cast(Slot, part).index == i for i, part in enumerate(parts)]
        self.is_plain = kind is tuple and False not in in_order

    @cython.ccall
    def filled(self, arguments: tuple) -> Any:
        """There must be an argument for every slot."""
        if self.is_plain and len(arguments) == len(self.parts):
            return arguments
        fields = PyTuple_New(len(self.parts))
        for i in range(len(self.parts)):
            part = self.parts[i]
            if type(part) is Slot:
                part = arguments[cython.cast(Slot, part).index]
            elif type(part) is Pattern:
                part = cython.cast(Pattern, part).filled(arguments)
            Py_INCREF(part)
            PyTuple_SET_ITEM(fields, i, part)
        if self.kind is tuple:
            return fields
        # This is tuple.__new__, without the call through Python that doubles its cost.
        call = (fields,)
        new = cython.cast(cython.pointer(PyTypeObject), tuple).tp_new
        return new(self.kind, cython.cast(cython.pointer(PyObject), call), cython.NULL)
