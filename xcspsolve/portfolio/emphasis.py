"""How the jobs of a run differ: in the subsolvers that they favour, and in their seeds."""

from collections.abc import Mapping, Sequence

from xcspsolve.tuning import Weights


def emphasis_of(
    job: int | None, by_job: Sequence[Mapping[str, float]], weights: Weights, given: Mapping[str, float] | None = None
) -> dict[str, float]:
    """Factors on the subsolvers' weights, by name: those `given`, or else the job's, times any that are tuned.

    The jobs of a race take those of `by_job` in turn. A run with one job, whose `job` is None, favours none.
    A subsolver whose weight is tuned runs in every job.
    """
    factors = dict(given or ({} if job is None else by_job[job % len(by_job)]))
    for name, factor in vars(weights).items():
        factors[name] = factor * (factors.get(name) or 1)
    return factors


def seed_of(job: int | None, seed: int) -> int:
    return seed + 1009 * (job or 0)
