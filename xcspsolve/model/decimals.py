"""Costs that a file states with decimals."""

from decimal import Decimal


class Fixed(Decimal):
    """Never written with an exponent."""

    __slots__ = ()

    def __str__(self) -> str:
        return super().__format__("f")

    def __format__(self, specification: str, context: object = None, /) -> str:
        return super().__format__(specification or "f")
