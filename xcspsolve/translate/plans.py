"""A plan posts one relation on a scope. Constraints that differ only in their variables share a plan."""

from typing import Any

import cython
from cython.cimports.xcspsolve.engine.adding import add_to_scope, end_scope
from cython.cimports.xcspsolve.engine.network import Network
from cython.cimports.xcspsolve.engine.relation import Bitmap
from cython.cimports.xcspsolve.translate.pairs import Pairs
from cython.cimports.xcspsolve.translate.plans import listed

from xcspsolve.translate.builder import Builder


@cython.cclass
class Plan:
    @cython.ccall
    def post(self, scope: list) -> Any:
        """The variables are distinct."""
        raise NotImplementedError

    @cython.cfunc
    def post_on(self, scope: cython.p_int, arity: cython.int) -> Any:
        """The same for a caller that posts many, and polls the budget."""
        self.post(listed(scope, arity))


@cython.final
@cython.cclass
class Restricting(Plan):
    """Applies a unary relation to the domain."""

    bitmap: Bitmap

    def __init__(self, bitmap: Bitmap) -> None:
        self.bitmap = bitmap

    @cython.ccall
    def post(self, scope: list) -> Any:
        self.bitmap.restrict(scope[0])


@cython.final
@cython.cclass
class Merging(Plan):
    """Adds a bit matrix to those that are merged by pair."""

    pairs: Pairs
    bitmap: Bitmap

    def __init__(self, pairs: Pairs, bitmap: Bitmap) -> None:
        self.pairs, self.bitmap = pairs, bitmap

    @cython.ccall
    def post(self, scope: list) -> Any:
        self.pairs.add(scope[0], scope[1], self.bitmap)

    @cython.cfunc
    def post_on(self, scope: cython.p_int, arity: cython.int) -> Any:
        self.pairs.add(scope[0], scope[1], self.bitmap)


@cython.final
@cython.cclass
class Linking(Plan):
    """Adds a bit matrix to the network as it is."""

    b: Builder
    bitmap: Bitmap

    def __init__(self, b: Builder, bitmap: Bitmap) -> None:
        self.b, self.bitmap = b, bitmap

    @cython.ccall
    def post(self, scope: list) -> Any:
        self.b.network.add_binary(scope[0], scope[1], self.bitmap, self.b.constraint_on(scope))


@cython.final
@cython.cclass
class Propagating(Plan):
    """Adds a propagator of `kind`, which takes the store, the scope and what all of them share."""

    b: Builder
    network: Network
    kind: Any
    shared: object

    def __init__(self, b: Builder, kind: Any, shared: object) -> None:
        self.b, self.network, self.kind, self.shared = b, b.network, kind, shared

    @cython.ccall
    def post(self, scope: list) -> Any:
        self.b.post(self.kind(self.network.store, scope, self.shared))

    @cython.cfunc
    def post_on(self, scope: cython.p_int, arity: cython.int) -> Any:
        propagator = self.kind(self.network.store, listed(scope, arity), self.shared)
        constraint = self.b.constraint
        if constraint is None:
            for i in range(arity):
                add_to_scope(self.network, scope[i])
            constraint = end_scope(self.network)
        self.network.add_propagator(propagator, constraint)
