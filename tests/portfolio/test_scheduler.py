"""The scheduler, on subsolvers that only pretend to search."""

from unittest.mock import patch

import pytest

from xcspsolve.portfolio.board import Board
from xcspsolve.portfolio.scheduler import Scheduler
from xcspsolve.portfolio.subsolver import Subsolver
from xcspsolve.runtime.budget import Budget
from xcspsolve.tuning import Scheduling

MIB = 1 << 20


class Fake(Subsolver):
    """Uses up each turn, and then does what `act` says."""

    def __init__(self, board, name, weight=1, act=lambda fake: None, **declared):
        Subsolver.__init__(self, board)
        self.name, self.claim, self.act = name, weight, act
        self.started_at = None
        vars(self).update(declared)

    def weight(self):
        return self.claim

    def start(self):
        self.started_at = self.board.elapsed()

    def turn(self, until):
        self.board.budget.charge(until - self.board.budget.work())
        if self.act(self):
            yield

    def counts(self):
        return {"nodes": self.worked}


def scheduled(first, *others, emphasis=None, until=10**7, **tuning):
    tuning = Scheduling(head_start=1000, shortest_turn=100, round=0.05, **tuning)
    scheduler = Scheduler(first, others, emphasis or {}, tuning, tuning.head_start)
    improvements = len(list(scheduler.improvements(until)))
    return {row["name"]: row for row in scheduler.statistics()} | {"improvements": improvements}


@pytest.fixture
def board():
    return Board(Budget(), 10**6)


def test_work_is_shared_in_proportion_to_weight_times_emphasis(board):
    rows = scheduled(Fake(board, "a"), Fake(board, "b", 3), Fake(board, "c", 3), emphasis={"c": 2})
    assert [rows[name]["work"] / board.elapsed() for name in "abc"] == pytest.approx([0.1, 0.3, 0.6], abs=0.02)
    assert sum(rows[name]["work"] for name in "abc") == board.elapsed()


def test_no_weight_or_no_emphasis_means_no_turn(board):
    rows = scheduled(
        Fake(board, "a"), Fake(board, "b", 0), Fake(board, "c"), Fake(board, "d"), emphasis={"a": 0, "c": 0}
    )
    assert [name for name in "abcd" if rows[name]["turns"]] == ["d"]


def test_the_others_are_not_made_if_the_first_turn_ends_the_run(board):
    others = (pytest.fail("made") for _ in range(1))
    scheduler = Scheduler(Fake(board, "a", act=lambda _: board.close()), others, {}, Scheduling(), 1000)
    assert not list(scheduler.improvements()) and board.finished and board.elapsed() == 1000


@pytest.mark.parametrize(("start_cost", "earliest", "latest"), [(1, 200_000, 220_000), (0, 0, 2000)])
def test_a_subsolver_starts_when_its_share_would_have_covered_its_start(board, start_cost, earliest, latest):
    dear = Fake(board, "dear", start_work=100_000)
    scheduled(Fake(board, "a"), dear, start_cost=start_cost)
    assert earliest <= dear.started_at <= latest


