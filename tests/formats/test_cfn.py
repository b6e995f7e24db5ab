import gzip
import json
from decimal import Decimal
from itertools import product
from math import prod
from random import Random
from unittest.mock import patch

import pytest
from costs import totals, with_keywords
from documents import run
from hypothesis import assume, given
from oracle import seeds

import xcspsolve
from xcspsolve.errors import XcspError
from xcspsolve.experiments.rows import RowReader
from xcspsolve.formats.weighted.cfn import read_cfn
from xcspsolve.model.constraints import CostRange
from xcspsolve.model.decimals import Fixed
from xcspsolve.runtime.backstop import _packed, _unpacked
from xcspsolve.solver.weighted_output import save_weighted

GAINS = """# Two choices.
{ problem: {name: trip, mustbe: >-5.000}
  variables: {day: [sat sun], "seat": 3}
  functions: {
    {scope: [] costs: [-0.5]}
    again {scope: [day 1] costs: fare}
    fare: {scope: [day, seat], costs: [0.1 0.2 inf  "1.25" -2 0.001]}
    {scope: [day] defaultcost: 0 costs: [sun -0.5]}
} }"""


def cfn(functions, variables="a 2 b [p q]", mustbe="<9"):
    return f"{{problem {{name t mustbe {mustbe}}}\nvariables {{{variables}}}\nfunctions {{{functions}}}}}"


def test_gains_decimals_names_and_shared_tables(write):
    result = xcspsolve.solve(write(GAINS))
    assert (result.objective, result.bound, result.values) == (
        Decimal("1.5"),
        Decimal("1.5"),
        {"day": "sun", "seat": 0},
    )


@pytest.mark.parametrize("form", ["table", "competition", "json"])
def test_check_reads_what_solve_prints(write, form):
    path = write(GAINS)
    printed = run("solve", path, "--format", form).stdout
    assert "1.500" in printed and xcspsolve.check(path, printed) == ((), Decimal("1.5"))


def test_info_and_convert(write, tmp_path):
    record = json.loads(run("info", write(cfn("", mustbe="<9.50")), "--format", "json").stdout)
    assert (record["format"], record["upper_bound"]) == ("CFN", 9.5)
    run("convert", write(cfn("{[0 1] [4 3 2 5]}", '"m[0]" 2 "a b" 2')), "-o", tmp_path / "o.xml")
    assert xcspsolve.solve(tmp_path / "o.xml").objective == 2


def test_a_cut_off_run_keeps_its_decimals():
    assert _unpacked(bytearray(_packed(("draft", Fixed("0.0000001"))))) == ("draft", Decimal("1e-7"))
    assert f"{Fixed('0.0000001')}" == str(Fixed("1E-7")) == "0.0000001"


def test_a_wrong_decimal_cost_is_noticed(write):
    assert "claims the cost 1.501" in xcspsolve.check(write(GAINS), "o 1.501\nv 1 0").violations[0]


def test_a_batch_keeps_decimals_that_look_like_thousands(tmp_path):
    (tmp_path / "trip.cfn.gz").write_bytes(gzip.compress(GAINS.encode()))
    for _ in range(2):
        assert run("batch", tmp_path, "--output", tmp_path / "r.csv").exit_code == 0
    [row] = RowReader(str(tmp_path / "r.csv"))
    assert (row["instance"], row["objective"]) == ("trip", Decimal("1.5"))
    assert " 1.500\n" in run("table", tmp_path / "r.csv", "--measure", "objective").stdout


def test_costs_stay_exact_past_a_float(write):
    path = write(cfn("{[a] [1234567.123456789012 1234567.123456789011]}", mustbe="<2000000.000000000000"))
    for command in ("solve", "bound"):
        record = json.loads(run(command, path, "--format", "json").stdout, parse_float=Decimal)
        assert record["bound"] == Decimal("1234567.123456789011")


def test_the_least_cost_of_a_wide_table_counts_once(write):
    assert xcspsolve.solve(write(cfn(f"{{[0 1 2 3] [{'7 ' * 16}]}}", "2 2 2 2", "<99"))).objective == 7


