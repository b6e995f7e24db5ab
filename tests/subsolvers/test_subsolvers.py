"""Each subsolver keeps the optimum, and does the work that it is there for."""

from itertools import combinations
from random import Random
from unittest.mock import patch

import networks
import pytest
from documents import INSTANCES, array, records, run, xcsp3
from hypothesis import given, settings
from oracle import (
    SCALES,
    SUBSOLVERS,
    Probe,
    check_optimisation,
    favouring,
    only,
    optimum,
    restless,
    seeds,
    subsolvers_of,
    treated_as,
)

import xcspsolve
from xcspsolve.model import constraints as c
from xcspsolve.model.expression import Call, Variable
from xcspsolve.model.instance import rebound
from xcspsolve.portfolio.board import Board
from xcspsolve.report.progress import gap
from xcspsolve.subsolvers.assembly import whole_search
from xcspsolve.subsolvers.bandit import Bandit
from xcspsolve.subsolvers.local import WORK_PER_LISTED_VALUE, Local
from xcspsolve.subsolvers.neighbourhoods import Family, Neighbourhood
from xcspsolve.subsolvers.searches import Searches, Settings


@pytest.mark.parametrize("part", SUBSOLVERS)
@settings(max_examples=settings().max_examples // 2)
@given(seeds)
def test_each_subsolver_keeps_the_optimum(part, seed):
    draw = Random(seed)
    for instance in (networks.integer_program(seed), networks.mixed(seed, optimise=True)):
        with treated_as(draw.choice(list(SCALES))), restless(), favouring(part):
            check_optimisation(instance, optimum(instance), seed=seed % 5)


def triangles(count):
    """A vertex cover of disjoint triangles. Branch and bound meets each one's cost under all covers of the others."""
    xs = networks.variables(*[range(2)] * 3 * count)
    edges = [c.Clause(pair, ()) for i in range(count) for pair in combinations(xs[i::count], 2)]
    return xcspsolve.Instance(xs, tuple(edges), c.Objective(True, "sum", xs, (1,) * len(xs)))


def cheapest(costs, n):
    least = {0: 0}
    for taken in range(1, 1 << n):
        row = (taken.bit_count() - 1) * n
        least[taken] = min(least[taken ^ 1 << j] + costs[row + j] for j in range(n) if taken >> j & 1)
    return least[(1 << n) - 1]


@pytest.mark.parametrize("name", ["cores", "relaxation"])
def test_a_bounding_subsolver_alone_proves_what_branch_and_bound_cannot(name):
    instance = triangles(40) if name == "cores" else networks.assignment(1, 16)
    best = 80 if name == "cores" else cheapest(instance.objective.coefficients, 16)
    result = xcspsolve.solve(instance, timeout=60, stats=True, tune=only(name))
    assert (result.status, result.objective, list(subsolvers_of(result))) == ("OPTIMUM FOUND", best, [name])
    assert result.failures < 20_000
    plain = Probe(instance)
    assert plain.scheme.preprocess()
    search = whole_search(Searches(plain.scheme, Settings(learn="off", lp="off"), plain.translation.flat))
    while search.counts()["failures"] < 10 * result.failures + 1000:
        search.advance(1, plain.store.budget.work() + 100_000)
        assert not search.exhausted


@given(seeds)
def test_the_cores_alone_keep_the_optimum_of_terms_that_exclude_each_other(seed):
    instance = networks.exclusions(seed)
    check_optimisation(instance, optimum(instance), tune=only("cores"))


def test_the_cores_need_no_search_for_terms_that_exclude_each_other():
    xs = networks.variables(*[range(2)] * 120)
    edges = [c.Clause(pair, ()) for i in range(3) for pair in combinations(xs[i::3], 2)]
    instance = xcspsolve.Instance(xs, tuple(edges), c.Objective(True, "sum", xs, (1,) * 120))
    result = xcspsolve.solve(instance, tune=only("cores"))
    assert (result.status, result.objective, result.failures) == ("OPTIMUM FOUND", 117, 0)


def test_the_cores_of_light_terms_do_not_wait_for_a_whole_solution():
    """Eight pigeons do not fit in seven holes. Long before a search shows that, the triangles raise the bound."""
    xs = networks.variables(*[range(2)] * 87)
    holes = [xs[start : start + 7] for start in range(31, 87, 7)]
    clauses = [c.Clause(pair, ()) for i in range(10) for pair in combinations(xs[i:30:10], 2)]
    clauses += [c.Clause(own, ()) for own in holes] + [c.Clause((xs[30], *holes[0][:3]), ())]
    clauses += [c.Clause((), pair) for hole in zip(*holes) for pair in combinations(hole, 2)]
    instance = xcspsolve.Instance(xs, tuple(clauses), c.Objective(True, "sum", xs[:31], (*[1] * 30, 100)))
    with patch.object(Board, "prove", autospec=True, side_effect=Board.prove) as prove:
        tune = only("cores") | {
            "bounding.stratum_failures": 20,
            "scheduler.shortest_turn": 1,
            "scheduler.head_start": 99,
        }
        assert xcspsolve.solve(instance, tune=tune).status == "UNSATISFIABLE"
    assert any(10 <= call.args[1] <= 30 for call in prove.call_args_list)


@pytest.mark.parametrize("name", ["plain", "learning"])
def test_a_tree_search_alone_decides(name):
    for instance, status in [(networks.queens(8), "SATISFIABLE"), (networks.pigeons(6), "UNSATISFIABLE")]:
        result = xcspsolve.solve(instance, rewrite="off", stats=True, tune=only(name))
        assert (result.status, list(subsolvers_of(result))) == (status, [name])
    assert (result.learned > 0) == (name == "learning")


def test_probing_alone_refutes_what_propagation_cannot():
    xs = networks.variables(*[range(2)] * 5)
    clauses = [c.Clause(*sides) for i in range(5) for sides in (((xs[i - 1], xs[i]), ()), ((), (xs[i - 1], xs[i])))]
    odd_cycle = xcspsolve.Instance(xs, tuple(clauses))
    assert xcspsolve.enforce(odd_cycle).domains is not None
    result = xcspsolve.solve(odd_cycle, stats=True, tune=only("probing"))
    assert (result.status, list(subsolvers_of(result)), result.nodes) == ("UNSATISFIABLE", ["probing"], 0)


def test_local_search_alone_finds_a_solution():
    result = xcspsolve.solve(networks.queens(30), timeout=60, stats=True, tune=only("local"))
    assert (result.status, list(subsolvers_of(result)), result.failures) == ("SATISFIABLE", ["local"], 0)


def test_local_search_waits_longer_where_it_must_pack_a_large_table(write):
    def start_work(size):
        rows = "".join(f"({a},{b},{(a * b) % size})" for a in range(size) for b in range(size))
        table = f"<extension><list>x[]</list><supports>{rows}</supports></extension>"
        with patch.object(Local, "start", autospec=True, side_effect=Local.start) as start:
            xcspsolve.solve(write(xcsp3(array("[3]", "0..99"), table)), timeout=60, tune=only("local"))
        return start.call_args.args[0].start_work

    assert start_work(100) - start_work(10) == WORK_PER_LISTED_VALUE * 3 * (100**2 - 10**2)


def test_local_search_alone_improves_its_solution():
    result = xcspsolve.solve(networks.assignment(4, 40), solutions=2, timeout=60, stats=True, tune=only("local"))
    assert {name: row["solutions"] for name, row in subsolvers_of(result).items()} == {"local": 2}


def test_neighbourhoods_improve_a_solution_that_they_are_given():
    tune = only("neighbourhoods") | {"weights.plain": 0.001, "scheduler.shortest_turn": 1000}
    result = xcspsolve.solve(networks.assignment(4, 20), solutions=12, timeout=60, stats=True, tune=tune)
    assert result.solutions == 12 and subsolvers_of(result)["neighbourhoods"]["solutions"] >= 3


def test_the_schedule_repeats_itself():
    with restless():
        first, second = (xcspsolve.solve(networks.assignment(3, 9), seed=4) for _ in range(2))
    assert (first.nodes, first.failures, first.solutions) == (second.nodes, second.failures, second.solutions)


def test_a_neighbourhood_settles_at_the_size_that_its_search_can_finish():
    neighbourhood = Neighbourhood(Family("x", list(range(1000))), "all", lambda _: range(1000))
    for _ in range(200):
        for reach in (30, 600):
            neighbourhood.adapt(reach, len(neighbourhood.freed([], reach)) <= reach)
    assert all(0.8 * reach < len(neighbourhood.freed([], reach)) < 1.25 * reach for reach in (30, 600))


def test_work_goes_to_the_option_that_succeeds():
    bandit, works = Bandit(["good", "idle", "dear"], Random(0)), dict.fromkeys(["good", "idle", "dear"], 0)
    for _ in range(3000):
        option = bandit.choose()
        works[option] += (work := 1000 if option == "dear" else 10)
        bandit.reward(option != "idle", work)
    assert works["good"] > 3 * max(works["idle"], works["dear"]) and min(works.values()) > 0


def apart(lengths, horizon, pairs):
    xs = networks.variables(*[range(horizon - length + 1) for length in lengths])

    def before(i, j):
        return Call("le", Call("add", xs[i], lengths[i]), xs[j])

    rules = [networks.intension(Call("or", before(i, j), before(j, i))) for i, j in pairs]
    return xcspsolve.Instance(xs, tuple(rules))


@settings(max_examples=10)
@given(seeds)
def test_machines_found_among_disjunctions_keep_the_solutions(seed):
    draw = Random(seed)
    instance = apart(draw.choices([1, 2, 3], k=5), 8, draw.sample(list(combinations(range(5), 2)), 9))
    with treated_as("decomposed"):
        count = xcspsolve.solve(instance, solutions="all").solutions
    assert count == xcspsolve.solve(instance, solutions="all", var="dom").solutions


def test_an_overloaded_machine_that_the_model_does_not_name_fails_at_the_root():
    instance = apart([100 + i for i in range(7)], 700, combinations(range(7), 2))
    with treated_as("decomposed"):
        assert xcspsolve.solve(instance).nodes == 0
        with patch("xcspsolve.flat.presolve.machines.SMALLEST", 8):
            assert xcspsolve.solve(instance).nodes > 100


def test_bounds_and_costs_are_in_the_units_of_the_file(write):
    objective = '<maximize type="sum"><list>x[]</list><coeffs>600 900 1500</coeffs></maximize>'
    path = write(xcsp3(array("[3]", "1..4"), "<allDifferent>x[]</allDifferent>", objective))
    lines = run("solve", path, "--format", "competition").stdout.splitlines()
    bounds = [int(line.split()[2]) for line in lines if line.startswith("c bound ")]
    assert (
        bounds == sorted(set(bounds), reverse=True) and 9900 <= bounds[-1] <= bounds[0] == 12000 and "o 9900" in lines
    )


def test_best_time_is_recorded_for_optimisations_only():
    golomb, queens = (records("solve", INSTANCES / name)[0] for name in ("golomb-7.xml", "queens-8.xml"))
    assert 0 < golomb["best_time"] <= golomb["wall"] and queens["best_time"] is None


def test_only_a_closed_gap_shows_as_nothing():
    assert [gap(*pair) for pair in [(5, 5), (10**9, 10**9 - 1), (50, 100), (-10, 10)]] == [
        "0.0%",
        "0.1%",
        "50.0%",
        "200.0%",
    ]


def test_a_run_depends_on_the_declared_arrays_and_not_on_names():
    instance = networks.assignment(2, 9)

    def effort(spelling, arrays):
        xs = tuple(Variable(x.index, spelling.format(*divmod(x.index, 9)), x.domain) for x in instance.variables)
        constraints, objective = rebound((instance.constraints, instance.objective), xs)
        renamed = xcspsolve.Instance(xs, constraints, objective, arrays=arrays)
        tune = only("plain", "local", "neighbourhoods") | {"scheduler.head_start": 100}
        return [row["work"] for row in xcspsolve.solve(renamed, tune=tune, stats=True).stats["subsolvers"]]

    assert effort("x[{}][{}]", {}) == effort("v{}_{}", {}) != effort("x[{}][{}]", {"x": (9, 9)})
    assert effort("x[{}][{}]", {"x": (9, 9)}) == effort("other[{}][{}]", {"other": (9, 9)})


def test_the_relaxation_reaches_a_first_solution_in_turns_that_are_shorter_than_a_descent():
    instance = networks.assignment(1, 8)
    short = {"scheduler.shortest_turn": 1, "scheduler.head_start": 2, "scheduler.round": 0}
    result = xcspsolve.solve(instance, timeout=60, stats=True, tune=only("relaxation", "probing") | short)
    assert result.objective == cheapest(instance.objective.coefficients, 8)
    assert subsolvers_of(result)["relaxation"]["solutions"]
