"""Bounds the number of bins that a packing needs, and tells the items of the model that count them.

A dual feasible function gives new sizes to the items, under which whatever fitted in one bin still does. The total of
the new sizes may then fill more bins than the old one did. Two such functions are applied in turn. The first drops the
items below a threshold, and gives a whole bin to each that leaves room for no other (Martello and Toth, 1990). The
second counts how many pieces of a given length an item covers (Carlier, Clautiaux and Moukrim, 2007).
"""

from collections.abc import Sequence

from xcspsolve.flat.items import Item, Kind, Rule
from xcspsolve.flat.literal import GT, LE
from xcspsolve.flat.model import FlatModel

# Besides 1, the lengths that are tried are the shortest of which a bin holds 2, 3, and up to this many.
MOST_PIECES = 12
# With more packings, to look up the items on each would take too long.
MOST_PACKINGS = 20


def _in_pieces(size: int, capacity: int, length: int) -> int:
    """In half pieces. An item of over half a bin is charged for every piece that does not fit beside it."""
    if 2 * size == capacity:
        return capacity // length
    return 2 * (size // length if 2 * size < capacity else capacity // length - (capacity - size) // length)


def least_bins(sizes: Sequence[int], capacity: int) -> int:
    """Each size is from 1 to the capacity."""
    least, sizes = 0, sorted(sizes)
    lengths = {1, *[capacity // (pieces + 1) + 1 for pieces in range(2, MOST_PIECES + 1)]}
    for length in [length for length in lengths if 2 * length <= capacity] or [1]:
        whole, new_sizes = 2 * (capacity // length), [_in_pieces(size, capacity, length) for size in sizes]
        total, largest = sum(new_sizes), len(sizes) - 1
        # The threshold rises through the sizes, up to half a bin. Items beyond `largest` have a whole bin.
        for smallest, size in enumerate(sizes):
            threshold = min(size, (capacity + 1) // 2)
            while largest >= smallest and sizes[largest] > capacity - threshold:
                total += whole - new_sizes[largest]
                largest -= 1
            least = max(least, -(-total // whole))
            if 2 * size > capacity:
                break
            total -= new_sizes[smallest]
    return least


def _bound_counts(flat: FlatModel, packing: Item) -> None:
    start, *sizes = packing.numbers
    places, loads, bounds = packing.scope[: len(sizes)], packing.scope[len(sizes) :], flat.store.bounds
    is_inside = all(start <= bounds(x)[0] and bounds(x)[1] < start + len(loads) for x in places)
    capacity = max([bounds(load)[1] for load in loads], default=0)
    if not (is_inside and sizes and 0 < min(sizes) and max(sizes) <= capacity):
        return
    least, packed = least_bins(sizes, capacity), set(places)
    if least > len(loads):
        flat.add(Kind.CLAUSE, [])
    for item in list(flat.select(Kind.N_VALUES, Kind.MAXIMUM, on=min(packed))):
        *xs, result = item.scope
        if packed.issubset(xs) and (item.kind is Kind.MAXIMUM or not item.data.size):
            flat.add(Kind.CLAUSE, [result], [GT, least - 1 + (start - 1 if item.kind is Kind.MAXIMUM else 0)])
    for item in list(flat.select(Kind.AMONG, on=loads[0])):
        if item.numbers == [0] and sorted(item.scope[:-1]) == sorted(loads):
            flat.add(Kind.CLAUSE, item.scope[-1:], [LE, len(loads) - least])


def run(flat: FlatModel) -> None:
    flat.rule = Rule.COMBINED
    for packing in list(flat.select(Kind.BIN_PACKING))[:MOST_PACKINGS]:
        if not flat.store.failed:
            _bound_counts(flat, packing)
