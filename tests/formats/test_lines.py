from collections import deque

import pytest
from lxml import etree

from xcspsolve.errors import InputError, UnsupportedError
from xcspsolve.formats.xml import stream as xml
from xcspsolve.formats.xml.tag_lines import counted

AWKWARD = b"""<!DOCTYPE a [<!ELEMENT a ANY>]>
<a><!-- <no>
 -- > --><b x="1"
   y="2"
/><?pi <no>
?><c>x > y!<![CDATA[ <no>
]] ]]></c
>
<d/><!----><e>

</e></a>""".replace(b"-- >", b"- >")


@pytest.mark.parametrize("size", [1, 2, 3, 5, 11, 1000])
def test_lines_are_those_of_libxml2_wherever_the_chunks_end(size):
    lines = deque()
    list(counted([AWKWARD[i : i + size] for i in range(0, len(AWKWARD), size)], lines))
    assert list(lines) == [element.sourceline for element in etree.fromstring(AWKWARD).iter("*")]


def late(body):
    return xml.stream([b"<instance><constraints>", b"\n" * 70_000, body + b"</constraints></instance>"])


def test_lines_are_exact_past_65535():
    *_, (_, first), (_, second) = late(b"<a>\n\n<b/>\n\n</a>\n<c/>\n\n")
    assert (first.line, first.children[0].line, second.line) == (70_001, 70_003, 70_006)
    with pytest.raises(UnsupportedError, match="line 70003: <b> in <a>"):
        first.expect()
    with pytest.raises(InputError, match="line 70002: stray text"):
        list(late(b"<a/>\n<b/>oops\n\n<c/>"))
