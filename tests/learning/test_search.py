"""The learning search gives the answers of brute force, and does the work that it claims."""

import subprocess
import sys
from random import Random
from unittest.mock import patch

import networks
import pytest
from documents import INSTANCES, ROOT, array, xcsp3
from hypothesis import given, settings
from oracle import RESTLESS, SCALES, Probe, brute_force, found, only, optimum, restless, seeds, treated_as

import xcspsolve
from xcspsolve.errors import InternalError
from xcspsolve.learning.audit import Audit, extended
from xcspsolve.model import constraints as c
from xcspsolve.model.expression import Call
from xcspsolve.runtime.budget import Budget
from xcspsolve.solver.constraints import Constraints
from xcspsolve.solver.options import one_run
from xcspsolve.solver.solving import searches_of
from xcspsolve.subsolvers.assembly import whole_search
from xcspsolve.subsolvers.searches import Searches, Settings
from xcspsolve.tuning import tuned

NAMED = [
    {},
    {},
    {"var": "dom/wdeg"},
    {"var": "lex", "restarts": "luby"},
    {"ac": "ac2001", "table": "str2"},
    {"queue": "arc"},
    {"search": "fc"},
    {"search": "macc", "threshold": 1, "ac": "ac3rm", "var": "dom"},
    {"sac": "sac3"},
]


@settings(max_examples=60)
@given(seeds)
def test_solutions_and_optima_are_those_of_brute_force(seed):
    draw = Random(seed)
    instance = networks.mixed(seed, optimise=seed % 2)
    with treated_as(draw.choice(list(SCALES))), restless():
        for options in [{"learn": "auto"}, *({"learn": "on", **named} for named in draw.sample(NAMED, 2))]:
            if instance.objective:
                result = xcspsolve.solve(instance, **options)
                assert (result.objective, result.complete) == (optimum(instance), True)
            else:
                assert found(instance, **options) == brute_force(instance)


@settings(max_examples=40)
@given(seeds)
def test_networks_that_need_many_conflicts(seed):
    draw = Random(seed)
    instance = networks.planted(seed)
    expected = xcspsolve.solve(instance, solutions="all", learn="off").solutions
    with treated_as(draw.choice(list(SCALES))), restless():
        for options in [{"learn": "auto"}, {"learn": "on", **draw.choice(NAMED)}]:
            assert xcspsolve.solve(instance, solutions="all", **options).solutions == expected


def test_a_backjump_over_a_fixed_variable_leaves_it_to_be_propagated():
    with treated_as("intervals"), restless():
        result = xcspsolve.solve(networks.planted(26725), solutions="all", search="fc", queue="arc", learn="on", seed=2)
    assert result.solutions == 3303


@settings(max_examples=30)
@given(seeds)
def test_no_clause_excludes_a_solution(seed):
    instance = networks.planted(seed)
    solutions = [tuple(solution.values()) for solution in xcspsolve.solutions(instance, learn="off", solutions=200)]
    with treated_as(Random(seed).choice(list(SCALES))), restless():
        probe = Probe(instance)
        assert probe.scheme.preprocess()
        audit = Audit([extended(probe.scheme, values) for values in solutions])
        assert whole_search(Searches(probe.scheme, Settings(learn="on"), audit=audit)).advance(len(solutions))
    probe.store.budget.reraise()


def test_the_audit_objects_to_what_is_wrong():
    audit = Audit([[1, 5]])
    audit.explained(None, [(0, 0, 1)], (1, 3, 4), True, True)
    with pytest.raises(InternalError, match="excludes a solution"):
        audit.explained(None, [(0, 0, 1)], (1, 3, 5), True, True)
    with pytest.raises(InternalError, match="did not hold yet"):
        audit.explained(None, [(0, 0, 2)], (1, 3, 4), False, True)
    with pytest.raises(InternalError, match="nogood #0 ≠ 2, #1 ≤ 5 excludes"):
        audit.learned([(0, 1, 2), (1, 2, 5)])


def test_the_check_against_a_known_solution_runs_on_a_file():
    command = [sys.executable, ROOT / "scripts" / "check_learning.py", INSTANCES / "golomb-7.xml"]
    assert " clauses and " in subprocess.run(command, capture_output=True, text=True, check=True).stdout


def hidden_pigeons():
    """Free variables come first, and backtracking proves the same core under each of their assignments."""
    xs = networks.variables(*[range(2)] * 8, *[range(3)] * 4)
    return xcspsolve.Instance(
        xs, tuple(networks.intension(Call("ne", x, y)) for x in xs[8:] for y in xs[x.index + 1 :])
    )


def test_learning_jumps_over_what_backtracking_repeats():
    plain, learning = (xcspsolve.solve(hidden_pigeons(), var="lex", learn=learn) for learn in ("auto", "on"))
    assert (plain.learn, plain.learned, plain.failures) == ("off", None, 2**8 * 6)
    assert learning.status == "UNSATISFIABLE" and 0 < learning.learned < learning.failures <= 8


def test_auto_learns_by_counted_work_and_repeats_itself():
    assert xcspsolve.solve(networks.queens(8)).learned == 0
    with restless():
        first, second = (xcspsolve.solve(networks.pigeons(7), rewrite="off", seed=3) for _ in range(2))
    assert 0 < first.learned < first.failures
    assert (first.learned, first.nodes, first.ccks) == (second.learned, second.nodes, second.ccks)


