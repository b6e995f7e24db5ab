"""Summaries, raised time limits, and figures for print."""

import re

import pytest
from documents import INSTANCES, hard, run

from xcspsolve.experiments.plots import series_style
from xcspsolve.experiments.rows import RowReader
from xcspsolve.solver.history import History, points_of

RESULTS = """instance,label,seed,timeout,status,stopped,objective,sense,cpu,load_cpu,history,wall
p,a,0,10,SATISFIABLE,,,,1,1,,2
p,b,0,10,SATISFIABLE,,,,4,0,,4
q,a,0,10,OPTIMUM FOUND,,7,max,6,0,1:3 2:7,6
q,b,0,10,SATISFIABLE,timeout,7,max,10,0,5:7,10
r,a,0,10,SATISFIABLE,timeout,5,max,10,0,1:5,10
r,b,0,10,SATISFIABLE,timeout,6,max,10,0,1:2 9:6,10
s,a,0,10,UNKNOWN,timeout,,,10,0,,10
s,b,0,10,UNSATISFIABLE,,,,8,0,,8
"""


def summary(path):
    lines = run("table", path, "--by", "summary", "--format", "markdown").stdout.splitlines()
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines[2:] if line.startswith("|")]


def test_the_figures_of_a_summary(write):
    assert summary(write(RESULTS)) == [
        ["a", "", "4", "2", "1", "4.00", "**12.00**", "2"],
        ["b", "", "4", "2", "1", "6.00", "13.00", "**3.5**"],
        ["Virtual best", "", "4", "3", "-", "6.00", "9.00", "4"],
    ]


def test_seeds_are_one_line_with_their_spread(write):
    more = "".join(f"{name},a,1,10,UNSATISFIABLE,,,,2,0,,2\n" for name in "s")
    first = summary(write(RESULTS + more))[0]
    assert (first[:2], first[3], first[6]) == (["a", "2 seeds"], "1.5 (1 to 2)", "13.75 (12.00 to 15.50)")


@pytest.mark.parametrize("form", ["text", "latex"])
def test_a_summary_in_the_other_formats(write, form):
    assert re.search(
        r"Virtual best\W+4\W+3\W+6.00\W+9.00", run("table", write(RESULTS), "--by", "summary", "--format", form).stdout
    )


def test_a_raised_timeout_reruns_only_what_timed_out(write, tmp_path):
    files, results = [INSTANCES / "queens-4.xml", write(hard())], tmp_path / "r.csv"
    for timeout in (1, 1.2, 1.2):
        run("batch", *files, "--timeout", timeout, "--output", results)
    runs = sorted((row["instance"] == "queens-4", row["timeout"]) for row in RowReader(str(results)))
    assert runs == [(False, 1), (False, 1.2), (True, 1)]
    [line, _] = summary(results)
    assert line[2:4] == ["2", "1"] and 1.2 <= float(line[6]) < 1.7
    assert "2 runs" in run("batch", *files, "--timeout", 0.3, "--output", results).stderr


@pytest.mark.parametrize("kind", ["cactus", "scatter", "cost"])
def test_a_pdf_has_truetype_fonts(write, tmp_path, kind):
    assert run("plot", write(RESULTS), "--kind", kind, "--output", tmp_path / "f.pdf").exit_code == 0
    content = (tmp_path / "f.pdf").read_bytes()
    assert b"/FontFile2" in content and b"/Type3" not in content


def test_the_cost_figure_has_a_panel_per_optimisation(write, tmp_path):
    run("plot", write(RESULTS), "--kind", "cost", "--output", tmp_path / "f.svg")
    assert re.findall(r">([pqrs])</text>", (tmp_path / "f.svg").read_text()) == ["q", "r"]


def test_series_differ_without_their_colours():
    assert len({str(series_style(i) | {"color": None}) for i in range(70)}) == 70


def test_a_history_is_short_and_keeps_its_ends():
    history = History()
    for i in range(1, 100_001):
        history.add(i / 1000, -i)
    points = list(points_of(history.fields()["history"]))
    assert len(points) < 130 and (points[0], points[-1]) == ((0.001, -1), (100, -100_000))
