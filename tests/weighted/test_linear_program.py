"""The linear program under costs of very different sizes, and beside other users of HiGHS."""

import subprocess
import sys
from itertools import combinations, product
from random import Random
from unittest.mock import patch

import pytest
from costs import least
from documents import INSTANCES
from hypothesis import given, settings
from oracle import seeds

import xcspsolve
from xcspsolve.model.constraints import CostFunction
from xcspsolve.model.costs import CostTable, Weights
from xcspsolve.model.domain import Domain
from xcspsolve.model.expression import Variable
from xcspsolve.model.instance import Instance


def clique(seed, huge, share):
    draw, domain = Random(seed), Domain.between(0, 2)
    variables = tuple(Variable(x, f"x{x}", domain) for x in range(5))

    def table():
        return CostTable.of(
            2, [(t, draw.randrange(10) + huge * (draw.random() < share)) for t in product(domain, domain)], 0
        )

    functions = tuple(CostFunction(scope, table()) for scope in combinations(variables, 2))
    return Instance(variables, functions, weights=Weights(2 * 10**18, 0, 2 * 10**18))


@pytest.mark.parametrize("options", [{"consistency": "osac"}, {"consistency": "otc", "arity": 3}])
@settings(max_examples=settings().max_examples // 4)
@given(seed=seeds)
def test_small_costs_count_beside_huge_ones(options, seed):
    """Once the huge cost is large enough, the bound is linear in it, so two moderate ones predict it."""
    draw = Random(seed)
    share, step = draw.choice([0.15, 0.5, 0.8]), 720720
    huge = step * draw.choice([100, 10**5, 10**8, 10**11])
    first, second, result = [xcspsolve.bound(clique(seed, cost, share), **options) for cost in (step, 2 * step, huge)]
    assert result.complete
    assert result.bound == first.bound + (second.bound - first.bound) * (huge // step - 1)
    assert result.bound <= least(clique(seed, huge, share))


def test_rounds_that_do_not_settle_are_no_fixed_point():
    with patch("xcspsolve.papers.tuple_consistency.linear_program.MOST_ROUNDS", 1):
        assert not xcspsolve.bound(clique(0, 10**17, 0.8), consistency="osac").complete


@pytest.mark.parametrize("steps", ["theirs(); ours()", "ours(); theirs()"])
def test_a_program_may_use_highs_with_its_own_threads(steps):
    program = f"""
import highspy, xcspsolve
def theirs():
    highs = highspy.Highs()
    highs.setOptionValue("threads", 3)
    highs.addVar(0, 1)
    assert highs.run() == highspy.HighsStatus.kOk
def ours():
    assert xcspsolve.bound({str(INSTANCES / "weighted-6.wcsp")!r}, consistency="osac").complete
{steps}
"""
    assert subprocess.run([sys.executable, "-c", program], capture_output=True).returncode == 0
