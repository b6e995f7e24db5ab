"""--stats, --tune and `tuning`."""

import pytest
from documents import INSTANCES, records, run

import xcspsolve
from xcspsolve.tuning import Tuning, tuned

GOLOMB, WEIGHTED = INSTANCES / "golomb-7.xml", INSTANCES / "weighted-6.wcsp"
AT_ONCE = ("--tune", "scheduler.head_start=100", "--tune", "scheduler.start_cost=0")


@pytest.mark.parametrize(
    ("path", "flags"),
    [
        (GOLOMB, AT_ONCE),
        (GOLOMB, ("--jobs", 2)),
        (GOLOMB, ("--var", "dom")),
        (INSTANCES / "queens-8.xml", ("--solutions", "all")),
        (INSTANCES / "queens-8.xml", ("--solutions", "all", "--jobs", 2)),
        (WEIGHTED, ()),
    ],
)
def test_the_subsolvers_counts_add_up_to_the_records(path, flags):
    (record,) = records("solve", path, "--stats", *flags)
    rows = record["stats"]["subsolvers"]
    assert sum(row["counts"].get("nodes", 0) for row in rows) == record["nodes"] > 0
    assert sum(row["solutions"] for row in rows) >= record["solutions"] > 0
    assert all(bool(row["work"]) <= bool(row["turns"]) for row in rows)


def test_stats_go_to_standard_error_and_change_nothing():
    (plain,), (asked,) = records("solve", GOLOMB), records("solve", GOLOMB, "--stats")
    assert "stats" not in plain and asked["nodes"] == plain["nodes"]
    assert asked["stats"]["presolve"]["values"] == asked["removed"] > 0
    done = run("solve", GOLOMB, "--stats", "--format", "csv")
    assert done.stderr.split()[:3] == ["subsolver", "state", "turns"] and len(done.stdout.splitlines()) == 2


def test_a_tuned_run_differs_and_its_record_says_how():
    flags = "--tune", "scheduler.start_cost=0", "--tune", "restarts.geometric_base=1"
    (plain,), (changed,) = records("solve", GOLOMB), records("solve", GOLOMB, *flags)
    assert plain["objective"] == changed["objective"] and plain["nodes"] != changed["nodes"]
    assert (plain["label"], changed["label"]) == (None, "tuned restarts.geometric_base 1, scheduler.start_cost 0.0")
    tune = {"scheduler.start_cost": 0, "restarts.geometric_base": 1}
    assert xcspsolve.solve(GOLOMB, tune=tune).nodes == changed["nodes"]


def test_the_output_of_a_tuned_run_can_be_checked(write):
    assert run("check", GOLOMB, write(run("solve", GOLOMB, *AT_ONCE).stdout, "out.txt")).exit_code == 0


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ("scheduler.hed_start=1", "there is no parameter"),
        ("scheduler.head_start", "takes a whole number of at least 1"),
        ("scheduler.head_start=1.5", "takes a whole number"),
        ("scheduler.round=2", "from 0 to 1"),
        ("scheduler.round=nan", "from 0 to 1"),
    ],
)
def test_a_wrong_key_or_value_is_refused(change, cause):
    done = run("solve", GOLOMB, "--tune", change)
    assert done.exit_code == 2 and cause in done.stderr


def test_a_batch_refuses_what_it_could_not_record(write, tmp_path):
    experiment = write(f'instances = ["{GOLOMB}"]\ntune = "scheduler.round=0.1"\n', "experiment.toml")
    done = run("batch", experiment, "-o", tmp_path / "r.csv")
    assert done.exit_code == 2 and "--tune is an option of solve" in done.stderr


def test_every_listed_key_can_be_set_to_its_listed_default():
    pairs = [line.split()[:2] for line in run("tuning").stdout.splitlines()[1:]]
    assert len(pairs) > 50 and list(tuned(dict(pairs)).listed()) == list(Tuning().listed())


@pytest.mark.parametrize("end", ["least", "most"])
@pytest.mark.parametrize("path", [GOLOMB, WEIGHTED])
def test_no_value_of_a_parameter_changes_the_answer(path, end):
    expected = xcspsolve.solve(path)
    for key, _, parameter in Tuning().listed():
        tune = {"scheduler.head_start": 100, "scheduler.start_cost": 0, "weighted_scheduler.head_start": 1}
        if not key.startswith("weights."):
            result = xcspsolve.solve(path, tune=tune | {key: getattr(parameter, end)}, timeout=20)
            assert (result.status, result.objective) == (expected.status, expected.objective), key
