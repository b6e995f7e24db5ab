"""Reads toulbar2's .cfn format. A cost becomes a whole number of the last decimal that `mustbe` has."""

import re
import warnings
from array import array
from collections.abc import Callable, Sequence
from math import prod

from xcspsolve import limits
from xcspsolve.errors import InputError, UnsupportedError, XcspError, excerpt
from xcspsolve.formats import keyword_functions
from xcspsolve.formats.keyword_functions import COMPARISONS, Scope
from xcspsolve.formats.loose_json import Tokens
from xcspsolve.model.constraints import Constraint, CostFunction
from xcspsolve.model.costs import INFINITE, CostTable
from xcspsolve.model.domain import Domain
from xcspsolve.model.expression import Variable
from xcspsolve.model.gains import as_costs
from xcspsolve.model.instance import Instance

_DECIMAL = re.compile(r"([-+]?)(?=\.?[0-9])([0-9]{0,400})(?:\.([0-9]*))?(?:[eE]([-+]?[0-9]{1,3}))?")
_INTEGER = re.compile(r"[-+]?[0-9]{1,400}")


class _Reader:
    def __init__(self, text: str, poll: Callable[[], None]) -> None:
        self.tokens, self.poll = Tokens(text), poll
        self.maximise, self.decimals = False, 0
        self.variables: list[Variable] = []
        self.by_name: dict[str, Variable] = {}
        self.value_names: dict[int, dict[str, int]] = {}
        self.tables: dict[str, CostFunction] = {}
        # A function that names another's table: its position, its scope, that name, and its place in the text.
        self.sharing: list[tuple[int, Scope, str, int]] = []
        self.functions: list[Constraint] = []
        self.doubt: str | None = None

    def scaled(self, word: str) -> int:
        """Cuts off further decimals, as toulbar2 does."""
        match = _DECIMAL.fullmatch(word)
        if not match:
            raise InputError(f"expected a cost, found {excerpt(word)}")
        sign, whole, part, exponent = match.groups("")
        point = max(len(whole) + self.decimals + int(exponent or 0), 0)
        digits = (whole + part).ljust(point, "0")
        if self.doubt is None and digits[point:].strip("0"):
            self.doubt = f"{excerpt(word)} has more decimals than the {self.decimals} of mustbe: the rest are cut off"
        return int(sign + "0" + digits[:point])

    def cost(self, word: str) -> int:
        # Whatever the sense, toulbar2 writes `inf` for what is forbidden.
        if word == "inf" or (word == "-inf" and self.maximise):
            return -INFINITE if self.maximise else INFINITE
        cost = self.scaled(word)
        if abs(cost) >= limits.MAGNITUDE:
            limits.require_magnitude(cost)
        return cost

    def integer(self, word: str) -> int:
        if not _INTEGER.fullmatch(word):
            raise InputError(f"expected an integer, found {excerpt(word)}")
        return int(word)

    def variable(self, word: str) -> Variable:
        if word in self.by_name:
            return self.by_name[word]
        if _INTEGER.fullmatch(word) and 0 <= int(word) < len(self.variables):
            return self.variables[int(word)]
        raise InputError(f"{excerpt(word)} is not a variable")

    def value_of(self, x: Variable) -> Callable[[str], int]:
        ranks = self.value_names.get(x.index, {})

        def value(word: str) -> int:
            rank = ranks[word] if word in ranks else int(word) if _INTEGER.fullmatch(word) else -1
            if not 0 <= rank < x.domain.size:
                raise InputError(f"{excerpt(word)} is not a value of {excerpt(x.name)}")
            return rank

        return value

    def listed(self, what: str, *columns: Callable) -> list:
        """A list whose words are read by each of the functions in turn."""
        words, read = self.tokens.words(what), []
        try:
            for i, word in enumerate(words):
                read.append(columns[i % len(columns)](word))
                if not i & 0xFFFF:
                    self.poll()
        except XcspError:
            self.tokens.point_at(len(read))
            raise
        return read

    def field(self, tag: str) -> str:
        self.tokens.skip(tag)
        return self.tokens.word(f"the {tag}")

    def read(self) -> Instance:
        tokens = self.tokens
        tokens.open("an opening bracket")
        limit = self.problem()
        for tag, member in (("variables", self.declaration), ("functions", self.function)):
            tokens.skip(tag)
            tokens.open(f"the {tag}")
            while not tokens.closes():
                member()
            if not self.variables:
                raise InputError("the instance declares no variables")
        if not tokens.closes():
            self.doubt = self.doubt or "the last closing bracket is missing"
        tokens.end()
        self.share()
        constraints, weights = as_costs(self.functions, self.maximise)
        k = min(max((-limit if self.maximise else limit) - weights.offset, 0), INFINITE)
        return Instance(
            tuple(self.variables),
            constraints,
            format="CFN",
            weights=weights._replace(k=k, violation=k, decimals=self.decimals),
            value_names={x: tuple(ranks) for x, ranks in self.value_names.items()},
        )

    def problem(self) -> int:
        tokens = self.tokens
        tokens.skip("problem")
        tokens.open("the problem")
        self.field("name")
        word = self.field("mustbe")
        if not re.fullmatch(r"[<>][-+]?[0-9]+(\.[0-9]*)?", word):
            raise InputError(f"mustbe is {excerpt(word)}, and not < or > with a decimal number, such as <10.00")
        self.maximise, self.decimals = word[0] == ">", len(word.partition(".")[2])
        limits.require(self.decimals, limits.DECIMALS, "the number of decimals")
        tokens.close("the problem")
        return self.scaled(word[1:])

    def declaration(self) -> None:
        tokens, index = self.tokens, len(self.variables)
        limits.require(index + 1, limits.VARIABLES, "the number of variables")
        word = tokens.peek()
        name = f"x{index}" if word is None or _INTEGER.fullmatch(word) else tokens.word("")
        if name in self.by_name:
            raise InputError(f"the variable {excerpt(name)} is declared twice")
        if tokens.peek() is None:
            ranks = self.value_names[index] = {}

            def value(word: str) -> None:
                if word in ranks or _INTEGER.fullmatch(word):
                    fault = "is declared twice" if word in ranks else "could not be told from a position: use a name"
                    raise InputError(f"the value {excerpt(word)} of {excerpt(name)} {fault}")
                ranks[word] = len(ranks)

            size = len(self.listed("a domain", value))
        else:
            # A negative size asks toulbar2 to keep only bounds.
            size = abs(self.integer(tokens.word("")))
            limits.require_magnitude(size)
        self.variables.append(Variable(index, name, Domain.between(0, size - 1)))
        self.by_name[name] = self.variables[-1]

    def function(self) -> None:
        tokens = self.tokens
        name = None if tokens.peek() is None else tokens.word("")
        tokens.open("a function")
        tokens.skip("scope")
        scope = tuple(self.listed("a scope", self.variable))
        f: Constraint
        if tokens.peek() == "defaultcost" or tokens.peek() == "inf" or _DECIMAL.fullmatch(tokens.peek() or ""):
            f = self.sparse(scope, self.cost(self.field("defaultcost")))
        elif tokens.skip("type"):
            f = self.keyword(scope, tokens.word("a type"))
        elif (tokens.skip("costs"), tokens.peek())[1] is None:
            f = self.dense(scope)
        else:
            word, at = tokens.word(""), tokens.at
            if tokens.closes():
                self.sharing.append((len(self.functions), scope, word, at))
                self.functions.append(CostFunction(scope, CostTable(len(scope), b"", 0)))
                return
            f = self.keyword(scope, word)
        tokens.close("the function")
        self.functions.append(f)
        if name is not None and type(f) is CostFunction:
            self.tables[name] = f

    def sparse(self, scope: Scope, default: int) -> CostFunction:
        self.tokens.skip("costs")
        width = len(scope) + 1
        cells = self.listed("a list of tuples and costs", *map(self.value_of, scope), self.cost)
        if len(cells) % width:
            raise InputError(f"the list has {len(cells)} words, and each tuple with its cost takes {width}")
        if scope and len(set(zip(*[cells[i::width] for i in range(len(scope))]))) < len(cells) // width:
            raise InputError("the list has a tuple twice")
        return CostFunction(scope, CostTable(len(scope), array("q", cells).tobytes(), default))

    def dense(self, scope: Scope) -> CostFunction:
        costs, sizes = self.listed("a list of costs", self.cost), [x.domain.size for x in scope]
        if len(costs) != prod(sizes):
            raise InputError(f"there are {len(costs)} costs, and the scope has {min(prod(sizes), INFINITE)} tuples")
        limits.require(len(costs) * (len(scope) + 1), limits.TABLE_CELLS, "the number of values in a table")
        return CostFunction(scope, CostTable(len(scope), _rows(sizes, costs), costs[0] if costs else 0))

    def keyword(self, scope: Scope, keyword: str) -> Constraint:
        tokens = self.tokens
        if keyword not in ("salldiff", "knapsack", "clique", *COMPARISONS):
            raise keyword_functions.refusal(keyword)
        tokens.skip("params")
        tokens.open("the parameters")
        f: Constraint
        if keyword == "salldiff":
            metric, cost = self.field("metric"), self.cost(self.field("cost"))
            f = keyword_functions.salldiff(scope, metric, -cost if self.maximise else cost)
        elif keyword == "knapsack":
            capacity = self.integer(self.field("capacity"))
            tokens.skip("weights")
            f = keyword_functions.knapsack(scope, capacity, self.listed("the weights", self.integer))
        elif keyword == "clique":
            most = self.integer(self.field("rhs"))
            tokens.skip("values")
            tokens.open("the values")
            f = keyword_functions.clique(
                scope, most, [self.listed("a list of values", self.value_of(x)) for x in scope]
            )
            tokens.close("the values")
        elif self.maximise or self.decimals:
            raise UnsupportedError(f"the keyword function {keyword} is not supported with gains or decimals")
        else:
            constant, tolerance = [self.integer(self.field(tag)) for tag in ("cst", "delta")]
            f = keyword_functions.comparison(scope, keyword, constant, tolerance)
        tokens.close("the parameters")
        return f

    def share(self) -> None:
        for position, scope, name, at in self.sharing:
            self.tokens.at = at
            if name not in self.tables:
                raise InputError(f"no function named {excerpt(name)} has a table to share")
            terms, table = self.tables[name]
            if [x.domain for x in scope] != [x.domain for x in terms]:  # type: ignore[union-attr]
                raise InputError(f"the table of {excerpt(name)} is for domains of other sizes")
            self.functions[position] = CostFunction(scope, table)


def _rows(sizes: Sequence[int], costs: Sequence[int]) -> bytes:
    """Each tuple in lexicographic order, and then its cost."""
    width = len(sizes) + 1
    cells = array("q", bytes(8 * width * len(costs)))
    cells[len(sizes) :: width] = array("q", costs)
    run = len(costs)
    for i, size in enumerate(sizes if costs else ()):
        run //= size
        period = array("q", b"".join([array("q", [a]).tobytes() * run for a in range(size)]))
        cells[i::width] = period * (len(costs) // len(period))
    return cells.tobytes()


def read_cfn(text: bytes, poll: Callable[[], None], path: str = "") -> Instance:
    reader = _Reader(text.decode(errors="replace"), poll)
    try:
        instance = reader.read()
    except XcspError as error:
        line, column = reader.tokens.place()
        raise type(error)(f"column {column}: {error.cause}", line=line) from None
    if reader.doubt:
        warnings.warn(f"{path}: {reader.doubt}", stacklevel=2)
    return instance
