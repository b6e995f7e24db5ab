"""Reads our CSV, as it was written or as a spreadsheet saved it again."""

import codecs
import csv
import re
import sys
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any, TypeAlias, get_args

from xcspsolve.errors import InputError, XcspError, excerpt
from xcspsolve.formats.source import read_chunks
from xcspsolve.report.records import unguarded
from xcspsolve.solver.options import ACCEPTED, CHOICES
from xcspsolve.solver.result import COLUMNS, FORMAT_VERSION, OPTIMUM, SATISFIABLE, STATUSES, UNSATISFIABLE, Result

Row: TypeAlias = dict[str, Any]

_TYPES = {name: get_args(kind) or (kind,) for name, kind in Result.__annotations__.items() if name in COLUMNS}
_TYPES |= dict.fromkeys(("length", "calls_false", "calls_true"), (int,))
_WORDS = {**CHOICES, "command": tuple(ACCEPTED), "status": STATUSES}
_TRUTHS = dict.fromkeys(("true", "1", "vrai", "wahr", "verdadero", "vero"), True)
_TRUTHS |= dict.fromkeys(("false", "0", "faux", "falsch", "falso"), False)


def _number(cell: str, whole: bool, delimiter: str) -> int | float:
    if re.fullmatch(r"-?[0-9]{1,40}", cell):
        return int(cell)
    grouped = re.fullmatch(r"-?[1-9][0-9]{0,2}([,.' \xa0\u202f][0-9]{3}){1,8}", cell)
    if grouped and whole:
        return int(re.sub(r"[^-0-9]", "", cell))
    if grouped and "," in cell and "." not in cell and delimiter == ",":
        raise ValueError("its comma could mark thousands or decimals")
    if "," in cell and "." in cell:
        cell = cell.replace("," if cell.rfind(",") < cell.rfind(".") else ".", "")
    if not re.fullmatch(r"-?[0-9]*[.,]?[0-9]+([eE][-+]?[0-9]{1,2})?", cell):
        raise ValueError("it is not a number")
    value = float(cell.replace(",", "."))
    return round(value) if whole else value


def _typed(name: str, cell: str, delimiter: str) -> Any:
    if name in _WORDS:
        if not cell.strip() and name != "status":
            return None
        word = unicodedata.normalize("NFKC", cell).strip()
        word = word.upper() if name == "status" else word.lower()
        if word not in _WORDS[name]:
            raise InputError(f"{name} is {excerpt(cell)}, which is not one of {', '.join(_WORDS[name])}")
        return word
    types = _TYPES.get(name, (str,))
    if str in types and not (int in types and cell.isdecimal()):
        return unguarded(cell) if cell or len(types) == 1 else None
    cell = cell.strip()
    try:
        if bool in types and cell:
            return _TRUTHS[cell.lower()]
        return _number(cell, float not in types, delimiter) if cell else None
    except (KeyError, ValueError) as error:
        cause = error if isinstance(error, ValueError) else "it is neither true nor false"
        raise InputError(f"{name} is {excerpt(cell)}: {cause}") from None


def _lines(path: str) -> Iterator[str]:
    rest = ""
    for text in codecs.iterdecode(read_chunks(path, warns=True), "utf-8"):
        *lines, rest = re.split(r"(?<=\n)|(?<=\r)(?=[^\n])", rest + text)
        yield from lines
    yield from [rest] if rest else []


class RowReader:
    """After a full pass, `header` is the file's columns and `torn` says whether a half-written last row was left out.

    Without a header line the columns are ours, in order. A header may be repeated, as by a shell loop.
    """

    def __init__(self, path: str, required: Sequence[str] = ("instance", "status")) -> None:
        self.path = path
        self.required = required
        self.header: list[str] = []
        self.torn = False
        self._last_line = ""

    def __iter__(self) -> Iterator[Row]:
        csv.field_size_limit(sys.maxsize)
        lines = _lines(self.path)
        reader: Any = None
        try:
            first = next((line for line in lines if line.strip() and not line.startswith("sep=")), "")
            delimiter = max(",;\t", key=re.sub(r'"[^"]*"', "", first).count)
            reader = csv.reader(map(self._remember, chain([first], lines)), delimiter=delimiter, skipinitialspace=True)
            yield from self._rows(reader, delimiter)
        except csv.Error as error:
            raise InputError(f"this is not CSV: {error}", self.path, reader.line_num) from None
        except XcspError as error:
            raise error.locate(self.path, reader and reader.line_num) from None

    def _remember(self, line: str) -> str:
        self._last_line = line
        return line

    def _rows(self, reader: Any, delimiter: str) -> Iterator[Row]:
        for cells in reader:
            if self.torn and any(cells):
                raise InputError("the row before this one has too few cells")
            names = [cell.strip().lstrip("\ufeff") for cell in cells]
            names = [name.lower() if name.lower() in _TYPES else name for name in names]
            if not any(names):
                continue
            ended = self._last_line.endswith(("\n", "\r"))
            if set(self.required) <= set(names) and (ended or not ",".join(COLUMNS).startswith(self._last_line)):
                self.header = names
                continue
            if not self.header and not ended and ",".join(COLUMNS).startswith(self._last_line):
                self.torn = True
                return
            if not self.header and (len(cells) != len(COLUMNS) or "status" not in self.required):
                raise InputError(f"this is not one of our CSV files: no header names {' and '.join(self.required)}")
            self.header = self.header or list(COLUMNS)
            if any(names[len(self.header) :]):
                raise InputError(f"the row has {len(cells)} cells, and the header {len(self.header)}")
            row = dict(zip(self.header, cells))
            self.torn = len(cells) < len(self.header) or (not ended and row.get("format_version") == "")
            if not self.torn:
                if (_typed("format_version", row.get("format_version", ""), delimiter) or 0) > FORMAT_VERSION:
                    raise InputError(f"format version {row['format_version']} needs a later xcspsolve")
                yield {name: _typed(name, cell, delimiter) for name, cell in row.items()}


def is_solved(row: Row) -> bool:
    """The run did what it was asked, within its limits."""
    return not row.get("stopped") and bool(
        row.get("complete") or row["status"] in (SATISFIABLE, UNSATISFIABLE, OPTIMUM)
    )
