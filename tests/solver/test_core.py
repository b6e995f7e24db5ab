from itertools import count
from unittest.mock import patch

import networks
import pytest
from documents import INSTANCES, array, records, run, xcsp3
from hypothesis import given
from oracle import brute_force, seeds

import xcspsolve
from xcspsolve.solver.core import _Extraction

HARMLESS = "".join(f"<args>x[{i}] x[{i + 1}]</args>\n" for i in range(40))
CYCLE = xcsp3(
    array("[41]", "0..9"),
    f'<intension id="up">lt(x[3],x[20])</intension>\n<group><intension>ne(%0,%1)</intension>\n{HARMLESS}</group>'
    "<group><intension>lt(%0,%1)</intension>\n<args>x[20] x[7]</args>\n<args>x[7] x[3]</args></group>",
)


def test_a_cycle_among_harmless_constraints(write, tmp_path):
    [record] = records("core", write(CYCLE), "--output", tmp_path / "core.xml")
    assert [(each["id"], each["line"], each["statement"]) for each in record["core"]] == [
        ("up", 4, "lt(x[3],x[20])"),
        (None, 47, "lt(x[20],x[7])"),
        (None, 48, "lt(x[7],x[3])"),
    ]
    written = xcspsolve.load(tmp_path / "core.xml")
    assert record["minimal"] and (len(written.variables), len(written.constraints), brute_force(written)) == (3, 3, [])
    assert "#42 (line 47)  lt(x[20],x[7])" in run("core", write(CYCLE)).stdout


@pytest.mark.parametrize("make", [networks.mixed, lambda seed: networks.tables(seed, 2 + seed % 2, (4, 6), (2, 3))])
@given(seed=seeds)
def test_a_core_has_no_solution_and_has_one_without_any_member(make, seed):
    instance = make(seed)
    found = xcspsolve.core(instance, **[{}, {"ac": "ac3rm", "var": "dom/wdeg"}][seed % 2])
    if brute_force(instance):
        assert (found.status, found.core) == ("SATISFIABLE", None)
        return
    members = [each.position for each in found.core]
    assert found.minimal and not brute_force(instance.with_constraints(members))
    assert all(brute_force(instance.with_constraints([p for p in members if p != left])) for left in members)


def test_rotation_spares_a_solve_for_each_member():
    links = "".join(f"<args>x[{i}] x[{(i + 1) % 31}]</args>" for i in range(31))
    found = xcspsolve.core(
        xcspsolve.loads(xcsp3(array("[31]", "0 1"), f"<group><intension>ne(%0,%1)</intension>{links}</group>"))
    )
    assert len(found.core) == 31 and found.solves < 10


def test_a_limit_gives_the_smallest_set_so_far(write):
    calls, solution_of = count(), _Extraction.solution_of

    def stopping(self, positions):
        if next(calls) == 3:
            self.budget.stop("timeout")
        return solution_of(self, positions)

    with patch.object(_Extraction, "solution_of", stopping):
        printed = run("core", write(CYCLE)).stdout
    assert "may not be minimal (stopped: timeout)" in printed and printed.count("lt(") == 3


def test_files_that_have_no_core(write):
    assert run("core", INSTANCES / "golomb-7.xml").stdout == "golomb-7: SATISFIABLE, so it has no core\n"
    assert run("core", INSTANCES / "weighted-6.wcsp").exit_code == 2
    assert records("core", write("<instance"))[0]["status"] == "ERROR"
