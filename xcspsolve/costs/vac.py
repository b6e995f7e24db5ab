"""Virtual arc consistency (Cooper et al., 2010), at any arity.

Bool(P) allows the values and tuples that cost less than θ. When AC wipes it out, the deletions that caused
the wipe-out are replayed as transfers of λ, and w∅ gains λ.
"""

import cython
from cython.cimports.xcspsolve.costs.soft import (
    SHRUNK,
    SoftNetwork,
    is_left,
    p_Function,
    p_Link,
    p_Var,
    tuple_cost,
)
from cython.cimports.xcspsolve.engine.bits import i64, p_i64
from cython.cimports.xcspsolve.runtime.budget import spend

# More requests than this on one value leave λ at nothing.
MOST_REQUESTS = cython.declare(i64, 1 << 40)


@cython.final
@cython.cclass
class Vac:
    """Works at the root of an AC* network. A value is numbered start[x] + a."""

    net: SoftNetwork
    theta: i64
    start: p_i64
    deleted_at: p_i64  # by value: its place among the deletions, from 1
    requests: p_i64  # by value: how many λ it must supply
    killers: cython.pointer[p_Link]  # by deletion, from here on
    victims: cython.pointer[p_Var]
    lost: cython.p_int
    deletions: i64
    alive: p_i64  # by variable
    plans: dict  # by link: (times λ projected, times λ extended) for each value

    def __init__(self, net: SoftNetwork) -> None:
        self.net = net
        arena = net.store.arena
        self.start = arena.longs(net.n + 1)
        for x in range(net.n):
            self.start[x + 1] = self.start[x] + net.vars[x].count
        count = self.start[net.n]
        self.deleted_at = arena.longs(count)
        self.requests = arena.longs(count)
        self.killers = cython.cast(cython.pointer[p_Link], arena.longs(count))
        self.victims = cython.cast(cython.pointer[p_Var], arena.longs(count))
        self.lost = arena.ints(count)
        self.alive = arena.longs(net.n)

    def improve(self, theta: i64) -> int:
        """One iteration. Returns λ, which is 0 if Bool(P) is arc consistent or the gain is below one unit."""
        self.theta = theta
        wiped = self.enforce_ac()
        self.net.clear()
        if not wiped or self.net.store.budget.stopped:
            return 0
        self.plans = {}
        gain = self.trace(wiped)
        if gain:
            self.apply(wiped, gain)
        return gain

    @cython.cfunc
    def delete(self, x: p_Var, a: cython.int, killer: p_Link) -> cython.void:
        self.killers[self.deletions] = killer
        self.victims[self.deletions] = x
        self.lost[self.deletions] = a
        self.deletions += 1
        self.deleted_at[self.start[x.id] + a] = self.deletions
        self.alive[x.id] -= 1
        self.net.enqueue(SHRUNK, x)

    @cython.cfunc
    def earliest(self, f: p_Function, held: p_Link) -> p_Link:
        """Of the current tuple's other values, the first to be deleted, if any was."""
        found: p_Link = cython.NULL
        when: i64 = self.deletions + 1
        for i in range(f.arity):
            at = self.deleted_at[self.start[f.links[i].x.id] + f.links[i].x.value]
            if 0 < at < when and f.links + i != held:
                found, when = f.links + i, at
        return found

    @cython.cfunc
    def is_supported(self, link: p_Link, a: cython.int) -> cython.bint:
        net, f = self.net, link.f
        link.x.value = a
        if link.other and is_left(link.other.x, link.supports[a]):
            link.other.x.value = link.supports[a]
            if not self.earliest(f, link) and tuple_cost(f, net.k) < self.theta:
                return True
        more = net.first_tuple(f, link)
        while more and (self.earliest(f, link) or tuple_cost(f, net.k) >= self.theta):
            more = net.next_tuple(f, link)
            net.checks += 1
        if link.other:
            link.supports[a] = link.other.x.value
        return more

    @cython.cfunc
    def enforce_ac(self) -> p_Var:
        """Phase 1. Returns the variable that is wiped out, if any."""
        net = self.net
        for d in range(self.deletions):
            value = self.start[self.victims[d].id] + self.lost[d]
            self.deleted_at[value] = self.requests[value] = 0
        self.deletions = 0
        for v in range(net.n):
            x = net.vars + v
            self.alive[v] = x.size
            for i in range(x.size):
                if x.costs[x.values[i]] >= self.theta:
                    self.delete(x, x.values[i], cython.NULL)
        while net.tails[SHRUNK]:
            checks = net.checks
            link = net.dequeue(SHRUNK).links
            while link:
                if link.f.table:
                    for j in range(link.f.arity):
                        revised = link.f.links + j
                        x = revised.x
                        if revised != link:
                            for i in range(x.size):
                                a = x.values[i]
                                if not self.deleted_at[self.start[x.id] + a] and not self.is_supported(revised, a):
                                    self.delete(x, a, revised)
                        if not self.alive[x.id]:
                            return x
                link = link.next
            if spend(net.store.budget, 50 + net.checks - checks):
                break
        return cython.NULL

    @cython.cfunc
    @cython.exceptval(check=True)
    def plan(self, link: p_Link) -> p_i64:
        key = cython.cast(i64, link)
        if key not in self.plans:
            self.plans[key] = bytearray(16 * link.x.count)
        return cython.cast(p_i64, cython.cast(cython.p_char, cython.cast(bytearray, self.plans[key])))

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def trace(self, wiped: p_Var) -> i64:
        """Phase 2: counts the requests on each cost, from the last deletion back, and returns the largest λ."""
        net = self.net
        plans = cython.declare(p_i64[64])
        gain: i64 = net.ub - net.lb
        for i in range(wiped.size):
            self.requests[self.start[wiped.id] + wiped.values[i]] = 1
        for d in range(self.deletions - 1, -1, -1):
            x, a, link = self.victims[d], self.lost[d], self.killers[d]
            asked = self.requests[self.start[x.id] + a]
            if not asked:
                continue
            if asked > MOST_REQUESTS or (link and link.f.arity > 64):
                return 0
            if not link:
                gain = min(gain, x.costs[a] // asked)
                continue
            f = link.f
            for i in range(f.arity):
                plans[i] = self.plan(f.links + i)
            plans[link - f.links][2 * a] = asked
            x.value = a
            more = net.first_tuple(f, link)
            while more:
                cost = tuple_cost(f, net.k)
                demand: i64 = 0
                for i in range(f.arity):
                    demand += plans[i][2 * f.links[i].x.value]
                if cost < self.theta:
                    source = self.earliest(f, link)
                    extended = plans[source - f.links] + 2 * source.x.value + 1
                    self.requests[self.start[source.x.id] + source.x.value] += max(demand - extended[0], 0)
                    extended[0] = max(demand, extended[0])
                elif cost < net.k:
                    gain = min(gain, cost // demand)
                more = net.next_tuple(f, link)
        # Forbidden tuples can supply any amount, but no unary cost may overflow.
        for d in range(self.deletions):
            asked = self.requests[self.start[self.victims[d].id] + self.lost[d]]
            gain = min(gain, (1 << 61) // max(asked, 1))
        return gain

    @cython.cfunc
    @cython.exceptval(check=True)
    def apply(self, wiped: p_Var, gain: i64) -> cython.void:
        """Phase 3. Only the net effect matters, so the transfers need no order."""
        net = self.net
        for key in self.plans:
            link = cython.cast(p_Link, cython.cast(i64, key))
            plan = self.plan(link)
            for a in range(link.x.count):
                moved = gain * (plan[2 * a] - plan[2 * a + 1])
                link.delta[a] += moved
                link.x.costs[a] += moved
            link.x.dearest = net.dearest = net.k
        net.settle(wiped)
        for key in self.plans:
            net.enqueue(SHRUNK, cython.cast(p_Link, cython.cast(i64, key)).x)
        net.pruned_gap = -1
