"""The simplex beside HiGHS, on random programs whose bounds and rows keep changing."""

from array import array
from random import Random
from unittest.mock import patch

import highspy
import pytest
from hypothesis import given
from oracle import seeds

from xcspsolve.relaxation.simplex import INFEASIBLE, OPTIMAL, UNFINISHED, Simplex
from xcspsolve.runtime.budget import Budget

NO_CUTOFF = float("inf")


def reference(lows, highs, costs, rows):
    """The optimum, or None."""
    program = highspy.Highs()
    program.setOptionValue("output_flag", False)
    # HiGHS has one pool of threads for a process, and refuses a later program that asks for another size.
    program.setOptionValue("threads", 1)
    for j, (low, high, cost) in enumerate(zip(lows, highs, costs)):
        program.addVar(low, high)
        program.changeColCost(j, cost)
    for low, terms, high in rows:
        program.addRow(low, high, len(terms), array("i", terms), array("d", terms.values()))
    program.run()
    return program.getObjectiveValue() if program.getModelStatus() == highspy.HighsModelStatus.kOptimal else None


def bound_from(multipliers, lows, highs, costs, rows):
    """What the rows, taken so many times each, show of the least cost."""
    reduced, bound = list(costs), 0
    for multiplier, (low, terms, high) in zip(multipliers, rows, strict=True):
        bound += multiplier * (low if multiplier > 0 else high)
        for j, a in terms.items():
            reduced[j] -= multiplier * a
    return bound + sum(min(d * low, d * high) for d, low, high in zip(reduced, lows, highs))


def random_row(draw, point, size):
    """The point satisfies it."""
    scope = draw.sample(range(len(point)), draw.randint(1, min(len(point), draw.choice([3, 5, 20]))))
    terms = {j: draw.choice([-1, 1]) * draw.randint(1, size) for j in scope}
    total = sum(a * point[j] for j, a in terms.items())
    return total - draw.choice([0, 1, 1000 * size]), terms, total + draw.choice([0, 0, 2, 1000 * size])


def finished(simplex):
    while (outcome := simplex.solve(NO_CUTOFF)) == UNFINISHED:
        pass
    return outcome


def check(simplex, lows, highs, costs, rows):
    expected = reference(lows, highs, costs, rows)
    assert finished(simplex) == (INFEASIBLE if expected is None else OPTIMAL)
    if expected is None:
        assert bound_from(simplex.ray(), lows, highs, [0] * len(costs), rows) > 0
        return
    values, prices = simplex.solution()
    close = pytest.approx(expected, rel=1e-5, abs=1e-2)
    assert sum(cost * value for cost, value in zip(costs, values)) == close
    assert bound_from([price * simplex.unit for price in prices], lows, highs, costs, rows) == close
    assert all(low - 1e-4 <= value <= high + 1e-4 for low, value, high in zip(lows, values, highs))
    for low, terms, high in rows:
        assert low - 1e-3 <= sum(a * values[j] for j, a in terms.items()) <= high + 1e-3
    for k, basic in enumerate(simplex.basic_columns()):
        if basic >= 0:
            entry = sum(m * rows[place][1].get(basic, 0) for place, m in simplex.multipliers(k).items())
            assert entry == pytest.approx(1, abs=1e-5)


@given(seeds)
def test_each_optimum_and_each_proof_of_infeasibility_is_right(seed):
    draw = Random(seed)
    n, size, dearest = draw.choice([1, 4, 12, 40, 150]), draw.choice([1, 1, 9, 100]), draw.choice([0, 1, 50, 10**8])
    widest = [(-draw.choice([0, 0, 3]), draw.choice([1, 1, 7, 500])) for _ in range(n)]
    lows, highs = map(list, zip(*widest))
    costs = [draw.randint(-dearest, dearest) for _ in range(n)]
    point, rows = [draw.randint(low, high) for low, high in widest], []
    simplex = Simplex(lows, highs, costs, Budget())
    for turn in range(12):
        if turn % 4 == 0:
            new = [random_row(draw, point, size) for _ in range(draw.randint(0, n))]
            simplex.add_rows(new)
            rows += new
        if rows and draw.random() < 0.3:
            gone = sorted(draw.sample(range(len(rows)), draw.randint(1, 1 + len(rows) // 3)))
            simplex.delete_rows(gone)
            rows = [row for place, row in enumerate(rows) if place not in gone]
        changed = [j for j in range(n) if (lows[j], highs[j]) != widest[j] or draw.random() < 2 / n]
        for j in changed:
            narrow = sorted([draw.randint(*widest[j]), draw.randint(*widest[j])])
            lows[j], highs[j] = draw.choice([widest[j], widest[j], (point[j], point[j]), narrow])
        simplex.set_bounds(changed, [lows[j] for j in changed], [highs[j] for j in changed])
        check(simplex, lows, highs, costs, rows)


def covering(budget):
    draw, n = Random(0), 400
    simplex = Simplex([0] * n, [9] * n, [draw.randint(1, 99) for _ in range(n)], budget)
    simplex.add_rows([(50, {j: draw.randint(1, 9) for j in draw.sample(range(n), 5)}, 999) for _ in range(n)])
    return simplex


def test_short_calls_take_no_more_iterations_than_a_long_one():
    whole, pieces = covering(Budget()), covering(Budget())
    assert finished(whole) == OPTIMAL
    with patch("xcspsolve.relaxation.simplex.CALL_WORK", 0):
        assert pieces.solve(NO_CUTOFF) == UNFINISHED
        assert finished(pieces) == OPTIMAL
    assert pieces.iterations <= 1.1 * whole.iterations


def test_a_call_ends_once_the_cost_has_passed_the_cutoff():
    whole, cut = covering(Budget()), covering(Budget())
    finished(whole)
    assert cut.solve(1000) == UNFINISHED
    assert 0 < cut.iterations < whole.iterations / 2


def test_a_call_ends_when_the_run_must_stop():
    simplex = covering(budget := Budget())
    budget.stop("timeout")
    assert simplex.solve(NO_CUTOFF) != OPTIMAL
    assert simplex.iterations <= 1


def test_a_knapsack_takes_one_iteration_since_its_items_flip():
    weights = range(1, 1001)
    simplex = Simplex([0] * 1000, [1] * 1000, [-100 - weight for weight in weights], Budget())
    simplex.add_rows([(0, dict(enumerate(weights)), 100_000)])
    assert (simplex.solve(NO_CUTOFF), simplex.iterations) == (OPTIMAL, 1)
