"""Judges a long list of constraints, asking the evaluator only once about one relation on the same values."""

from collections.abc import Callable, Sequence
from typing import Any

import cython
from cython.cimports.cpython.bytes import PyBytes_FromStringAndSize
from cython.cimports.cpython.exc import PyErr_CheckSignals
from cython.cimports.cpython.long import PyLong_AsLongLongAndOverflow
from cython.cimports.xcspsolve.model.prefetch import prefetch_ahead

from xcspsolve.model.constraints import Constraint, Extension, Intension
from xcspsolve.model.expression import Variable

MOST_TERMS = cython.declare(cython.int, 30)
MOST_REMEMBERED = cython.declare(cython.int, 1 << 16)


@cython.cfunc
def question(k: Any, values: Any) -> bytes | None:
    """All that the truth of a table or a predicate depends on."""
    terms: tuple
    key = cython.declare(cython.longlong[32])
    fields: tuple = cython.cast(tuple, k)
    if type(k) is Extension:
        terms, source, key[1] = tuple(fields[0]), fields[1], bool(fields[2])
    elif type(k) is Intension:
        source, terms, key[1] = fields[0], tuple(fields[1]), 2
    else:
        return None
    if len(terms) > MOST_TERMS:
        return None
    # The instance keeps the table or the predicate alive, so no other has its address.
    key[0] = cython.cast(cython.size_t, cython.cast(cython.p_void, source))
    length: cython.int = 2
    overflow: cython.int = 0
    for term in terms:
        value = values[term.index] if type(term) is Variable else term
        if type(value) is not int:
            return None
        key[length] = PyLong_AsLongLongAndOverflow(value, cython.address(overflow))
        if overflow:
            return None
        length += 1
    return PyBytes_FromStringAndSize(cython.cast(cython.p_char, key), 8 * length)


def violated(
    constraints: tuple, values: Sequence[int], holds: Callable[[Constraint, Sequence[int]], bool]
) -> list[int]:
    """The positions of the constraints that do not hold."""
    positions = []
    true: set = set()
    position: cython.Py_ssize_t
    for position, constraint in enumerate(constraints):
        if not position % 1024:
            PyErr_CheckSignals()
        prefetch_ahead(constraints, position)
        key = question(constraint, values)
        if key in true:
            continue
        if not holds(constraint, values):
            positions.append(position)
        elif key is not None and len(true) < MOST_REMEMBERED:
            true.add(key)
    return positions
