from random import Random

import networks
import pytest
from documents import INSTANCES, records, run
from hypothesis import given, settings
from oracle import ACS, SCALES, ac_closure, brute_force, enforced, found, seeds, treated_as

import xcspsolve
from xcspsolve.model.expression import Call
from xcspsolve.solver.options import one_run
from xcspsolve.solver.run import Clock
from xcspsolve.solver.wiring import new_run

pytestmark = pytest.mark.filterwarnings("ignore:--sac sac-opt is the same")
SACS = ["sac1", "sac2", "sac-opt", "sac-sds", "sac3", "sac3+"]


def naive_sac(instance):
    """The closure, and the singleton checks that SAC-1 makes to reach it."""
    domains, before, checks = ac_closure(instance), None, 0
    while domains and domains != before:
        before = domains
        for x, a in [(x, a) for x, domain in enumerate(before) for a in domain]:
            if domains and a in domains[x]:
                checks += 1
                if not ac_closure(instance, [*domains[:x], [a], *domains[x + 1 :]]):
                    rest = [b for b in domains[x] if b != a]
                    domains = rest and ac_closure(instance, [*domains[:x], rest, *domains[x + 1 :]])
    return domains or None, checks


@pytest.mark.parametrize("arity", [2, 3])
@settings(max_examples=60)
@given(seeds)
def test_every_algorithm_reaches_the_naive_closure(arity, seed):
    instance, draw = networks.tables(seed, arity, (5, 6), (3, 3), (0.5, 0.7)), Random(seed)
    expected, checks = naive_sac(instance)
    assert xcspsolve.enforce(instance, sac="sac1").scks == checks
    for sac in SACS:
        for ac in ACS:
            options = {"queue": draw.choice(["variable", "arc"]), "table": draw.choice(["ct", "str2", "generic"])}
            assert enforced(instance, sac=sac, ac=ac, **options) == expected


@settings(max_examples=30)
@given(seeds)
def test_the_algorithms_agree_where_removals_cascade(seed):
    draw = networks.Draw(seed, (14, 14), (5, 5), (0, 5), repeats=0)
    instance = draw.instance(*(draw.table(2, 2, 0, (0.6, 0.65)) for _ in range(34)))
    expected = enforced(instance, sac="sac1")
    assert all(enforced(instance, sac=sac, ac=ac) == expected for sac in SACS for ac in ("bit", "ac2001", "ac3.2"))


@given(seeds)
def test_solutions_are_unchanged(seed):
    instance, draw = networks.mixed(seed), Random(seed)
    expected = brute_force(instance)
    with treated_as(draw.choice(list(SCALES))):
        for sac in SACS:
            options = {"sac": sac, "ac": draw.choice(ACS), "search": draw.choice(["mac", "macc", "fc"])}
            assert found(instance, **options) == expected
            assert xcspsolve.solve(instance, **options).solutions == min(len(expected), 1)


@pytest.mark.parametrize("sac", ["sac3", "sac3+"])
def test_solve_stops_at_a_solution_of_a_greedy_branch(sac):
    chain = networks.variables(*[range(5)] * 6)
    rules = tuple(networks.intension(Call("ne", x, y)) for x, y in zip(chain, chain[1:]))
    instance = xcspsolve.Instance(chain, rules)
    result = xcspsolve.solve(instance, sac=sac)
    assert (result.status, result.nodes, result.branches, result.branch_length) == ("SATISFIABLE", 0, 1, 6)
    assert xcspsolve.enforce(instance, sac=sac).branch_solutions > 1
    assert xcspsolve.solve(instance, sac=sac, solutions="all").solutions == 5 * 4**5


def test_conflicts_on_branches_reach_the_weights():
    filtering = new_run(networks.pigeons(6), one_run("filter", {"sac": "sac3"}), Clock())
    list(filtering.solutions())
    assert sum(filtering.network.translation.network.weight(c) - 1 for c in range(15)) > 0


@pytest.mark.parametrize("sac", ["sac2", "sac-opt", "sac-sds"])
def test_memory_is_estimated_and_refused(sac):
    instance = xcspsolve.Instance(networks.variables(*[range(60)] * 4000), ())
    with pytest.raises(xcspsolve.LimitError, match=r"needs about [78],\d+ MiB, more than the 2,000 MiB of --memory"):
        xcspsolve.enforce(instance, sac=sac, memory=2000)


def test_the_table_and_the_reduced_instance(tmp_path):
    source, reduced = INSTANCES / "send-more-money.xml", tmp_path / "reduced.xml.xz"
    rows = [line.split() for line in run("filter", source, "--sac", "SAC-1,SAC-3+").stdout.splitlines()]
    assert ["Instance", "SAC-1", "SAC-3+"] in rows and ["#X", "70", "70"] in rows and len(rows[1]) == 0
    assert run("filter", source, "--sac", "sac3", "--output", reduced).exit_code == 0
    assert records("info", reduced)[0]["values"] == 8
    assert found(reduced) == found(source)
