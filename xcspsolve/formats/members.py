"""Reads the plain members of a long list of constraints: those whose words are all known, and that have a pattern."""

from collections.abc import Iterator
from typing import Any

import cython
from cython.cimports.cpython.ref import Py_INCREF
from cython.cimports.cpython.sequence import PySequence_Fast_ITEMS
from cython.cimports.cpython.tuple import PyTuple_New, PyTuple_SET_ITEM
from cython.cimports.cpython.unicode import PyUnicode_AsUTF8, PyUnicode_DecodeASCII
from cython.cimports.libc.string import memcmp
from cython.cimports.xcspsolve.formats.patterns import Pattern
from cython.cimports.xcspsolve.formats.xml.node import Node
from cython.cimports.xcspsolve.model.prefetch import prefetch

# Longer lists are left to the reader, which limits their length and polls between them.
MOST_ARGUMENTS = cython.declare(cython.int, 256)


@cython.cclass
class Members:
    def read(self, row: list, constraints: list, lines: Any, labels: list) -> Iterator[Node]:
        """Adds each plain member to the lists. Yields each other in its turn, for the reader to read or refuse."""
        node: Node
        # An array takes a list much faster than it takes its items.
        pending: list = []
        for node in row:
            constraint = self.constraint(node)
            if constraint is None:
                lines.fromlist(pending)
                pending = []
                yield node
            else:
                constraints.append(constraint)
                pending.append(node.line)
                labels.append(self.label(node))
        lines.fromlist(pending)

    @cython.cfunc
    def constraint(self, node: Node) -> Any:
        raise NotImplementedError

    @cython.cfunc
    def label(self, node: Node) -> Any:
        raise NotImplementedError


@cython.final
@cython.cclass
class Args(Members):
    """The `<args>` of an XCSP3 group. `pattern_for` takes a number of arguments."""

    words: dict
    symbols: dict
    arrays: dict
    pattern_for: Any
    group_label: object
    pattern: Pattern
    pattern_count: cython.int
    # The text of the member being read, which is ASCII, and its arguments so far, which the names keep alive.
    text: cython.p_const_char
    # Each is first known by where it is kept, so that the memory is asked for them all at once.
    arguments: cython.p_void[256]
    places: cython.pp_void[256]
    count: cython.int
    # The array that was named last: its name, its shape and its cells.
    array_name: bytes
    shape: list
    cells: list

    def __init__(self, names: Any, pattern_for: Any, label: object) -> None:
        self.words, self.symbols, self.arrays = names.words, names.symbols, names.arrays
        self.pattern_for, self.group_label = pattern_for, label
        self.array_name = b""

    @cython.cfunc
    def constraint(self, node: Node) -> Any:
        if node.tag != "args" or node.attributes or node.children:
            return None
        self.text, self.count = PyUnicode_AsUTF8(node.text), 0
        while self.text[0]:
            if self.text[0] <= ord(" "):
                self.text += 1
            elif not self.add_word():
                return None
        for i in range(self.count):
            self.arguments[i] = self.places[i][0]
            prefetch(self.arguments[i])
            if self.arguments[i] == cython.cast(cython.p_void, None):
                return None
        if self.pattern is None or self.count != self.pattern_count:
            self.pattern, self.pattern_count = self.pattern_for(self.count), self.count
            if self.pattern is None:
                return None
        arguments = PyTuple_New(self.count)
        for i in range(self.count):
            term = cython.cast(object, self.arguments[i])
            Py_INCREF(term)
            PyTuple_SET_ITEM(arguments, i, term)
        return self.pattern.filled(arguments)

    @cython.cfunc
    def add(self, place: cython.pp_void) -> cython.bint:
        if self.count == MOST_ARGUMENTS:
            return False
        prefetch(place)
        self.places[self.count] = place
        self.count += 1
        return True

    @cython.cfunc
    @cython.exceptval(check=True)
    def add_word(self) -> cython.bint:
        start = self.text
        while self.text[0] > ord(" ") and self.text[0] != ord("["):
            self.text += 1
        length: cython.Py_ssize_t = self.text - start
        if self.text[0] == ord("["):
            # Counting to a cell touches less memory than looking up its name.
            if (
                not length
                or length != len(self.array_name)
                or memcmp(start, cython.cast(cython.p_char, self.array_name), length)
            ):
                array: Any = self.arrays.get(PyUnicode_DecodeASCII(start, length, cython.NULL))
                if array is None:
                    return False
                self.array_name, self.shape, self.cells = start[:length], array[0], array[1]
            return self.add_cells(self.shape, self.cells, 0, 0) and self.text[0] <= ord(" ")
        name = PyUnicode_DecodeASCII(start, length, cython.NULL)
        term = self.words.get(name)
        if self.count == MOST_ARGUMENTS or (type(term) is not int and name in self.symbols):
            return False
        self.arguments[self.count] = cython.cast(cython.p_void, term)
        return self.add(self.arguments + self.count)

    @cython.cfunc
    @cython.exceptval(check=True)
    def add_cells(self, shape: list, cells: list, dimension: cython.int, offset: cython.Py_ssize_t) -> cython.bint:
        """Reads the brackets from one dimension on, such as `[2][][3..5]`."""
        if dimension == len(shape):
            return self.add(cython.cast(cython.pp_void, PySequence_Fast_ITEMS(cells)) + offset)
        if self.text[0] != ord("[") or dimension == MOST_ARGUMENTS:
            return False
        self.text += 1
        size: cython.Py_ssize_t = shape[dimension]
        low: cython.Py_ssize_t = 0
        high: cython.Py_ssize_t = size - 1
        if self.text[0] != ord("]"):
            low = high = self.index()
            if self.text[0] == ord(".") and self.text[1] == ord("."):
                self.text += 2
                high = self.index()
        if self.text[0] != ord("]") or not 0 <= low <= high < size:
            return False
        rest = self.text + 1
        for index in range(low, high + 1):
            self.text = rest
            if not self.add_cells(shape, cells, dimension + 1, offset * size + index):
                return False
        return True

    @cython.cfunc
    def index(self) -> cython.int:
        """Reads up to nine digits. -1 if there is none."""
        start = self.text
        number: cython.int = 0
        while ord("0") <= self.text[0] <= ord("9") and self.text - start < 9:
            number = 10 * number + self.text[0] - ord("0")
            self.text += 1
        return number if self.text > start else -1

    @cython.cfunc
    def label(self, node: Node) -> Any:
        return self.group_label


