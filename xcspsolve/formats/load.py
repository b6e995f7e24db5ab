"""Reads an instance in whichever format its content shows."""

import sys
from collections.abc import Callable, Iterator
from io import BytesIO
from itertools import chain

from xcspsolve import limits
from xcspsolve.errors import InputError, XcspError, excerpt
from xcspsolve.formats.source import read_chunks
from xcspsolve.model.instance import Instance


def read_instance(path: str, poll: Callable[[], None] = lambda: None, content: bytes | None = None) -> Instance:
    """With `content`, the path only names it."""
    # Whatever walks an expression takes a few frames per level.
    sys.setrecursionlimit(max(sys.getrecursionlimit(), 20 * limits.EXPRESSION_DEPTH))
    try:
        return _read(read_chunks(path if content is None else BytesIO(content), poll), path, poll)._replace(path=path)
    except XcspError as error:
        raise error.locate(path) from None


def _read(chunks: Iterator[bytes], path: str, poll: Callable[[], None]) -> Instance:
    head = b""
    for chunk in chunks:
        head += chunk
        if chunk.strip():
            break
    else:
        raise InputError("the file is empty")
    if not head.lstrip().startswith(b"<"):
        from xcspsolve.formats.foreign import is_cfn, refuse_foreign
        from xcspsolve.formats.weighted.wcsp import name_end, read_wcsp

        if is_cfn(head):
            from xcspsolve.formats.weighted.cfn import read_cfn

            return read_cfn(b"".join([head, *chunks]), poll, path)
        refuse_foreign(head)
        if name_end(head) is not None:
            return read_wcsp(b"".join([head, *chunks]), poll, path)
        raise InputError(
            f"this is not an XCSP, .wcsp or .cfn file: it starts with {excerpt(head[:200].decode(errors='replace'))}"
        )
    from xcspsolve.formats.xml.stream import stream

    nodes = stream(chain([head], chunks), path)
    _, root = next(nodes)
    if root.tag != "instance":
        raise InputError(f"the root element is <{root.tag}>, not <instance>", line=root.line)
    first = next(nodes, None)
    if first is None:
        raise InputError("<instance> declares no variables", line=root.line)
    if first[1].tag in ("presentation", "agents", "domains", "extension"):
        from xcspsolve.formats.xcsp2.reader import Xcsp2Reader

        return Xcsp2Reader(poll, path).read(chain([first], nodes))
    from xcspsolve.formats.xcsp3.reader import Xcsp3Reader

    return Xcsp3Reader(root, poll).read(chain([first], nodes))
