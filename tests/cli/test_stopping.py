import json
import os
import resource
import signal
import time
from pathlib import Path

import pytest
from documents import INSTANCES, array, run, spawn, wait_until, xcsp3
from phases import long_phases

PHASES = ["reading", "building", "sac", "search", "optimisation", "portfolio", "split", "program", "weighted"]
linux = pytest.mark.skipif(not Path("/proc/self/status").exists(), reason="reads /proc")


@pytest.fixture(scope="module")
def phases(tmp_path_factory):
    return long_phases(tmp_path_factory.mktemp("phases"))


def record_of(process):
    """A child that was left behind would hold the pipes open."""
    output, errors = process.communicate(timeout=60)
    assert (process.returncode, errors) == (0, "")
    return json.loads(output)


def catches(pid, number):
    return int(Path(f"/proc/{pid}/status").read_text().split("SigCgt:")[1].split()[0], 16) >> (number - 1) & 1


@pytest.mark.parametrize("phase", PHASES)
def test_a_timeout_ends_every_phase_with_a_record(phases, phase):
    record = record_of(spawn(*phases[phase], "--timeout", 1, "--format", "json"))
    assert (record["stopped"], record["complete"]) == ("timeout", False)
    assert record["status"] == ("SATISFIABLE" if record["values"] else "UNKNOWN")


@linux
@pytest.mark.parametrize("phase", PHASES)
def test_a_signal_to_the_group_ends_every_phase_with_a_record(phases, phase):
    process = spawn(*phases[phase], "--format", "json", start_new_session=True)
    wait_until(lambda: catches(process.pid, signal.SIGXCPU))
    time.sleep(0.8)
    os.killpg(process.pid, [signal.SIGINT, signal.SIGTERM, signal.SIGXCPU][PHASES.index(phase) % 3])
    record = record_of(process)
    assert (record["stopped"], record["complete"]) == ("signal", False)


@pytest.mark.parametrize("phase", ["optimisation", "weighted"])
def test_the_best_solution_survives_a_signal(phases, phase):
    process = spawn(*phases[phase], "--format", "competition")
    first = next(line for line in process.stdout if line.startswith("o "))
    process.terminate()
    output = first + process.stdout.read()
    assert "s SATISFIABLE" in output and "d BOUND" in output
    assert run("check", phases[phase][1], "-", stdin=output).stdout.startswith("OK, cost")
    process.communicate()


@pytest.mark.parametrize("phase", ["reading", "building", "program"])
def test_the_memory_limit(phases, phase):
    assert record_of(spawn(*phases[phase], "--memory", 60, "--format", "json"))["stopped"] == "memory"


@linux
@pytest.mark.parametrize("options", [[], ["--ac", "ac2001"]])
def test_a_failed_allocation_is_a_clean_stop(write, options):
    rules = "".join(f"<intension>ne(mod(x[{i}],{i + 7}),x[{i + 1}])</intension>" for i in range(2000))
    path = write(xcsp3(array("[2001]", "0..2000"), rules))
    cap = (150 << 20,) * 2
    process = spawn(
        "solve", path, *options, "--format", "json", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, cap)
    )
    assert record_of(process)["stopped"] == "memory"


def test_a_closed_pipe_is_silent(write):
    process = spawn("solve", write(xcsp3(array("[20]", "0..9"))), "--solutions", "all")
    process.stdout.readline()
    process.stdout.close()
    assert (process.stderr.read(), process.wait(60)) == ("", 0)
    process.stderr.close()


@linux
def test_a_full_disk_is_one_line():
    with open("/dev/full", "w") as full:
        process = spawn("solve", INSTANCES / "queens-8.xml", stdout=full)
    assert (process.communicate()[1], process.returncode) == (
        "xcspsolve: standard output: No space left on device\n",
        3,
    )


@pytest.mark.parametrize(
    "words",
    [
        ["generate", "queens", 50],
        ["convert", INSTANCES / "domino-100-100.xml"],
        ["filter", INSTANCES / "domino-100-100.xml"],
        ["bound", INSTANCES / "weighted-6.wcsp"],
    ],
)
def test_a_write_that_fails_keeps_the_old_file(write, tmp_path, words):
    path = write("precious", "out")
    process = spawn(*words, "-o", path, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)))
    assert (process.communicate()[1], process.returncode) == (
        f"xcspsolve: {path}: cannot be written: File too large\n",
        3,
    )
    assert [file.read_text() for file in tmp_path.iterdir()] == ["precious"]
