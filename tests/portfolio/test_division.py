from random import Random

import pytest
from hypothesis import given
from oracle import seeds

from xcspsolve.portfolio.division import Division
from xcspsolve.portfolio.shares import Claim
from xcspsolve.tuning import Scheduling


def divided(*claims_by_job, running=None):
    division = Division(len(claims_by_job), Scheduling())
    for job, claims in enumerate(claims_by_job):
        division.hear(job, claims)
    return list(division.shares(running or range(len(claims_by_job))).values())


def claims(weights, worked=(), divisible=""):
    return [Claim(name, weight, 0, dict(worked).get(name, 0), name in divisible) for name, weight in weights.items()]


def test_two_equal_searches_each_keep_the_job_where_they_have_worked():
    weights = {"a": 1, "b": 1}
    assert divided(claims(weights, {"a": 1, "b": 9}), claims(weights, {"a": 5})) == [{"b": 1}, {"a": 1}]


def test_a_search_reaches_into_another_job_only_with_what_does_not_fit():
    weights = {"a": 3, "b": 1}
    assert divided(claims(weights), claims(weights, {"a": 1})) == [{"a": 0.5, "b": 0.5}, {"a": 1}]


def test_a_divisible_subsolver_fills_the_gaps_however_large_it_is():
    weights = {"a": 1, "b": 1, "c": 2}
    first, second = claims(weights, {"a": 1, "c": 9}, "c"), claims(weights, {"b": 1}, "c")
    assert divided(first, second) == [{"a": 0.5, "c": 0.5}, {"b": 0.5, "c": 0.5}]


def test_the_job_that_has_run_a_subsolver_most_says_what_it_is_worth():
    assert divided(claims({"a": 1, "b": 0}, {"b": 9}), claims({"a": 1, "b": 5}, {"b": 1})) == [{"a": 1}, {"a": 1}]


def test_the_last_job_takes_over_from_one_that_has_ended():
    weights = {"a": 1, "b": 1}
    assert divided(claims(weights, {"a": 1}), claims(weights, {"b": 1}), running=[0]) == [{"a": 0.5, "b": 0.5}]


@given(seeds)
def test_every_job_is_full_and_every_subsolver_has_its_share_of_the_whole(seed):
    draw = Random(seed)
    weights, jobs = {name: draw.uniform(0.01, 3) for name in "abcde"[: draw.randint(1, 5)]}, draw.randint(1, 5)
    shares = divided(*[claims(weights, {name: draw.randrange(3) for name in weights}, "de") for _ in range(jobs)])
    assert [sum(each.values()) for each in shares] == pytest.approx([1] * jobs)
    for name, weight in weights.items():
        assert sum(each.get(name, 0) for each in shares) == pytest.approx(jobs * weight / sum(weights.values()))
