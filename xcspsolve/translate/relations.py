"""Constraints enforced through a relation: tables, and predicates small enough to search or tabulate."""

from collections.abc import Callable, Sequence
from math import prod
from typing import Any, NamedTuple

from xcspsolve.engine.relation import Bitmap, Relation, Rows, Tuples
from xcspsolve.engine.rows import BitmapRows, TableRows
from xcspsolve.flat.items import Enforcement, Kind, Listing
from xcspsolve.model.domain import Domain
from xcspsolve.model.expression import Variable
from xcspsolve.model.table import Table
from xcspsolve.papers.residues.registry import reviser_class
from xcspsolve.translate.builder import Builder, indexes
from xcspsolve.translate.program import Predicates

# A table becomes a bitmap if that has few cells, or few for each tuple listed.
DENSE_CELLS = 1 << 20
DENSE_CELLS_PER_TUPLE = 256
COMPLEMENT_CELLS = 1 << 12
COMPLEMENT_CELLS_PER_TUPLE = 32
# Past this many bytes of bitsets for one table, Compact-Table gives way to STR2.
COMPACT_BYTES = 1 << 30
# Rewriting tries to compress a table with so many tuples or more.
COMPRESSED_TUPLES = 2000


class Plan(NamedTuple):
    """The kind and the data of an item, which serve every scope with the same initial domains."""

    kind: Kind
    data: Any


def _enforced(propagator: Callable, relation: Any, bitmap: Bitmap | None = None) -> Plan:
    return Plan(Kind.TABLE, Enforcement(propagator, relation, bitmap))


class Relations:
    def __init__(self, builder: Builder) -> None:
        self.b = builder
        self._plans: dict[tuple, Plan] = {}
        self.predicates = Predicates(builder.store)

    def cells(self, scope: Sequence[int]) -> int:
        return prod([self.b.variable(x).domain.size for x in scope])

    def post_table(self, variables: Sequence[Variable], table: Table, supports: bool, defines: bool = False) -> None:
        """If it `defines` the last variable, each tuple of the others allows one value of that."""
        b = self.b
        columns = list(map(b.variable, indexes(variables)))
        if not all(map(b.is_enumerated, columns)):
            columns = self._without_intervals(columns, table)
        scope = list(dict.fromkeys(columns))
        positions = tuple(range(len(scope)) if len(scope) == len(columns) else map(scope.index, columns))
        key = table, supports, positions, *map(b.flat.layout, indexes(scope))
        plan = self._plans.get(key)
        if plan is None:
            plan = self._plans[key] = self._table_plan(TableRows(b.store, indexes(scope), table, positions), supports)
            b.flat.note_statement(plan.data, Listing(table, supports, positions))
            b.budget.check()
        results = [variables[-1].index] if defines and len(scope) == len(columns) else []
        b.flat.add(plan.kind, indexes(scope), (), plan.data, True, results)

    def _without_intervals(self, columns: list[Variable], table: Table) -> list[Variable]:
        """Stands in for each interval variable a small one: the values that the table names, or any other."""
        proxies = {}
        for x in dict.fromkeys(columns):
            if not self.b.is_enumerated(x):
                named = {value for i, y in enumerate(columns) if y is x for value in table.column(i)}
                other = max(named, default=0) + 1
                proxies[x] = self.b.new(Domain.of([*named, other]), len(named) + 1)
                self.b.add(Kind.PROXY, [x], [other], results=[proxies[x]])
        return [proxies.get(x, x) for x in columns]

    def _table_plan(self, rows: Rows, supports: bool) -> Plan:
        encoding = self.b.encoding
        cells = self.cells(rows.scope())
        dense = cells <= max(DENSE_CELLS, DENSE_CELLS_PER_TUPLE * rows.most)
        generic = encoding.ac != "bit" if rows.arity == 2 else encoding.table == "generic"
        if rows.arity == 1 or (dense and (rows.arity == 2 or generic)):
            return self.bitmap_plan(Bitmap.of(rows, supports))
        if generic:
            return self.generic_plan(Tuples(rows, supports))
        if self._is_dense(rows.scope(), rows.most if supports else cells - rows.most) and not rows.starred:
            return self.bitmap_plan(Bitmap.of(rows, supports))
        if supports:
            return self._supports_plan(rows)
        if cells <= max(COMPLEMENT_CELLS, COMPLEMENT_CELLS_PER_TUPLE * rows.most):
            return self.bitmap_plan(Bitmap.of(rows, False))
        tuples = Tuples(rows, False)
        if rows.starred and not encoding.reformulate:
            return self.generic_plan(tuples)
        from xcspsolve.engine.propagators.str2 import Conflicts

        return _enforced(Conflicts, tuples)

    def _rewrites_tables(self) -> bool:
        return self.b.encoding.reformulate and self.b.encoding.table == "ct"

    def _may_probe(self, scope: list[int]) -> bool:
        """Whether the relation may be kept as a bitmap, in which the values of a variable fit in a word."""
        from xcspsolve.engine.propagators.dense_table import may_probe

        return self._rewrites_tables() and may_probe([self.b.variable(x).domain.size for x in scope])

    def _is_dense(self, scope: list[int], allowed: int) -> bool:
        """Whether probing a bitmap finds supports sooner than a pass over the tuples."""
        from xcspsolve.engine.propagators.dense_table import is_dense

        return self._may_probe(scope) and is_dense(len(scope), self.cells(scope), allowed)

    def _supports_plan(self, rows: Rows) -> Plan:
        b = self.b
        values = sum([b.variable(x).domain.size for x in rows.scope()])
        if b.encoding.table == "str2" or values * rows.most // 8 > COMPACT_BYTES:
            from xcspsolve.engine.propagators.str2 import Str2

            tuples = Tuples(rows, True)
            return _enforced(Str2, tuples)
        from xcspsolve.engine.propagators.compact_table import CompactTable, Supports

        sets = None
        if b.encoding.reformulate and rows.most >= COMPRESSED_TUPLES:
            from xcspsolve.engine.compression import compressed

            sets = compressed(rows)
        return _enforced(CompactTable, Supports(rows, b.encoding.reformulate, sets))

    def generic_plan(self, relation: Relation) -> Plan:
        return _enforced(self.b.encoding.reviser or reviser_class(self.b.encoding.ac, relation), relation)

    def bitmap_plan(self, bitmap: Bitmap) -> Plan:
        b = self.b
        if bitmap.arity == 1:
            return Plan(Kind.UNARY, bitmap)
        if bitmap.arity == 3 and self._may_probe(bitmap.scope()):
            from xcspsolve.engine.propagators.ternary_sum import TernarySum, as_sum

            if relation := as_sum(bitmap):
                return _enforced(TernarySum, relation, bitmap)
        if bitmap.arity > 2 and self._is_dense(bitmap.scope(), bitmap.count()):
            from xcspsolve.engine.propagators.dense_table import DenseTable

            return _enforced(DenseTable, bitmap, bitmap)
        if bitmap.arity > 2 and b.encoding.table == "generic":
            return self.generic_plan(bitmap)
        if bitmap.arity > 2:
            listed = self._supports_plan(BitmapRows(bitmap)).data
            return _enforced(listed.propagator, listed.relation, bitmap if self._rewrites_tables() else None)
        if b.encoding.ac != "bit":
            return self.generic_plan(bitmap)
        if b.encoding.queue == "arc":
            from xcspsolve.engine.propagators.bitwise import BitReviser

            return _enforced(BitReviser, bitmap)
        return Plan(Kind.BINARY, bitmap)
