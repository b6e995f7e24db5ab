"""The record's `history`: when an optimisation reached each cost, as `seconds:cost` with blanks between."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

# Of the improvements that come within this factor of one time, only the last is kept.
SPACING = 1.1


class History:
    def __init__(self) -> None:
        self._points: list[tuple[float, Any]] = []
        self._since = 0.0

    def add(self, seconds: float, cost: Any) -> None:
        if len(self._points) > 1 and seconds < SPACING * self._since:
            self._points.pop()
        else:
            self._since = seconds
        self._points.append((seconds, cost))

    def fields(self) -> dict[str, Any]:
        text = " ".join([f"{seconds:.3f}:{cost}" for seconds, cost in self._points])
        return {"best_time": round(self._points[-1][0], 4), "history": text} if text else {}


def points_of(history: str) -> Iterator[tuple[float, float]]:
    for word in history.split():
        with suppress(ValueError):
            seconds, cost = map(float, word.split(":"))
            yield seconds, cost
