"""Domains too wide to step through, and numbers too large for 64 bits. Work is bounded by counts, not by time."""

from itertools import product
from random import Random
from unittest.mock import patch

import networks
import pytest
from documents import array, xcsp3
from hypothesis import given, settings
from oracle import Probe, brute_force, found, optimum, seeds, treated_as

import xcspsolve
from xcspsolve.engine.queues.linear_cases import Refuter
from xcspsolve.model.constraints import Condition, Intension, Sum
from xcspsolve.model.expression import Call
from xcspsolve.model.expression_value import function_of
from xcspsolve.model.instance import Instance
from xcspsolve.runtime.budget import Budget
from xcspsolve.translate.build import Translation
from xcspsolve.translate.builder import Encoding
from xcspsolve.translate.intension import abstract
from xcspsolve.translate.intervals import interval_of
from xcspsolve.translate.normal import normalise

WIDE = array("[4]", "0..1000000000")


def rules(*texts):
    return "".join(text if text[0] == "<" else f"<intension>{text}</intension>" for text in texts)


CREEPING = {
    "lex": ["<lex><list>x[0..1]</list><list>x[2..3]</list><operator>le</operator></lex>", "gt(x[0],x[2])"],
    "max": ["eq(x[2],max(x[0],x[1]))", "gt(x[2],x[0])", "gt(x[2],x[1])"],
    "min": ["eq(x[3],min(x[0],x[1],x[2]))", *(f"lt(x[3],x[{i}])" for i in range(3))],
    "remainders": ["eq(mod(x[0],6),1)", "eq(mod(x[0],9),3)"],
    "parity": ["eq(add(mul(2,x[0]),1),x[2])", "eq(mul(4,x[1]),x[2])"],
    "scaled": ["lt(mul(2,x[0]),mul(3,x[1]))", "lt(mul(3,x[1]),x[2])", "le(x[2],mul(2,x[0]))"],
    "absolute": ["eq(x[1],abs(sub(x[0],5)))", "gt(x[1],x[0])", "ge(x[0],5)"],
    "element": [
        "<element><list>x[0] x[1]</list><index>x[3]</index><value>x[2]</value></element>",
        *("gt(x[2],x[0])", "gt(x[2],x[1])"),
    ],
    "product": ["eq(x[2],mul(x[0],x[1]))", "eq(x[1],1)", "gt(x[2],x[0])"],
}


@pytest.mark.parametrize("kind", CREEPING)
def test_bounds_that_creep_are_refuted_at_once(write, kind):
    probe = Probe(xcspsolve.load(write(xcsp3(WIDE, rules(*CREEPING[kind])))))
    assert not probe.scheme.preprocess() and probe.scheme.length < 200_000


def test_bounds_that_creep_towards_a_solution_jump_there(write):
    path = write(xcsp3(WIDE, rules("le(mul(1000000,x[0]),mul(999999,x[1]))", "le(x[1],add(x[0],1))", "eq(x[2],x[3])")))
    probe = Probe(xcspsolve.load(path))
    assert probe.scheme.preprocess() and probe.scheme.length < 200_000
    assert probe.store.bounds(1) == (0, 1000000)


def test_an_objective_that_meets_a_sum(write):
    text = xcsp3(WIDE, rules("le(add(x[0],x[1],x[2]),1000000000)"), '<maximize type="sum">x[0..2]</maximize>')
    result = xcspsolve.solve(write(text), timeout=20)
    assert (result.status, result.objective) == ("OPTIMUM FOUND", 10**9)


def some_case_holds(cases, t):
    def holds(low, terms, high):
        total = sum(a * t[x] for x, a in terms.items())
        return (low is None or low <= total) and (high is None or total <= high)

    return any(all(holds(*row) for row in case) for case in cases)


