"""Scans lists of tuples into packed tables. Real files hold tens of megabytes of them."""

from array import array
from typing import TypeAlias

import cython
from cython.cimports.cpython.bytes import PyBytes_AS_STRING, PyBytes_FromStringAndSize
from cython.cimports.cpython.unicode import PyUnicode_AsUTF8AndSize
from cython.cimports.xcspsolve.engine.bits import HUGE, i64, p_i64

from xcspsolve import limits
from xcspsolve.errors import InputError, LimitError, excerpt
from xcspsolve.model.costs import INFINITE
from xcspsolve.model.table import Table, star_of

Numbers: TypeAlias = "array[int]"
MOST = cython.declare(i64, INFINITE)


class NotPlainTuples(InputError):
    """The text has something other than integers and stars where a value should be."""


@cython.cfunc
@cython.inline
def skip_blanks(text: cython.p_const_char, at: i64) -> i64:
    while 0 < text[at] <= 32:
        at += 1
    return at


@cython.final
@cython.cclass
class Scanner:
    """Writes cells of `width` bytes until one does not fit, then starts again with wider ones."""

    source: str
    text: cython.p_const_char
    length: cython.Py_ssize_t
    line: i64
    arity: i64
    data: bytes
    out: cython.p_char
    cells: i64
    capacity: i64
    width: cython.int
    star: i64
    largest: i64
    starred: cython.bint
    priced: cython.bint

    def __init__(self, source: str, arity: int, line: int) -> None:
        self.source = source
        self.text = PyUnicode_AsUTF8AndSize(source, cython.address(self.length))
        self.arity = arity
        self.line = line
        self.width = 1

    def start(self, capacity: int) -> None:
        limits.require(capacity, limits.TABLE_CELLS, "the number of values in a table")
        self.capacity = capacity
        self.data = PyBytes_FromStringAndSize(cython.NULL, self.capacity * self.width)
        self.out = PyBytes_AS_STRING(self.data)
        self.star = star_of(self.width)
        self.cells = self.largest = 0

    def widen(self) -> bool:
        """True if the cells were too narrow, and the scan must be repeated."""
        width = self.width
        while self.largest + star_of(self.width) >= 0:
            self.width *= 2
        return self.width != width

    def table(self) -> Table:
        return Table(self.arity, self.data[: self.cells * self.width], self.width, self.starred)

    def error(self, at: i64, cause: str, kind: type[InputError] = InputError) -> InputError:
        text: bytes = self.text[: self.length]
        near = text[max(at - 12, 0) : at + 20].decode(errors="replace")
        return kind(f"{cause}, near {excerpt(near)}", line=self.line + text.count(b"\n", 0, at))

    @cython.cfunc
    @cython.inline
    def put(self, value: i64) -> cython.void:
        if self.cells < self.capacity:
            if self.width == 1:
                self.out[self.cells] = value
            elif self.width == 2:
                cython.cast(cython.p_short, self.out)[self.cells] = value
            elif self.width == 4:
                cython.cast(cython.p_int, self.out)[self.cells] = value
            else:
                cython.cast(p_i64, self.out)[self.cells] = value
            self.cells += 1

    @cython.cfunc
    @cython.inline
    @cython.exceptval(-1, check=False)
    def integer(self, at: i64, result: p_i64) -> i64:
        """Reads the integer at `at`, and returns the position after it."""
        text = self.text
        negative: cython.bint = text[at] == 45
        at += negative | (text[at] == 43)
        if not 48 <= text[at] <= 57:
            raise self.error(at, "expected an integer in a tuple", NotPlainTuples)
        value: i64 = 0
        while 48 <= text[at] <= 57:
            value = value * 10 + text[at] - 48 if value <= HUGE // 10 else HUGE
            at += 1
        result[0] = -value if negative else value
        return at

    @cython.cfunc
    @cython.inline
    @cython.exceptval(-1, check=False)
    def cell(self, at: i64) -> i64:
        value: i64 = 0
        if self.text[at] == 42:
            self.starred = True
            self.put(self.star)
            return at + 1
        at = self.integer(at, cython.address(value))
        if abs(value) > self.largest:
            self.largest = abs(value)
            if self.largest >= HUGE:
                raise self.error(at, "a value in a tuple is past the limit of 2^62", LimitError)
        self.put(value)
        return at

    def parenthesised(self) -> None:
        """Reads `(0,1)(2,*)`."""
        text = self.text
        at = skip_blanks(text, 0)
        while at < self.length:
            if text[at] != 40:
                raise self.error(at, "expected '(' before a tuple")
            count: i64 = 0
            while count == 0 or text[at] == 44:
                at = skip_blanks(text, self.cell(skip_blanks(text, at + 1)))
                count += 1
            if text[at] != 41:
                raise self.error(at, "expected ',' or ')' in a tuple", NotPlainTuples)
            if count != self.arity:
                raise self.error(at, f"a tuple has {count} values where the scope has {self.arity}")
            at = skip_blanks(text, at + 1)

    def barred(self) -> None:
        """Reads `0 1|2 3`. If `priced`, a prefix such as `5:` gives the cost of the tuples from there on."""
        text = self.text
        cost: i64 = -1
        number: i64 = 0
        at = skip_blanks(text, 0)
        while at < self.length:
            if self.priced:
                end = skip_blanks(text, saturated(text, at, cython.address(number)))
                if end > at and text[end] == 58:
                    cost = number
                    at = skip_blanks(text, end + 1)
                elif cost < 0:
                    raise self.error(at, "expected a cost of at least 0, such as '5:', before the first tuple")
            count: i64 = 0
            while at < self.length and text[at] != 124:
                at = self.cell(at)
                if text[at] > 32 and text[at] != 124:
                    raise self.error(at, "expected a space or '|' after a value")
                at = skip_blanks(text, at)
                count += 1
            if count != self.arity:
                raise self.error(at, f"a tuple has {count} values where the arity is {self.arity}")
            if self.priced:
                self.put(cost)
            if at < self.length:
                at = skip_blanks(text, at + 1)


