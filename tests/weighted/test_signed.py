"""Gains, negative costs and cost functions in intension."""

from itertools import product
from random import Random

import pytest
from costs import least, signed, totals, with_signs
from documents import records, run, xcsp2
from hypothesis import given, settings
from oracle import seeds

import xcspsolve
from xcspsolve.model.costs import INFINITE
from xcspsolve.solver.options import CHOICES
from xcspsolve.solver.weighted_output import save_weighted

HARD = '<relation name="H" arity="1" semantics="conflicts">1</relation>'


def frodo(tuples, default, maximise, attributes=""):
    soft = f'<relation name="S" arity="1" semantics="soft" defaultCost="{default}">{tuples}</relation>'
    uses = '<constraint scope="X" reference="S" agent="a"/>' * 2 + '<constraint scope="X" reference="H"/>'
    text = xcsp2(uses, f'<agents><agent name="a"/></agents><relations>{soft}{HARD}</relations>', "0..3", "X")
    return text.replace('2.1"', f'2.1" maximize="{maximise}"').replace("<constraints>", f"<constraints {attributes}>")


GAINS = frodo("-3:0|9:1|-infinity:2", 4, "true", 'initialCost="1"')
TAGGED = '<weight value="-4"><tuple><i>0</i></tuple><tuple>1</tuple></weight>\n<weight value="infinity">2</weight>'


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (GAINS, [-5, None, None, 9]),
        (frodo("-3:0|-9:1|+Infinity:2", 4, "false"), [-6, None, None, 8]),
        (frodo("-3:0|-9:1|-2:2", 4, "false", 'maximalCost="-4"'), [-6, None, None, None]),
        (frodo("3:0", -1, "false", 'maximalCost="6" initialCost="-1"'), [5, None, -3, -3]),
        (frodo(TAGGED, 0, "false"), [-8, None, None, 0]),
    ],
)
def test_costs_are_in_the_sense_of_the_file(write, text, expected):
    path = write(text)
    instance = xcspsolve.load(path)
    assert totals(instance) == expected
    output = run("solve", path, "--format", "competition").stdout
    assert f"o {least(instance)}\n" in output
    assert run("check", path, "-", stdin=output).stdout == f"OK, cost {least(instance)}\n"
    assert run("convert", path, "-o", path + ".out.xml").exit_code == 0
    assert totals(xcspsolve.load(path + ".out.xml")) == expected
    refused = run("convert", path, "-o", path + ".wcsp")
    assert (refused.exit_code, "cannot be written in .wcsp" in refused.stderr) == (4, True)


@pytest.mark.parametrize(
    "text", [frodo("infinity:0", 0, "true"), frodo("0:0", "-infinity", "false"), frodo("1.5:0", 0, "false")]
)
def test_a_cost_that_has_no_integer_optimum_is_refused(write, text):
    with pytest.raises(xcspsolve.UnsupportedError, match="infinity|'1.5'"):
        xcspsolve.load(write(text))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (GAINS, None),
        (frodo("3:0", 4, "false"), None),
        (frodo("-3:0", 4, "false", 'maximalCost="infinity"'), None),
        (frodo("3:0", 4, "false", 'maximalCost="7"'), 7),
        (frodo("-3:0|-9:1", 4, "false", 'maximalCost="-4"'), -4),
        (frodo("3:0", -1, "false", 'maximalCost="6" initialCost="-1"'), 6),
    ],
)
def test_info_gives_the_upper_bound_that_the_file_states(write, text, expected):
    assert [record["upper_bound"] for record in records("info", write(text))] == [expected]


def test_gains_have_no_maximal_cost(write):
    with pytest.warns(UserWarning, match="maximalCost is ignored"):
        assert xcspsolve.solve(write(frodo("9:0", 1, "true", 'maximalCost="5"'))).objective == 18


@pytest.mark.parametrize(
    ("body", "arguments", "expected"),
    [
        ("sub(A,mul(2,B))", "Y X", [0, 1, -2, -1]),
        ("div(add(A,6),B)", "X X", [None, None, 7, 7]),
        ("if(eq(A,B),infinity,A)", "Y 0", [None, 1, None, 1]),
        ("add(A,B)", "2 3", [5] * 4),
    ],
)
def test_functions(write, body, arguments, expected):
    function = f"<parameters>int A int B</parameters><expression><functional>{body}</functional></expression>"
    use = f'<constraint scope="X Y" reference="F"><parameters>{arguments}</parameters></constraint>'
    text = xcsp2(use, f'<functions><function name="F" return="int">{function}</function></functions>', "0 1", "XY")
    assert totals(xcspsolve.load(write(text))) == expected


@given(seed=seeds)
def test_restating_keeps_every_total(seed):
    stated, (maximise, initial, maximal) = with_signs(seed)
    expected = []
    for values in product(*[x.domain for x in stated.variables]):
        parts = [f.table.cost([values[x.index] for x in f.terms]) for f in stated.constraints]
        total = initial + sum(parts)
        expected.append(total if INFINITE not in map(abs, parts) and (maximise or total < maximal) else None)
    assert totals(signed(seed)) == expected


@settings(max_examples=settings().max_examples // 2)
@given(seed=seeds)
def test_solving_and_bounding_keep_the_sense(tmp_path_factory, seed):
    instance, consistency = signed(seed), Random(seed).choice(CHOICES["consistency"])
    source, target = [tmp_path_factory.mktemp("signed") / "instance.xml" for _ in range(2)]
    save_weighted(instance, str(source), "in", "xml")
    optimum, sense = least(instance), -1 if instance.maximises else 1
    result = xcspsolve.solve(source, consistency=consistency)
    assert (result.objective, result.bound, result.complete) == (optimum, optimum, True)
    [record] = records("bound", source, "--consistency", consistency, "--output", target)
    if optimum is not None:
        assert sense * record["bound_exact"] <= sense * record["bound"] <= sense * optimum
    assert totals(xcspsolve.load(target)) == [cost and cost * record["scale"] for cost in totals(instance)]
