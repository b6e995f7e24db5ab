"""Streams an XML document as small trees, so that memory holds one constraint's text at a time."""

import re
import warnings
from collections import deque
from collections.abc import Iterable, Iterator
from typing import Any

from lxml import etree

from xcspsolve import limits
from xcspsolve.errors import InputError, excerpt
from xcspsolve.formats.xml.node import CONTAINERS, ROW, Node, no_stray_text
from xcspsolve.formats.xml.rows import Row, find_rows
from xcspsolve.formats.xml.tag_lines import counted

_CONTAINER_TAGS = frozenset(CONTAINERS).union(*CONTAINERS.values())
# A chunk with fewer tags is not searched for rows.
MANY_TAGS = 256


def _local(element: Any, line: int) -> str:
    tag = element.tag
    if not isinstance(tag, str):
        raise InputError(f"the entity {element.text} is not expanded", line=line)
    return tag.rpartition("}")[2] if tag[0] == "{" else tag


def _tree(element: Any, lines: deque[int], near: int) -> Node:
    tag = _local(element, near)
    line = lines.popleft() if lines else near
    children = [_tree(child, lines, line) for child in element] if len(element) else []
    return Node(tag, dict(element.items()), element.text or "", children, line, element.tail or "")


class _NothingExternal(etree.Resolver):
    def resolve(self, system_url: Any, public_id: Any, context: Any = None) -> Any:
        return self.resolve_string(" ", context)  # type: ignore[call-arg]


def _without_declaration(text: bytes) -> bytes:
    """The text is UTF-8 by now, and people leave blank lines above the declaration."""
    return re.sub(rb"\A\s*<\?xml\s[^>]*\?>", lambda found: b"\n" * found[0].count(b"\n"), text)


def _batches(chunks: Iterable[bytes]) -> Iterator[Iterator[tuple[str, Any]]]:
    parser: Any = etree.XMLPullParser(
        ("start", "end"),
        encoding="utf-8",
        huge_tree=True,
        resolve_entities=False,
        load_dtd=False,
        attribute_defaults=True,
        no_network=True,
        remove_comments=True,
        remove_pis=True,
    )
    # libxml2 asks for an outside DTD to find its defaults. Like any other file, it gets an empty one.
    parser.resolvers.add(_NothingExternal())
    closing = False
    try:
        for number, chunk in enumerate(chunks):
            if number == 0:
                chunk = _without_declaration(chunk)
            parser.feed(chunk)
            # At an undeclared entity lxml ends the document without a word, and takes what follows for another.
            # If there is an outside DTD it goes on instead, and the entity vanishes from an attribute.
            for fault in parser.feed_error_log:
                if fault.level == etree.ErrorLevels.FATAL or fault.type == etree.ErrorTypes.WAR_UNDECLARED_ENTITY:
                    raise InputError(f"the XML is not well formed: {fault.message.strip()}", line=fault.line)
            yield parser.read_events()
        closing = True
        parser.close()
        yield parser.read_events()
    except etree.XMLSyntaxError as error:
        if "memory" in error.msg.lower():
            raise MemoryError from None
        if "Excessive depth" in error.msg:
            limits.require(limits.XML_DEPTH + 1, limits.XML_DEPTH, "the nesting of elements")
        cause = re.sub(r"\s*, line \d+, column \d+$", "", error.msg).strip()
        what = "the file is cut off or its XML is not well formed" if closing else "the XML is not well formed"
        raise InputError(f"{what}: {cause}", line=error.lineno) from None


class _Cutter:
    """Cuts rows of plain siblings out of the text, since lxml spends far longer on an element than it takes to read.

    A row may be in a comment, or deep in a constraint. So its first element goes to lxml alone, and shows where it is.
    The last goes there too, since what follows a row is reported at its line.
    """

    def __init__(self) -> None:
        # The row whose first element was the latest piece.
        self.offered: Row | None = None
        self._taken = False

    def pieces(self, chunks: Iterable[bytes]) -> Iterator[bytes]:
        for chunk in chunks:
            at = 0
            if b"<" in chunk and chunk.count(b"<") >= MANY_TAGS:
                for row in find_rows(chunk, _CONTAINER_TAGS):
                    yield chunk[at : row.start]
                    self.offered, self._taken = row, False
                    yield chunk[row.start : row.first_end]
                    self.offered, at = None, row.first_end
                    if self._taken:
                        yield b"\n" * row.inner_lines
                        at = row.last_start
            yield chunk[at:]

    def take(self, first: Node) -> Node:
        """All of the offered row but its ends. `first` is what lxml made of its first element."""
        assert self.offered is not None
        self._taken = True
        return Node(ROW, {}, "", self.offered.inner_nodes(first.line), first.line)


def stream(chunks: Iterable[bytes], path: str = "") -> Iterator[tuple[Node, Node]]:
    """Yields (parent, node): each container as it opens, and each other child of a container whole.

    The root comes first, as its own parent. Many children may come at once, in a node whose tag is ROW.
    """
    containers: list[Node] = []
    elements: list[Any] = []
    # For each container, the lines of the children that it still holds.
    held: list[list[int]] = []
    lines: deque[int] = deque()
    depth = 0
    cutter = _Cutter()
    between_children = has_doctype = False
    for batch in _batches(counted(cutter.pieces(chunks), lines)):
        child = None
        for event, element in batch:
            if event == "start":
                depth += 1
                if depth > limits.XML_DEPTH:
                    limits.require(depth, limits.XML_DEPTH, "the nesting of elements")
                if depth != len(containers) + 1:
                    continue
                if containers:
                    if _local(element, 0) not in CONTAINERS.get(containers[-1].tag, ()):
                        continue
                else:
                    has_doctype = _check_doctype(element.getroottree().docinfo, path)
                node = Node(_local(element, 0), dict(element.items()), "", [], lines.popleft() if lines else 1)
                if held:
                    held[-1].append(node.line)
                held.append([])
                yield containers[-1] if containers else node, node
                containers.append(node)
                elements.append(element)
                continue
            depth -= 1
            if depth == len(containers):
                child = _tree(element, lines, 1)
                held[-1].append(child.line)
                yield containers[-1], child
            elif depth < len(containers):
                node = containers.pop()
                _drop_children(elements.pop(), node, held.pop(), None)
                no_stray_text(element.text, node, node.line)
        began_between, between_children = between_children, not lines and depth == len(containers) > 0
        # A document type can change the values of attributes.
        if cutter.offered and child and began_between and between_children and not has_doctype:
            if depth + cutter.offered.depth <= limits.XML_DEPTH:
                yield containers[-1], cutter.take(child)
        for element, node, places in zip(elements, containers, held):
            # The parser may still be adding to the last child, or to the text after it.
            _drop_children(element, node, places, -1)


def _check_doctype(document: Any, path: str) -> bool:
    """Whether there is one. The defaults that it gives to attributes are applied."""
    declarations = document.internalDTD
    if declarations is not None and declarations.entities():
        raise InputError("entity declarations are refused: write the text out in full", line=1)
    if document.system_url:
        unread = f"the DTD {excerpt(document.system_url)} is not opened, so any default that it gives is not applied"
        warnings.warn(f"{path}: {unread}", stacklevel=2)
    return declarations is not None


def _drop_children(element: Any, node: Node, lines: list[int], end: int | None) -> None:
    count = 0
    for child in element[:end]:
        tail = child.tail
        if type(child.tag) is not str or (tail and not tail.isspace()):
            _local(child, lines[count - 1] if count else node.line)
            no_stray_text(tail, node, lines[count])
        count += 1
    child = None
    del element[:end], lines[:count]
