"""What the scheduler asks of a subsolver."""

from collections.abc import Iterator, Mapping

from xcspsolve.portfolio.board import Board


class Subsolver:
    """A way to search, in turns. It tells what it finds only through the board.

    Making one must be cheap. Whatever takes time or memory belongs in `start`.
    """

    name = ""
    # The work that `start` is expected to take. The subsolver waits until that much would have been its share.
    start_work = 0
    # The memory that it is expected to take.
    start_bytes = 0
    # Whether it works only on data of its own, so that the run can go on if it is stopped and dropped in mid-turn.
    isolated = False
    # Whether its work can be spread over several jobs at no loss, because it keeps little from one turn to the next.
    is_divisible = False

    def __init__(self, board: Board) -> None:
        self.board = board
        # The work of its turns so far, which the scheduler adds up.
        self.worked = 0

    def weight(self) -> float:
        """Its claim on the work, against 1 for a complete search that has the run to itself. With 0 it waits."""
        raise NotImplementedError

    def start(self) -> None:
        """Called once, at the beginning of its first turn."""

    def turn(self, until: int) -> Iterator[None]:
        """Yields whenever it has put a better solution on the board. Ends soon after the run has done this work."""
        raise NotImplementedError

    def review(self) -> None:
        """Called after each of its turns, with `worked` up to date."""

    def counts(self) -> Mapping[str, int]:
        """Fields of the record, such as `nodes`. Those of all subsolvers add up."""
        return {}
