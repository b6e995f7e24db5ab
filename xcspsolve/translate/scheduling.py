"""Constraints on tasks and resources."""

from itertools import combinations

from xcspsolve.flat.items import Kind
from xcspsolve.limits import require_magnitude
from xcspsolve.model import constraints as c
from xcspsolve.model.domain import Domain
from xcspsolve.model.expression import Call, Term, Variable
from xcspsolve.translate.builder import implied
from xcspsolve.translate.connecting import meets
from xcspsolve.translate.flatten import Flattener
from xcspsolve.translate.functions import union_of
from xcspsolve.translate.sums import post_disjunction

# Up to this many tasks, each pair on a machine gets a variable for its order, on which the search can branch.
ORDERED_TASKS = 60
# Likewise each way of parting two boxes, if the search can learn about them.
ORDERED_BOXES = 40
# With more possible bins than this, binPacking is stated item by item.
BINS = 1 << 12


def cumulative(f: Flattener, k: c.Cumulative) -> None:
    origins, lengths, heights = f.variables(k.origins), f.variables(k.lengths), f.variables(k.heights)
    for origin, length, end in zip(origins, lengths, k.ends):
        f.require(Call("eq", Call("add", origin, length), end))
    op, operand = k.condition
    if op in ("le", "lt") and not isinstance(operand, Domain) and all(f.b.bounds(x)[0] >= 0 for x in heights):
        require_magnitude(sum([max(map(abs, f.b.bounds(x))) for x in heights + lengths]))
        limit = f.variable(operand if op == "le" else Call("sub", operand, 1))
        f.b.add(Kind.CUMULATIVE, [*origins, *lengths, *heights, limit])
        return
    # Any other condition is stated wherever the load can change, and where it is nil.
    ends: list[Term] = [Call("add", origin, length) for origin, length in zip(origins, lengths)]
    f.meet(0, k.condition)
    for time in [*origins, *ends]:
        running = [Call("and", Call("le", origin, time), Call("lt", time, end)) for origin, end in zip(origins, ends)]
        f.meet(Call("add", *[Call("mul", flag, height) for flag, height in zip(running, heights)]), k.condition)


def no_overlap(f: Flattener, k: c.NoOverlap) -> None:
    b = f.b
    origins, lengths = ([f.variables(row) for row in rows] for rows in (k.origins, k.lengths))
    if len(origins) < 2:
        return
    flat_origins, flat_lengths = ([x for row in rows for x in row] for rows in (origins, lengths))
    require_magnitude(2 * sum([max(map(abs, b.bounds(x))) for x in flat_origins + flat_lengths]))
    dimensions = len(origins[0])
    if dimensions == 1 and len(origins) <= ORDERED_TASKS:
        for first, second in combinations(zip(flat_origins, flat_lengths), 2):
            _apart(f, *first, *second, k.zero_ignored)
    elif b.encoding.learns and b.encoding.reformulate and len(origins) <= ORDERED_BOXES:
        for (xs, ps), (ys, qs) in combinations(zip(origins, lengths), 2):
            _some_way_apart(f, xs, ps, ys, qs, k.zero_ignored)
    else:
        b.add(Kind.BOXES, flat_origins + flat_lengths, [dimensions, k.zero_ignored])
    if dimensions == 1 and len(origins) > 2:
        with implied(b):
            b.add(Kind.MACHINE, flat_origins + flat_lengths)
            # Edge finding takes each task at its least length, so it says nothing of one that may be absent.
            bounds = [b.bounds(x) for x in flat_lengths]
            if b.encoding.reformulate and min(bounds)[0] >= 0 and any(low == 0 < high for low, high in bounds):
                b.add(Kind.CUMULATIVE, [*flat_origins, *flat_lengths, *[b.constant(1)] * (len(origins) + 1)])
    if dimensions == 2 and all(b.bounds(x)[0] >= 0 for x in flat_lengths):
        # A line across the boxes cuts no more of them than fit along it.
        for along, across in ((0, 1), (1, 0)):
            low = min(b.bounds(origin[across])[0] for origin in origins)
            high = max(
                b.bounds(origin[across])[1] + b.bounds(size[across])[1] for origin, size in zip(origins, lengths)
            )
            starts, widths, heights = zip(*[(o[along], size[along], size[across]) for o, size in zip(origins, lengths)])
            with implied(b):
                cumulative(f, c.Cumulative(starts, widths, heights, c.Condition("le", high - low)))


def _apart(f: Flattener, x: Variable, p: Variable, y: Variable, q: Variable, zero_ignored: bool) -> None:
    (least_p, most_p), (least_q, most_q) = f.b.bounds(p), f.b.bounds(q)
    if 0 < least_p == most_p and 0 < least_q == most_q and x is not y:
        post_disjunction(f.b, x, least_p, y, least_q)
    else:
        _some_way_apart(f, [x], [p], [y], [q], zero_ignored)


def _some_way_apart(
    f: Flattener, xs: list[Variable], ps: list[Variable], ys: list[Variable], qs: list[Variable], zero_ignored: bool
) -> None:
    ways = [Call("le", Call("add", x, p), y) for x, p, y in zip(xs + ys, ps + qs, ys + xs)]
    ways += [Call("eq", p, 0) for p in ps + qs] if zero_ignored else []
    f.clause([f.literal(way) for way in ways])


def bin_packing(f: Flattener, k: c.BinPacking) -> None:
    b, items, total = f.b, f.variables(k.items), sum(k.sizes)
    require_magnitude(2 * sum(map(abs, k.sizes)))

    def load_of(place: Term) -> Term:
        return Call("add", 0, *[Call("mul", size, Call("eq", x, place)) for x, size in zip(items, k.sizes)])

    places = union_of(items)
    plain = (
        bool(places.size) and places.max - places.min < BINS and min(k.sizes) > 0 and all(map(b.is_enumerated, items))
    )
    if isinstance(k.conditions, c.Condition):
        if not plain:
            for x in items:
                f.meet(load_of(x), k.conditions)
            return
        start = places.min
        loads = [b.between(0, total) for _ in range(start, places.max + 1)]
        for load in loads:
            if k.conditions.op in ("le", "lt"):
                # There is a used bin, so an empty one meets an upper limit too.
                f.meet(load, k.conditions)
            else:
                f.clause([f.literal(Call("eq", load, 0)), meets(f, load, k.conditions)])
    elif plain and k.conditions:
        start = k.start
        loads = [f.result(condition, Domain.between(0, total)) for condition in k.conditions]
    else:
        for place, condition in enumerate(k.conditions, k.start):
            f.meet(load_of(place), condition)
        return
    b.add(Kind.BIN_PACKING, items, [start, *k.sizes], results=loads)
    covered = start <= places.min and places.max < start + len(loads)
    with implied(b):
        f.require(Call("eq" if covered else "le", Call("add", *loads), total))
