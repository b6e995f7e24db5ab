"""Matches the lists and dictionaries of a global's parameters with its signature."""

import re
from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

from xcspsolve import limits
from xcspsolve.errors import InputError
from xcspsolve.formats.numbers import INTEGER, parse_integer
from xcspsolve.formats.xcsp2.tagged import COMPARISONS, Name
from xcspsolve.model.expression import Term

_CLOSERS = {"[": "]", "{": "}"}


class _Mismatch(Exception):
    pass


def _nested(tokens: Iterable[str]) -> list[Any]:
    nested: list[tuple[str, list[Any]]] = [("", [])]
    for token in tokens:
        if token in _CLOSERS:
            nested.append((_CLOSERS[token], []))
            limits.require(len(nested), limits.XML_DEPTH, "the nesting of lists")
        elif token in ("]", "}"):
            closer, items = nested.pop()
            if closer != token:
                raise InputError(f"unexpected {token!r} in the parameters")
            nested[-1][1].append(items)
        else:
            nested[-1][1].append(token)
    if len(nested) > 1:
        raise InputError(f"a {nested[-1][0]!r} is missing from the parameters")
    return nested[0][1]


@cache
def _shapes(signature: str) -> list[Any]:
    """A list's shape is a list of one shape, and a dictionary's is a list of several."""
    return _nested(re.findall(r"[\[\]{}]|[\w?!]+", signature))


def _is_key(item: Any) -> bool:
    return type(item) is str and item[0] == "/"


def _fields(item: list[Any], shapes: list[Any]) -> list[Any]:
    """A dictionary's entries in the conventional order."""
    if not item or not _is_key(item[0]):
        return item
    keys = ["/" + shape.lower().rstrip("?!") for shape in shapes]
    if len(item) % 2 or not all(map(_is_key, item[::2])) or len(set(item[::2]) & set(keys)) < len(item) // 2:
        raise _Mismatch
    return [dict(zip(item[::2], item[1::2])).get(key, "<nil>") for key in keys]


def _matched(item: Any, shape: Any, term: Callable[[str], Term]) -> Any:
    if isinstance(shape, list):
        if not isinstance(item, list):
            raise _Mismatch
        if len(shape) == 1:
            return tuple([_matched(_unwrapped(part, shape[0]), shape[0], term) for part in item])
        fields = _fields(item, shape)
        if len(fields) != len(shape):
            raise _Mismatch
        return tuple([_matched(field, part, term) for field, part in zip(fields, shape)])
    if item == "<nil>" and shape[-1] == "?":
        return None
    if shape == "op" and isinstance(item, str) and item.strip("<>") in COMPARISONS:
        return item.strip("<>")
    if isinstance(item, list) or shape == "op" or (type(item) is str and item[0] in "</"):
        raise _Mismatch
    value = (
        parse_integer(item) if shape.isupper() and type(item) is not Name and INTEGER.fullmatch(item) else term(item)
    )
    if shape[-1] == "!" and type(value) is not int:
        raise _Mismatch
    return value


def _unwrapped(item: Any, shape: Any) -> Any:
    """The catalogue makes each item a dictionary, even of one entry."""
    if not isinstance(item, list) or (isinstance(shape, list) and len(shape) > 1):
        return item
    if len(item) == 2 and _is_key(item[0]):
        return item[1]
    return item[0] if len(item) == 1 and isinstance(item[0], list) == isinstance(shape, list) else item


def arguments_of(name: str, signature: str, words: list[str], term: Callable[[str], Term]) -> list[Any]:
    """In a signature, `[x]` is a list, `{x y}` a dictionary, `op` a comparison, and `x?` may be nil.

    Where a name is in capitals, a number is never a variable's name. With `!`, only a number will do.
    """
    items, shapes = _nested(words), _shapes(signature)
    try:
        if len(items) != len(shapes):
            raise _Mismatch
        return [_matched(item, shape, term) for item, shape in zip(items, shapes)]
    except _Mismatch:
        form = re.sub("[?!]", "", signature).lower().replace("]", " ...]")
        raise InputError(f"the parameters of {name} do not have the form {form}") from None