def scan_parenthesised(text: str, arity: int, line: int) -> Table:
    scanner = Scanner(text, arity, line)
    while True:
        scanner.start(min(occurrences(scanner, 40) * arity, len(text)))
        scanner.parenthesised()
        if not scanner.widen():
            return scanner.table()


def scan_barred(text: str, arity: int, line: int) -> Table:
    scanner = Scanner(text, arity, line)
    while True:
        scanner.start(min((occurrences(scanner, 124) + 1) * arity, len(text)))
        scanner.barred()
        if not scanner.widen():
            return scanner.table()


@cython.cfunc
def occurrences(scanner: Scanner, character: cython.char) -> i64:
    count: i64 = 0
    for at in range(scanner.length):
        count += scanner.text[at] == character
    return count


def scan_priced(text: str, arity: int, line: int) -> bytes:
    """The rows of a CostTable."""
    scanner = Scanner(text, arity, line)
    scanner.width = 8
    scanner.priced = True
    scanner.start(min((occurrences(scanner, 124) + 1) * (arity + 1), 2 * len(text)))
    scanner.barred()
    if scanner.starred:
        raise InputError("a soft relation cannot have *", line=line)
    return scanner.data[: scanner.cells * 8]


@cython.cfunc
@cython.inline
def saturated(text: cython.p_const_char, at: i64, result: p_i64) -> i64:
    """Reads digits as a cost, and returns the position after them."""
    value: i64 = 0
    while 48 <= text[at] <= 57:
        digit: i64 = text[at] - 48
        value = value * 10 + digit if value < HUGE // 10 or value <= (MOST - digit) // 10 else MOST
        at += 1
    result[0] = value
    return at


def scan_integers(source: bytes, at: i64, most: i64 = HUGE) -> tuple[Numbers, int]:
    """The integers from `at` on, and the position of what stopped the scan."""
    text: cython.p_const_char = PyBytes_AS_STRING(source)
    numbers = array("q")
    block = cython.declare(i64[1024])
    count: i64 = 0
    at = skip_blanks(text, at)
    while count < most:
        start: i64 = at + (text[at] == 45)
        end = saturated(text, start, block + (count & 1023))
        if end == start or text[end] > 32 or text[end] < 0:
            break
        if start != at:
            block[count & 1023] *= -1
        count += 1
        if not count & 1023:
            numbers.frombytes(PyBytes_FromStringAndSize(cython.cast(cython.p_char, block), 8192))
        at = skip_blanks(text, end)
    numbers.frombytes(PyBytes_FromStringAndSize(cython.cast(cython.p_char, block), 8 * (count & 1023)))
    return numbers, at
