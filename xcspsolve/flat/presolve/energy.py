"""Says that tasks cannot have more area than their resource has, from their first start to their last end.

Where lengths or heights are variables, that is a linear inequality, which the relaxation can use and the propagators of
the resource do not imply on bounds. A task's last end comes from its bounds, or from an item on origin + length.
"""

from collections import Counter

from xcspsolve.flat.items import Item, Kind, Rule, inequalities_of
from xcspsolve.flat.model import FlatModel
from xcspsolve.limits import MAGNITUDE


def _last_ends(flat: FlatModel) -> dict[frozenset[int], int]:
    """For each pair of variables whose sum an item limits, the most that it can be."""
    ends: dict[frozenset[int], int] = {}
    for item in flat.select(Kind.INEQUALITY, Kind.EQUATION):
        for limit, side in inequalities_of(item) if len(item.scope) <= 3 else ():
            pair = frozenset([x for x, a in zip(item.scope, side) if a == 1])
            if len(pair) == 2:
                others = [min([a * v for v in flat.store.bounds(x)]) for x, a in zip(item.scope, side) if a != 1]
                ends[pair] = min(limit - sum(others), ends.get(pair, MAGNITUDE))
    return ends


def _tasks(flat: FlatModel, item: Item) -> tuple[list[tuple[int, int, int | None]], int]:
    """Origin, length and height, which on a machine is None; and the capacity."""
    if item.kind is Kind.MACHINE:
        n = len(item.scope) // 2
        return [(item.scope[i], item.scope[n + i], None) for i in range(n)], 1
    n = len(item.scope) // 3
    return [(item.scope[i], item.scope[n + i], item.scope[2 * n + i]) for i in range(n)], flat.store.bounds(
        item.scope[-1]
    )[1]


def run(flat: FlatModel) -> None:
    bounds, ends = flat.store.bounds, None
    flat.rule = Rule.IMPLIED
    # A machine may be followed by a resource that says the same.
    previous = None
    for item in list(flat.select(Kind.MACHINE, Kind.CUMULATIVE)):
        tasks, capacity = _tasks(flat, item)
        if capacity < 0 or any(bounds(length)[0] < 0 for _, length, _ in tasks):
            continue
        # Of a length and a height that both vary, the height is taken at its least.
        areas: Counter[int] = Counter()
        for _, length, height in tasks:
            if height is not None and flat.store.size(length) == 1:
                areas[height] += bounds(length)[0]
            else:
                areas[length] += 1 if height is None else bounds(height)[0]
        varying = sorted([x for x, a in areas.items() if a and flat.store.size(x) > 1])
        if len(varying) < 2:
            continue
        ends = _last_ends(flat) if ends is None else ends
        last = max([min(bounds(x)[1] + bounds(p)[1], ends.get(frozenset((x, p)), MAGNITUDE)) for x, p, _ in tasks])
        room = capacity * max(last - min([bounds(x)[0] for x, _, _ in tasks]), 0)
        most = sum([a * bounds(x)[1] for x, a in areas.items()])
        if room < most < MAGNITUDE // 4:
            fixed = sum([a * bounds(x)[0] for x, a in areas.items() if flat.store.size(x) == 1])
            inequality = varying, [room - fixed, *[areas[x] for x in varying]]
            if inequality != previous:
                flat.turn_to(item.source)
                flat.add(Kind.INEQUALITY, *inequality)
                previous = inequality
