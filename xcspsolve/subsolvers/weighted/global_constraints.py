"""Takes the global constraints out of a cost network, for the ordinary propagators."""

from array import array
from collections.abc import Sequence
from typing import NamedTuple

from xcspsolve.costs.cost_network import CostNetwork
from xcspsolve.model import constraints as c
from xcspsolve.model.domain import Domain
from xcspsolve.model.evaluator import Evaluator
from xcspsolve.model.expression import Variable
from xcspsolve.model.instance import Instance
from xcspsolve.model.soft_globals import with_counters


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

    def counter(costs: Sequence[int]) -> Variable:
        x = len(network.sizes)
        network.sizes.append(len(costs))
        network.functions[x,] = array("q", [min(cost * network.scale, network.k) for cost in costs])
        return Variable(x, f"violations{x + 1}", Domain.between(0, len(costs) - 1))

    hard: list[c.Constraint] = []
    forbidden, violation = -(-network.k // network.scale), instance.weights.violation
    for f in taken:
        if isinstance(f, c.SoftGlobal):
            hard += with_counters(f, forbidden, counter)
        elif violation >= forbidden:
            hard.append(f.as_sum() if type(f) is c.Clique else f)
        else:
            hard.append(c.Reified(c.Logical("not", (f,)), "reifiedBy", counter([0, violation])))
    involved = {x.index: x for constraint in hard for x in c.scope_of(constraint)}
    variables = [involved.get(x) or Variable(x, f"idle{x}", Domain.of([0])) for x in range(len(network.sizes))]
    values = {x: list(involved[x].domain) for x in sorted(involved)}
    return Globals(Instance(tuple(variables), tuple(hard), path=instance.path), values)
