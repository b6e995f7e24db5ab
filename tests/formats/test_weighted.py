import gzip

import pytest
from costs import totals, unsigned
from documents import INSTANCES, records, run, xcsp2
from hypothesis import given, settings
from oracle import seeds

import xcspsolve
from xcspsolve.solver.weighted_output import save_weighted

SHARED = "shared 3 2 4 1000000000000000000\n2 2 2\n0 7 0\n-2 0 1 0 1\n0 0 999999999999999000\n2 1 2 0 -1\n1 1 5 1 0 0\n"
SOFT = """<relations>
<relation name="S" arity="2" semantics="soft" defaultCost="2">5: 0 0|1 1|<infinity/>:2 2|0:0 1</relation>
<relation name="H" arity="1" semantics="conflicts">1</relation></relations>"""


def soft(attributes):
    text = xcsp2('<constraint scope="X Y" reference="S"/><constraint scope="X" reference="H"/>', SOFT, names="XY")
    return text.replace("<constraints>", f"<constraints {attributes}>").replace('2.1"', '2.1" type="WCSP"')


def test_shared_tables_constants_and_large_costs(write):
    big = 999999999999999007
    assert totals(xcspsolve.load(write(SHARED))) == [None, big, 12, 12, big, 7, 12, 12]


@pytest.mark.parametrize(
    ("attributes", "expected"),
    [
        ('maximalCost="6" initialCost="1"', [None, 1, 3, None, None, None, 3, 3, None]),
        ('maximalCost="infinity"', [5, 0, 2, None, None, None, 2, 2, None]),
    ],
)
def test_soft_and_hard_relations(write, attributes, expected):
    path = write(soft(attributes))
    assert totals(xcspsolve.load(path)) == expected
    assert xcspsolve.solve(path).objective == expected[1]
    assert run("convert", path, "-o", path + ".wcsp").exit_code == 0
    assert totals(xcspsolve.load(path + ".wcsp")) == expected


@pytest.mark.parametrize(
    ("text", "code", "message"),
    [
        ("p 2 2 1 9\n2 2\n2 0 1 -1 sregular var 1\n", 4, "line 3: the keyword function 'sregular'"),
        ("p 2 2 1 9\n2 2\n2 0 1 0 2\n0 0 1\n0 2 1\n", 3, "line 5: in function 1 of 1, 2 is outside its domain"),
        ("p 2 2 1 9\n2 2\n2 0 1 0 1\n0 0 -4\n", 3, "line 4: in function 1 of 1, -4 is negative"),
        ("p 2 2 1 9\n2 2\n2 0 1 0 2\n0 0 1\n", 3, "cut off"),
        ("p 2 2 1 9\n2 2\n2 0 1 0 9223372036854775807\n", 3, "line 3: the file is cut off"),
        ("p 2 2 1 9\n2 2\n2 0 5 0 0\n", 3, "line 3: the scope"),
        ("p 2 2 1 9\n2 2\n2 0 1 0 -1\n", 3, "reuses table 1"),
        ("p 2 2 1 9\n2 2\n1 0 0 1\n0 1.5\n", 3, "line 4: expected an integer in function 1 of 1, found '1.5'"),
    ],
)
def test_faults_are_named(write, text, code, message):
    result = run("solve", write(text))
    assert result.exit_code == code
    assert message in result.stderr


@pytest.mark.parametrize("gap", [" ", "\n", "\r\n\t"])
def test_line_ends_mean_nothing(write, gap):
    assert totals(xcspsolve.load(write(gap.join(SHARED.split())))) == totals(xcspsolve.load(write(SHARED)))


