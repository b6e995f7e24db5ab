"""Counts the lines of start tags, since libxml2 only estimates them past line 65,535."""

import re
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import accumulate, islice

_OTHERS = bytes(set(range(256)) - set(b"<>\n"))
_CLOSERS = {b"<!--": b"-->", b"<![CDATA[": b"]]>", b"<?": b"?>"}
_OPENER = re.compile(rb"<!--|<!\[CDATA\[|<\?")


def _markup(chunks: Iterable[bytes]) -> Iterator[tuple[bytes, bytes]]:
    """Each chunk, and its text without comments, CDATA and instructions. A tag is never cut in two."""
    held = closer = b""
    for chunk in chunks:
        text, parts, at = held + chunk, [], 0
        while closer or b"!" in text or b"?" in text:
            if closer:
                end = text.find(closer, at)
                stop = end if end >= 0 else max(at, len(text) - 2)
                parts.append(b"\n" * text.count(b"\n", at, stop))
                if end < 0:
                    at = stop
                    break
                at, closer = end + len(closer), b""
            if not (opener := _OPENER.search(text, at)):
                break
            parts.append(text[at : opener.start()])
            at, closer = opener.end(), _CLOSERS[opener[0]]
        last = text.rfind(b"<", at)
        end = at if closer else last if last >= 0 and text.find(b">", last) < 0 else len(text)
        held = text[end:]
        if not closer and len(held) > len(b"<![CDATA["):
            # Only the line ends of a long tag matter.
            held = held[:2] + b" " * 8 + b"\n" * held.count(b"\n", 2)
        yield chunk, b"".join([*parts, text[at:end]])


def counted(chunks: Iterable[bytes], lines: deque[int]) -> Iterator[bytes]:
    """Passes the chunks on. Before each, adds to `lines` the line on which each of its start tags ends."""
    line = 1
    for chunk, text in _markup(chunks):
        if b"<" not in text:
            line += text.count(b"\n")
        else:
            marks = (text.replace(b"<!", b"") if b"!" in text else text).replace(b"</", b"  ").translate(None, _OTHERS)
            if b"<\n" in marks:
                marks = re.sub(rb"<(\n+)", rb"\1<", marks)
            gaps = marks.translate(None, b">").split(b"<")
            lines.extend(islice(accumulate(map(len, gaps), initial=line), 1, None))
            line = lines.pop()
        yield chunk
