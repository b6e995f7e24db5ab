"""Hybrid best-first search (Allouche et al., 2015): short depth-first dives, each from the best open node.

What a dive leaves unexplored becomes open nodes, each with its bound. Every better solution lies under some open node,
so the least of their bounds is a bound on the optimum at any time.
"""

from collections.abc import Sequence
from heapq import heappop, heappush

import cython
from cython.cimports.xcspsolve.costs.edac import SoftAc
from cython.cimports.xcspsolve.costs.soft import SoftNetwork, is_left, p_Var
from cython.cimports.xcspsolve.engine.arena import p_Stack, push
from cython.cimports.xcspsolve.engine.bits import HUGE, i64
from cython.cimports.xcspsolve.engine.literal import EQ, GT, LE, NE
from cython.cimports.xcspsolve.engine.store import set_int
from cython.cimports.xcspsolve.runtime.budget import work_done
from cython.cimports.xcspsolve.subsolvers.weighted.hbfs import Choice, p_Choice

# Past this many open nodes, each dive runs to its end.
MOST_OPEN = cython.declare(cython.int, 500_000)
# A larger domain is split in two.
SPLIT_ABOVE = cython.declare(cython.int, 10)
# With more variables than this, `--var auto` chooses among only the first few that are unassigned.
MOST_SCANNED = cython.declare(cython.int, 4000)
WINDOW = cython.declare(cython.int, 64)