@pytest.mark.parametrize(
    ("text", "optimum", "warning"),
    [
        (
            "p 2 2 3 99\n2 2\n1 0 1 0\n1 1 7 0\n",
            8,
            "line 4: the header announces 3 functions, and the file ends after 2",
        ),
        ("p 2 2 1 99\n2 2\n1 0 1 0\n1 1 7 0\n", 1, "line 3: what follows the 1 functions"),
        ("p 3 1 2 99\n1 1 1\n-3 0 1 2 1 0\n3 0 1 2 7 -1\n", 2, "line 4: function 2 of 2 has the default cost 7"),
        ("p 4 1 2 99\n1 1 1 1\n-4 0 1 2 3 1 0\n4 0 1 2 3 7 -1\n", 8, "at arity 4 toulbar2 takes 7"),
    ],
)
def test_a_doubtful_wcsp_is_read_as_toulbar2_does(write, text, optimum, warning):
    with pytest.warns(UserWarning, match=warning):
        assert xcspsolve.solve(write(text)).objective == optimum


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("MARKOV\n2\n2 2\n1\n2 0 1\n4\n1 2 3 4\n", ".uai"),
        ("BAYES 1 2 1 1 0 2 -0.1 -2.3", ".LG"),
        ("c 1 2 3 4\np cnf 2 1\n1 -2 0\n", "(.cnf)"),
        ("p wcnf 2 1 9\n3 1 -2 0\n", "(.wcnf)"),
        ("c no header\nh 1 2 3 0\n3 -2 0\n", "(.wcnf)"),
        ("* #variable= 2 #constraint= 1\n+1 x1 +1 x2 >= 1;\n", ".opb"),
        ("min: 2 x1;\n", ".opb"),
        ("% model\nvar 1..3: x :: output_var;\nsolve satisfy;\n", ".fzn"),
        ("array [1..2] of int: a = [1,2];\n", ".fzn"),
    ],
)
def test_other_formats_are_refused_by_name(text, name):
    result = run("solve", "-", stdin=gzip.compress(text.encode()))
    assert result.exit_code == 4
    assert name in result.stderr


@pytest.mark.parametrize("name", ["MARKOV", "c", "h", "p", "var", "7", "two words"])
def test_a_wcsp_may_have_any_name(write, name):
    assert totals(xcspsolve.load(write(f"{name} 1 2 1 9\n2\n1 0 3 0\n"))) == [3, 3]


@settings(max_examples=30)
@given(seed=seeds)
def test_both_writers_keep_every_cost(tmp_path, seed):
    instance = unsigned(seed)
    for as_wcsp in (False, True):
        save_weighted(instance, str(tmp_path / "out"), "a name", "wcsp" if as_wcsp else "xml")
        assert totals(xcspsolve.load(tmp_path / "out")) == totals(instance)


@settings(max_examples=20)
@given(seed=seeds)
def test_bound_writes_the_equivalent_network_scaled(tmp_path, seed):
    instance, source, target = unsigned(seed, unit=1), tmp_path / "in.wcsp", tmp_path / "out.wcsp"
    save_weighted(instance, str(source), "in", "wcsp")
    [record] = records("bound", source, "--consistency", ["vac", "osac"][seed % 2], "--output", target)
    assert totals(xcspsolve.load(target)) == [cost and cost * record["scale"] for cost in totals(instance)]


def test_check_and_info(write):
    path = write(SHARED)
    assert run("check", path, "-", stdin=run("solve", path, "--format", "competition").stdout).stdout == "OK, cost 7\n"
    assert "not below the upper bound" in run("check", path, "-", stdin="0 0 0").stdout
    assert [(r["type"], r["upper_bound"]) for r in records("info", path)] == [("WCSP", 10**18)]


def test_no_option_is_silently_ignored(write):
    path, plain = write(SHARED), INSTANCES / "queens-8.xml"
    for words in (
        ["solve", path, "--ac", "ac3"],
        ["solve", path, "--max-csp"],
        ["filter", path],
        ["bound", plain],
        ["solve", plain, "--consistency", "vac"],
        ["bound", path, "--arity", "3"],
    ):
        assert run(*words).exit_code == 2
