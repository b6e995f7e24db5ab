"""Rewrites an expression into few operators, all total, and a condition under which it is defined.

The normal operators are add, mul, min, max, and, or (any number of operands); sub, div, mod, pow,
eq, ne, lt, le (two); abs, not, if; and `in`, with a set of integers.
"""

from functools import reduce
from itertools import combinations
from typing import Any

import cython

from xcspsolve.limits import require_magnitude
from xcspsolve.model.expression import Call, Term, Variable

BOOLEAN = frozenset(("eq", "ne", "lt", "le", "and", "or", "not", "in"))
PARTIAL = frozenset(("div", "mod", "pow"))
# The commonest operators, which on two operands are normal already.
_AS_THEY_ARE = frozenset(("add", "sub", "mul", "eq", "ne", "lt", "le"))


@cython.ccall
def is_boolean(term: Term) -> bool:
    return type(term) is Call and term.op in BOOLEAN


@cython.ccall
def is_linear(term: Any) -> bool:
    if type(term) is not Call:
        return True
    op: str = term.op
    if op not in ("add", "sub", "mul"):
        return False
    factors: cython.int = 0
    for arg in term.args:
        factors += not isinstance(arg, int)
        if not is_linear(arg):
            return False
    return factors <= 1 or op != "mul"


@cython.ccall
def truth(term: Term) -> Term:
    if isinstance(term, int):
        return int(term != 0)
    return term if is_boolean(term) else Call("ne", term, 0)


@cython.ccall
def negation(term: Term) -> Term:
    if isinstance(term, int):
        return int(term == 0)
    return truth(term.args[0]) if type(term) is Call and term.op == "not" else Call("not", term)


@cython.ccall
def junction(op: str, terms: list[Term]) -> Term:
    """`and` or `or`, flattened, without its constants."""
    neutral = int(op == "and")
    operands: dict[Term, None] = {}
    for term in map(truth, terms):
        if type(term) is Call:
            for operand in term.args if term.op == op else (term,):
                operands[operand] = None
        elif term != neutral:
            return term
    return Call(op, *operands) if len(operands) > 1 else next(iter(operands), neutral)


def _folded(op: str, a: int, b: int) -> int:
    if op in ("div", "mod"):
        quotient = 0 if b == 0 else a // b if a * b >= 0 else -(-a // b)
        return quotient if op == "div" else a - b * quotient
    if op == "pow":
        # Either the base is 0, 1 or -1 and only parity matters, or 64 is already past the limit.
        return (a ** (b % 2) if abs(a) == 1 else 0) if b < 0 else a ** min(b, 64 + b % 2)
    results = {"add": a + b, "sub": a - b, "mul": a * b, "min": min(a, b), "max": max(a, b)}
    return int({**results, "eq": a == b, "ne": a != b, "lt": a < b, "le": a <= b}[op])


def _call(op: str, *args: Term) -> Term:
    if len(args) == 1:
        return args[0]
    constants = [arg for arg in args if isinstance(arg, int)]
    if len(constants) < len(args):
        return Call(op, *args)
    value = reduce(lambda a, b: _folded(op, a, b), constants)
    require_magnitude(value)
    return value


def _nonzero(term: Term) -> Term:
    return 1 if type(term) is Variable and 0 not in term.domain else truth(term)


def _absolute(term: Term) -> Term:
    return abs(term) if isinstance(term, int) else Call("abs", term)


def _value(op: str, args: list[Term]) -> Term:
    if len(args) == 2 and op in _AS_THEY_ARE and not (isinstance(args[0], int) and isinstance(args[1], int)):
        return Call(op, args[0], args[1])
    match op, args:
        case "and" | "or", _:
            return junction(op, args)
        case "eq" | "iff", _:
            first, *others = args if op == "eq" else map(truth, args)
            return junction("and", [_call("eq", first, other) for other in others])
        case "ne", _:
            return junction("and", [_call("ne", a, b) for a, b in combinations(args, 2)])
        case "gt" | "ge", [a, b]:
            return _call("lt" if op == "gt" else "le", b, a)
        case "not", [a]:
            return negation(a)
        case "imp", [a, b]:
            return junction("or", [negation(a), b])
        case "xor", [a, b]:
            return _call("ne", truth(a), truth(b))
        case "xor", _:
            return _call("eq", _call("mod", _call("add", *map(truth, args)), 2), 1)
        case "neg", [a]:
            return _call("sub", 0, a)
        case "abs", [a]:
            return _absolute(a)
        case "dist", [a, b]:
            return _absolute(_call("sub", a, b))
        case "sqr", [a]:
            return _call("mul", a, a)
        case "if", [condition, a, b]:
            return (a if condition else b) if isinstance(condition, int) else Call("if", truth(condition), a, b)
        case "notin", _:
            return negation(_value("in", args))
        case "in", [a, *members]:
            if not isinstance(a, int) and members and all(isinstance(member, int) for member in members):
                return Call("in", a, Call("set", *members))
            return junction("or", [_call("eq", a, member) for member in members])
    return _call(op, *args)


@cython.ccall
def _definedness(op: str, args: list[Term], defined: list[Term]) -> Term:
    if op in ("div", "mod"):
        return junction("and", [*defined, _nonzero(args[1])])
    if op == "pow":
        return junction("and", [*defined, junction("or", [_nonzero(args[0]), _call("le", 0, args[1])])])
    if defined.count(1) == len(defined):
        return 1
    if op == "if":
        branches = [junction("or", [negation(args[0]), defined[1]]), junction("or", [args[0], defined[2]])]
        return junction("and", [defined[0], *branches])
    if op not in ("and", "or", "imp"):
        return junction("and", defined)
    # An operand must be defined unless one before it has settled the result.
    settled = [arg if op == "or" else negation(arg) for arg in args]
    return junction("and", [junction("or", [*settled[:i], guard]) for i, guard in enumerate(defined) if guard != 1])


@cython.ccall
@cython.exceptval(-1)
def is_total(term: Any, seen: set) -> cython.bint:
    """Whether it has no operator that can be undefined. `seen` gains the addresses of the calls that are visited."""
    if type(term) is not Call or id(term) in seen:
        return True
    seen.add(id(term))
    if term.op in PARTIAL:
        return False
    for arg in term.args:
        if not is_total(arg, seen):
            return False
    return True


@cython.ccall
def normalise(term: Any, done: dict | None = None) -> tuple:
    """The value, which is arbitrary where a division by zero is reached, and whether none is.

    `done` has the calls met so far, so that one with several parents is rewritten once.
    """
    if type(term) is not Call:
        return term, 1
    done = {} if done is None else done
    if known := done.get(term):
        return known
    operands = term.args
    if term.op in ("in", "notin"):
        assert isinstance(operands[1], Call)
        operands = (operands[0], *operands[1].args)
    pairs = [normalise(arg, done) for arg in operands]
    args = [value for value, _ in pairs]
    done[term] = result = _value(term.op, args), _definedness(term.op, args, [defined for _, defined in pairs])
    return result


def as_condition(term: Term) -> Term:
    """True exactly where the term is defined and true."""
    value, defined = normalise(term)
    return junction("and", [defined, value])
