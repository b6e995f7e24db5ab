from itertools import product

import networks
import pytest
from hypothesis import given
from networks import Draw, intension, variables
from oracle import seeds
from strength import domain_consistent, exercise

from xcspsolve.engine.propagators.ternary_sum import TernarySum
from xcspsolve.engine.queues.bitwise_queue import BitwiseQueue
from xcspsolve.flat.items import Kind
from xcspsolve.model.constraints import Extension
from xcspsolve.model.expression import Call
from xcspsolve.model.instance import Instance
from xcspsolve.model.table import Table
from xcspsolve.runtime.budget import Budget
from xcspsolve.translate.build import Translation
from xcspsolve.translate.builder import Encoding


def is_a_sum(instance, **encoding):
    items = Translation(instance, Encoding(**encoding), Budget()).flat.select(Kind.TABLE)
    return [item.data.propagator for item in items] == [TernarySum]


@given(seeds)
def test_a_sum_of_three_is_domain_consistent(seed):
    draw = Draw(seed)
    draw.xs = variables(*[range(low := draw.randint(-3, 3), low + draw.randint(2, 6)) for _ in range(3)])
    constraint = networks.ternary_sum(draw)
    assert is_a_sum(draw.instance(constraint))
    exercise(draw, constraint, domain_consistent)


@pytest.mark.parametrize("offset", [-109, -70, -55, 0, 54])
def test_a_sum_that_shifts_a_word_far(offset):
    draw = Draw(offset)
    x, y, z = draw.xs = variables(range(56), range(56), range(56))
    rows = [(a, b, a + b + offset) for a, b in product(range(56), repeat=2) if 0 <= a + b + offset < 56]
    others = sorted(set(product(range(56), repeat=3)) - set(rows))
    instance = draw.instance(Extension((x, y, z), Table.of(3, others), False))
    translation = Translation(instance, Encoding(), Budget())
    assert is_a_sum(instance) and BitwiseQueue(translation.network).preprocess()
    assert [list(translation.network.store.domain(k)) for k in range(3)] == [sorted(set(each)) for each in zip(*rows)]


@given(seeds)
def test_a_table_that_differs_from_a_sum_in_one_tuple_is_not_taken_for_one(seed):
    draw = Draw(seed)
    draw.xs = variables(range(3), range(4), range(5))
    rows = {(a, b, a + b) for a in range(3) for b in range(4) if a + b < 5}
    other = tuple(draw.choice(list(x.domain)) for x in draw.xs)
    exact, altered = [Extension(draw.xs, Table.of(3, sorted(each)), True) for each in (rows, rows ^ {other})]
    assert is_a_sum(draw.instance(exact)) and not is_a_sum(draw.instance(altered))


def test_a_named_algorithm_keeps_its_table():
    x, y, z = xs = variables(*[range(4)] * 3)
    instance = Instance(xs, (intension(Call("eq", Call("add", x, y), z)),))
    assert is_a_sum(instance) and not is_a_sum(instance, reformulate=False)
