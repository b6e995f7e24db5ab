"""What copies of one network tell each other."""

from typing import Any

import cython
from cython.cimports.xcspsolve.engine.bits import ctz, p_i64, p_u64, u64
from cython.cimports.xcspsolve.engine.domain import value_at
from cython.cimports.xcspsolve.engine.literal import EQ, GT, LE
from cython.cimports.xcspsolve.engine.store import Store

# The name under which a root trades nogoods with its board.
TRADER = "root"


def narrow(store: Store, other: Store) -> None:
    """At both roots: takes from the domains of `store` what the same variables have lost in `other`."""
    store.reason = cython.NULL
    store.budget.credit -= store.n
    if other.failed:
        store.fail()
    for i in range(min(store.n, other.n)):
        x, y = store.vars[i], other.vars[i]
        if x.words:
            store.keep(x, y.bits)
        else:
            store.set_bounds(x, y.min, y.max)


@cython.final
@cython.cclass
class RootTrade:
    """--jobs: keeps the root of one job's network in step with the others', by nogoods of one literal.

    A domain of more than one word is followed by its bounds alone.
    """

    board: Any
    store: Store
    # By variable, the domain that the other jobs know of.
    lows: p_i64
    highs: p_i64
    words: p_u64

    def __init__(self, board: Any, store: Store) -> None:
        self.board, self.store = board, store
        self.lows, self.highs = store.arena.longs(store.n), store.arena.longs(store.n)
        self.words = cython.cast(p_u64, store.arena.longs(store.n))
        self.note()

    def synchronise(self) -> None:
        """Between two turns. Whoever searches next propagates what is removed here."""
        board, store = self.board, self.store
        if store.budget.stopped or board.finished:
            return
        nogoods = board.trade_nogoods(TRADER, [] if store.failed else self.losses())
        board.synchronise()
        store.reason = cython.NULL
        for nogood in nogoods + board.trade_nogoods(TRADER, ()):
            if len(nogood) == 1 and not store.failed:
                x, op, value = nogood[0]
                store.state(x, op ^ 1, value)
        self.note()
        if store.failed and not store.budget.stopped:
            board.close()

    def note(self) -> None:
        for i in range(self.store.n):
            x = self.store.vars[i]
            self.lows[i], self.highs[i], self.words[i] = x.min, x.max, x.word

    def losses(self) -> list[tuple]:
        """A nogood for each bound that has moved since the last `note`, and for each value lost between the bounds."""
        literals = []
        for i in range(self.store.n):
            x = self.store.vars[i]
            if x.min > self.lows[i]:
                literals.append((i, LE, x.min - 1))
            if x.max < self.highs[i]:
                literals.append((i, GT, x.max))
            lost: u64 = self.words[i] & ~x.word if x.words == 1 else 0
            while lost:
                if x.first < ctz(lost) < x.last:
                    literals.append((i, EQ, value_at(x, ctz(lost))))
                lost &= lost - 1
        return [(literal,) for literal in literals]
