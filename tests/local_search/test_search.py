"""The local search against the evaluator and brute force."""

from itertools import product
from random import Random

import pytest
from hypothesis import given, settings
from networks import KINDS, Draw, mixed
from oracle import brute_force, seeds

from xcspsolve.local_search.graph import Unsuited
from xcspsolve.local_search.plan import Plan
from xcspsolve.local_search.search import LocalSearch
from xcspsolve.local_search.state import State
from xcspsolve.model.evaluator import Evaluator
from xcspsolve.network.arena import Arena
from xcspsolve.network.budget import Budget


def search_of(instance, seed=0, budget=None):
    return LocalSearch(instance, [x.domain for x in instance.variables], budget or Budget(), seed)


def state_of(instance):
    """With every need imposed, the orders too. None if the instance is unsuited."""
    try:
        return State(Plan(instance, [x.domain for x in instance.variables], lambda: None, 0), Arena(Budget()), 0)
    except Unsuited:
        return None


def cost_of(instance, values):
    """None unless it is a solution. Lower is better."""
    evaluator = Evaluator()
    if any(v not in x.domain for x, v in zip(instance.variables, values)) or list(evaluator.violated(instance, values)):
        return None
    cost = evaluator.objective(instance, values) if instance.objective else 0
    return -cost if cost and instance.maximises else cost


def check_every_assignment(instance):
    """A walk through all assignments, so that each state is reached by changes from the one before."""
    state = state_of(instance)
    assignments = list(product(*(x.domain for x in instance.variables)))
    Random(0).shuffle(assignments)
    for values in assignments[:200]:
        cost = cost_of(instance, values)
        if not state:
            assert cost is None
            continue
        completed = state.load(values)
        completed_cost = cost_of(instance, completed)
        assert (state.violated_count == 0) == (completed_cost is not None)
        assert cost is None or completed_cost <= cost


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=settings().max_examples // 2)
@given(seeds)
def test_nothing_is_violated_exactly_when_the_evaluator_accepts(kind, seed):
    draw = Draw(seed)
    check_every_assignment(draw.alone(getattr(draw, kind)()))


@given(seeds)
def test_defined_variables_lose_no_better_solution(seed):
    check_every_assignment(mixed(seed, optimise=True))


@given(seeds)
def test_proposals_improve_until_the_optimum(seed):
    instance = mixed(seed, optimise=seed % 4 > 0)
    costs = {cost_of(instance, values) for values in brute_force(instance)} - {None}
    search = search_of(instance, seed)
    proposed = [cost_of(instance, values) for work in [30] * 20 + [200_000] if (values := search.run(work))]
    assert proposed == sorted(set(proposed) & costs, reverse=True)
    assert proposed[-1:] == sorted(costs)[:1]
