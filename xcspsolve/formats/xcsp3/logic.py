"""Constraints made of others: reification, the meta-constraints, and whatever they may hold."""

from collections.abc import Sequence

from xcspsolve.errors import InputError, UnsupportedError, excerpt
from xcspsolve.formats.xcsp3.names import Names
from xcspsolve.formats.xml.node import Node
from xcspsolve.model.constraints import Constraint, Logical
from xcspsolve.model.expression import MANY, Term, Variable

REIFICATIONS = ("reifiedBy", "hreifiedFrom", "hreifiedTo")
# The least and greatest number of constraints in each.
META = {
    **dict.fromkeys(("and", "block"), (0, MANY)),
    **dict.fromkeys(("or", "xor"), (1, MANY)),
    "iff": (2, MANY),
    "not": (1, 1),
    "ifThen": (2, 2),
    "ifThenElse": (3, 3),
}


def conjunction(constraints: Sequence[Constraint]) -> Constraint:
    return constraints[0] if len(constraints) == 1 else Logical("and", tuple(constraints))


def reification(node: Node, names: Names) -> tuple[str, Term] | None:
    """The element's reifying attribute and its variable."""
    present = [how for how in REIFICATIONS if how in node.attributes]
    if not present:
        return None
    if len(present) > 1:
        raise UnsupportedError(f"<{node.tag}> with both {present[0]} and {present[1]} is not supported")
    how = present[0]
    x = names.term(node.attributes[how])
    boolean = type(x) is Variable and not x.symbolic and all(0 <= a and b <= 1 for a, b in x.domain.ranges)
    if not boolean and x not in (0, 1):
        raise InputError(f"{how}={excerpt(node.attributes[how])} does not name a 0/1 variable")
    return how, x
