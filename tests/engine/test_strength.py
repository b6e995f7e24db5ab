"""Each propagator reaches the strength that its docstring claims."""

from itertools import combinations

import pytest
from hypothesis import given, settings
from networks import COMPARISONS, Draw, intension, variables
from oracle import brute_force, seeds, treated_as
from strength import bounds_consistent, domain_consistent, exercise

from xcspsolve.model import constraints as c
from xcspsolve.model.domain import Domain
from xcspsolve.model.expression import Call


def equals(term):
    return c.Condition("eq", term)


def call(op, *args):
    return intension(Call(op, *args))


def constants(draw, count, low=1, high=3):
    return tuple(draw.randint(low, high) for _ in range(count))


DOMAIN_CONSISTENT = {
    "allDifferent": lambda d, xs: c.AllDifferent(xs),
    "allDifferent except": lambda d, xs: c.AllDifferent(xs, d.value_set()),
    "inequality": lambda d, xs: c.Sum(xs, constants(d, 5, -3), c.Condition(d.choice(COMPARISONS[:4]), d.value())),
    "disequation": lambda d, xs: c.Sum(xs[:3], constants(d, 3, -3), c.Condition("ne", d.value())),
    "equality": lambda d, xs: call("eq", xs[0], Call("add", xs[1], d.value())),
    "reified equality": lambda d, xs: call("eq", xs[2], Call("eq", xs[0], Call("add", xs[1], 1))),
    "reified inequality": lambda d, xs: call("eq", xs[2], Call("le", xs[0], xs[1])),
    "reified membership": lambda d, xs: call("eq", xs[1], Call("in", xs[0], Call("set", *constants(d, 3, -2)))),
    "clause": lambda d, xs: call("or", *(Call(d.choice(COMPARISONS), x, d.value()) for x in xs[:3])),
    "absolute": lambda d, xs: call("eq", Call("abs", xs[0]), xs[1]),
    "disjunction": lambda d, xs: call("gt", Call("dist", xs[0], xs[1]), d.randint(0, 3)),
    "regular": lambda d, xs: d.regular()._replace(terms=xs),
    "lex": lambda d, xs: c.Lex((xs[:2], xs[2:4]), d.choice(COMPARISONS[:4])),
    "distinct vectors": lambda d, xs: c.AllDifferentList((xs[:2], xs[2:4])),
    "not all equal": lambda d, xs: c.NValues(xs[:3], c.Condition(*d.choice([("gt", 1), ("ge", 2), ("ne", 1)]))),
    "allEqual": lambda d, xs: c.AllEqual(xs[:3]),
    "ordered": lambda d, xs: c.Ordered(xs[:3], constants(d, 2, -1, 1), d.choice(COMPARISONS[:4])),
    "precedence": lambda d, xs: c.Precedence(xs, tuple(d.sample(d.values, 2))),
    "count": lambda d, xs: c.Count(xs[:4], constants(d, 2, 0), equals(xs[4])),
    "element": lambda d, xs: c.Element(xs[:3], xs[3], equals(xs[4]), d.randint(0, 1)),
    "element of constants": lambda d, xs: c.Element(constants(d, 4, -1), xs[0], equals(xs[1])),
    "element of a matrix": lambda d, xs: c.ElementMatrix(((xs[0], 1, 2), (3, xs[1], 0)), xs[2], xs[3], equals(xs[4])),
    "channel to a value": lambda d, xs: c.ChannelValue(xs[:4], xs[4]),
}


@pytest.mark.parametrize("name", DOMAIN_CONSISTENT)
@settings(max_examples=40)
@given(seeds)
def test_domain_consistency(name, seed):
    draw = Draw(seed, (5, 5), (1, 4), (-2, 3))
    with treated_as("decomposed"):
        exercise(draw, DOMAIN_CONSISTENT[name](draw, draw.xs), domain_consistent, reformulate=name[:3] != "all")


@settings(max_examples=40)
@given(seeds)
def test_channel_is_domain_consistent(seed):
    draw = Draw(seed, (6, 6), (3, 4), (0, 3))
    exercise(draw, c.Channel(draw.xs[:3], draw.xs[3:]), domain_consistent, reformulate=False)


@settings(max_examples=4)
@given(seeds)
def test_matching_and_equality_across_words(seed):
    draw = Draw(seed, (5, 5), (1, 3), (0, 4))
    draw.xs = tuple(type(x)(x.index, x.name, Domain.of([*x.domain, *range(70 * x.index, 140)])) for x in draw.xs[:2])
    with treated_as("decomposed"):
        exercise(draw, c.AllDifferent(draw.xs), domain_consistent, reformulate=False)
        exercise(draw, call("eq", draw.xs[0], Call("add", draw.xs[1], draw.randint(-70, 70))), domain_consistent)


@settings(max_examples=12)
@given(seeds)
def test_absolute_values_at_the_ends_of_a_word(seed):
    draw = Draw(seed)
    low = draw.choice([-70, -63, -40, -1, 3])
    draw.xs = variables(range(low, draw.choice([5, 63, 66])), range(draw.randint(-2, 2), draw.choice([40, 62, 64])))
    with treated_as("decomposed"):
        exercise(draw, call("eq", Call("abs", draw.xs[0]), draw.xs[1]), domain_consistent)


BOUNDS_CONSISTENT = {
    "sum": lambda d, xs: c.Sum(xs, tuple(d.choices([1, -1], k=4)), equals(d.value())),
    "maximum": lambda d, xs: c.Extremum(d.choice(["minimum", "maximum"]), xs[:3], equals(xs[3])),
    "square": lambda d, xs: call("eq", Call("pow", xs[0], 3), xs[1]),
}


