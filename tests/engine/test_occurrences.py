from unittest.mock import patch

import pytest
from documents import array, xcsp3
from hypothesis import given
from networks import Draw
from oracle import brute_force, found, seeds
from strength import domain_consistent, exercise

import xcspsolve
from xcspsolve.model import constraints as c
from xcspsolve.model.domain import Domain
from xcspsolve.model.expression import Variable


def drawn_cardinality(draw):
    """On variables with one domain. Some of them may repeat, or be a total too."""
    shared = Domain.of([-1, 0, 2, 3])
    draw.xs = (*[Variable(x, f"v{x}", shared) for x in range(4)], draw.xs[4])
    repeats = draw.random() < 0.3
    xs = tuple(draw.choices(draw.xs[:4], k=5) if repeats else draw.xs[:4])
    values = tuple(draw.sample(list(shared), draw.randint(3, 4)))
    spans = [c.Condition("in", Domain.between(draw.randint(0, 1), draw.randint(1, 2))) for _ in values[1:]]
    return c.Cardinality(xs, values, (c.Condition("eq", draw.xs[0 if repeats else 4]), *spans))


def advised_from(length):
    return patch("xcspsolve.flat.loading.LONG_CARDINALITY", length)


@pytest.mark.parametrize("length", [1, 100])
@given(seeds)
def test_occurrences_are_domain_consistent_value_by_value(length, seed):
    draw = Draw(seed, (5, 5), (2, 3), (0, 3))
    k = drawn_cardinality(draw)

    def each_count(instance, domains):
        counts = [c.Count(k.terms, (value,), span) for value, span in zip(k.values[1:], k.occurs[1:])]
        return len(k.terms) == 5 or all(domain_consistent(draw.instance(count), domains) for count in counts)

    with advised_from(length):
        exercise(draw, k, each_count)


@pytest.mark.parametrize("search", [{}, {"search": "fc"}, {"search": "macc", "threshold": 1}])
@given(seeds)
def test_advised_occurrences_keep_exactly_the_solutions_when_events_are_dropped(search, seed):
    draw = Draw(seed, (5, 5), (2, 3), (0, 3))
    instance = draw.instance(drawn_cardinality(draw), drawn_cardinality(draw), draw.table(2, 3, 0, (0.5, 0.9)))
    options = {"ac": "bit", "rewrite": "on", "learn": draw.choice(["on", "off"]), **search}
    with advised_from(1):
        assert found(instance, **options) == brute_force(instance)


def test_the_work_on_a_long_cardinality_grows_with_its_length_and_not_its_square(write):
    def work(n):
        rule = f"<list>x[]</list><values>0 1 2 3</values><occurs>{f'{n // 5}..{n // 3} ' * 4}</occurs>"
        result = xcspsolve.solve(
            write(xcsp3(array(f"[{n}]", "0..3"), f"<cardinality>{rule}</cardinality>")), stats=True
        )
        assert result.status == "SATISFIABLE"
        return sum(row["work"] for row in result.stats["subsolvers"])

    assert work(30_000) < 20 * work(3_000)


def test_an_overloaded_window_fails_without_search(write):
    rule = "<origins>x[]</origins><lengths>2x9</lengths><heights>1x9</heights><condition>(le,2)</condition>"
    result = xcspsolve.solve(write(xcsp3(array("[9]", "0..6"), f"<cumulative>{rule}</cumulative>")))
    assert (result.status, result.nodes) == ("UNSATISFIABLE", 0)
