"""Constraints on tasks and resources."""

from xcspsolve.limits import require_magnitude
from xcspsolve.model import constraints as c
from xcspsolve.model.domain import Domain
from xcspsolve.model.expression import Call, Term
from xcspsolve.translate.builder import indexes
from xcspsolve.translate.flatten import Flattener


def cumulative(f: Flattener, k: c.Cumulative) -> None:
    from xcspsolve.propagators.cumulative import Cumulative

    origins, lengths, heights = f.variables(k.origins), f.variables(k.lengths), f.variables(k.heights)
    for origin, length, end in zip(origins, lengths, k.ends):
        f.require(Call("eq", Call("add", origin, length), end))
    op, operand = k.condition
    if op in ("le", "lt") and not isinstance(operand, Domain) and all(f.b.bounds(x)[0] >= 0 for x in heights):
        require_magnitude(sum([max(map(abs, f.b.bounds(x))) for x in heights + lengths]))
        limit = f.variable(operand if op == "le" else Call("sub", operand, 1))
        f.b.post(Cumulative(f.b.store, indexes(origins), indexes(lengths), indexes(heights), limit.index))
        return
    # Any other condition is stated wherever the load can change, and where it is nil.
    ends: list[Term] = [Call("add", origin, length) for origin, length in zip(origins, lengths)]
    f.meet(0, k.condition)
    for time in [*origins, *ends]:
        running = [Call("and", Call("le", origin, time), Call("lt", time, end)) for origin, end in zip(origins, ends)]
        f.meet(Call("add", *[Call("mul", flag, height) for flag, height in zip(running, heights)]), k.condition)
