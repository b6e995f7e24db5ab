"""The clauses of a flat model as nogoods, for a search that watches them itself."""

from collections.abc import Iterator

import cython
from cython.cimports.xcspsolve.engine.network import Network
from cython.cimports.xcspsolve.engine.propagator import Propagator
from cython.cimports.xcspsolve.flat.model import FlatModel, item_at, numbers_at, scope_at

from xcspsolve.flat.items import Kind

CLAUSE = cython.declare(cython.int, Kind.CLAUSE)


def clausal_propagators(flat: FlatModel, network: Network) -> Iterator[tuple]:
    """Each propagator of a clause that is still at work, with nogoods that say the same."""
    p: Propagator
    for p in network.propagators:
        if p.item < 0 or p.entailed or item_at(flat, p.item).kind != CLAUSE:
            continue
        item = item_at(flat, p.item)
        scope, numbers = scope_at(flat, item), numbers_at(flat, item)
        all_false = [(scope[i], numbers[2 * i] ^ 1, numbers[2 * i + 1]) for i in range(item.arity)]
        if item.head < 0:
            yield p, [all_false]
            continue
        head_true, head_false = [(item.head, item.head_op ^ negated, numbers[item.count]) for negated in (0, 1)]
        yield p, [[*all_false, head_true], *[[(x, op ^ 1, value), head_false] for x, op, value in all_false]]
