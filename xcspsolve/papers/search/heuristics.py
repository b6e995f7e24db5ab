"""Variable and value orders that ask a Python function."""

from collections.abc import Callable, Sequence
from operator import index
from typing import Any

import cython
from cython.cimports.xcspsolve.engine.bits import i64
from cython.cimports.xcspsolve.engine.domain import contains, p_Dom
from cython.cimports.xcspsolve.engine.network import Network
from cython.cimports.xcspsolve.papers.search.order import VariableOrder
from cython.cimports.xcspsolve.runtime.interruption import interrupt

from xcspsolve.errors import UsageError, excerpt


@cython.final
@cython.cclass
class State:
    """What a heuristic may read. It always shows the search as it is now."""

    network: Network
    instance: Any
    variables: dict

    def __init__(self, network: Network, instance: Any) -> None:
        self.network, self.instance = network, instance
        self.variables = {x.name: x for x in instance.variables}

    @property
    def unassigned(self) -> list[str]:
        """In the order of declaration. A variable stays here until a decision assigns it, even with one value left."""
        return [name for name, x in self.variables.items() if not self.network.store.find(x.index).past]

    def _variable(self, name: str) -> Any:
        if not isinstance(name, str) or name not in self.variables:
            raise UsageError(f"{excerpt(repr(name))} is not the name of a variable")
        return self.variables[name]

    def domain(self, name: str) -> Sequence[int | str]:
        """The values left, in order. Of a domain that keeps only its bounds, a range."""
        x, store = self._variable(name), self.network.store
        values = store.domain(x.index)
        if not store.is_enumerated(x.index):
            return range(values.min, values.max + 1)
        return [self.instance.name_of(x, value) for value in values]

    def weight(self, name: str) -> int:
        """As in dom/wdeg: the weights of its constraints that have another unassigned variable."""
        network = self.network
        x: cython.int = self._variable(name).index
        total: i64 = 0
        for m in range(network.membership_start[x], network.membership_start[x + 1]):
            c = network.memberships[m]
            for k in range(network.scope_start[c], network.scope_start[c + 1]):
                if network.scopes[k] != x and not network.store.vars[network.scopes[k]].past:
                    total += network.weights[c]
                    break
        return total


def checked_variable(state: State, name: Any) -> int:
    if not isinstance(name, str) or name not in state.variables:
        raise UsageError(f"var returned {excerpt(repr(name))}, which is not the name of a variable")
    if state.network.store.find(state.variables[name].index).past:
        raise UsageError(f"var returned {excerpt(name)}, which is assigned already: choose from state.unassigned")
    return state.variables[name].index


@cython.final
@cython.cclass
class ValueChooser:
    """Takes and returns numbers. An auxiliary variable gets its least value."""

    state: State
    function: Any

    def __init__(self, state: State, function: Callable) -> None:
        self.state, self.function = state, function

    def __call__(self, number: int) -> int:
        instance: Any = self.state.instance
        domain = self.state.network.store.find(number)
        if number >= len(instance.variables):
            return domain.min
        x = instance.variables[number]
        given = self.function(self.state, x.name)
        value = instance.number_of(x, index(given) if hasattr(given, "__index__") else given)
        if value is None or not contains(domain, value):
            raise UsageError(f"val returned {excerpt(repr(given))}, which is not in state.domain({x.name!r})")
        return value


@cython.final
@cython.cclass
class CalledOrder(VariableOrder):
    state: State
    function: Any

    def __init__(self, state: State, function: Callable) -> None:
        VariableOrder.__init__(self, state.network, True)
        self.state, self.function = state, function

    @cython.cfunc
    def select(self) -> p_Dom:
        for i in range(self.network.declared):
            if not self.vars[i].past:
                try:
                    return self.network.store.find(checked_variable(self.state, self.function(self.state)))
                except BaseException as error:
                    # The search stops at once, and must not take this node for a solution.
                    interrupt(self.network.store.budget, error)
                    return self.vars[i]
        return self.unfixed_auxiliary()
