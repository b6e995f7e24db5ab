import csv
import json
import os
import pty
import resource
import shutil
import signal
import subprocess
from unittest.mock import patch

import pytest
from documents import INSTANCES, children_of, run
from phases import STUCK, spawn_stuck

from xcspsolve.runtime.cgroups import memory_limits
from xcspsolve.runtime.processes import resident_bytes_of

GOLOMB = INSTANCES / "golomb-7.xml"


def output_of(process, code=0):
    output, errors = process.communicate(timeout=60)
    assert (process.returncode, "Traceback" in errors) == (code, False)
    return output


@pytest.mark.parametrize("phase", STUCK)
def test_a_signal_ends_a_call_that_never_polls(phase):
    process = spawn_stuck(phase, "solve", GOLOMB, GOLOMB, "--format", "json")
    process.stderr.readline()
    process.send_signal(signal.SIGTERM if phase == "reading" else signal.SIGINT)
    record = json.loads(output_of(process))
    assert (record["stopped"], record["status"]) == ("signal", "SATISFIABLE" if "later" in phase else "UNKNOWN")


@pytest.mark.parametrize("phase", ["reading", "translation"])
def test_the_other_runs_go_on_after_a_timeout(phase, tmp_path):
    free = shutil.copy(INSTANCES / "queens-8.xml", tmp_path / "free.xml")
    process = spawn_stuck(phase, "solve", GOLOMB, free, "--ac", "ac3,bit", "--timeout", 1.5, "--format", "csv")
    rows = csv.DictReader(output_of(process).splitlines())
    assert [(row["instance"], row["ac"], row["stopped"]) for row in rows] == [
        (name, ac, stopped) for name, stopped in (("golomb-7", "timeout"), ("free", "")) for ac in ("ac3", "bit")
    ]


@pytest.mark.parametrize("form", ["table", "competition"])
def test_the_best_verified_solution_is_printed(form):
    process = spawn_stuck("later verification", "solve", GOLOMB, "--format", form)
    process.stderr.readline()
    process.terminate()
    assert run("check", GOLOMB, "-", stdin=output_of(process)).stdout.startswith("OK, cost")


def test_a_batch_keeps_the_best_verified_objective(tmp_path):
    output_of(spawn_stuck("later verification", "batch", GOLOMB, "--timeout", 1, "-o", tmp_path / "r.csv"))
    [row] = csv.DictReader((tmp_path / "r.csv").read_text().splitlines())
    assert (row["status"], row["stopped"], int(row["objective"]) > 25) == ("SATISFIABLE", "timeout", True)


def test_the_memory_limit_needs_no_poll():
    words = "solve", GOLOMB, "--memory", 60, "--format", "json"
    process = spawn_stuck("translation", *words, action="held = b'x' * (200 << 20); spin()")
    assert json.loads(output_of(process))["stopped"] == "memory"


def test_a_cpu_limit_needs_no_poll():
    def limit():
        resource.setrlimit(resource.RLIMIT_CPU, (1, 30))

    process = spawn_stuck("propagation", "solve", GOLOMB, "--format", "json", preexec_fn=limit)
    assert json.loads(output_of(process))["stopped"] == "signal"


def test_a_crash_is_a_record():
    process = spawn_stuck("translation", "solve", GOLOMB, "--format", "json", action="os.kill(os.getpid(), 9)")
    assert "SIGKILL" in json.loads(output_of(process, 1))["error"]


def test_a_killed_command_leaves_no_worker():
    process = spawn_stuck("translation", "solve", GOLOMB)
    process.stderr.readline()
    process.kill()
    assert output_of(process, -signal.SIGKILL) == ""


def test_ctrl_c_at_a_terminal_prints_the_record_and_ends_by_the_signal():
    ours, theirs = pty.openpty()
    process = spawn_stuck("translation", "solve", GOLOMB, "--format", "json", stdin=theirs)
    process.stderr.readline()
    os.killpg(process.pid, signal.SIGINT)
    assert json.loads(output_of(process, -signal.SIGINT))["stopped"] == "signal"
    os.close(ours)
    os.close(theirs)


@pytest.mark.parametrize(
    ("group", "mount", "name"),
    [
        ("0::/job/step", "cgroup2 none rw", "memory.max"),
        ("4:memory:/job/step", "cgroup none rw,memory", "memory.limit_in_bytes"),
    ],
)
def test_the_limits_of_a_cgroup_and_its_ancestors(tmp_path, group, mount, name):
    files = {"proc/self/cgroup": group, "proc/self/mountinfo": f"30 20 0:26 / /groups rw - {mount}"}
    files |= {f"groups/job/step/{name}": "max", f"groups/job/{name}": "500", f"groups/other/{name}": "7"}
    for path, text in files.items():
        (tmp_path / path).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / path).write_text(text + "\n")
    assert list(memory_limits(tmp_path)) == [500]


def test_memory_without_proc(monkeypatch):
    with patch("xcspsolve.runtime.processes.open", side_effect=FileNotFoundError, create=True):
        assert resident_bytes_of(os.getpid()) > 1 << 20
        monkeypatch.setenv("PATH", "/nowhere")
        with pytest.warns(UserWarning, match="not enforced"):
            assert resident_bytes_of(os.getpid()) == 0


def test_a_worker_ends_with_its_supervisor_where_sigio_is_ignored_by_default():
    """As on macOS. The default action cannot be changed, so the test looks for a handler, and that it works."""
    process = spawn_stuck("translation", "solve", GOLOMB)
    process.stderr.readline()
    [worker] = children_of(process.pid)
    caught = subprocess.run(["ps", "-o", "caught=", "-p", str(worker)], capture_output=True, text=True).stdout
    process.kill()
    assert output_of(process, -signal.SIGKILL) == ""
    assert int(caught, 16) >> (signal.SIGIO - 1) & 1
