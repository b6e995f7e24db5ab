"""The ways to give a decision a value: alone, or with others so that the values of a line are only rearranged.

A line is a row of an array, or the variables of a constraint such as allDifferent. Swapping, shifting or reversing
values along it keeps what only depends on which values it holds. A decision in a group that is kept is only ever moved
in such a way.
"""

import cython
from cython.cimports.xcspsolve.engine.bits import i64
from cython.cimports.xcspsolve.local_search.cell import VARIABLE, Target, allows, below, p_Cell, p_Target
from cython.cimports.xcspsolve.local_search.moves import (
    BLOCK,
    CHANGE,
    FILL,
    RENAME,
    REVERSE,
    SHIFT,
    SWAP,
    Line,
    Order,
    Seat,
    p_Line,
    p_Order,
    p_Seat,
)
from cython.cimports.xcspsolve.local_search.state import State, changed

from xcspsolve.local_search.graph import FAR
from xcspsolve.local_search.plan import Plan

MOST_SORTING = cython.declare(i64, 3_000_000)


@cython.cfunc
def can_take(x: p_Cell, value: i64) -> cython.bint:
    return x.kind == VARIABLE and allows(x, value)


@cython.final
@cython.cclass
class Moves:
    def __init__(self, plan: Plan, state: State) -> None:
        arena, count = state.arena, state.decision_count
        self.state = state
        self.size, self.possible = 0, True
        self.kept = cython.cast(p_Seat, arena.allocate(count, cython.sizeof(Seat)))
        longest: i64 = 2
        for group in plan.kept:
            is_circuit = group.rule == "circuit"
            line = self.line_of([x for x in group.members if x.span or is_circuit], -1)
            line.is_circuit, line.first = is_circuit, group.values[0] if is_circuit else 0
            longest = max(longest, line.size)
            for i in range(line.size):
                if line.cells[i].kind == VARIABLE:
                    self.kept[line.cells[i].number] = Seat(line, i)
        self.first_seat = arena.ints(count + 1)
        for nodes, _ in plan.lines:
            for node in nodes:
                self.first_seat[state.cell_of(node).number] += 1
        for i in range(count):
            self.first_seat[i + 1] += self.first_seat[i]
        self.seats = cython.cast(p_Seat, arena.allocate(self.first_seat[count], cython.sizeof(Seat)))
        for nodes, axis in plan.lines:
            line = self.line_of(nodes, axis)
            longest = max(longest, line.size)
            for i in range(line.size):
                self.first_seat[line.cells[i].number] -= 1
                self.seats[self.first_seat[line.cells[i].number]] = Seat(line, i)
        self.order_count = len(plan.orders)
        self.orders = cython.cast(p_Order, arena.allocate(self.order_count, cython.sizeof(Order)))
        for i in range(self.order_count):
            order = self.orders + i
            (node, order.least, order.most), first, second, values = plan.orders[i]
            order.cell, order.first, order.second = (
                state.cell_of(node),
                self.line_of(first, -1),
                self.line_of(second, -1),
            )
            order.value, order.other_value = values or (0, 0)
            longest = max(longest, order.first.size)
        self.step = cython.cast(p_Target, arena.allocate(2 * longest + 4, cython.sizeof(Target)))
        self.tour = arena.longs(longest + 1)

    @cython.cfunc
    @cython.exceptval(check=True)
    def line_of(self, nodes: object, axis: cython.int) -> p_Line:
        line = cython.cast(p_Line, self.state.arena.allocate(1, cython.sizeof(Line)))
        line.cells, line.size, line.axis = self.state.cells_of(nodes), len(nodes), axis  # type: ignore[arg-type]
        return line

    @cython.cfunc
    def draw(self, count: i64) -> i64:
        return below(cython.address(self.state.seed), count)

    @cython.cfunc
    def put(self, x: p_Cell, value: i64) -> cython.void:
        if value != x.value:
            self.possible = self.possible and can_take(x, value) and not changed(self.state, x)
            self.step[self.size] = Target(x, value)
            self.size += 1

    @cython.cfunc
    def holder(self, line: p_Line, value: i64) -> cython.int:
        """The place of a random member that has the value, or -1."""
        i: cython.int = self.draw(line.size)
        for turn in range(line.size):
            if line.cells[i].value == value and not changed(self.state, line.cells[i]):
                self.state.work += turn >> 3
                return i
            i = i + 1 if i + 1 < line.size else 0
        self.state.work += line.size >> 3
        return -1

    @cython.cfunc
    def run_length(self, most: cython.int) -> cython.int:
        """Mostly short."""
        return 1 + self.draw(most if not self.draw(4) else min(most, 3))

    @cython.cfunc
    def rearrange(self, shape: cython.int, x: p_Cell, value: i64) -> cython.void:
        first, end = self.first_seat[x.number], self.first_seat[x.number + 1]
        if first == end:
            return
        seat = self.seats[first + self.draw(end - first)]
        line, cells, i = seat.line, seat.line.cells, seat.place
        if line.axis < 0 and shape in (SHIFT, REVERSE, FILL):
            return
        if shape == FILL:
            length = 1 + self.run_length(line.size - 1)
            start: cython.int = max(0, min(i - self.draw(length), line.size - length))
            for k in range(start, start + length):
                self.put(cells[k], value)
            return
        if shape == RENAME:
            self.state.work += line.size >> 2
            for k in range(line.size):
                if cells[k].value in (value, x.value):
                    self.put(cells[k], value + x.value - cells[k].value)
            return
        j = self.holder(line, value)
        if j < 0:
            j = self.draw(line.size)
        way: cython.int = 1 if j > i else -1
        apart: cython.int = abs(j - i)
        if shape in (REVERSE, SHIFT):
            self.state.work += apart >> 1
        if shape == SWAP:
            self.put(x, cells[j].value)
            self.put(cells[j], x.value)
        elif shape == BLOCK:
            self.swap_runs(x, cells[j])
        elif shape == REVERSE:
            for k in range(apart + 1):
                self.put(cells[i + way * k], cells[j - way * k].value)
        elif apart:
            # Either the holder's run comes here, or this one goes there.
            length = 1 if self.draw(2) else self.run_length(apart)
            turn: cython.int = length if self.draw(2) else apart + 1 - length
            for k in range(apart + 1):
                self.put(cells[i + way * k], cells[i + way * ((k + turn) % (apart + 1))].value)

    @cython.cfunc
    def swap_runs(self, x: p_Cell, y: p_Cell) -> cython.void:
        """The runs go through the two along one axis, and may be whole lines."""
        first, end = self.first_seat[x.number], self.first_seat[x.number + 1]
        a = self.seats[first + self.draw(end - first)]
        for i in range(self.first_seat[y.number], self.first_seat[y.number + 1]):
            b = self.seats[i]
            if b.line.axis == a.line.axis >= 0:
                back: cython.int = min(a.place, b.place)
                length: cython.int = back + min(a.line.size - a.place, b.line.size - b.place)
                if a.line == b.line or self.draw(4):
                    most: cython.int = min(length, abs(a.place - b.place)) if a.line == b.line else length
                    shorter: cython.int = min(most, 1 + self.run_length(most))
                    back = max(min(back, self.draw(shorter)), back + shorter - length)
                    length = shorter
                for k in range(-back, length - back):
                    self.put(a.line.cells[a.place + k], b.line.cells[b.place + k].value)
                    self.put(b.line.cells[b.place + k], a.line.cells[a.place + k].value)
                return

    @cython.cfunc
    def reroute(self, shape: cython.int, seat: Seat, value: i64) -> cython.void:
        """Makes node j follow node i, and keeps one circuit."""
        cells, first, tour = seat.line.cells, seat.line.first, self.tour
        i: i64 = seat.place
        j: i64 = value - first
        if not 0 <= j < seat.line.size:
            return
        # The circuit from i on, or from j on if i loops. tour[at] is j.
        tour[0] = j if cells[i].value == i + first else i
        count: cython.int = 0
        at: cython.int = 0
        while not count or (tour[count] != tour[0] and count < seat.line.size):
            at = count if tour[count] == j else at
            tour[count + 1] = cells[tour[count]].value - first
            count += 1
            if not 0 <= tour[count] < seat.line.size:
                return
        self.state.work += count >> 2
        if count < 2:
            return
        if tour[0] != i:
            self.put(cells[tour[count - 1]], i + first)
        elif i == j:
            self.put(cells[tour[count - 1]], tour[1] + first)
        elif not at:
            # j loops. It comes in after i, perhaps in place of the next.
            self.put(cells[j], tour[2 if shape == SWAP else 1] + first)
            if shape == SWAP:
                self.put(cells[tour[1]], tour[1] + first)
        elif at < 2:
            return
        elif shape == REVERSE:
            self.put(cells[tour[1]], tour[at + 1] + first)
            for k in range(2, at + 1):
                self.put(cells[tour[k]], tour[k - 1] + first)
        elif shape == SWAP and at > 2:
            self.put(cells[j], tour[2] + first)
            self.put(cells[tour[at - 1]], tour[1] + first)
            self.put(cells[tour[1]], tour[at + 1] + first)
        else:
            # A run that starts at j comes after i, or one that ends at i goes before j.
            length: cython.int = 1 + self.draw(count - at) if shape == BLOCK else self.run_length(count - at)
            end: cython.int = count - length if shape == SHIFT else at + length - 1
            self.put(cells[tour[at - 1]], tour[end + 1] + first)
            self.put(cells[tour[end]], tour[1] + first)
        self.put(cells[i], value)

    @cython.cfunc
    def make(self, shape: cython.int, x: p_Cell, value: i64) -> cython.bint:
        """Adds a step to the present move, unless it leaves a domain or changes a decision a second time."""
        self.size, self.possible = 0, True
        kept = self.kept[x.number]
        if kept.line and kept.line.is_circuit:
            self.reroute(shape, kept, value)
        elif shape != CHANGE:
            self.rearrange(shape, x, value)
        else:
            self.put(x, value)
            i = self.holder(kept.line, value) if kept.line else -1
            if i >= 0:
                y = kept.line.cells[i]
                if allows(y, x.value):
                    self.put(y, x.value)
                else:
                    # A third member takes the old value, and gives its own to the second.
                    z = kept.line.cells[self.draw(kept.line.size)]
                    self.put(y, z.value)
                    self.put(z, x.value)
        self.state.work += 2 + (self.size >> 1)
        if self.possible and self.size:
            self.exchange()
        return self.possible and self.size > 0

    @cython.cfunc
    def exchange(self) -> cython.void:
        """Makes the step. A second call takes it back."""
        for i in range(self.size):
            x, value = self.step[i].cell, self.step[i].value
            self.step[i].value = x.value
            self.state.assign(x, value)
        self.state.settle()

    @cython.cfunc
    def impose_orders(self, imposed: cython.bint) -> cython.void:
        for i in range(self.order_count):
            order = self.orders + i
            order.cell.least, order.cell.most = (order.least, order.most) if imposed else (-FAR, FAR)
            self.state.review(order.cell)
        self.state.work += self.order_count

    @cython.cfunc
    def sort(self) -> cython.bint:
        """Adds exchanges to the present move until all orders hold. False if it gives up."""
        state = self.state
        limit: i64 = state.work + MOST_SORTING
        mended: cython.bint = True
        for _ in range(8 + 4 * self.order_count):
            if not mended:
                return True
            mended = False
            state.work += self.order_count
            for i in range(self.order_count):
                order = self.orders + i
                if order.least <= order.cell.value <= order.most:
                    continue
                exchanged: cython.bint = False
                for k in range(order.first.size):
                    x, old = order.first.cells[k], order.first.cells[k].value
                    y = order.second.cells[k] if order.second.size else x
                    new: i64 = y.value
                    if not order.second.size and old in (order.value, order.other_value):
                        new = order.value + order.other_value - old
                    if new != old:
                        if not (can_take(x, new) and can_take(y, old)):
                            state.settle()
                            return False
                        state.assign(y, old)
                        state.assign(x, new)
                        exchanged = mended = True
                state.settle()
                state.work += order.first.size >> 1
                if not exchanged or state.work > limit:
                    return False
        return False
