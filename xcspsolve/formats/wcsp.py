"""The .wcsp format."""

import re
import warnings
from array import array
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any

from xcspsolve import limits
from xcspsolve.errors import InputError, UnsupportedError, XcspError, excerpt
from xcspsolve.formats.tuples import first_stray_cell, scan_integers
from xcspsolve.model.constraints import Constraint, CostFunction
from xcspsolve.model.costs import CostTable, Weights
from xcspsolve.model.domain import Domain
from xcspsolve.model.expression import Variable
from xcspsolve.model.instance import Instance

# The name is the first word. Failing that, it is all that stands before the last four numbers of its line.
_NAME = re.compile(
    rb"\s*(?:#.*\n\s*)*(?:\S+(?=(?:\s+-?[0-9]+){4}\s)|[^\n]{0,4096}?(?=(?:[ \t]+-?[0-9]+){4}[ \t\r]*\n))"
)
_WORD = re.compile(rb"[^\x01- ]+")
# toulbar2 stores a function of up to this arity in full, so its default cost is shared with its table.
DENSE_ARITY = 3


def name_end(text: bytes) -> int | None:
    """Where the numbers of the header start. None if the text has no such header."""
    name = _NAME.match(text[: 1 << 16] + b"\n")
    return name.end() if name else None


class _Reader:
    def __init__(self, text: bytes, start: int) -> None:
        self.text = text
        self.start = start
        self.numbers, self.end = scan_integers(text, start)
        self.at = 0
        self.shared: list[CostTable] = []
        self.redefaulted: dict[tuple[CostTable, int], CostTable] = {}
        # The first warning of each kind.
        self.doubts: dict[str, str] = {}

    def line(self) -> int:
        """Of the last number taken."""
        _, end = scan_integers(self.text, self.start, min(max(self.at, 1), len(self.numbers)))
        return 1 + self.text[:end].rstrip().count(b"\n")

    def doubt(self, kind: str, message: str) -> None:
        if kind not in self.doubts:
            self.doubts[kind] = f"line {self.line()}: {message}"

    def ended(self) -> bool:
        return self.at == len(self.numbers) and self.end == len(self.text)

    def word(self) -> str:
        return self.text[self.end : self.end + 100].split()[0].decode(errors="replace")

    def take(self, count: int, what: str) -> "array[int]":
        self.at += count
        if self.at <= len(self.numbers):
            return self.numbers[self.at - count : self.at]
        if self.end == len(self.text):
            raise InputError(f"the file is cut off: it ends in {what}")
        line = 1 + self.text.count(b"\n", 0, self.end)
        raise InputError(f"expected an integer in {what}, found {excerpt(self.word())}", line=line)

    def natural(self, what: str) -> int:
        [value] = self.take(1, what)
        if value < 0:
            raise InputError(f"{what} is negative")
        return value

    def read(self, poll: Callable[[], None]) -> Instance:
        n = self.natural("the number of variables")
        limits.require(n, limits.VARIABLES, "the number of variables")
        if not n:
            raise InputError("the instance declares no variables")
        self.take(1, "the header")
        count, k = self.natural("the number of functions"), self.natural("the upper bound")
        sizes = self.take(n, "the domain sizes")
        if min(sizes) < 0:
            raise UnsupportedError("interval variables, which have a negative domain size, are not supported")
        limits.require_magnitude(max(sizes))
        domains = {size: Domain.between(0, size - 1) for size in set(sizes)}
        variables = tuple([Variable(x, f"x{x}", domains[size]) for x, size in enumerate(sizes)])
        functions, constant = [], 0
        for number in range(count):
            if self.ended():
                self.doubt("count", f"the header announces {count} functions, and the file ends after {number}")
                break
            f = self.function(variables, f"function {number + 1} of {count}")
            if type(f) is not CostFunction or f.terms:
                functions.append(f)
            else:
                constant += f.table.costs()[-1] if len(f.table) else f.table.default
            if not number % 256:
                poll()
        if not self.ended():
            self.doubt("count", f"what follows the {count} functions that the header announces is ignored")
        return Instance(variables, tuple(functions), format="WCSP", weights=Weights(k, constant, k))

    def function(self, variables: tuple[Variable, ...], what: str) -> Constraint:
        [arity] = self.take(1, what)
        *scope, default = self.take(abs(arity) + 1, what)
        if not all(0 <= x < len(variables) for x in scope):
            raise InputError(f"the scope of {what} is not within the variables 0..{len(variables) - 1}")
        terms = tuple([variables[x] for x in scope])
        if default == -1 and self.at == len(self.numbers) and self.end < len(self.text):
            return self.keyword(terms, what)
        if default < 0:
            raise InputError(f"the default cost of {what} is negative")
        [count] = self.take(1, what)
        if count < 0:
            if -count > len(self.shared) or self.shared[-count - 1].arity != len(scope):
                raise InputError(f"{what} reuses table {-count}, and no shared table of its arity has that number")
            table = self.reused(self.shared[-count - 1], default, what)
        else:
            cells = self.take(count * (len(scope) + 1), what)
            stray = first_stray_cell(cells, [x.domain.size for x in terms])
            if stray >= 0:
                self.at += stray + 1 - len(cells)
                fault = "negative" if cells[stray] < 0 else "outside its domain"
                raise InputError(f"in {what}, {cells[stray]} is {fault}")
            table = CostTable(len(scope), cells.tobytes(), default)
        if arity < 0:
            self.shared.append(table)
        return CostFunction(terms, table)

    def take_word(self, what: str) -> str:
        word = _WORD.match(self.text, self.end)
        if self.at < len(self.numbers) or not word:
            raise InputError(f"expected a word in {what}")
        self.start, self.at = word.end(), 0
        self.numbers, self.end = scan_integers(self.text, self.start)
        return word[0].decode(errors="replace")

    def keyword(self, terms: tuple[Variable, ...], what: str) -> Constraint:
        from xcspsolve.formats import keyword_functions

        keyword = self.take_word(what)
        if keyword == "salldiff":
            return keyword_functions.salldiff(terms, self.take_word(what), self.natural(f"the cost of {what}"))
        if keyword == "knapsack":
            capacity, *weights = self.take(1 + len(terms), what)
            return keyword_functions.knapsack(terms, capacity, weights)
        if keyword == "clique":
            [most] = self.take(1, what)
            values = [self.take(self.natural(f"a number of values in {what}"), what) for _ in terms]
            return keyword_functions.clique(terms, most, values)
        if keyword in keyword_functions.COMPARISONS:
            return keyword_functions.comparison(terms, keyword, *self.take(2, what))
        raise keyword_functions.refusal(keyword)

    def reused(self, table: CostTable, default: int, what: str) -> CostTable:
        if default == table.default:
            return table
        kept = table.default if table.arity <= DENSE_ARITY else default
        clash = f"{what} has the default cost {default}, and the table that it reuses has {table.default}"
        self.doubt(f"default {kept == default}", f"{clash}: at arity {table.arity} toulbar2 takes {kept}, and so do we")
        return self.redefaulted.setdefault(
            (table, kept), table if kept != default else CostTable(table.arity, table.data, kept)
        )


