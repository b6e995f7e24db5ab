"""XCSP 2.0 and 2.1: domains, variables, relations, predicates and constraints."""

from array import array
from collections.abc import Iterable, Mapping
from typing import NamedTuple, TypeVar

from xcspsolve import limits
from xcspsolve.errors import InputError, UnsupportedError, XcspError, excerpt
from xcspsolve.formats.functional import parse_expression
from xcspsolve.formats.numbers import INTEGER, parse_cost, parse_domain, parse_integer
from xcspsolve.formats.tuples import scan_barred, scan_priced
from xcspsolve.formats.xml import Node
from xcspsolve.model.constraints import Constraint, CostFunction, Extension, Intension
from xcspsolve.model.costs import INFINITE, CostTable, Weights
from xcspsolve.model.domain import Domain
from xcspsolve.model.expression import Parameter, Term, Variable
from xcspsolve.model.instance import Instance
from xcspsolve.model.table import Table

T = TypeVar("T")
_BOOLEANS = {"false": 0, "true": 1}
_SECTIONS = ("domains", "variables", "relations", "predicates", "constraints")


class Relation(NamedTuple):
    table: Table | CostTable
    supports: bool


class Predicate(NamedTuple):
    expression: Term
    arity: int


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

    def __init__(self) -> None:
        self.domains: dict[str, Domain] = {}
        self.variables: dict[str, Variable] = {}
        self.references: dict[str, Relation | Predicate] = {}
        self.constraints: list[Constraint] = []
        self.lines = array("i")
        self.labels: list[str | None] = []
        self.weights: Weights | None = None

    def read(self, nodes: Iterable[tuple[Node, Node]]) -> Instance:
        for parent, node in nodes:
            try:
                if parent.tag == "instance" and node.tag == "presentation":
                    if node.choice("type", ("CSP", "WCSP", "?", ""), "CSP") == "WCSP":
                        self.weights = Weights(INFINITE, 0, INFINITE)
                elif parent.tag == "instance" and node.tag == "constraints":
                    self._costs(node)
                elif parent.tag in _SECTIONS and parent.tag == node.tag + "s":
                    getattr(self, "_" + node.tag)(node)
                elif node.tag not in _SECTIONS or parent.tag != "instance":
                    raise UnsupportedError(f"<{node.tag}> in <{parent.tag}> is not supported")
            except XcspError as error:
                raise error.locate(line=node.line) from None
        if not self.variables:
            raise InputError("the instance declares no variables")
        variables = tuple(self.variables.values())
        return Instance(
            variables,
            tuple(self.constraints),
            format="XCSP2",
            lines=self.lines,
            labels=self.labels,
            weights=self.weights,
        )

    def _costs(self, node: Node) -> None:
        if self.weights or {"maximalCost", "initialCost"} & node.attributes.keys():
            k = parse_cost(node.attributes.get("maximalCost", "infinity"))
            self.weights = Weights(k, parse_cost(node.attributes.get("initialCost", "0")), k)

    def term(self, word: str) -> Term:
        variable = self.variables.get(word)
        if variable is not None:
            return variable
        if word in _BOOLEANS:
            return _BOOLEANS[word]
        return parse_integer(word) if INTEGER.fullmatch(word) else _lookup(self.variables, word, "variable")

    def _domain(self, node: Node) -> None:
        node.expect(("name", "nbValues"))
        self.domains[_new_name(self.domains, node)] = parse_domain(node.text)

    def _variable(self, node: Node) -> None:
        node.expect(("name", "domain"))
        name = _new_name(self.variables, node)
        domain = _lookup(self.domains, node.required("domain"), "domain")
        limits.require(len(self.variables) + 1, limits.VARIABLES, "the number of variables")
        self.variables[name] = Variable(len(self.variables), name, domain)

    def _relation(self, node: Node) -> None:
        name = _new_name(self.references, node)
        arity = parse_integer(node.required("arity"))
        if not 1 <= arity <= limits.VARIABLES:
            raise InputError(f"the relation {excerpt(name)} has arity {arity}")
        semantics = node.choice("semantics", ("supports", "conflicts", "soft"), node.required("semantics"))
        if semantics == "soft":
            node.expect(("name", "arity", "nbTuples", "semantics", "defaultCost"), ("infinity",))
            text = "infinity".join([node.text, *[child.tail for child in node.children]])
            rows = scan_priced(text.replace("infinity", str(INFINITE)), arity, node.line)
            self.references[name] = Relation(CostTable(arity, rows, parse_cost(node.required("defaultCost"))), True)
            self.weights = self.weights or Weights(INFINITE, 0, INFINITE)
            return
        node.expect(("name", "arity", "nbTuples", "semantics"))
        self.references[name] = Relation(scan_barred(node.text, arity, node.line), semantics == "supports")

    def _predicate(self, node: Node) -> None:
        node.expect(("name",), ("parameters", "expression"))
        name = _new_name(self.references, node)
        words = node.child("parameters").text.split()
        if len(words) % 2 or set(words[::2]) - {"int"} or len(set(words[1::2])) < len(words) // 2:
            raise InputError(f"the parameters of {excerpt(name)} are not distinct pairs such as 'int X'")
        formal: dict[str, Term] = {**_BOOLEANS, **{word: Parameter(i) for i, word in enumerate(words[1::2])}}
        functional = node.child("expression").find("functional")
        if functional is None:
            raise UnsupportedError(f"the predicate {excerpt(name)} has no <functional> form, the only one supported")
        functional.expect()

        def leaf(word: str) -> Term:
            return parse_integer(word) if INTEGER.fullmatch(word) else _lookup(formal, word, "parameter")

        self.references[name] = Predicate(parse_expression(functional.text, leaf), len(words) // 2)

    def _constraint(self, node: Node) -> None:
        node.expect(("name", "arity", "scope", "reference"), ("parameters",))
        reference = node.required("reference")
        scope = tuple([_lookup(self.variables, name, "variable") for name in node.required("scope").split()])
        parameters = node.find("parameters")
        if reference[:7].lower() == "global:":
            from xcspsolve.formats.xcsp2_globals import read_global

            constraint = read_global(reference[7:], scope, parameters, self.term)
        else:
            constraint = self._apply(reference, scope, parameters)
        self.constraints.append(constraint)
        self.lines.append(node.line)
        self.labels.append(node.attributes.get("name"))

    def _apply(self, reference: str, scope: tuple[Variable, ...], parameters: Node | None) -> Constraint:
        referent = _lookup(self.references, reference, "relation or predicate")
        arguments: tuple[Term, ...] = scope
        if parameters is not None:
            parameters.expect()
            arguments = tuple([self.term(word) for word in parameters.text.split()]) or scope
        arity = referent.arity if isinstance(referent, Predicate) else referent.table.arity
        if len(arguments) != arity:
            raise InputError(f"{excerpt(reference)} takes {arity} arguments, not {len(arguments)}")
        if isinstance(referent, Predicate):
            return Intension(referent.expression, arguments)
        if isinstance(referent.table, CostTable):
            return CostFunction(arguments, referent.table)
        return Extension(arguments, referent.table, referent.supports)
