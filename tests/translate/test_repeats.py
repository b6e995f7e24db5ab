"""Copying an example gives exactly the flat model that lowering each constraint in full does."""

import sys
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from networks import KINDS, Draw, intension
from oracle import SCALES, brute_force, found, optimum, seeds, treated_as

import xcspsolve
from xcspsolve.engine.relation import Bitmap
from xcspsolve.flat.items import Enforcement
from xcspsolve.model import constraints as c
from xcspsolve.model.expression import Call, Variable
from xcspsolve.model.instance import Instance, rebound
from xcspsolve.runtime.budget import Budget
from xcspsolve.translate import build
from xcspsolve.translate.builder import Encoding


def repeated(draw, models, twins, count):
    """Each variable gets twins, in any order. Copies of the constraints are on those, between unary constraints."""
    originals = draw.sample([*draw.xs] * twins, len(draw.xs) * twins)
    xs = tuple(Variable(i, f"y{i}", x.domain) for i, x in enumerate(originals))
    like = [[y for y in xs if y.domain == x.domain] for x in draw.xs]
    constraints = []
    for _ in range(count):
        constraints.append(rebound(draw.choice(models), [draw.choice(each) for each in like]))
        if draw.random() < 0.05:
            x = draw.choice(xs)
            constraints.append(intension(Call("ne", x, draw.choice(list(x.domain)) + (x.domain.size < 3))))
    return Instance(xs, tuple(constraints))


def described(data):
    if isinstance(data, Enforcement):
        return data.propagator, described(data.relation)
    if isinstance(data, Bitmap):
        return data.arity, data.count()
    return data if isinstance(data, tuple) or hasattr(data, "ranges") else type(data)


def lowered(instance, encoding, threshold):
    """The flat model in full, and how many constraints were lowered one by one."""
    with (
        patch.object(build, "MANY_CONSTRAINTS", threshold),
        patch.object(build.Lowering, "_post", autospec=True, side_effect=build.Lowering._post) as post,
    ):
        flat = build.Lowering(instance, encoding, Budget()).builder.flat
    items = [item._replace(data=described(item.data)) for item in map(flat.item, range(len(flat)))]
    variables = [(flat.variable(x).domain, flat.store.domain(x), flat.definition(x)) for x in range(flat.n)]
    return (items, variables), post.call_count


@pytest.mark.parametrize("kind", KINDS)
def test_the_flat_model_is_the_same(kind):
    calls = []

    @settings(max_examples=settings().max_examples // 8)
    @given(seeds)
    def compare(seed):
        draw = Draw(seed, (3, 4), (3, 5))
        models = [getattr(draw, kind)(), getattr(draw, draw.choice(["predicate", "sum", kind]))()]
        instance = repeated(draw, models, draw.choice([2, 10]), 50)
        encoding = Encoding(reformulate=draw.random() < 0.7, learns=draw.random() < 0.5)
        with treated_as(draw.choice(list(SCALES))):
            (bulk, few), (single, many) = lowered(instance, encoding, 1), lowered(instance, encoding, sys.maxsize)
        assert bulk == single
        calls.append((few, many))

    compare()
    assert sum(few for few, _ in calls) < 0.9 * sum(many for _, many in calls)


@given(seeds)
def test_the_solutions_are_those_of_brute_force(seed):
    draw = Draw(seed, (3, 3), (2, 3), (0, 3))
    instance = repeated(draw, [getattr(draw, draw.choice(KINDS))()], 2, 6)
    with patch.object(build, "MANY_CONSTRAINTS", 1), treated_as(draw.choice(list(SCALES))):
        assert found(instance) == brute_force(instance)


@given(seeds)
def test_the_terms_of_an_objective_are_copied_too(seed):
    draw = Draw(seed, (2, 2), (2, 3))
    terms = repeated(draw, [(draw.expression(2),)], 3, 8)
    parts = tuple(k[0] for k in terms.constraints if type(k) is tuple)
    objective = c.Objective(draw.random() < 0.5, draw.choice(["sum", "maximum"]), parts, (1,) * len(parts))
    instance = Instance(terms.variables, (), objective)
    with patch.object(build, "MANY_CONSTRAINTS", 1), treated_as(draw.choice(list(SCALES))):
        assert xcspsolve.solve(instance).objective == optimum(instance)
