"""Writes .cfn that is also strict JSON."""

import json
import re
from collections.abc import Iterator
from typing import Any

from xcspsolve.formats.keyword_functions import parameters_of
from xcspsolve.model.constraints import CostFunction
from xcspsolve.model.instance import Instance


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

    def body(f: Any) -> str:
        if type(f) is not CostFunction:
            keyword, parameters = parameters_of(f)
            fields = [f'"{tag}": {cost(v) if tag == "cost" else json.dumps(v)}' for tag, v in parameters.items()]
            return f'"type": "{keyword}", "params": {{{", ".join(fields)}}}'
        terms: Any = f.terms
        rows = {tuple([ranks[x.domain].get(v, -1) for x, v in zip(terms, t)]): c for t, c in f.table.rows()}
        cells = [word for t, c in rows.items() if -1 not in t for word in (*map(str, t), cost(c))]
        return f'"defaultcost": {cost(f.table.default)}, "costs": [{", ".join(cells)}]'

    def domain(x: Any) -> Any:
        values = instance.value_names.get(x.index) or x.symbolic and [instance.symbols[v] for v in x.domain]
        return _names(values, "v") if values else x.domain.size

    problem = {"name": _name(name), "mustbe": f"{'>' if weights.maximise else '<'}{weights.stated(k)}"}
    yield f'{{"problem": {json.dumps(problem, ensure_ascii=False)},'
    yield f' "variables": {json.dumps(dict(zip(names, map(domain, variables))), ensure_ascii=False)},'
    yield ' "functions": {'
    functions: Any = instance.constraints
    # A shared table stands with its last user, which is where toulbar2 looks for it.
    keys = [
        (f.table, *[x.domain for x in f.terms]) if f.terms and hasattr(f, "table") else i
        for i, f in enumerate(functions)
    ]
    last = {key: i for i, key in enumerate(keys)}
    for i, (f, key) in enumerate(zip(functions, keys)):
        scope = json.dumps([names[x.index] for x in f.terms], ensure_ascii=False)
        content = body(f) if last[key] == i else f'"costs": "f{last[key]}"'
        yield f'  "f{i}": {{"scope": {scope}, {content}}},'
    yield f'  "constant": {{"scope": [], "costs": [{weights.stated(min(weights.constant, k))}]}}'
    yield "}}"
