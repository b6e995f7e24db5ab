from documents import array, xcsp3
from hypothesis import given
from networks import Draw
from oracle import seeds
from strength import domain_consistent, exercise

import xcspsolve
from xcspsolve.model import constraints as c
from xcspsolve.model.domain import Domain
from xcspsolve.model.expression import Variable


@given(seeds)
def test_occurrences_are_domain_consistent_value_by_value(seed):
    draw, shared = Draw(seed, (5, 5), (2, 3), (0, 3)), Domain.of([-1, 0, 2, 3])
    draw.xs = (*[Variable(x, f"v{x}", shared) for x in range(4)], draw.xs[4])
    repeats = draw.random() < 0.3
    xs = tuple(draw.choices(draw.xs[:4], k=5) if repeats else draw.xs[:4])
    values = tuple(draw.sample(list(shared), draw.randint(3, 4)))
    spans = [c.Condition("in", Domain.between(draw.randint(0, 1), draw.randint(1, 2))) for _ in values[1:]]
    occurs = c.Condition("eq", draw.xs[0 if repeats else 4]), *spans

    def each_count(instance, domains):
        counts = [c.Count(xs, (value,), span) for value, span in zip(values[1:], spans)]
        return repeats or all(domain_consistent(draw.instance(count), domains) for count in counts)

    exercise(draw, c.Cardinality(xs, values, occurs), each_count)


def test_an_overloaded_window_fails_without_search(write):
    rule = "<origins>x[]</origins><lengths>2x9</lengths><heights>1x9</heights><condition>(le,2)</condition>"
    result = xcspsolve.solve(write(xcsp3(array("[9]", "0..6"), f"<cumulative>{rule}</cumulative>")))
    assert (result.status, result.nodes) == ("UNSATISFIABLE", 0)
