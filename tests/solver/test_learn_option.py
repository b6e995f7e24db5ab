import networks
import pytest
from documents import INSTANCES, records, run

import xcspsolve
from xcspsolve.experiments.rows import RowReader

QUEENS = INSTANCES / "queens-8.xml"
WEIGHTED = INSTANCES / "weighted-6.wcsp"


@pytest.mark.parametrize(
    ("options", "applied"),
    [
        ("", [("auto", True)]),
        ("--learn auto,on,off", [("auto", True), ("on", True), ("off", True)]),
        ("--rewrite off", [("auto", False)]),
        ("--var auto,dom", [("off", False), ("off", False)]),
        ("--var dom --learn auto,on,off", [("off", False), ("on", False)]),
        ("--fvc fvc --rewrite on", [("off", True)]),
    ],
)
def test_learning_is_recorded_as_it_applied(options, applied):
    assert [(row["learn"], row["rewriting"]) for row in records("solve", QUEENS, *options.split())] == applied


@pytest.mark.parametrize(
    ("words", "message"), [([QUEENS, "--fvc", "afvc"], "does not work with --fvc"), ([WEIGHTED], "weighted")]
)
def test_learning_is_refused_where_it_cannot_work(words, message):
    outcome = run("solve", *words, "--learn", "on")
    assert outcome.exit_code == 2 and message in outcome.stderr


def test_runs_that_cannot_learn_record_nothing():
    assert xcspsolve.solve(WEIGHTED).learn is xcspsolve.enforce(QUEENS).learn is None
    assert xcspsolve.solve(QUEENS, learn=False).learned is None


@pytest.mark.parametrize("jobs", [1, 2])
def test_the_search_gets_the_option_and_gives_the_count(jobs):
    result = xcspsolve.solve(networks.pigeons(6), learn=True, rewrite="off", jobs=jobs, stats=True)
    rows = result.stats["subsolvers"]
    assert {row["name"] for row in rows} == {"learning"}
    assert result.learned == sum(row["counts"]["learned"] for row in rows) > 0


def test_a_batch_resumes_by_learning(tmp_path):
    path = tmp_path / "r.csv"
    logs = [run("batch", QUEENS, "--learn", learn, "-j", 1, "-o", path).stderr for learn in ("on", "on,off", "off")]
    assert [int(log.split()[0]) for log in logs] == [1, 1, 0]
    assert [row["learn"] for row in RowReader(str(path))] == ["on", "off"]
