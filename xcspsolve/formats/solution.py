"""Solutions as solvers print them: competition output, an instantiation, a JSON record, or bare values."""

import json
import re
from typing import NamedTuple

from xcspsolve import limits
from xcspsolve.errors import InputError, excerpt
from xcspsolve.formats.numbers import INTEGER, parse_integer, parse_range
from xcspsolve.model.costs import Amount
from xcspsolve.model.decimals import Fixed
from xcspsolve.model.instance import Instance

Value = int | str | None
_COLOUR = re.compile(r"\x1b\[[0-9;]*m")
_INSTANTIATION = re.compile(r"<instantiation([^<>]*)>\s*<list>([^<]*)</list>\s*<values>([^<]*)</values>")

# The lines of our table format that may hold settings, as `name=value`: a header, and a run's status.
_ABOUT_RUNS = re.compile(r"Instance  |.*: ((UN)?SATISFIABLE|OPTIMUM FOUND|UNKNOWN|UNSUPPORTED|ERROR)[^=]*$")


class Claim(NamedTuple):
    """None is `*`. `cost` is the objective that the text gives, if any."""

    assignment: dict[str, Value]
    cost: Amount | None = None


def parse_solution(text: str, instance: Instance) -> Claim:
    """Of several solutions, takes the last."""
    text = _COLOUR.sub("", text).strip()
    if text.startswith("{"):
        return _from_json(text)
    lines = [line.strip() for line in text.splitlines()]
    marked = [line[1:] for line in lines if re.match(r"v(\s|$)", line)]
    costs = [match[1] for line in lines if (match := re.match(r"o\s+(-?[0-9]+(?:\.[0-9]{1,40})?)(\s|$)", line))]
    found = _INSTANTIATION.findall(" ".join(marked)) or _INSTANTIATION.findall(text)
    if found:
        attributes, names, values = found[-1]
        cost = re.search(r"cost\s*=\s*[\"']\s*(-?[0-9]+)\s*[\"']", attributes)
        return Claim(_paired(_names(names, instance), _values(values)), parse_integer(cost[1]) if cost else None)
    others = [line for line in lines if not _ABOUT_RUNS.match(line)]
    pairs = [found for line in others if (found := re.findall(r"(?:^|\s)(\S+)=(\S+)", line))]
    if pairs and not marked:
        return Claim({name: _values(value)[0] for name, value in pairs[-1]})
    if not marked and (not text or others != lines or any(re.match(r"[sc] ", line) for line in lines)):
        raise InputError("there is no solution in it")
    values = _values(" ".join(marked) if marked else text)
    count = len(instance.variables)
    if len(marked) > 1 and len(values) % count == 0:
        values = values[-count:]
    return Claim(_paired([x.name for x in instance.variables], values), parse_cost(costs[-1]) if costs else None)


def parse_cost(text: str) -> Amount:
    return Fixed(text) if "." in text else parse_integer(text)


def _from_json(text: str) -> Claim:
    try:
        last = text.splitlines()[-1]
        record = json.loads(last if last.startswith("{") else text, parse_float=Fixed)
    except (ValueError, ArithmeticError, RecursionError) as error:
        raise InputError(f"it is not valid JSON: {error}") from None
    if "status" not in record or "values" not in record:
        return Claim(record)
    if not isinstance(record["values"], dict):
        raise InputError("there is no solution in it")
    return Claim(record["values"], record.get("objective"))


def _values(text: str) -> list[Value]:
    values: list[Value] = []
    for word in text.split():
        repeated = re.fullmatch(r"([-+]?[0-9]+|\*)x([0-9]+)", word)
        word, count = (repeated[1], parse_integer(repeated[2])) if repeated else (word, 1)
        limits.require(len(values) + count, limits.LIST_LENGTH, "the length of a list")
        values += [None if word == "*" else parse_integer(word) if INTEGER.fullmatch(word) else word] * count
    return values


def _names(text: str, instance: Instance) -> list[str | None]:
    """Expands `x[][]`. A hole is None."""
    declared = {x.name for x in instance.variables}
    names: list[str | None] = []
    for token in text.split():
        array, bracket, rest = token.partition("[")
        if token in declared or not bracket or array not in instance.arrays:
            names.append(token)
            continue
        parts, shape = rest.removesuffix("]").split("]["), instance.arrays[array]
        spans = [parse_range(part) if part else (0, size - 1) for part, size in zip(parts, shape)]
        if len(parts) != len(shape) or any(low < 0 or high >= size for (low, high), size in zip(spans, shape)):
            raise InputError(f"{excerpt(token)} is outside its array")
        cells = [array]
        for low, high in spans:
            cells = [f"{cell}[{i}]" for cell in cells for i in range(low, high + 1)]
        names += [cell if cell in declared else None for cell in cells]
    return names


def _paired(names: list[str | None], values: list[Value]) -> dict[str, Value]:
    if len(names) != len(values):
        names = [name for name in names if name is not None]
    if len(names) != len(values):
        raise InputError(f"there are {len(values)} values for {len(names)} variables")
    assignment: dict[str, Value] = {}
    for name, value in zip(names, values):
        if name is not None and assignment.setdefault(name, value) != value:
            raise InputError(f"{name} is given two values")
    return assignment
