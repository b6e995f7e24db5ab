"""One reader per XCSP3 constraint element."""

import re
from collections.abc import Callable

from xcspsolve.errors import InputError, UnsupportedError, XcspError, excerpt
from xcspsolve.formats.functional import parse_expression
from xcspsolve.formats.xcsp3.cells import read_table
from xcspsolve.formats.xcsp3.logic import META, REIFICATIONS, conjunction, reification
from xcspsolve.formats.xcsp3.names import Names, has_symbols
from xcspsolve.formats.xcsp3.parts import Parts
from xcspsolve.formats.xcsp3.templates import read_group, read_slide
from xcspsolve.formats.xml.node import Node
from xcspsolve.model import constraints as c
from xcspsolve.model.expression import Parameter, Term
from xcspsolve.model.table import Table

_LEAF = re.compile(r"(?<![^\s(,])([^\s(),]+)(?=\s*(?:[,)]|$))")
_COMPOSITE = frozenset((*META, "slide", "group"))


def validate(node: Node, attributes: list[str], children: dict[str, list[str]]) -> None:
    node.expect(attributes, children)
    for child in node.children:
        child.expect(children[child.tag])
        if stray := node.text.strip() or child.tail.strip():
            raise InputError(f"stray text {excerpt(stray)} in <{node.tag}>")


class ConstraintReader:
    def __init__(self, names: Names, poll: Callable[[], None] = lambda: None) -> None:
        self.names = names
        self.poll = poll
        self._predicates: dict[tuple[str, ...], Term] = {}
        self.automata: dict[tuple[str, ...], c.Automaton] = {}
        self._tables: dict[tuple[str, tuple[bool, ...]], Table | c.HybridTable] = {}

    def read(self, node: Node) -> list[c.Constraint]:
        if node.tag in _COMPOSITE or not node.attributes.keys().isdisjoint(REIFICATIONS):
            return self._composite(node)
        if node.tag == "intension":
            validate(node, [], {"function": []})
            return [self.intension((node.find("function") or node).text)]
        if node.tag == "extension":
            validate(node, ["type"], {"list": [], "supports": [], "conflicts": []})
            node.choice("type", ("ordinary", "starred", "short", "compressed", "hybrid-1", "hybrid-2"), "ordinary")
            return [self.extension(Parts(node, self.names, self.automata))]
        from xcspsolve.formats.xcsp3.globals import READERS

        if node.tag not in READERS:
            raise UnsupportedError(f"the constraint <{node.tag}> is not supported")
        reader, attributes, children = READERS[node.tag]
        validate(node, attributes, children)
        return list(reader(Parts(node, self.names, self.automata)))

    def _composite(self, node: Node) -> list[c.Constraint]:
        """An element that is reified, or that holds other constraints."""
        if control := reification(node, self.names):
            attributes = {name: value for name, value in node.attributes.items() if name != control[0]}
            plain = Node(node.tag, attributes, node.text, node.children, node.line, node.tail)
            return [c.Reified(conjunction(self.read(plain)), *control)]
        if stray := "".join([node.text, *[child.tail for child in node.children]]).strip():
            raise InputError(f"stray text {excerpt(stray)} in <{node.tag}>")
        if node.tag in ("slide", "group"):
            return list((read_slide if node.tag == "slide" else read_group)(node, self))
        node.expect((), {child.tag for child in node.children})
        least, most = META[node.tag]
        if not least <= len(node.children) <= most:
            wanted = str(least) if least == most else f"at least {least}"
            raise InputError(f"<{node.tag}> takes {wanted} constraint{'s' * (least > 1)}, not {len(node.children)}")
        parts = []
        for child in node.children:
            try:
                parts.append(conjunction(self.read(child)))
            except XcspError as error:
                raise error.locate(line=child.line) from None
        return [c.Logical("and" if node.tag == "block" else node.tag, tuple(parts))]

    def has_doubtful_words(self, text: str) -> bool:
        return bool(self.names.symbols) and any(map(self.names.is_doubtful, _LEAF.findall(text)))

    def intension(self, text: str) -> c.Intension:
        """Makes every leaf an argument, so that expressions of one shape are parsed and compiled once."""
        if self.has_doubtful_words(text):
            text = repr(self.names.symbolic_expression(text))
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
        text = tuples.text
        symbolic = tuple([has_symbols([term]) for term in terms]) if self.names.symbols else (False,) * len(terms)
        if len(terms) == 1 and "(" not in text:
            if not re.search(r"[*{∁=≠≤≥﹤﹥<>]", text):
                values = self.names.values(text, symbolic[0])
                return c.Membership(terms[0], c.Condition("in" if supports else "notin", values))
            text = re.sub(r"(\{[^}]*\}|\S)+", r"(\g<0>)", text)
        # Files repeat small tables. A large one is only kept until the next, for its group.
        key = text, symbolic
        if key not in self._tables:
            if self._tables and len(next(reversed(self._tables))[0]) > 2000:
                self._tables.popitem()
            self._tables[key] = read_table(text, tuples.line, symbolic, self.names)
        table = self._tables[key]
        return (
            c.Extension(terms, table, supports)
            if isinstance(table, Table)
            else c.HybridExtension(terms, table, supports)
        )
