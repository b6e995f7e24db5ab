"""Makes a program smaller, and keeps its integer solutions.

A column that an equation ties to one other is replaced by it. Each row is divided by the common factor of its
coefficients and rounded, equal rows are merged, and a row that always holds is dropped. The large
coefficient of a 0/1 column that switches a row off is cut down to what that takes. Rows that allow one of
several literals are merged into cliques.
"""

from math import gcd
from typing import NamedTuple

from xcspsolve.relaxation.cliques import Cliques
from xcspsolve.relaxation.families import Family
from xcspsolve.relaxation.forms import ONE, Form, combined, divided, extent, nonzero, reach, renumbered
from xcspsolve.relaxation.program import FREE, LARGEST, Column, Program, Row


class Reduced(NamedTuple):
    """Each row has both bounds, which may be the least and the most that it can be anyway.

    The row numbered `definition`, if any, is the equation sign·objective - Σ cost·column = constant.
    """

    columns: list[Column]
    rows: list[tuple[int, Form, int]]
    costs: Form
    definition: int | None
    families: list[Family]


class _Substitution:
    """A column that an equation ties to one other gives way to it."""

    def __init__(self, program: Program, kept: Form) -> None:
        self.forms: dict[int, Form] = {}
        for low, terms, high in program.rows:
            if low is None or low != high or len(terms) != 2:
                continue
            form = self.applied(terms)
            constant = low - form.pop(ONE, 0)
            if len(form) == 2:
                for j, k in (sorted(form), sorted(form)[::-1]):
                    # Only a column that has a variable behind it can follow the search.
                    follows = program.columns[k].op != FREE or program.columns[j].op == FREE
                    if follows and j not in kept and not form[k] % form[j] and not constant % form[j]:
                        self.forms[j] = {k: -form[k] // form[j], ONE: constant // form[j]}
                        break

    def applied(self, form: Form) -> Form:
        while not self.forms.keys().isdisjoint(form):
            form = combined([(a, self._shortened(j) if j in self.forms else {j: 1}) for j, a in form.items()])
        return nonzero(form)

    def _shortened(self, j: int) -> Form:
        """Halves the path of substitutions behind a column."""
        if not self.forms.keys().isdisjoint(self.forms[j]):
            self.forms[j] = combined([(a, self.forms.get(k, {k: 1})) for k, a in self.forms[j].items()])
        return self.forms[j]


def _merged(rows: list[Row], columns: list[Column], substitution: _Substitution) -> list[tuple[int, Form, int]]:
    """Rounds each row after dividing it by its common factor, and drops those that always hold."""
    bounds: dict[tuple, tuple[int, int]] = {}
    for low, terms, high in rows:
        form = substitution.applied(terms)
        shift = form.pop(ONE, 0)
        least, most = extent(form, columns)
        low = least if low is None else max(low - shift, least)
        high = most if high is None else min(high - shift, most)
        if not form or (low, high) == (least, most) or max(reach(form, columns), low, -high) > LARGEST:
            continue
        factor = gcd(*form.values())
        if form[min(form)] < 0:
            factor, low, high = -factor, high, low
        key = divided(form, factor)
        low, high = -(-low // factor), high // factor
        earlier = bounds.get(key, (low, high))
        bounds[key] = max(low, earlier[0]), min(high, earlier[1])
    return [(low, dict(key), high) for key, (low, high) in bounds.items()]


def _tightened(row: tuple[int, Form, int], columns: list[Column]) -> list[tuple[int, Form, int]]:
    """A row with one side, whose 0/1 columns have no larger coefficients than they need.

    A coefficient that is more than the row can ever be violated by is cut down to that. If one such column, at its
    worse value, leaves every other column only its best, each of those also gets a row with it: an implied bound.
    """
    low, terms, high = row
    least, most = extent(terms, columns)
    if (low > least) == (high < most) or len(terms) < 2:
        return [row]
    # From here on it reads Σ a·column ≤ limit.
    sign = 1 if high < most else -1
    form, limit, excess = {j: sign * a for j, a in terms.items()}, high if sign > 0 else -low, most - high + low - least
    large = [j for j, a in form.items() if abs(a) >= excess and columns[j].high - columns[j].low == 1]
    for j in large:
        cut = form[j] - excess if form[j] > 0 else form[j] + excess
        form[j] -= cut
        limit -= cut * (columns[j].high if form[j] > 0 else columns[j].low)
    rows = [(form, limit)]
    if len(large) == 1 and len(form) > 2 and limit == extent(form, columns)[0] + excess:
        for j, a in form.items():
            if j != large[0]:
                span = columns[j].high - columns[j].low
                pair = {j: 1 if a > 0 else -1, large[0]: span if form[large[0]] > 0 else -span}
                rows.append((pair, extent(pair, columns)[0] + span))
    return [(extent(each, columns)[0], each, most) for each, most in rows] if large else [row]


def reduced(program: Program, objective: Form) -> Reduced:
    """`objective` is to be minimised, and has at most one column."""
    objective = {j: 1 if a > 0 else -1 for j, a in objective.items() if j != ONE}
    substitution, families = _Substitution(program, objective), list(program.families)
    rows = _merged(program.rows, program.columns, substitution)
    cliques = Cliques([each for row in rows for each in _tightened(row, program.columns)], program.columns)
    rows = cliques.merged_rows()
    program.store.budget.charge(cliques.work)
    if cliques.extended:
        families.append(cliques)
    for family in families:
        family.forms = list(map(substitution.applied, family.forms))
    forms = [terms for _, terms, _ in rows] + [form for family in families for form in family.forms]
    used = sorted({j for form in forms for j in form} - {ONE})
    numbers = dict(zip(used, range(len(used)))) | {ONE: ONE}
    for family in families:
        family.forms = [renumbered(form, numbers) for form in family.forms]
    rows = [(low, renumbered(terms, numbers), high) for low, terms, high in rows]
    costs = {numbers[j]: sign for j, sign in objective.items() if j in numbers}
    costs, definition = costs_on_terms(rows, costs)
    return Reduced([program.columns[j] for j in used], rows, costs, definition, families)


def costs_on_terms(rows: list[tuple[int, Form, int]], costs: Form) -> tuple[Form, int | None]:
    """The costs and the `definition` of a `Reduced` program. That row is negated in place, if it must be."""
    definition = None
    for z, sign in list(costs.items()):
        equations = [i for i, (low, terms, high) in enumerate(rows) if low == high and terms.get(z) in (1, -1)]
        if equations:
            # Costs on the terms, and not on their total, spare the simplex a dense row and much degeneracy.
            definition = max(equations, key=lambda i: len(rows[i][1]))
            constant, terms, _ = rows[definition]
            turn = sign * terms[z]
            rows[definition] = turn * constant, {j: turn * a for j, a in terms.items()}, turn * constant
            costs = {j: -turn * a for j, a in terms.items() if j != z}
    return costs, definition