def test_further_decimals_are_cut_off_with_a_warning(write):
    with pytest.warns(UserWarning, match="'-0.29' has more decimals"):
        assert xcspsolve.solve(write(cfn("{[a] [-0.29 1e-1]}", mustbe="<9.0"))).objective == Decimal("-0.2")


@pytest.mark.parametrize(("mustbe", "optimum"), [("<3", None), ("<4", 3), (">5", None), (">4", 5)])
def test_mustbe_bounds_the_total(write, mustbe, optimum):
    assert xcspsolve.solve(write(cfn("{[a] [13 15]} {[b] [-10 -10]}", mustbe=mustbe))).objective == optimum


@pytest.mark.parametrize(
    ("text", "code", "message"),
    [
        (cfn("{[a c] [1]}"), 3, "line 3: column 16: 'c' is not a variable"),
        (cfn("{[a] [1 x]}"), 3, "line 3: column 20: expected a cost, found 'x'"),
        (cfn("{[a b] [1 2 3]}"), 3, "there are 3 costs, and the scope has 4 tuples"),
        (cfn("{[b] 0 [r 1]}"), 3, "'r' is not a value of 'b'"),
        (cfn("{[b] 0 [p 1 0 2]}"), 3, "a tuple twice"),
        (cfn("{[b] 0 [p]}"), 3, "each tuple with its cost takes 2"),
        (cfn("{[a] costs g}"), 3, "line 3: column 24: no function named 'g'"),
        (cfn("{[a] costs g} g {[a b] [1 2 3 4]}"), 3, "other sizes"),
        (cfn("{[a] [1 99999999999999999999]}"), 3, "2^62"),
        (cfn("{[a b] type ssame params {}}"), 4, "the keyword function 'ssame'"),
        (cfn("{[a b] salldiff [val 1]}"), 4, "the metric 'val'"),
        (cfn("{[a] knapsack [1 [1]]}", "a 3"), 3, "two values"),
        (cfn("", "a 2 a 2"), 3, "line 2: column 17: the variable 'a' is declared twice"),
        (cfn("", 'a ["1" "0"]'), 3, "could not be told from a position"),
        ('{"functions": {}}', 3, "expected the problem, found"),
        (cfn("", mustbe="9"), 3, "mustbe is '9'"),
        (cfn("", mustbe="<1." + "0" * 19), 3, "the number of decimals"),
        (cfn('{["a] [1 2]}'), 3, "a quote is not closed"),
        (cfn("{[a] [1 2]}")[:-6], 3, "cut off"),
        (cfn("") + " {", 3, "expected the end of the file"),
    ],
)
def test_errors_name_their_place(write, text, code, message):
    result = run("solve", write(text))
    assert result.exit_code == code and message in result.stderr


def outcome(text):
    try:
        instance = read_cfn(text.encode(), lambda: None)
    except XcspError as error:
        return type(error), str(error)
    return [([x.name for x in f.terms], list(f.table.rows()), f.table.default) for f in instance.constraints]


@given(seeds)
def test_tables_read_in_bulk_are_as_those_read_one_by_one_and_so_are_their_errors(seed):
    draw, sizes, functions = Random(seed), {"a": 2, "b": 3, "c": 1}, []
    for k in range(draw.randint(2, 40)):
        scope = draw.sample("abc", draw.randint(0, 3))
        words = [draw.choice([x, f'"{x}"', *[str("abc".index(x))] * 4]) for x in scope]
        costs = [draw.choice([*"0123456789" * 9, "inf", "-1", "9" * 12]) for _ in range(prod(map(sizes.get, scope)))]
        name, tags = draw.choice(["", f"f{k}:"]), draw.choice([("", ""), ("scope:", '"costs":')])
        functions.append(f"{name} {{{tags[0]} [{' '.join(words)}] {tags[1]} [{', '.join(costs)}]}}")
        if draw.random() < 0.1:
            functions.append(draw.choice(["{[a] 0 [1 5]}", f"{{[{' '.join(scope)}] f{k}}}" if name else ""]))
    if draw.random() < 0.5:
        faults = ["{[3] [1]}", "{[d] [1]}", "{[a] [1]}", "{[a] [1 2] 3}", "{[a] [1 x]}", '"f {', "{[a", "f Unknown"]
        functions.insert(draw.randint(1, len(functions)), draw.choice(faults))
    text = cfn("\n".join(functions), "a 2 b 3 c 1")
    with patch("xcspsolve.formats.weighted.cfn.plain_tables", return_value=[]):
        expected = outcome(text)
    assert outcome(text) == expected


