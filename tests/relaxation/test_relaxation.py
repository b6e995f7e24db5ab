"""The relaxation loses no solution whatever the simplex says, and does the work that it claims."""

from array import array as typed_array
from itertools import product
from random import Random
from unittest.mock import patch

import networks
import pytest
from documents import INSTANCES, array, records, run, xcsp3
from hypothesis import given, settings
from oracle import SCALES, Probe, brute_force, check_optimisation, found, optimum, restless, seeds, treated_as

import xcspsolve
from xcspsolve.learning.audit import Audit, extended
from xcspsolve.model.constraints import Condition, Sum
from xcspsolve.relaxation.forms import extent
from xcspsolve.relaxation.presolve import _tightened
from xcspsolve.relaxation.program import VALUE, Column
from xcspsolve.relaxation.rounding import Rounding
from xcspsolve.relaxation.simplex import INFEASIBLE, OPTIMAL, Simplex
from xcspsolve.subsolvers.assembly import whole_search
from xcspsolve.subsolvers.searches import Searches, Settings


@pytest.mark.parametrize("kind", networks.KINDS)
@settings(max_examples=settings().max_examples // 3)
@given(seeds)
def test_the_rows_of_each_kind_keep_its_solutions(kind, seed):
    draw = networks.Draw(seed)
    instance = draw.alone(getattr(draw, kind)())
    with treated_as(draw.choice(list(SCALES))):
        assert found(instance, lp="on") == brute_force(instance)


@pytest.mark.parametrize("learn", ["on", "off"])
@given(seeds)
def test_optima_and_bounds_are_those_of_brute_force(learn, seed):
    for instance in (networks.integer_program(seed), networks.mixed(seed, optimise=True)):
        with treated_as(Random(seed).choice(list(SCALES))), restless():
            check_optimisation(instance, optimum(instance), lp="on", learn=learn)


@given(seeds)
def test_no_float_decides_anything(seed):
    draw, instance = Random(seed), networks.integer_program(seed)

    def noise(count):
        odd = [float("nan"), float("inf"), 1e300, -1e-300] * (draw.random() < 0.1)
        return typed_array("d", [draw.choice([0, draw.uniform(-3, 3), *odd]) for _ in range(count)])

    class Dishonest(Simplex):
        def solution(self):
            primal, prices = Simplex.solution(self)
            return primal, typed_array("d", [price + error for price, error in zip(prices, noise(len(prices)))])

        def solve(self, cutoff):
            outcome = Simplex.solve(self, cutoff)
            return INFEASIBLE if outcome == OPTIMAL and draw.random() < 0.3 else outcome

        def ray(self):
            return noise(self.rows)

    with patch("xcspsolve.relaxation.relaxation.Simplex", Dishonest):
        check_optimisation(instance, optimum(instance), lp="on", learn=draw.choice(["on", "off"]))


@pytest.mark.parametrize("seed", range(5))
def test_explanations_are_its_own_and_exclude_no_solution(seed):
    instance = networks.assignment(seed, 6)
    goal, most = instance.objective, xcspsolve.solve(instance).objective + 25
    budget = Sum(goal.terms, goal.coefficients, Condition("le", most))
    instance = instance._replace(constraints=(*instance.constraints, budget), objective=None)
    probe, solutions = Probe(instance), found(instance, var="dom")
    assert probe.scheme.preprocess()
    audit = Audit([extended(probe.scheme, values) for values in solutions], every_inference=True)
    search = whole_search(Searches(probe.scheme, Settings(learn="on", lp="on"), probe.translation.flat, audit=audit))
    search.advance(len(solutions) + 1)
    probe.store.budget.reraise()
    assert (
        search.solutions == len(solutions) and audit.asked["Relaxation", True] > audit.asked["Relaxation", False] == 0
    )


@pytest.mark.parametrize(("scale", "offset"), [(1, 0), (10**8, 0), (1, 1 << 45), (10**4, 1 << 40), (1 << 55, 0)])
@given(seeds)
def test_a_cut_keeps_every_integer_point(scale, offset, seed):
    draw = Random(seed)
    bounds = [(offset + low, offset + low + draw.randint(0, 3)) for low in draw.choices(range(-2, 2), k=4)]
    rows = []
    for _ in range(3):
        terms = {j: draw.randint(-9 * scale, 9 * scale) for j in range(4)}
        middle = offset * sum(terms.values())
        rows.append((middle - draw.randint(0, 30 * scale), terms, middle + draw.randint(0, 30 * scale)))

    def meets(point, row):
        return row[0] <= sum(a * point[j] for j, a in row[1].items()) <= row[2]

    points = [p for p in product(*(range(low, high + 1) for low, high in bounds)) if all(meets(p, r) for r in rows)]
    for _ in range(20):
        separator, divisor = Rounding(rows, bounds, [draw.uniform(*pair) for pair in bounds]), draw.choice([7, 10**9])
        cut = separator.rounded({i: draw.randint(-divisor, divisor) for i in range(3)}, divisor)
        assert cut is None or all(meets(point, cut) for point in points)


def test_the_relaxation_closes_an_assignment_that_propagation_must_search():
    relaxed, plain = (xcspsolve.solve(networks.assignment(0, 8), lp=lp, learn="off") for lp in ("on", "off"))
    assert relaxed.objective == plain.objective and relaxed.failures < 10 and plain.failures > 1000


def test_cuts_close_the_gap_of_an_odd_cycle(write):
    pairs = "".join(f"<sum><list>x[{i}] x[{(i + 1) % 9}]</list><condition>(ge,1)</condition></sum>" for i in range(9))
    weights = " ".join(str(100 + i) for i in range(9))
    path = write(
        xcsp3(array("[9]", "0 1"), pairs, f'<minimize type="sum"><list>x[]</list><coeffs>{weights}</coeffs></minimize>')
    )

    def root_bound():
        lines = run("solve", path, "--lp", "on", "--format", "competition").stdout.partition("\no ")[0].splitlines()
        return [int(line.split()[2]) for line in lines if line.startswith("c bound ")][-1]

    assert root_bound() == 100 + 101 + 103 + 105 + 107
    with patch("xcspsolve.relaxation.posting.ROUNDS", 0):
        assert root_bound() == sum(range(100, 109)) // 2


@pytest.mark.parametrize(
    ("options", "applied"),
    [("", ["auto"]), ("--lp auto,on,off", ["auto", "on", "off"]), ("--var dom --lp auto,on", ["off", "on"])],
)
def test_the_option_is_recorded_as_it_applied(options, applied):
    assert [row["lp"] for row in records("solve", INSTANCES / "queens-8.xml", *options.split())] == applied


def test_a_named_algorithm_is_not_relaxed():
    with restless(), patch("xcspsolve.relaxation.relaxation.Simplex", side_effect=AssertionError):
        assert xcspsolve.solve(networks.assignment(0, 5), var="dom/wdeg").status == "OPTIMUM FOUND"


@given(seeds)
def test_tightening_keeps_the_integer_points_of_a_row(seed):
    draw = Random(seed)
    lows = [draw.randint(-1, 1) for _ in range(4)]
    columns = [Column(j, VALUE, 0, low, low + draw.choice([1, 1, 2, 3])) for j, low in enumerate(lows)]
    terms = {j: draw.choice([-1, 1]) * draw.choice([1, 1, 2, 40 * (j == 0) + 1]) for j in range(4)}
    least, most = extent(terms, columns)
    limit = draw.choice([draw.randint(least + 1, most - 1), least + abs(terms[0]), most - abs(terms[0])])
    row = draw.choice([(least, terms, limit), (limit, terms, most)])

    def points(rows):
        every = product(*[range(column.low, column.high + 1) for column in columns])
        return [t for t in every if all(low <= sum(a * t[j] for j, a in f.items()) <= high for low, f, high in rows)]

    assert points(_tightened(row, columns)) == points([row])


def test_a_big_m_is_cut_down_and_implies_a_bound_on_each_column():
    columns = [Column(0, VALUE, 0, 0, 5), Column(1, VALUE, 0, 0, 7), Column(2, VALUE, 0, 0, 1)]
    rows = _tightened((-1000, {0: 1, 1: 1, 2: -1000}, 0), columns)
    assert [row[1:] for row in rows] == [({0: 1, 1: 1, 2: -12}, 0), ({0: 1, 2: -5}, 0), ({1: 1, 2: -7}, 0)]


@pytest.mark.parametrize("options", [{"search": "fc"}, {"search": "mac"}, {"learn": "on"}, {"search": "fc", "jobs": 2}])
@pytest.mark.parametrize("solutions", [1, "all"])
def test_a_root_that_fails_under_the_relaxation_stays_failed(options, solutions):
    """Propagation alone leaves this root open. The last variable is in no constraint."""
    xs = networks.variables(*[(0, 1)] * 5, (-1, 0, 1), (-1, 1, 3))
    sums = [
        ((1, 2, 3, 5), (-1, 1, 1, -2), Condition("eq", 1)),
        ((0, 1, 3, 4, 5), (1, 1, 1, 2, -2), Condition("eq", 0)),
        ((4, 3, 1, 2), (1, -1, -1, 1), Condition("in", networks.Domain.of([-2, 0, 2]))),
        ((1, 0, 4, 2), (-1, 3, 1, -1), Condition("in", networks.Domain.of([-1, 1, 3]))),
    ]
    instance = xcspsolve.Instance(xs, tuple(Sum(tuple(xs[i] for i in scope), *rest) for scope, *rest in sums))
    result = xcspsolve.solve(instance, ac="ac3rm", lp="on", solutions=solutions, **options)
    assert (result.status, brute_force(instance)) == ("UNSATISFIABLE", [])


@pytest.mark.parametrize("options", [{"search": "fc"}, {"search": "fc", "learn": "on"}, {"search": "fc", "jobs": 2}])
@pytest.mark.parametrize("solutions", [1, "all"])
def test_a_root_that_the_relaxation_fixes_and_refutes_is_no_solution(options, solutions):
    xs = networks.variables(*[(0, 1)] * 4, (-1, 0, 1), (0, 2))
    sums = [
        ((0, 1, 3), (3, 1, 3), Condition("eq", xs[5])),
        ((3, 0, 1, 4), (1, 1, 2, -2), Condition("eq", 0)),
        ((0, 3, 1, 2), (1, 1, 1, 2), Condition("in", networks.Domain.of(range(-3, 8, 2)))),
        ((3, 1, 0, 2), (1, -1, 3, 2), Condition("in", networks.Domain.of(range(-4, 7, 2)))),
    ]
    instance = xcspsolve.Instance(xs, tuple(Sum(tuple(xs[i] for i in scope), *rest) for scope, *rest in sums))
    result = xcspsolve.solve(instance, ac="ac3", table="generic", lp="on", solutions=solutions, **options)
    assert (result.status, brute_force(instance)) == ("UNSATISFIABLE", [])
