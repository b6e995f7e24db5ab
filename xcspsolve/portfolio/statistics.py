"""The rows of --stats."""

from collections.abc import Mapping
from typing import Any


def statistics_row(
    name: str, state: str, turns: int, work: int, seconds: float, solutions: int, bounds: int, counts: Mapping[str, int]
) -> dict[str, Any]:
    """Of one subsolver. `bounds` is how often it raised the bound."""
    done = {"turns": turns, "work": work, "seconds": round(seconds, 4)}
    return {"name": name, "state": state, **done, "solutions": solutions, "bounds": bounds, "counts": dict(counts)}
