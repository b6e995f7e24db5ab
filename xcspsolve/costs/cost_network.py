"""The cost network, and the transfers that keep the cost of every complete assignment."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import copy
from fractions import Fraction
from math import prod
from typing import Any, NamedTuple, TypeAlias

from xcspsolve import limits
from xcspsolve.costs import dense_costs
from xcspsolve.costs.dense_costs import Costs
from xcspsolve.errors import UsageError

Scope: TypeAlias = tuple[int, ...]


class WideFunction(NamedTuple):
    """A function with too many tuples for a table. If it lists its tuples, the others cost `default`."""

    scope: Scope
    cost: Callable[[tuple[int, ...]], int]
    listed: Mapping[tuple[int, ...], int] | None = None
    default: int = 0
    # The instance's, unless that is a table of costs.
    constraint: Any = None


class CostNetwork:
    """Variables are numbered from 0, and so are the values of each. A scope is an increasing tuple of variables.

    There is one function per scope, and those on the empty and the unary scopes always exist. The cost `k`
    forbids: a ⊕ b = min(a + b, k), and k ⊖ b = k. Costs are `scale` times the instance's.
    """

    def __init__(self, sizes: Sequence[int], k: int) -> None:
        if not 0 <= k <= limits.COST or min(sizes, default=1) < 1:
            raise UsageError("a cost network needs 0 <= k <= 2^61, and a value in every domain")
        self.sizes = list(sizes)
        self.k = k
        self.scale = 1
        # As in the instance's Weights, and in its units.
        self.maximise, self.offset, self.decimals = False, 0, 0
        # A bound by transfers that are too fine for these costs to be scaled to in 64 bits.
        self.proven = Fraction(0)
        # False if a linear program could not be solved accurately enough.
        self.settled = True
        self.functions: dict[Scope, Costs] = {(): dense_costs.filled(0, 1)}
        self.functions |= {(x,): dense_costs.filled(0, size) for x, size in enumerate(sizes)}
        self.wide: list[WideFunction] = []
        # Other tables may be shared between scopes, and are copied before a change.
        self._owned: set[Scope] = set(self.functions)

    @property
    def constant(self) -> int:
        """w∅"""
        return self.functions[()][0]

    @property
    def bound(self) -> Fraction:
        """The lower bound, in the instance's units."""
        return max(Fraction(self.constant, self.scale), self.proven)

    def copy(self) -> "CostNetwork":
        """The two share each table until one of them changes it."""
        other = copy(self)
        other.sizes, other.functions, other.wide = list(self.sizes), dict(self.functions), list(self.wide)
        self._owned, other._owned = set(), set()
        return other

    def cost(self, scope: Scope, t: Sequence[int]) -> int:
        """w_S(t), which is 0 on a scope that has no function."""
        cell = self._cell(scope, t)
        return self.functions[scope][cell] if scope in self.functions else 0

    def total(self, assignment: Sequence[int]) -> int:
        parts = [self.cost(scope, [assignment[x] for x in scope]) for scope in self.functions]
        parts += [f.cost(tuple([assignment[x] for x in f.scope])) for f in self.wide]
        return min(sum(parts), self.k)

    def project(self, x: int, a: int, scope: Scope, alpha: int) -> None:
        """Project(w_x, a, w_S, α): moves α from every tuple of w_S in which x = a, to w_x(a)."""
        self.tuple_project((x,), (a,), scope, alpha)

    def unary_project(self, x: int, alpha: int) -> None:
        """UnaryProject(w_x, α): moves α from every value of x to w∅."""
        self.tuple_project((), (), (x,), alpha)

    def tuple_project(self, scope: Scope, t: Sequence[int], superscope: Scope, alpha: int) -> None:
        """TupleProject(w_S, t, w_S′, α): moves α from every extension of t in w_S′, to w_S(t).

        Adds w_S if it is missing. A negative α moves cost the other way. Refuses to make a cost negative.
        """
        cell = self._cell(scope, t)
        if superscope not in self.functions or not set(scope) < set(superscope):
            raise UsageError(f"{superscope} is not the scope of a function that strictly contains {scope}")
        if not -self.cost(scope, t) <= alpha <= self.minima(superscope, scope)[cell]:
            raise UsageError(f"moving {alpha} would make a cost negative")
        amounts = dense_costs.filled(0, self.cells(scope))
        amounts[cell] = abs(alpha)
        if alpha >= 0:
            self.move(superscope, scope, amounts)
        else:
            dense_costs.add(self.own(superscope), self.offsets(superscope, scope), amounts, self.k)
            dense_costs.subtract(self.own(scope), self.offsets(scope, scope), amounts, self.k)

    def minima(self, superscope: Scope, scope: Scope) -> Costs:
        """For each tuple of `scope`, the least cost of an extension in w_S′."""
        return dense_costs.minima(
            self.functions[superscope], self.offsets(superscope, scope), self.cells(scope), self.k
        )

    def move(self, superscope: Scope, scope: Scope, amounts: Costs) -> None:
        """TupleProject for every tuple of `scope` at once. No amount may pass its minimum."""
        dense_costs.subtract(self.own(superscope), self.offsets(superscope, scope), amounts, self.k)
        self.add(scope, amounts)

    def add(self, scope: Scope, costs: Costs) -> None:
        """Adds a table of costs between 0 and k, which is then shared and never changed."""
        if len(costs) != self.cells(scope) or costs.typecode != "q":
            raise UsageError(f"a table on {scope} is an array('q') of {self.cells(scope)} costs")
        self.add_unchecked(scope, costs)

    def add_unchecked(self, scope: Scope, costs: Costs) -> None:
        """`add`, for a table that is known to have the size of its scope."""
        if scope in self.functions:
            dense_costs.add_alike(self.own(scope), costs, self.k)
        else:
            self.functions[scope] = costs
            self._owned.discard(scope)

    def own(self, scope: Scope) -> Costs:
        """The table of a scope, to be changed in place."""
        if scope not in self.functions:
            self.functions[scope] = dense_costs.filled(0, self.cells(scope))
        elif scope not in self._owned:
            self.functions[scope] = self.functions[scope][:]
        self._owned.add(scope)
        return self.functions[scope]

    def cells(self, scope: Iterable[int]) -> int:
        return prod([self.sizes[x] for x in scope])

    def strides(self, scope: Sequence[int]) -> dict[int, int]:
        strides, step = {}, 1
        for x in reversed(scope):
            strides[x] = step
            step *= self.sizes[x]
        return strides

    def offsets(self, scope: Sequence[int], subscope: Sequence[int]) -> list[Sequence[int]]:
        strides, sizes = self.strides(subscope), self.sizes
        return [range(0, strides[x] * sizes[x], strides[x]) if x in strides else [0] * sizes[x] for x in scope]

    def tight_k(self) -> int:
        """A value of k, perhaps much lower, that forbids the same assignments."""
        if self.wide:
            return self.k
        return min(self.k, 1 + sum([dense_costs.largest_allowed(table, self.k) for table in self.functions.values()]))

    def rescale(self, factor: int, k: int) -> None:
        """Multiplies the costs by `factor`, and makes `k` the one that forbids."""
        old = self.k
        self.functions = {scope: dense_costs.rescaled(table, old, factor, k) for scope, table in self.functions.items()}
        self._owned = set(self.functions)

        def scaled(f: WideFunction) -> WideFunction:
            def convert(cost: int) -> int:
                return k if cost >= old else min(cost * factor, k)

            listed = None if f.listed is None else {t: convert(cost) for t, cost in f.listed.items()}
            return WideFunction(f.scope, lambda t: convert(f.cost(t)), listed, convert(f.default), f.constraint)

        self.wide = [scaled(f) for f in self.wide]
        self.k = k
        self.scale *= factor

    def _cell(self, scope: Scope, t: Sequence[int]) -> int:
        if list(scope) != sorted(set(scope)) or not all(0 <= x < len(self.sizes) for x in scope):
            raise UsageError(f"{scope} is not an increasing tuple of variables")
        if len(t) != len(scope) or not all(0 <= a < self.sizes[x] for x, a in zip(scope, t)):
            raise UsageError(f"{tuple(t)} is not a tuple on {scope}")
        strides = self.strides(scope)
        return sum([a * strides[x] for x, a in zip(scope, t)])
