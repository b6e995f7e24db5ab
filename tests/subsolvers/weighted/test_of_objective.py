"""An objective that is a sum of small functions, as a cost network."""

from itertools import product
from random import Random

import networks
from hypothesis import given
from oracle import brute_force, check_optimisation, favouring, only, optimum, restless, seeds, subsolvers_of

import xcspsolve
from xcspsolve.model import constraints as c
from xcspsolve.model.evaluator import Evaluator
from xcspsolve.model.expression import Call
from xcspsolve.model.instance import Instance
from xcspsolve.runtime.budget import Budget
from xcspsolve.translate.objective_costs import ObjectiveCosts, cells_as_costs


@given(seeds)
def test_the_network_costs_what_the_objective_does(seed):
    instance = networks.priced_tables(seed)
    if cells_as_costs(instance, [x.domain for x in instance.variables]) is None:
        return
    costs, sign = ObjectiveCosts(instance, Budget()), -1 if instance.maximises else 1
    best = {}
    for values in brute_force(instance):
        cost, short = sign * Evaluator().cost(instance.objective, values), tuple(costs.shortened(values))
        best[short] = min(cost, best.get(short, cost))
    for choice in product(*[enumerate(x.domain) for x in costs.hard.variables]):
        ranks, values = zip(*choice)
        assert costs.network.total(ranks) == (best[values] - costs.constant if values in best else costs.network.k)
        assert (
            values not in best or sign * Evaluator().cost(instance.objective, costs.completed(values)) == best[values]
        )


@given(seeds)
def test_the_optimum_and_the_bounds_are_those_of_brute_force(seed):
    instance = networks.priced_tables(seed)
    with restless(), favouring("costs"):
        check_optimisation(instance, optimum(instance))


def test_alone_it_proves_a_long_chain_with_no_search():
    draw, xs = Random(0), networks.variables(*[range(6)] * 60)
    terms = [Call("le", Call("dist", x, y), draw.randint(0, 5)) for x, y in zip(xs, xs[1:])]
    terms += [Call("dist", x, draw.randint(0, 5)) for x in xs]
    instance = Instance(xs, (), c.Objective(True, "sum", tuple(terms), (4,) * 59 + (2,) * 60))
    least = dict.fromkeys(range(6), 0)
    for i, x in enumerate(xs):
        near = terms[i - 1].args[1] if i else -1
        steps = {b: min(least[a] + 4 * (abs(a - b) <= near) for a in least) for b in x.domain}
        least = {b: cost + 2 * abs(b - terms[59 + i].args[1]) for b, cost in steps.items()}
    result = xcspsolve.solve(instance, stats=True, tune=only("costs"), timeout=60)
    assert (result.status, result.objective) == ("OPTIMUM FOUND", min(least.values()))
    assert list(subsolvers_of(result)) == ["costs"] and result.nodes < 1000
