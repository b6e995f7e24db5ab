"""NC*, AC*, FDAC and EDAC, at any arity. Directional supports move costs towards the first variable.

In a non-binary function a full support counts the unary costs of its providers. For an existential support each
neighbour provides to one function only, as in Lee and Leung's weak EDGAC*; otherwise costs could go round for ever.
"""

from typing import Any

import cython
from cython.cimports.xcspsolve.costs.edac import AC, EDAC, FDAC
from cython.cimports.xcspsolve.costs.reduction import Reduction
from cython.cimports.xcspsolve.costs.soft import (
    AROUND,
    CONTESTED,
    DOUBTFUL,
    FIXED,
    QUEUES,
    RAISED,
    SHRUNK,
    SPARSE,
    SoftNetwork,
    is_left,
    net_cost,
    p_Function,
    p_Link,
    p_Var,
    pair_cost,
    tuple_cost,
)
from cython.cimports.xcspsolve.engine.bits import i64
from cython.cimports.xcspsolve.runtime.budget import spend

LEVELS = ("nc", "ac", "fdac", "edac")
# Below the root, a non-binary function waits until it has no more tuples left than this.
AFFORDABLE = cython.declare(i64, 1 << 12)


@cython.cfunc
@cython.inline
def first_future(f: p_Function) -> p_Link:
    link = f.links
    while not link.x.future:
        link += 1
    return link