def test_deletion_bounds_the_clauses():
    probe = Probe(networks.pigeons(7), reformulate=False)
    probe.scheme.preprocess()
    learner = whole_search(Searches(probe.scheme, Settings(learn="on", restarts="none", tuning=tuned(RESTLESS))))
    assert not learner.advance(1) and learner.exhausted
    assert learner.counts()["learned"] > 500 and learner.search.clauses.literals() < 400


def test_a_wide_domain_is_not_stepped_through(write):
    def tasks(unit):
        lengths = " ".join(str(k * unit) for k in range(1, 6))
        machine = f"<noOverlap><origins>x[]</origins><lengths>{lengths}</lengths></noOverlap>"
        return write(xcsp3(array("[5]", f"0..{100 * unit}"), machine, '<minimize type="sum">x[]</minimize>'))

    result = xcspsolve.solve(tasks(10**7), learn="on", timeout=60)
    assert (result.status, result.objective) == ("OPTIMUM FOUND", 20 * 10**7) and result.failures < 20_000


@pytest.mark.parametrize("learn", ["auto", "on"])
def test_jobs(learn):
    with restless():
        assert xcspsolve.solve(networks.queens(8), learn=learn, jobs=2, solutions="all").solutions == 92
        result = xcspsolve.solve(INSTANCES / "golomb-7.xml", learn=learn, jobs=2, tune=only("learning"))
    assert (result.status, result.objective) == ("OPTIMUM FOUND", 25) and result.learned > 0


@given(seeds)
def test_the_clauses_of_a_model_are_watched_with_the_learned_ones(seed):
    instance, scale = networks.formula(seed), Random(seed).choice(list(SCALES))
    expected = brute_force(instance)
    with treated_as(scale), restless():
        assert found(instance, learn="on") == found(instance, learn="auto") == expected


def test_a_watched_clause_of_the_model_leaves_its_propagator_asleep():
    network = Constraints(networks.formula(1, (40, 40)), one_run("solve", {"learn": "on"}).suited(False), Budget())
    network.build()
    assert network.scheme.preprocess()
    audit = Audit([], every_inference=True)
    learner = whole_search(searches_of(network)._replace(audit=audit))
    assert learner.advance(1) and learner.search.clauses.model_count > 20
    assert audit.asked["Clauses", True] and not audit.asked["Clause", True]


def test_a_boolean_network_has_long_runs_unless_the_restarts_are_named(write):
    def failures_per_restart(domain, **options):
        """Seven pigeons in six holes, and a variable that is in no constraint."""
        lines = [f"<clause> x[{pigeon}][] </clause>" for pigeon in range(7)]
        pairs = [(f"x[{a}][{hole}]", f"x[{b}][{hole}]") for hole in range(6) for a in range(7) for b in range(a)]
        lines += [f"<clause> not({x}) not({y}) </clause>" for x, y in pairs]
        path = write(xcsp3(array("[7][6]", "0 1") + f'<var id="y"> {domain} </var>', "".join(lines)))
        tune = "learning.style_failures=1,learning.luby_unit=1,restarts.luby_unit=1"
        result = xcspsolve.solve(path, learn="on", solutions="all", tune=tune.split(","), **options)
        assert result.status == "UNSATISFIABLE"
        return result.failures / (result.restart_count + 1)

    short = max(failures_per_restart("0..9"), failures_per_restart("0 1", restarts="luby"))
    assert failures_per_restart("0 1") > 3 * short


def test_vivification_shortens_clauses_and_excludes_no_solution():
    shortened = 0
    for seed in range(12):
        instance = networks.planted(seed)
        solutions = [tuple(each.values()) for each in xcspsolve.solutions(instance, learn="off", solutions=50)]
        probe = Probe(instance)
        assert probe.scheme.preprocess()
        audit = Audit([extended(probe.scheme, values) for values in solutions])
        tuning = tuned(RESTLESS | {"learning.clauses": 1000, "learning.literals": 10**6})
        learner = whole_search(Searches(probe.scheme, Settings(learn="on", tuning=tuning), audit=audit))
        assert learner.advance(1)
        probe.store.budget.reraise()
        shortened += learner.vivifier.shortened
    assert shortened


def test_the_literals_of_a_level_shrink_to_the_one_that_implies_them():
    a, b, *implied, first, second = xs = networks.variables(*[range(2)] * 7)
    # a = 0 makes all of `implied` 1. With b = 0 they then make both of the last two 1, which may not be.
    clauses = [c.Clause((a, x), ()) for x in implied] + [c.Clause((b, y), tuple(implied)) for y in (first, second)]
    probe = Probe(xcspsolve.Instance(xs, (*clauses, c.Clause((), (first, second, implied[0])))))
    assert probe.scheme.preprocess()
    audit = Audit([])
    with patch.object(audit, "learned") as learned:
        assert whole_search(Searches(probe.scheme, Settings(learn="on", var="lex"), audit=audit)).advance(1)
    assert [sorted(x for x, _, _ in call.args[0]) for call in learned.call_args_list] == [[a.index, b.index]]
