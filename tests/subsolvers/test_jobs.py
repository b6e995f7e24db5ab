"""What the jobs of one run share: the subsolvers, their roots, and a long run of the plain search."""

from contextlib import contextmanager
from itertools import repeat
from random import Random
from unittest.mock import Mock, patch

import networks
import pytest
from documents import INSTANCES
from hypothesis import given, settings
from oracle import SCALES, brute_force, only, restless, seeds, treated_as

import xcspsolve
from xcspsolve.experiments.families import FAMILIES
from xcspsolve.portfolio.board import Board
from xcspsolve.portfolio.division import Division
from xcspsolve.portfolio.pool import Pool, Report
from xcspsolve.runtime.budget import Budget
from xcspsolve.solver.constraints import Constraints
from xcspsolve.solver.options import one_run
from xcspsolve.solver.solving import searches_of
from xcspsolve.subsolvers.assembly import Assembly
from xcspsolve.subsolvers.roots import RootTrade
from xcspsolve.subsolvers.runs import Runs
from xcspsolve.subsolvers.stealing import Stealing
from xcspsolve.tuning import PlainSearch, Scheduling, Tuning

# The plain search alone, whose every run goes on, and is shared as soon as it has.
STEALING = only("plain") | {
    "plain.progress": 0,
    "plain.shared_work": 0,
    "plain.stride_work": 0,
    "restarts.geometric_base": 2,
    "restarts.luby_unit": 2,
    "scheduler.exchange_seconds": 0,
}


def searches_on(instance, solutions="all"):
    """None if the root fails."""
    network = Constraints(instance, one_run("solve", {"solutions": solutions}).suited(False), Budget())
    network.build()
    return searches_of(network) if network.scheme.preprocess() else None


@contextmanager
def pool_watched():
    """Lists the parts that are handed out, each by its tree and cube."""
    heard, answer = [], Pool.answer

    def watched(pool, job, report, running):
        reply = answer(pool, job, report, running)
        if reply.part:
            heard.append((reply.tree, reply.part.cube))
        return reply

    with patch.object(Pool, "answer", watched):
        yield heard


def subsolvers_of_job(job):
    scheduler = Assembly(searches_on(xcspsolve.load(INSTANCES / "golomb-7.xml"), None)).scheduler(job)
    # The others are made after the first turn.
    for _ in range(2):
        list(scheduler.improvements(until=0))
    return {account.subsolver.name for account in scheduler.accounts if account.emphasis}


def test_each_job_can_be_allotted_any_subsolver_of_a_single_job():
    with restless():
        first, second, alone = map(subsolvers_of_job, [0, 1, None])
    assert first == second == alone
    assert alone == {"plain", "learning", "probing", "relaxation", "cores", "local", "neighbourhoods"}


def test_two_jobs_run_only_the_subsolvers_that_the_parent_allots_them():
    allotment = {0: {"learning": 1.0}, 1: {"cores": 1.0}}
    with restless(), patch.object(Division, "shares", return_value=allotment):
        result = xcspsolve.solve(INSTANCES / "golomb-7.xml", jobs=2, stats=True)
    # The plain search has the first turn in every job.
    ran = {(row["job"], row["name"]) for row in result.stats["subsolvers"] if row["turns"] and row["name"] != "plain"}
    assert result.complete and ran and ran <= {(1, "learning"), (2, "cores")}


@given(seeds)
def test_the_parts_that_a_search_gives_away_have_each_of_the_other_solutions_once(seed):
    draw, instance = Random(seed), networks.mixed(seed)
    with treated_as(scale := draw.choice(list(SCALES))):
        both = [searches_on(instance) for _ in range(2)]
    solutions, parts = [], [((), ())] if both[0] else []
    both = [each.plain(None) for each in both if each]
    while parts:
        (cube, facts), search = parts.pop(), draw.choice(both)
        search.take_part(cube, facts, "guided", 1 << 60)
        while search.advance(1):
            solutions.append(tuple(search.values()))
            if draw.random() < 0.5 and (half := search.give_away()):
                parts.append(half[:2])
        assert search.exhausted != search.is_part_closed
        assert search.is_part_closed or not (cube or parts)
    assert set(solutions) == set(map(tuple, brute_force(instance)))
    # A refuted value cannot be taken out of the middle of an interval, so its branch may be searched again.
    assert len(solutions) == len(set(solutions)) or scale == "intervals"


