"""Variables and integer expressions."""

from collections.abc import Iterable, Iterator, Sequence
from typing import TypeAlias

import cython
from cython.cimports.xcspsolve.model.expression import new_variable

from xcspsolve.model.domain import Domain

MANY = 1 << 31
# The least and greatest number of operands of each operator.
OPERATORS: dict[str, tuple[int, int]] = {
    **dict.fromkeys(("neg", "abs", "sqr", "not"), (1, 1)),
    **dict.fromkeys(("sub", "div", "mod", "pow", "dist", "lt", "le", "ge", "gt", "imp", "in", "notin"), (2, 2)),
    **dict.fromkeys(("add", "mul", "min", "max", "and", "or", "xor"), (1, MANY)),
    **dict.fromkeys(("eq", "ne", "iff"), (2, MANY)),
    "if": (3, 3),
    "set": (0, MANY),
}


@cython.no_gc
@cython.cclass
class Variable:
    """`index` is the rank of the declaration. A symbolic variable's values number `Instance.symbols`."""

    def __init__(self, index: cython.int, name: str, domain: Domain, symbolic: cython.bint = False) -> None:
        self.index = index
        self.name = name
        self.domain = domain
        self.symbolic = symbolic

    def __repr__(self) -> str:
        return self.name

    def __reduce__(self) -> tuple:
        return Variable, (self.index, self.name, self.domain, self.symbolic)


def cell_names(array: str, shape: Sequence[int]) -> list[str]:
    """In row-major order."""
    names = [array]
    length: cython.Py_ssize_t
    for length in shape:
        names = [f"{name}[{i}]" for name in names for i in range(length)]
    return names


def declare(names: Iterable[str], kinds: Iterable[tuple | None], variables: list) -> list:
    """Adds a variable for each name, whose kind is its domain and whether it is symbolic.

    Returns them, with None for a name that has no kind.
    """
    made: list = []
    for name, kind in zip(names, kinds):
        x = None
        if kind is not None:
            x = new_variable(len(variables), name, kind[0], kind[1])
            variables.append(x)
        made.append(x)
    return made


@cython.no_gc
@cython.cclass
class Parameter:
    """A place in a predicate, which each constraint fills with its own argument."""

    def __init__(self, index: cython.Py_ssize_t) -> None:
        self.index = index

    def __reduce__(self) -> tuple:
        return Parameter, (self.index,)

    def __eq__(self, other: object) -> bool:
        return type(other) is Parameter and other.index == self.index

    def __hash__(self) -> int:
        return ~self.index * (1 << 20)

    def __repr__(self) -> str:
        return f"%{self.index}"


@cython.no_gc
@cython.cclass
class Call:
    """An operator applied to operands. Equal trees are equal and hash alike."""

    def __init__(self, op: str, *args: "Term") -> None:
        self.op = op
        self.args = args
        self._hash = hash((op, args))

    def __reduce__(self) -> tuple:
        return Call, (self.op, *self.args)

    def __eq__(self, other: object) -> bool:
        if other is self:
            return True
        if type(other) is not Call or other._hash != self._hash:
            return False
        # Neither this nor __repr__ recurses: Python 3.12 limits calls through C to fewer levels than a file may have.
        pending: list[tuple[Term, object]] = [(self, other)]
        # A subterm may be shared, and is compared once.
        seen = set()
        while pending:
            first, second = pending.pop()
            if first is second or (id(first), id(second)) in seen:
                continue
            if type(first) is not Call:
                if first != second:
                    return False
            elif type(second) is not Call or first._hash != second._hash or first.op != second.op:
                return False
            elif len(first.args) != len(second.args):
                return False
            else:
                seen.add((id(first), id(second)))
                pending += zip(first.args, second.args)
        return True

    def __hash__(self) -> int:
        return self._hash

    def __repr__(self) -> str:
        words: list[str] = []
        pending: list[Term | str] = [self]
        while pending:
            term = pending.pop()
            if type(term) is Call:
                call: Call = term
                words.append(call.op + "(")
                pending.append(")")
                for i in range(len(call.args) - 1, -1, -1):
                    pending.append(call.args[i])
                    if i:
                        pending.append(",")
            else:
                words.append(term if type(term) is str else repr(term))
        return "".join(words)


Term: TypeAlias = int | Variable | Parameter | Call


def add_terms(record: Iterable, found: list) -> list:
    """Adds the variables and the expressions in a record, and in the tuples inside it."""
    for field in record:
        if type(field) is Variable or type(field) is Call:
            found.append(field)
        elif isinstance(field, tuple):
            add_terms(field, found)
    return found


@cython.ccall
def substitute(term: Term, arguments: Sequence[Term]) -> Term:
    if type(term) is Parameter:
        return arguments[term.index]
    if type(term) is Call:
        return Call(term.op, *[substitute(arg, arguments) for arg in term.args])
    return term


def subterms(terms: Iterable[Term]) -> Iterator[Term]:
    """Every node from left to right, visiting a shared call once."""
    seen = set()
    pending = list(terms)[::-1]
    while pending:
        term = pending.pop()
        if type(term) is Call:
            if term in seen:
                continue
            seen.add(term)
            pending.extend(term.args[::-1])
        yield term


def variables_of(terms: Iterable[Term]) -> tuple[Variable, ...]:
    return tuple({term: None for term in subterms(terms) if type(term) is Variable})
