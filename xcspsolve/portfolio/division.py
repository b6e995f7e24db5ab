"""--jobs: which job runs which subsolver.

The subsolvers get the shares that they would have in a single job, of the work of all the jobs together. A search
gains little from a twin that repeats it, so each stays in the job where it has done most, and reaches into another only
with what does not fit there. The subsolvers that can be spread at no loss are placed last, and fill the gaps.
"""

from collections.abc import Sequence

from xcspsolve.portfolio.shares import Claim, shares_of
from xcspsolve.tuning import Scheduling

# Less of a job than this is an error of rounding.
NOTHING = 1e-9


class Division:
    def __init__(self, jobs: int, tuning: Scheduling) -> None:
        self._tuning = tuning
        self._claims: dict[int, dict[str, Claim]] = {job: {} for job in range(jobs)}
        # By name, the job that had the first piece of a subsolver's share last time.
        self._homes: dict[str, int] = {}

    def hear(self, job: int, claims: Sequence[Claim]) -> None:
        self._claims[job] = {claim.name: claim for claim in claims}

    def shares(self, jobs: Sequence[int]) -> dict[int, dict[str, float]]:
        """For each of the jobs that are still running: by name, the share of its work that a subsolver is to have."""
        heard = [claim for job in jobs for claim in self._claims[job].values()]
        # Where a subsolver has done most, it knows best what it is worth.
        claims = {claim.name: claim for claim in sorted(heard, key=lambda claim: claim.worked)}
        overall = shares_of(list(claims.values()), self._tuning, sum([claim.worked for claim in heard]))
        room = dict.fromkeys(jobs, 1.0)
        shares: dict[int, dict[str, float]] = {job: {} for job in jobs}
        for name in sorted(overall, key=lambda n: (claims[n].is_divisible, n not in self._homes, -overall[n])):
            left = overall[name] * len(jobs)
            order = self._preferred(name, room)
            self._homes[name] = order[0]
            for job in order:
                if (taken := min(left, room[job])) > NOTHING:
                    shares[job][name] = taken
                    left -= taken
                    room[job] -= taken
        return shares

    def _preferred(self, name: str, room: dict[int, float]) -> list[int]:
        """The jobs, from the best for this subsolver. One that has not started has no reason to wait for a full job."""
        order = sorted(room, key=lambda job: (-self._worked(job, name), job != self._homes.get(name), -room[job]))
        if self._worked(order[0], name):
            return order
        return [job for job in order if room[job] > NOTHING] or order

    def _worked(self, job: int, name: str) -> int:
        claim = self._claims[job].get(name)
        return claim.worked if claim else 0
