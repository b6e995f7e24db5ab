from itertools import islice
from random import Random

import networks
import pytest
from hypothesis import given, settings
from oracle import ACS, SCALES, brute_force, found, seeds, treated_as, tuned_to

import xcspsolve
from xcspsolve.model.constraints import scope_of
from xcspsolve.papers.search.restarts import cutoffs
from xcspsolve.tuning import Restarts

SEARCHES = [
    {"search": "mac"},
    {"search": "fc"},
    {"search": "macc", "threshold": 1},
    {"search": "macc", "threshold": 2},
    {"search": "macc", "window": 3, "period": 2},
]
ORDERS = ["auto", "lex", "dom", "dom/deg", "dom/ddeg", "dom/wdeg"]


@pytest.mark.parametrize("arity", [2, 4])
@settings(max_examples=40)
@given(seeds)
def test_every_search_ac_queue_and_table_finds_the_solutions(arity, seed):
    instance, draw = networks.tables(seed, arity, count=(4, 6)), Random(seed)
    expected = brute_force(instance)
    for search in SEARCHES:
        for ac in ACS:
            for queue in ("variable", "arc"):
                options = {"ac": ac, "queue": queue, "var": draw.choice(ORDERS), **search}
                assert found(instance, table=draw.choice(["ct", "str2", "generic"]), **options) == expected


@pytest.mark.parametrize("scale", SCALES)
@given(seeds)
def test_mixed_constraints_under_random_options(scale, seed):
    instance, draw = networks.mixed(seed), Random(seed)
    expected = brute_force(instance)
    with treated_as(scale):
        for search in SEARCHES:
            assert found(instance, **search) == expected
            options = {"ac": draw.choice(ACS), "queue": draw.choice(["variable", "arc"]), "var": draw.choice(ORDERS)}
            assert found(instance, **search, **options) == expected


@settings(max_examples=20)
@given(seeds)
def test_domains_of_several_words(seed):
    instance = networks.tables(seed, count=(3, 3), size=(50, 140), density=(0.005, 0.05))
    counts = {xcspsolve.solve(instance, ac=ac, var="dom", solutions="all").solutions for ac in ACS}
    assert counts == {xcspsolve.solve(instance, solutions="all").solutions}


@pytest.mark.parametrize("make", [networks.generic, networks.tables, lambda seed: networks.tables(seed, 4, (6, 8))])
@given(seed=seeds)
def test_all_ac_variants_visit_the_same_nodes(make, seed):
    instance = make(seed)
    runs = [{"ac": ac, "queue": queue} for ac in ACS for queue in ("variable", "arc")] + [{"table": "str2"}]
    assert len({xcspsolve.solve(instance, var="dom/deg", solutions="all", **run).nodes for run in runs}) == 1


@pytest.mark.parametrize("var", ["auto", "dom/wdeg"])
@pytest.mark.parametrize("ac", ["bit", "ac3rm"])
@given(seeds)
def test_a_threshold_never_reached_is_mac(var, ac, seed):
    instance = networks.tables(seed, 3, (7, 9))
    mac = xcspsolve.solve(instance, ac=ac, var=var, solutions="all", rewrite="off")
    macc = xcspsolve.solve(instance, ac=ac, var=var, solutions="all", search="macc", threshold=10**6)
    assert (macc.nodes, macc.ccks) == (mac.nodes, mac.ccks)


@given(seeds)
def test_restarts_and_their_nogoods_lose_and_repeat_nothing(seed):
    instance, draw = networks.tables(seed, 3, (9, 11), (3, 3), (0.5, 0.7)), Random(seed)
    expected = brute_force(instance)
    with tuned_to({"restarts.luby_unit": 1}), treated_as(draw.choice(list(SCALES))):
        for search in SEARCHES:
            options = {"var": draw.choice(ORDERS), "queue": draw.choice(["variable", "arc"])}
            assert found(instance, restarts="luby", **search, **options) == expected


def test_nogoods_prove_pigeons_across_restarts():
    result = xcspsolve.solve(networks.pigeons(8), var="dom/wdeg", restarts="geometric")
    assert result.status == "UNSATISFIABLE" and result.restart_count > 10


def test_restart_sequences():
    assert [n // 100 for n in islice(cutoffs("luby", Restarts()), 15)] == [1, 1, 2, 1, 1, 2, 4, 1, 1, 2, 1, 1, 2, 4, 8]
    assert list(islice(cutoffs("geometric", Restarts()), 3)) == [10, 11, 12]


def forward_checking(instance, var):
    """The paper's FC on a binary network, written plainly. Returns its nodes."""
    pairs = [(k, *(x.index for x in scope_of(k))) for k in instance.constraints]
    weights = [1] * len(pairs)
    nodes = 0

    def ratio(x, domains, future):
        counted = [
            w for w, (_, *scope) in zip(weights, pairs) if x in scope and (var == "dom/deg" or {*scope} <= future)
        ]
        degree = sum(counted) if var == "dom/wdeg" else len(counted)
        return {"lex": 0, "dom": len(domains[x])}.get(var, len(domains[x]) / degree if degree else float("inf"))

    def explore(domains, future):
        nonlocal nodes
        if not future:
            return
        x = min(sorted(future), key=lambda x: ratio(x, domains, future))
        a, *others = domains[x]
        nodes += 1
        below = {**domains, x: [a]}
        for i, (k, first, second) in enumerate(pairs):
            y = first + second - x
            if x in (first, second) and y in future:
                below[y] = [b for b in below[y] if k.table.matches((a, b) if x == first else (b, a)) == k.supports]
                if not below[y]:
                    weights[i] += 1
                    break
        else:
            explore(below, future - {x})
        if others:
            nodes += 1
            explore({**domains, x: others}, future)

    explore({x.index: list(x.domain) for x in instance.variables}, set(range(len(instance.variables))))
    return nodes


@pytest.mark.parametrize("var", ORDERS[1:])
@given(seeds)
def test_named_orders_take_the_published_decisions(var, seed):
    instance = networks.tables(seed, count=(5, 6))
    instance = instance._replace(constraints=tuple(k for k in instance.constraints if len(scope_of(k)) == 2))
    result = xcspsolve.solve(instance, search="fc", ac="ac3", var=var, solutions="all")
    assert result.nodes == forward_checking(instance, var)
    assert result.removed == 0