@cython.final
@cython.cclass
class SoftAc:
    def __init__(self, net: SoftNetwork, level: str, reduces: bool = False) -> None:
        self.net = net
        self.level = LEVELS.index(level)
        self.reduction = Reduction(net) if reduces else None
        self.alpha = net.store.arena.longs(net.largest)
        self.lacking = net.store.arena.ints(net.largest)
        self.marks = self.directional_limit = 0
        self.dominance = False
        self.channel: Any = None

    @cython.ccall
    def enforce(self) -> cython.bint:
        """False means that nothing costs less than `ub`, unless the budget has stopped the run."""
        net = self.net
        steps: i64 = 0
        while not net.failed:
            queue: cython.int = 0
            while queue < QUEUES and not net.tails[queue]:
                queue += 1
            if queue >= AROUND and net.pruned_gap != net.ub - net.lb:
                net.prune()
            elif queue == QUEUES:
                if self.channel is None or not self.channel.exchange():
                    return True
            else:
                checks = net.checks
                x = net.dequeue(queue)
                steps += queue == RAISED
                if x.future and not (0 < self.directional_limit < steps and RAISED <= queue <= DOUBTFUL):
                    self.step(queue, x)
                if spend(net.store.budget, 3 + x.degree + ((net.checks - checks) * 3 >> 2)):
                    break
        return False

    @cython.cfunc
    def step(self, queue: cython.int, x: p_Var) -> cython.void:
        net = self.net
        link = x.links
        if queue == FIXED and self.reduction is not None:
            self.reduction.fix(x)
        elif queue == SPARSE and self.reduction is not None:
            self.reduction.eliminate(x)
        elif queue == SHRUNK and self.level >= AC:
            while link and not net.failed:
                if link.other:
                    # Full supports will see to an earlier variable.
                    if self.level == AC or link.other > link:
                        self.find_supports(link.other)
                elif not self.waits(link.f):
                    for i in range(link.f.arity):
                        if link.f.links[i].x != x and link.f.links[i].x.future and not net.failed:
                            self.find_supports(link.f.links + i)
                link = link.next
        elif queue == RAISED and self.level >= FDAC:
            while link and not net.failed:
                if link.other:
                    if link.other < link:
                        self.find_full_supports(link.other)
                elif first_future(link.f) != link and not self.waits(link.f):
                    for i in range(link.f.arity):
                        link.f.links[i].provides = link.f.links[i].x.future
                    first_future(link.f).provides = False
                    self.find_full_supports(first_future(link.f))
                link = link.next
        elif queue == AROUND and self.level == EDAC:
            net.enqueue(DOUBTFUL, x)
            while link:
                if link.f.table:
                    for i in range(link.f.arity):
                        net.enqueue(DOUBTFUL, link.f.links[i].x)
                link = link.next
        elif queue == DOUBTFUL:
            self.find_existential_support(x)
            if self.dominance and not x.conflicts:
                net.enqueue(CONTESTED, x)
        elif queue == CONTESTED:
            self.eliminate_dead_end(x)

    @cython.cfunc
    def waits(self, f: p_Function) -> cython.bint:
        if not f.table:
            return True
        tuples: i64 = 1
        for i in range(f.arity):
            tuples *= f.links[i].x.size
        return tuples > AFFORDABLE and self.net.store.level > 0

    @cython.cfunc
    @cython.inline
    def least(self, link: p_Link, a: cython.int, full: cython.bint) -> i64:
        """The least cost of a tuple with x = a. If `full`, the providers' unary costs count."""
        other = link.other
        if not other:
            return self.least_tuple(link, a, full)
        y, k = other.x, self.net.k
        row = link.f.table + a * link.stride
        moved, delta, stride, costs, values = link.delta[a], other.delta, other.stride, y.costs, y.values
        b = link.supports[a]
        self.net.checks += 1
        if is_left(y, b) and not (full and costs[b]) and not net_cost(row[b * stride], moved + delta[b], k):
            return 0
        least: i64 = k
        i: cython.int = 0
        while i < y.size and least:
            cost = net_cost(row[values[i] * stride], moved + delta[values[i]], k) + (costs[values[i]] if full else 0)
            b = values[i] if cost < least else b
            least = min(cost, least)
            i += 1
        link.supports[a] = b
        self.net.checks += i
        return least

    @cython.cfunc
    def least_tuple(self, link: p_Link, a: cython.int, full: cython.bint) -> i64:
        net, f = self.net, link.f
        support = link.supports + cython.cast(i64, a) * f.arity
        support[link - f.links] = a
        valid: cython.bint = True
        for i in range(f.arity):
            y = f.links[i].x
            if not is_left(y, support[i]) or (full and f.links[i].provides and y.costs[support[i]]):
                valid = False
                break
            y.value = support[i]
        net.checks += 1
        if valid and not tuple_cost(f, net.k):
            return 0
        least: i64 = net.k
        link.x.value = a
        more = net.first_tuple(f, link)
        while more and least:
            cost = tuple_cost(f, net.k)
            if full:
                for i in range(f.arity):
                    if f.links[i].provides and cost < least:
                        cost += f.links[i].x.costs[f.links[i].x.value]
            if cost < least:
                least = cost
                for i in range(f.arity):
                    support[i] = f.links[i].x.value
            net.checks += 1
            more = net.next_tuple(f, link)
        return least

    @cython.cfunc
    def find_supports(self, link: p_Link) -> cython.void:
        x = link.x
        for i in range(x.size - 1, -1, -1):
            alpha = self.least(link, x.values[i], False)
            if alpha:
                self.net.project(link, x.values[i], alpha)
        self.net.settle(x)

    @cython.cfunc
    def find_full_supports(self, link: p_Link) -> cython.void:
        net, x, f = self.net, link.x, link.f
        count: cython.int = 0
        for i in range(x.size - 1, -1, -1):
            a = x.values[i]
            alpha = self.least(link, a, True)
            if alpha and x.costs[a] + alpha >= net.ub - net.lb:
                net.project(link, a, alpha)
            elif alpha:
                self.lacking[count] = a
                self.alpha[count] = alpha
                count += 1
        if count and link.other:
            y = link.other.x
            for j in range(y.size):
                b = y.values[j]
                needed: i64 = 0
                if y.costs[b]:
                    for i in range(count):
                        needed = max(needed, self.alpha[i] - pair_cost(link, self.lacking[i], b, net.k))
                if needed:
                    net.extend(link.other, b, needed)
            net.checks += count * y.size
        elif count:
            for i in range(f.arity):
                y = f.links[i].x
                if f.links[i].provides:
                    for j in range(y.size):
                        net.extend(f.links + i, y.values[j], y.costs[y.values[j]])
        for i in range(count):
            net.project(link, self.lacking[i], self.alpha[i])
        net.settle(x)
        if count and not link.other:
            # The providers take back what was not needed.
            for i in range(f.arity):
                if f.links[i].provides and not net.failed:
                    self.find_supports(f.links + i)
            net.enqueue(SHRUNK, x)

    @cython.cfunc
    def choose_providers(self, x: p_Var) -> cython.void:
        """Binary functions choose first, then the others in turn."""
        self.marks += 1
        x.mark = self.marks
        binary: cython.bint = True
        link = x.links
        while link:
            if link.other:
                link.other.x.mark = self.marks
            else:
                binary = False
            link = link.next
        link = x.links
        while link and not binary:
            if not link.other and not self.waits(link.f):
                for i in range(link.f.arity):
                    y = link.f.links[i].x
                    link.f.links[i].provides = y.future and y.mark != self.marks
                    y.mark = self.marks
            link = link.next

    @cython.cfunc
    def is_existential(self, x: p_Var, a: cython.int) -> cython.bint:
        link = x.links
        while link and not ((link.other or not self.waits(link.f)) and self.least(link, a, True)):
            link = link.next
        return not link

    @cython.cfunc
    def find_existential_support(self, x: p_Var) -> cython.void:
        net = self.net
        net.settle(x)
        self.choose_providers(x)
        if self.is_existential(x, x.support):
            return
        for i in range(x.size):
            a = x.values[i]
            if not x.costs[a] and a != x.support and self.is_existential(x, a):
                x.support = a
                return
        link = x.links
        while link and not net.failed:
            if link.other or not self.waits(link.f):
                # Shrinking domains can wake a function that had no providers chosen.
                if not link.other:
                    self.choose_providers(x)
                self.find_full_supports(link)
            link = link.next
        net.enqueue(RAISED, x)

    @cython.cfunc
    def dominates(self, x: p_Var, a: cython.int, b: cython.int) -> cython.bint:
        """Whether a costs no more than b, whatever the other variables are. It looks at binary functions only."""
        net, link = self.net, x.links
        lead: i64 = x.costs[b] - x.costs[a]
        while link and link.other and lead >= 0:
            y = link.other.x
            worst: i64 = 0
            for i in range(y.size):
                cost = pair_cost(link, a, y.values[i], net.k)
                net.checks += 1
                if cost > worst:
                    other = pair_cost(link, b, y.values[i], net.k)
                    if other + y.costs[y.values[i]] + x.costs[b] < net.ub - net.lb:
                        worst = max(worst, net.k if cost >= net.k else cost - other)
                    if worst > lead:
                        return False
            lead -= worst
            link = link.next
        return not link and lead >= 0

    @cython.cfunc
    def eliminate_dead_end(self, x: p_Var) -> cython.void:
        """DEE1 (de Givry, Prestwich and O'Sullivan, 2013): tries the support against the dearest value."""
        self.net.settle(x)
        while x.size > 1:
            b = x.values[x.values[0] == x.support]
            for i in range(x.size):
                b = x.values[i] if x.costs[x.values[i]] > x.costs[b] else b
            if not self.dominates(x, x.support, b):
                return
            self.net.remove(x, b)
