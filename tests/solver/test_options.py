from random import Random

import networks
import pytest
from documents import INSTANCES, records, run, spawn
from hypothesis import given
from hypothesis import strategies as st
from oracle import brute_force, found

import xcspsolve
from xcspsolve.solver.options import CHOICES, Options

QUEENS = INSTANCES / "queens-8.xml"
WEIGHTED = INSTANCES / "weighted-6.wcsp"


@pytest.mark.parametrize(
    ("options", "rewriting"),
    [
        ("", [True]),
        ("--seed 0,1 --search mac --restarts auto", [True, True]),
        ("--ac ac3rm,bit", [False, False]),
        ("--search mac,macc", [False, False]),
        ("--search fc", [False]),
        ("--restarts auto,luby", [False, False]),
        ("--pick dom", [False]),
        ("--table ct", [False]),
        ("--rewrite off", [False]),
        ("--rewrite on --ac ac3rm,bit", [True, True]),
        ("--rewrite auto,on,off", [True, False]),
    ],
)
def test_rewriting_is_decided_for_the_whole_command(options, rewriting):
    assert [row["rewriting"] for row in records("solve", QUEENS, *options.split())] == rewriting


def test_rewrite_reaches_the_solver(write):
    path = write(run("generate", "pigeons", 7).stdout)
    assert xcspsolve.solve(path, var="dom", rewrite=True).nodes < 10 < 100 < xcspsolve.solve(path, rewrite="off").nodes


def test_pick_is_recorded_where_it_applies():
    rows = records("filter", QUEENS, "--queue", "variable,arc", "--pick", "dom,fifo")
    assert [row["pick"] for row in rows] == ["dom", "fifo", None]
    assert (xcspsolve.solve(QUEENS).pick, xcspsolve.solve(WEIGHTED).pick) == ("dom", None)


@pytest.mark.parametrize(
    ("path", "options", "message"),
    [
        (QUEENS, "--queue arc --pick fifo", "only with --queue variable"),
        (WEIGHTED, "--pick fifo", "does not apply to a weighted"),
        (WEIGHTED, "--rewrite on", "does not apply to a weighted"),
        (QUEENS, "--max-csp --rewrite on", "does not apply to a weighted"),
    ],
)
def test_an_option_that_would_be_ignored_is_refused(path, options, message):
    outcome = run("solve", path, *options.split())
    assert outcome.exit_code == 2 and message in outcome.stderr


def test_released_fields_keep_their_positions():
    assert Options._fields.index("given") == 24
    assert xcspsolve.Result._fields[57:61] == ("format_version", "values", "domains", "lengths")


@pytest.mark.filterwarnings("ignore:--sac")
@given(st.integers(0, 10**6))
def test_forced_rewriting_keeps_the_solutions_under_any_algorithm(seed):
    draw, instance = Random(seed), networks.mixed(seed)
    names = "search", "ac", "queue", "table", "sac", "fvc", "var", "restarts"
    options = {name: draw.choice(CHOICES[name]) for name in names if draw.random() < 0.5}
    assert found(instance, rewrite="on", **options) == brute_force(instance)


@pytest.mark.parametrize("words", [[WEIGHTED], [QUEENS, "--max-csp"]])
def test_a_weighted_instance_takes_several_jobs(words):
    output, errors = spawn("solve", *words, "--jobs", 2, "--format", "competition").communicate()
    assert "s OPTIMUM FOUND" in output and not errors


@pytest.mark.parametrize(
    ("options", "rewriting"), [("", [True]), ("--consistency edac", [False]), ("--var auto,dom", [False, False])]
)
def test_a_weighted_solve_records_rewriting_and_resumes(tmp_path, options, rewriting):
    assert [row["rewriting"] for row in records("solve", WEIGHTED, *options.split())] == rewriting
    logs = [run("batch", WEIGHTED, *options.split(), "-j", 1, "-o", tmp_path / "r.csv").stderr for _ in range(2)]
    assert [int(log.split()[0]) for log in logs] == [len(rewriting), 0]


def test_the_warning_of_sac_opt_is_one_plain_line():
    errors = spawn("solve", QUEENS, QUEENS, "--sac", "sac-opt").communicate()[1]
    assert errors.startswith("xcspsolve: --sac") and errors.count("\n") == 1
