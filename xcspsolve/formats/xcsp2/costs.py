"""The costs of XCSP 2 as a file states them: signed, perhaps infinite, in relations or by expressions."""

import re
from array import array
from collections.abc import Callable, Sequence
from itertools import product
from math import prod

from xcspsolve import limits
from xcspsolve.errors import InputError, UnsupportedError, excerpt
from xcspsolve.formats.tuples import scan_priced
from xcspsolve.model.costs import INFINITE, CostTable
from xcspsolve.model.domain import Domain
from xcspsolve.model.expression import Term
from xcspsolve.model.expression_value import function_of

# What `infinity` stands for in an expression. It stays infinite when costs are added to it or multiply it.
UNBOUNDED = 1 << 256


def parse_signed_cost(text: str) -> int:
    found = re.fullmatch(r"([-+]?)(infinity|[0-9]+)(\.[0-9]*)?", text.strip().lower())
    if not found:
        raise InputError(f"expected a cost, a whole number or infinity, found {excerpt(text)}")
    sign, digits, decimals = found.groups("")
    if decimals.strip(".0"):
        raise UnsupportedError(f"the cost {excerpt(text)} is not supported: only whole numbers are")
    cost = INFINITE if digits == "infinity" or len(digits) > 99 else min(int(digits), INFINITE)
    if sign == "-" and digits != "infinity":
        limits.require_magnitude(cost)
    return -cost if sign == "-" else cost


def soft_relation(text: str, arity: int, default: int, line: int) -> CostTable:
    try:
        return CostTable(arity, scan_priced(text.replace("infinity", str(INFINITE)), arity, line), default)
    except InputError:
        if ":" not in text:
            raise
    # The scanner takes no sign, so each prefix is replaced by its rank.
    costs: list[int] = []

    def rank(prefix: re.Match[str]) -> str:
        try:
            costs.append(parse_signed_cost(prefix[1]))
        except (InputError, UnsupportedError) as error:
            raise error.locate(line=line + text.count("\n", 0, prefix.start())) from None
        return str(len(costs) - 1)

    rows = scan_priced(re.sub(r"(?<![^\s|])([^\s|:]+)(?=\s*:)", rank, text), arity, line)
    return CostTable(arity, rows, default).repriced(costs.__getitem__, default)


def tuples_of(domains: Sequence[Domain]) -> int:
    """How many a function on these domains has. Refuses a table that would be too large."""
    count = prod([domain.size for domain in domains])
    limits.require(count * (len(domains) + 1), limits.FUNCTION_CELLS, "the number of values in the table of a function")
    return count


def tabulated(expression: Term, domains: Sequence[Domain], undefined: int, poll: Callable[[], None]) -> CostTable:
    """Parameter i ranges over domains[i]. A tuple that divides by zero costs `undefined`."""
    function, cells = function_of(expression), array("q")
    for number, t in enumerate(product(*domains) if tuples_of(domains) else ()):
        try:
            cost = int(function(t))
        except ZeroDivisionError:
            cost = undefined
        else:
            if abs(cost) > UNBOUNDED >> 64:
                cost = INFINITE if cost > 0 else -INFINITE
            elif abs(cost) >= limits.MAGNITUDE:
                limits.require_magnitude(cost)
        if cost:
            cells.extend((*t, cost))
        if not number % 4096:
            poll()
    return CostTable(len(domains), cells.tobytes(), 0)
