"""The values that the local search keeps, against the evaluator and against a fresh start."""

from itertools import product
from random import Random
from typing import get_args
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from local_search.walks import cost_of, domains_of, search_of
from networks import KINDS, Draw, mixed, planted
from oracle import seeds

from xcspsolve.engine.arena import Arena
from xcspsolve.local_search.graph import FAR, Graph, Unsuited
from xcspsolve.local_search.lowering import Lowering
from xcspsolve.local_search.plan import Plan
from xcspsolve.local_search.state import State
from xcspsolve.model import constraints as c
from xcspsolve.runtime.budget import Budget


def state_of(plan):
    return State(plan, Arena(Budget()), 0)


def check_assignments(instance):
    """A walk through them, so that each state is reached by changes from the one before."""
    assignments = list(product(*domains_of(instance)))
    try:
        state = state_of(Plan(instance, domains_of(instance), Graph(lambda: None), 0))
    except Unsuited:
        assert {cost_of(instance, values) for values in assignments} == {None}
        return
    Random(0).shuffle(assignments)
    for values in assignments[:200]:
        cost, completed_cost = cost_of(instance, values), cost_of(instance, state.load(values))
        assert (state.violated_count == 0) == (completed_cost is not None)
        assert cost is None or completed_cost <= cost


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=settings().max_examples // 2)
@given(seeds)
def test_nothing_is_violated_exactly_when_the_evaluator_accepts(kind, seed):
    draw = Draw(seed)
    check_assignments(draw.alone(getattr(draw, kind)()))


@given(seeds)
def test_defined_variables_lose_no_better_solution(seed):
    check_assignments(mixed(seed, optimise=True))


def test_only_weighted_instances_have_constraints_that_are_not_lowered():
    unlowered = [kind for kind in get_args(c.Constraint) if not hasattr(Lowering, f"_{kind.__name__}")]
    assert unlowered == [c.CostFunction, *get_args(c.SoftGlobal), c.Clique, c.Relabelled, c.CostRange]
    search = search_of(mixed(0).weighted())
    search.adopt([x.domain.min for x in mixed(0).variables])
    assert not search.usable
    assert search.run(1000) is None


@settings(max_examples=settings().max_examples // 2)
@given(seeds)
def test_moves_leave_every_node_as_a_fresh_start_computes_it(seed):
    instance = planted(seed, optimise=True)
    plan = Plan(instance, domains_of(instance), Graph(lambda: None), seed)
    # With every node declared, loading values that no domain has reads them all and moves nothing.
    plan.variables, nowhere = plan.nodes, [FAR] * len(plan.nodes)
    with patch("xcspsolve.local_search.search.Plan", return_value=plan):
        search = search_of(instance, seed)
    for work in (100, 3000, 50_000):
        search.run(work)
        values = search.state.load(nowhere)
        assert all(node.low <= v <= node.high for node, v in zip(plan.nodes, values) if node.kind != "tally")
        plan.start = {node: v for node, v in zip(plan.nodes, values) if node.kind == "variable"}
        assert state_of(plan).load(nowhere) == values
