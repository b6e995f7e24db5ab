"""--trace, --tree, and solutions at a terminal."""

import os
import pty
import re
from random import Random
from unittest.mock import patch

import networks
import pytest
from documents import INSTANCES, array, records, run, spawn, xcsp3
from hypothesis import given, settings
from oracle import restless, seeds

from xcspsolve.formats.output import write_lines
from xcspsolve.formats.xcsp3.writer import xcsp3_lines
from xcspsolve.report.grids import solution_lines
from xcspsolve.solver.options import CHOICES
from xcspsolve.solver.result import Counts

QUEENS = INSTANCES / "queens-4.xml"
LESS = '<intension id="less">lt(x[0],x[1])</intension>'


def counts(record):
    return {name: record[name] for name in (*Counts.__annotations__, "status", "solutions", "values")}


def trace(*words):
    lines = run("solve", *words, "--trace", "--format", "competition").stdout.splitlines()
    return [line[2:].strip() for line in lines if line.startswith("c ") and not line.startswith("c bound")][1:]


def test_the_steps_of_mac_on_four_queens():
    steps = [re.sub(r" \(line.*", "", step) for step in trace(QUEENS, "--var", "lex")]
    assert steps[:2] == ["decide q[0] = 0", "remove 0..1 from q[1], by #1"] and steps[-1] == "solution"
    assert steps[6:9] == ["failure: q[3] has no value left, by #6", "backtrack to level 0", "refute: q[0] != 0"]


def test_a_removal_names_its_constraint_by_id_and_a_singleton_check_as_such(write):
    assert trace(write(xcsp3(array("[3]", "0..2"), LESS)), "--var", "lex")[0].startswith(
        "remove 0 from x[1], by less (line 4)"
    )
    steps = trace(QUEENS, "--sac", "sac1")
    assert steps[0] == "remove 0 from q[0], by a singleton check" and not any("failure" in step for step in steps)


@settings(max_examples=settings().max_examples // 2)
@given(seed=seeds)
def test_following_a_run_changes_no_count_and_misses_no_node(tmp_path_factory, seed):
    draw, folder = Random(seed), tmp_path_factory.mktemp("trace")
    write_lines(str(folder / "i.xml"), xcsp3_lines(networks.mixed(seed, optimise=seed % 3 == 0)))
    names = ("search", "ac", "queue", "table", "sac", draw.choice(["fvc", "learn"]), "var", "val", "restarts")
    words = [
        word for name in names if draw.random() < seed % 4 / 4 for word in (f"--{name}", draw.choice(CHOICES[name]))
    ]
    words = ["solve", folder / "i.xml", "--solutions", "all", *words]
    with restless():
        [plain], [followed] = records(*words), records(*words, "--trace", "--tree", folder / "t.dot")
        steps = trace(*words[1:])
    assert counts(followed) == counts(plain)
    if not plain["rewriting"]:
        assert sum(step.startswith(("decide", "refute")) for step in steps) == plain["nodes"]


@pytest.mark.parametrize("consistency", ["nc", "edac", "vac"])
def test_a_weighted_search_is_followed_too(tmp_path, consistency):
    words = [INSTANCES / "weighted-6.wcsp", "--consistency", consistency]
    [plain], [followed] = records("solve", *words), records("solve", *words, "--trace", "--tree", tmp_path / "t.dot")
    assert counts(followed) == counts(plain) and "doublecircle" in (tmp_path / "t.dot").read_text()
    assert sum(step.startswith(("decide", "refute")) for step in trace(*words)) == plain["nodes"]


def test_a_tree_has_an_edge_per_node_and_a_limit(tmp_path):
    fc, mac = records("solve", QUEENS, "--search", "fc,mac", "--var", "lex", "--tree", tmp_path / "t.dot")
    clusters = (tmp_path / "t.dot").read_text().split("subgraph")[1:]
    assert [(part.count("->"), part.count("✗")) for part in clusters] == [
        (r["nodes"], r["failures"]) for r in (fc, mac)
    ]
    with patch("xcspsolve.report.tree.MOST_NODES", 5):
        text = run("solve", QUEENS, "--search", "fc", "--tree", "-").stdout
    assert text.startswith("digraph") and text.count("->") == 4 and "cut at 5 nodes" in text


def test_names_stay_text_in_a_tree_and_no_input_is_replaced(write):
    path = write('{problem {p <9} variables {"a\\"b\\\\" 3 c 3 d 3 e 3} functions {{[0 1 2 3] salldiff [var 1]}}}')
    assert r"a\"b\\" in run("solve", path, "--var", "lex", "--tree", "-").stdout
    assert run("solve", path, "--tree", path).exit_code == 3
    assert run("solve", path, "--trace", "--jobs", 2).exit_code == 2


def test_arrays_are_rows_and_grids():
    values = {"a": 1, "b": 2} | {f"m[{i}][{j}]": 9 + i * j for i in range(2) for j in range(3) if (i, j) != (0, 1)}
    values |= {f"r[{i}]": i for i in range(9)}
    assert list(solution_lines({"m": [2, 3], "r": [9]}, values, 18)) == [
        "a=1 b=2",
        "m[0][] =  9  .  9",
        "m[1][] =  9 10 11",
        "r[] = 0 1 2 3 4 5",
        "      6 7 8",
    ]


def test_only_a_terminal_gets_them():
    ours, theirs = pty.openpty()
    spawn("solve", QUEENS, "--var", "lex", stdout=theirs).communicate()
    assert "q[] = 1 3 0 2" in os.read(ours, 4096).decode()
    assert "q[0]=1 q[1]=3 q[2]=0 q[3]=2" in run("solve", QUEENS, "--var", "lex").stdout
