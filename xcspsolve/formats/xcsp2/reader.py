"""XCSP 2.0 and 2.1, and FRODO's dialect: domains, variables, relations, predicates, functions and constraints."""

import warnings
from array import array
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from xcspsolve import limits
from xcspsolve.errors import InputError, UnsupportedError, XcspError, excerpt
from xcspsolve.formats.functional import parse_expression
from xcspsolve.formats.numbers import INTEGER, parse_domain, parse_integer
from xcspsolve.formats.tuples import scan_barred
from xcspsolve.formats.xcsp2.costs import UNBOUNDED, parse_signed_cost, soft_relation, tabulated, tuples_of
from xcspsolve.formats.xcsp2.tagged import VALUES, Number, abridged, tokens
from xcspsolve.formats.xml.node import ROW, Node
from xcspsolve.model.constraints import Constraint, CostFunction, Extension, Intension
from xcspsolve.model.costs import INFINITE, CostTable, Weights
from xcspsolve.model.domain import Domain
from xcspsolve.model.expression import Parameter, Term, Variable, substitute
from xcspsolve.model.gains import as_costs
from xcspsolve.model.instance import Instance
from xcspsolve.model.table import Table

if TYPE_CHECKING:
    from xcspsolve.formats.patterns import Pattern

T = TypeVar("T")
_BOOLEANS = {"false": 0, "true": 1}
_SECTIONS = ("domains", "variables", "relations", "predicates", "functions", "constraints")
_TUPLES = (*VALUES, "tuple")
# The attributes and the children of each element.
_KNOWN = {
    tag: (frozenset(("name", "description", *attributes.split())), (*children.split(), "extension"))
    for tag, attributes, children in (
        ("instance", "format", ""),
        (
            "presentation",
            "format type maximize maxConstraintArity minViolatedConstraints maxSatisfiableConstraints"
            " nbSolutions solution",
            "description stats",
        ),
        ("agents", "nbAgents", "agent"),
        ("agent", "", ""),
        *[(section, "nb" + section.title(), "") for section in _SECTIONS[:-1]],
        ("constraints", "nbConstraints maximalCost initialCost", ""),
        ("domain", "nbValues", "i true false list interval"),
        ("variable", "domain agent type", ""),
        ("relation", "arity nbTuples semantics defaultCost", "i true false list tuple weight infinity"),
        ("predicate", "", "parameters expression"),
        ("function", "return", "parameters expression"),
        ("expression", "", "functional math postfix infix"),
        ("functional", "", "i true false var infinity"),
        ("parameters", "", "i true false list var parameter matrix tuple dict nil eq ne ge gt le lt"),
        ("constraint", "arity scope reference agent", "parameters"),
    )
}


class Relation(NamedTuple):
    table: Table | CostTable
    supports: bool

    @property
    def arity(self) -> int:
        return self.table.arity


class Predicate(NamedTuple):
    expression: Term
    arity: int
    # A function gives a cost.
    is_function: bool = False


def _known(node: Node, text: bool = True) -> Node:
    attributes, children = _KNOWN[node.tag]
    node.expect(attributes, children, text)
    return node


def _is_global(reference: str) -> bool:
    return reference[:7].lower() == "global:"


def _lookup(declared: Mapping[str, T], name: str, what: str) -> T:
    if name not in declared:
        raise InputError(f"the {what} {excerpt(name)} is not declared")
    return declared[name]


def _new_name(declared: Mapping[str, object], node: Node) -> str:
    name = node.required("name")
    if name in declared:
        raise InputError(f"the {node.tag} {excerpt(name)} is declared twice")
    return name


