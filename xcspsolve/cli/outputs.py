"""Keeps a command's output from destroying a file."""

import os
import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import count

from xcspsolve.cli.complaints import complain
from xcspsolve.errors import OutputError, XcspError
from xcspsolve.formats.source import read_chunks

_XML_INSTANCE = r"\s*<(?s:.*?)(?<=<)instance[\s>]"
_WCSP = r"\s*(#.*\s+)*\S+(\s+[0-9]+){3}\s+[-+]?[0-9]"
_JSON_RECORD = r'\s*\{\s*"instance":.*"status":'


def _is_same(output: str, source: str) -> bool:
    """By any name. Standard input may be a file too."""
    try:
        return os.path.isfile(output) and os.path.samestat(os.stat(output), os.stat(0 if source == "-" else source))
    except (OSError, ValueError):
        return False


def is_standard_output(path: str | None) -> bool:
    return path in ("-", "/dev/stdout", "/dev/fd/1")


def _content_of(path: str) -> str | None:
    """Says whether a file is an instance or holds results, whatever it is called."""
    if is_standard_output(path) or not os.path.isfile(path):
        return None
    from xcspsolve.experiments.rows import RowReader
    from xcspsolve.formats.foreign import is_cfn

    head = ""
    with suppress(XcspError):
        head = next(read_chunks(path), b"").decode()
    if re.match(_XML_INSTANCE, head) or re.match(_WCSP, head) or is_cfn(head.encode()):
        return "an instance"
    reader = RowReader(path)
    with suppress(XcspError), warnings.catch_warnings(action="ignore"):
        next(iter(reader), None)
    return "a results file" if reader.header or re.match(_JSON_RECORD, head) else None


def refuse_input(output: str, inputs: Iterable[str]) -> None:
    for source in () if output == "-" else inputs:
        if _is_same(output, source) or os.path.abspath(output) == os.path.abspath(source):
            alias = "" if source == output else f" ({source})"
            raise OutputError(f"is an input of this command{alias}: name another output", output)


def check_report(output: str, inputs: Iterable[str]) -> None:
    """A table, a figure or a profile replaces no input, instance or results."""
    refuse_input(output, inputs)
    if content := _content_of(output):
        raise OutputError(f"is {content}, which a report would replace: name another output", output)


def check_instance(output: str) -> None:
    if _content_of(output) == "a results file":
        raise OutputError("is a results file, which an instance would replace: name another output", output)


def _set_aside(path: str) -> str:
    """Under a name that is not in use, and that a batch does not take for an instance."""
    import shutil

    names = (f"{path}.orig" + f".{number}" * (number > 1) for number in count(1))
    name = next(name for name in names if not os.path.lexists(name))
    try:
        with open(path, "rb") as original, open(name, "xb") as copy:
            shutil.copyfileobj(original, copy)
            copy.flush()
            os.fsync(copy.fileno())
        shutil.copystat(path, name)
    except OSError as error:
        if not isinstance(error, FileExistsError):
            with suppress(OSError):
                os.unlink(name)
        raise OutputError(f"its original cannot be kept as {name}: {error.strerror}", path) from None
    return name


@contextmanager
def keeping_original(output: str, source: str) -> Iterator[None]:
    """Around the writing of an instance that may replace the one it was made from."""
    if is_standard_output(output) or not _is_same(output, source):
        yield
        return
    kept = _set_aside(os.path.realpath(output) if os.path.islink(output) else output)
    try:
        yield
    except XcspError:
        os.unlink(kept)
        raise
    complain(f"{output}: rewritten in place; the original is kept as {kept}")
