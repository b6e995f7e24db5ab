"""A run that enforces a consistency and does not search."""

from collections.abc import Iterator
from typing import Any

from xcspsolve.consistency.scheme import Scheme
from xcspsolve.solver.result import SATISFIABLE, UNKNOWN, UNSATISFIABLE
from xcspsolve.solver.run import Run, Solution
from xcspsolve.translate.build import Translation
from xcspsolve.translate.builder import Encoding


class Filtering(Run):
    scheme: Scheme | None = None
    consistent = True
    removed: int | None = None

    def _build(self) -> None:
        options = self.options
        assert options.ac and options.table and options.queue
        encoding = Encoding(options.ac, options.table, options.queue, options.reformulates)
        self.translation = Translation(self.instance, encoding, self.budget)
        self.network = self.translation.network
        if options.queue == "arc":
            from xcspsolve.consistency.arc_queue import ArcQueue

            self.scheme = ArcQueue(self.network)
        else:
            from xcspsolve.consistency.variable_queue import VariableQueue

            self.scheme = VariableQueue(self.network, options.ac == "bit")

    def _preprocess(self) -> None:
        assert self.scheme is not None
        self.phase = "filtering"
        consistent = self.scheme.preprocess(0) if self.options.search == "fc" else self.scheme.preprocess()
        self.consistent = consistent or self.budget.stopped
        # After a wipe-out the closure is empty, whichever values an algorithm happened to reach first.
        left = self.network.values_left() if self.consistent else 0
        self.removed = sum([x.domain.size for x in self.instance.variables]) - left

    def _work(self, each: bool) -> Iterator[Solution]:
        self._preprocess()
        yield from ()

    def progress(self) -> dict[str, int | None]:
        return {"ccks": self.network.store.checks} if self.scheme else {}

    def _statistics(self) -> dict[str, Any]:
        fields: dict[str, Any] = {"status": SATISFIABLE if self.best else UNKNOWN if self.consistent else UNSATISFIABLE}
        if self.scheme is not None:
            fields |= {"ccks": self.network.store.checks, "removed": self.removed}
        if self.options.command == "filter" and self.removed is not None:
            fields["complete"] = not self.budget.stopped
            if self.consistent:
                fields["domains"] = {
                    x.name: x.domain & self.network.store.domain(x.index) for x in self.instance.variables
                }
        return fields
