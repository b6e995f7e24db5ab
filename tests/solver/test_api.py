from unittest.mock import patch

import networks
import pytest
from documents import INSTANCES, array, xcsp3

import xcspsolve
from xcspsolve.errors import InternalError


def test_solve_and_check():
    path = INSTANCES / "send-more-money.xml"
    result = xcspsolve.solve(path, ac="AC3rm", search="MACc")
    assert result.values == dict(zip("sendmory", [9, 5, 6, 7, 1, 0, 8, 2]))
    assert xcspsolve.check(path, result.values)
    assert xcspsolve.check(path, {**result.values, "y": None}).violations == ("y has no value",)


def test_solutions_are_lazy(write):
    solutions = xcspsolve.solutions(write(xcsp3(array("[50]", "0..9"))))
    assert next(solutions) != next(solutions)


def test_a_list_cut_short_says_so():
    with pytest.raises(xcspsolve.Stopped, match="timeout"):
        list(xcspsolve.solutions(networks.queens(30), timeout=0.2))


def test_runs_repeat_exactly():
    first, second = (xcspsolve.solve(networks.queens(20), seed=3) for _ in range(2))
    assert (first.nodes, first.ccks, first.values) == (second.nodes, second.ccks, second.values)


@pytest.mark.parametrize("options", [{"colour": "red"}, {"ac": "ac3,ac3rm"}, {"seed": -1}])
def test_bad_options(options):
    with pytest.raises(xcspsolve.UsageError):
        xcspsolve.solve(networks.queens(4), **options)


def test_a_wrong_solution_is_never_reported():
    with patch("xcspsolve.translate.build.Lowering._post"), pytest.raises(InternalError, match="violates"):
        xcspsolve.solve(networks.queens(4))
