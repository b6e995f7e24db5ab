"""Constraints enforced through a relation: tables, and predicates small enough to search or tabulate."""

from collections.abc import Sequence
from math import prod

from xcspsolve.engine.predicate import Predicate, Program
from xcspsolve.engine.relation import Bitmap, Relation, Rows, Tuples
from xcspsolve.engine.rows import BitmapRows, TableRows
from xcspsolve.limits import require_magnitude
from xcspsolve.model.domain import Domain
from xcspsolve.model.expression import Term, Variable
from xcspsolve.model.table import Table
from xcspsolve.papers.residues.registry import reviser_class
from xcspsolve.translate.builder import Builder
from xcspsolve.translate.normal import as_condition
from xcspsolve.translate.pairs import Pairs
from xcspsolve.translate.plans import Linking, Merging, Plan, Propagating, Restricting
from xcspsolve.translate.program import compile_program

# A table becomes a bitmap if that has few cells, or few for each tuple listed.
DENSE_CELLS = 1 << 20
DENSE_CELLS_PER_TUPLE = 256
COMPLEMENT_CELLS = 1 << 12
COMPLEMENT_CELLS_PER_TUPLE = 32
PROBED_CELLS = 1 << 24
PROBED_CELLS_PER_TUPLE = 32
# Past this many bytes of bitsets for one table, Compact-Table gives way to STR2.
COMPACT_BYTES = 1 << 30


class Relations:
    def __init__(self, builder: Builder) -> None:
        self.b = builder
        self.pairs = Pairs(builder.network)
        self.plans: dict[tuple, Plan] = {}
        self._programs: dict[tuple[Term, int], Program] = {}

    def cells(self, scope: Sequence[int]) -> int:
        return prod([self.b.variables[x].domain.size for x in scope])

    def post_table(self, variables: Sequence[Variable], table: Table, supports: bool) -> Plan:
        """Returns the plan that it followed."""
        b = self.b
        if len(variables) == 2 and variables[0] is not variables[1]:
            # By far the commonest case, and worth its own look-up.
            x, y = variables[0].index, variables[1].index
            if known := self.plans.get((table, supports, (0, 1), b.layouts[x], b.layouts[y])):
                known.post([x, y])
                return known
        columns = [x.index for x in variables]
        if min([b.layouts[z] for z in columns]) < 0:
            columns = self._without_intervals(columns, table)
        scope = list(dict.fromkeys(columns))
        positions = tuple(range(len(scope)) if len(scope) == len(columns) else map(scope.index, columns))
        key = table, supports, positions, *[b.layouts[z] for z in scope]
        plan = self.plans.get(key)
        if plan is None:
            plan = self.plans[key] = self._table_plan(TableRows(b.store, scope, table, positions), supports)
            b.budget.check()
        plan.post(scope)
        return plan

    def _without_intervals(self, columns: list[int], table: Table) -> list[int]:
        """Stands in for each interval variable a small one: the values that the table names, or any other."""
        from xcspsolve.engine.propagators.membership import Proxy

        proxies = {}
        for x in dict.fromkeys(columns):
            if self.b.layouts[x] < 0:
                named = {value for i, y in enumerate(columns) if y == x for value in table.column(i)}
                other = max(named, default=0) + 1
                proxies[x] = self.b.new(Domain.of([*named, other]), len(named) + 1).index
                self.b.post(Proxy(self.b.store, x, proxies[x], other))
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

        return Propagating(self.b, Conflicts, tuples)

    def _is_dense(self, scope: list[int], allowed: int) -> bool:
        """Whether probing a bitmap finds supports sooner than a pass over the tuples."""
        from xcspsolve.engine.propagators.dense_table import LARGEST_ARITY, LARGEST_DOMAIN

        small = len(scope) <= LARGEST_ARITY and max([self.b.variables[x].domain.size for x in scope]) <= LARGEST_DOMAIN
        rewrites = self.b.encoding.reformulate and self.b.encoding.table == "ct"
        return rewrites and small and self.cells(scope) <= min(PROBED_CELLS, PROBED_CELLS_PER_TUPLE * allowed)

    def _supports_plan(self, rows: Rows) -> Plan:
        b = self.b
        values = sum([b.variables[x].domain.size for x in rows.scope()])
        if b.encoding.table == "str2" or values * rows.most // 8 > COMPACT_BYTES:
            from xcspsolve.engine.propagators.str2 import Str2

            tuples = Tuples(rows, True)
            return Propagating(b, Str2, tuples)
        from xcspsolve.engine.propagators.compact_table import CompactTable, Supports

        supports = Supports(rows)
        return Propagating(b, CompactTable, supports)

    def generic_plan(self, relation: Relation) -> Plan:
        reviser = reviser_class(self.b.encoding.ac)
        return Propagating(self.b, reviser, relation)

    def bitmap_plan(self, bitmap: Bitmap) -> Plan:
        b = self.b
        if bitmap.arity == 1:
            return Restricting(bitmap)
        if bitmap.arity > 2 and self._is_dense(bitmap.scope(), bitmap.count()):
            from xcspsolve.engine.propagators.dense_table import DenseTable

            return Propagating(b, DenseTable, bitmap)
        if bitmap.arity > 2:
            return (
                self.generic_plan(bitmap) if b.encoding.table == "generic" else self._supports_plan(BitmapRows(bitmap))
            )
        if b.encoding.ac != "bit":
            return self.generic_plan(bitmap)
        if b.encoding.queue == "arc":
            from xcspsolve.engine.propagators.bitwise import BitReviser

            return Propagating(b, BitReviser, bitmap)
        if b.encoding.reformulate:
            return Merging(self.pairs, bitmap)
        return Linking(b, bitmap)

    def predicate(self, template: Term, arguments: Sequence[Term], scope: list[int], checked: bool = True) -> Predicate:
        program = self._programs.get((template, len(arguments)))
        if program is None:
            program = compile_program(self.b.store, as_condition(template), len(arguments))
            self._programs[template, len(arguments)] = program
        positions = [scope.index(term.index) if type(term) is Variable else -1 for term in arguments]
        predicate = Predicate(program, scope, positions, [term if type(term) is int else 0 for term in arguments])
        if checked:
            require_magnitude(predicate.magnitude)
        return predicate
