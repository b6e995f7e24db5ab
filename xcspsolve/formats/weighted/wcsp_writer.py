"""Writes toulbar2's .wcsp format."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

from xcspsolve.formats.weighted.keyword_writer import Cost, Statement, functions_of
from xcspsolve.model.instance import Instance


def _words(parameter: Any, k: int) -> list:
    """A list starts with its length, and a row of a list does not."""
    if type(parameter) is not list:
        return [min(parameter, k) if type(parameter) is Cost else parameter]
    rows = [row if type(row) is list else [row] for row in parameter]
    return [len(rows), *[word for row in rows for cell in row for word in _words(cell, k)]]


def _keyword_lines(statement: Statement, k: int) -> Iterator[str]:
    keyword, scope, parameters = statement
    if keyword == "knapsack":
        words = [keyword, parameters["capacity"], *parameters["weights"]]
    elif keyword == "knapsackv":
        # More versions of toulbar2 read this form.
        by_variable = defaultdict(list)
        for x, value, weight in parameters["weightedvalues"]:
            by_variable[x].append([value, weight])
        words = ["knapsackp", parameters["capacity"], *[w for x in scope for w in _words(by_variable[x.index], k)]]
    elif keyword == "cfnconstraint":
        words = ["wcsp", *list(parameters.values())[1:]]
    else:
        words = [keyword, *[word for parameter in parameters.values() for word in _words(parameter, k)]]
    yield " ".join(map(str, [len(scope), *[x.index for x in scope], -1, *words]))
    if keyword == "cfnconstraint":
        yield from wcsp_lines(parameters["cfn"], "inner")


def wcsp_lines(instance: Instance, name: str) -> Iterator[str]:
    """Takes keyword functions, and cost functions on distinct variables. A value is written as its rank."""
    weights = instance.weights
    assert weights is not None
    k, constant = weights.stated(weights.k), weights.stated(weights.constant)
    tables: Any
    tables, statements = functions_of(instance, {})
    sizes = [x.domain.size for x in instance.variables]
    ranks = {domain: {v: a for a, v in enumerate(domain)} for domain in {x.domain for x in instance.variables}}
    count = len(tables) + len(statements) + bool(constant)
    yield f"{'_'.join(name.split()) or 'wcsp'} {len(sizes)} {max(sizes)} {count} {k}"
    yield " ".join(map(str, sizes))
    if constant:
        yield f"0 {min(constant, k)} 0"
    for statement in statements:
        yield from _keyword_lines(statement, k)
    keys = [(f.table, *[x.domain for x in f.terms]) for f in tables]
    uses = Counter(keys)
    numbers: dict[tuple, int] = {}
    for f, key in zip(tables, keys):
        head = f"{len(f.terms)} {' '.join([str(x.index) for x in f.terms])} {min(f.table.default, k)}"
        if key in numbers:
            yield f"{head} -{numbers[key]}"
            continue
        # toulbar2 shares only tables of several variables.
        if uses[key] > 1 and len(f.terms) > 1:
            numbers[key] = len(numbers) + 1
        rows = {tuple([ranks[x.domain].get(v, -1) for x, v in zip(f.terms, t)]): cost for t, cost in f.table.rows()}
        lines = [f"{' '.join(map(str, t))} {min(cost, k)}" for t, cost in rows.items() if -1 not in t]
        yield f"{'-' * (key in numbers)}{head} {len(lines)}"
        yield from lines
