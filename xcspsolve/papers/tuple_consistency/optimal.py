"""OSAC, weak OTC_r and OTC_r: the best simultaneous transfers, found in floating point and applied exactly.

A transfer moves cost between a scope and one of its subscopes, and leaves the cost of every assignment as it was. A
linear program finds the set of transfers that raises the constant most while leaving no cost negative. They are rounded
and applied in integers, so a poor float weakens the bound and never makes it wrong. The source is the tuple-consistency
paper.
"""

from array import array
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from copy import copy
from fractions import Fraction
from itertools import combinations
from math import lcm

from xcspsolve import limits
from xcspsolve.costs import dense_costs
from xcspsolve.costs.cost_network import CostNetwork, Scope
from xcspsolve.errors import LimitError
from xcspsolve.papers.tuple_consistency.linear_program import Pair, Transfers, best_transfers, bound_after
from xcspsolve.runtime.budget import Budget
from xcspsolve.runtime.processes import run_apart

# HiGHS cannot be stopped promptly, so a program that could take a noticeable time gets a process of its own.
IN_PROCESS_NONZEROS = 5_000
# Divisible by every small denominator.
FINE_SCALE = 720720 * 64
FORBIDDEN = 1 << 62


def _require(nonzeros: int) -> None:
    if nonzeros > limits.PROGRAM_NONZEROS:
        size = f"the linear program would have {nonzeros:,} coefficients, past the limit of {limits.PROGRAM_NONZEROS:,}"
        raise LimitError(f"{size}: lower --arity, add fewer --scopes, or use otc-weak or vac")


def _every_scope(network: CostNetwork, r: int) -> Iterator[Scope]:
    # cells[i] is the number of tuples on all the scopes of size i.
    r = min(r, len(network.sizes))
    cells = [1] + [0] * r
    for size in network.sizes:
        for i in range(r, 0, -1):
            cells[i] += size * cells[i - 1]
    _require(sum([i * count for i, count in enumerate(cells)]))
    for size in range(2, r + 1):
        yield from combinations(range(len(network.sizes)), size)


def _shared_scopes(network: CostNetwork, r: int) -> Iterator[Scope]:
    for size in range(2, min(r, max(map(len, network.functions))) + 1):
        owners = Counter(part for scope in network.functions for part in combinations(scope, size))
        yield from (part for part, count in owners.items() if count > 1)


def _triangles(network: CostNetwork) -> Iterator[Scope]:
    later = defaultdict(set)
    for scope in network.functions:
        for x, y in combinations(scope, 2):
            later[x].add(y)
    for x, y in sorted((first, second) for first in later for second in later[first]):
        for z in sorted(later[x] & later[y]):
            yield from ((x, y, z), (x, y), (x, z), (y, z))


def added_scopes(network: CostNetwork, r: int, which: str) -> Iterator[Scope]:
    """`which` is a value of --scopes. Isolated scopes count too: the paper's Figure 8 gains by one."""
    if which == "all":
        yield from _every_scope(network, r)
    if which in ("shared", "likely"):
        yield from _shared_scopes(network, r)
    if which in ("triangles", "likely") and r >= 3:
        yield from _triangles(network)


def _pairs(scopes: Sequence[Scope], r: int, budget: Budget) -> list[Pair]:
    """Each scope with its largest subscopes. A transfer to a smaller one can pass through those."""
    present, pairs = set(scopes), []
    for superscope in scopes:
        parts: list[Scope] = []
        for size in range(min(r, len(superscope) - 1), 0, -1):
            found = [part for part in combinations(superscope, size) if part in present]
            parts += [part for part in found if not any(set(part) < set(larger) for larger in parts)]
        pairs += [(superscope, part) for part in parts]
        budget.check()
    return pairs


