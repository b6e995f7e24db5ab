"""What a greedy search has put on a machine, in a rectangle or in bins so far, and where the next thing fits.

These only suggest values. The network's own propagators check the result.
"""

import cython
from cython.cimports.libc.string import memmove
from cython.cimports.xcspsolve.engine.bits import HUGE, i64, p_i64
from cython.cimports.xcspsolve.engine.domain import next_value, p_Dom, pp_Dom
from cython.cimports.xcspsolve.engine.store import Store

from xcspsolve.flat.items import Item, Kind


@cython.cclass
class Resource:
    """`placed` lists the variables that it finds values for, and `sizes` those that must be fixed before them."""

    def __init__(self, store: Store, scope: list[int], placed: int, sizes: list[int]) -> None:
        self.store, self.n, self.placed, self.sizes = store, placed, scope[:placed], sizes
        self.dimensions = 1
        self.vars = cython.cast(pp_Dom, store.arena.allocate(len(scope), cython.sizeof(p_Dom)))
        for i in range(len(scope)):
            self.vars[i] = store.find(scope[i])

    def bulk(self, position: int) -> int:
        """Other things being equal, the variable with most is placed first."""
        raise NotImplementedError

    @cython.cfunc
    def first_fit(self, position: cython.int, value: i64) -> i64:
        """A value from this one on that suits what has been placed, or one past the variable's domain."""
        return value

    @cython.cfunc
    def place(self, position: cython.int) -> cython.void:
        """That variable is now fixed."""


@cython.final
@cython.cclass
class Profile(Resource):
    """Tasks on a cumulative resource, or with no heights, on a machine. loads[k] is in use from times[k] on."""

    has_heights: cython.bint
    times: p_i64
    loads: p_i64
    steps: cython.int

    def __init__(self, store: Store, scope: list[int], has_heights: bool) -> None:
        n = len(scope) // (3 if has_heights else 2)
        Resource.__init__(self, store, scope, n, scope[n : 3 * n])
        self.has_heights = has_heights
        self.times, self.loads = store.arena.longs(2 * n + 2), store.arena.longs(2 * n + 2)
        self.times[0], self.times[1], self.steps = -HUGE, 2 * (HUGE - 1), 1

    def bulk(self, position: cython.int) -> int:
        return cython.cast(object, self.height(position)) * self.vars[self.n + position].min

    @cython.cfunc
    def height(self, i: cython.int) -> i64:
        return self.vars[2 * self.n + i].min if self.has_heights else 1

    @cython.cfunc
    def step_at(self, time: i64) -> cython.int:
        low: cython.int = 0
        high: cython.int = self.steps - 1
        while low < high:
            middle: cython.int = (low + high + 1) >> 1
            if self.times[middle] <= time:
                low = middle
            else:
                high = middle - 1
        return low

    @cython.cfunc
    def first_fit(self, position: cython.int, value: i64) -> i64:
        length = self.vars[self.n + position].min
        room: i64 = (self.vars[3 * self.n].max if self.has_heights else 1) - self.height(position)
        first = k = self.step_at(value)
        while length > 0 and k < self.steps and self.times[k] < value + length:
            if self.loads[k] > room:
                value = min(self.times[k + 1], HUGE)
            k += 1
        self.store.budget.credit -= (k - first) >> 3
        return value

    @cython.cfunc
    def split_at(self, time: i64) -> cython.int:
        k = self.step_at(time)
        if self.times[k] == time:
            return k
        self.shift(k, 1)
        self.times[k + 1] = time
        return k + 1

    @cython.cfunc
    def shift(self, k: cython.int, by: cython.int) -> cython.void:
        """Moves the steps from k on."""
        memmove(self.times + k + by, self.times + k, 8 * (self.steps + 1 - k))
        memmove(self.loads + k + by, self.loads + k, 8 * (self.steps + 1 - k))
        self.steps += by

    @cython.cfunc
    def place(self, position: cython.int) -> cython.void:
        start, length = self.vars[position].min, self.vars[self.n + position].min
        if length <= 0:
            return
        first, last = self.split_at(start), self.split_at(start + length)
        for k in range(first, last):
            self.loads[k] += self.height(position)
        if self.loads[last] == self.loads[last - 1]:
            self.shift(last + 1, -1)
        if self.loads[first] == self.loads[first - 1]:
            self.shift(first + 1, -1)
        self.store.budget.credit -= 4 + ((self.steps - first) >> 4)


