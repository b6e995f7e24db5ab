"""How the jobs of a run differ: in the subsolvers that they favour, and in their seeds."""

from collections.abc import Mapping, Sequence

from xcspsolve.tuning import Weights


def emphasis_of(
    job: int, by_job: Sequence[Mapping[str, float]], weights: Weights, given: Mapping[str, float] | None = None
) -> dict[str, float]:
    """Factors on the subsolvers' weights, by name: those `given`, or else the job's, times any that are tuned.

    The first job favours none, as in a run with one job, so that more jobs only add to it. The others take those of
    `by_job` in turn.
    """
    factors = dict(given or (by_job[(job - 1) % len(by_job)] if job else {}))
    for name, factor in vars(weights).items():
        factors[name] = factor * factors.get(name, 1)
    return factors


def seed_of(job: int, seed: int) -> int:
    return seed + 1009 * job
