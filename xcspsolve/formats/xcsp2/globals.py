"""The global constraints of XCSP 2: its own four, and those of the Global Constraint Catalog.

Each becomes one constraint, so that it counts once in a Max-CSP.
"""

from collections.abc import Callable
from functools import partial
from itertools import combinations
from typing import Any

from xcspsolve.errors import InputError, UnsupportedError, excerpt
from xcspsolve.formats.xcsp2.parameters import arguments_of
from xcspsolve.model import constraints as c
from xcspsolve.model.constraints import Condition, Constraint, Terms
from xcspsolve.model.domain import Domain
from xcspsolve.model.expression import Call, Parameter, Term, Variable, variables_of

Items = tuple[Any, ...]


def _holds(expression: Term) -> c.Intension:
    places = {x: Parameter(i) for i, x in enumerate(variables_of([expression]))}

    def formal(term: Term) -> Term:
        if type(term) is Call:
            return Call(term.op, *[formal(arg) for arg in term.args])
        return places[term] if type(term) is Variable else term

    return c.Intension(formal(expression), tuple(places))


def _columns(items: Items, count: int) -> list[Any]:
    return [tuple([item[i] for item in items]) for i in range(count)]


def _some(items: Items) -> Items:
    if not items:
        raise InputError("the list in the parameters is empty")
    return items


def _between(low: int, high: int) -> Condition:
    return Condition("in", Domain.between(low, high))


def _all_different_except_0(terms: Terms) -> Constraint:
    if len(set(terms)) == len(terms):
        return c.AllDifferent(terms, Domain.of([0]))
    # Other solvers take a repeated term for a contradiction.
    return _holds(Call("and", *[Call("or", Call("eq", x, 0), Call("ne", x, y)) for x, y in combinations(terms, 2)]))


def _linear(items: Items, op: str, limit: Term) -> Constraint:
    coefficients, terms = _columns(items, 2)
    return c.Sum(terms, coefficients, Condition(op, limit))


def _task(origin: Any, duration: Any, end: Any, height: Any) -> Terms:
    if [origin, duration, end].count(None) > 1:
        raise InputError("a task needs two of origin, duration and end")
    return (
        Call("sub", end, duration) if origin is None else origin,
        Call("sub", end, origin) if duration is None else duration,
        Call("add", origin, duration) if end is None else end,
        height,
    )


def _cumulative(tasks: Items, limit: Term) -> Constraint:
    origins, lengths, ends, heights = _columns(tuple([_task(*task) for task in tasks]), 4)
    return c.Cumulative(origins, lengths, heights, Condition("le", limit), ends)


def _disjunctive(tasks: Items) -> Constraint:
    return c.NoOverlap(tuple([task[:1] for task in _some(tasks)]), tuple([task[1:] for task in tasks]))


def _cardinality(terms: Terms, items: Items) -> Constraint:
    occurs = [Condition("eq", item[1]) if len(item) == 2 else _between(*item[1:]) for item in _some(items)]
    return c.Cardinality(_some(terms), _columns(items, 1)[0], tuple(occurs))


def _by_index(nodes: Items) -> list[Terms]:
    """The columns after the first, which numbers the nodes."""
    indices, *columns = _columns(tuple(sorted(_some(nodes), key=lambda node: node[0])), len(nodes[0]))
    if indices != tuple(range(1, len(nodes) + 1)):
        raise InputError(f"the indices of the nodes are not 1 to {len(nodes)}")
    return columns


def _circuit(nodes: Items) -> Constraint:
    [successors] = _by_index(nodes)
    return c.Circuit(successors, 1, len(nodes)) if len(nodes) > 1 else _holds(Call("eq", successors[0], 1))


def _inverse(nodes: Items) -> Constraint:
    columns = _by_index(nodes)
    return c.Channel(columns[0], columns[-1], 1, 1)


def _vectors(*vectors: Terms) -> c.Rows:
    if len(vectors) < 2 or len({len(_some(vector)) for vector in vectors}) > 1:
        raise InputError("expected two or more vectors of one length in the parameters")
    return vectors


def _precedence(values: tuple[int, ...], terms: Terms) -> Constraint:
    if len(set(values)) < max(len(values), 2):
        raise InputError("expected two or more distinct values in the parameters")
    return c.Precedence(_some(terms), values)


def _counted(op: str, n: Term, terms: Terms, value: int) -> Constraint:
    return c.Count(_some(terms), (value,), Condition(op, n))


def _distinct(op: str, n: Term, terms: Terms) -> Constraint:
    return c.NValues(_some(terms), Condition(op, n))


def _ordered(op: str, terms: Terms) -> Constraint:
    return c.Ordered(terms, (0,) * (len(terms) - 1), op) if len(terms) > 1 else _holds(1)


def _lex(op: str, *vectors: Terms) -> Constraint:
    return c.Lex(_vectors(*vectors), op)


def _compared(op: str, x: Term, y: Term) -> Constraint:
    return _holds(Call(op, x, y))


def _among(terms: Terms, values: Terms, condition: Condition) -> Constraint:
    return c.Count(_some(terms), tuple(dict.fromkeys(_some(values))), condition)


def _bin_packing(capacity: int, items: Items) -> Constraint:
    bins, weights = _columns(_some(items), 2)
    return c.BinPacking(bins, weights, Condition("le", capacity))