@given(seeds)
def test_only_a_system_without_solution_is_refuted(seed):
    draw = Random(seed)

    def row():
        low = draw.randint(-6, 6)
        terms = {x: draw.randint(-4, 4) for x in draw.sample(range(3), draw.randint(1, 3))}
        return draw.choice([(low, terms, low), (low, terms, low + 2), (None, terms, low), (low, terms, None)])

    system = [[[row()] for _ in range(draw.randint(1, 2))] for _ in range(3)] + [[[(-4, {x: 1}, 4) for x in range(3)]]]
    points = product(range(-4, 5), repeat=3)
    if any(all(some_case_holds(cases, t) for cases in system) for t in points):
        assert not Refuter(10**6).refutes(system)


@given(seeds)
def test_the_linear_cases_of_every_propagator_keep_its_solutions(seed):
    instance = networks.mixed(seed)
    with treated_as("intervals"):
        probe = Probe(instance)
    if not probe.scheme.preprocess():
        return
    relaxations = [p.linear_cases() for p in probe.network.propagators]
    for solution in brute_force(instance)[:20]:
        probe.store.push_level()
        for x, value in enumerate(solution):
            probe.store.state(x, 0, value)
        assert probe.scheme.propagate()
        assert all(some_case_holds(cases, probe.store.assignment(probe.store.n)) for cases in relaxations)
        probe.store.pop_level()


@settings(max_examples=60)
@given(seeds)
def test_skipping_ahead_at_every_step_loses_no_solution(seed):
    instance = networks.mixed(seed)
    with (
        treated_as("intervals"),
        patch.multiple("xcspsolve.engine.queues.cycles", CREPT=0, FIRST_LENGTH=(2, 0)),
        patch("xcspsolve.engine.queues.creeping.WORTHWHILE", 1),
    ):
        assert found(instance) == brute_force(instance)


LARGE = [
    ("3000000000..3000000002", ["eq(x[1],add(mul(sub(x[0],3000000000),3000000000),3000000000))", "eq(x[2],x[0])"], 1),
    ("0..1000000000", ["eq(mul(x[0],x[1],x[2]),1001)", *(f"le(x[{i}],20)" for i in range(3))], 6),
    ("0..1000000000", ["eq(mul(x[0],x[1],x[2]),30)"], 27),
    ("0..20", ["eq(pow(x[0],x[1]),64)", "eq(x[2],0)"], 3),
    ("0..20", ["gt(pow(x[0],x[1]),mul(2,pow(19,x[2])))", "eq(x[2],20)"], 1),
    ("1 3000000000", ["gt(mul(x[0],x[1],x[2]),5)"], 7),
    ("1 3000000000", ["eq(mod(mul(x[0],x[1],x[2]),7),1)"], 2),
    ("0..1000000000", ["<allDifferent>mul(x[0],x[1],x[2]) 0</allDifferent>", "le(add(x[0],x[1],x[2]),4)"], 4),
    ("0..1000000000", ["<allDifferent>mul(x[0],x[1],x[2]) 0</allDifferent>", "lt(x[0],0)"], 0),
    ("0..10000000000", ["eq(div(x[0],x[1]),7)", "eq(x[0],x[2])", "eq(add(x[0],x[1]),80)"], 2),
    ("0 1", ["<sum><list>x[]</list><coeffs>4000000000000000000x3</coeffs><condition>(ne,0)</condition></sum>"], 7),
]


@pytest.mark.parametrize("options", [{}, {"ac": "ac3rm", "search": "macc"}], ids=str)
@pytest.mark.parametrize(("domain", "texts", "count"), LARGE)
def test_what_could_overflow_is_solved_exactly(write, domain, texts, count, options):
    assert len(found(write(xcsp3(array("[3]", domain), rules(*texts))), **options)) == count


def test_a_short_equation_whose_total_passes_64_bits():
    xs = networks.variables(range(4), range(4))
    total = Sum(xs, (2**62 - 1, 2**62 - 3), Condition("eq", 5 * 2**62 - 9))
    assert found(Instance(xs, (total,))) == [(3, 2)]


