"""Tuple consistency TC_r: Algorithms 4 and 5 of the paper, and weak TC_r.

The paper loops over the tuples t of a scope. Their projections are independent, so here they are made together.
"""

from collections import defaultdict
from itertools import combinations
from math import comb

from xcspsolve import limits
from xcspsolve.costs import dense_costs
from xcspsolve.costs.cost_network import CostNetwork, Scope
from xcspsolve.runtime.budget import Budget


def _superscopes(network: CostNetwork, size: int, budget: Budget) -> list[tuple[Scope, list[Scope]]]:
    """Each set S of this size that is not isolated, with Γ(S)."""
    larger = [scope for scope in network.functions if len(scope) > size]
    what = "the number of projections at this --arity"
    limits.require(sum([comb(len(scope), size) for scope in larger]), limits.LIST_LENGTH, what)
    gamma = defaultdict(list)
    for superscope in larger:
        for scope in combinations(superscope, size):
            gamma[scope].append(superscope)
        budget.check()
    limits.require(sum(map(network.cells, gamma)), limits.COST_CELLS, "the number of tuples added at this --arity")
    return sorted(gamma.items())


def _project_all(network: CostNetwork, scope: Scope, superscope: Scope, budget: Budget) -> None:
    alpha = network.minima(superscope, scope)
    if not dense_costs.is_zero(alpha):
        network.move(superscope, scope, alpha)
    budget.check()


def _sizes(network: CostNetwork, r: int) -> range:
    return range(min(r, max(map(len, network.functions))), -1, -1)


def enforce_tc1(network: CostNetwork, r: int, budget: Budget, weak: bool = False) -> None:
    """Algorithm 4 adds a function only when it has a cost to receive. The weak form adds none."""
    for i in _sizes(network, r):
        for scope, gamma in _superscopes(network, i, budget):
            if not weak or scope in network.functions:
                for superscope in gamma:
                    _project_all(network, scope, superscope, budget)


def enforce_tc2(network: CostNetwork, r: int, budget: Budget) -> None:
    """Algorithm 5 adds every function first, and below r moves costs down one arity at a time."""
    for i in _sizes(network, r):
        for scope, _ in _superscopes(network, i, budget):
            network.own(scope)
    for i in _sizes(network, r):
        for scope, gamma in _superscopes(network, i, budget):
            for superscope in gamma:
                if i == r or len(superscope) == i + 1:
                    _project_all(network, scope, superscope, budget)
