"""Scans rows of sibling elements, such as the `<args>` of a group, without making an lxml element of each.

lxml still parses the document. Only a row that is plain is taken from it: ASCII, with no entity, namespace or `>`
outside a tag. All else, and every error, is left to lxml. docs/performance.md says what this saves.
"""

import cython
from cython.cimports.cpython.unicode import PyUnicode_DecodeASCII
from cython.cimports.libc.string import memchr, memcmp
from cython.cimports.xcspsolve.formats.xml.node import Node

# A row of fewer elements is not worth the calls to lxml that cutting it out takes.
SHORTEST = 8
DEEPEST = cython.declare(cython.int, 3)
LONGEST_NAME = cython.declare(cython.int, 64)
_NAME_SLOTS = cython.declare(cython.uint, 64)


@cython.cfunc
@cython.inline
def is_letter(c: cython.char) -> cython.bint:
    return ord("a") <= c | 32 <= ord("z")


@cython.cfunc
@cython.inline
def is_plain(c: cython.char) -> cython.bint:
    return 32 <= c < 127 and c != ord("<") and c != ord(">") and c != ord("&")


@cython.final
@cython.cclass
class Row:
    """Elements with only blanks between them, from `start`. `inner_lines` end between the first and the last."""

    start = cython.declare(cython.Py_ssize_t, visibility="readonly")
    first_end = cython.declare(cython.Py_ssize_t, visibility="readonly")
    last_start = cython.declare(cython.Py_ssize_t, visibility="readonly")
    inner_lines = cython.declare(cython.Py_ssize_t, visibility="readonly")
    nodes: list

    @property
    def depth(self) -> int:
        """No element nests deeper."""
        return DEEPEST

    def inner_nodes(self, first_line: int) -> list[Node]:
        """All but the first and the last, given the first's line in the file. To be called once."""
        inner = self.nodes[1 : len(self.nodes) - 1]
        shift_lines(inner, first_line - self.nodes[0].line)
        return inner


@cython.cfunc
@cython.exceptval(check=True)
def shift_lines(nodes: list, shift: cython.Py_ssize_t) -> cython.void:
    node: Node
    for node in nodes:
        node.line += shift
        shift_lines(node.children, shift)