@cython.final
@cython.cclass
class Rectangles(Resource):
    """Even positions are the x of a box, and odd ones its y. Boxes fill one column after another, from the bottom."""

    # The positions of the boxes that have been placed, and of those among them that a column meets.
    boxes: cython.p_int
    count: cython.int
    met: cython.p_int
    column: i64

    def __init__(self, store: Store, scope: list[int]) -> None:
        Resource.__init__(self, store, scope, len(scope) // 2, scope[len(scope) // 2 :])
        self.dimensions = 2
        self.boxes, self.met, self.column = store.arena.ints(self.n), store.arena.ints(self.n), -HUGE

    def bulk(self, position: cython.int) -> int:
        return self.vars[self.n + (position & ~1)].min

    @cython.cfunc
    @cython.inline
    def end(self, position: cython.int) -> i64:
        return self.vars[position].min + self.vars[self.n + position].min

    @cython.cfunc
    def lowest(self, box: cython.int, x: i64, y: i64, next_x: p_i64) -> i64:
        """The least y from this one on that is free at x. Also finds the next x at which a box in the way ends."""
        width, height = self.vars[self.n + box].min, self.vars[self.n + box + 1].min
        met: cython.int = 0
        next_x[0] = HUGE
        for k in range(self.count):
            other = self.boxes[k]
            if self.vars[other].min < x + width and x < self.end(other):
                self.met[met], next_x[0] = other + 1, min(next_x[0], self.end(other))
                met += 1
        before: i64 = y - 1
        while y != before:
            before = y
            for k in range(met):
                if self.vars[self.met[k]].min < y + height and y < self.end(self.met[k]):
                    y = self.end(self.met[k])
            self.store.budget.credit -= met >> 2
        self.store.budget.credit -= self.count >> 2
        return y

    @cython.cfunc
    def first_column(self, box: cython.int, x: i64) -> i64:
        y, next_x = self.vars[box + 1], cython.declare(i64, 0)
        while x <= self.vars[box].max and self.lowest(box, x, y.min, cython.address(next_x)) > y.max:
            x = next_x
        return x

    @cython.cfunc
    def first_fit(self, position: cython.int, value: i64) -> i64:
        next_x = cython.declare(i64, 0)
        if position & 1:
            return self.lowest(position - 1, self.vars[position - 1].min, value, cython.address(next_x))
        x = self.first_column(position, max(value, self.column))
        return x if x <= self.vars[position].max else self.first_column(position, value)

    @cython.cfunc
    def place(self, position: cython.int) -> cython.void:
        if position & 1:
            self.boxes[self.count], self.column = position - 1, self.vars[position - 1].min
            self.count += 1


@cython.final
@cython.cclass
class Bins(Resource):
    start: i64
    bins: i64
    weights: p_i64
    used: p_i64

    def __init__(self, store: Store, scope: list[int], start: int, weights: list[int]) -> None:
        Resource.__init__(self, store, scope, len(weights), [])
        self.start, self.bins = start, len(scope) - len(weights)
        self.weights, self.used = store.arena.long_array(weights), store.arena.longs(self.bins)

    def bulk(self, position: cython.int) -> int:
        return self.weights[position]

    @cython.cfunc
    def first_fit(self, position: cython.int, value: i64) -> i64:
        x, first = self.vars[position], value
        while value <= x.max and 0 <= value - self.start < self.bins:
            j: i64 = value - self.start
            if self.used[j] + self.weights[position] <= self.vars[self.n + j].max:
                break
            value = next_value(x, value)
        self.store.budget.credit -= min(value - first, self.bins) >> 2
        return value

    @cython.cfunc
    def place(self, position: cython.int) -> cython.void:
        j: i64 = self.vars[position].min - self.start
        if 0 <= j < self.bins:
            self.used[j] += self.weights[position]


def resource_of(store: Store, item: Item) -> Resource | None:
    if item.kind is Kind.BIN_PACKING:
        return Bins(store, item.scope, item.numbers[0], item.numbers[1:])
    if item.kind is Kind.CUMULATIVE or item.numbers[0] == 1:
        return Profile(store, item.scope, item.kind is Kind.CUMULATIVE)
    return Rectangles(store, item.scope) if item.numbers[0] == 2 else None
