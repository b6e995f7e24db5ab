"""The failed-value consistencies as tests on a network and a set of failed values, outside any search.

The network is the instance less those values, which the caller asserts to be in no solution.
"""

from collections.abc import Iterable
from typing import NamedTuple

from xcspsolve.api import Source, load
from xcspsolve.engine.store import Store
from xcspsolve.errors import UnsupportedError, UsageError
from xcspsolve.model.instance import Instance
from xcspsolve.papers.failed_values.fvc import FailedValues
from xcspsolve.papers.failed_values.hierarchy import find_violation
from xcspsolve.runtime.budget import Budget
from xcspsolve.solver.algorithms import fvc_class
from xcspsolve.solver.options import one_run
from xcspsolve.translate.build import Translation
from xcspsolve.translate.builder import Encoding
from xcspsolve.translate.conflicts import compatibility_of

Value = tuple[str, int | str]
_NO_LIMIT = 1 << 24


class Violation(NamedTuple):
    """A locally consistent instantiation, and failed values that none of its extensions satisfies together."""

    instantiation: dict[str, int | str]
    failed: list[Value]


class _Network(NamedTuple):
    instance: Instance
    store: Store
    failed: FailedValues
    recorded: list[tuple[int, int]]

    def named(self, x: int, value: int) -> Value:
        variable = self.instance.variables[x]
        return variable.name, self.instance.symbols[value] if variable.symbolic else value


def _network(source: Source, failed: Iterable[Value], consistency: str) -> _Network:
    instance = source if isinstance(source, Instance) else load(source)
    translation = Translation(instance, Encoding("ac3", "generic", reformulate=False), Budget())
    compatibility, excluded = compatibility_of(instance, translation)
    if excluded:
        name = instance.variables[min(excluded)].name
        raise UnsupportedError(f"the conflicts of {name} cannot be enumerated: use tables, predicates and allDifferent")
    by_name = {x.name: x for x in instance.variables}
    values = []
    for name, value in dict.fromkeys(failed):
        number = instance.symbols.index(value) if value in instance.symbols else value
        if name not in by_name or not isinstance(number, int) or number not in by_name[name].domain:
            raise UsageError(f"({name}, {value}) is not a value of the instance")
        values.append((by_name[name].index, number))
    algorithm = fvc_class(consistency)(compatibility, len(by_name), len(values), _NO_LIMIT)
    network = _Network(instance, translation.network.store, algorithm, algorithm.declare(values))
    network.store.budget.check()
    return network


def closure(source: Source, failed: Iterable[Value], consistency: str = "afvc") -> dict[str, list[int | str]] | None:
    """The domains under fvc, afvc, pifvc, maxfvc or safvc alone, without AC. None after a wipe-out."""
    name = one_run("solve", {"fvc": consistency}).fvc
    assert name is not None
    if name == "none":
        raise UsageError("name a failed-value consistency")
    network = _network(source, failed, name)
    consistent = network.failed.enforce()
    network.store.budget.check()
    if not consistent:
        return None
    variables = network.instance.variables
    return {x.name: [network.named(x.index, v)[1] for v in network.store.domain(x.index)] for x in variables}


def violation(source: Source, failed: Iterable[Value], i: int, p: int) -> Violation | None:
    """Why the network is not FV-(i, p) consistent, or None if it is."""
    if i < 0 or p < 1:
        raise UsageError("FV-(i, p) needs i >= 0 and p >= 1")
    network = _network(source, failed, "fvc")
    if network.store.failed:
        return Violation({}, [network.named(*value) for value in network.recorded])
    found = find_violation(network.failed, i, p)
    if found is None:
        return None
    instantiation = dict(network.named(*value) for value in found[0].items())
    return Violation(instantiation, [network.named(*network.recorded[f]) for f in found[1]])


def is_consistent(source: Source, failed: Iterable[Value], i: int, p: int) -> bool:
    """FV-(i, p): AFVC is (1, 1), PFVC is (2, 1) and PIFVC is (1, 2)."""
    return violation(source, failed, i, p) is None


def is_pfvc(source: Source, failed: Iterable[Value]) -> bool:
    return is_consistent(source, failed, 2, 1)