@pytest.mark.parametrize(
    "options", [{}, {"lp": "on"}, {"search": "fc", "var": "auto", "restarts": "auto", "learn": "auto"}]
)
@settings(max_examples=10)
@given(seeds)
def test_jobs_that_steal_keep_the_answer(options, seed):
    draw = Random(seed)
    instance = FAMILIES["random"].generate([2, 24, 7, 110, draw.choice([0.26, 0.3, 0.34])], seed)
    tune = STEALING | {"plain.progress": draw.choice([0, 0.005, 0.05])}
    for each in (instance, networks.with_objective(instance, draw)):
        expected = xcspsolve.solve(each, var="dom/wdeg")
        result = xcspsolve.solve(each, jobs=draw.randint(2, 4), tune=tune, **options)
        assert (result.status, result.objective) == (expected.status, expected.objective)


def test_a_long_refutation_goes_through_the_pool():
    instance = FAMILIES["random"].generate([2, 20, 14, 190, 0.26], 1)
    with pool_watched() as parts:
        assert xcspsolve.solve(instance, jobs=2, tune=STEALING).status == "UNSATISFIABLE"
    assert len(set(parts)) == len(parts) > 1


def test_a_job_with_nothing_to_give_still_hears_that_the_tree_is_given_up():
    board, pool = Board(Budget()), Pool()
    search = Mock(runs=Runs(repeat(1), True, False, 0), incumbent=None)
    search.give_away.side_effect = [(((0, 1, 0),), (), 0.5), None]

    def trade_parts(report):
        reply = pool.answer(0, report, [0, 1, 2])
        board.shared_tree = reply.tree
        return reply

    board.trade_parts = trade_parts
    tuning = Tuning(plain=PlainSearch(shared_work=0), scheduler=Scheduling(exchange_seconds=0))
    job = Stealing(board, 1, search, 0, tuning)
    assert not job.restarts(0.1, False, False) and not job.restarts(0.2, False, False) and pool.tree
    pool.answer(1, Report(pool.tree, gives_up=True), [0, 1, 2])
    assert job.restarts(0.3, False, False)


@given(seeds)
def test_a_root_loses_what_another_jobs_root_has_lost(seed):
    draw, instance = Random(seed), networks.mixed(seed)
    if not all(both := [searches_on(instance) for _ in range(2)]):
        return
    stores = [each.scheme.network.store for each in both]
    boards = [Board(store.budget) for store in stores]
    trades = [RootTrade(board, store) for board, store in zip(boards, stores)]
    for x in range(stores[0].n):
        for value in list(stores[0].domain(x))[:50]:
            if stores[0].size(x) > 1 and draw.random() < 0.3:
                stores[0].state(x, 1, value)
    trades[0].synchronise()
    boards[1].trade_nogoods("other", boards[0].trade_nogoods("other", ()))
    trades[1].synchronise()
    for x in range(stores[0].n):
        assert stores[1].bounds(x) == stores[0].bounds(x)
        assert stores[1].domain(x) == stores[0].domain(x) or stores[0].bounds(x)[1] - stores[0].bounds(x)[0] >= 64
    assert not boards[1].finished and not boards[1].trade_nogoods("other", ())


def test_roots_that_leave_a_variable_no_value_close_the_board():
    store = searches_on(FAMILIES["queens"].generate([6])).scheme.network.store
    board = Board(store.budget)
    trade = RootTrade(board, store)
    board.trade_nogoods("other", [((0, 0, value),) for value in store.domain(0)])
    trade.synchronise()
    assert board.finished