def _transferred(
    network: CostNetwork, pairs: list[Pair], transfers: Transfers, factor: int, k: int, budget: Budget
) -> CostNetwork:
    """Rounds the transfers to multiples of 1 / factor. Whatever they are, the result is equivalent."""
    result = copy(network)
    result.wide = []
    result.rescale(factor, FORBIDDEN)
    start = 0
    for superscope, scope in pairs:
        amounts = array("q", [round(amount * factor) for amount in transfers[start : start + network.cells(scope)]])
        start += len(amounts)
        dense_costs.subtract(result.own(superscope), network.offsets(superscope, scope), amounts, FORBIDDEN)
        negated = array("q", [-amount for amount in amounts])
        dense_costs.subtract(result.own(scope), network.offsets(scope, scope), negated, FORBIDDEN)
        budget.check()
    # Rounding can leave a function slightly negative, and w∅ pays for that.
    constant = 0
    for scope, table in result.functions.items():
        least = result.minima(scope, ())
        dense_costs.subtract(table, network.offsets(scope, ()), least, FORBIDDEN)
        constant += least[0] if least[0] < FORBIDDEN else FORBIDDEN << 32
    result.functions[()][0] = max(min(constant, FORBIDDEN), -1)
    result.rescale(1, k * factor)
    if network.wide:
        widened = copy(network)
        widened.rescale(factor, k * factor)
        result.wide = widened.wide
    return result


def _room(pairs: list[Pair], transfers: Transfers, k: int) -> int:
    """The largest scale that cannot overflow."""
    busiest = max(Counter(scope for pair in pairs for scope in pair).values(), default=0)
    return limits.COST // (k + busiest * (int(max(map(abs, transfers), default=0)) + 1) + 1)


def _factors(transfers: Transfers, room: int) -> list[int]:
    """The scales to try: none, the one that makes the transfers whole, and the finest that there is room for."""
    finest = FINE_SCALE if room >= FINE_SCALE else room - room % 360 or room
    exact = 1
    for part in {round(float(amount % 1), 7) for amount in transfers}:
        exact = lcm(exact, Fraction(part).limit_denominator(2000).denominator)
        if exact > finest:
            break
    return sorted({1, min(exact, finest), finest}) if room else []


def enforce_otc(network: CostNetwork, r: int, budget: Budget, scopes: str | None = None) -> CostNetwork:
    """With no `scopes` to add this is weak OTC_r, which for r = 1 is OSAC. Returns the new network."""
    wanted = dict.fromkeys(scope for scope in network.functions if scope)
    cells = 0
    if scopes:
        for scope in added_scopes(network, r, scopes):
            cells += 0 if scope in wanted else len(scope) * network.cells(scope)
            wanted[scope] = None
            _require(cells)
    pairs = _pairs(list(wanted), r, budget)
    nonzeros = sum([network.cells(superscope) + network.cells(scope) for superscope, scope in pairs])
    _require(nonzeros)
    for scope in wanted.keys() - network.functions.keys():
        network.own(scope)
    k = network.tight_k()
    if nonzeros <= IN_PROCESS_NONZEROS:
        transfers, settled = best_transfers(network, list(wanted), pairs, k)
    else:
        transfers, settled = run_apart(lambda: best_transfers(network, list(wanted), pairs, k), budget)
    # Unscaled, the network keeps the k that it came with.
    candidates = [_transferred(network, [], [], 1, network.k, budget)]
    room = _room(pairs, transfers, k)
    for factor in _factors(transfers, room):
        candidates.append(_transferred(network, pairs, transfers, factor, k if factor > 1 else network.k, budget))
    best = max(candidates, key=lambda result: (result.constant >= result.k, result.bound))
    best.settled = settled
    if room < FINE_SCALE and best.constant < best.k:
        bounds = [bound_after(network, pairs, transfers, factor, budget) for factor in _factors(transfers, FINE_SCALE)]
        if max(bounds) > k - network.scale:
            best.own(())[0] = best.k
        else:
            best.proven = max(best.proven, max(bounds) / network.scale)
    return best
