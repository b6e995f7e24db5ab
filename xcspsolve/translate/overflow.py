"""Translates an instance whose expressions, on the domains as declared, could pass 64 bits."""

from contextlib import suppress

from xcspsolve.engine.queues.bitwise_queue import BitwiseQueue
from xcspsolve.errors import LimitError
from xcspsolve.model.constraints import Constraint
from xcspsolve.model.instance import Instance
from xcspsolve.runtime.budget import Budget
from xcspsolve.translate.build import Lowering, Translation
from xcspsolve.translate.builder import Encoding


class _Relaxation(Lowering):
    """What can be posted of each constraint. A part of a decomposition loses no solution."""

    def _post(self, k: Constraint) -> None:
        with suppress(LimitError):
            super()._post(k)


def translate_exactly(instance: Instance, encoding: Encoding, budget: Budget) -> Translation:
    """Narrows the domains by propagation first. What could still overflow is then evaluated in Python's integers."""
    network = Translation(instance._replace(objective=None), Encoding(exact=True), budget, _Relaxation).network
    consistent = BitwiseQueue(network).preprocess()
    budget.check()
    if consistent:
        instance = instance.reduced({x.name: x.domain & network.store.domain(x.index) for x in instance.variables})
    else:
        instance = instance._replace(constraints=(), objective=None).reduced(None)
    return Translation(instance, encoding._replace(exact=True), budget)
