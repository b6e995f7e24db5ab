"""Adds a relaxation to a network whose root is propagated, and tightens it there."""

from xcspsolve.engine.queues.scheme import Scheme
from xcspsolve.flat.model import FlatModel
from xcspsolve.relaxation.branching import PseudoCosts
from xcspsolve.relaxation.cuts import add_cuts
from xcspsolve.relaxation.reading import program_of
from xcspsolve.relaxation.relaxation import Relaxation

# Rounds of cuts end after this many, or after so many that raise the bound by less than a share of their gain so far.
ROUNDS, STALLS, SHARE = 60, 4, 0.01
# The work that a round's search for cuts may take, and that all of them may.
ROUND_WORK, CUT_WORK = 3_000_000, 60_000_000
# The program is taken as it is after this many propagations in a row have left it unsolved.
ATTEMPTS = 200


class RootRelaxation:
    """Call `step` until it is `finished`, each time with a propagation of the root after it."""

    def __init__(self, flat: FlatModel, scheme: Scheme) -> None:
        network, goal = scheme.network, flat.goal
        self.store = network.store
        sign = -1 if goal and not goal.minimise else 1
        program = program_of(flat, network, [(sign, goal.variable)] if goal else [])
        self.relaxation = Relaxation(self.store, program, goal and goal.variable, sign)
        self.advisor = PseudoCosts(self.relaxation)
        scheme.add([self.relaxation])
        self.finished = not program.rows
        self._constant = 0 if program.definition is None else program.rows[program.definition][0]
        self._costs: list[float] = []
        self._attempts = self._work = self._stalls = 0

    def solve(self, scheme: Scheme, cuts: bool = True) -> None:
        """All the steps at once. The root may have failed afterwards."""
        while not self.finished and scheme.propagate() and (cuts or not self.relaxation.is_solved()):
            self.step()
        scheme.propagate()

    def reopen(self) -> None:
        """At the root: more rounds of cuts, which what it has lost since may have made worth while."""
        if self._costs:
            self.finished, self._costs = False, self._costs[-1:]
            self._attempts = self._work = self._stalls = 0

    def bound(self) -> int | None:
        """What the simplex has estimated so far, for a schedule to judge it by. None while it has no optimum."""
        if not self._costs:
            return -(1 << 62) if self.finished else None
        return round(self._costs[-1]) + self._constant

    def step(self) -> None:
        relaxation = self.relaxation
        if not relaxation.is_solved():
            self._attempts += 1
            self.finished = self._attempts > ATTEMPTS
            relaxation.wake_up()
            return
        costs, self._attempts = self._costs, 0
        costs.append(relaxation.cost)
        self._stalls += len(costs) > 1 and costs[-1] - costs[-2] <= SHARE * (costs[-1] - costs[0]) + 1e-6
        self.finished = len(costs) > ROUNDS or self._stalls >= STALLS or self._work > CUT_WORK
        # The cuts of the families are sparse and often facets, so rounding waits until they have none.
        added = work = 0
        if not self.finished:
            added = relaxation.families.add_cuts(relaxation.rows, relaxation.point())
        if not self.finished and not added:
            added, work = add_cuts(relaxation, ROUND_WORK)
        self.store.budget.charge(work)
        self._work += work + relaxation.simplex.work
        self.finished = not added
        relaxation.rows.retire_idle(0 if self.finished else 3)
        relaxation.wake_up()
