"""What share of a run's work each subsolver deserves."""

from collections.abc import Sequence
from typing import NamedTuple

from xcspsolve.tuning import Scheduling


class Claim(NamedTuple):
    """A subsolver's case for more work. `rate` is the share of the gap that a unit of its work has lately closed."""

    name: str
    weight: float
    rate: float
    worked: int = 0
    is_divisible: bool = False


def shares_of(claims: Sequence[Claim], tuning: Scheduling, elapsed: int) -> dict[str, float]:
    """By name, for those that have any weight. Each has its weight, raised if it has been among the fastest."""
    negligible = 1 / (tuning.slow * (elapsed + 1))
    fastest = max([claim.rate for claim in claims], default=0) + negligible
    weights = {
        name: weight + ((tuning.reward - 1) * weight + tuning.bonus) * rate / fastest
        for name, weight, rate, *_ in claims
        if weight
    }
    total = sum(weights.values())
    return {name: weight / total for name, weight in weights.items()}
