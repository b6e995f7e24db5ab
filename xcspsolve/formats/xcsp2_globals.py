"""The four global constraints of XCSP 2, and the lists and dictionaries of their parameters."""

import re
from collections.abc import Callable
from typing import Any

from xcspsolve import limits
from xcspsolve.errors import InputError, UnsupportedError, excerpt
from xcspsolve.formats.xml import Node
from xcspsolve.model.constraints import AllDifferent, Condition, Constraint, Cumulative, Element, Sum, Terms
from xcspsolve.model.expression import Call, Term, Variable

_COMPARISONS = ("eq", "ne", "ge", "gt", "le", "lt")
_CLOSERS = {"[": "]", "{": "}"}


def read_global(name: str, scope: Terms, parameters: Node | None, term: Callable[[str], Term]) -> Constraint:
    kind = name.lower()
    if kind not in ("alldifferent", "weightedsum", "element", "cumulative"):
        raise UnsupportedError(f"the global constraint {excerpt(name)} is not supported")
    match kind, _structure(_tokens(parameters), term) if parameters else []:
        case "alldifferent", []:
            return AllDifferent(scope)
        case "alldifferent", [list(items)] | list(items):
            return AllDifferent(_terms(items))
        case "weightedsum", [list(items), str(op), limit] if op in _COMPARISONS:
            pairs = [_terms(_record(item, ("coef", "var"))) for item in items]
            condition = Condition(op, _terms([limit])[0])
            return Sum(tuple(x for _, x in pairs), tuple(a for a, _ in pairs), condition)
        case "element", [index, list(items), value]:
            index, value = _terms([index, value])
            return Element(_terms(items), index, Condition("eq", value), start=1)
        case "cumulative", [list(items), limit]:
            tasks = [_task(*_record(item, ("origin", "duration", "end", "height"))) for item in items]
            origins, lengths, ends, heights = (tuple(task[i] for task in tasks) for i in range(4))
            return Cumulative(origins, lengths, heights, Condition("le", _terms([limit])[0]), ends)
    raise InputError(f"the parameters of {name} do not have the form that XCSP 2.1 gives them")


def _tokens(node: Node) -> list[str]:
    """Rewrites the fully tagged notation in the abridged one."""
    words = re.findall(r"[\[\]{}]|[^\s\[\]{}]+", node.text)
    for child in node.children:
        if child.tag in (*_COMPARISONS, "nil"):
            words.append(f"<{child.tag}>")
        elif child.tag in ("list", "dict"):
            opener = "[" if child.tag == "list" else "{"
            words += [opener, *_tokens(child), _CLOSERS[opener]]
        elif child.tag == "entry":
            words += ["/" + child.required("key"), *_tokens(child)]
        elif child.tag in ("i", "var"):
            words.append(child.required("name") if child.tag == "var" else child.text.strip())
        else:
            raise UnsupportedError(f"<{child.tag}> in <{node.tag}> is not supported", line=child.line)
        words += _tokens(Node(node.tag, {}, child.tail, [], child.line))
    return words


def _structure(tokens: list[str], term: Callable[[str], Term]) -> list[Any]:
    """Nested lists of terms, of None for nil, and of strings for operators and keys."""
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
        elif token[:1] in ("<", "/"):
            nested[-1][1].append(None if token == "<nil>" else token.strip("<>"))
        else:
            nested[-1][1].append(term(token))
    if len(nested) > 1:
        raise InputError(f"a {nested[-1][0]!r} is missing from the parameters")
    return nested[0][1]


def _terms(items: list[Any]) -> Terms:
    if not all(isinstance(item, int | Variable) for item in items):
        raise InputError("expected variables and integers in the parameters")
    return tuple(items)


def _record(item: Any, keys: tuple[str, ...]) -> list[Any]:
    if isinstance(item, list) and item and isinstance(item[0], str):
        names = [str(key)[1:] for key in item[::2]]
        if len(item) % 2 == 0 and len(set(names) & set(keys)) == len(names):
            return [dict(zip(names, item[1::2])).get(key) for key in keys]
    elif isinstance(item, list) and len(item) == len(keys):
        return item
    raise InputError(f"expected {{{' '.join(keys)}}} in the parameters")


def _task(origin: Any, duration: Any, end: Any, height: Any) -> Terms:
    if len(_terms([height, *(term for term in (origin, duration, end) if term is not None)])) < 3:
        raise InputError("a task needs two of origin, duration and end")
    return (
        Call("sub", end, duration) if origin is None else origin,
        Call("sub", end, origin) if duration is None else duration,
        Call("add", origin, duration) if end is None else end,
        height,
    )
