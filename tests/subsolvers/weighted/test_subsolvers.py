"""Each subsolver of cost networks does the work that it is there for."""

from itertools import combinations, product
from random import Random

import pytest
from costs import favouring, least, network_totals, unsigned, weighted
from hypothesis import given
from oracle import only, seeds, subsolvers_of

import xcspsolve
from xcspsolve.costs.diffusion import Diffusion, inclusions
from xcspsolve.costs.edac import SoftAc
from xcspsolve.costs.soft import SoftNetwork
from xcspsolve.experiments.families import FAMILIES
from xcspsolve.model import constraints as c
from xcspsolve.model.costs import CostTable, Weights
from xcspsolve.model.domain import Domain
from xcspsolve.model.expression import Variable
from xcspsolve.papers.tuple_consistency.optimal import added_scopes
from xcspsolve.runtime.budget import Budget
from xcspsolve.subsolvers.weighted.and_or import AndOr
from xcspsolve.subsolvers.weighted.decomposition import MiniBuckets, min_fill
from xcspsolve.translate.costs import network_of


def variables(n, size):
    return tuple(Variable(x, f"x{x}", Domain.between(0, size - 1)) for x in range(n))


def table(scope, price):
    rows = [(t, price(*t)) for t in product(*[x.domain for x in scope])]
    return c.CostFunction(tuple(scope), CostTable.of(len(scope), rows, 0))


def instance_of(xs, functions, k=10**6, form="WCSP"):
    return xcspsolve.Instance(xs, tuple(functions), format=form, weights=Weights(k, 0, k))


