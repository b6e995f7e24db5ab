"""The search of a whole run: which parts it has, and which of them each job of a portfolio favours."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial

from xcspsolve.model.domain import Domain
from xcspsolve.subsolvers.board import Board
from xcspsolve.subsolvers.parts import Learning, Part, Plain
from xcspsolve.subsolvers.restarting import Restarting
from xcspsolve.subsolvers.schedule import Schedule
from xcspsolve.subsolvers.searches import Search, Searches

Emphasis = Mapping[str, float]

# The first job is the schedule of a run with one job, so that more jobs only add to it. The others take these in turn.
OPTIMISING = (
    {"neighbourhoods": 2, "local": 2, "relaxation": 3, "cores": 3, "plain": 0.1},
    {"learning": 20},
    {"relaxation": 20, "cores": 20},
    {"neighbourhoods": 20, "local": 10},
)
SATISFYING = ({"learning": 12, "local": 4}, {"plain": 1}, {"local": 30})


def whole_search(searches: Searches, best: int | None = None, job: int = 0, emphasis: Emphasis | None = None) -> Search:
    """A search of the whole space, for a better objective than `best`.

    A portfolio's jobs differ in seed, and every other one has Luby restarts and falling values.
    """
    settings = searches.settings
    searches = searches._replace(settings=settings._replace(seed=settings.seed + 1009 * job))
    advisor, incumbent = searches.relax(), searches.incumbent()
    if incumbent and best is not None:
        incumbent.hear(best)
    if settings.learn == "on":
        return searches.learner(incumbent, advisor)
    plain = searches.plain(incumbent, job % 2 == 1)
    plain.advise(advisor)
    if settings.restarts == "none" or (settings.learn == "off" and not searches.source):
        return plain
    return _schedule(
        searches,
        plain,
        partial(searches.learner, incumbent, advisor),
        emphasis or _emphasis(job, incumbent is not None),
    )


def _emphasis(job: int, optimises: bool) -> Emphasis:
    emphases = OPTIMISING if optimises else SATISFYING
    return emphases[(job - 1) % len(emphases)] if job else {}


def _schedule(searches: Searches, plain: Restarting, new_learner: Callable, emphasis: Emphasis) -> Schedule:
    source, learns = searches.source, searches.settings.learn == "auto"
    incumbent, network = plain.incumbent, plain.search.scheme.network
    board = Board(network.store, incumbent)
    first = Plain(board, plain)

    def domains() -> list[Domain]:
        return [network.store.domain(x) for x in range(network.declared)]

    # An optimisation soon narrows the root to what beats its best solution, where a local search is cramped.
    unbounded = domains() if incumbent and source else None

    def others() -> Iterator[Part]:
        if learns:
            yield Learning(board, new_learner, first)
        if source and (incumbent or source.wants_one):
            from xcspsolve.subsolvers.local import Local

            price = source.copy_price()
            yield Local(board, searches, price, plain, lambda: unbounded or domains())
            if incumbent:
                from xcspsolve.subsolvers.bounding import Cores, Relaxed
                from xcspsolve.subsolvers.lns import LargeNeighbourhoods

                yield LargeNeighbourhoods(board, searches, price)
                yield from [Relaxed(board, searches, price)] if searches.settings.lp == "auto" else []
                yield from [Cores(board, searches, price)] if learns else []

    return Schedule(board, first, others(), emphasis)