@cython.final
@cython.cclass
class References(Members):
    """The `<constraint>` elements of XCSP 2. `pattern_for` takes a reference and a number of arguments."""

    variables: dict
    constants: dict
    attributes: frozenset
    pattern_for: Any
    patterns: dict

    def __init__(self, variables: dict, constants: dict, attributes: frozenset, pattern_for: Any) -> None:
        self.variables, self.constants, self.attributes = variables, constants, attributes
        self.pattern_for = pattern_for
        self.patterns = {}

    @cython.cfunc
    def constraint(self, node: Node) -> Any:
        attributes: dict = node.attributes
        if node.tag != "constraint" or "scope" not in attributes or "reference" not in attributes:
            return None
        for name in attributes:
            if name not in self.attributes:
                return None
        arguments: list = []
        for word in cython.cast(str, attributes["scope"]).split():
            if (variable := self.variables.get(word)) is None:
                return None
            arguments.append(variable)
        if children := node.children:
            if len(children) > 1 or (parameters := self.parameters(children[0])) is None:
                return None
            arguments = parameters or arguments
        key = attributes["reference"], len(arguments)
        pattern: Pattern = self.patterns.get(key)
        if pattern is None:
            pattern = self.patterns[key] = self.pattern_for(*key)
        return None if pattern is None else pattern.filled(tuple(arguments))

    @cython.cfunc
    def parameters(self, node: Node) -> list | None:
        if node.tag != "parameters" or node.attributes or node.children:
            return None
        terms = []
        word: str
        for word in node.text.split():
            term = self.variables.get(word)
            if term is None:
                term = self.constants.get(word)
            elif word[0] <= "9":
                # It may be a number as well.
                return None
            if term is None:
                return None
            terms.append(term)
        return terms

    @cython.cfunc
    def label(self, node: Node) -> Any:
        return node.attributes.get("name")
