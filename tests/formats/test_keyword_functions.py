"""What each keyword of .wcsp and .cfn means, that it is propagated, and that toulbar2 could read what we write."""

import json
import re
from itertools import product
from random import Random
from unittest.mock import patch

import pytest
from costs import KEYWORDS, check_solving, keyword, least, totals, with_keywords
from documents import run
from hypothesis import given, settings
from oracle import found, seeds

import xcspsolve
from xcspsolve.model.constraints import CostRange
from xcspsolve.model.domain import Domain
from xcspsolve.model.evaluator import Evaluator
from xcspsolve.model.expression import Variable
from xcspsolve.model.instance import Instance
from xcspsolve.solver.weighted_output import save_weighted
from xcspsolve.translate.costs import network_of

N = None
INNER = "2 2 3 9\n2 2\n1 0 0 1 1 2\n1 1 0 1 1 3\n0 1 0"
# The costs of 000, 001, 010 and so on.
WCSP = {
    "3 0 1 2 -1 salldiff var 2": [4, 2, 2, 2, 2, 2, 2, 4],
    "3 0 1 2 -1 salldiff dec 2": [6, 2, 2, 2, 2, 2, 2, 6],
    "3 0 1 2 -1 knapsack 2 3 -1 2": [N, 0, N, N, 0, 0, 0, 0],
    "3 0 1 2 -1 clique 1 1 1 1 1 1 0": [0, 0, N, 0, N, 0, N, N],
    "2 0 1 -1 >= 1 1": [1, 1, N, N, 0, 0, 1, 1],
    "2 0 1 -1 < 0 5": [1, 1, 0, 0, 2, 2, 1, 1],
    "3 0 1 2 -1 knapsackp 3 1 0 2 0 2 1 1 7 9": [N, 0, N, 0, N, N, N, N],
    "2 1 2 -1 knapsackv 3 3 1 1 2 1 1 1 2 0 3": [0, N, 0, 0, 0, N, 0, 0],
    "2 0 2 -1 alldiff 0 0": [N, 0, N, 0, 0, N, 0, N],
    "2 0 2 -1 alldiff 0": [N, 0, N, 0, 0, N, 0, N],
    "3 0 1 2 -1 alldiff 1 0 0": [0, 0, 0, N, 0, N, N, N],
    "1 0 -1 alldiff 0 2 0 3 1 5": [5, 5, 5, 5, 3, 3, 3, 3],
    "3 0 1 2 -1 gcc 1 1 1 2 0": [N, 0, 0, 0, 0, 0, 0, N],
    "3 0 1 2 -1 gcc 1 0 2 2": [N, 0, 0, N, 0, N, N, N],
    "3 0 1 2 -1 samong var 2 2 2\n1 1": [4, 2, 2, 0, 2, 0, 0, 2],
    "3 0 1 2 -1 sgcc var 2 2\n0 0 1\n1 2 3": [4, 2, 2, 0, 2, 0, 0, 0],
    "3 0 1 2 -1 sgcc dec 2 2\n0 0 1\n1 2 3": [8, 4, 4, 0, 4, 0, 0, 0],
    "3 0 1 2 -1 sgcc wdec 0 1\n1 1 1 5 3": [5, 0, 0, 3, 0, 3, 3, 6],
    "3 0 1 2 -1 sgcc var 1 2\n0 2 3\n1 2 3": [N] * 8,
    f"2 2 0 -1 wcsp 3 6 1 0\nwcsp {INNER}": [N, 0, N, 0, 0, N, 0, N],
    f"2 2 0 -1 wcsp 0 4 1 0\n7 {INNER}": [0, 0, 0, 0, N, N, N, N],
}


@pytest.mark.parametrize("function", WCSP)
def test_the_meaning_in_wcsp(write, function):
    instance = xcspsolve.load(write(f"p 3 2 2 9\n2 2 2\n{function}\n0 0 0"))
    assert totals(instance) == WCSP[function]
    check_solving(instance, least(instance))


def cfn(variables, function, name="f", mustbe="<9"):
    return f"{{problem {{name t mustbe {mustbe}}} variables {{{variables}}} functions {{{name} {{{function}}}}}}}"


