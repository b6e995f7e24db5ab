"""The value of an expression, in Python's exact integers."""

import operator
from collections.abc import Callable, Sequence
from math import prod
from typing import TypeAlias

from xcspsolve.limits import require_magnitude
from xcspsolve.model.expression import Call, Term

Function: TypeAlias = Callable[[Sequence[int]], int]


def divide(a: int, b: int) -> int:
    """Truncates toward zero. Raises ZeroDivisionError, which forbids the tuple."""
    return abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)


def power(a: int, b: int) -> int:
    if abs(a) > 1:
        require_magnitude(2 ** min(max(b, 0), 64))
        return a**b if b >= 0 else 0
    return a**b if b >= 0 else divide(1, a**-b)


BINARY: dict[str, Callable[[int, int], int]] = {
    **{name: getattr(operator, name) for name in ("add", "sub", "mul", "lt", "le", "ge", "gt", "eq", "ne")},
    "div": divide,
    "mod": lambda a, b: a - b * divide(a, b),
    "pow": power,
    "dist": lambda a, b: abs(a - b),
}
_ON_LISTS: dict[str, Callable[[list[int]], int]] = {
    "neg": lambda v: -v[0],
    "abs": lambda v: abs(v[0]),
    "sqr": lambda v: v[0] * v[0],
    "not": lambda v: not v[0],
    "add": sum,
    "mul": prod,
    "min": min,
    "max": max,
    "eq": lambda v: len(set(v)) == 1,
    "ne": lambda v: len(set(v)) == len(v),
    "iff": lambda v: all(v) or not any(v),
    "xor": lambda v: sum(map(bool, v)) % 2,
    "in": lambda v: v[0] in v[1:],
    "notin": lambda v: v[0] not in v[1:],
}


def _junction(parts: list[Function], deciding: bool) -> Function:
    """`all` and `any` would nest calls through C, which Python 3.12 limits to fewer levels than a file may have."""

    def value(values: Sequence[int]) -> bool:
        for part in parts:
            if bool(part(values)) is deciding:
                return deciding
        return not deciding

    return value


def function_of(term: Term) -> Function:
    """Turns a term into a function of the values that its variables, or its parameters, index."""
    if isinstance(term, int):
        return lambda values: term
    if not isinstance(term, Call):
        return operator.itemgetter(term.index)
    op, args = term.op, term.args
    if op in ("in", "notin"):
        assert isinstance(args[1], Call)
        args = (args[0], *args[1].args)
    parts = [function_of(arg) for arg in args]
    # These four stop early, so that a guard keeps a division by zero from being reached.
    if op in ("and", "or"):
        return _junction(parts, op == "or")
    if op == "imp":
        return lambda values: not parts[0](values) or bool(parts[1](values))
    if op == "if":
        return lambda values: parts[1 if parts[0](values) else 2](values)
    if len(parts) == 2 and op in BINARY:
        binary, (left, right) = BINARY[op], parts
        return lambda values: binary(left(values), right(values))
    on_list = _ON_LISTS[op]
    return lambda values: on_list([part(values) for part in parts])
