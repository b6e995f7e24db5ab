"""Skips to the end of a propagation in which a few bounds move a step at a time."""

from collections.abc import Callable, Sequence

from xcspsolve.engine.queues.linear_cases import Cases, Refuter, Row
from xcspsolve.engine.store import Store

# A bound that cannot be moved this far is left to the propagation.
WORTHWHILE = 1024


def _on(creeping: Sequence[int], row: Row, store: Store) -> Row:
    """The row on the creeping variables alone, the others being anywhere within their bounds."""
    low, terms, high = row
    for x, a in terms.items():
        if x not in creeping:
            least, most = sorted([a * bound for bound in store.bounds(x)])
            low, high = None if low is None else low - most, None if high is None else high - least
    return low, {x: a for x, a in terms.items() if x in creeping}, high


def _longest(refuted: Callable[[int], bool], size: int) -> int:
    """A number of values below `size` that is refuted, and as large as bisection finds."""
    if size <= WORTHWHILE or not refuted(WORTHWHILE):
        return 0
    low, high = WORTHWHILE, size
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if refuted(middle) else (low, middle)
    return low


def jump(store: Store, creeping: Sequence[int], relaxations: Sequence[Cases], effort: int) -> tuple[int, int] | None:
    """New bounds for the first of the creeping variables, or None if they have no solution."""
    system: list[Cases] = [[[_on(creeping, row, store) for row in case] for case in cases] for cases in relaxations]
    system.append([[(store.bounds(x)[0], {x: 1}, store.bounds(x)[1]) for x in creeping]])
    refuter = Refuter(effort)
    if refuter.refutes(system):
        return None

    def excludes(low: int | None, high: int | None) -> bool:
        store.budget.check()
        return refuter.refutes([*system, [[(low, {creeping[0]: 1}, high)]]])

    low, high = store.bounds(creeping[0])
    below = _longest(lambda count: excludes(None, low + count - 1), high - low + 1)
    above = _longest(lambda count: excludes(high - count + 1, None), high - low + 1)
    return low + below, high - above