@pytest.mark.parametrize(("reward", "bonus", "ratio"), [(3, 0, 3), (1, 1, 2), (1, 0, 1)])
def test_closing_the_gap_earns_more_work(board, reward, bonus, ratio):
    board.publish([0], 10**6 - 1)
    good = Fake(board, "good", act=lambda _: board.publish([0], board.cost - board.cost // 100))
    rows = scheduled(Fake(board, "idle"), good, reward=reward, bonus=bonus)
    assert rows["good"]["work"] / rows["idle"]["work"] == pytest.approx(ratio, rel=0.1)
    assert rows["good"]["solutions"] == rows["good"]["turns"] == rows["improvements"]


def test_the_run_ends_when_one_subsolvers_bound_meets_anothers_solution(board):
    finder = Fake(board, "finder", act=lambda _: board.publish([0], 5))
    prover = Fake(board, "prover", act=lambda _: board.prove(board.bound + 1))
    rows = scheduled(finder, prover)
    assert board.finished and (rows["finder"]["solutions"], rows["prover"]["bounds"], rows["prover"]["turns"]) == (
        1,
        5,
        5,
    )


def test_a_worse_solution_and_a_weaker_bound_change_nothing(board):
    assert board.publish([1], 7) and not board.publish([2], 7)
    for bound in (3, 2):
        board.prove(bound)
    assert (board.assignment, board.bound, board.finished) == ([1], 3, False)
    board.prove(9)
    assert (board.bound, board.finished) == (7, True)


def test_each_trader_gets_the_nogoods_of_the_others_once(board):
    assert board.trade_nogoods("a", ["of a"]) == [] and board.trade_nogoods("b", ["of b"]) == ["of a"]
    assert board.trade_nogoods("a", []) == ["of b"] and board.trade_nogoods("a", []) == []


@pytest.fixture
def memory():
    """A limit of 1,000,000 MiB, of which the test says how much is in use."""
    used = [0]
    with patch("xcspsolve.portfolio.scheduler.resident_bytes", lambda: used[0] * MIB):
        yield Board(Budget(None, 1_000_000), 10**6), used


def test_a_subsolver_that_would_not_fit_is_left_out(memory):
    board, used = memory
    used[0] = 500_000
    large, small = (
        Fake(board, name, start_bytes=size * MIB) for name, size in [("large", 450_000), ("small", 350_000)]
    )
    rows = scheduled(Fake(board, "a"), large, small)
    assert (rows["large"]["state"], large.started_at, rows["small"]["state"]) == ("left out", None, "started")


def test_near_the_limit_the_subsolver_that_grew_most_is_dropped_and_its_counts_stay(memory):
    board, used = memory

    def grow(_):
        used[0] += 100_000

    with patch("xcspsolve.portfolio.scheduler.release_memory", lambda: used.__setitem__(0, 0)):
        rows = scheduled(Fake(board, "a"), Fake(board, "lean"), Fake(board, "greedy", act=grow))
    assert [rows[name]["state"] for name in ("a", "lean", "greedy")] == ["started", "started", "dropped"]
    assert rows["greedy"]["turns"] == 10 and rows["greedy"]["counts"] == {"nodes": rows["greedy"]["work"]}


@pytest.mark.parametrize("isolated", [True, False])
def test_the_run_survives_a_lack_of_memory_only_in_a_subsolver_with_data_of_its_own(board, isolated):
    def fail(_):
        raise MemoryError

    rows = scheduled(Fake(board, "a"), Fake(board, "b", act=fail, isolated=isolated))
    assert (rows["b"]["state"], board.budget.reason) == (("dropped", None) if isolated else ("started", "memory"))
    assert (board.elapsed() >= 10**7) == isolated


def scheduler_of(*subsolvers):
    return Scheduler(subsolvers[0], subsolvers[1:], {}, Scheduling(shortest_turn=100, round=0.05, head_start=100), 100)


def test_a_job_shares_its_work_as_it_is_allotted_and_not_by_weight(board):
    a, b, c = Fake(board, "a", 9), Fake(board, "b"), Fake(board, "c")
    scheduler = scheduler_of(a, b, c)
    scheduler.allotted = {"b": 0.75, "c": 0.25}
    list(scheduler.improvements(10**7))
    assert a.worked == 100 and b.worked / c.worked == pytest.approx(3, rel=0.2)


def test_the_first_subsolver_has_every_turn_while_the_jobs_share_a_tree(board):
    a, b = Fake(board, "a"), Fake(board, "b", 9)
    board.shared_tree = "tree"
    list(scheduler_of(a, b).improvements(10**6))
    assert a.worked >= 10**6 and not b.worked


def test_statistics_include_the_turn_that_is_under_way(board):
    seen = []
    scheduler = scheduler_of(Fake(board, "a", act=lambda fake: seen.append(scheduler.statistics()[0]["work"])))
    list(scheduler.improvements(0))
    assert seen == [100] == [scheduler.statistics()[0]["work"]]


def test_what_another_job_closes_of_the_gap_is_no_merit_of_the_turn(board):
    def hear(fake):
        board.prove(board.bound + 10)
        board.closed_by_others += 10

    board.publish([0], 10**5)
    scheduler = scheduler_of(Fake(board, "a", act=hear))
    list(scheduler.improvements(1000))
    assert board.bound and [claim.rate for claim in scheduler.claims()] == [0]
