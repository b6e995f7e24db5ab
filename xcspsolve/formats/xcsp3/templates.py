"""The constraint templates of `<group>` and `<slide>`."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from typing import TYPE_CHECKING, Any, Protocol

from xcspsolve.errors import InputError, UnsupportedError, XcspError
from xcspsolve.formats.functional import parse_expression
from xcspsolve.formats.numbers import parse_integer
from xcspsolve.formats.xcsp3.logic import REIFICATIONS
from xcspsolve.formats.xcsp3.names import Names, split_terms
from xcspsolve.formats.xml.node import Node
from xcspsolve.model.constraints import Constraint, Extension, HybridExtension, Intension, Terms
from xcspsolve.model.expression import Call, Parameter, Term

if TYPE_CHECKING:
    from xcspsolve.formats.patterns import Pattern

# A template is read this many times one by one, which spares a short group or slide an import.
FIRST_USES = 64
_WINDOWS_BETWEEN_POLLS = 1024
_PARAMETER = re.compile(r"%([0-9]{1,9}|\.\.\.)")
_NOT_A_TERM = re.compile(r"(?<!\S)([-+]?[0-9]+\.\.|[{*]|set\()")


class ElementReader(Protocol):
    """What reads a template once its parameters are filled."""

    names: Names
    poll: Callable[[], None]

    def read(self, node: Node) -> list[Constraint]: ...

    def has_doubtful_words(self, text: str) -> bool: ...


class _Verbatim(str):
    """An argument that is no term, such as the range of a condition."""

    __repr__ = str.__str__


def _names_columns(parent: Node, child: Node) -> bool:
    """In the tuples of a hybrid-2 table, %1 is a column, and no parameter."""
    return child.tag != "list" and parent.attributes.get("type", "").strip().lower() == "hybrid-2"


def _parameters(node: Node) -> Iterator[str]:
    if node.tag in ("group", "slide"):
        raise UnsupportedError(f"<{node.tag}> in a template is not supported", line=node.line)
    for text in (node.text, *[node.attributes.get(how, "") for how in REIFICATIONS]):
        yield from _PARAMETER.findall(text) if "%" in text else ()
    for child in node.children:
        yield from () if _names_columns(node, child) else _parameters(child)


class Template:
    """Reads the first use in full. Later intensions and extensions share its predicate or its table.

    A template that is used often is read once more, with slots for its arguments, and its uses only fill those.
    """

    def __init__(self, node: Node, reader: ElementReader) -> None:
        self.node = node
        self.reader = reader
        found = list(_parameters(node))
        self.variadic = "..." in found
        self.arity = max([int(name) + 1 for name in found if name != "..."], default=0)
        self._predicate: Term | None = None
        self._extension: Extension | HybridExtension | None = None
        self._fixed: Terms = ()
        # By number of arguments: those of a use that was read in full, with its constraints; and the pattern.
        self._examples: dict[int, tuple[Terms, list[Constraint]]] = {}
        self._uses = 0
        self._patterns: dict[int, Pattern | None] = {}

    def apply_text(self, text: str) -> list[Constraint]:
        names = self.reader.names
        doubtful = self.reader.has_doubtful_words(text)
        if not doubtful and (self.node.tag == "extension" or not _NOT_A_TERM.search(text)):
            return self.apply(names.terms(text))
        arguments: list[object] = []
        for token in split_terms(text):
            verbatim = _NOT_A_TERM.match(token) or (doubtful and self.reader.has_doubtful_words(token))
            arguments += [_Verbatim(token)] if verbatim else names.expand(token)
        self._check_count(arguments)
        return self.reader.read(self._filled(self.node, arguments))

    def _check_count(self, arguments: Sequence[object]) -> None:
        if len(arguments) < self.arity or (len(arguments) > self.arity and not self.variadic):
            raise InputError(f"the template takes {self.arity} arguments, not {len(arguments)}")

    def apply(self, arguments: Terms) -> list[Constraint]:
        if len(arguments) != self.arity:
            self._check_count(arguments)
        if self._predicate is not None and Call not in map(type, arguments):
            return [Intension(self._predicate, arguments + self._fixed)]
        if self._extension is not None and len(arguments) == len(self._extension.terms):
            shared: Any = self._extension
            return [type(shared)(arguments, shared.table, shared.supports)]
        is_plain = Call not in map(type, arguments)
        self._uses += 1
        if is_plain and self._uses > FIRST_USES and (pattern := self.pattern(len(arguments))):
            return [pattern.filled(arguments)]
        # An argument that is an expression is written into the template's text, and need not be parsed from it again.
        with self._standing_for_themselves([term for term in arguments if type(term) is Call]):
            constraints = self.reader.read(self._filled(self.node, arguments))
        if is_plain:
            self._examples.setdefault(len(arguments), (arguments, constraints))
        if (
            self.node.tag == "intension"
            and type(constraints[0]) is Intension
            and not self.variadic
            and self._predicate is None
        ):
            self._share_predicate()
            if self._predicate is not None and is_plain:
                return self.apply(arguments)
        if self.node.tag == "extension" and isinstance(constraints[0], Extension | HybridExtension):
            in_order = [f"%{i}" for i in range(self.arity)] + ["%..."] * self.variadic
            if split_terms(self.node.child("list").text) == in_order and not self._has_parameters_in_tuples():
                self._extension = constraints[0]
        return constraints

    def pattern(self, count: int) -> "Pattern | None":
        """What `apply` makes of `count` variables and integers, if earlier uses have shown it."""
        if count not in self._patterns and (count in self._examples or (self._predicate and count == self.arity)):
            self._patterns[count] = self._pattern(count)
        return self._patterns.get(count)

    def _pattern(self, count: int) -> "Pattern | None":
        from xcspsolve.formats.patterns import Pattern, pattern_of, slots

        arguments = slots(count)
        if self._predicate is not None:
            return Pattern(Intension, self._predicate, Pattern(tuple, *arguments, *self._fixed))
        if self._extension is not None and count == len(self._extension.terms):
            return Pattern(type(self._extension), Pattern(tuple, *arguments), *self._extension[1:])
        # What a word means where symbols are declared depends on the variables beside it.
        if self.reader.names.symbols:
            return None
        try:
            with self._standing_for_themselves(arguments):
                patterns = [pattern_of(k) for k in self.reader.read(self._filled(self.node, arguments))]
        except XcspError:
            # Some argument is more than a term there: an index, say, or a part of a range.
            return None
        terms, constraints = self._examples[count]
        if len(patterns) == 1 and type(patterns[0]) is Pattern and [patterns[0].filled(terms)] == constraints:
            return patterns[0]
        return None

    @contextmanager
    def _standing_for_themselves(self, terms: Sequence[Any]) -> Iterator[None]:
        """Meanwhile the text of each is a word that the reader knows."""
        words, stand_ins = self.reader.names.words, {repr(term): term for term in terms}
        words.update(stand_ins)
        try:
            yield
        finally:
            for word in stand_ins:
                del words[word]

    def _has_parameters_in_tuples(self) -> bool:
        tuples = [child for child in self.node.children if child.tag != "list"]
        return any("%" in child.text and not _names_columns(self.node, child) for child in tuples)

    def _share_predicate(self) -> None:
        text = (self.node.find("function") or self.node).text
        fixed: list[Term] = []
        used = set()

        def leaf(word: str) -> Term | list[Term]:
            if _PARAMETER.fullmatch(word):
                used.add(int(word[1:]))
                return Parameter(int(word[1:]))
            terms = self.reader.names.expand(word)
            if len(terms) == 1 and type(terms[0]) is int:
                return terms
            fixed.extend(terms)
            return [Parameter(self.arity + i) for i in range(len(fixed) - len(terms), len(fixed))]

        if "[%" not in text and not self.reader.has_doubtful_words(text):
            predicate = parse_expression(text, leaf)
            # An argument that the predicate ignores must stay out of the scope.
            if len(used) == self.arity:
                self._predicate, self._fixed = predicate, tuple(fixed)

    def _filled(self, node: Node, arguments: Sequence[object]) -> Node:
        text = node.text
        if "%" in text:

            def fill(match: re.Match[str]) -> str:
                if match[1] != "...":
                    return repr(arguments[int(match[1])])
                nested = node.text.count("(", 0, match.start()) > node.text.count(")", 0, match.start())
                return ("," if nested else " ").join(map(repr, arguments[self.arity :]))

            text = _PARAMETER.sub(fill, text)
        children = [child if _names_columns(node, child) else self._filled(child, arguments) for child in node.children]
        attributes = node.attributes
        for how in REIFICATIONS:
            if how in attributes:
                control = self._filled(Node(how, {}, attributes[how], [], node.line), arguments)
                attributes = {**attributes, how: control.text}
        return Node(node.tag, attributes, text, children, node.line, node.tail)


def read_group(node: Node, reader: ElementReader) -> Iterator[Constraint]:
    """For a group inside a meta-constraint. Any other is streamed."""
    if not node.children or node.children[1:] != node.find_all("args"):
        raise InputError("a <group> holds one constraint, then its <args>")
    node.expect((), ("args", node.children[0].tag))
    template = Template(node.children[0], reader)
    for args in node.children[1:]:
        args.expect()
        yield from template.apply_text(args.text)


def read_slide(node: Node, reader: ElementReader) -> Iterator[Constraint]:
    lists = node.find_all("list")
    templates = [child for child in node.children if child.tag != "list"]
    if not lists or len(templates) != 1:
        raise InputError("<slide> needs a <list> and one constraint")
    node.expect(("circular",), ("list", templates[0].tag))
    template = Template(templates[0], reader)
    circular = node.flag("circular", False)
    if template.variadic and "collect" not in lists[0].attributes:
        raise UnsupportedError("%... in a <slide> with no collect attribute is not supported")
    columns: list[Iterator[Term]] = []
    count, has_calls = None, False
    for part in lists:
        part.expect(("offset", "collect"))
        terms = reader.names.terms(part.text)
        offset = parse_integer(part.attributes.get("offset", "1"))
        collect = parse_integer(part.attributes.get("collect", str(template.arity if len(lists) == 1 else 1)))
        if offset < 1 or collect < 1 or ((circular or count) and collect > 64 * len(terms)):
            raise InputError(f"a <slide> cannot collect {collect} of {len(terms)} variables at offset {offset}")
        if count is None:
            # The first list sets the number of windows, and the others wrap round.
            count = len(range(0, len(terms) if circular else len(terms) - collect + 1, offset))
        starts = range(0, count * offset, offset)
        columns += [_column(terms, starts, i) for i in range(collect if count else 0)]
        has_calls |= Call in map(type, terms)
    windows = zip(*columns)
    for window in islice(windows, FIRST_USES):
        yield from template.apply(window)
    while batch := list(islice(windows, _WINDOWS_BETWEEN_POLLS)):
        reader.poll()
        if not has_calls and (pattern := template.pattern(len(columns))):
            yield from map(pattern.filled, batch)
        else:
            for window in batch:
                yield from template.apply(window)


def _column(terms: Terms, starts: range, position: int) -> Iterator[Term]:
    """The term at one position of each window."""
    return (terms[(start + position) % len(terms)] for start in starts)
