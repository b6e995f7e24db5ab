"""Reads toulbar2's .cfn format."""

import re
import warnings
from array import array
from collections.abc import Callable
from math import prod

from xcspsolve import limits
from xcspsolve.errors import InputError, XcspError, excerpt
from xcspsolve.formats.weighted import keyword_functions
from xcspsolve.formats.weighted.cfn_keywords import KEYWORDS, KeywordReader
from xcspsolve.formats.weighted.cfn_tables import dense_table, plain_tables
from xcspsolve.formats.weighted.cfn_terms import DECIMAL, INTEGER, Terms
from xcspsolve.formats.weighted.comparisons import Compared, with_tables
from xcspsolve.formats.weighted.keyword_functions import Scope
from xcspsolve.formats.weighted.loose_json import Tokens
from xcspsolve.model.constraints import Constraint, CostFunction
from xcspsolve.model.costs import INFINITE, CostTable
from xcspsolve.model.domain import Domain
from xcspsolve.model.expression import Variable
from xcspsolve.model.gains import as_costs
from xcspsolve.model.instance import Instance

_TABLES_BETWEEN_POLLS = 16


class _Reader(Terms):
    """Reads one network. `depth` counts those that it is nested in."""

    def __init__(self, tokens: Tokens, poll: Callable[[], None], doubts: dict[str, str], depth: int = 0) -> None:
        Terms.__init__(self, tokens, poll, doubts)
        limits.require(depth, limits.NETWORK_DEPTH, "the nesting of networks")
        self.depth = depth
        self.domains: dict[int, Domain] = {}
        self.tables: dict[str, CostFunction] = {}
        # A function that names another's table: its position, its scope, that name, and its place in the text.
        self.sharing: list[tuple[int, Scope, str, int]] = []
        self.functions: list[Constraint | Compared] = []

    def read(self) -> Instance:
        tokens = self.tokens
        tokens.open("an opening bracket")
        limit = self.problem()
        for tag, member in (("variables", self.declaration), ("functions", self.function)):
            tokens.skip(tag)
            tokens.open(f"the {tag}")
            while not tokens.closes():
                member()
                self.poll()
            if not self.variables:
                raise InputError("the instance declares no variables")
        if self.depth:
            tokens.close("the inner network")
        else:
            if not tokens.closes():
                self.doubt("end", "the last closing bracket is missing")
            tokens.end()
        self.share()
        constraints, weights = as_costs(with_tables(self.functions, self.poll), self.maximise)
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

    def variable_name(self) -> str | None:
        """None if the declaration starts with its domain."""
        word = self.tokens.peek()
        if word is None:
            return None
        is_key, is_size = self.tokens.is_key(), bool(INTEGER.fullmatch(word))
        if is_size and is_key and word[0].isdigit():
            size = f"{excerpt(word)} is read as a domain size, as toulbar2 does, and so declares one more variable"
            self.doubt("size", f"{size}: start a variable's name with a letter")
        elif word[:1].isdigit() and not is_size:
            self.doubt("name", f"{excerpt(word)} is read as a variable's name, where toulbar2 would see a domain size")
        return None if is_size and (word[0].isdigit() or not is_key) else self.tokens.word("")

    def declaration(self) -> None:
        tokens, index = self.tokens, len(self.variables)
        limits.require(index + 1, limits.VARIABLES, "the number of variables")
        name = self.variable_name()
        name = f"x{index}" if name is None else name
        if name in self.by_name:
            raise InputError(f"the variable {excerpt(name)} is declared twice")
        if tokens.peek() is None:
            ranks = self.value_names[index] = {}

            def value(word: str) -> None:
                if word in ranks or INTEGER.fullmatch(word):
                    fault = "is declared twice" if word in ranks else "could not be told from a position: use a name"
                    raise InputError(f"the value {excerpt(word)} of {excerpt(name)} {fault}")
                ranks[word] = len(ranks)

            size = len(self.listed("a domain", value))
        else:
            # A negative size asks toulbar2 to keep only bounds.
            size = abs(self.integer(tokens.word("")))
            limits.require_magnitude(size)
        if size not in self.domains:
            self.domains[size] = Domain.between(0, size - 1)
        self.variables.append(Variable(index, name, self.domains[size]))
        self.by_name[name] = self.variables[-1]

    def function(self) -> None:
        tokens = self.tokens
        name = None if tokens.peek() is None else tokens.word("")
        if tokens.peek() == "Unknown":
            lost = "toulbar2 wrote 'Unknown constraint!' for a function that it cannot put in .cfn"
            raise InputError(f"{lost}: dump the problem as .wcsp")
        tokens.open("a function")
        tokens.skip("scope")
        scope = tuple(self.listed("a scope", self.variable))
        if (word := tokens.peek()) != "costs" and (word in ("defaultcost", "inf") or DECIMAL.fullmatch(word or "")):
            self.add_table(name, self.sparse(scope, self.cost(self.field("defaultcost"))))
        elif tokens.skip("type"):
            self.keyword(name, scope, tokens.word("a type"))
        elif (tokens.skip("costs"), tokens.peek())[1] is None:
            self.add_table(name, self.dense(scope))
            tokens.close("the function")
            self.further_tables()
            return
        else:
            word, at = tokens.word(""), tokens.at
            if tokens.closes():
                self.sharing.append((len(self.functions), scope, word, at))
                self.functions.append(CostFunction(scope, CostTable(len(scope), b"", 0)))
                return
            self.keyword(name, scope, word)
        tokens.close("the function")

    def further_tables(self) -> None:
        """One list of whole costs is usually followed by many."""
        while not self.decimals and (run := plain_tables(self, self.tables, _TABLES_BETWEEN_POLLS)):
            self.functions += run
            self.poll()

    def add_table(self, name: str | None, f: CostFunction) -> None:
        self.functions.append(f)
        if name is not None:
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
        whole = None if self.decimals else self.tokens.naturals()
        costs = self.listed("a list of costs", self.cost) if whole is None else whole
        sizes = [x.domain.size for x in scope]
        if len(costs) != prod(sizes):
            raise InputError(f"there are {len(costs)} costs, and the scope has {min(prod(sizes), INFINITE)} tuples")
        limits.require(len(costs) * (len(scope) + 1), limits.TABLE_CELLS, "the number of values in a table")
        return CostFunction(scope, dense_table(sizes, costs))

    def keyword(self, name: str | None, scope: Scope, keyword: str) -> None:
        if keyword not in KEYWORDS:
            raise keyword_functions.refusal(keyword)
        self.tokens.skip("params")
        self.tokens.open("the parameters")
        self.functions += KeywordReader(self, name, scope, self.inner_network).read(keyword)
        self.tokens.close("the parameters")

    def inner_network(self) -> Instance:
        return _Reader(self.tokens, self.poll, self.doubts, self.depth + 1).read()

    def share(self) -> None:
        for position, scope, name, at in self.sharing:
            self.tokens.at = at
            if name not in self.tables:
                raise InputError(f"no function named {excerpt(name)} has a table to share")
            terms, table = self.tables[name]
            if [x.domain for x in scope] != [x.domain for x in terms]:  # type: ignore[union-attr]
                raise InputError(f"the table of {excerpt(name)} is for domains of other sizes")
            self.functions[position] = CostFunction(scope, table)


def read_cfn(text: bytes, poll: Callable[[], None], path: str = "") -> Instance:
    reader = _Reader(Tokens(text.decode(errors="replace")), poll, {})
    try:
        instance = reader.read()
    except XcspError as error:
        line, column = reader.tokens.place()
        raise type(error)(f"column {column}: {error.cause}", line=line) from None
    for doubt in reader.doubts.values():
        warnings.warn(f"{path}: {doubt}", stacklevel=2)
    return instance
