from itertools import product

import pytest
from hypothesis import given, settings
from networks import Draw
from oracle import SCALES, Probe, seeds, treated_as
from strength import domain_consistent, exercise

from xcspsolve.flat.items import Kind
from xcspsolve.model.constraints import Extension
from xcspsolve.model.domain import Domain
from xcspsolve.model.expression import Variable
from xcspsolve.model.table import Table
from xcspsolve.runtime.budget import Budget
from xcspsolve.translate.build import Translation
from xcspsolve.translate.builder import Encoding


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


@given(seeds)
def test_a_union_of_products_is_compressed_and_stays_domain_consistent(seed):
    draw = Draw(seed, (4, 4), (3, 5), repeats=0)
    boxes = [[draw.sample(list(x.domain), draw.randint(2, 3)) for x in draw.xs] for _ in range(draw.randint(1, 3))]
    rows = sorted({row for box in boxes for row in product(*box)})
    table = Extension(draw.xs, Table.of(4, rows), True)
    with treated_as("decomposed"):
        [item] = Translation(draw.instance(table), Encoding(), Budget()).flat.select(Kind.TABLE)
        assert len(item.data.relation) <= (1 if len(boxes) == 1 else len(rows) // 2)
        exercise(draw, table, domain_consistent)


@settings(max_examples=10)
@given(seeds)
def test_a_wide_relation_is_revised_from_a_few_lost_values(seed):
    draw = Draw(seed, (2, 2), (66, 140), (0, 150), repeats=0)
    rows = {(a, draw.choice(list(draw.xs[1].domain))) for a in [*draw.xs[0].domain] * draw.randint(1, 2)}
    probe = Probe(draw.instance(Extension(draw.xs, Table.of(2, sorted(rows)), True)))

    def visit(consistent, rows, depth):
        assert consistent and probe.domains() == [sorted(set(column)) for column in zip(*rows)]
        for _ in range(2 if depth < 5 else 0):
            x = draw.randint(0, 1)
            lost = draw.sample(probe.domains()[x], draw.randint(1, 3))
            probe.store.push_level()
            probe.store.restrict(x, Domain.of(set(probe.domains()[x]) - set(lost)))
            visit(probe.scheme.propagate(), [row for row in rows if row[x] not in lost], depth + 1)
            probe.store.pop_level()

    visit(probe.scheme.preprocess(), rows, 0)


@settings(max_examples=5)
@given(seeds)
def test_compact_table_on_many_words_of_tuples(seed):
    draw = Draw(seed, (4, 4), (7, 8), (0, 8), repeats=0)
    rows = [[None if draw.random() < 0.02 else a for a in row] for row in product(*[x.domain for x in draw.xs])]
    table = Extension(draw.xs, Table.of(4, draw.sample(rows, 700)), True)
    exercise(draw, table, domain_consistent, reformulate=seed % 2 == 0)


@pytest.mark.parametrize("scale", SCALES)
@given(seeds)
def test_starred_conflicts_and_interval_variables(scale, seed):
    draw = Draw(seed, (4, 4))
    with treated_as(scale):
        exercise(draw, draw.table(stars=0.7))


@given(seeds)
def test_starred_supports_stay_domain_consistent_when_updated_by_removals(seed):
    draw = Draw(seed, (4, 4), (4, 5), repeats=0)
    with treated_as("decomposed"):
        exercise(draw, draw.table(3, 4, 0.4, (0.05, 0.3))._replace(supports=True), domain_consistent)


@given(seeds)
def test_dense_tables_are_domain_consistent(seed):
    draw = Draw(seed, (5, 5), (1, 4), repeats=0)
    exercise(draw, draw.table(3, 5, 0, (0.1, 0.7)), domain_consistent)


@settings(max_examples=10)
@given(seeds)
def test_dense_rows_that_fill_a_word(seed):
    draw = Draw(seed, (3, 3), (3, 3), repeats=0)
    draw.xs = (*draw.xs[:2], Variable(2, "z", Domain.between(0, 55)))
    rows = [row for row in product(*[x.domain for x in draw.xs]) if draw.random() < 0.1]
    exercise(draw, Extension(draw.xs, Table.of(3, rows), True), domain_consistent)
