"""An XML element, and the checks that every reader makes of one."""

from __future__ import annotations

from collections.abc import Collection

import cython

from xcspsolve.errors import InputError, UnsupportedError, excerpt

# By container, its children that are containers too.
CONTAINERS = {
    "instance": {"domains", "variables", "relations", "predicates", "functions", "constraints"},
    "constraints": {"block", "group"},
    "block": {"block", "group"},
}
# The tag of a node that stands for a row of siblings, its children. No element can have it.
ROW = "#row"
_REMARKS = frozenset(("id", "note", "class"))


@cython.final
@cython.no_gc
@cython.cclass
class Node:
    """An element without its namespace. The children of a container are streamed, and not listed here."""

    def __init__(
        self, tag: str, attributes: dict[str, str], text: str, children: list[Node], line: int, tail: str = ""
    ) -> None:
        self.tag = tag
        self.attributes = attributes
        self.text = text
        self.children = children
        self.line = line
        self.tail = tail

    def required(self, attribute: str) -> str:
        if attribute not in self.attributes:
            raise InputError(f"<{self.tag}> has no {attribute} attribute", line=self.line)
        return self.attributes[attribute].strip()

    def flag(self, attribute: str, default: bool) -> bool:
        return self.choice(attribute, ("true", "false"), str(default).lower()) == "true"

    def choice(self, attribute: str, choices: Collection[str], default: str) -> str:
        value = self.attributes.get(attribute, default).strip()
        for choice in choices:
            if choice.lower() == value.lower():
                return choice
        raise UnsupportedError(f"{attribute}={excerpt(value)} on <{self.tag}> is not supported", line=self.line)

    def find_all(self, tag: str) -> list[Node]:
        return [child for child in self.children if child.tag == tag]

    def find(self, tag: str) -> Node | None:
        found = self.find_all(tag)
        if len(found) > 1:
            raise UnsupportedError(f"<{self.tag}> with several <{tag}> is not supported", line=found[1].line)
        return found[0] if found else None

    def child(self, tag: str) -> Node:
        found = self.find(tag)
        if found is None:
            raise InputError(f"<{self.tag}> has no <{tag}>", line=self.line)
        return found

    def expect(self, attributes: Collection[str] = (), children: Collection[str] = (), text: bool = True) -> None:
        """Refuses by name whatever is not listed, since it could change the meaning.

        `id`, `note`, `class` and attributes in a namespace are always harmless. Without `text`, text is refused too.
        """
        for name in self.attributes:
            if name not in attributes and name not in _REMARKS and name[0] != "{":
                raise UnsupportedError(f"the attribute {name} of <{self.tag}> is not supported", line=self.line)
        for child in self.children:
            if child.tag not in children:
                raise UnsupportedError(f"<{child.tag}> in <{self.tag}> is not supported", line=child.line)
        if not text:
            no_stray_text(self.text, self, self.line)
            for child in self.children:
                no_stray_text(child.tail, self, child.line)


def no_stray_text(text: str | None, parent: Node, line: int) -> None:
    if text and not text.isspace():
        raise InputError(f"stray text {excerpt(text)} in <{parent.tag}>", line=line)
