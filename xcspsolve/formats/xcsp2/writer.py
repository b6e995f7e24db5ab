"""Writes XCSP 2.1, weighted or not: tables, predicates and allDifferent."""

import re
from collections import defaultdict
from collections.abc import Iterator
from html import escape
from typing import Any

from xcspsolve import limits
from xcspsolve.errors import UnsupportedError
from xcspsolve.model.constraints import AllDifferent, CostFunction, Extension, Intension, kind_of, scope_of
from xcspsolve.model.costs import INFINITE, CostTable, Weights
from xcspsolve.model.expression import Call, Parameter, Term, Variable
from xcspsolve.model.instance import Instance
from xcspsolve.model.table import Table


def _functional(term: Term) -> str:
    if type(term) is Call:
        return f"{term.op}({','.join([_functional(arg) for arg in term.args])})"
    return f"X{term.index}" if type(term) is Parameter else str(term)


def _cost(cost: int, weights: Weights, infinity: str = "infinity") -> str:
    """Gains have no maximalCost, so whatever reaches k is written as infinite."""
    if weights.maximise:
        return "-infinity" if cost >= weights.k else str(-cost)
    return infinity if cost >= INFINITE else str(cost)


def _total(cost: int, weights: Weights) -> str:
    if cost >= (weights.k if weights.maximise else INFINITE):
        return _cost(cost, weights)
    if weights.offset:
        limits.require_magnitude(weights.stated(cost))
    return str(weights.stated(cost))


def _relation(name: str, weights: Any, table: Table | CostTable, supports: bool = True) -> str:
    head = f'<relation name="{name}" arity="{table.arity}"'
    if isinstance(table, Table):
        text = "|".join([" ".join(map(str, t)) for t in table])
        return f'{head} nbTuples="{len(table)}" semantics="{"supports" if supports else "conflicts"}">{text}</relation>'
    rows = dict(table.rows())
    by_cost = defaultdict(list)
    for t, cost in rows.items():
        by_cost[cost].append(" ".join(map(str, t)))
    text = "|".join([f"{_cost(cost, weights, '<infinity/>')}:{'|'.join(by_cost[cost])}" for cost in sorted(by_cost)])
    default = _cost(table.default, weights)
    return f'{head} nbTuples="{len(rows)}" semantics="soft" defaultCost="{default}">{text}</relation>'


def xcsp2_lines(instance: Instance, name: str) -> Iterator[str]:
    # XCSP 2 has no arrays, and brackets would be read as lists.
    names = [
        escape(x.name.replace("[", "_").replace("]", "") if instance.arrays else x.name) for x in instance.variables
    ]
    if instance.format == "CFN" and not all(re.fullmatch(r"\w+", name) for name in names):
        names = [f"x{x.index}" for x in instance.variables]
    domains = {domain: f"D{i}" for i, domain in enumerate(dict.fromkeys(x.domain for x in instance.variables))}
    relations: dict[Any, str] = {}
    predicates: dict[Any, str] = {}
    constraints: list[str] = []
    arity = 0
    for k in instance.constraints:
        scope, terms = scope_of(k), k.arguments if type(k) is Intension else k[0]
        # A bare number that the scope names would be read as that variable.
        taken = {names[x.index] for x in scope}
        words = " ".join(
            [names[x.index] if type(x) is Variable else f"<i>{x}</i>" if str(x) in taken else str(x) for x in terms]  # type: ignore[union-attr]
        )
        if type(k) is Intension:
            reference = predicates.setdefault((k.predicate, len(k.arguments)), f"P{len(predicates)}")
        elif type(k) is CostFunction or (type(k) is Extension and not k.table.starred):
            reference, words = relations.setdefault(k[1:], f"R{len(relations)}"), words * (scope != terms)
        elif type(k) is AllDifferent and not k.excepted.size:
            reference, words = "global:allDifferent", f"[ {words} ]"
        else:
            raise UnsupportedError(f"{kind_of(k)} cannot be written in XCSP 2.1")
        head = f'name="C{len(constraints)}" arity="{len(scope)}" scope="{" ".join([names[x.index] for x in scope])}"'
        tail = f"><parameters>{words}</parameters></constraint>" if words else "/>"
        constraints.append(f'<constraint {head} reference="{reference}"{tail}')
        arity = max(arity, len(scope))

    def section(tag: str, lines: list[str], attributes: str = "") -> Iterator[str]:
        if lines or tag == "constraints":
            yield f'  <{tag} nb{tag.title()}="{len(lines)}"{attributes}>'
            yield from (f"    {line}" for line in lines)
            yield f"  </{tag}>"

    def predicate(label: str, expression: Term, count: int) -> str:
        parameters = f"<parameters>{' '.join([f'int X{i}' for i in range(count)])}</parameters>"
        body = f"<expression><functional>{_functional(expression)}</functional></expression>"
        return f'<predicate name="{label}">{parameters}{body}</predicate>'

    weights = instance.weights
    title = escape("".join(filter(str.isprintable, name)))
    kind = f'type="{"WCSP" if weights else "CSP"}"' + ' maximize="true"' * bool(weights and weights.maximise)
    yield "<instance>"
    yield f'  <presentation name="{title}" maxConstraintArity="{arity}" format="XCSP 2.1" {kind}/>'
    yield from section("domains", [f'<domain name="{n}" nbValues="{d.size}">{d}</domain>' for d, n in domains.items()])
    declared = zip(names, instance.variables)
    yield from section("variables", [f'<variable name="{n}" domain="{domains[x.domain]}"/>' for n, x in declared])
    yield from section("relations", [_relation(label, weights, *key) for key, label in relations.items()])
    yield from section("predicates", [predicate(label, *key) for key, label in predicates.items()])
    costs = f' maximalCost="{_total(weights.k, weights)}"' if weights and not weights.maximise else ""
    costs += f' initialCost="{_total(weights.constant, weights)}"' if weights else ""
    yield from section("constraints", constraints, costs)
    yield "</instance>"
