"""The structure of an XCSP3 document."""

from array import array
from collections.abc import Callable, Iterable

from xcspsolve.errors import InputError, UnsupportedError, XcspError
from xcspsolve.formats.xcsp3.constraint_reader import ConstraintReader, validate
from xcspsolve.formats.xcsp3.logic import REIFICATIONS, conjunction, reification
from xcspsolve.formats.xcsp3.names import Names
from xcspsolve.formats.xcsp3.parts import Parts, same_length
from xcspsolve.formats.xcsp3.templates import Template
from xcspsolve.formats.xml.node import ROW, Node
from xcspsolve.model.constraints import Constraint, Objective, Reified
from xcspsolve.model.instance import Instance


class Xcsp3Reader:
    def __init__(self, root: Node, poll: Callable[[], None]) -> None:
        root.choice("format", ("XCSP3",), "XCSP3")
        self.optimises = root.choice("type", ("CSP", "COP"), "CSP") == "COP"
        root.expect(("format", "type", "name"))
        self.objective: Objective | None = None
        self.poll = poll
        self.names = Names()
        self.reader = ConstraintReader(self.names, poll)
        self.template: Template | None = None
        self.constraints: list[Constraint] = []
        self.lines = array("i")
        self.labels: list[str | None] = []
        # The members of each reified group or block, which the containers inside it add to as well.
        self._members: dict[Node, list[Constraint]] = {}
        # For each, the list and the position where it stands, still empty, until all its members are read.
        self._unfinished: list[tuple[list[Constraint], int, Node]] = []
        # From the first array on, declarations wait here until all have been counted against the limit.
        self._undeclared: list[Node] = []

    def read(self, nodes: Iterable[tuple[Node, Node]]) -> Instance:
        for parent, node in nodes:
            if self._undeclared and parent.tag != "variables":
                self._declare_all()
            if node.tag != ROW:
                self._element(parent, node)
            elif parent.tag == "group" and parent not in self._members:
                self._row_of_group(parent, node.children)
            else:
                for child in node.children:
                    self._element(parent, child)
        self._declare_all()
        for siblings, position, container in reversed(self._unfinished):
            siblings[position] = Reified(conjunction(self._members[container]), *siblings[position][1:])
        if not self.names.variables:
            raise InputError("the instance declares no variables")
        if self.optimises and self.objective is None:
            raise InputError("the instance has type COP and no objective")
        return Instance(
            tuple(self.names.variables),
            tuple(self.constraints),
            self.objective,
            symbols=tuple(self.names.symbols),
            arrays={name: tuple(declared.shape) for name, declared in self.names.arrays.items()},
            lines=self.lines,
            labels=self.labels,
        )

    def _element(self, parent: Node, node: Node) -> None:
        try:
            if parent.tag == "group":
                self._in_group(parent, node)
            elif parent.tag == "variables":
                self.names.reserve(node)
                if self._undeclared or node.tag == "array":
                    self._undeclared.append(node)
                else:
                    self.names.declare(node)
            elif parent.tag == "instance":
                self._section(node)
            else:
                self._constraint(parent, node)
        except XcspError as error:
            raise error.locate(line=node.line) from None

    def _declare_all(self) -> None:
        for node in self._undeclared:
            try:
                self.names.declare(node)
            except XcspError as error:
                raise error.locate(line=node.line) from None
            self.poll()
        self._undeclared.clear()

    def _row_of_group(self, group: Node, row: list[Node]) -> None:
        from xcspsolve.formats.members import Args

        assert self.template is not None
        args = Args(self.names, self.template.pattern, group.attributes.get("id"))
        for node in args.read(row, self.constraints, self.lines, self.labels):
            self._element(group, node)

    def _section(self, node: Node) -> None:
        if node.tag in ("variables", "constraints"):
            node.expect()
        elif node.tag == "objectives":
            self._objectives(node)
        elif node.tag != "annotations":
            raise UnsupportedError(f"<{node.tag}> in <instance> is not supported")

    def _objectives(self, section: Node) -> None:
        section.expect(("combination",), ("minimize", "maximize"))
        if len(section.children) > 1 or self.objective is not None:
            raise UnsupportedError("several objectives are not supported")
        for node in section.children:
            kind = node.choice("type", ("expression", "sum", "product", "minimum", "maximum", "nValues"), "expression")
            children = {"expression": (), "nValues": ("list", "coeffs", "except")}.get(kind, ("list", "coeffs"))
            validate(node, ["type"], {tag: [] for tag in children})
            parts = Parts(node, self.names, {})
            terms = (self.names.term(node.text),) if kind == "expression" else parts.some_terms()
            coefficients = parts.terms("coeffs") if parts.has("coeffs") else (1,) * len(terms)
            same_length(node, terms, coefficients)
            self.objective = Objective(
                node.tag == "minimize",
                "sum" if kind == "expression" else kind,
                terms,
                coefficients,
                parts.values("except"),
            )

    def _constraint(self, parent: Node, node: Node) -> None:
        if node.tag not in ("block", "group"):
            self._add(self.reader.read(node), parent, node, node)
            return
        node.expect(REIFICATIONS)
        self.template = None
        if control := reification(node, self.names):
            siblings = self._members.get(parent, self.constraints)
            self._unfinished.append((siblings, len(siblings), node))
            self._add([Reified(conjunction([]), *control)], parent, node, node)
            self._members[node] = []
        elif parent in self._members:
            self._members[node] = self._members[parent]

    def _in_group(self, group: Node, node: Node) -> None:
        if self.template is None and node.tag != "args":
            self.template = Template(node, self.reader)
        elif self.template is None or node.tag != "args":
            raise InputError("a <group> holds one constraint, then its <args>")
        else:
            if node.attributes or node.children:
                node.expect()
            self._add(self.template.apply_text(node.text), group, node, group)

    def _add(self, constraints: list[Constraint], parent: Node, node: Node, owner: Node) -> None:
        if parent in self._members:
            self._members[parent] += constraints
            self.poll()
            return
        self.constraints += constraints
        self.lines.fromlist([node.line] * len(constraints))
        self.labels += [owner.attributes.get("id")] * len(constraints)
        if len(self.lines) % 256 < len(constraints):
            self.poll()
