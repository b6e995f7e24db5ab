"""Each presolve pass keeps the solutions, and adds what it should."""

import networks
import pytest
from hypothesis import given
from oracle import brute_force, found, restless, seeds, treated_as

import xcspsolve
from xcspsolve.flat.items import Kind, Rule
from xcspsolve.model import constraints as c
from xcspsolve.model.expression import Call
from xcspsolve.model.instance import Instance
from xcspsolve.runtime.budget import Budget
from xcspsolve.translate.build import Translation
from xcspsolve.translate.builder import Encoding


@pytest.mark.parametrize("scale", ["decomposed", "intervals"])
@given(seeds)
def test_a_schedule_keeps_its_solutions(scale, seed):
    instance = networks.schedule(seed)._replace(objective=None)
    with treated_as(scale):
        assert found(instance) == brute_force(instance)


def test_a_chain_has_its_bounds_before_any_propagation():
    xs = networks.variables(*[range(10_000)] * 600)
    order = [*xs[::2], *xs[1::2][::-1]]
    steps = tuple(networks.intension(Call("le", Call("add", x, 3), y)) for x, y in zip(order, order[1:]))
    store = Translation(Instance(xs, steps), Encoding(), Budget()).network.store
    assert [store.bounds(x.index) for x in order] == [(3 * i, 9999 - 3 * (599 - i)) for i in range(600)]


def test_the_lengths_on_a_machine_add_up_to_no_more_than_its_time():
    xs = networks.variables(*[range(2, 100)] * 3, *[range(60)] * 3)
    ends = [networks.intension(Call("le", Call("add", x, p), 90)) for x, p in zip(xs[:3], xs[3:])]
    machine = c.NoOverlap(tuple(zip(xs[:3])), tuple(zip(xs[3:])))
    flat = Translation(Instance(xs, (*ends, machine)), Encoding(), Budget()).flat
    implied = [item for item in flat.select(Kind.INEQUALITY) if item.rule is Rule.IMPLIED]
    assert [(item.scope, item.numbers, item.source) for item in implied] == [([3, 4, 5], [88, 1, 1, 1], 3)]


@given(seeds)
def test_parities_keep_their_solutions(seed):
    instance = networks.parities(seed)
    with restless():
        assert found(instance) == found(instance, learn="on") == brute_force(instance)


def test_elimination_ties_the_results_of_parities_together():
    xs = networks.variables(*[(0, 1)] * 30)
    rows = [xs[:20], xs[10:], xs[:10] + xs[20:]]
    instance = Instance(xs, tuple(networks.intension(Call("xor", *row)) for row in rows))
    flat = Translation(instance, Encoding(), Budget()).flat
    *stated, combined = flat.select(Kind.PARITY)
    results = [max(item.scope) for item in stated]
    assert (len(results), combined.rule, combined.scope, combined.numbers) == (3, Rule.COMBINED, results, [0])
    result = xcspsolve.solve(instance)
    assert (result.status, result.nodes) == ("UNSATISFIABLE", 0)