SHIFTED = "a [v1 v2] b [v2 v3]"
NESTED = cfn("a 2 b 2", "[a b] [-1.0 0.5 1.0 inf]", mustbe="<5.0")
CFN = {
    ("a 2 b [p q]", "[a b] knapsackv [3 [[0 1 2] [b q 1] [a v0 1]]]"): [N, N, N, 0],
    ("a 2 b 2", "[a b] type alldiff params {exceptedvalues [1] deltacosts []}"): [N, 0, 0, 0],
    ("a 2 b 2", "[a b] alldiff [[]]"): [N, 0, 0, N],
    ("a [p q] b [q p]", "[a b] alldiff [[] []]"): [0, N, N, 0],
    ("a [p q] b [q p]", "[a b] alldiff [[0] []]"): [0, 0, N, 0],
    ("a [p q] b [q p]", "[a b] alldiff [[q] []]"): [0, N, 0, 0],
    ("a [p q] b [q r]", "[a b] alldiff [[] [[p 1] [q 2] [r 4]]]"): [4, 2, N, 1],
    ("a [p q] b [r p]", "[a b] type gcc params {bounds [[0 1 1]] deltaCosts []}"): [0, N, N, 0],
    (SHIFTED, "[a b] gcc [[[1 2 2]] []]"): [N, N, 0, N],
    ("a 2 b 2", "[a b] samong [var 3 2 2 [1]]"): [6, 3, 3, 0],
    ("a 2 b 2", "[a b] type sgcc params {metric wdec cost 0 bounds [[0 1 1 2 5]]}"): [5, 0, 0, 2],
    ("a 2 b 2", f"[b a] cfnconstraint [{NESTED} -0.5 1.0 0 0]"): [N, N, 0, N],
}


@pytest.mark.parametrize(("variables", "function"), CFN)
def test_the_meaning_in_cfn(write, variables, function):
    instance = xcspsolve.load(write(cfn(variables, function)))
    assert totals(instance) == CFN[variables, function]
    check_solving(instance, least(instance))


def test_a_number_in_a_dump_is_a_value_and_not_a_position(write):
    with pytest.warns(UserWarning, match="read as the value v2"):
        assert totals(xcspsolve.load(write(cfn(SHIFTED, "[a b] gcc [[[2 0 0]] []]", "F_0_1")))) == [N, 0, N, N]


@pytest.mark.parametrize(
    ("text", "code", "message"),
    [
        ("p 2 2 1 9 2 2 2 0 1 -1 gcc 1 0 0 1 1 0 3", 4, "delta costs in a gcc"),
        ("p 2 2 1 9 2 2 2 0 1 -1 sregular var 1", 4, "the keyword function 'sregular'"),
        ("p 2 2 1 9 2 2 1 0 -1 knapsackv 1 1 1 0 1", 3, "'x1', which is not in its scope"),
        ("p 2 2 1 9 2 2 1 0 -1 knapsackv 1 1 2 0 1", 3, "outside the variables"),
        ("p 2 2 1 9 2 2 2 0 1 -1 knapsackp 1 1 0 1 2 0", 3, "cut off"),
        ("p 2 2 1 9 2 2 2 0 1 -1 samong var 1 2 1 0", 3, "2 to 1 occurrences"),
        ("p 2 2 1 9 2 2 1 0 -1 wcsp 0 1 0 0 inner 1 3 0 9 3", 3, "domain sizes of the scope"),
        (cfn("a 2", "[a] gcc [[[0 1]] []]"), 3, "has 3 words, and this one has 2"),
        (cfn("a [p]", "[a] alldiff [[z] []]"), 3, "has the value 'z'"),
        (cfn("a 2", "[a] [0 0]", "0x55 Unknown constraint! f"), 3, "dump the problem as .wcsp"),
    ],
)
def test_faults_are_named(write, text, code, message):
    result = run("solve", write(text))
    assert result.exit_code == code and message in result.stderr


