"""Hybrid tables: an ordinary table when that is small, and otherwise clauses on their restrictions."""

from collections.abc import Iterator, Sequence
from itertools import pairwise, product
from math import prod

from xcspsolve.flat.literal import Literal, negated
from xcspsolve.model import constraints as c
from xcspsolve.model.domain import Domain
from xcspsolve.model.expression import Call, Parameter, Variable, subterms
from xcspsolve.model.expression_value import BINARY, function_of
from xcspsolve.model.table import Table
from xcspsolve.translate import relations
from xcspsolve.translate.flatten import Flattener
from xcspsolve.translate.truth import every, restrictions

# The most literals in the clauses that find each value of a column its tuples.
SUPPORT_LITERALS = 1 << 18


def _allowed(cell: c.Condition | None, domain: Domain) -> Domain:
    """The values that a cell leaves. One that names a column leaves them all."""
    if cell is None or not isinstance(cell.operand, int | Domain) or not domain.size:
        return domain
    op, operand = cell.op, cell.operand
    if isinstance(operand, int):
        low = domain.min if op in ("lt", "le") else operand + (op == "gt")
        operand = Domain.between(low, domain.max if op in ("gt", "ge") else operand - (op == "lt"))
    return domain & (operand.complement(domain.min, domain.max) if op in ("ne", "notin") else operand)


def _choices(row: c.HybridRow, domains: Sequence[Domain]) -> list[Domain | None]:
    """By column, the values to write out, or None where a star can stay."""
    links = [cell.operand for cell in row if cell and isinstance(cell.operand, Parameter | Call)]
    named = {term.index for term in subterms(links) if type(term) is Parameter}
    return [_allowed(cell, domains[i]) if cell or i in named else None for i, cell in enumerate(row)]


def _tuples(row: c.HybridRow, choices: list[Domain | None]) -> Iterator[tuple]:
    links = [
        (i, BINARY[cell.op], function_of(cell.operand))
        for i, cell in enumerate(row)
        if cell and isinstance(cell.operand, Parameter | Call)
    ]
    candidates: Iterator[tuple] = product(*[[None] if values is None else values for values in choices])
    return (t for t in candidates if all(compare(t[i], operand(t)) for i, compare, operand in links))


def _written_out(table: c.HybridTable, domains: Sequence[Domain]) -> Table | None:
    rows: list[tuple] = []
    room = relations.DENSE_CELLS // 4
    for row in table.rows:
        choices = _choices(row, domains)
        count = prod([values.size for values in choices if values is not None])
        room -= count * len(domains)
        if room < 0:
            return None
        rows += _tuples(row, choices) if count else ()
    return Table.of(len(domains), rows)


class HybridTables:
    def __init__(self, f: Flattener) -> None:
        self.f = f
        self._ordinary: dict[tuple, Table | None] = {}

    def post(self, k: c.HybridExtension) -> None:
        f = self.f
        xs = f.variables(k.terms)
        key = k.table, *[x.domain for x in xs]
        if key not in self._ordinary:
            self._ordinary[key] = _written_out(k.table, [x.domain for x in xs])
        table = self._ordinary[key]
        if table is not None:
            f.relations.post_table(xs, table, k.supports)
        elif k.supports:
            matched = [f.literal(every(restrictions(row, xs))) for row in k.table.rows]
            f.clause(matched)
            for x, cells in zip(xs, zip(*k.table.rows)):
                self._support(x, cells, matched)
        else:
            for row in k.table.rows:
                f.clause([negated(f.literal(term)) for term in restrictions(row, xs)])

    def _support(self, x: Variable, cells: Sequence[c.Condition | None], matched: list[Literal | bool]) -> None:
        """Each run of values that the cells treat alike needs one of the tuples that allow it."""
        allowed = {cell: _allowed(cell, x.domain) for cell in cells}
        ranges = [pair for values in (x.domain, *allowed.values()) for pair in values.ranges]
        cuts = sorted({cut for low, high in ranges for cut in (low, high + 1)})
        if len(cuts) * len(cells) > SUPPORT_LITERALS:
            return
        for low, end in pairwise(cuts):
            tuples = [literal for literal, cell in zip(matched, cells) if low in allowed[cell]]
            if low in x.domain and len(tuples) < len(cells):
                self.f.clause([negated(self.f.member(x, Domain.between(low, end - 1))), *tuples])
