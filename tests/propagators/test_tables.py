import pytest
from hypothesis import given, settings
from networks import Draw
from oracle import SCALES, seeds, treated_as
from strength import domain_consistent, exercise


@pytest.mark.parametrize("table", ["ct", "str2", "generic"])
@pytest.mark.parametrize("scale", ["small", "decomposed"])
@given(seeds)
def test_tables_are_domain_consistent(table, scale, seed):
    draw = Draw(seed, (4, 4), (1, 5))
    with treated_as(scale):
        exercise(draw, draw.table(density=(0.05, 0.9)), domain_consistent, table=table, reformulate=False)


@pytest.mark.parametrize("table", ["ct", "str2"])
@settings(max_examples=15)
@given(seeds)
def test_tables_on_domains_of_several_words(table, seed):
    draw = Draw(seed, (2, 2), (1, 70), (0, 90), repeats=0)
    with treated_as("decomposed"):
        exercise(draw, draw.table(2, 2, 0, (0.01, 0.05)), domain_consistent, table=table)


@pytest.mark.parametrize("scale", SCALES)
@given(seeds)
def test_starred_conflicts_and_interval_variables(scale, seed):
    draw = Draw(seed, (4, 4))
    with treated_as(scale):
        exercise(draw, draw.table(stars=0.7))
