"""Takes the global constraints out of a cost network, for the ordinary propagators."""

from array import array
from itertools import combinations
from math import comb
from typing import Any, NamedTuple

from xcspsolve.model import constraints as c
from xcspsolve.model.domain import Domain
from xcspsolve.model.evaluator import Evaluator
from xcspsolve.model.expression import Call, Variable
from xcspsolve.model.instance import Instance
from xcspsolve.weighted.network.cost_network import CostNetwork


class Globals(NamedTuple):
    """Hard constraints on variables that are numbered as the network's. `values` has those of the ones involved."""

    instance: Instance
    values: dict[int, list[int]]

    def allows(self, values: list[int]) -> bool:
        return next(Evaluator().violated(self.instance, values), None) is None


def take_globals(network: CostNetwork, instance: Instance) -> Globals | None:
    """A soft one gets a new variable for how often it is violated, whose unary costs are the price of that."""
    taken = [f.constraint for f in network.wide if f.constraint is not None]
    if not taken or instance.weights is None:
        return None
    network.wide = [f for f in network.wide if f.constraint is None]

    def violations(most: int, price: int) -> Variable:
        costs = array("q", range(0, min(most * price + 1, network.k), price) if price else [0] * (most + 1))
        network.sizes.append(len(costs))
        network.functions[len(network.sizes) - 1,] = costs
        return Variable(len(network.sizes) - 1, f"violations{len(network.sizes)}", Domain.between(0, len(costs) - 1))

    hard: list[c.Constraint] = []
    f: Any
    for f in taken:
        price = (f.cost if type(f) is c.SoftAllDifferent else instance.weights.violation) * network.scale
        if type(f) is not c.SoftAllDifferent:
            f = f.as_sum() if type(f) is c.Clique else f
            hard.append(
                f if price >= network.k else c.Reified(c.Logical("not", (f,)), "reifiedBy", violations(1, price))
            )
        elif price >= network.k:
            hard.append(c.AllDifferent(f.terms))
        elif price and f.metric == "var":
            count = violations(len(f.terms) - 1, price)
            hard.append(c.NValues(f.terms, c.Condition("eq", Call("sub", len(f.terms), count))))
        elif price:
            count, pairs = (
                violations(comb(len(f.terms), 2), price),
                [Call("eq", *xs) for xs in combinations(f.terms, 2)],
            )
            hard.append(c.NValues(f.terms, c.Condition("ge", Call("sub", len(f.terms), count))))
            hard += [c.Sum(tuple(pairs), (1,) * len(pairs), c.Condition("eq", count))]
    involved = {x.index: x for constraint in hard for x in c.scope_of(constraint)}
    variables = [involved.get(x) or Variable(x, f"idle{x}", Domain.of([0])) for x in range(len(network.sizes))]
    values = {x: list(involved[x].domain) for x in sorted(involved)}
    return Globals(Instance(tuple(variables), tuple(hard), path=instance.path), values)