def diffused(instance, r, which, rounds):
    network = network_of(instance)
    factor = min(1000, (1 << 61) // max(network.k, 1))
    network.rescale(factor, network.k * factor)
    diffusion = Diffusion(network, inclusions(network, added_scopes(network, r, which)), Budget())
    bounds = [diffusion.round() or network.bound for _ in range(rounds)]
    assert bounds == sorted(bounds)
    return network


@given(seed=seeds)
def test_diffusion_keeps_the_cost_of_every_assignment(seed):
    instance = weighted(seed)
    network = diffused(instance, 2 + seed % 2, "likely", 1 + seed % 3)
    assert network_totals(network) == network_totals(network_of(instance))
    assert min(map(min, network.functions.values())) >= 0


@pytest.mark.parametrize(
    ("recipe", "r", "which", "weaker"),
    [([3, 10, 3, 40, 0.8, 10], 2, "shared", 1), ([2, 14, 3, 40, 0.6, 10], 3, "triangles", 2)],
)
def test_diffusion_nears_otc_and_passes_the_next_weaker_bound(recipe, r, which, weaker):
    instance = FAMILIES["weighted"].generate(recipe)
    best, less = (
        xcspsolve.bound(instance, consistency="otc", arity=a, scopes=s) for a, s in ((r, which), (weaker, "all"))
    )
    assert (
        max(less.bound_exact, 0.97 * best.bound_exact)
        < diffused(instance, r, which, 100).bound
        <= best.bound_exact + 1e-6
    )


@given(seed=seeds)
def test_mini_buckets_bound_the_optimum_and_the_search_finds_it(seed):
    draw, instance, budget = Random(seed), unsigned(seed, sizes=(4, 8)), Budget()
    network, optimum = network_of(instance), least(instance)
    plan = MiniBuckets(network, min_fill(network, draw, budget), draw.choice([1, 9, 30, 10**4]), budget)
    optimum, bound = network.k if optimum is None else optimum, plan.eliminate()
    assert bound == optimum if plan.exact else bound <= optimum
    search = AndOr(plan, draw.choice([1, 8]), budget)
    assert optimum // 2 <= search.least(optimum // 2, 1 << 60) <= optimum == search.least(network.k, 1 << 60)
    assert optimum == network.k or network.total(search.assignment(optimum)) == optimum


def closed_by(instance, name, *inner):
    """By that subsolver alone. `inner` are those that it may run within itself."""
    tune = only(name, *inner) | {"weighted.restated_tuples": 1000}
    result = xcspsolve.solve(instance, timeout=20, stats=True, tune=tune)
    assert result.complete and list(subsolvers_of(result)) == [name]
    return result


def band(n):
    draw, xs = Random(0), variables(n, 3)
    pairs = [(x, y) for x, y in combinations(xs, 2) if y.index - x.index < 5]
    return instance_of(xs, [table(pair, lambda *_: draw.randrange(10)) for pair in pairs])


def test_a_narrow_network_is_solved_along_its_tree():
    assert closed_by(band(150), "decomposition").nodes < 200_000


def test_goods_and_larger_mini_buckets_both_save_nodes():
    def nodes(largest, goods_bits):
        network, budget = network_of(band(30)), Budget()
        plan = MiniBuckets(network, min_fill(network, Random(0), budget), largest, budget)
        plan.eliminate()
        (search := AndOr(plan, goods_bits, budget)).least(network.k, 1 << 60)
        return search.nodes

    assert 2 * nodes(243, 1) < nodes(9, 14) < nodes(9, 1) / 2


def test_the_relaxation_of_cliques_closes_an_auction():
    draw, xs = Random(0), variables(120, 2)
    prices = [draw.randint(1, 99) for _ in xs]
    lots = [range(start, start + 20) for start in range(0, 120, 20)]
    clashes = [
        table([xs[i] for i in pair], lambda a, b: 10**6 * a * b) for lot in lots for pair in combinations(lot, 2)
    ]
    instance = instance_of(xs, [*clashes, *[table([x], lambda a, p=p: p * (1 - a)) for x, p in zip(xs, prices)]])
    result = closed_by(instance, "restated", "relaxation")
    assert result.objective == sum(prices) - sum(max(prices[i] for i in lot) for lot in lots)


def test_neighbourhoods_improve_solutions():
    instance = FAMILIES["weighted"].generate([2, 60, 5, 500, 0.6, 10])
    with favouring("neighbourhoods"):
        result = xcspsolve.solve(instance, solutions=10, timeout=20, stats=True)
    assert subsolvers_of(result)["neighbourhoods"]["solutions"] >= 3


def test_a_dominated_value_goes_only_under_dead_end_elimination():
    xs = variables(3, 2)
    functions = [table([x, y], lambda a, b: int(a != b)) for x, y in combinations(xs, 2)]
    sizes = []
    for dominance in (False, True):
        network = network_of(instance_of(xs, [*functions, table(xs[:1], lambda a: 3 * a)]))
        consistency = SoftAc(soft := SoftNetwork(network, Budget()), "edac")
        consistency.dominance = dominance
        assert consistency.enforce()
        soft.export(network)
        sizes.append(sum(cost < network.k for cost in network.functions[0,]))
    assert sizes == [2, 1]


@pytest.mark.parametrize("options", [{}, {"consistency": "edac"}, {"consistency": "vac"}])
def test_globals_are_propagated(options):
    xs = variables(30, 30)
    prices = [table([x], lambda a: min(a, 2)) for x in xs[:3]]
    hard = instance_of(xs, [c.AllDifferent(xs), *prices], form="XCSP2")
    crowded = instance_of(xs := variables(30, 27), [c.SoftAllDifferent(xs, "var", 5)])
    results = [xcspsolve.solve(instance, timeout=60, **options) for instance in (hard, crowded)]
    assert [(result.objective, result.complete) for result in results] == [(3, True), (15, True)]
    assert all(result.nodes < 2000 for result in results)


def test_a_named_consistency_has_no_other_subsolver():
    with favouring("decomposition"):
        result = xcspsolve.solve(FAMILIES["weighted"].generate([3, 12, 3, 40, 0.8, 10]), consistency="edac", stats=True)
    assert [(row["name"], row["counts"]["nodes"]) for row in result.stats["subsolvers"]] == [
        ("best_first", result.nodes)
    ]


def test_a_seed_repeats_its_run_and_jobs_find_the_same_optimum():
    instance = FAMILIES["weighted"].generate([3, 16, 3, 70, 0.8, 10])
    first, second, shared = (xcspsolve.solve(instance, jobs=jobs) for jobs in (1, 1, 3))
    assert first.counts == second.counts
    assert (shared.objective, shared.complete, shared.jobs) == (first.objective, True, 3) and shared.nodes
