"""What building a local search would cost, without building it."""

from xcspsolve.model import constraints as c
from xcspsolve.model.expression import Call, Term
from xcspsolve.model.instance import Instance

# Units of counted work for each operand of a node.
WORK_PER_EDGE = 300
_SAMPLED = 500


def size_of(instance: Instance) -> int:
    """In units of counted work, judged from an even sample of the constraints."""
    step = len(instance.constraints) // _SAMPLED + 1
    edges = 6 * len(instance.variables) + _edges(instance.objective)
    for i, k in enumerate(instance.constraints):
        if type(k) is c.NoOverlap:
            edges += 8 * len(k.origins) * sum(map(len, k.origins))
        elif type(k) is c.AllDifferentList:
            edges += 4 * len(k.lists) * sum(map(len, k.lists))
        elif type(k) is c.Precedence:
            edges += 8 * len(k.terms) * len(k.values)
        elif not i % step:
            edges += step * (6 + _edges(k))
    return WORK_PER_EDGE * edges


def _edges(part: tuple | Term | object) -> int:
    if type(part) is Call:
        return 4 + _edges(part.args)
    if type(part) is c.ElementMatrix and isinstance(part.rows[0][0], int):
        return 8 + len(part.rows) * len(part.rows[0]) // 32
    if type(part) is c.HybridTable:
        return 8 * sum(map(len, part.rows))
    return sum([_edges(field) for field in part]) if isinstance(part, tuple) else 1