@pytest.mark.parametrize("name", BOUNDS_CONSISTENT)
@settings(max_examples=40)
@given(seeds)
def test_bounds_consistency(name, seed):
    draw = Draw(seed, (4, 4), (1, 4), (-2, 3))
    with treated_as("decomposed"):
        exercise(draw, BOUNDS_CONSISTENT[name](draw, draw.xs), bounds_consistent)


@settings(max_examples=40)
@given(seeds)
def test_hall_intervals_are_bounds_consistent(seed):
    draw = Draw(seed, (4, 4), (3, 4), (0, 5))
    with treated_as("intervals"):
        exercise(draw, c.AllDifferent(draw.xs), bounds_consistent, reformulate=False)


@given(seeds)
def test_products_stay_within_their_corners(seed):
    def within(instance, domains):
        corners = [a * b for a in (domains[0][0], domains[0][-1]) for b in (domains[1][0], domains[1][-1])]
        exact = len(domains[1]) > 1 or bounds_consistent(instance, domains)
        return exact and min(corners) <= domains[2][0] and domains[2][-1] <= max(corners)

    draw = Draw(seed, (3, 3), (2, 6), (-4, 6))
    with treated_as("decomposed"):
        exercise(draw, call("eq", Call("mul", *draw.xs[:2]), draw.xs[2]), within)


@given(seeds)
def test_cumulative_is_time_table_consistent(seed):
    draw = Draw(seed, (4, 4), (1, 4), (0, 6))
    lengths, heights = constants(draw, 4), constants(draw, 4, 1, 2)

    def time_table(instance, domains):
        parts = [range(domain[-1], domain[0] + length) for domain, length in zip(domains, lengths)]
        return all(
            heights[i] + sum(heights[j] for j in range(4) if j != i and t in parts[j]) <= 3
            for i in range(4)
            for start in domains[i]
            for t in range(start, start + lengths[i])
        )

    exercise(draw, c.Cumulative(draw.xs, lengths, heights, c.Condition("le", 3)), time_table)


@given(seeds)
def test_no_overlap_leaves_no_edge_to_find(seed):
    draw = Draw(seed, (4, 4), (3, 6), (0, 8))
    lengths = constants(draw, 4)

    def no_edge(instance, domains):
        est, lct = [d[0] for d in domains], [d[-1] + p for d, p in zip(domains, lengths)]
        for omega in (subset for size in (1, 2, 3) for subset in combinations(range(4), size)):
            work, first, due = sum(lengths[j] for j in omega), min(est[j] for j in omega), max(lct[j] for j in omega)
            for i in set(range(4)) - set(omega):
                detected = all(est[i] + lengths[i] > lct[j] - lengths[j] for j in omega)
                if (detected or min(first, est[i]) + work + lengths[i] > due) and est[i] < first + work:
                    return False
        return True

    constraint = c.NoOverlap(tuple((x,) for x in draw.xs), tuple((p,) for p in lengths))
    exercise(draw, constraint, no_edge, reformulate=False)


@given(seeds)
def test_boxes_with_one_way_apart_take_it(seed):
    def apart(instance, d):
        ways = [(a, b) for a, b in ((0, 2), (2, 0), (1, 3), (3, 1)) if d[a][0] + 2 <= d[b][-1]]
        return len(ways) > 1 or all(d[a][0] + 2 <= d[b][0] and d[a][-1] + 2 <= d[b][-1] for a, b in ways)

    draw = Draw(seed, (4, 4), (1, 3), (0, 4))
    exercise(draw, c.NoOverlap((draw.xs[:2], draw.xs[2:]), ((2, 2), (2, 2))), apart)


@given(seeds)
def test_circuit_closes_no_subtour(seed):
    def no_subtour(instance, domains):
        required = {i for i, domain in enumerate(domains) if i not in domain}
        for first in range(5):
            path = [first]
            while len(domains[path[-1]]) == 1 and domains[path[-1]][0] not in path:
                path.append(domains[path[-1]][0])
            if len(path) > 1 and first in domains[path[-1]] and required - set(path):
                return False
        return True

    draw = Draw(seed, (5, 5), (3, 5), (0, 4))
    exercise(draw, c.Circuit(draw.xs), no_subtour)


@given(seeds)
def test_bin_packing_keeps_no_item_that_cannot_fit(seed):
    draw = Draw(seed, (5, 5), (1, 3), (0, 2))
    sizes = constants(draw, 5)

    def fits(instance, domains):
        packed = [sum(size for size, domain in zip(sizes, domains) if domain == [b]) for b in range(3)]
        return all(packed[b] + size * (len(d) > 1) <= 4 for size, d in zip(sizes, domains) for b in d)

    exercise(draw, c.BinPacking(draw.xs, sizes, c.Condition("le", 4)), fits)


@given(seeds)
def test_n_values_and_cardinality_reach_their_counting_bounds(seed):
    draw = Draw(seed, (5, 5), (1, 4), (0, 4))
    xs, total = draw.xs[:4], draw.xs[4]

    def counted(instance, domains):
        taken = {d[0] for d in domains[:4] if len(d) == 1}
        closed = len(taken) < domains[4][-1] or all(set(d) <= taken for d in domains[:4])
        return closed and len(taken) <= domains[4][0] and domains[4][-1] <= len(set().union(*domains[:4]))

    exercise(draw, c.NValues(xs, equals(total)), counted)
    counts = [c.Count(xs, (value,), equals(n)) for value, n in ((0, 1), (2, total))]
    cardinality = c.Cardinality(xs, (0, 2), (equals(1), equals(total)))
    exercise(draw, cardinality, lambda _, d: all(domain_consistent(draw.instance(k), d) for k in counts))
    assert brute_force(draw.instance(cardinality)) == brute_force(draw.instance(*counts))