@pytest.mark.parametrize("kind", KEYWORDS)
@settings(max_examples=settings().max_examples // 2)
@given(seed=seeds)
def test_each_kind_keeps_the_optimum(kind, seed):
    instance = with_keywords(seed, [kind])
    assert len(network_of(instance).wide) == sum(
        len(f.terms) > 1 for f in instance.constraints if not hasattr(f, "table")
    )
    check_solving(instance, least(instance))


@pytest.mark.parametrize("listed", [0, 1000])
@given(seed=seeds)
def test_the_propagators_allow_exactly_the_assignments_in_a_cost_range(listed, seed):
    draw = Random(seed)
    xs = tuple(Variable(x, f"x{x}", Domain.between(0, draw.randint(0, 3))) for x in range(4))
    f = keyword(draw, xs, 9, ["range", "range", "knapsackv", "relabelled"])
    with patch("xcspsolve.translate.keyword_functions.LISTED_TUPLES", listed):
        solutions = found(Instance(xs, (f,)))
    assert sorted(solutions) == [t for t in product(*[x.domain for x in xs]) if Evaluator().holds(f, t)]


@pytest.mark.parametrize("function", ["alldiff 0 0", "gcc 1 0 61 61 0", "knapsackp 121" + " 2 1 2 5 1" * 60])
def test_a_wide_keyword_is_refuted_without_search(write, function):
    scope = " ".join(map(str, range(60)))
    result = xcspsolve.solve(write(f"p 60 59 1 9\n{'59 ' * 60}\n60 {scope} -1 {function}\n"))
    assert (result.status, result.nodes) == ("UNSATISFIABLE", 0)


@pytest.mark.filterwarnings("ignore:.*toulbar2")
@given(seed=seeds)
def test_what_is_written_keeps_to_what_toulbar2_reads(tmp_path_factory, seed):
    instance, path = with_keywords(seed), tmp_path_factory.mktemp("cfn") / "out"
    if instance.maximises and CostRange in map(type, instance.constraints):
        with pytest.raises(xcspsolve.UnsupportedError, match="inner network"):
            save_weighted(instance, str(path), "name", "cfn")
        return
    save_weighted(instance, str(path), "name", "cfn")
    functions = json.loads(path.read_text())["functions"].values()
    assert all(len(f["scope"]) in (2, 3) for f in functions if type(f.get("costs")) is str)
    assert all(len(set(f["scope"])) == len(f["scope"]) > 1 and f["type"] != "clique" for f in functions if "type" in f)


@pytest.mark.parametrize(("arity", "copies"), [(1, 2), (2, 1), (3, 1), (4, 2)])
def test_only_tables_of_two_or_three_variables_are_shared_in_cfn(write, tmp_path, arity, copies):
    first, second = (" ".join(map(str, range(start, start + arity))) for start in (0, 1))
    path = write(f"p 5 2 2 9\n2 2 2 2 2\n-{arity} {first} 2 1\n{'0 ' * arity}1\n{arity} {second} 2 -1\n")
    run("convert", path, "-o", tmp_path / "o.cfn")
    assert (tmp_path / "o.cfn").read_text().count("defaultcost") == copies
    assert totals(xcspsolve.load(tmp_path / "o.cfn")) == totals(xcspsolve.load(path))


def test_a_bound_that_toulbar2_would_refuse_is_lowered(write, tmp_path):
    run("convert", write(f"p 1 2 1 {10**18}\n2\n1 0 0 1\n1 7\n"), "-o", tmp_path / "o.cfn")
    assert re.search(r'"mustbe": "<8"', (tmp_path / "o.cfn").read_text())


def test_a_bound_that_toulbar2_misreads_gets_a_warning(write, tmp_path):
    with pytest.warns(UserWarning, match="drops the sign"):
        save_weighted(xcspsolve.load(write(cfn("a 2", "[a] [0 1]", mustbe=">-0.5"))), str(tmp_path / "o"), "t", "cfn")


def test_cfn_has_narrow_tables_then_keywords_then_wide_tables(write, tmp_path):
    """In any other order, toulbar2 1.4 may crash as it reads."""
    text = "w 4 2 3 9\n2 2 2 2\n4 0 1 2 3 1 0\n2 0 1 -1 salldiff var 1\n2 2 3 1 0\n"
    run("convert", write(text, "in.wcsp"), "-o", tmp_path / "out.cfn")
    functions = json.loads((tmp_path / "out.cfn").read_text())["functions"].values()
    assert [f.get("type", len(f["scope"])) for f in functions] == [2, "salldiff", 4, 0]
