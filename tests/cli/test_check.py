"""`check` holds a solution to every cost that comes with it."""

import pytest
from documents import array, run, xcsp3

LEAST = xcsp3(array("[2]", "2..5"), "<allDifferent>x[]</allDifferent>", '<minimize type="sum">x[]</minimize>')
WEIGHTED = "p 2 2 1 9\n2 2\n2 0 1 5 0\n"


def instantiation(attributes=""):
    return f"v <instantiation {attributes}> <list>x[]</list> <values>2 3</values> </instantiation>\n"


@pytest.mark.parametrize(
    ("instance", "output", "claim"),
    [
        (LEAST, "o 9\no 4\ns SATISFIABLE\n" + instantiation(), "the last o line claims the cost 4"),
        (LEAST, "o 4  0.2s\n" + instantiation('cost="5"'), "the last o line claims the cost 4"),
        (LEAST, "o 5\n" + instantiation("cost='+4'"), "the solution claims the cost 4"),
        (LEAST, instantiation('cost="5.5"'), "the solution claims the cost 5.5"),
        (LEAST, "a: SATISFIABLE (objective 4)\nx[0]=2 x[1]=3\n", "the solution claims the cost 4"),
        (LEAST, '{"status": "SATISFIABLE", "objective": 4, "values": {"x[0]": 2, "x[1]": 3}}', "claims the cost 4"),
        (WEIGHTED, "o 5\no 4\nv 0 1\n", "the last o line claims the cost 4"),
    ],
)
def test_a_wrong_cost_is_named(write, instance, output, claim):
    result = run("check", write(instance), "-", stdin=output)
    assert result.exit_code == 1 and claim in result.stdout and "has the cost 5" in result.stdout


@pytest.mark.parametrize("form", ["competition", "table", "json"])
def test_optimality_is_said_not_to_be_checked(write, form):
    path = write(LEAST)
    result = run("check", path, "-", stdin=run("solve", path, "--format", form).stdout)
    assert (result.exit_code, result.stdout) == (0, "OK, cost 5\n") and "optimal was not checked" in result.stderr


def test_nothing_is_said_of_optimality_where_none_is_claimed(write):
    result = run("check", write(LEAST), "-", stdin="o 9\no 5\ns SATISFIABLE\n" + instantiation('cost="5"'))
    assert (result.exit_code, result.stdout, result.stderr) == (0, "OK, cost 5\n", "")
