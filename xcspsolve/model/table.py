"""Packed lists of tuples."""

import re
from array import array
from collections.abc import Iterable, Iterator, Sequence
from typing import Final, Literal

TYPECODES: dict[int, Literal["b", "h", "i", "q"]] = {1: "b", 2: "h", 4: "i", 8: "q"}
# With no more, Python looks through a table faster than it compiles a pattern to do so.
FEW_ROWS = 1000


def star_of(width: int) -> int:
    """The smallest integer of `width` bytes, which stands for `*`."""
    return -(1 << (8 * width - 1))


class Table:
    """Tuples as the file lists them, in native integers of `width` bytes. Constraints share one by identity."""

    __slots__ = ("arity", "data", "width", "starred")

    def __init__(self, arity: int, data: bytes, width: int, starred: bool) -> None:
        self.arity: Final = arity
        self.data: Final = data
        self.width: Final = width
        self.starred: Final = starred

    @staticmethod
    def of(arity: int, rows: Iterable[Sequence[int | None]]) -> "Table":
        """Packs rows in which None is `*`."""
        cells = [cell for row in rows for cell in row]
        largest = max([abs(cell) for cell in cells if cell is not None], default=0)
        width = next(width for width in TYPECODES if largest < -star_of(width))
        star = star_of(width)
        data = array(TYPECODES[width], [star if cell is None else cell for cell in cells])
        return Table(arity, data.tobytes(), width, None in cells)

    def __len__(self) -> int:
        return len(self.data) // (self.arity * self.width)

    def __iter__(self) -> Iterator[tuple[int | None, ...]]:
        cells: Iterator[int | None] = iter(self.cells())
        if self.starred:
            star = star_of(self.width)
            cells = (None if cell == star else cell for cell in cells)
        return zip(*[cells] * self.arity)

    def cells(self) -> memoryview:
        return memoryview(self.data).cast(TYPECODES[self.width])

    def column(self, position: int) -> set[int]:
        """The values at one position, stars aside."""
        return set(self.cells()[position :: self.arity]) - {star_of(self.width)}

    def _packed(self, cells: Sequence[int]) -> bytes:
        return array(TYPECODES[self.width], cells).tobytes()

    def matches(self, values: Sequence[int]) -> bool:
        star = star_of(self.width)
        if self.starred and len(self) > FEW_ROWS:
            # A pattern that skips whole rows, up to one whose every cell is the value or a star.
            choices = [(value, star) if star < value < -star else (star,) for value in values]
            cell_patterns = [b"|".join([re.escape(self._packed([cell])) for cell in choice]) for choice in choices]
            skipped = b"(?s)(?:.{%d})*?" % (self.arity * self.width)
            return bool(re.match(skipped + b"".join([b"(?:%b)" % each for each in cell_patterns]), self.data))
        if self.starred:
            cells, arity = self.cells(), self.arity
            rows: Sequence[int] = range(0, len(cells), arity)
            for position, value in enumerate(values):
                rows = [row for row in rows if cells[row + position] in (value, star)]
            return bool(rows)
        if not star < min(values) <= max(values) < -star:
            return False
        wanted = self._packed(values)
        found = self.data.find(wanted)
        while found > 0 and found % len(wanted):
            found = self.data.find(wanted, found - found % len(wanted) + len(wanted))
        return found >= 0
