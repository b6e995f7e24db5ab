"""XCSP 2's tagged notation, which says the same as the abridged one."""

import re
from collections.abc import Collection

from xcspsolve.errors import InputError, UnsupportedError
from xcspsolve.formats.xml.node import Node

VALUES = ("i", "true", "false", "list")
COMPARISONS = ("eq", "ne", "ge", "gt", "le", "lt")
_WORDS = {"true": "1", "false": "0", "infinity": "infinity"}
_ATTRIBUTES = {
    "interval": ("min", "max"),
    "parameter": ("type", "name"),
    "var": ("name",),
    "weight": ("value",),
    "entry": ("key",),
}
_BRACKETS = {"list": "[]", "matrix": "[]", "row": "[]", "tuple": "[]", "dict": "{}"}


class Number(str):
    """A word that its tag makes a number, whatever the variables are called."""


class Name(str):
    """A word that its tag makes a variable."""


def _expect(node: Node, parent: Node, tags: Collection[str]) -> None:
    if node.tag not in tags:
        raise UnsupportedError(f"<{node.tag}> in <{parent.tag}> is not supported", line=node.line)
    nests = node.tag in _BRACKETS or node.tag in ("weight", "entry")
    node.expect(_ATTRIBUTES.get(node.tag, ()), (*tags, "extension") if nests else (), nests or node.tag == "i")


def abridged(node: Node, tags: Collection[str]) -> str:
    """The text of an element that may hold these tags, with its line ends."""
    if not node.children:
        return node.text
    parts = [node.text]
    for child in node.children:
        if child.tag != "extension":
            _expect(child, node, tags)
            parts.append(_abridged_child(child, tags))
        parts.append(child.tail or " ")
    text = "".join(parts)
    if node.tag != "relation":
        return text
    # A tagged tuple stands between two marks, and any run of marks and bars is one separator.
    text = re.sub(r"(?<=:)(\s*)\0", r"\1", text)
    text = re.sub(r"(?:\|\s*)?\0[\s\0|]*", lambda found: "|" + "\n" * found[0].count("\n"), text)
    return re.sub(r"\A(\s*)\|", r"\1", text)


def _abridged_child(node: Node, tags: Collection[str]) -> str:
    if node.tag in _WORDS:
        return _WORDS[node.tag]
    if node.tag in ("interval", "parameter", "var"):
        return (".." if node.tag == "interval" else " ").join(map(node.required, _ATTRIBUTES[node.tag]))
    inside = abridged(node, tags)
    if node.tag == "weight":
        return f"\0{node.required('value')}:{inside}\0"
    if node.tag in ("i", "tuple") and not inside.strip():
        raise InputError(f"<{node.tag}> is empty", line=node.line)
    return f"\0{inside}\0" if node.tag == "tuple" else inside


def tokens(node: Node, structured: bool) -> list[str]:
    """The words of effective parameters. A global's are `structured`: brackets, `/key`, `<op>` and `<nil>` occur."""
    split = re.compile(r"[\[\]{}]|[^\s\[\]{}]+").findall if structured else str.split
    tags = (*VALUES, "var", *((*_BRACKETS, *COMPARISONS, "nil", "entry") if structured else ()))
    words: list[str] = split(node.text)
    for child in node.children:
        if child.tag != "extension":
            _expect(child, node, tags)
        if child.tag in _BRACKETS:
            inside = tokens(child, structured)
            words += [_BRACKETS[child.tag][0], *inside, _BRACKETS[child.tag][1]] if structured else inside
        elif child.tag == "entry":
            words += ["/" + child.required("key"), *tokens(child, structured)]
        elif child.tag == "var":
            words.append(Name(child.required("name")))
        elif child.tag in VALUES:
            words.append(Number(_WORDS.get(child.tag, child.text.strip())))
        elif child.tag != "extension":
            words.append(f"<{child.tag}>")
        words += split(child.tail)
    return words
