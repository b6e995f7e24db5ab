"""The file that a batch appends to."""

import fcntl
import os
from collections.abc import Iterator
from itertools import chain

from xcspsolve.errors import OutputError
from xcspsolve.experiments.rows import Row, RowReader
from xcspsolve.formats.output import write_lines
from xcspsolve.report.records import csv_line, quoted
from xcspsolve.solver.result import COLUMNS


def _line(row: Row, header: list[str]) -> str:
    """The user's own cells go back as they came."""
    return ",".join([csv_line(map(row.get, COLUMNS)), *[quoted(row.get(name, "")) for name in header[len(COLUMNS) :]]])


class ResultsFile:
    """Locked while it is open.

    Opening drops a half-written last row, adds the columns of our format, and keeps those that a user
    added, and a title.
    """

    def __init__(self, path: str) -> None:
        if path == "-" or (os.path.exists(path) and not os.path.isfile(path)):
            raise OutputError("a batch needs a regular file, which it can read again to resume", path)
        if os.path.splitext(path)[1].lower() in (".gz", ".bz2", ".xz", ".lzma"):
            raise OutputError("a batch cannot append to a compressed file", path)
        self.path = path
        self.rewritten = False
        self.descriptor = self._lock()
        try:
            self.header = self._repair()
        except BaseException:
            self.close()
            raise

    def _lock(self) -> int:
        try:
            descriptor = os.open(self.path, os.O_RDWR | os.O_CREAT | os.O_APPEND, 0o666)
        except OSError as error:
            raise OutputError(f"cannot be written: {error.strerror}", self.path) from None
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            if os.path.samestat(os.fstat(descriptor), os.stat(self.path)):
                return descriptor
            cause = "another batch is writing to this file"
        except OSError as error:
            busy = isinstance(error, BlockingIOError)
            cause = "another batch is writing to this file" if busy else f"cannot be locked: {error.strerror}"
        os.close(descriptor)
        raise OutputError(cause, self.path)

    def _repair(self) -> list[str]:
        reader = RowReader(self.path)
        header = list(dict.fromkeys(chain(COLUMNS, chain.from_iterable(reader))))
        title = reader.title if any(map(str.strip, reader.title)) else []
        heading = [*title, ",".join(map(quoted, header))]
        first = "".join([line + "\n" for line in heading]).encode()
        size = os.fstat(self.descriptor).st_size
        if (
            reader.torn
            or os.pread(self.descriptor, len(first), 0) != first
            or os.pread(self.descriptor, 1, size - 1) != b"\n"
        ):
            rows = (_line(row, header) for row in self.rows())
            write_lines(self.path, chain(heading, rows))
            self.rewritten = True
            # The new file needs its own lock. A batch that takes it first finds everything in order.
            old, self.descriptor = self.descriptor, self._lock()
            os.close(old)
        return header

    def rows(self) -> Iterator[Row]:
        return iter(RowReader(self.path))

    def append(self, row: Row) -> None:
        line = (_line(row, self.header) + "\n").encode(errors="backslashreplace")
        try:
            while line:
                line = line[os.write(self.descriptor, line) :]
        except OSError as error:
            raise OutputError(f"cannot be written: {error.strerror}", self.path) from None

    def sync(self) -> None:
        try:
            os.fsync(self.descriptor)
        except OSError as error:
            raise OutputError(f"cannot be written: {error.strerror}", self.path) from None

    def close(self) -> None:
        os.close(self.descriptor)
