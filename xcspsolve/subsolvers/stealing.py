"""--jobs: work stealing, for a run of the plain search that goes on past its cutoff because it is making progress.

Such a run is often the proof that ends the search, and a second job would only repeat it. So its job gives away the
other branch of its highest open decision, and any job that has nothing to do takes the largest part that is waiting:
these are the guiding paths of Zhang, Bonacina and Hsiang (1996). Every job that holds a part gives away more whenever
the pool runs low. The job that began the run owns the tree, and judges the progress of all the jobs as it would have
judged its own. If that stalls, they all restart, and keep what they have refuted as nogoods.
"""

import time
from collections.abc import Hashable

from xcspsolve.portfolio.board import Board, Nogood
from xcspsolve.portfolio.pool import Part, Reply, Report
from xcspsolve.subsolvers.restarting import Restarting
from xcspsolve.subsolvers.runs import Runs
from xcspsolve.subsolvers.tree_search import First
from xcspsolve.tuning import Tuning

# How long a job with no part waits before it asks again.
IDLE_SECONDS = 0.002


class Stealing(First):
    """Takes the place of its search's `Runs`, and deals their periods in short strides, to look at the pool between."""

    def __init__(self, board: Board, variables: int, search: Restarting, job: int, tuning: Tuning) -> None:
        First.__init__(self, board, variables, search)
        self._job, self._tuning, self._trees = job, tuning, 0
        self._runs: Runs = search.runs
        search.runs = self
        # In failures: what the search may meet before it next asks, and the length of a whole stride.
        self.cutoff, self._stride = self._runs.cutoff, 1
        self._stride_start = board.budget.work()
        self._reply, self._report_due = Reply(), 0.0
        self._begin_run()

    def _begin_run(self) -> None:
        self._runs.forget_progress()
        # The failures that are left of the period; and the work at the end of the first, if the run went on.
        self._period = self._runs.cutoff
        self._extended_at: int | None = None
        # The tree that it explores with the other jobs, and the style of that tree's run.
        self._tree: Hashable | None = None
        self._is_owner, self._tree_style = False, self._runs.style
        # As shares of the tree: the part that it took, and what it has since given away.
        self._taken, self._given = 1.0, 0.0

    @property
    def style(self) -> str:
        return self._runs.style

    def advance(self, until: int) -> bool:
        """Its turn lasts for as long as the jobs are exploring a tree together."""
        search, board = self.search, self.board
        while not board.budget.stopped and not search.exhausted and not board.finished:
            if search.is_part_closed:
                self._take_part(search.close_part())
            elif board.shared_tree is not None and search.is_at_start:
                self._take_part(None)
            # With no work to do, it returns at each restart.
            if search.advance(1, 0):
                return True
            if search.is_at_start and board.shared_tree is None and board.budget.work() >= until:
                break
        return False

    def restarts(self, explored: float, fruitful: bool, cut_short: bool) -> bool:
        """As `Runs.restarts`, at the end of a stride."""
        self._period -= self.cutoff * (1 if self._tree is None else self._reply.jobs)
        ends = not self._keep_in_touch(explored)
        if not ends and (self._period <= 0 or cut_short) and (self._tree is None or self._is_owner):
            if self._tree is not None:
                explored = 1 - self._reply.left_elsewhere - self._left(explored)
            ends = self._runs.restarts(explored, fruitful, cut_short)
            self._period, self._extended_at = self._runs.cutoff, self._extended_at or self.board.budget.work()
        if ends:
            if self._tree is not None and self._tree == self.board.shared_tree:
                self._report(Report(self._tree, gives_up=True))
            self._begin_run()
        self._deal_stride()
        return ends

    def _left(self, explored: float) -> float:
        """The share of the tree that this job has yet to search, if it has `explored` so much of its part."""
        return max(self._taken * (1 - explored) - self._given, 0)

    def _deal_stride(self) -> None:
        work = self.board.budget.work()
        if self.cutoff >= self._stride:
            is_short = work - self._stride_start < self._tuning.plain.stride_work
            self._stride = 2 * self._stride if is_short else (self._stride + 1) // 2
        self._stride_start = work
        self.cutoff = min(self._stride, self._period) if self._period > 0 else self._stride

    def _keep_in_touch(self, explored: float) -> bool:
        """In the middle of a run: trades news, and gives away a part if one is wanted. False if the run must end."""
        board = self.board
        if self._tree is None:
            board.synchronise()
            if board.shared_tree is None and self._extended_at is not None:
                if board.budget.work() - self._extended_at >= self._tuning.plain.shared_work:
                    self._give_part(explored)
        else:
            has_given = self._reply.wants_part and self._give_part(explored)
            if not has_given and time.monotonic() >= self._report_due:
                self._report(Report(self._tree, self._left(explored)))
        if board.shared_tree != self._tree or board.finished:
            return False
        if self.search.incumbent and board.cost < min(board.forbidden, self.search.incumbent.best):
            self.take_best_cost()
            self.search.cut()
        return True

    def _give_part(self, explored: float) -> bool:
        """False if it has none to give."""
        if (half := self.search.give_away()) is None:
            return False
        cube, facts, share = half
        if self._tree is None:
            self._trees += 1
            self._tree, self._is_owner = (self._job, self._trees), True
        self._given += share * self._taken
        part = Part(cube, share * self._taken, (facts, self._tree_style, self.search.search.order.state()))
        self._report(Report(self._tree, self._left(explored), part))
        return True

    def _take_part(self, closed: Nogood | None) -> None:
        """At the root. Waits for one, unless the tree is done with."""
        board, search = self.board, self.search
        self._tree = self._tree or board.shared_tree
        self._report(Report(self._tree, closed=closed, is_idle=True))
        while not self._reply.part and board.shared_tree == self._tree and not board.finished:
            time.sleep(IDLE_SECONDS)
            board.budget.check()
            self._report(Report(self._tree, is_idle=True))
        if part := self._reply.part:
            facts, self._tree_style, scores = part.start
            self._taken, self._given, self.cutoff = part.share, 0, self._stride
            self.take_best_cost()
            search.take_part(part.cube, facts, self._tree_style, self.cutoff)
            search.search.order.adopt(scores)
        else:
            self._begin_run()

    def _report(self, report: Report) -> None:
        self._reply = self.board.trade_parts(report)
        self._report_due = time.monotonic() + self._tuning.scheduler.exchange_seconds
