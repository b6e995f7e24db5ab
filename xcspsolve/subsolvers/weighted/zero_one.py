"""Restates a cost network as an ordinary optimisation on 0/1 variables, for learning, cores and the relaxation.

Each value gets a literal, of which exactly one holds for each variable. Forbidden tuples become constraints on those
literals, and finite costs become terms of the objective. So the two have the same solutions at the same costs.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, product

from xcspsolve.costs import dense_costs
from xcspsolve.costs.cost_network import CostNetwork, Scope
from xcspsolve.costs.dense_costs import Costs
from xcspsolve.flat.graph import Graph
from xcspsolve.model import constraints as c
from xcspsolve.model.domain import Domain
from xcspsolve.model.expression import Call, Parameter, Variable
from xcspsolve.model.instance import Instance
from xcspsolve.runtime.budget import Budget
from xcspsolve.subsolvers.weighted.global_constraints import Globals

MOST_VARIABLES, MOST_CELLS = 20_000, 1_000_000
_BOOLEAN = Domain.between(0, 1)
_TAKES = Call("eq", Parameter(0), Call("eq", Parameter(1), Parameter(2)))

# A 0/1 variable, and the value that it has when the literal is true.
Literal = tuple[Variable, int]


def size_of(network: CostNetwork, has_globals: bool, tuples_per_value: int) -> int | None:
    """About the number of terms. None if that is too many, or if the network is better left to other subsolvers.

    Restating pays where the costs lie on values, with few tuples that have a finite one.
    """
    if network.wide or sum(map(len, network.functions.values())) > MOST_CELLS or network.tight_k() > 1 << 50:
        return None
    values, tuples, priced, forbidden = sum(network.sizes), 0, 0, 0
    for scope, table in network.functions.items():
        if len(scope) > 1:
            free, never = table.count(0), table.count(network.k)
            tuples += len(table) - never if free + never < len(table) else 0
            priced, forbidden = priced + len(table) - free - never, forbidden + never
    suits = values + tuples <= MOST_VARIABLES and (has_globals or priced <= tuples_per_value * values)
    return 3 * values + 10 * tuples + forbidden if suits else None


class ZeroOne:
    """Has a literal for each value, and one for each allowed tuple of a function that is not hard."""

    def __init__(self, network: CostNetwork, hard: Globals | None, budget: Budget) -> None:
        self.network, self.budget, self.hard = network, budget, hard
        self.variables = list(hard.instance.variables if hard else ())
        self.constraints = list(hard.instance.constraints if hard else ())
        self.prices: Counter[Variable] = Counter()
        self.constant = network.constant
        self.literals = [self._literals_of(x, size) for x, size in enumerate(network.sizes)]
        # Each variable for a tuple, with its scope and values.
        self.tuples: list[tuple[Variable, Scope, Sequence[int]]] = []
        conflicts: list[tuple[tuple[int, int], ...]] = []
        for scope, table in network.functions.items():
            if scope and not dense_costs.is_zero(table):
                conflicts += self._state(scope, table)
                budget.check()
        for clique in [*self._cliques([pair for pair in conflicts if len(pair) == 2])]:
            self._require([self.literals[x][a] for x, a in clique], "le", 1)
        for values in conflicts:
            if len(values) != 2:
                self._require([self.literals[x][a] for x, a in values], "le", len(values) - 1)
        prices = {x: price for x, price in self.prices.items() if price} or {self._new(): 0}
        objective = c.Objective(True, "sum", tuple(prices), tuple(prices.values()))
        self.instance = Instance(tuple(self.variables), tuple(self.constraints), objective)

    def _new(self) -> Variable:
        self.variables.append(Variable(len(self.variables), f"b[{len(self.variables)}]", _BOOLEAN))
        return self.variables[-1]

    def _require(self, literals: Iterable[Literal], op: str, total: int, less: Literal | None = None) -> None:
        terms: Counter[Variable] = Counter()
        for sign, (x, value) in [*[(1, literal) for literal in literals], *[(-1, less)] * (less is not None)]:  # type: ignore[misc]
            terms[x] += sign if value else -sign
            total -= 0 if value else sign
        self.constraints.append(c.Sum(tuple(terms), tuple(terms.values()), c.Condition(op, total)))

    def _literals_of(self, x: int, size: int) -> list[Literal]:
        values = self.hard.values.get(x) if self.hard else None
        if size == 2:
            own = self.variables[x] if values == [0, 1] else self._new()
            literals = [(own, 0), (own, 1)]
        else:
            literals = [(self._new(), 1) for _ in range(size)]
            self._require(literals, "eq", 1)
        for (own, truth), value in zip(literals, values or ()):
            if truth and own is not self.variables[x]:
                self.constraints.append(c.Intension(_TAKES, (own, self.variables[x], value)))
        return literals

    def _price(self, literal: Literal, cost: int) -> None:
        self.prices[literal[0]] += cost if literal[1] else -cost
        self.constant += 0 if literal[1] else cost

    def _state(self, scope: Scope, table: Costs) -> list[tuple[tuple[int, int], ...]]:
        """Returns the tuples that are still to be forbidden."""
        k = self.network.k
        rows = list(zip(product(*[range(self.network.sizes[x]) for x in scope]), table))
        allowed = [(t, cost) for t, cost in rows if cost < k]
        if len(scope) == 1:
            for (a,), cost in allowed:
                self._price(self.literals[scope[0]][a], cost)
        elif any(cost for _, cost in allowed) or (len(scope) > 2 and 2 * len(allowed) < len(rows)):
            using = defaultdict(list)
            for t, cost in allowed:
                self.tuples.append((own := self._new(), scope, t))
                self.prices[own] = cost
                for place in zip(scope, t):
                    using[place].append((own, 1))
            for x in scope:
                for a, literal in enumerate(self.literals[x]):
                    self._require(using[x, a], "eq", 0, literal)
            return []
        return [tuple(zip(scope, t)) for t, cost in rows if cost >= k]

    def _cliques(self, pairs: list[tuple[tuple[int, int], ...]]) -> Iterator[list[tuple[int, int]]]:
        """Maximal sets of values of which no two go together, until each pair is in one."""
        places = [(x, a) for x, size in enumerate(self.network.sizes) for a in range(size)]
        numbers = {place: i for i, place in enumerate(places)}
        variables = [[numbers[x, a] for a in range(size)] for x, size in enumerate(self.network.sizes)]
        # Two values of one variable never go together either, but need no clique of their own.
        involved = [variables[x] for x in sorted({x for pair in pairs for x, _ in pair})]
        edges = {tuple(sorted([numbers[first], numbers[second]])) for first, second in pairs}
        edges.update(pair for values in involved for pair in combinations(values, 2))
        graph = Graph(len(places), [end for edge in edges for end in edge], self.budget)
        for values in involved:
            graph.mark_covered(values)
        for clique in graph.covering_cliques():
            yield [places[j] for j in clique]

    def ranks_of(self, values: Sequence[int]) -> list[int]:
        return [[values[x.index] == value for x, value in literals].index(True) for literals in self.literals]

    def values_of(self, ranks: Sequence[int]) -> list[int]:
        values = [0] * len(self.variables)
        if self.hard:
            for x, domain in self.hard.values.items():
                values[x] = domain[ranks[x]]
        for literals, a in zip(self.literals, ranks):
            values[literals[a][0].index] = literals[a][1]
        for own, scope, t in self.tuples:
            values[own.index] = int(all(ranks[x] == a for x, a in zip(scope, t)))
        return values
