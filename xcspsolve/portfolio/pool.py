"""--jobs: the parent's account of a search tree that the jobs explore together, one tree at a time.

A part of the tree is named by its cube, the decisions that lead to it. A job cuts its part in two by adding a decision
to its own cube, and giving away the cube that ends with the opposite. When both halves are closed, so is the part that
they came from. The tree is closed only when that has reached the empty cube, so a part that is lost or given up can
never lead to a wrong answer.
"""

from collections.abc import Collection, Hashable
from typing import Any, NamedTuple

from xcspsolve.portfolio.board import Nogood


class Part(NamedTuple):
    """`share` estimates how much of the tree it is. `start` is whatever else a search needs to take it up."""

    cube: Nogood
    share: float
    start: Any = None


class Report(NamedTuple):
    """What a job says of its work on a tree. `left` is the share of the tree that it still has to search."""

    tree: Hashable
    left: float = 0
    given: Part | None = None
    # A cube that holds no solution better than the job's best.
    closed: Nogood | None = None
    is_idle: bool = False
    gives_up: bool = False


class Reply(NamedTuple):
    """`tree` is the one that is being explored, if any. `left_elsewhere` is the share that is in other hands.

    The pool `wants_part` while fewer are waiting than there are other `jobs`.
    """

    tree: Hashable | None = None
    part: Part | None = None
    left_elsewhere: float = 0
    wants_part: bool = False
    jobs: int = 1


class Pool:
    def __init__(self) -> None:
        self.is_closed = False
        self._begin(None)

    def _begin(self, tree: Hashable | None) -> None:
        self.tree = tree
        self._waiting: list[Part] = []
        self._left: dict[int, float] = {}
        self._closed: set[Nogood] = set()

    def answer(self, job: int, report: Report | None, running: Collection[int]) -> Reply:
        """A tree begins with its first cut, unless another is being explored. It ends if a job at work on it does."""
        if report and self.tree is None and report.given and len(report.given.cube) == 1:
            self._begin(report.tree)
        is_given_up = report and report.tree == self.tree and report.gives_up
        if is_given_up or any(each not in running for each in self._left):
            self._begin(None)
        part = self._hear(job, report) if report and report.tree == self.tree else None
        left = sum([each.share for each in self._waiting]) + sum(self._left.values()) - self._left.get(job, 0)
        return Reply(self.tree, part, left, len(self._waiting) < len(running) - 1, len(running))

    def _hear(self, job: int, report: Report) -> Part | None:
        """An idle job gets the largest part."""
        self._left[job] = report.left
        if report.given:
            self._waiting.append(report.given)
        if report.closed:
            self._close(report.closed)
        if not (report.is_idle and self._waiting):
            return None
        self._waiting.sort(key=lambda part: part.share)
        part = self._waiting.pop()
        self._left[job] = part.share
        return part

    def _close(self, cube: Nogood) -> None:
        while cube:
            x, op, value = cube[-1]
            if (*cube[:-1], (x, op ^ 1, value)) not in self._closed:
                break
            cube = cube[:-1]
        self._closed.add(cube)
        self.is_closed |= not cube