def test_an_objective_that_the_constraints_keep_small(write):
    objective = '<maximize type="product">x[0..2]</maximize>'
    assert xcspsolve.solve(write(xcsp3(WIDE, rules("le(add(x[0],x[1],x[2]),9)"), objective))).objective == 27
    with pytest.raises(xcspsolve.LimitError, match=r"2\^62"):
        xcspsolve.solve(write(xcsp3(WIDE, "", objective)))


def test_what_no_arithmetic_can_decide_is_refused(write):
    path = write(xcsp3(array("[2]", "2000 2001"), rules("eq(pow(2,x[0]),pow(3,x[1]))")))
    with pytest.raises(xcspsolve.LimitError, match=r"2\^1000"):
        xcspsolve.solve(path)


@given(seeds)
def test_intervals_hold_every_value_and_are_exact_on_a_point(seed):
    draw = networks.Draw(seed, (3, 3))
    source = draw.expression(3)
    term, defined = normalise(source)
    low, high = interval_of(term, {x: (x.domain.min, x.domain.max) for x in draw.xs})
    for values in product(*(x.domain for x in draw.xs)):
        point = {x: (value, value) for x, value in zip(draw.xs, values)}
        if interval_of(defined, dict(point)) != (0, 0):
            value = int(function_of(source)(values))
            assert low <= value <= high and interval_of(term, point) == (value, value)


@settings(max_examples=60)
@given(seeds)
def test_exact_evaluation_of_every_expression_agrees_with_brute_force(seed):
    instance = networks.mixed(seed, optimise=seed % 2)
    with (
        treated_as("decomposed"),
        patch("xcspsolve.translate.overflowing_terms.may_overflow", return_value=True),
        patch("xcspsolve.solver.constraints.Translation", side_effect=xcspsolve.LimitError("")),
    ):
        if instance.objective:
            assert xcspsolve.solve(instance).objective == optimum(instance)
        else:
            assert found(instance) == brute_force(instance)


def test_a_shared_subexpression_is_translated_once():
    x, y, z = networks.variables(*[range(5000)] * 3)
    term = Call("add", x, y)
    for _ in range(40):
        term = Call("mod", Call("sqr", term), 4999)
    instance = xcspsolve.Instance((x, y, z), (networks.intension(Call("eq", term, z)),))
    assert Translation(instance, Encoding(), Budget()).network.store.n < 400


def test_a_function_of_one_variable_is_listed(write):
    path = write(xcsp3(array("[2]", "0..5002"), rules("eq(mod(sqr(mod(sqr(x[0]),5003)),5003),x[1])")))
    result = xcspsolve.solve(path, solutions="all")
    assert (result.solutions, result.failures) == (5003, 0)


def test_n_values_on_wide_domains_is_one_propagator(write):
    path = write(xcsp3(array("[300]", "0..100000"), "<nValues><list>x[]</list><condition>(le,5)</condition></nValues>"))
    assert Probe(xcspsolve.load(path)).store.n == 301
    assert len(set(xcspsolve.solve(path).values.values())) <= 5


@settings(max_examples=40)
@given(seeds)
def test_the_sums_in_a_wide_extremum_are_intervals(seed):
    draw = Random(seed)
    x, y, z = xs = networks.variables(range(70), range(-2, 3), range(-20, 40))
    shifted = [Call("sub", draw.randint(0, 60), x), Call("add", x, Call("mul", 2, y), -30), Call("add", x, 0), y, 0]
    extremum = Call(draw.choice(["max", "min"]), shifted[0], *draw.sample(shifted[1:], draw.randint(1, 2)))
    arguments = []
    template = abstract(Call("eq", z, extremum), arguments)
    instance = Instance(xs, (Intension(template, tuple(arguments)),))
    flat = Translation(instance, Encoding(), Budget()).flat
    assert flat.n > 3 and not any(flat.store.is_enumerated(v) for v in range(3, flat.n) if flat.store.size(v) > 1)
    assert found(instance) == found(instance, learn="on") == brute_force(instance)