@cython.final
@cython.cclass
class Scanner:
    """A method that meets anything but plain XML returns None. The zero byte that ends the text is not plain."""

    text: cython.p_const_char
    at: cython.Py_ssize_t
    line: cython.Py_ssize_t
    is_empty: cython.bint
    # Names that are not to count as plain.
    refused: frozenset
    # Recent names, by a hash of their letters, so that a name is not made again for each element.
    names: list
    name_starts: cython.Py_ssize_t[64]
    no_attributes: dict
    no_children: list

    def __init__(self, chunk: bytes, refused: frozenset) -> None:
        self.text = chunk
        self.line = 1
        self.refused = refused
        self.names = [""] * _NAME_SLOTS
        self.no_attributes, self.no_children = {}, []

    @cython.cfunc
    def skip_blanks(self) -> cython.bint:
        start = self.at
        while self.text[self.at] in b" \n\t\r":
            self.line += self.text[self.at] == ord("\n")
            self.at += 1
        return self.at > start

    @cython.cfunc
    @cython.inline
    def accept(self, c: cython.char) -> cython.bint:
        found: cython.bint = self.text[self.at] == c
        self.at += found
        return found

    @cython.cfunc
    def name(self) -> str | None:
        start = self.text + self.at
        length: cython.Py_ssize_t = 0
        slot: cython.uint = 0
        while is_letter(start[length]) or (length and ord("0") <= start[length] <= ord("9")):
            slot = 31 * slot + start[length]
            length += 1
        if not 0 < length <= LONGEST_NAME:
            return None
        slot %= _NAME_SLOTS
        name: str = self.names[slot]
        if len(name) != length or memcmp(self.text + self.name_starts[slot], start, length):
            name = PyUnicode_DecodeASCII(start, length, cython.NULL)
            if name.lower().startswith("xml") or name in self.refused:
                return None
            self.names[slot], self.name_starts[slot] = name, self.at
        self.at += length
        return name

    @cython.cfunc
    def content(self) -> str:
        """The plain text from here on."""
        text, start, at = self.text, self.at, self.at
        has_returns: cython.bint = False
        while True:
            while is_plain(text[at]):
                at += 1
            if text[at] not in b"\n\t\r":
                break
            self.line += text[at] == ord("\n")
            has_returns |= text[at] == ord("\r")
            at += 1
        self.at = at
        found: str = PyUnicode_DecodeASCII(text + start, at - start, cython.NULL)
        return found.replace("\r\n", "\n").replace("\r", "\n") if has_returns else found

    @cython.cfunc
    def value(self) -> str | None:
        """Of an attribute, from the end of its name."""
        self.skip_blanks()
        if not self.accept(ord("=")):
            return None
        self.skip_blanks()
        quote = self.text[self.at]
        if quote not in b"\"'":
            return None
        start = end = self.at + 1
        while is_plain(self.text[end]) and self.text[end] != quote:
            end += 1
        if self.text[end] != quote:
            return None
        self.at = end + 1
        return PyUnicode_DecodeASCII(self.text + start, end - start, cython.NULL)

    @cython.cfunc
    def attributes(self) -> dict | None:
        found = self.no_attributes
        while self.skip_blanks() and is_letter(self.text[self.at]):
            name = self.name()
            if name is None or name in found or (value := self.value()) is None:
                return None
            if found is self.no_attributes:
                found = {}
            found[name] = value
        return found

    @cython.cfunc
    def start_tag(self) -> Node | None:
        """Sets `is_empty`."""
        if not self.accept(ord("<")):
            return None
        tag = self.name()
        if tag is None or (attributes := self.attributes()) is None:
            return None
        self.is_empty = self.accept(ord("/"))
        if not self.accept(ord(">")):
            return None
        node: Node = Node.__new__(Node)
        node.tag, node.attributes, node.line = tag, attributes, self.line
        node.text, node.tail, node.children = "", "", self.no_children
        return node

    @cython.cfunc
    @cython.inline
    def at_start_tag(self) -> cython.bint:
        return self.text[self.at] == ord("<") and self.text[self.at + 1] != ord("/")

    @cython.cfunc
    def ended(self, node: Node) -> Node | None:
        """Reads the node's end tag."""
        found = self.accept(ord("<")) and self.accept(ord("/")) and self.name() == node.tag and self.accept(ord(">"))
        return node if found else None

    @cython.cfunc
    def element(self, node: Node | None, depth: cython.int) -> Node | None:
        """Reads what follows its start tag."""
        if node is None or self.is_empty:
            return node
        node.text = self.content()
        while self.at_start_tag():
            child: Node = self.element(self.start_tag(), depth + 1) if depth < DEEPEST else None
            if child is None:
                return None
            child.tail = self.content()
            if node.children is self.no_children:
                node.children = []
            node.children.append(child)
        return self.ended(node)

    @cython.cfunc
    def row(self) -> Row:
        """Stops at the end of its last element."""
        row: Row = Row()
        row.start = end = self.at
        row.nodes = []
        first_end_line: cython.Py_ssize_t = 0
        while True:
            start, line = self.at, self.line
            if (node := self.element(self.start_tag(), 1)) is None:
                self.at = end
                return row
            if not row.nodes:
                row.first_end, first_end_line = self.at, self.line
            row.nodes.append(node)
            row.last_start, row.inner_lines, end = start, line - first_end_line, self.at
            self.skip_blanks()


def find_rows(chunk: bytes, containers: frozenset) -> list[Row]:
    """No element of a row has the tag of a container."""
    scanner: Scanner = Scanner(chunk, containers)
    rows = []
    while found := memchr(scanner.text + scanner.at, ord("<"), len(chunk) - scanner.at):
        scanner.at = cython.cast(cython.p_const_char, found) - scanner.text
        row = scanner.row()
        scanner.at += not row.nodes
        if len(row.nodes) >= SHORTEST:
            rows.append(row)
    return rows