def read_wcsp(text: bytes, poll: Callable[[], None], path: str = "") -> Instance:
    start = name_end(text)
    assert start is not None
    reader = _Reader(text, start)
    try:
        instance = reader.read(poll)
    except XcspError as error:
        raise error.locate(line=reader.line()) from None
    for doubt in reader.doubts.values():
        warnings.warn(f"{path}: {doubt}", stacklevel=2)
    return instance


def _keyword_line(f: Any) -> str:
    from xcspsolve.formats.keyword_functions import parameters_of

    keyword, parameters = parameters_of(f)
    first, rest = parameters.values()
    if keyword == "clique":
        rest = [number for values in rest for number in (len(values), *values)]
    words = [len(f.terms), *[x.index for x in f.terms], -1, keyword, first, *(rest if type(rest) is list else [rest])]
    return " ".join(map(str, words))


def wcsp_lines(instance: Instance, name: str) -> Iterator[str]:
    """Takes keyword functions, and cost functions on distinct variables. A value is written as its rank."""
    weights = instance.weights
    assert weights is not None
    k, constant = weights.stated(weights.k), weights.stated(weights.constant)
    functions: Any = instance.constraints
    sizes = [x.domain.size for x in instance.variables]
    ranks = {domain: {v: a for a, v in enumerate(domain)} for domain in {x.domain for x in instance.variables}}
    yield f"{'_'.join(name.split()) or 'wcsp'} {len(sizes)} {max(sizes)} {len(functions) + bool(constant)} {k}"
    yield " ".join(map(str, sizes))
    if constant:
        yield f"0 {min(constant, k)} 0"
    yield from [_keyword_line(f) for f in functions if type(f) is not CostFunction]
    functions = [f for f in functions if type(f) is CostFunction]
    keys = [(f.table, *[x.domain for x in f.terms]) for f in functions]
    uses = Counter(keys)
    numbers: dict[tuple, int] = {}
    for f, key in zip(functions, keys):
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
