"""Which subsolvers a run favours, and the seeds of its jobs."""

from collections.abc import Mapping

from xcspsolve.tuning import Weights


def emphasis_of(weights: Weights, given: Mapping[str, float] | None = None) -> dict[str, float]:
    """Factors on the subsolvers' weights, by name: those `given`, times any that are tuned.

    A subsolver whose weight is tuned runs even if it is given none.
    """
    factors = dict(given or {})
    for name, factor in vars(weights).items():
        factors[name] = factor * (factors.get(name) or 1)
    return factors


def seed_of(job: int | None, seed: int) -> int:
    return seed + 1009 * (job or 0)
