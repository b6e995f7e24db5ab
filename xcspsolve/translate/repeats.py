"""Posts a long list of constraints. One that differs from an earlier one only in its variables follows its plan."""

from collections.abc import Callable
from typing import Any

import cython
from cython.cimports.cpython.bytes import PyBytes_FromStringAndSize
from cython.cimports.cpython.long import PyLong_AsLongLongAndOverflow
from cython.cimports.cpython.tuple import PyTuple_GET_ITEM
from cython.cimports.libc.string import memcmp
from cython.cimports.xcspsolve.engine.bits import i64, u64
from cython.cimports.xcspsolve.translate.plans import Plan, listed

from xcspsolve.model.constraints import Extension, Intension
from xcspsolve.translate.builder import Builder

MOST_TERMS = cython.declare(cython.int, 64)
Place = cython.struct(variable=cython.p_void, x=cython.int, layout=cython.int)


@cython.final
@cython.cclass
class Likeness:
    """Tells which constraints can share a plan.

    Variables are found by address, since they lie all over memory, and reading each would be most of the work.
    """

    places: cython.pointer(Place)  # type: ignore[valid-type]
    memory: bytearray
    shift: cython.int
    # The distinct variables of the latest constraint.
    scope: cython.int[64]
    arity: cython.int
    # Most keys are the one before, whose hash is known.
    latest: bytes

    def __init__(self, b: Builder) -> None:
        bits: cython.int = (3 * len(b.variables) // 2 + 1).bit_length()
        self.shift, self.latest = 64 - bits, b""
        self.memory = bytearray(cython.sizeof(Place) << bits)
        self.places = cython.cast(cython.pointer(Place), cython.cast(cython.p_char, self.memory))
        for variable, layout in zip(b.variables, b.layouts):
            place = self.place_of(cython.cast(cython.p_void, variable))
            place.variable, place.x, place.layout = cython.cast(cython.p_void, variable), variable.index, layout

    @cython.cfunc
    def place_of(self, term: cython.p_void) -> cython.pointer(Place):  # type: ignore[valid-type]
        """An empty one, unless the term is a variable."""
        step: u64 = cython.cast(u64, 1) << self.shift
        at: u64 = cython.cast(cython.size_t, term) * cython.cast(u64, 0x9E3779B1) * cython.cast(u64, 0x7FEB352D)
        while self.places[at >> self.shift].variable and self.places[at >> self.shift].variable != term:
            at += step
        return self.places + (at >> self.shift)

    @cython.cfunc
    def key(self, k: Any) -> bytes | None:
        """Equal for those that can. None for one that is posted in full."""
        terms: tuple
        key = cython.declare(i64[130])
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
        self.arity = 0
        overflow: cython.int = 0
        for i in range(len(terms)):
            place = self.place_of(PyTuple_GET_ITEM(terms, i))
            position: cython.int = -1
            if place.variable:
                self.scope[self.arity], position = place.x, 0
                while self.scope[position] != place.x:
                    position += 1
                self.arity += position == self.arity
                key[2 * i + 3] = place.layout
            elif type(terms[i]) is int:
                key[2 * i + 3] = PyLong_AsLongLongAndOverflow(terms[i], cython.address(overflow))
                if overflow:
                    return None
            else:
                return None
            key[2 * i + 2] = position
        size = 16 * (len(terms) + 1)
        if len(self.latest) != size or memcmp(cython.cast(cython.p_char, self.latest), key, size):
            self.latest = PyBytes_FromStringAndSize(cython.cast(cython.p_char, key), size)
        return self.latest


def post_all(b: Builder, constraints: tuple, post: Callable[[int], Any]) -> None:
    """`post` posts the constraint at a position, and returns its plan if that is all it takes to post its like."""
    plans: dict = {}
    likeness: Likeness = Likeness(b)
    as_stated: cython.bint = not b.encoding.reformulate
    for position in range(len(constraints)):
        key = likeness.key(constraints[position])
        plan: Plan = plans.get(key)
        if plan is None:
            plan = post(position)
            if key is not None and plan is not None:
                plans[key] = plan
            continue
        if not position % 64:
            b.budget.check()
        if as_stated:
            b.constraint = b.network.add_constraint(listed(likeness.scope, likeness.arity))
        plan.post_on(likeness.scope, likeness.arity)
