from itertools import pairwise
from random import Random

import networks
import pytest
from documents import INSTANCES, array, hard, records, run, xcsp3
from hypothesis import given
from oracle import ACS, SCALES, optimum, seeds, treated_as, tuned_to

import xcspsolve
from xcspsolve.model.expression import Call


@pytest.mark.parametrize("scale", SCALES)
@given(seeds)
def test_the_optimum_under_every_option(scale, seed):
    instance, draw = networks.mixed(seed, optimise=True), Random(seed)
    best = optimum(instance)
    with treated_as(scale), tuned_to({"restarts.luby_unit": 1}):
        for search in ("mac", "macc", "fc"):
            options = {"ac": draw.choice(ACS), "var": draw.choice(["auto", "dom/wdeg"]), "restarts": "luby"}
            options |= {"sac": draw.choice(["none", "sac1", "sac3+"]), "fvc": draw.choice(["none", "afvc", "safvc"])}
            for result in (xcspsolve.solve(instance, search=search, **more) for more in ({}, options)):
                assert result.status == ("UNSATISFIABLE" if best is None else "OPTIMUM FOUND")
                assert result.objective == result.bound == best


@pytest.mark.parametrize(
    ("objective", "expected"),
    [
        ("<maximize>x[0]</maximize>", 10**9 - 20),
        ("<minimize>sub(x[0],mul(2,x[2]))</minimize>", -2 * 10**9),
        ('<maximize type="minimum">x[]</maximize>', 10**9 - 20),
        ('<minimize type="maximum"><list>x[]</list><coeffs>-1 -1 -1</coeffs></minimize>', 20 - 10**9),
        ("<minimize>dist(mul(x[0],3),1000000000)</minimize>", 1),
        ("<maximize>sub(x[1],x[0])</maximize>", 10**9 - 10),
    ],
)
def test_horizons_of_a_billion_take_few_steps(write, objective, expected):
    rules = "<noOverlap><origins>x[]</origins><lengths>10x3</lengths></noOverlap>"
    rules += "<ordered><list>x[]</list><operator>lt</operator></ordered>"
    result = xcspsolve.solve(write(xcsp3(array("[3]", "0..1000000000"), rules, objective)), timeout=60)
    assert (result.status, result.objective) == ("OPTIMUM FOUND", expected) and result.nodes < 100_000


def test_competition_output_of_an_optimisation():
    path = INSTANCES / "golomb-7.xml"
    output = run("solve", path, "--format", "competition").stdout
    costs = [int(line[2:]) for line in output.splitlines() if line.startswith("o ")]
    assert costs[-1] == 25 and all(a > b for a, b in pairwise(costs))
    assert "s OPTIMUM FOUND" in output and 'type="optimum" cost="25"' in output
    assert run("check", path, "-", stdin=output).stdout == "OK, cost 25\n"
    assert "claims the cost 24" in run("check", path, "-", stdin=output.replace('cost="25"', 'cost="24"')).stdout


def test_a_timeout_keeps_the_best_solution(write):
    text = hard().replace("0..38", "0..45").replace('CSP">', 'COP">').replace("0 100", "0")
    text = text.replace("</instance>", '<objectives><minimize type="sum">x[]</minimize></objectives></instance>')
    (record,) = records("solve", write(text), "--timeout", 1, "--var", "dom")
    assert (record["status"], record["stopped"]) == ("SATISFIABLE", "timeout")
    assert record["bound"] < record["objective"] == sum(record["values"].values())


@pytest.mark.parametrize("queue", ["variable", "arc"])
def test_a_cycle_of_differences_fails_without_creeping(write, queue):
    rules = "<intension>eq(x[0],add(x[1],x[3]))</intension><intension>gt(x[1],x[2])</intension>"
    rules += "<intension>eq(x[2],max(x[0],x[4]))</intension>"
    result = xcspsolve.solve(write(xcsp3(array("[5]", f"0..{10**17}"), rules)), queue=queue, timeout=60)
    assert (result.status, result.nodes) == ("UNSATISFIABLE", 0)


@given(seeds)
def test_long_propagations_keep_their_answers(seed):
    """Steps of 1 over 2,000 values set the cycle check off. Enumerated domains never use it."""
    draw = networks.Draw(seed, (4, 4), (2000, 2000), (0, 1999))
    rules = []
    for _ in range(5):
        x, y, z = draw.sample(draw.xs, 3)
        left = draw.choice([Call("add", x, draw.randint(-2, 2)), Call("max", x, z), Call("add", x, Call("lt", z, 9))])
        rule = Call(draw.choice(["le", "lt", "ge", "eq"]), left, y)
        rules.append(Call("or", rule, Call("gt", z, Call("add", x, 1))) if draw.random() < 0.4 else rule)
    instance = draw.instance(*map(networks.intension, rules))
    with treated_as("decomposed"):
        expected = xcspsolve.solve(instance).status
    with treated_as("intervals"):
        assert xcspsolve.solve(instance).status == expected
