"""The greedy opening, alone and in the portfolio."""

from random import Random

import networks
import pytest
from hypothesis import given
from oracle import SCALES, check_optimisation, only, optimum, restless, seeds, subsolvers_of, treated_as

import xcspsolve
from xcspsolve.model import constraints as c
from xcspsolve.model.expression import Call
from xcspsolve.model.instance import Instance


def large(kind, n=200):
    draw = Random(0)
    sizes, others = [tuple(draw.randint(1, 5) for _ in range(n)) for _ in range(2)]
    if kind == "boxes":
        xs = networks.variables(*[range(48)] * 2 * n)
        return Instance(xs, (c.NoOverlap(tuple(zip(xs[:n], xs[n:])), tuple(zip(sizes, others))),))
    xs = networks.variables(*[range({"bins": n // 3, "machine": sum(sizes), "cumulative": 2 * n}[kind])] * n)
    if kind == "bins":
        return Instance(xs, (c.BinPacking(xs, sizes, c.Condition("le", 10)),))
    # Each precedence goes against the order of the declarations.
    orders = [Call("le", Call("add", xs[i + 1], sizes[i + 1]), xs[i]) for i in range(0, n, 2)]
    machine = c.NoOverlap(tuple(zip(xs)), tuple(zip(sizes)))
    resource = machine if kind == "machine" else c.Cumulative(xs, sizes, others, c.Condition("le", 7))
    return Instance(xs, (resource, *map(networks.intension, orders)))


@pytest.mark.parametrize("kind", ["machine", "cumulative", "boxes", "bins"])
def test_it_fills_a_tight_resource_with_no_search(kind):
    result = xcspsolve.solve(large(kind), stats=True, timeout=60)
    assert (result.status, result.verified, list(subsolvers_of(result))) == ("SATISFIABLE", True, ["greedy"])


def test_it_can_be_left_out():
    assert "greedy" not in subsolvers_of(xcspsolve.solve(large("bins", 90), stats=True, tune=only("plain"), timeout=2))


@given(seeds)
def test_the_searches_go_on_from_it_to_the_optimum(seed):
    instance = networks.schedule(seed)
    with treated_as(Random(seed).choice(list(SCALES))), restless():
        check_optimisation(instance, optimum(instance))
