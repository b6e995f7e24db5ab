"""The rules that the default solver adds on resources and machines, and its check for cycles of differences."""

from itertools import product
from random import Random
from unittest.mock import patch

import networks
import pytest
from hypothesis import given, settings
from oracle import SCALES, Probe, brute_force, seeds, treated_as
from strength import exercise

import xcspsolve
from xcspsolve.learning.audit import Audit, extended
from xcspsolve.model import constraints as c
from xcspsolve.model.expression import Call
from xcspsolve.model.instance import Instance
from xcspsolve.subsolvers.assembly import whole_search
from xcspsolve.subsolvers.searches import Searches, Settings


def root_bounds(instance, **encoding):
    probe = Probe(instance, **encoding)
    assert probe.scheme.preprocess()
    return [(domain[0], domain[-1]) for domain in probe.domains()]


def exact_bounds(instance):
    return [(min(column), max(column)) for column in zip(*brute_force(instance))]


def full_window(last, length, height, limit):
    """Four tasks with no compulsory part fill a resource of 2 from time 0 to 4. A fifth is the one to be filtered."""
    xs = networks.variables(*[range(3)] * 4, *last)
    length, height, limit = [xs[-1] if part is None else part for part in (length, height, limit)]
    tasks = c.Cumulative(xs[:5], (2, 2, 2, 2, length), (1, 1, 1, 1, height), c.Condition("le", limit))
    return Instance(xs, (tasks,))


@pytest.mark.parametrize(
    ("instance", "expected"),
    [
        (full_window([range(9)], 2, 1, 2), (4, 8)),
        (full_window([range(-6, 3)], 2, 1, 2), (-6, -2)),
        (full_window([range(3), range(2)], 2, None, 2), (0, 0)),
        (full_window([range(3), (0, 2)], None, 1, 2), (0, 0)),
        (full_window([range(3), range(1, 6)], 2, 1, None), (3, 5)),
    ],
    ids=["start", "end", "optional by its height", "optional by its length", "capacity"],
)
def test_the_energy_of_a_window_limits_what_time_tabling_does_not(instance, expected):
    assert root_bounds(instance)[-1] == exact_bounds(instance)[-1] == expected
    assert root_bounds(instance, reformulate=False)[-1] != expected


@settings(max_examples=2 * settings().max_examples)
@given(seeds)
def test_resources_with_varying_tasks_keep_their_solutions(seed):
    draw = networks.Draw(seed, (5, 5), (2, 4), (0, 4))
    lengths, heights = [tuple(draw.choice([1, 2, 2, *draw.xs[3:]]) for _ in range(4)) for _ in range(2)]
    limit = c.Condition("le", draw.choice([2, 3, draw.xs[4]]))
    with treated_as(draw.choice(list(SCALES))):
        exercise(draw, c.Cumulative((*draw.xs[:3], draw.xs[0]), lengths, heights, limit))


def test_a_task_that_cannot_be_last_ends_before_another_starts():
    xs = networks.variables(range(15), range(1, 18), range(4, 19))
    instance = Instance(xs, (c.NoOverlap(tuple(zip(xs)), ((11,), (10,), (2,))),))
    assert root_bounds(instance)[2][1] == exact_bounds(instance)[2][1] == 15
    assert root_bounds(instance, reformulate=False)[2][1] == 18


def test_an_optional_task_leaves_a_machine_that_is_full():
    xs = networks.variables(*[range(5)] * 4, (0, 2))
    instance = Instance(xs, (c.NoOverlap(tuple(zip(xs[:4])), ((2,), (2,), (2,), (xs[4],)), True),))
    assert root_bounds(instance)[4] == (0, 0) and root_bounds(instance, reformulate=False)[4] == (0, 2)


def switched_differences(seed, size):
    """Three times, and differences among them that three switches turn on, in each form that a propagator lists."""
    draw = Random(seed)
    *switches, x, y, z = xs = networks.variables(*[range(2)] * 3, *[range(size)] * 3)
    constraints = []
    for switch, (a, b, other) in zip(switches, [(x, y, z), (y, z, x), (z, x, y)]):
        later = Call("add", a, draw.randint(0, 1))
        forms = [
            Call("eq", switch, Call("le", later, b)),
            Call("eq", switch, Call("eq", later, b)),
            Call("le", later, Call("add", b, Call("mul", size, switch))),
            Call("eq", Call("add", later, switch), b),
            Call("or", Call("lt", a, b), Call("lt", b, a)),
            Call("eq", b, Call("max", a, switch)),
        ]
        element = c.Element((a, other), switch, c.Condition("eq", b))
        constraints.append(draw.choice([*map(networks.intension, forms), element]))
    return Instance(xs, tuple(constraints))


def test_the_explanation_of_a_cycle_excludes_no_solution():
    explained = 0
    for seed, scale in product(range(60), ["decomposed", "intervals"]):
        instance = switched_differences(seed, 8)
        solutions = brute_force(instance)
        with treated_as(scale), patch("xcspsolve.engine.queues.cycles.FIRST_LENGTH", (0, 0)):
            probe = Probe(instance)
            probe.scheme.cycles.adapt()
        if not probe.scheme.preprocess():
            assert not solutions
            continue
        audit = Audit([extended(probe.scheme, values) for values in solutions])
        search = whole_search(Searches(probe.scheme, Settings(learn="on", var="lex"), audit=audit))
        search.advance(10**6)
        probe.store.budget.reraise()
        assert search.solutions == len(solutions)
        explained += audit.asked["CycleCheck", True]
    assert explained > 10


def test_a_cycle_is_learned_without_the_decisions_that_play_no_part_in_it():
    *free, on, x, y, z = xs = networks.variables(*[range(2)] * 13, *[range(200_000)] * 3)
    # x < y < z ≤ x, or else x ≥ y ≥ z > x.
    rules = [Call("eq", on, Call(op, a, b)) for op, a, b in [("lt", x, y), ("lt", y, z), ("le", z, x)]]
    result = xcspsolve.solve(Instance(xs, tuple(map(networks.intension, rules))), var="lex", learn="on")
    assert result.status == "UNSATISFIABLE" and result.failures < len(free)