@cython.final
@cython.cclass
class Hbfs:
    """An open node is (bound, -depth, number, path), and a path is (shorter path, variable, op, value).

    Every assignment costs a multiple of `scale`, so a better one is better by that much.
    """

    net: SoftNetwork
    consistency: SoftAc
    lex: cython.bint
    dynamic: cython.bint
    free: cython.bint
    weighted: cython.bint
    open: list
    path: object
    depth: i64
    opened: i64
    dive_bound: i64
    diving: cython.bint
    exploring: cython.bint
    explored: i64  # the nodes of neighbourhoods
    at_dead_end: cython.bint
    branch: p_Stack
    allowance: i64
    backtracks_left: i64
    replayed: i64
    scale: i64
    last_conflict: p_Var
    # The variables before this one are assigned.
    first_future: cython.int
    solution: cython.p_int
    degrees: cython.p_int
    cost = cython.declare(i64, visibility="readonly")
    nodes = cython.declare(i64, visibility="readonly")
    failures = cython.declare(i64, visibility="readonly")
    solutions = cython.declare(i64, visibility="readonly")

    def __init__(self, consistency: SoftAc, scale: int, order: str) -> None:
        self.consistency = consistency
        self.net = consistency.net
        self.scale = scale
        self.lex = order == "lex"
        self.dynamic = order == "dom/ddeg"
        self.free = order == "auto"
        self.weighted = order in ("auto", "dom/wdeg")
        arena = self.net.store.arena
        self.branch = arena.stack(cython.sizeof(Choice))
        self.solution = arena.ints(self.net.n)
        self.degrees = arena.int_array([1 if order == "dom" else self.net.vars[x].degree for x in range(self.net.n)])
        self.allowance = 1
        self.cost = self.net.k
        self.net.ub = self.net.k - (self.net.k - 1) % scale if self.net.k else 0
        consistent = consistency.enforce() or self.net.store.budget.stopped
        self.open = [(self.net.lb, 0, 0, None)] if consistent else []

    def values(self) -> list[int]:
        return [self.solution[x] for x in range(self.net.n)]

    def exhausted(self) -> bool:
        return not self.diving and (not self.open or self.open[0][0] >= self.net.ub)

    def bound(self) -> int:
        """No assignment costs less."""
        if self.exhausted():
            return self.cost
        least = min(self.cost, self.dive_bound) if self.diving else self.cost
        return min(least, self.open[0][0]) if self.open else least

    def checks(self) -> int:
        return self.net.checks

    def adopt(self, values: Sequence[int], cost: i64) -> None:
        """Another search's better solution."""
        for x in range(self.net.n):
            self.solution[x] = values[x]
        self.solutions += 1
        self.cost, self.net.ub = cost, min(self.net.ub, cost - (cost - 1) % self.scale)

    def explore(self, start: Sequence[int], freed: list, below: i64, backtracks: i64) -> tuple:
        """Between dives: a short search among the assignments that differ from `start` only in the freed variables.

        Returns whether it saw them all, and the best with its cost.
        """
        net, kept, found = self.net, bytearray(b"1" * self.net.n), None
        best, cost, ub, solutions = self.values(), self.cost, net.ub, self.solutions
        for number in freed:
            kept[number] = 0
        observer, net.store.observer, net.ub = net.store.observer, None, net.k
        self.adopt(start, below)
        self.exploring, self.backtracks_left, self.dive_bound = True, backtracks, 0
        self.explored -= self.nodes
        net.store.push_level()
        for v in range(net.n):
            if kept[v] and net.vars[v].future and is_left(net.vars + v, self.solution[v]):
                self.impose(net.vars + v, EQ, self.solution[v])
        self.filter()
        while self.dive():
            found = self.values(), self.cost
        finished, self.exploring = not self.branch.size, False
        self.explored += self.nodes
        self.unwind()
        self.adopt(best, cost)
        net.store.observer, net.ub, self.solutions = observer, ub, solutions
        return finished, found

    def unwind(self) -> None:
        self.branch.size = 0
        while self.net.store.level:
            self.net.store.pop_level()
        self.net.clear()

    def advance(self, work: i64) -> bool:
        """True at a better solution. Also returns, between dives, once the run has done this work."""
        net = self.net
        while (
            not net.store.budget.stopped
            and not self.exhausted()
            and (self.diving or work_done(net.store.budget) < work)
        ):
            if not self.diving:
                self.restore()
            if self.dive():
                return True
            if not net.store.budget.stopped:
                self.leave()
        return False

    def restore(self) -> None:
        self.dive_bound, depth, _, self.path = heappop(self.open)
        self.depth = -depth
        self.diving = True
        self.net.store.push_level()
        path: tuple = self.path  # type: ignore[assignment]
        literals = []
        while path is not None:
            literals.append(path[1:])
            path = path[0]
        if self.net.store.observer is not None:
            self.net.store.observer.resuming(literals[::-1])
        for x, op, value in literals:
            self.impose(self.net.vars + cython.cast(cython.int, x), op, value)
        self.replayed += self.depth
        self.backtracks_left = self.allowance if len(self.open) < MOST_OPEN else HUGE
        self.filter()

    def leave(self) -> None:
        """Keeps what the dive left undone, and tunes the dives so that replaying takes 5% to 10% of the work."""
        choices = cython.cast(p_Choice, self.branch.items)
        path = self.path
        for i in range(self.branch.size):
            choice = choices + i
            if not choice.refuted and choice.lb < self.net.ub:
                self.opened += 1
                other = (path, choice.x, choice.op ^ 1, choice.value)
                heappush(self.open, (max(choice.lb, self.dive_bound), -self.depth - i - 1, self.opened, other))
            path = (path, choice.x, choice.op ^ choice.refuted, choice.value)
        self.unwind()
        self.diving = False
        visited: i64 = self.nodes - self.explored + self.replayed
        if 10 * self.replayed > visited and self.allowance < 1 << 16:
            self.allowance *= 2
        elif 20 * self.replayed < visited and self.allowance > 1:
            self.allowance //= 2

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def dive(self) -> cython.bint:
        net = self.net
        while not net.store.budget.stopped:
            if not self.at_dead_end:
                x = self.select()
                if x:
                    self.decide(x)
                elif self.consistency.channel is None or self.consistency.channel.accepts():
                    self.record_solution()
                    return True
                else:
                    self.at_dead_end = True
                continue
            choices = cython.cast(p_Choice, self.branch.items)
            while self.branch.size and choices[self.branch.size - 1].refuted:
                self.branch.size -= 1
            if not self.branch.size or not self.backtracks_left or self.dive_bound >= net.ub:
                break
            self.backtracks_left -= 1
            choice = choices + self.branch.size - 1
            choice.refuted = True
            net.store.pop_level()
            net.clear()
            self.nodes += 1
            if net.store.observer is not None:
                net.store.tell("refuting", choice.x, choice.op ^ 1, choice.value)
            self.impose(net.vars + choice.x, choice.op ^ 1, choice.value)
            self.filter()
        return False

    @cython.cfunc
    def filter(self) -> cython.void:
        net = self.net
        net.blame = cython.NULL
        net.failed = net.failed or net.lb >= net.ub
        self.at_dead_end = not self.consistency.enforce()
        self.failures += self.at_dead_end
        if self.at_dead_end and net.store.observer is not None:
            net.store.tell("failed", -1, 0, 0)
        if self.at_dead_end and net.blame and not self.exploring:
            net.blame[0] += 1

    @cython.cfunc
    def impose(self, x: p_Var, op: cython.int, value: cython.int) -> cython.void:
        # What a decision removes is no news.
        observer, self.net.store.observer = self.net.store.observer, None
        for i in range(x.size - 1, -1, -1):
            a = x.values[i]
            if a != value if op == EQ else a == value if op == NE else a > value if op == LE else a <= value:
                self.net.remove(x, a)
        self.net.store.observer = observer
        self.net.settle(x)

    @cython.cfunc
    def select(self) -> p_Var:
        if self.free and self.last_conflict and self.last_conflict.future:
            return self.last_conflict
        best: p_Var = cython.NULL
        best_score: cython.double = -1
        first, end = self.first_future, self.net.n
        while first < end and not self.net.vars[first].future:
            first += 1
        set_int(self.net.store, cython.address(self.first_future), first)
        if self.free and end > MOST_SCANNED:
            end = min(end, first + WINDOW)
        for v in range(first, end):
            x = self.net.vars + v
            if not x.future:
                continue
            if self.lex:
                return x
            score: cython.double = 0 if self.weighted else x.degree if self.dynamic else self.degrees[v]
            link = x.links
            while link and self.weighted:
                score += link.f.weight[0]
                link = link.next
            score = (score + (x.conflicts if self.weighted else 0)) / x.size
            if score > best_score or (self.free and score == best_score and x.dearest > best.dearest):
                best, best_score = x, score
        self.net.store.budget.credit -= self.net.n if end == self.net.n <= MOST_SCANNED else end - first
        return best

    @cython.cfunc
    def decide(self, x: p_Var) -> cython.void:
        net = self.net
        low: cython.int = x.count
        high: cython.int = 0
        for i in range(x.size):
            low, high = min(low, x.values[i]), max(high, x.values[i])
        choice = cython.cast(p_Choice, push(net.store.arena, self.branch))
        choice.x = x.id
        choice.op = EQ
        choice.value = low
        choice.refuted = False
        choice.lb = net.lb
        if self.free:
            net.settle(x)
            # The first dive follows the supports, which after strong transfers are often an optimum.
            guided: cython.bint = self.solutions and (self.opened or self.exploring)
            choice.value = self.solution[x.id] if guided and is_left(x, self.solution[x.id]) else x.support
        if self.free and x.size > SPLIT_ABOVE:
            choice.op = LE if choice.value <= (low + high) >> 1 else GT
            choice.value = (low + high) >> 1
        self.nodes += 1
        net.store.push_level()
        if net.store.observer is not None:
            net.store.tell("deciding", x.id, choice.op, choice.value)
        self.impose(x, choice.op, choice.value)
        self.filter()
        if self.at_dead_end:
            self.last_conflict = x
        elif choice.op == EQ:
            self.last_conflict = cython.NULL

    @cython.cfunc
    def record_solution(self) -> cython.void:
        net = self.net
        self.consistency.reduction.recover()
        for x in range(net.n):
            self.solution[x] = net.vars[x].value
        self.cost = net.lb
        net.ub = net.lb - self.scale + 1
        self.solutions += 1
        self.at_dead_end = True
        if net.store.observer is not None:
            net.store.tell("solved", -1, 0, 0)
