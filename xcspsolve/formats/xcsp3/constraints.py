"""One reader per XCSP3 constraint element."""

import re
from collections.abc import Callable, Iterator

from xcspsolve.errors import InputError, UnsupportedError, excerpt
from xcspsolve.formats.functional import parse_expression
from xcspsolve.formats.xcsp3.names import Names
from xcspsolve.formats.xcsp3.parts import Parts, same_length, start_index
from xcspsolve.formats.xml import Node
from xcspsolve.model import constraints as c
from xcspsolve.model.expression import Parameter, Term
from xcspsolve.model.table import Table

Reader = Callable[[Parts], Iterator[c.Constraint]]
# By tag: the reader, the element's attributes, and each child with its attributes. Nothing else is let through.
_READERS: dict[str, tuple[Reader, list[str], dict[str, list[str]]]] = {}
_LEAF = re.compile(r"(?<![^\s(,])([^\s(),]+)(?=\s*(?:[,)]|$))")


def _reads(tag: str, children: str, attributes: str = "") -> Callable[[Reader], Reader]:
    def register(reader: Reader) -> Reader:
        allowed = {child.split("@")[0]: child.split("@")[1:] for child in children.split()}
        _READERS[tag] = reader, attributes.split(), allowed
        return reader

    return register


def validate(node: Node, attributes: list[str], children: dict[str, list[str]]) -> None:
    node.expect(attributes, children)
    for child in node.children:
        child.expect(children[child.tag])
        if stray := node.text.strip() or child.tail.strip():
            raise InputError(f"stray text {excerpt(stray)} in <{node.tag}>")


class ConstraintReader:
    def __init__(self, names: Names) -> None:
        self.names = names
        self._predicates: dict[tuple[str, ...], Term] = {}
        self._tables: dict[tuple[str, int], Table] = {}

    def read(self, node: Node) -> list[c.Constraint]:
        if node.tag == "intension":
            validate(node, [], {"function": []})
            return [self.intension((node.find("function") or node).text)]
        if node.tag == "extension":
            validate(node, ["type"], {"list": [], "supports": [], "conflicts": []})
            node.choice("type", ("ordinary", "starred", "short", "compressed", "hybrid-1"), "ordinary")
            return [self.extension(Parts(node, self.names))]
        if node.tag not in _READERS:
            raise UnsupportedError(f"the constraint <{node.tag}> is not supported")
        reader, attributes, children = _READERS[node.tag]
        validate(node, attributes, children)
        return list(reader(Parts(node, self.names)))

    def intension(self, text: str) -> c.Intension:
        """Makes every leaf an argument, so that expressions of one shape are parsed and compiled once."""
        pieces = _LEAF.split(text)
        arguments = self.names.terms(" ".join(pieces[1::2]))
        if len(arguments) != len(pieces) // 2:
            text = repr(parse_expression(text, self.names.expand))
            pieces = _LEAF.split(text)
            arguments = self.names.terms(" ".join(pieces[1::2]))
        shape = tuple(pieces[::2])
        if shape not in self._predicates:
            positions = iter(range(len(text)))
            self._predicates[shape] = parse_expression(text, lambda word: Parameter(next(positions)))
        return c.Intension(self._predicates[shape], arguments)

    def extension(self, parts: Parts) -> c.Constraint:
        terms = parts.terms()
        supports = parts.has("supports")
        if supports == parts.has("conflicts") or not terms:
            raise InputError("<extension> needs variables, and either <supports> or <conflicts>")
        tuples = parts.part("supports" if supports else "conflicts")
        if len(terms) == 1 and "(" not in tuples.text:
            if "*" in tuples.text.split():
                return c.Extension(terms, Table.of(1, [[None]]), supports)
            return c.Membership(terms[0], c.Condition("in" if supports else "notin", self.names.values(tuples.text)))
        # Files repeat small tables. A large one is only kept until the next, for its group.
        key = tuples.text, len(terms)
        if key not in self._tables:
            if self._tables and len(next(reversed(self._tables))[0]) > 2000:
                self._tables.popitem()
            self._tables[key] = parts.table(tuples, len(terms))
        return c.Extension(terms, self._tables[key], supports)


@_reads("allDifferent", "list except")
def _all_different(p: Parts) -> Iterator[c.Constraint]:
    yield c.AllDifferent(p.terms(), p.values("except"))


@_reads("sum", "list coeffs condition")
def _sum(p: Parts) -> Iterator[c.Constraint]:
    terms = p.terms()
    coefficients = p.terms("coeffs") if p.has("coeffs") else (1,) * len(terms)
    same_length(p.node, terms, coefficients)
    yield c.Sum(terms, coefficients, p.condition())


@_reads("element", "list@startIndex index@rank value condition")
def _element(p: Parts) -> Iterator[c.Constraint]:
    if p.has("value") == p.has("condition"):
        raise InputError("<element> needs either <value> or <condition>")
    condition = c.Condition("eq", p.names.term(p.part("value").text)) if p.has("value") else p.condition()
    if p.has("index"):
        index = p.names.term(p.part("index").text)
        yield c.Element(p.terms(), index, condition, start_index(p.part("list")), p.rank("index"))
    else:
        yield c.Element(p.terms(), None, condition)


@_reads("cumulative", "origins lengths ends heights condition")
def _cumulative(p: Parts) -> Iterator[c.Constraint]:
    origins, lengths, heights = p.terms("origins"), p.terms("lengths"), p.terms("heights")
    ends = p.terms("ends") if p.has("ends") else ()
    same_length(p.node, origins, lengths, heights, ends or origins)
    yield c.Cumulative(origins, lengths, heights, p.condition(), ends)


@_reads("instantiation", "list values", "type cost")
def _instantiation(p: Parts) -> Iterator[c.Constraint]:
    terms = p.terms()
    values: list[Term | None] = []
    for word in p.part("values").text.split():
        values += [None] * len(p.names.expand("0" + word[1:])) if word[0] == "*" else p.names.expand(word)
    same_length(p.node, terms, values)
    pairs = [(term, value) for term, value in zip(terms, values) if value is not None]
    yield c.Instantiation(tuple(term for term, _ in pairs), tuple(value for _, value in pairs))
