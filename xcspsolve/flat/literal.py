"""Unary conditions, as the propagators take them."""

from typing import NamedTuple

# The numbers of engine/literal.pxd.
EQ, NE, LE, GT = range(4)


class Literal(NamedTuple):
    x: int
    op: int
    value: int


def negated(literal: Literal | bool) -> Literal | bool:
    return not literal if isinstance(literal, bool) else Literal(literal.x, literal.op ^ 1, literal.value)
