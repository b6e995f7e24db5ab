"""Gathers binary constraints, and merges those on one pair of variables into one bit matrix."""

from collections.abc import Iterator

import cython
from cython.cimports.xcspsolve.engine.adding import add_binary, add_to_scope, end_scope
from cython.cimports.xcspsolve.engine.arena import push
from cython.cimports.xcspsolve.engine.network import Binary, Network, p_Binary
from cython.cimports.xcspsolve.engine.relation import Bitmap


@cython.final
@cython.cclass
class Pairs:
    """In the order in which they first appear. Until `post`, a pair may be there several times."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.binaries = network.store.arena.stack(cython.sizeof(Binary))
        # The stack holds no references.
        self.kept: set[Bitmap] = set()

    def __len__(self) -> int:
        return self.binaries.size

    def items(self) -> Iterator[tuple[tuple[int, int], Bitmap]]:
        for k in range(self.binaries.size):
            binary = cython.cast(p_Binary, self.binaries.items) + k
            yield (binary.x, binary.y), cython.cast(Bitmap, binary.bitmap)

    @cython.cfunc
    @cython.exceptval(check=True)
    def add(self, x: cython.int, y: cython.int, bitmap: Bitmap) -> cython.void:
        self.kept.add(bitmap)
        if x > y:
            x, y, bitmap = y, x, bitmap.transposed()
        binary = cython.cast(p_Binary, push(self.network.store.arena, self.binaries))
        binary.x, binary.y, binary.bitmap = x, y, cython.cast(cython.p_void, bitmap)

    @cython.cfunc
    @cython.exceptval(check=True)
    def merge(self) -> cython.void:
        """Conjoins each later constraint on a pair with the first, and leaves it with no bitmap."""
        store = self.network.store
        binaries = cython.cast(p_Binary, self.binaries.items)
        # Positions count from 1 here. `constraint` links the binaries of one x, earliest first.
        head = store.arena.ints(store.n)
        for k in range(self.binaries.size - 1, -1, -1):
            binaries[k].constraint, head[binaries[k].x] = head[binaries[k].x], k + 1
        first = store.arena.ints(store.n)
        met_by = store.arena.ints(store.n)
        conjunctions: dict = {}
        for x in range(store.n):
            position: cython.int = head[x]
            while position:
                binary = binaries + position - 1
                if met_by[binary.y] != x + 1:
                    met_by[binary.y], first[binary.y] = x + 1, position
                else:
                    earlier = binaries + first[binary.y] - 1
                    if earlier.bitmap != binary.bitmap:
                        both = cython.cast(object, earlier.bitmap), cython.cast(object, binary.bitmap)
                        if both not in conjunctions:
                            conjunctions[both] = both[0].conjoin(both[1])
                            self.kept.add(conjunctions[both])
                            store.budget.check()
                        conjunction = conjunctions[both]
                        earlier.bitmap = cython.cast(cython.p_void, conjunction)
                    binary.bitmap = cython.NULL
                position = binary.constraint

    def post(self) -> None:
        """Adds one constraint for each pair to the network."""
        self.merge()
        network = self.network
        binaries = cython.cast(p_Binary, self.binaries.items)
        count: cython.Py_ssize_t = 0
        for k in range(self.binaries.size):
            if binaries[k].bitmap:
                binaries[count] = binaries[k]
                add_to_scope(network, binaries[k].x)
                add_to_scope(network, binaries[k].y)
                binaries[count].constraint = end_scope(network)
                add_binary(network, binaries[count])
                count += 1
        self.binaries.size = count
