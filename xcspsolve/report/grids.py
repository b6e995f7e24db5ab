"""A solution for a person to read: each array as a row or as grids."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby, product
from textwrap import wrap

from xcspsolve.report.reporter import printable


def _array_lines(name: str, shape: Sequence[int], values: Mapping[str, int | str], width: int) -> Iterator[str]:
    """A hole is a dot. Each line starts with what it shows."""
    stems = [name + "".join([f"[{i}]" for i in at]) for at in product(*map(range, shape[:-1]))]
    rows = [[printable(str(values.get(f"{stem}[{i}]", "."))) for i in range(shape[-1])] for stem in stems]
    widest = max([len(cell) for row in rows for cell in row], default=0)
    heads = [f"{printable(stem)}[]".ljust(len(stems[-1]) + 2) + " =" for stem in stems]
    each = max((width - len(heads[0])) // (widest + 1), 1)
    for number, (head, row) in enumerate(zip(heads, rows)):
        if len(shape) > 2 and number and not number % shape[-2]:
            yield ""
        for start in range(0, len(row), each):
            yield (" " * len(head) if start else head) + "".join(
                [f" {cell:>{widest}}" for cell in row[start : start + each]]
            )


def solution_lines(arrays: Mapping[str, Sequence[int]], values: Mapping[str, int | str], width: int) -> Iterator[str]:
    def array_of(cell: str) -> str | None:
        name, bracket, _ = cell.partition("[")
        return name if bracket and name in arrays else None

    for name, cells in groupby(values, array_of):
        if name is None:
            pairs = " ".join([printable(f"{cell}={values[cell]}") for cell in cells])
            yield from wrap(pairs, width, break_long_words=False, break_on_hyphens=False)
        else:
            yield from _array_lines(name, arrays[name], values, width)
