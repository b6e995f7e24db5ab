"""The largest of many keys that change a few at a time."""

import cython
from cython.cimports.xcspsolve.engine.arena import Arena


@cython.final
@cython.cclass
class Tournament:
    """`winners[1]` has the largest key, and is the first of those that tie."""

    def __init__(self, arena: Arena, count: int) -> None:
        self.leaves = 1 << count.bit_length()
        self.keys = arena.doubles(self.leaves)
        self.winners = arena.ints(2 * self.leaves)
        for i in range(self.leaves):
            self.winners[self.leaves + i] = i
            self.keys[i] = -1

    @cython.cfunc
    def rebuild(self) -> cython.void:
        for node in range(self.leaves - 1, 0, -1):
            left, right = self.winners[2 * node], self.winners[2 * node + 1]
            self.winners[node] = right if self.keys[right] > self.keys[left] else left

    @cython.cfunc
    def update(self, i: cython.int, key: cython.double) -> cython.void:
        node: cython.int = (self.leaves + i) >> 1 if key != self.keys[i] else 0
        self.keys[i] = key
        while node:
            left, right = self.winners[2 * node], self.winners[2 * node + 1]
            winner = right if self.keys[right] > self.keys[left] else left
            if winner == self.winners[node] and winner != i:
                return
            self.winners[node] = winner
            node >>= 1
