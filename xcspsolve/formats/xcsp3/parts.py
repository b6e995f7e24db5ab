"""The pieces that XCSP3 constraints are made of: lists, conditions, matrices and tuples."""

import re
from collections.abc import Sequence

from xcspsolve.errors import InputError, UnsupportedError, excerpt
from xcspsolve.formats.numbers import parse_integer
from xcspsolve.formats.xcsp3.names import Names, has_symbols
from xcspsolve.formats.xml.node import Node
from xcspsolve.model.constraints import Automaton, Condition, Rows, Terms
from xcspsolve.model.domain import Domain
from xcspsolve.model.expression import Term

_COMPARISONS = ("lt", "le", "ge", "gt", "eq", "ne")
_CASES = {"increasing": "le", "strictlyIncreasing": "lt", "decreasing": "ge", "strictlyDecreasing": "gt"}


def split_tuples(text: str) -> list[list[str]]:
    """Splits `(a,b)(c,add(d,1))` into its cells."""
    if re.fullmatch(r"(\s*\([^(){},\s]+(,[^(){},\s]+)*\))*+\s*", text):
        return [row.split(",") for row in re.findall(r"\(([^)]*)\)", text)]
    rows: list[list[str]] = []
    depth = 0
    for token in re.findall(r"[(){},]|[^(){},\s]+", text):
        depth += (token in "({") - (token in ")}")
        if (depth, token) == (1, "("):
            rows.append([""])
        elif (depth, token) == (1, ","):
            rows[-1].append("")
        elif depth > 0 and rows:
            cell = rows[-1][-1]
            rows[-1][-1] += token if not cell or token in "(){}," or cell[-1] in "({," else " " + token
        elif (depth, token) != (0, ")") or not rows:
            raise InputError(f"unexpected {excerpt(token)} between tuples")
    if depth or any("" in row for row in rows):
        raise InputError(f"a tuple is incomplete in {excerpt(text)}")
    return rows


def same_length(node: Node, *lists: Sequence[object]) -> None:
    if len({len(items) for items in lists}) > 1:
        lengths = ", ".join(str(len(items)) for items in lists[:8])
        raise InputError(f"the lists of <{node.tag}> have different lengths: {lengths}")


def start_index(node: Node, attribute: str = "startIndex") -> int:
    return parse_integer(node.attributes.get(attribute, "0"))


class Parts:
    """Reads the children of one constraint element."""

    def __init__(self, node: Node, names: Names, automata: dict[tuple[str, ...], Automaton]) -> None:
        self.node = node
        self.names = names
        self.automata = automata

    def has(self, tag: str) -> bool:
        return any(child.tag == tag for child in self.node.children)

    def part(self, tag: str) -> Node:
        """A lone `<list>` may be left out, its text standing in the constraint itself."""
        return self.node if tag == "list" and not self.node.children else self.node.child(tag)

    def terms(self, tag: str = "list") -> Terms:
        return self.names.terms(self.part(tag).text)

    def symbolic(self) -> bool:
        """Whether the constraint is on symbolic variables."""
        if not self.names.symbols:
            return False
        texts = [
            part.text for part in (self.node, *self.node.children) if part.tag in (self.node.tag, "list", "matrix")
        ]
        words = re.findall(r"[^\s(),]+(?![^\s),])", " ".join(texts))
        return any(has_symbols(self.names.expand(word)) for word in words if word in self.names.words or "[" in word)

    def values(self, tag: str) -> Domain:
        return self.names.values(self.part(tag).text, self.symbolic()) if self.has(tag) else Domain()

    def value_terms(self, tag: str = "values") -> Terms:
        return self.names.value_terms(self.part(tag).text, self.symbolic())

    def value(self) -> Term:
        text = self.part("value").text
        return self.value_terms("value")[0] if self.names.is_doubtful(text.strip()) else self.names.term(text)

    def value_rows(self, tag: str) -> tuple[tuple[int, ...], ...]:
        symbolic = self.symbolic()
        return tuple(self.names.integers(" ".join(row), symbolic) for row in split_tuples(self.part(tag).text))

    def rank(self, tag: str) -> str:
        return self.part(tag).choice("rank", ("any", "first", "last"), "any")

    def some_terms(self) -> Terms:
        terms = self.terms()
        if not terms:
            raise InputError(f"<{self.node.tag}> has an empty list")
        return terms

    def lists(self) -> Rows:
        rows = tuple(self.names.terms(part.text) for part in self.node.find_all("list") or [self.node.child("list")])
        same_length(self.node, *rows)
        return rows

    def form(self, *tags: str) -> str:
        """Which of these alternatives is present. The first, if none is."""
        present = [tag for tag in tags if self.has(tag)]
        if len(present) > 1:
            raise InputError(f"<{self.node.tag}> has both <{present[0]}> and <{present[1]}>")
        return (present or tags)[0]

    def order(self) -> str:
        if "case" in self.node.attributes and not self.has("operator"):
            return _CASES[self.node.choice("case", _CASES, "")]
        op = self.part("operator").text.strip().lower()
        if op not in _CASES.values() or "case" in self.node.attributes:
            raise InputError(f"<{self.node.tag}> needs one operator among lt, le, ge and gt")
        return op

    def condition(self) -> Condition:
        return self.parse_condition(self.part("condition").text)

    def parse_condition(self, text: str) -> Condition:
        match = re.fullmatch(r"\(\s*(\w+)\s*,(.+)\)", text.strip(), re.DOTALL)
        if not match:
            raise InputError(f"{excerpt(text)} is not a condition such as (le,10)")
        op, operand = match[1].lower(), match[2].strip()
        if op in ("in", "notin"):
            return Condition(op, self.names.values(re.sub(r"^set\s*\(|\)$|[{},]", " ", operand), self.symbolic()))
        if op not in _COMPARISONS:
            raise UnsupportedError(f"the operator {excerpt(op)} is not supported in a condition")
        return Condition(op, self.names.term(operand))

    def rows(self, text: str) -> Rows:
        """A matrix, written as tuples or as a two-dimensional part of an array."""
        if "(" in text:
            rows = [self.names.terms(" ".join(row)) for row in split_tuples(text)]
            same_length(self.node, *rows)
            return tuple(rows)
        cells, shape = self.names.cells(text.strip())
        variables = tuple(x for x in cells if x is not None)
        if len(shape) != 2 or len(variables) != len(cells):
            raise InputError(f"{excerpt(text)} is not a full two-dimensional matrix")
        return tuple(variables[i : i + shape[1]] for i in range(0, len(cells), shape[1]))
