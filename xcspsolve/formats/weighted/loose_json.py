"""JSON as .cfn has it: quotes, commas and colons may be left out, and the two kinds of bracket are the same.

A line that starts with `#` is a comment, and so is what follows `//` outside quotes.
"""

import json
import re

import cython

from xcspsolve.errors import InputError, excerpt

# A quoted string, which is kept, or a comment.
_COMMENT = re.compile(r'("(?:[^"\\\n]|\\.)*+")|//[^\r\n]*')
_COLON = re.compile(r"\s*:")
# The kinds of token.
OPEN = cython.declare(cython.int, 1)
CLOSE = cython.declare(cython.int, 2)
QUOTED = cython.declare(cython.int, 3)
BARE = cython.declare(cython.int, 4)
UNCLOSED = cython.declare(cython.int, 5)
END = cython.declare(cython.int, 6)


@cython.cfunc
@cython.inline
def is_separator(c: cython.Py_UCS4) -> cython.bint:
    return c == "," or c == ":" or c.isspace()


@cython.final
@cython.cclass
class Tokens:
    """The next token is of this `kind`, and runs from `start` to `stop`."""

    def __init__(self, text: str) -> None:
        self.text = re.sub(r"(?m)^[ \t]*#.*", "", text) if "#" in text else text
        if "//" in self.text:
            self.text = _COMMENT.sub(r"\1", self.text)
        self.look(0)

    @cython.cfunc
    def look(self, at: cython.Py_ssize_t) -> cython.void:
        """Finds the token that comes after this place."""
        text, size = self.text, len(self.text)
        self.at = at
        while at < size and is_separator(text[at]):
            at += 1
        self.start, self.stop = at, min(at + 1, size)
        if at == size:
            self.kind = END
        elif text[at] in "{[":
            self.kind = OPEN
        elif text[at] in "}]":
            self.kind = CLOSE
        elif text[at] == '"':
            at += 1
            while at < size and text[at] not in '"\n':
                at += 2 if text[at] == "\\" and at + 1 < size and text[at + 1] != "\n" else 1
            self.kind, self.stop = (QUOTED, at + 1) if at < size and text[at] == '"' else (UNCLOSED, self.stop)
        else:
            while at < size and not is_separator(text[at]) and text[at] not in '"{}[]':
                at += 1
            self.kind, self.stop = BARE, at

    def place(self) -> tuple[int, int]:
        """The line and the column."""
        return 1 + self.text.count("\n", 0, self.at), self.at - self.text.rfind("\n", 0, self.at)

    def unexpected(self, what: str) -> InputError:
        self.at = self.start
        if self.kind == UNCLOSED:
            return InputError("a quote is not closed")
        if self.kind == END:
            return InputError(f"the file is cut off: it lacks {what}")
        return InputError(f"expected {what}, found {excerpt(self.text[self.start : self.stop])}")

    @cython.ccall
    def peek(self) -> str | None:
        """The next word, if a word is next."""
        if self.kind != QUOTED:
            return self.text[self.start : self.stop] if self.kind == BARE else None
        word = self.text[self.start + 1 : self.stop - 1]
        try:
            return json.loads(f'"{word}"', strict=False).encode(errors="replace").decode() if "\\" in word else word
        except ValueError:
            raise self.unexpected("a string with valid escapes") from None

    def is_key(self) -> bool:
        """Whether a colon follows the next token."""
        return bool(_COLON.match(self.text, self.stop))

    @cython.ccall
    def word(self, what: str) -> str:
        word = self.peek()
        if word is None:
            raise self.unexpected(what)
        self.look(self.stop)
        return word

    @cython.ccall
    @cython.exceptval(-1)
    def skip(self, tag: str) -> cython.bint:
        """Every tag may be left out."""
        return self.peek() == tag and bool(self.word(tag))

    @cython.ccall
    @cython.exceptval(check=True)
    def open(self, what: str) -> cython.void:
        if self.kind != OPEN:
            raise self.unexpected(what)
        self.look(self.stop)

    @cython.ccall
    def opens(self) -> cython.bint:
        """Whether an opening bracket is next."""
        return self.kind == OPEN

    @cython.ccall
    def closes(self) -> cython.bint:
        """Takes a closing bracket, if one is next."""
        if self.kind != CLOSE:
            return False
        self.look(self.stop)
        return True

    def close(self, what: str) -> None:
        if not self.closes():
            raise self.unexpected(f"the end of {what}")

    def words(self, what: str) -> list[str]:
        """A list with no list inside. Afterwards the place is still its start."""
        self.open(what)
        start, words = self.at, []
        while self.kind != CLOSE:
            if self.kind == BARE:
                words.append(self.text[self.start : self.stop])
                self.look(self.stop)
            else:
                words.append(self.word(f"the end of {what}"))
        self.look(self.stop)
        self.at = start
        return words

    @cython.ccall
    def naturals(self) -> list | None:
        """A list of whole numbers of up to nine digits, as `words` takes it. Any other is left, and gives None."""
        before, numbers = self.at, []
        if self.kind != OPEN:
            return None
        opening: cython.Py_ssize_t = self.start
        self.look(self.stop)
        start = self.at
        while self.kind == BARE and self.stop - self.start <= 9:
            number: cython.long = 0
            for at in range(self.start, self.stop):
                digit: cython.long = ord(self.text[at]) - ord("0")
                number = 10 * number + digit if 0 <= digit <= 9 and number >= 0 else -1
            if number < 0:
                break
            numbers.append(number)
            self.look(self.stop)
        if self.kind != CLOSE:
            self.look(opening)
            self.at = before
            return None
        self.look(self.stop)
        self.at = start
        return numbers

    def point_at(self, number: int) -> None:
        """Moves the place to that word of the list that was just taken, for an error."""
        self.look(self.at)
        for _ in range(number):
            self.word("")
        self.at = self.start

    def end(self) -> None:
        if self.kind != END:
            raise self.unexpected("the end of the file")
