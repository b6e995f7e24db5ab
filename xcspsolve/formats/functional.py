"""The functional notation of predicates, such as `gt(dist(x,y),3)`."""

from collections.abc import Callable
from itertools import pairwise

import cython

from xcspsolve import limits
from xcspsolve.errors import InputError, UnsupportedError, excerpt
from xcspsolve.model.expression import OPERATORS, Call, Term

# Old files write a long sum as a chain of binary ones, thousands deep.
_ASSOCIATIVE = frozenset(("add", "mul", "min", "max", "and", "or"))


def parse_expression(text: str, leaf: Callable[[str], Term | list[Term]]) -> Term:
    """`leaf` gives the meaning of a word that is no operator; a list stands for several operands."""
    top: list[Term] = []
    args: list[Term] = top
    op: str = ""
    depth: cython.int = 0
    token: str
    outer: list[tuple[str, list[Term], int]] = []
    wants_operand: cython.bint = True
    for token in _tokens(text):
        if token == "," and not wants_operand and outer:
            wants_operand = True
        elif token == ")" and outer and not (wants_operand and args):
            inner_op, inner_args = op, args
            op, args, count = outer.pop()
            if inner_args is not args:
                args.append(_call(inner_op, inner_args))
                depth -= 1
            elif len(args) == count:
                raise InputError(f"{op} has no operand")
            wants_operand = False
        elif token in ",()" or not wants_operand:
            raise InputError(f"unexpected {excerpt(token)} in the expression {excerpt(text)}")
        elif token.endswith("("):
            outer.append((op, args, len(args)))
            name = token.removesuffix("(").rstrip()
            if name not in OPERATORS:
                raise UnsupportedError(f"the operator {excerpt(name)} is not supported")
            if name != op or name not in _ASSOCIATIVE:
                op, args = name, []
                depth += 1
                if depth > limits.EXPRESSION_DEPTH:
                    limits.require(depth, limits.EXPRESSION_DEPTH, "the nesting of an expression")
        else:
            operand = leaf(token)
            if isinstance(operand, list):
                args += operand
            else:
                args.append(operand)
            wants_operand = False
    if outer or len(top) != 1 or _is_set(top[0]):
        raise InputError(f"{excerpt(text)} is not one complete expression")
    return top[0]


@cython.cfunc
def _tokens(text: str) -> list:
    """Commas, brackets and words. An opening bracket that follows a word is a part of it."""
    tokens = []
    at: cython.Py_ssize_t = 0
    size = len(text)
    while at < size:
        start = at
        while at < size and text[at] not in "()," and not text[at].isspace():
            at += 1
        end = at
        while start < end < size and text[end].isspace():
            end += 1
        if start == at or (end < size and text[end] == "("):
            at = end + 1
        if not text[start].isspace():
            tokens.append(text[start:at])
    return tokens


@cython.cfunc
@cython.exceptval(check=True)
def _is_set(term: Term) -> cython.bint:
    return type(term) is Call and term.op == "set"


@cython.cfunc
def _call(op: str, args: list[Term]) -> Call:
    if op in ("lt", "le", "ge", "gt") and len(args) > 2:
        return Call("and", *[_call(op, list(pair)) for pair in pairwise(args)])
    least, most = OPERATORS[op]
    if not least <= len(args) <= most:
        wanted = str(least) if least == most else f"at least {least}"
        raise InputError(f"{op} takes {wanted} operand{'s' * (least > 1)}, not {len(args)}")
    takes_set: cython.bint = op in ("in", "notin")
    for i in range(len(args)):
        if _is_set(args[i]) != (takes_set and i == 1):
            raise InputError(f"in {op}: set(...) is the second operand of in and notin, and stands nowhere else")
    return Call(op, *args)