# Each name has its signature, in the notation of `arguments_of`, and its meaning.
GLOBALS: dict[str, tuple[str, Callable[..., Constraint]]] = {
    "allDifferent": ("[var]", c.AllDifferent),
    "weightedSum": ("[{COEF var}] op LIMIT", _linear),
    "element": ("index [value] value", lambda i, terms, v: c.Element(terms, i, Condition("eq", v), start=1)),
    "cumulative": ("[{origin? duration? end? height}] LIMIT", _cumulative),
    "alldifferent_except_0": ("[var]", _all_different_except_0),
    "all_equal": ("[var]", lambda terms: c.AllEqual(_some(terms))),
    "not_all_equal": ("[var]", partial(_distinct, "gt", 1)),
    "among": ("nvar [var] [VAL!]", lambda n, terms, values: _among(terms, values, Condition("eq", n))),
    "among_low_up": ("LOW! UP! [var] [VAL!]", lambda low, up, *lists: _among(lists[0], lists[1], _between(low, up))),
    "atleast": ("N [var] VALUE", partial(_counted, "ge")),
    "atmost": ("N [var] VALUE", partial(_counted, "le")),
    "exactly": ("N [var] VALUE", partial(_counted, "eq")),
    "count": ("VALUE [var] op limit", lambda value, terms, op, n: _counted(op, n, terms, value)),
    "counts": ("[VAL!] [var] op limit", lambda values, terms, op, n: _among(terms, values, Condition(op, n))),
    "nvalue": ("nval [var]", partial(_distinct, "eq")),
    "atleast_nvalue": ("nval [var]", partial(_distinct, "ge")),
    "atmost_nvalue": ("nval [var]", partial(_distinct, "le")),
    "nvalues": ("[var] op limit", lambda terms, op, n: _distinct(op, n, terms)),
    "global_cardinality": ("[var] [{VAL! noccurrence}]", _cardinality),
    "global_cardinality_low_up": ("[var] [{VAL! OMIN! OMAX!}]", _cardinality),
    "minimum": ("min [var]", lambda x, terms: c.Extremum("minimum", _some(terms), Condition("eq", x))),
    "maximum": ("max [var]", lambda x, terms: c.Extremum("maximum", _some(terms), Condition("eq", x))),
    "increasing": ("[var]", partial(_ordered, "le")),
    "decreasing": ("[var]", partial(_ordered, "ge")),
    "strictly_increasing": ("[var]", partial(_ordered, "lt")),
    "strictly_decreasing": ("[var]", partial(_ordered, "gt")),
    "lex_less": ("[var] [var]", partial(_lex, "lt")),
    "lex_lesseq": ("[var] [var]", partial(_lex, "le")),
    "lex_greater": ("[var] [var]", partial(_lex, "gt")),
    "lex_greatereq": ("[var] [var]", partial(_lex, "ge")),
    "lex_different": ("[var] [var]", lambda *vectors: c.AllDifferentList(_vectors(*vectors))),
    "lex_chain_less": ("[[var]]", lambda vectors: _lex("lt", *vectors)),
    "lex_chain_lesseq": ("[[var]]", lambda vectors: _lex("le", *vectors)),
    "lex_alldifferent": ("[[var]]", lambda vectors: c.AllDifferentList(_vectors(*vectors))),
    "sum_ctr": ("[var] op var", lambda terms, op, x: c.Sum(terms, (1,) * len(terms), Condition(op, x))),
    "product_ctr": ("[var] op var", lambda terms, op, x: _compared(op, Call("mul", *terms, 1), x)),
    "scalar_product": ("[{COEFF var}] op val", _linear),
    "circuit": ("[{INDEX! succ}]", _circuit),
    "inverse": ("[{INDEX! succ pred}]", _inverse),
    "symmetric_alldifferent": ("[{INDEX! succ}]", _inverse),
    "disjunctive": ("[{origin duration}]", _disjunctive),
    "bin_packing": ("CAPACITY [{bin WEIGHT!}]", _bin_packing),
    "int_value_precede": ("S! T! [var]", lambda s, t, terms: _precedence((s, t), terms)),
    "int_value_precede_chain": ("[VAR!] [var]", _precedence),
    "in": ("var [VAL!]", lambda x, values: _holds(Call("in", x, Call("set", *values)))),
    "not_in": ("var [VAL!]", lambda x, values: _holds(Call("notin", x, Call("set", *values)))),
    "eq": ("var var", partial(_compared, "eq")),
    "neq": ("var var", partial(_compared, "ne")),
    "lt": ("var var", partial(_compared, "lt")),
    "leq": ("var var", partial(_compared, "le")),
    "gt": ("var var", partial(_compared, "gt")),
    "geq": ("var var", partial(_compared, "ge")),
}
_BY_LETTERS = {name.lower().replace("_", ""): entry for name, entry in GLOBALS.items()}


def read_global(name: str, scope: Terms, words: list[str], term: Callable[[str], Term]) -> Constraint:
    """A global whose one parameter is a list of variables takes its scope by default."""
    entry = _BY_LETTERS.get(name.lower().replace("_", ""))
    if entry is None:
        raise UnsupportedError(f"the global constraint {excerpt(name)} is not supported")
    signature, meaning = entry
    if signature == "[var]" and "[" not in words:
        return meaning(arguments_of(name, signature, ["[", *words, "]"], term)[0] or scope)
    return meaning(*arguments_of(name, signature, words, term))
