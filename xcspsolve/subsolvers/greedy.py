"""The subsolver that has one try at a large schedule or packing before any search: see `first_fit.py`."""

from collections.abc import Iterator

from xcspsolve.flat.items import Item, Kind, Rule
from xcspsolve.flat.model import FlatModel
from xcspsolve.portfolio.subsolver import Subsolver
from xcspsolve.subsolvers.first_fit import FirstFit
from xcspsolve.subsolvers.resources import resource_of
from xcspsolve.subsolvers.searches import Searches
from xcspsolve.subsolvers.tree_search import First

_KINDS = Kind.CUMULATIVE, Kind.BOXES, Kind.BIN_PACKING, Kind.MACHINE


def _things(item: Item) -> int:
    """Its tasks, boxes or items."""
    if item.kind is Kind.BIN_PACKING:
        return len(item.numbers) - 1
    return len(item.scope) // (3 if item.kind is Kind.CUMULATIVE else 2 * item.numbers[0])


def large_resources(flat: FlatModel, least: int) -> list[Item]:
    return [item for item in flat.select(*_KINDS[:3]) if item.rule is not Rule.IMPLIED and _things(item) >= least]


class Greedy(Subsolver):
    name = "greedy"

    def __init__(self, first: First, searches: Searches, items: list[Item]) -> None:
        Subsolver.__init__(self, first.board)
        self._first, self._searches, self._items = first, searches, items

    def weight(self) -> float:
        return 0

    def turn(self, until: int) -> Iterator[None]:
        scheme, flat, goal = self._searches.scheme, self._searches.flat, self._searches.goal
        assert flat is not None
        if not self._first.search.settle_root():
            return
        self._first.search.release()
        made = [(item.source, resource_of(scheme.network.store, item)) for item in self._items]
        sources = {source for source, resource in made if resource is not None}
        sleeping = {i for i in flat.numbers_of(*_KINDS) if flat.item(i).source in sources}
        resources = [resource for _, resource in made if resource is not None]
        assignment = FirstFit(scheme).solve(resources, sleeping, set(goal.rising if goal else ()))
        if assignment is not None and not self.board.budget.stopped:
            if self.board.publish(assignment, goal.sign * assignment[goal.variable] if goal else 0):
                yield
