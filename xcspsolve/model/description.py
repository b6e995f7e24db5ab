"""Names a constraint as its file has it."""

from xcspsolve.model.constraints import Intension, kind_of, scope_of
from xcspsolve.model.expression import substitute
from xcspsolve.model.instance import Instance


def clipped(text: str, length: int = 160) -> str:
    return text if len(text) <= length else text[:length] + "..."


def label_of(instance: Instance, position: int) -> str | None:
    return instance.labels[position] if instance.labels else None


def place_of(instance: Instance, position: int) -> str:
    """Its id, or else its rank in the file; and its line."""
    line = instance.line_of(position)
    return (label_of(instance, position) or f"#{position + 1}") + f" (line {line})" * bool(line)


def statement_of(instance: Instance, position: int) -> str:
    """A predicate with its arguments in place, or the kind of constraint with its variables."""
    constraint = instance.constraints[position]
    if type(constraint) is Intension:
        return clipped(repr(substitute(constraint.predicate, constraint.arguments)))
    return clipped(f"{kind_of(constraint)}({','.join([x.name for x in scope_of(constraint)])})")
