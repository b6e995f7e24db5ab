"""Writes .cfn that is also strict JSON."""

import json
import re
from collections.abc import Iterator
from typing import Any

from xcspsolve.formats.weighted.keyword_writer import Cost, Total, functions_of
from xcspsolve.formats.weighted.wcsp import DENSE_ARITY
from xcspsolve.model.instance import Instance

# toulbar2 shares no other table.
SHARED_ARITIES = (2, 3)


def _name(text: str) -> str:
    """toulbar2 takes brackets and blanks for separators, even inside quotes."""
    return re.sub(r'[\s\[{/#,:"\\]', "_", re.sub(r"[\]}]", "", re.sub(r"^(?=[-+.0-9]|$)", "_", text)))


def _names(texts: Any, otherwise: str) -> list[str]:
    names = list(map(_name, texts))
    return names if len(set(names)) == len(names) else [f"{otherwise}{i}" for i in range(len(names))]


def cfn_lines(instance: Instance, name: str) -> Iterator[str]:
    """Takes keyword functions, and cost functions on distinct variables. A value is written as its rank."""
    weights: Any = instance.weights
    k, variables = weights.k, instance.variables
    names = _names([x.name for x in variables], "x")
    ranks = {domain: {v: a for a, v in enumerate(domain)} for domain in {x.domain for x in variables}}

    def cost(amount: int) -> str:
        return '"inf"' if amount >= k else str(weights._replace(offset=0).stated(amount))

    def parameter(value: Any) -> str:
        if type(value) is Instance and value.weights:
            # toulbar2 takes the decimals of an inner network for the outer one's too, and reads it by whole lines.
            inner = value._replace(weights=value.weights._replace(decimals=weights.decimals))
            return "\n".join(["", *cfn_lines(inner, "inner"), ""])
        if type(value) is Total:
            return str(weights._replace(offset=0, maximise=False).stated(int(value)))
        if type(value) is list:
            return f"[{', '.join(map(parameter, value))}]"
        return cost(value) if type(value) is Cost else json.dumps(value)

    def table(f: Any) -> str:
        rows = {tuple([ranks[x.domain].get(v, -1) for x, v in zip(f.terms, t)]): c for t, c in f.table.rows()}
        cells = [word for t, c in rows.items() if -1 not in t for word in (*map(str, t), cost(c))]
        return f'"defaultcost": {cost(f.table.default)}, "costs": [{", ".join(cells)}]'

    def function(label: str, scope: Any, content: str) -> str:
        return (
            f'  "{label}": {{"scope": {json.dumps([names[x.index] for x in scope], ensure_ascii=False)}, {content}}},'
        )

    value_names = {}
    for x in variables:
        if values := instance.value_names.get(x.index) or x.symbolic and [instance.symbols[v] for v in x.domain]:
            value_names[x.index] = tuple(_names(values, "v"))
    domains = {name: value_names.get(x.index, x.domain.size) for name, x in zip(names, variables)}
    problem = {"name": _name(name), "mustbe": f"{'>' if weights.maximise else '<'}{weights.stated(k)}"}
    yield f'{{"problem": {json.dumps(problem, ensure_ascii=False)},'
    yield f' "variables": {json.dumps(domains, ensure_ascii=False)},'
    yield ' "functions": {'
    tables: Any
    tables, statements = functions_of(instance, value_names)
    # A shared table stands with its last user, which is where toulbar2 looks for it.
    keys = [
        (f.table, *[x.domain for x in f.terms]) if len(f.terms) in SHARED_ARITIES else i for i, f in enumerate(tables)
    ]
    last = {key: i for i, key in enumerate(keys)}

    def table_lines(wide: bool) -> Iterator[str]:
        for i, (f, key) in enumerate(zip(tables, keys)):
            if (len(f.terms) > DENSE_ARITY) == wide:
                yield function(f"f{i}", f.terms, table(f) if last[key] == i else f'"costs": "f{last[key]}"')

    # toulbar2 propagates as it reads. It may crash on a wide table before a keyword function, or a narrow one after.
    yield from table_lines(wide=False)
    for i, (keyword, scope, parameters) in enumerate(statements):
        fields = ", ".join([f'"{tag}": {parameter(value)}' for tag, value in parameters.items()])
        yield function(f"g{i}", scope, f'"type": "{keyword}", "params": {{{fields}}}')
    yield from table_lines(wide=True)
    yield f'  "constant": {{"scope": [], "costs": [{weights.stated(min(weights.constant, k))}]}}'
    yield " }"
    yield "}"
