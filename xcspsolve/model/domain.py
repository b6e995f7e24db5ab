"""Sets of integers, stored as ranges."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from itertools import chain
from math import inf
from typing import Final


class Domain:
    """An immutable set of integers: sorted inclusive ranges that neither overlap nor touch."""

    __slots__ = ("ranges", "size", "_hash")

    def __init__(self, ranges: Iterable[tuple[int, int]] = ()) -> None:
        merged: list[tuple[int, int]] = []
        for low, high in sorted(ranges):
            if low > high:
                continue
            if merged and low <= merged[-1][1] + 1:
                merged[-1] = (merged[-1][0], max(high, merged[-1][1]))
            else:
                merged.append((low, high))
        self.ranges: Final = tuple(merged)
        self.size: Final = sum([high - low + 1 for low, high in merged])
        self._hash: Final = hash(self.ranges)

    @staticmethod
    def of(values: Iterable[int]) -> "Domain":
        present = set(values)
        starts = sorted([value for value in present if value - 1 not in present])
        ends = sorted([value for value in present if value + 1 not in present])
        return Domain(zip(starts, ends))

    @staticmethod
    def between(low: int, high: int) -> "Domain":
        return Domain([(low, high)])

    @property
    def min(self) -> int:
        return self.ranges[0][0]

    @property
    def max(self) -> int:
        return self.ranges[-1][1]

    def complement(self, low: int, high: int) -> "Domain":
        """The values of low..high that are not in this set."""
        starts = [low, *(end + 1 for _, end in self.ranges)]
        ends = [*(start - 1 for start, _ in self.ranges), high]
        return Domain((max(start, low), min(end, high)) for start, end in zip(starts, ends))

    def __and__(self, other: "Domain") -> "Domain":
        shared, theirs, k = [], other.ranges, 0
        for low, high in self.ranges:
            while k < len(theirs) and theirs[k][0] <= high:
                if theirs[k][1] >= low:
                    shared.append((max(low, theirs[k][0]), min(high, theirs[k][1])))
                if theirs[k][1] > high:
                    break
                k += 1
        return Domain(shared)

    def __contains__(self, value: int) -> bool:
        position = bisect_right(self.ranges, (value, inf))
        return position > 0 and value <= self.ranges[position - 1][1]

    def __iter__(self) -> Iterator[int]:
        return chain.from_iterable([range(low, high + 1) for low, high in self.ranges])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Domain) and self.ranges == other.ranges

    def __hash__(self) -> int:
        return self._hash

    def __str__(self) -> str:
        return " ".join(str(low) if low == high else f"{low}..{high}" for low, high in self.ranges)

    def __repr__(self) -> str:
        return f"Domain({list(self.ranges)})"
