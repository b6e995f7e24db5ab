"""A learning search on the nodes of a proof, with its log."""

from typing import Any

from xcspsolve.engine.queues.bitwise_queue import BitwiseQueue
from xcspsolve.flat.loading import load
from xcspsolve.flat.nogoods import clausal_propagators
from xcspsolve.learning.activity import Activities
from xcspsolve.learning.conflict_driven import ConflictDriven
from xcspsolve.learning.proof_log import ProofLog
from xcspsolve.papers.control import Control
from xcspsolve.papers.search.restarts import luby
from xcspsolve.papers.search.values import ValueOrder
from xcspsolve.proving.lowering import Lowering
from xcspsolve.subsolvers.incumbent import Incumbent
from xcspsolve.subsolvers.learner import Learner
from xcspsolve.tuning import Learning


class LoggedSearch:
    """It refutes the lowering's nodes, unless it finds that they have a `solution`."""

    name = "learning"

    def __init__(self, lowering: Lowering, spares: int = 0, spare_span: int = 0) -> None:
        self.lowering, self.flat, tuning = lowering, lowering.flat, Learning()
        flat, goal = lowering.flat, lowering.flat.goal
        network = self.network = load(flat, True, True, spares, spare_span)
        self.store, self.scheme = network.store, BitwiseQueue(network, guarded=True)
        self.scheme.cycles.switch_off()
        values = ValueOrder(self.store, goal.rising if goal else (), False)
        control = Control(self.scheme, "mac", None, 1, 1)
        self.search = ConflictDriven(control, Activities(network, 0, spares), values, tuning)
        nodes = [flat.source_of(network.origin(c)) for c in range(network.constraints)]
        self.log = ProofLog(self.store, [*lowering.numbers, *[0] * spares], nodes)
        self.search.log_to(self.log)
        # What writes the rows that its log names, if there are any.
        self.rows: Any = None
        self.solution: list[int] | None = None
        self.scheme.preprocess()
        self.learner_with(None)
        if not self.store.failed:
            # Two literals on one variable may be the same one, and the search would then fix it with nothing to log.
            clausal = clausal_propagators(flat, network)
            self.search.take_over(each for each in clausal if len(set(each[0].scope())) == len(each[0].scope()))
        if lowering.guide:
            self.learner.follow(lowering.guide)

    def learner_with(self, incumbent: Incumbent | None) -> Learner:
        self.learner = Learner(self.search, luby(Learning().luby_unit), incumbent, Learning())
        return self.learner

    @property
    def is_finished(self) -> bool:
        return self.log.is_refuted or self.log.has_gap or self.learner.exhausted or self.solution is not None

    def bound(self) -> int:
        """On the objective's variable, as far as its log shows."""
        self.learner.restart()
        return self.store.bounds(self.flat.goal.variable)[0]

    def advance(self, work: int) -> None:
        """Until the run has done this much in all."""
        if self.learner.advance(1, work):
            self.solution = list(self.learner.assignment())
