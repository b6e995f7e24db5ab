"""Turns a normal expression over parameters into register code."""

from collections.abc import Sequence
from functools import reduce

from xcspsolve.engine.predicate import OPCODES, Predicate, Program
from xcspsolve.engine.store import Store
from xcspsolve.limits import require_magnitude
from xcspsolve.model.expression import Call, Parameter, Term, Variable, subterms
from xcspsolve.translate.normal import as_condition


def compile_program(store: Store, condition: Term, parameters: int) -> Program:
    constants = list({0: None, **{term: None for term in subterms([condition]) if isinstance(term, int)}})
    registers: dict[Term, int] = {Parameter(i): i for i in range(parameters)}
    registers.update({constant: parameters + i for i, constant in enumerate(constants)})
    zero = registers[0]
    steps: list[tuple[int, int, int, int]] = []

    def emit(op: str, a: int, b: int, c: int = zero) -> int:
        steps.append((OPCODES[op], a, b, c))
        return parameters + len(constants) + len(steps) - 1

    def register(term: Term) -> int:
        if term not in registers:
            assert isinstance(term, Call)
            registers[term] = lower(term)
        return registers[term]

    def lower(call: Call) -> int:
        match call.op, call.args:
            case "abs", [Call(op="sub", args=[a, b])]:
                return emit("dist", register(a), register(b))
            case "abs" | "not", [a]:
                return emit("dist" if call.op == "abs" else "eq", register(a), zero)
            case "if", [a, b, c]:
                return emit("if", register(a), register(b), register(c))
            case "in", [a, Call(args=members)]:
                return reduce(lambda x, y: emit("or", x, y), [emit("eq", register(a), register(m)) for m in members])
        return reduce(lambda x, y: emit(call.op, x, y), [register(arg) for arg in call.args])

    result = register(condition)
    if not steps:
        emit("ne", result, zero)
    return Program(store, parameters, constants, steps)


class Predicates:
    """Compiles each template once."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self._programs: dict[tuple[Term, int], Program] = {}

    def of(self, template: Term, arguments: Sequence[Term], scope: list[int], checked: bool = True) -> Predicate:
        """If `checked`, refuses one whose arithmetic could pass 64 bits."""
        program = self._programs.get((template, len(arguments)))
        if program is None:
            program = compile_program(self.store, as_condition(template), len(arguments))
            self._programs[template, len(arguments)] = program
        positions = [scope.index(term.index) if type(term) is Variable else -1 for term in arguments]
        predicate = Predicate(program, scope, positions, [term if type(term) is int else 0 for term in arguments])
        if checked:
            require_magnitude(predicate.magnitude)
        return predicate