class Xcsp2Reader:
    """Ignores `format` and the `nb...` counts, which real files often get wrong."""

    def __init__(self, poll: Callable[[], None] = lambda: None, path: str = "") -> None:
        self.poll = poll
        self.path = path
        self.domains: dict[str, Domain] = {}
        self.variables: dict[str, Variable] = {}
        self.references: dict[str, Relation | Predicate] = {}
        self.constraints: list[Constraint] = []
        self.lines = array("i")
        self.labels: list[str | None] = []
        self.weighted = self.maximise = self.signed = False
        self.initial, self.maximal = 0, INFINITE
        # Each distinct function's table is empty until all have been counted against the limits.
        self.tables: dict[tuple, CostTable] = {}
        self.unfilled: dict[CostTable, tuple[Term, list[Domain], int]] = {}
        self.cells = 0
        self.constants = dict(_BOOLEANS)

    def read(self, nodes: Iterable[tuple[Node, Node]]) -> Instance:
        readers = {
            "domain": self._domain,
            "variable": self._variable,
            "relation": self._relation,
            "predicate": self._predicate,
            "function": self._function,
            "constraint": self._constraint,
        }
        for parent, child in nodes:
            for node in self._left_of_row(parent, child.children) if child.tag == ROW else (child,):
                try:
                    if parent.tag in _SECTIONS and parent.tag == node.tag + "s":
                        readers[node.tag](node)
                    elif parent.tag == "instance" and node.tag in (*_SECTIONS, "presentation", "agents"):
                        _known(parent)
                        self._section(_known(node))
                    elif node.tag != "extension":
                        raise UnsupportedError(f"<{node.tag}> in <{parent.tag}> is not supported")
                except XcspError as error:
                    raise error.locate(line=node.line) from None
        if not self.variables:
            raise InputError("the instance declares no variables")
        constraints, weights = self._weighed() if self.weighted else (tuple(self.constraints), None)
        variables = tuple(self.variables.values())
        return Instance(variables, constraints, format="XCSP2", lines=self.lines, labels=self.labels, weights=weights)

    def _left_of_row(self, parent: Node, row: list[Node]) -> Iterable[Node]:
        """Reads the plain constraints of a row, and yields each other element in its turn."""
        if parent.tag != "constraints":
            return row
        from xcspsolve.formats.members import References

        references = References(self.variables, self.constants, _KNOWN["constraint"][0], self._pattern)
        return references.read(row, self.constraints, self.lines, self.labels)

    def _pattern(self, reference: str, count: int) -> "Pattern | None":
        """What `_apply` makes of `count` arguments, unless that is an error or depends on which they are."""
        from xcspsolve.formats.patterns import Pattern, slots

        referent = self.references.get(reference)
        if referent is None or _is_global(reference) or count != referent.arity:
            return None
        arguments = Pattern(tuple, *slots(count))
        if isinstance(referent, Predicate):
            return None if referent.is_function else Pattern(Intension, referent.expression, arguments)
        if isinstance(referent.table, CostTable):
            return Pattern(CostFunction, arguments, referent.table)
        return Pattern(Extension, arguments, referent.table, referent.supports)

    def _section(self, node: Node) -> None:
        if node.tag == "presentation":
            self.weighted |= node.choice("type", ("CSP", "WCSP", "?", ""), "CSP") == "WCSP"
            self.maximise = node.flag("maximize", self.maximise)
        for agent in node.find_all("agent"):
            _known(agent)
        if "maximalCost" in node.attributes:
            self.weighted, self.maximal = True, parse_signed_cost(node.required("maximalCost"))
        if "initialCost" in node.attributes:
            self.weighted, self.initial = True, parse_signed_cost(node.required("initialCost"))

    def _fill_tables(self) -> None:
        forbidden, filled = -INFINITE if self.maximise else INFINITE, {}
        for table, (expression, domains, first_user) in self.unfilled.items():
            try:
                filled[table] = tabulated(expression, domains, forbidden, self.poll)
            except XcspError as error:
                raise error.locate(line=self.lines[first_user]) from None
        for position, f in enumerate(self.constraints if filled else ()):
            if type(f) is CostFunction and f.table in filled:
                self.constraints[position] = CostFunction(f.terms, filled[f.table])

    def _weighed(self) -> tuple[tuple[Constraint, ...], Weights]:
        self._fill_tables()
        if self.maximise and abs(self.maximal) < INFINITE:
            warnings.warn(
                f'{self.path}: maximalCost is ignored, since maximize="true" makes the costs gains', stacklevel=2
            )
        if self.maximise or self.signed or min(self.initial, self.maximal) < 0:
            return as_costs(self.constraints, self.maximise, self.initial, self.maximal)
        return tuple(self.constraints), Weights(self.maximal, self.initial, self.maximal)

    def term(self, word: str, scope: tuple[Variable, ...]) -> Term:
        """A number is a variable only if the scope names it."""
        if type(word) is not str:
            return parse_integer(word) if type(word) is Number else _lookup(self.variables, word, "variable")
        variable = self.variables.get(word)
        if variable is not None and (word[0] > "9" or not INTEGER.fullmatch(word) or variable in scope):
            return variable
        if word not in self.constants:
            if not INTEGER.fullmatch(word):
                return _lookup(self.variables, word, "variable")
            self.constants[word] = parse_integer(word)
        return self.constants[word]

    def _domain(self, node: Node) -> None:
        text = abridged(_known(node), (*VALUES, "interval"))
        self.domains[_new_name(self.domains, node)] = parse_domain(text)

    def _variable(self, node: Node) -> None:
        if "type" in _known(node).attributes:
            node.choice("type", ("decision",), "")
        name = _new_name(self.variables, node)
        domain = _lookup(self.domains, node.required("domain"), "domain")
        limits.require(len(self.variables) + 1, limits.VARIABLES, "the number of variables")
        self.variables[name] = Variable(len(self.variables), name, domain)

    def _relation(self, node: Node) -> None:
        name = _new_name(self.references, _known(node))
        arity = parse_integer(node.required("arity"))
        if not 1 <= arity <= limits.VARIABLES:
            raise InputError(f"the relation {excerpt(name)} has arity {arity}")
        semantics = node.choice("semantics", ("supports", "conflicts", "soft"), node.required("semantics"))
        if semantics == "soft":
            text = abridged(node, (*_TUPLES, "weight", "infinity"))
            default = parse_signed_cost(node.required("defaultCost"))
            self.references[name] = Relation(soft_relation(text, arity, default, node.line), True)
            self.weighted = True
            self.signed |= default < 0 or "-" in text
        elif "defaultCost" in node.attributes:
            raise UnsupportedError(f"the attribute defaultCost of a relation of {semantics} is not supported")
        else:
            table = scan_barred(abridged(node, _TUPLES), arity, node.line)
            self.references[name] = Relation(table, semantics == "supports")

    def _predicate(self, node: Node) -> None:
        name = _new_name(self.references, _known(node))
        words = abridged(_known(node.child("parameters")), ("parameter", "list")).split()
        if len(words) % 2 or set(words[::2]) - {"int"} or len(set(words[1::2])) < len(words) // 2:
            raise InputError(f"the parameters of {excerpt(name)} are not distinct pairs such as 'int X'")
        formal: dict[str, Term] = {**_BOOLEANS, **{word: Parameter(i) for i, word in enumerate(words[1::2])}}
        if node.tag == "function":
            formal = {"infinity": UNBOUNDED, "+infinity": UNBOUNDED, "-infinity": -UNBOUNDED, **formal}
        functional = _known(node.child("expression")).find("functional")
        if functional is None:
            raise UnsupportedError(f"the {node.tag} {excerpt(name)} has no <functional> form, the only one supported")

        def leaf(word: str) -> Term:
            return parse_integer(word) if INTEGER.fullmatch(word) else _lookup(formal, word, "parameter")

        expression = parse_expression(abridged(_known(functional), _KNOWN["functional"][1]), leaf)
        self.references[name] = Predicate(expression, len(words) // 2, node.tag == "function")

    def _function(self, node: Node) -> None:
        node.choice("return", ("int",), "int")
        self._predicate(node)
        self.weighted = self.signed = True

    def _constraint(self, node: Node) -> None:
        reference = _known(node).required("reference")
        scope = tuple([_lookup(self.variables, name, "variable") for name in node.required("scope").split()])
        is_global = _is_global(reference)
        words = []
        if node.children and (parameters := node.find("parameters")):
            plain = not (is_global or parameters.children or parameters.attributes)
            words = parameters.text.split() if plain else tokens(_known(parameters), is_global)
        if is_global:
            from xcspsolve.formats.xcsp2.globals import read_global

            constraint = read_global(reference[7:], scope, words, lambda word: self.term(word, scope))
        else:
            constraint = self._apply(reference, tuple([self.term(word, scope) for word in words]) if words else scope)
        self.constraints.append(constraint)
        self.lines.append(node.line)
        self.labels.append(node.attributes.get("name"))

    def _apply(self, reference: str, arguments: tuple[Term, ...]) -> Constraint:
        referent = _lookup(self.references, reference, "relation or predicate")
        if len(arguments) != referent.arity:
            raise InputError(f"{excerpt(reference)} takes {referent.arity} arguments, not {len(arguments)}")
        if isinstance(referent, Predicate):
            return (self._priced if referent.is_function else Intension)(referent.expression, arguments)
        if isinstance(referent.table, CostTable):
            return CostFunction(arguments, referent.table)
        return Extension(arguments, referent.table, referent.supports)

    def _priced(self, expression: Term, arguments: tuple[Term, ...]) -> CostFunction:
        """A function as a table. One of constants alone is put on the first variable."""
        scope = list(dict.fromkeys([x for x in arguments if type(x) is Variable] or list(self.variables.values())[:1]))
        places = [Parameter(scope.index(x)) if type(x) is Variable else x for x in arguments]
        domains = [x.domain for x in scope]
        key = expression, *places, *domains
        if key not in self.tables:
            self.cells += tuples_of(domains)
            limits.require(self.cells, limits.COST_CELLS, "the number of tuples in the cost tables")
            table = self.tables[key] = CostTable(len(scope), b"", 0)
            self.unfilled[table] = substitute(expression, places), domains, len(self.constraints)
        return CostFunction(tuple(scope), self.tables[key])
