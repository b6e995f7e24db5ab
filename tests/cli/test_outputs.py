import gzip
import os
import shutil
from pathlib import Path

import pytest
from documents import INSTANCES, records, run, spawn


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(INSTANCES / "queens-8.xml", "q.xml")
    shutil.copy(INSTANCES / "weighted-6.wcsp", "w.wcsp")
    Path("q.gz").write_bytes(gzip.compress(Path("q.xml").read_bytes()))
    Path("r.csv").write_text(run("solve", "q.xml", "--format", "csv").stdout)
    Path("bare").write_text(run("solve", "q.xml", "--format", "csv", "--no-header").stdout)
    Path("list.txt").write_text("q.xml\nr.csv\n")
    os.link("r.csv", "hard.png")
    os.symlink("r.csv", "soft")


def contents():
    return {path.name: path.read_bytes() for path in Path().iterdir()}


@pytest.mark.parametrize(
    "words",
    [
        *[f"table r.csv -o {name}" for name in ("./r.csv", "soft", "hard.png", "bare", "q.xml", "q.gz", "w.wcsp")],
        *("plot r.csv -o hard.png", "solve w.wcsp --profile q.xml", "solve q.xml --profile r.csv"),
        *("filter q.xml -o r.csv", "bound w.wcsp -o soft", "convert q.xml -o bare", "generate queens 4 -o r.csv"),
        *("batch list.txt -o soft", "batch list.txt -o list.txt", "batch q.xml -o w.wcsp"),
    ],
)
def test_no_output_destroys_a_file(words):
    before = contents()
    assert (run(*words.split()).exit_code, contents()) == (3, before)


@pytest.mark.parametrize("words", ["table r.csv -o t", "solve q.xml --profile p.csv", "convert q.xml -o c.xml"])
def test_an_output_replaces_its_like(words):
    assert [run(*words.split()).exit_code for _ in range(2)] == [0, 0]


@pytest.mark.parametrize(("command", "name"), [("filter", "q.xml"), ("convert", "q.gz"), ("bound", "w.wcsp")])
def test_rewriting_in_place_keeps_each_original(command, name):
    first = Path(name).read_bytes()
    assert f"kept as ./{name}.orig\n" in run(command, name, "-o", f"./{name}").stderr
    second = Path(name).read_bytes()
    run(command, name, "-o", name)
    assert (contents()[f"{name}.orig"], contents()[f"{name}.orig.2"]) == (first, second)


@pytest.mark.parametrize(("command", "name"), [("filter", "q.xml"), ("bound", "w.wcsp")])
def test_a_printed_instance_can_be_piped(command, name):
    printed = run(command, name, "-o", "-")
    assert "fixed point" in printed.stderr
    assert run("solve", "-", stdin=printed.stdout).exit_code == 0


def test_the_digest_is_of_the_content():
    Path("other.xml").write_text(Path("q.xml").read_text() + "\n")
    plain, packed, other = (record["digest"] for record in records("filter", "q.xml", "q.gz", "other.xml"))
    assert plain == packed != other


def test_check_cannot_verify_a_refutation():
    result = run("check", "q.xml", "-", stdin="c seed=1\ns UNSATISFIABLE\n")
    assert ("cannot verify" in result.stderr, result.stdout, result.exit_code) == (True, "", 3)


@pytest.mark.parametrize(
    ("words", "warning"),
    [
        ("--ac ac3 --ac ac2001", "--ac is given 2"),
        ("--var dom --seed 1,2", "--seed"),
        ("--var=dom --seed 1,2", "--seed"),
    ],
)
def test_an_ignored_value_gets_one_warning(words, warning):
    [line] = spawn("solve", "q.xml", "q.gz", *words.split()).communicate()[1].splitlines()
    assert line.startswith(f"xcspsolve: {warning}")


def test_seeds_that_matter_get_no_warning():
    assert run("solve", "q.xml", "--seed", "1,2").stderr == ""


@pytest.mark.parametrize(
    ("command", "name", "form"),
    [
        *[("convert", name, "XCSP3") for name in ("x.cnf", "x.OPB", "x.fzn.gz")],
        ("filter", "x.wcsp", "XCSP3"),
        ("convert --max-csp", "x.wcnf", ".wcsp"),
    ],
)
def test_a_name_that_promises_another_format_gets_a_warning(tmp_path, command, name, form):
    result = run(*command.split(), INSTANCES / "queens-4.xml", "-o", tmp_path / name)
    assert result.exit_code == 0 and f"written as {form}, which is not the format" in result.stderr


@pytest.mark.parametrize("name", ["x.xml", "x.xml.lzma", "x", "x.v2", "x.cfn"])
def test_other_names_get_none(tmp_path, name):
    result = run("convert", INSTANCES / "queens-4.xml", "-o", tmp_path / name)
    assert (result.exit_code, result.stderr) == (0, "")
