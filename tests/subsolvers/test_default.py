from random import Random

import networks
import pytest
from hypothesis import given, settings
from oracle import ACS, brute_force, found, optimum, restless, seeds

import xcspsolve
from xcspsolve.experiments.families import FAMILIES


@pytest.mark.parametrize("scanned", [0, 2000])
@given(seeds)
def test_every_style_of_run_keeps_the_optimum(scanned, seed):
    plain = FAMILIES["random"].generate([2, 12, 4, 25, 0.25], seed)
    instance = networks.with_objective(plain, Random(seed))
    expected = xcspsolve.solve(instance, var="dom")
    with restless(scanned):
        result = xcspsolve.solve(instance, seed=seed)
        assert (
            xcspsolve.solve(plain, solutions="all").solutions
            == xcspsolve.solve(plain, solutions="all", var="dom").solutions
        )
    assert (result.status, result.objective) == (expected.status, expected.objective)


@given(seeds)
def test_fixing_the_colours_of_a_clique_keeps_the_answer(seed):
    instance = FAMILIES["colouring"].generate([8, 10 + seed % 15, 3 + seed % 2], seed)
    count = xcspsolve.solve(instance, solutions="all", var="dom").solutions
    assert xcspsolve.solve(instance).solutions == min(count, 1)
    assert xcspsolve.solve(instance, solutions="all").solutions == count


def test_cliques_refute_pigeons_without_search():
    assert xcspsolve.solve(FAMILIES["pigeons"].generate([30]), solutions="all").nodes == 0


@settings(max_examples=settings().max_examples // 2)
@given(seeds)
def test_jobs_find_exactly_the_solutions(seed):
    instance, draw = networks.mixed(seed), Random(seed)
    expected = brute_force(instance)
    options = {
        "search": draw.choice(["mac", "macc", "fc"]),
        "ac": draw.choice(ACS),
        "fvc": draw.choice(["none", "afvc"]),
    }
    options = draw.choice([{}, options | {"var": draw.choice(["auto", "dom/wdeg"])}]) | {"jobs": 2}
    assert found(instance, **options) == expected
    counted = xcspsolve.solve(instance, solutions="all", **options)
    assert (counted.solutions, counted.complete) == (len(expected), True)
    assert xcspsolve.solve(instance, solutions=3, **options).solutions == min(len(expected), 3)
    assert xcspsolve.solve(instance, **options).status == ("SATISFIABLE" if expected else "UNSATISFIABLE")
    instance = networks.mixed(seed, optimise=True)
    with restless():
        result = xcspsolve.solve(instance, **options)
    assert (result.objective, result.bound, result.complete) == (optimum(instance), optimum(instance), True)


@settings(max_examples=10)
@given(seeds)
def test_a_portfolio_that_shares_nogoods_keeps_the_optimum(seed):
    instance = networks.with_objective(FAMILIES["random"].generate([2, 22, 6, 70, 0.3], seed), Random(seed))
    with restless():
        result = xcspsolve.solve(instance, jobs=3, tune="scheduler.exchange_seconds=0")
    assert (result.objective, result.complete) == (xcspsolve.solve(instance).objective, True)


@pytest.mark.parametrize("options", [{}, {"search": "fc", "var": "dom/wdeg"}, {"search": "macc", "fvc": "fvc"}])
def test_a_split_count_is_the_same(options):
    assert xcspsolve.solve(FAMILIES["queens"].generate([10]), solutions="all", jobs=2, **options).solutions == 724
