from itertools import product
from random import Random
from unittest.mock import patch

import networks
import pytest
from costs import SUBSOLVERS, check_any, check_solving, favouring, least, unsigned, weighted
from documents import INSTANCES
from hypothesis import given, settings
from oracle import seeds

import xcspsolve
from xcspsolve.model.constraints import CostFunction
from xcspsolve.model.costs import CostTable, Weights
from xcspsolve.model.domain import Domain
from xcspsolve.model.evaluator import Evaluator
from xcspsolve.model.expression import Variable
from xcspsolve.model.instance import Instance
from xcspsolve.solver.options import CHOICES


@settings(max_examples=settings().max_examples // 2)
@given(seed=seeds)
def test_every_consistency_finds_the_optimum(seed):
    instance, draw = weighted(seed, sizes=(4, 8)), Random(seed)
    optimum = least(instance)
    for consistency in CHOICES["consistency"]:
        with patch("xcspsolve.translate.costs.DENSE_CELLS", draw.choice([5, 20, 1000, 1000])):
            check_solving(instance, optimum, consistency=consistency, var=draw.choice(CHOICES["var"]))


@settings(max_examples=2 * settings().max_examples)
@given(seed=seeds)
def test_tables_keywords_and_globals_keep_the_optimum_under_each_part(seed):
    check_any(seed)


@settings(max_examples=settings().max_examples // 2)
@given(seed=seeds)
def test_the_parts_agree_on_larger_networks(seed):
    def dense(n, draw):
        return [draw.sample(range(n), draw.choice([1, 2, 2, 2, 3])) for _ in range(4 * n)]

    instance = unsigned(seed, sizes=(12, 16), unit=1, forbidden=seed % 2 * 0.02, scopes=dense)
    instance = instance._replace(weights=Weights(instance.weights.k * 9, 0, 0))
    optimum = xcspsolve.solve(instance, consistency="ac").objective
    for consistency in ("fdac", "edac", "vac"):
        check_solving(instance, optimum, consistency=consistency)
    for part in ("decomposition", Random(seed).choice(SUBSOLVERS)):
        with favouring(part):
            check_solving(instance, optimum)


@settings(max_examples=settings().max_examples // 5)
@given(seed=seeds)
def test_large_domains_are_split(seed):
    draw, domain = Random(seed), Domain.between(0, 11)
    variables = tuple(Variable(x, f"x{x}", domain) for x in range(7))

    def function(*scope):
        rows = [(t, draw.randrange(30)) for t in product(domain, domain)]
        return CostFunction(tuple(variables[x] for x in scope), CostTable.of(2, rows, 0))

    instance = Instance(
        variables, tuple(function(x, y) for x in range(7) for y in range(x)), weights=Weights(999, 0, 999)
    )
    check_solving(instance, xcspsolve.solve(instance, consistency="ac", var="lex").objective)


@pytest.mark.parametrize("make", [networks.mixed, lambda seed: networks.tables(seed, 2 + seed % 2, (5, 6), (2, 3))])
@given(seed=seeds)
def test_max_csp_violates_the_fewest_constraints(make, seed):
    instance, evaluator = make(seed), Evaluator()
    assignments = product(*[x.domain for x in instance.variables])
    fewest = min(len(list(evaluator.violated(instance, values))) for values in assignments)
    cells = Random(seed).choice([4, 4096])
    with patch.multiple("xcspsolve.translate.costs", DENSE_CELLS=cells, EVALUATED_CELLS=cells):
        with favouring(Random(seed).choice(SUBSOLVERS), (1, 0.1, 0.001)[seed % 3]):
            check_solving(instance, fewest, max_csp=True)


def test_a_satisfiable_max_csp_of_wide_globals_needs_no_enumeration():
    assert check_solving(xcspsolve.load(INSTANCES / "send-more-money.xml"), 0, max_csp=True, timeout=60).nodes < 1000
