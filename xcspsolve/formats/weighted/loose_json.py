"""JSON as .cfn has it: quotes, commas and colons may be left out, and the two kinds of bracket are the same.

A line that starts with `#` is a comment, and so is what follows `//` outside quotes.
"""

import json
import re

from xcspsolve.errors import InputError, excerpt

_TOKEN = re.compile(r'[\s,:]*+(?:([{\[])|([}\]])|("(?:[^"\\\n]|\\.)*+")|([^\s,:"{}\[\]]+)|("|\Z))')
_FLAT = re.compile(r'[^"{}\[\]]*+(?=[}\]])')
# A quoted string, which is kept, or a comment.
_COMMENT = re.compile(r'("(?:[^"\\\n]|\\.)*+")|//[^\r\n]*')
_COLON = re.compile(r"\s*:")
_OPEN, _CLOSE, _QUOTED, _BARE, _END = range(1, 6)


class Tokens:
    def __init__(self, text: str) -> None:
        self.text = re.sub(r"(?m)^[ \t]*#.*", "", text)
        if "//" in self.text:
            self.text = _COMMENT.sub(r"\1", self.text)
        # Where the last token that was taken ends, or where the one that is refused starts.
        self.at = 0
        self._look(0)

    def _look(self, at: int) -> None:
        match = _TOKEN.match(self.text, at)
        assert match is not None and match.lastindex is not None
        self._next, self._kind, self.at = match, match.lastindex, at

    def place(self) -> tuple[int, int]:
        """The line and the column."""
        return 1 + self.text.count("\n", 0, self.at), self.at - self.text.rfind("\n", 0, self.at)

    def unexpected(self, what: str) -> InputError:
        self.at = self._next.start(self._kind)
        if self._kind != _END:
            return InputError(f"expected {what}, found {excerpt(self._next[self._kind])}")
        return InputError("a quote is not closed" if self._next[_END] else f"the file is cut off: it lacks {what}")

    def peek(self) -> str | None:
        """The next word, if a word is next."""
        word = self._next[self._kind]
        if self._kind != _QUOTED:
            return word if self._kind == _BARE else None
        try:
            return json.loads(word, strict=False).encode(errors="replace").decode() if "\\" in word else word[1:-1]
        except ValueError:
            raise self.unexpected("a string with valid escapes") from None

    def is_key(self) -> bool:
        """Whether a colon follows the next token."""
        return bool(_COLON.match(self.text, self._next.end()))

    def word(self, what: str) -> str:
        word = self.peek()
        if word is None:
            raise self.unexpected(what)
        self._look(self._next.end())
        return word

    def skip(self, tag: str) -> bool:
        """Every tag may be left out."""
        return self.peek() == tag and bool(self.word(tag))

    def open(self, what: str) -> None:
        if self._kind != _OPEN:
            raise self.unexpected(what)
        self._look(self._next.end())

    def opens(self) -> bool:
        """Whether an opening bracket is next."""
        return self._kind == _OPEN

    def closes(self) -> bool:
        """Takes a closing bracket, if one is next."""
        if self._kind != _CLOSE:
            return False
        self._look(self._next.end())
        return True

    def close(self, what: str) -> None:
        if not self.closes():
            raise self.unexpected(f"the end of {what}")

    def words(self, what: str) -> list[str]:
        """A list with no list inside. Afterwards the place is still its start."""
        self.open(what)
        start, words = self.at, []
        if flat := _FLAT.match(self.text, start):
            words = flat[0].replace(",", " ").replace(":", " ").split()
            self._look(flat.end())
        while not self.closes():
            words.append(self.word(f"the end of {what}"))
        self.at = start
        return words

    def point_at(self, number: int) -> None:
        """Moves the place to that word of the list that was just taken, for an error."""
        self._look(self.at)
        for _ in range(number):
            self.word("")
        self.at = self._next.start(self._kind)

    def end(self) -> None:
        if self._kind != _END or self._next[_END]:
            raise self.unexpected("the end of the file")