def test_a_list_of_costs_is_in_the_lexicographic_order_of_its_tuples():
    rows = list(zip(product(range(2), range(3)), range(6)))
    assert outcome(cfn("{[a b] [0 1 2 3 4 5]} " * 2, "a 2 b 3")) == [(["a", "b"], rows, 0)] * 2


@pytest.mark.filterwarnings("ignore:.*toulbar2")
@given(seed=seeds)
def test_writing_keeps_every_cost(tmp_path_factory, seed):
    instance, path = with_keywords(seed), str(tmp_path_factory.mktemp("cfn") / "out")
    assume(not instance.maximises or CostRange not in map(type, instance.constraints))
    save_weighted(instance, path, "a name", "cfn")
    read = xcspsolve.load(path)
    assert json.loads(open(path).read()) and (totals(read), read.value_names) == (
        totals(instance),
        instance.value_names,
    )
    if not (instance.weights.decimals or instance.maximises or instance.weights.offset):
        save_weighted(instance, path, "a name", "wcsp")
        assert totals(xcspsolve.load(path)) == totals(instance)


def test_bound_keeps_keywords_and_units_in_its_output(write, tmp_path):
    path = write(cfn("{[a b] salldiff [var 0.5]} {[a b] [0.1 0.9 0.8 0.2]}", mustbe="<9.0"))
    record = json.loads(run("bound", path, "--consistency", "vac", "-o", tmp_path / "o", "--format", "json").stdout)
    assert record["bound"] == 0.1 and "salldiff" in (tmp_path / "o").read_text()
    assert xcspsolve.solve(tmp_path / "o").objective == Decimal("0.6") * record["scale"]
    assert "ends in .cfn" in run("convert", path, "-o", tmp_path / "o.wcsp").stderr


@pytest.mark.parametrize(
    "text",
    [
        cfn("{[a] 1 [p 5 q 7]}", "a [p q // or r\n]"),
        cfn('{[a] 1 [p 5 // "q 1 }\r\n q 7]}', "a [p q]"),
        "// A choice.\n" + cfn("{[a] [5 7]} // {[a] [9 9]}\n", "a 2").replace("{problem", "{ // first\nproblem"),
        cfn('{["http://a"] [5 7]}', '"http://a" 2'),
    ],
)
def test_comments(write, text):
    assert totals(xcspsolve.load(write(text))) == [5, 7]


def test_a_domain_given_by_its_size_has_the_names_v0_and_v1(write):
    path = write(cfn("{[a b] 5 [v1 p 1]}"))
    assert totals(xcspsolve.load(path)) == [5, 5, 1, 5]
    assert xcspsolve.check(path, {"a": "v1", "b": "p"}) == ((), 1)
    for stray in ("v2 p", "v0 v0", "v01 p"):
        assert "is not a value" in run("solve", write(cfn(f"{{[a b] 5 [{stray} 1]}}"))).stderr


def test_a_number_as_a_name_declares_a_variable_with_a_warning(write):
    with pytest.warns(UserWarning, match="line 2: '1' is read as a domain size"):
        instance = xcspsolve.load(write(cfn("", '"1": 3, "2": 3')))
    assert [x.domain.size for x in instance.variables] == [1, 3, 2, 3]


@pytest.mark.filterwarnings("error")
def test_bare_sizes_are_no_cause_for_a_warning(write):
    assert len(xcspsolve.load(write(cfn("", '1, "3", 2'))).variables) == 3


@pytest.mark.parametrize(
    ("costs", "expected"),
    [
        ("007 999999999", [7, 999999999]),
        ("3 1234567890123", [3, 1234567890123]),
        ('3 "4"', [3, 4]),
        ("3 +4", [3, 4]),
        ("3 4e2", [3, 400]),
        ("3 inf", [3, None]),
    ],
)
def test_a_list_of_costs_may_start_plainly_and_end_otherwise(write, costs, expected):
    assert totals(xcspsolve.load(write(cfn(f"{{scope [a] costs [{costs}]}}", "a 2", "<9999999999999")))) == expected
