"""Reads toulbar2's .wcsp format."""

import re
import warnings
from array import array
from collections.abc import Callable

from xcspsolve import limits
from xcspsolve.errors import InputError, UnsupportedError, XcspError, excerpt
from xcspsolve.formats.tuples import scan_integers
from xcspsolve.formats.weighted.comparisons import COMPARISONS, Compared, compared, with_tables
from xcspsolve.formats.weighted.wcsp_tables import first_stray_cell, plain_tables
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
_TABLES_BETWEEN_POLLS = 256


def name_end(text: bytes) -> int | None:
    """Where the numbers of the header start. None if the text has no such header."""
    name = _NAME.match(text[: 1 << 16] + b"\n")
    return name.end() if name else None


class _Reader:
    """`numbers` holds the integers from `start` to `end`, where the text has a word or stops."""

    def __init__(self, text: bytes, start: int, poll: Callable[[], None]) -> None:
        self.text, self.poll = text, poll
        self.start = start
        self.numbers, self.end = scan_integers(text, start)
        self.at = 0
        self.shared: list[CostTable] = []
        self.depth = 0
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

    def network(self) -> Instance:
        """All that follows a problem's name."""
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
        functions: list[Constraint | Compared] = []
        constant = number = 0
        while number < count:
            self.poll()
            most = min(count - number, _TABLES_BETWEEN_POLLS)
            tables, self.at = plain_tables(self.numbers, self.at, most, variables, sizes)
            if tables:
                functions += tables
                number += len(tables)
                continue
            if self.ended() and not self.depth:
                self.doubt("count", f"the header announces {count} functions, and the file ends after {number}")
                break
            for f in self.function(variables, f"function {number + 1} of {count}"):
                if type(f) is not CostFunction or f.terms:
                    functions.append(f)
                else:
                    constant += f.table.costs()[-1] if len(f.table) else f.table.default
            number += 1
        if not self.ended() and not self.depth:
            self.doubt("count", f"what follows the {count} functions that the header announces is ignored")
        return Instance(variables, with_tables(functions, self.poll), format="WCSP", weights=Weights(k, constant, k))

    def function(self, variables: tuple[Variable, ...], what: str) -> list[Constraint | Compared]:
        """One function of the file. A few keywords stand for two."""
        [arity] = self.take(1, what)
        *scope, default = self.take(abs(arity) + 1, what)
        if not all(0 <= x < len(variables) for x in scope):
            raise InputError(f"the scope of {what} is not within the variables 0..{len(variables) - 1}")
        terms = tuple([variables[x] for x in scope])
        if default == -1 and self.at == len(self.numbers) and self.end < len(self.text):
            return self.keyword(variables, terms, what)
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
        return [CostFunction(terms, table)]

    def take_word(self, what: str) -> str:
        word = _WORD.match(self.text, self.end)
        if self.at < len(self.numbers) or not word:
            raise InputError(f"expected a word in {what}")
        self.start, self.at = word.end(), 0
        self.numbers, self.end = scan_integers(self.text, self.start)
        return word[0].decode(errors="replace")

    def rows(self, width: int, what: str) -> list[tuple[int, ...]]:
        """A count, and then as many rows of integers."""
        cells = self.take(width * self.natural(f"the length of a list in {what}"), what)
        return list(zip(*[iter(cells)] * width))

    def values(self, what: str) -> list[int]:
        return [value for (value,) in self.rows(1, what)]

    def deltas(self, what: str) -> list[tuple[int, ...]]:
        """Older versions of toulbar2 write none, not even their count, and end the keyword's line instead."""
        line_end = self.text.find(b"\n", self.start, self.end)
        if self.ended() or (line_end >= 0 and len(self.text[self.start : line_end].split()) == self.at):
            return []
        return self.rows(2, what)

    def keyword(
        self, variables: tuple[Variable, ...], scope: tuple[Variable, ...], what: str
    ) -> list[Constraint | Compared]:
        from xcspsolve.formats.weighted import keyword_functions as functions

        match keyword := self.take_word(what):
            case "alldiff" | "gcc":
                is_gcc = keyword == "gcc"
                hard = (
                    functions.gcc(scope, self.rows(3, what)) if is_gcc else functions.alldiff(scope, self.values(what))
                )
                deltas = self.deltas(what)
                functions.require_plain_deltas(hard, deltas)
                return [hard, functions.unused_values(scope, deltas)] if deltas else [hard]
            case "salldiff":
                return [functions.salldiff(scope, self.take_word(what), self.natural(f"the cost of {what}"))]
            case "sgcc":
                metric, cost = self.take_word(what), self.natural(f"the cost of {what}")
                return [functions.sgcc(scope, metric, cost, self.rows(5 if metric == "wdec" else 3, what))]
            case "samong" | "samongdp":
                metric, cost = self.take_word(what), self.natural(f"the cost of {what}")
                low, high = self.take(2, what)
                return [functions.samong(scope, metric, cost, low, high, self.values(what))]
            case "knapsack":
                capacity, *weights = self.take(1 + len(scope), what)
                return [functions.knapsack(scope, capacity, weights)]
            case "knapsackp":
                [capacity] = self.take(1, what)
                weighted = [(x, value, weight) for x in scope for value, weight in self.rows(2, what)]
                return [functions.knapsackv(scope, capacity, weighted)]
            case "knapsackv":
                [capacity], rows = self.take(1, what), self.rows(3, what)
                if not all(0 <= x < len(variables) for x, _, _ in rows):
                    raise InputError(f"{what} has a weight outside the variables 0..{len(variables) - 1}")
                weighted = [(variables[x], value, weight) for x, value, weight in rows]
                return [functions.knapsackv(scope, capacity, weighted)]
            case "clique":
                [most] = self.take(1, what)
                return [functions.clique(scope, most, [self.values(what) for _ in scope])]
            case "wcsp":
                # The last two are hints to toulbar2's propagation.
                low, high, _, _ = self.take(4, what)
                return [functions.cost_range(scope, self.inner_network(what), low, high)]
        if keyword in COMPARISONS:
            return [compared(scope, keyword, *self.take(2, what))]
        raise functions.refusal(keyword)

    def inner_network(self, what: str) -> Instance:
        if self.at < len(self.numbers):
            # Its name is a number.
            self.take(1, what)
        else:
            self.take_word(what)
        outer, self.shared = self.shared, []
        self.depth += 1
        limits.require(self.depth, limits.NETWORK_DEPTH, "the nesting of networks")
        inner = self.network()
        self.depth -= 1
        self.shared = outer
        return inner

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
    reader = _Reader(text, start, poll)
    try:
        instance = reader.network()
    except XcspError as error:
        raise error.locate(line=reader.line()) from None
    for doubt in reader.doubts.values():
        warnings.warn(f"{path}: {doubt}", stacklevel=2)
    return instance
