"""Finds terms of an objective that exclude each other: no two of them can both be at their best.

Of k such terms, k - 1 must be worse. A core-guided search would take k - 1 cores to learn that, each harder than the
last. So they are found beforehand, by propagating one term at a time (Ignatiev, Morgado and Marques-Silva, 2019).
"""

from collections.abc import Iterator

from xcspsolve.engine.queues.scheme import Scheme
from xcspsolve.flat.literal import GT, LE

# Only the heaviest terms are tried, and for no more than this work.
MOST_TERMS, MOST_WORK = 600, 20_000_000
WORK_PER_PAIR = 8
# It gives up if so many terms in a row, from the first on, exclude none.
PATIENCE = 30


def exclusions(scheme: Scheme, weights: dict[int, int]) -> dict[int, set[int]]:
    """For each term with two values, the others that cannot take their better value when it does.

    The root is propagated, and the network has no learning search yet.
    """
    store = scheme.network.store
    budget, bounds = store.budget, store.bounds
    terms = sorted([x for x in weights if store.size(x) == 2], key=lambda x: -abs(weights[x]))[:MOST_TERMS]
    # The bounds that each has when it is left with its worse value.
    worse = {x: (bounds(x)[weights[x] > 0],) * 2 for x in terms}
    excluded: dict[int, set[int]] = {}
    end = budget.work() + MOST_WORK
    for tried, x in enumerate(terms):
        if store.failed or budget.stopped or budget.work() > end or (tried == PATIENCE and not excluded):
            break
        store.push_level()
        store.state(x, *((LE, worse[x][0] - 1) if weights[x] > 0 else (GT, worse[x][0])))
        for y in [y for y in terms if bounds(y) == worse[y]] if scheme.propagate() else ():
            excluded.setdefault(x, set()).add(y)
            excluded.setdefault(y, set()).add(x)
        store.pop_level()
        budget.charge(WORK_PER_PAIR * len(terms))
    return excluded


def exclusive_sets(excluded: dict[int, set[int]], weights: dict[int, int]) -> Iterator[list[int]]:
    """Greedy cliques of terms whose weights are alike. The caller takes weight from each before the next is sought."""
    for seed in sorted(excluded, key=lambda x: (-abs(weights[x]), len(excluded[x]))):
        if seed in weights:
            weight = abs(weights[seed])
            clique, others = [seed], {y for y in excluded[seed] if weight <= 2 * abs(weights.get(y, 0)) <= 4 * weight}
            while others:
                clique.append(max(sorted(others), key=lambda y: len(others & excluded[y])))
                others &= excluded[clique[-1]]
            if len(clique) > 1:
                yield clique
