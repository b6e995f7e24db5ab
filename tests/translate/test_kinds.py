import pytest
from hypothesis import given, settings
from networks import KINDS, Draw
from oracle import SCALES, brute_force, found, seeds, treated_as
from strength import exercise


@pytest.mark.parametrize("kind", KINDS)
@given(seeds)
def test_each_kind_has_exactly_its_solutions(kind, seed):
    # Few values make the constraints that need coincidences, such as circuit, satisfiable.
    draw = Draw(seed) if seed % 2 else Draw(seed, (4, 5), (2, 4), (0, 3))
    constraint = getattr(draw, kind)()
    instance = draw.instance(constraint)
    expected = brute_force(instance)
    for scale in SCALES:
        with treated_as(scale):
            assert found(instance) == expected
            assert found(instance, search="fc", var="dom") == expected
    exercise(draw, constraint)


@pytest.mark.parametrize("scale", SCALES)
@settings(max_examples=10 * settings().max_examples)
@given(seeds)
def test_expressions_with_negative_operands_and_zero_divisors(scale, seed):
    draw = Draw(seed, (2, 4), (1, 6), (-4, 4))
    instance = draw.instance(draw.predicate())
    with treated_as(scale):
        assert found(instance) == found(instance, ac="ac3rm") == brute_force(instance)
