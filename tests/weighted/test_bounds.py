from itertools import combinations
from random import Random
from unittest.mock import Mock, patch

import pytest
from costs import extensions, least, network_totals, totals, tuples, unsigned
from hypothesis import given, settings
from oracle import seeds

import xcspsolve
from xcspsolve.runtime.processes import run_apart
from xcspsolve.solver.options import CHOICES
from xcspsolve.translate.costs import network_of
from xcspsolve.weighted.bounds import enforce

fewer = settings(max_examples=settings().max_examples // 2)


def exact(instance, consistency, **options):
    result = xcspsolve.bound(instance, consistency=consistency, **options)
    assert result.complete
    return float("inf") if result.status == "UNSATISFIABLE" else result.bound_exact


@pytest.mark.parametrize("consistency", CHOICES["consistency"])
@fewer
@given(seed=seeds)
def test_a_consistency_keeps_every_cost_and_so_gives_a_bound(consistency, seed):
    instance, draw = unsigned(seed, sizes=(3, 5)), Random(seed)
    with patch("xcspsolve.translate.costs.DENSE_CELLS", draw.choice([10, 1000, 1000])):
        network = enforce(network_of(instance), consistency, draw.randint(1, 3), draw.choice(CHOICES["scopes"]))
    assert min(min(table) for table in network.functions.values()) >= 0
    assert network_totals(network) == totals(instance)
    assert least(instance) is None or network.bound <= least(instance)


@pytest.mark.parametrize("consistency", ["tc", "tc-stepwise", "tc-weak", "ac", "fdac", "edac"])
@given(seed=seeds)
def test_every_allowed_tuple_has_a_support(consistency, seed):
    r = 1 + seed % 3 if "tc" in consistency else 1
    network = enforce(network_of(unsigned(seed)), consistency, r)
    for superscope in network.functions if network.constant < network.k else ():
        for size in range(min(r + 1, len(superscope))):
            for scope in combinations(superscope, size):
                for t in tuples(network, scope) if consistency != "tc-weak" or scope in network.functions else ():
                    costs = [network.cost(superscope, u) for u in extensions(network, superscope, scope, t)]
                    # Algorithm 5 moves a cost down through the scopes between, where k then stands for it.
                    assert min(costs) == 0 or network.cost(scope, t) == network.k or min(costs) == network.k


@given(seed=seeds)
def test_edac_leaves_directional_and_existential_supports(seed):
    network = enforce(network_of(unsigned(seed, arities=(1, 2, 2))), "edac")
    pairs = [scope for scope in network.functions if len(scope) == 2]

    def full(x, a, pair):
        y = sum(pair) - x
        costs = [
            network.cost(pair, (a, b) if x < y else (b, a)) + network.cost((y,), (b,)) for (b,) in tuples(network, (y,))
        ]
        return min(costs) == 0

    for x in range(len(network.sizes) if network.constant < network.k else 0):
        costs = network.functions[x,]
        assert all(
            full(x, a, pair) for pair in pairs if pair[0] == x for a, cost in enumerate(costs) if cost < network.k
        )
        assert any(all(full(x, a, pair) for pair in pairs if x in pair) for a, cost in enumerate(costs) if not cost)


@fewer
@given(seed=seeds)
def test_proposition_5_and_that_the_full_arity_gives_the_optimum(seed):
    instance = unsigned(seed, sizes=(4, 5), unit=1)
    chain = [exact(instance, name) for name in ("osac", "otc-weak", "otc")] + [exact(instance, "otc", arity=3)]
    assert all(low <= high + 1e-5 for low, high in zip(chain, chain[1:]))
    assert exact(instance, "otc", arity=5) == pytest.approx(
        float("inf") if least(instance) is None else least(instance)
    )


@fewer
@given(seed=seeds)
def test_proposition_4_and_that_osac_is_optimal(seed):
    instance = unsigned(seed, arities=(1, 2, 2, 2), unit=1, forbidden=0)
    osac = exact(instance, "osac")
    assert exact(instance, "otc-weak", arity=3) == pytest.approx(osac, abs=1e-5)
    assert all(exact(instance, weaker) <= osac + 1e-5 for weaker in ("nc", "ac", "fdac", "edac", "vac"))


@given(seed=seeds)
def test_proposition_6(seed):
    def tree(n, draw):
        order = draw.sample(range(n), n)
        return [[x] for x in order] + [[order[i], draw.choice(order[:i])] for i in range(1, n)]

    instance = unsigned(seed, sizes=(4, 7), unit=1, scopes=tree)
    assert xcspsolve.bound(instance, consistency="vac").bound == least(instance)


TRIANGLE = "t 3 2 3 9\n2 2 2\n" + "".join(f"2 {pair} 0 2\n0 0 1\n1 1 1\n" for pair in ("0 1", "0 2", "1 2"))
# One function charges equal values of x0 and x1, and another charges different ones.
OVERLAP = "o 3 2 2 9\n2 2 2\n2 0 1 0 2\n0 0 1\n1 1 1\n3 0 1 2 0 4\n0 1 0 1\n0 1 1 1\n1 0 0 1\n1 0 1 1\n"


@pytest.mark.parametrize(("text", "expected"), [(OVERLAP, [0, 1, 1, 1, 1, 1]), (TRIANGLE, [0, 0, 0, 0, 1, 1])])
def test_where_tuples_beat_values(write, text, expected):
    path = write(text)
    found = [exact(path, name) for name in ("osac", "tc", "otc-weak", "otc")]
    found += [exact(path, "otc", arity=3, scopes=scopes) for scopes in ("all", "likely")]
    assert found == expected


def test_a_program_past_the_limit_is_refused_before_it_is_built(write):
    path = write("wide 300 9 0 5\n" + "9 " * 300)
    with pytest.raises(xcspsolve.LimitError, match="coefficients, past the limit.*--scopes"):
        xcspsolve.bound(path, consistency="otc", arity=3)
    assert xcspsolve.bound(path, consistency="otc", arity=3, scopes="likely").bound == 0


def test_a_program_solved_in_a_child_gives_the_same_bound(write):
    apart = Mock(wraps=run_apart)
    with patch.multiple("xcspsolve.papers.tuple_consistency.optimal", IN_PROCESS_NONZEROS=0, run_apart=apart):
        assert exact(write(TRIANGLE), "otc", arity=3) == 1
    apart.assert_called_once()
