"""The costs of a weighted instance."""

import sys
from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from struct import Struct
from typing import TYPE_CHECKING, Any, Final, NamedTuple, TypeAlias

# A cost as its file would state it. Only a file with decimals pays for their import.
if TYPE_CHECKING:
    from decimal import Decimal

    Amount: TypeAlias = int | Decimal
else:
    Amount = int

# `infinity`, and any cost that does not fit in 64 bits.
INFINITE = (1 << 63) - 1
_SIGN_BYTE = 7 if sys.byteorder == "little" else 0
_COST = Struct("q")


class Weights(NamedTuple):
    """A solution costs less than `k`. A constraint that is no cost function costs `violation` when violated.

    No cost is negative. A file that has negative ones, or gains, has had its tables shifted by `offset` in all.
    All count in units of the last of the file's `decimals`.
    """

    k: int
    constant: int
    violation: int
    maximise: bool = False
    offset: int = 0
    decimals: int = 0

    def stated(self, cost: Any) -> Any:
        """A total cost, whole or a fraction, in the file's own sense and units."""
        signed = -(cost + self.offset) if self.maximise else cost + self.offset
        if not self.decimals:
            return signed
        from xcspsolve.model.decimals import Fixed

        return Fixed(f"{signed}E-{self.decimals}") if isinstance(signed, int) else signed / 10**self.decimals

    def least_cost_from(self, stated: Any) -> int:
        """The least total cost that is no better than this amount, which is in the file's own sense and units."""
        top, bottom = stated.as_integer_ratio()
        return -((top if self.maximise else -top) * 10**self.decimals // bottom) - self.offset


class CostTable:
    """Rows of 64-bit integers, each a tuple and then its cost. If a tuple is listed twice, the last row counts."""

    __slots__ = ("arity", "data", "default")

    def __init__(self, arity: int, data: bytes, default: int) -> None:
        self.arity: Final = arity
        self.data: Final = data
        self.default: Final = default

    @staticmethod
    def of(arity: int, rows: Iterable[tuple[Sequence[int], int]], default: int) -> "CostTable":
        return CostTable(arity, array("q", [cell for t, cost in rows for cell in (*t, cost)]).tobytes(), default)

    def repriced(self, price: Callable[[int], int], default: int) -> "CostTable":
        cells, prices = array("q", self.data), {cost: price(cost) for cost in set(self.costs())}
        cells[self.arity :: self.arity + 1] = array("q", map(prices.__getitem__, self.costs()))
        return CostTable(self.arity, cells.tobytes(), default)

    def __len__(self) -> int:
        return len(self.data) // (8 * self.arity + 8)

    def costs(self) -> Sequence[int]:
        return memoryview(self.data).cast("q")[self.arity :: self.arity + 1]

    def has_negative_cost(self) -> bool:
        """Reads only the byte of each cost that has its sign."""
        return not self.data[8 * self.arity + _SIGN_BYTE :: 8 * self.arity + 8].isascii()

    def rows(self) -> Iterator[tuple[tuple[int, ...], int]]:
        cells = iter(memoryview(self.data).cast("q"))
        return ((row[:-1], row[-1]) for row in zip(*[cells] * (self.arity + 1)))

    def cost(self, values: Sequence[int]) -> int:
        wanted = array("q", values).tobytes()
        width = len(wanted) + 8
        found = self.data.rfind(wanted, 0, len(self.data) - 8) if self.data else -1
        while found > 0 and found % width:
            found = self.data.rfind(wanted, 0, found - found % width + len(wanted))
        return self.default if found < 0 else _COST.unpack_from(self.data, found + width - 8)[0]
