"""Cuts the search space into disjoint parts."""

from heapq import heappop, heappush

import cython
from cython.cimports.libc.math import log
from cython.cimports.xcspsolve.engine.domain import p_Dom
from cython.cimports.xcspsolve.engine.literal import GT, LE
from cython.cimports.xcspsolve.engine.queues.scheme import Scheme
from cython.cimports.xcspsolve.papers.search.order import VariableOrder


def split(scheme: Scheme, order: VariableOrder, count: int) -> list[tuple]:
    """Halves a domain of the largest part until there are `count`. The largest comes last."""
    store, network = scheme.store, scheme.network
    parts: list = [(0.0, ())]
    points: list = []
    while parts and len(parts) + len(points) < count and not store.budget.stopped:
        cube = heappop(parts)[1]
        store.push_level()
        for literal in cube:
            store.state(*literal)
        if scheme.propagate():
            best: p_Dom = cython.NULL
            best_score: cython.double = -1
            size: cython.double = 0
            for i in range(network.declared):
                x = store.vars[i]
                size += log(x.size)
                score: cython.double = (network.membership_start[i + 1] - network.membership_start[i] + 0.1) / x.size
                if x.size > 1 and score > best_score:
                    best, best_score = x, score
            if best and not order.explicit:
                best = order.select()
            if best:
                for op in (LE, GT):
                    heappush(parts, (-size, cube + ((best.id, op, best.min + (best.max - best.min) // 2),)))
            else:
                points.append(cube)
        order.undoing()
        store.pop_level()
    return points + [part[1] for part in sorted(parts, reverse=True)]
