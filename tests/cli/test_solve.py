import bz2
import csv
import gzip
import io
import lzma
import os
import pty

import pytest
from documents import INSTANCES, array, hard, records, run, spawn, xcsp3

QUEENS = INSTANCES / "queens-8.xml"
DOMINO = INSTANCES / "domino-100-100.xml"


def test_the_papers_table():
    lines = run("filter", DOMINO, "--queue", "arc", "--ac", "AC3,AC3rm,ac2001,AC-3.2").stdout.splitlines()
    assert lines[2].split() == ["Instance", "AC3", "AC3rm", "AC2001", "AC3.2"]
    assert lines[4].split() == ["ccks", "18M", "1000K", "1505K", "1000K"]


def test_each_combination_is_a_run():
    rows = records("solve", QUEENS, "--search", "mac,macc", "--ac", "bit,ac3", "--threshold", 2, "--solutions", "all")
    assert [(r["search"], r["ac"], r["threshold"], r["solutions"], r["complete"]) for r in rows] == [
        (search, ac, threshold, 92, True) for search, threshold in (("mac", None), ("macc", 2)) for ac in ("bit", "ac3")
    ]


def test_csv_is_json_less_the_values(write):
    path = write(QUEENS.read_text(), '=1+1, "q"[0].5.xml.gz')
    (row,) = csv.DictReader(io.StringIO(run("solve", path, "--format", "csv").stdout))
    (record,) = records("solve", path)
    assert [*row, "values"] == list(record)
    assert (row["instance"], record["instance"]) == ('\'=1+1, "q"[0].5', '=1+1, "q"[0].5')
    assert (row["nodes"], row["threshold"]) == (str(record["nodes"]), "")
    assert run("solve", path, "--format", "csv", "--no-header").stdout.count("\n") == 1


@pytest.mark.parametrize("form", ["table", "competition", "json"])
@pytest.mark.parametrize("path", [QUEENS, DOMINO])
def test_check_accepts_our_output(form, path):
    assert run("check", path, "-", stdin=run("solve", path, "--format", form).stdout).stdout == "OK\n"


def test_competition_lines():
    lines = run("solve", DOMINO, "--format", "competition").stdout.splitlines()
    assert lines[:2] == ["s SATISFIABLE", "v" + " 99" * 100]
    assert {line.split()[1] for line in lines[2:]} >= {"CHECKS", "SAC_CHECKS", "ASSIGNMENTS"}
    kinds = [line[:2] for line in run("solve", QUEENS, "--format", "competition", "--solutions", 5).stdout.splitlines()]
    assert (kinds.count("v "), kinds.count("s ")) == (5, 1)


def test_check_names_what_is_violated():
    outcome = run("check", INSTANCES / "send-more-money.xml", "-", stdin="9 5 6 7 1 0 8 3")
    assert outcome.exit_code == 1
    assert "constraint addition (line 14), sum, is violated by s=9" in outcome.stdout
    assert "y=12 is outside" in run("check", INSTANCES / "send-more-money.xml", "-", stdin="9 5 6 7 1 0 8 12").stdout


@pytest.mark.parametrize("compress", [bytes, gzip.compress, bz2.compress, lzma.compress, lambda b: lzma.compress(b, 2)])
def test_compression_is_told_by_content(write, compress):
    data = compress(QUEENS.read_bytes())
    assert records("solve", write(data, "queens.txt"))[0]["status"] == "SATISFIABLE"
    assert "s SATISFIABLE" in run("solve", "-", "--format", "competition", stdin=data).stdout


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "No such file"),
        (b"", "is empty"),
        (QUEENS.read_bytes()[:400], "cut off"),
        (lzma.compress(QUEENS.read_bytes())[:200], "cut off or damaged"),
        (b"<instance><a></b></instance>", "line 1: the XML is not well formed"),
        (b"<html/>", "not <instance>"),
        (b"%PDF", "not an XCSP, .wcsp or .cfn file"),
    ],
)
def test_a_bad_file_gets_one_message_and_the_others_run(write, content, message):
    path = "missing.xml" if content is None else write(content)
    outcome = run("solve", path, QUEENS, "--format", "csv")
    assert outcome.exit_code == 3
    assert outcome.stderr.count("\n") == 1 and path in outcome.stderr and message in outcome.stderr
    assert [row["status"] for row in csv.DictReader(io.StringIO(outcome.stdout))] == ["ERROR", "SATISFIABLE"]


def test_unsupported(write):
    outcome = run("solve", write(xcsp3(array("[2]", "0"), "<allIntersecting/>")), "--format", "competition")
    assert (outcome.exit_code, outcome.stdout.splitlines()[0]) == (4, "s UNSUPPORTED")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--ac ac4", "not one of bit"),
        ("--threshold 2", "only with --search macc"),
        ("--search macc --threshold 2 --window 5", "without --threshold"),
        ("--solutions 0", "at least 1"),
        ("--timeout soon", "duration"),
        ("--no-header", "only with --format csv"),
    ],
)
def test_usage_errors_say_why(words, message):
    outcome = run("solve", QUEENS, *words.split())
    assert outcome.exit_code == 2 and message in outcome.stderr


def test_a_timeout_is_unknown(write):
    (record,) = records("solve", write(hard()), "--timeout", "0.2s", "--var", "lex")
    assert (record["status"], record["complete"], record["stopped"]) == ("UNKNOWN", False, "timeout")


def test_progress_reaches_a_terminal_and_no_pipe(write):
    words = ("solve", write(hard(), "[bold]x.xml"), "--timeout", 1.5, "--var", "lex")
    leader, follower = pty.openpty()
    on_terminal, piped = spawn(*words, stderr=follower, env={**os.environ, "TERM": "xterm"}), spawn(*words)
    assert "\x1b" not in on_terminal.communicate()[0]
    assert piped.communicate()[1] == ""
    shown = os.read(leader, 1 << 16).decode()
    assert "[bold]x" in shown and "nodes" in shown


def test_info():
    (record,) = records("info", QUEENS)
    assert (record["format"], record["variables"], record["arities"], record["density"]) == ("XCSP3", 8, {"2": 28}, 1)
    assert "intension: 28" in run("info", QUEENS).stdout
