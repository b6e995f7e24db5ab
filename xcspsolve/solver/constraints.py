"""The network of a run on an instance that is not weighted."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from xcspsolve.engine.network import Network
from xcspsolve.engine.queues.scheme import Scheme
from xcspsolve.errors import LimitError
from xcspsolve.model.instance import Instance
from xcspsolve.runtime.budget import Budget, resident_bytes
from xcspsolve.solver.algorithms import fvc_class
from xcspsolve.solver.options import Options
from xcspsolve.translate.build import Translation
from xcspsolve.translate.builder import Encoding

if TYPE_CHECKING:
    from xcspsolve.papers.failed_values.fvc import FailedValues

# What loading a network takes, for each cell of the flat model.
WORK_PER_CELL = 20


class Constraints:
    """Once built: the propagators, the scheme that runs them, and the failed values if there are to be any."""

    def __init__(self, instance: Instance, options: Options, budget: Budget) -> None:
        self.instance, self.options, self.budget = instance, options, budget
        self.wants_one = options.wanted == 1 and instance.objective is None
        # Whether presolve may lose solutions, so long as a best one stays.
        self.any_solution = options.wanted == 1
        self.scheme: Scheme | None = None
        self.trace: Any = None
        # What stands in for the options `var`, `val` and `ac`: as it was given from Python, and once built, all of it.
        self.own_code: Mapping[str, Callable] = {}
        self.failed_values: FailedValues | None = None

    def build(self) -> None:
        options = self.options
        assert options.ac and options.table and options.queue
        if self.own_code or options.references():
            from xcspsolve.solver.own_code import own_code

            self.own_code = own_code(options, self.own_code)
        encoding = Encoding(options.ac, options.table, options.queue, bool(options.rewriting), self.any_solution)
        encoding = encoding._replace(
            learns=options.learn in ("auto", "on"), reviser=self.own_code.get("ac"), cutoff=options.cutoff
        )
        before = resident_bytes()
        self.translation = self._translated(encoding)
        self.flat = self.translation.flat
        self.store = self.translation.network.store
        self.scheme = self._scheme(self.translation.network)
        self.copy_bytes = max(resident_bytes() - before, 0)
        if self.trace:
            self.trace.attach(self)
        if options.fvc and options.fv_limit and options.fv_conflicts:
            from xcspsolve.translate.conflicts import compatibility_of

            pairs, _ = compatibility_of(self.instance, self.translation)
            declared = self.translation.network.declared
            self.failed_values = fvc_class(options.fvc)(pairs, declared, options.fv_limit, options.fv_conflicts)

    def copy(self, spares: int, spare_span: int) -> Scheme:
        scheme = self._scheme(self.translation.load(spares, spare_span))
        self.budget.charge(self.copy_work())
        scheme.preprocess()
        self.budget.check()
        return scheme

    def copy_work(self) -> int:
        return WORK_PER_CELL * self.flat.cells

    def _translated(self, encoding: Encoding) -> Translation:
        try:
            return Translation(self.instance, encoding, self.budget)
        except LimitError:
            from xcspsolve.translate.overflow import translate_exactly

            return translate_exactly(self.instance, encoding, self.budget)

    def _scheme(self, network: Network) -> Scheme:
        options = self.options
        if options.queue == "arc":
            from xcspsolve.engine.queues.arc_queue import ArcQueue

            return ArcQueue(network)
        assert options.pick is not None
        if options.ac == "bit":
            from xcspsolve.engine.queues.bitwise_queue import BitwiseQueue

            queue = BitwiseQueue(network, options.pick, bool(options.rewriting))
            if options.rewriting:
                queue.cycles.adapt()
            return queue
        from xcspsolve.engine.queues.variable_queue import VariableQueue

        return VariableQueue(network, options.pick)

    def failed_value_counts(self) -> dict[str, int]:
        if failed := self.failed_values:
            return {"failed_values": failed.recorded, "fv_removed": failed.removed, "fv_cuts": failed.cuts}
        return {}
