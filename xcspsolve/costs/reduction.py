"""Takes variables out of the network during search: the fixed ones, and those with at most two neighbours.

Such a variable and its functions can be replaced by one function on its neighbours, which is at most binary, so the
network grows no harder and its optimum stays (Larrosa, 2000).
"""

import cython
from cython.cimports.xcspsolve.costs.reduction import Bucket, p_Bucket
from cython.cimports.xcspsolve.costs.soft import (
    AROUND,
    RAISED,
    SHRUNK,
    SoftNetwork,
    p_Function,
    p_Var,
    pair_cost,
    tuple_cost,
)
from cython.cimports.xcspsolve.engine.arena import push
from cython.cimports.xcspsolve.engine.bits import i64, p_i64
from cython.cimports.xcspsolve.engine.store import set_long

# An elimination may cost this many tuples, and make a table of this many cells.
EFFORT = cython.declare(i64, 1 << 17)
CELLS = cython.declare(i64, 1 << 16)


@cython.cfunc
def gather(f: p_Function, skipped: p_Var, found: cython.pointer[p_Var]) -> cython.bint:
    """Adds f's future variables to the two places of `found`. False if they do not fit."""
    for i in range(f.arity):
        y = f.links[i].x
        if y.future and y != skipped and y != found[0] and y != found[1]:
            if found[1]:
                return False
            found[1 if found[0] else 0] = y
    return True


@cython.final
@cython.cclass
class Reduction:
    """A bucket is a variable and its functions. The least cost over its values replaces them."""

    def __init__(self, net: SoftNetwork) -> None:
        self.net = net
        self.buckets = net.store.arena.stack(cython.sizeof(Bucket))
        self.eliminated = 0

    @cython.cfunc
    def fix(self, x: p_Var) -> cython.void:
        net = self.net
        bucket = cython.declare(Bucket)
        rest = cython.declare(p_Var[2])
        x.value = x.values[0]
        set_long(net.store, cython.address(x.future), False)
        link = x.links
        while link and not net.failed:
            f = link.f
            set_long(net.store, cython.address(f.future), f.future - 1)
            if link.other:
                net.detach(f)
                net.blame = f.weight
                y = link.other.x
                for i in range(y.size - 1, -1, -1):
                    cost = pair_cost(link, x.value, y.values[i], net.k)
                    if cost:
                        net.charge(y, y.values[i], cost)
                net.checks += y.size
                net.settle(y)
            elif f.future <= (2 if f.table else 1):
                rest[0] = rest[1] = bucket.functions[1] = cython.NULL
                gather(f, x, rest)
                bucket.x = x
                bucket.functions[0] = f
                self.replace(cython.address(bucket), rest[0], rest[1])
            else:
                for i in range(f.arity):
                    if f.links[i].x.future:
                        net.enqueue(SHRUNK, f.links[i].x)
                        net.enqueue(RAISED, f.links[i].x)
            link = link.next

    @cython.cfunc
    def eliminate(self, x: p_Var) -> cython.void:
        net = self.net
        bucket = cython.declare(Bucket)
        rest = cython.declare(p_Var[2])
        if x.degree > 2 or x.conflicts:
            return
        bucket.x = x
        rest[0] = rest[1] = cython.NULL
        bucket.functions[0] = x.links.f if x.links else cython.NULL
        bucket.functions[1] = x.links.next.f if x.degree == 2 else cython.NULL
        for j in range(x.degree):
            if not bucket.functions[j].table or not gather(bucket.functions[j], x, rest):
                return
        if rest[1] and (
            cython.cast(i64, rest[0].count) * rest[1].count > CELLS or x.size * rest[0].size * rest[1].size > EFFORT
        ):
            return
        self.buckets.size = self.eliminated
        cython.cast(p_Bucket, push(net.store.arena, self.buckets))[0] = bucket
        set_long(net.store, cython.address(self.eliminated), self.buckets.size)
        set_long(net.store, cython.address(x.future), False)
        if x.degree:
            self.replace(cython.address(bucket), rest[0], rest[1])

    @cython.cfunc
    def least(self, bucket: p_Bucket) -> i64:
        """Given the neighbours' values. Leaves the best value in x."""
        net, x = self.net, bucket.x
        least: i64 = net.k
        best = x.values[0]
        for i in range(x.size):
            x.value = x.values[i]
            cost = x.costs[x.value]
            for j in range(2):
                f = bucket.functions[j]
                if f and cost < least:
                    cost += tuple_cost(f, net.k) if f.table else net.wide_cost(f)
                    net.checks += 1
            if cost < least:
                least, best = cost, x.value
                if not cost:
                    break
        x.value = best
        return least

    @cython.cfunc
    def replace(self, bucket: p_Bucket, y: p_Var, z: p_Var) -> cython.void:
        net = self.net
        scope = cython.declare(p_Var[2])
        net.blame = bucket.functions[0].weight
        for j in range(2):
            if bucket.functions[j]:
                net.detach(bucket.functions[j])
        if not z:
            for i in range(y.size - 1, -1, -1):
                y.value = y.values[i]
                cost = self.least(bucket)
                if cost:
                    net.charge(y, y.value, cost)
            net.settle(y)
            return
        if y.id > z.id:
            y, z = z, y
        old = y.links
        while old and not (old.other and old.other.x == z):
            old = old.next
        table = cython.cast(p_i64, net.scratch(cython.cast(i64, y.count) * z.count))
        if not table:
            return
        added: i64 = 0
        for i in range(y.size):
            y.value = y.values[i]
            for j in range(z.size):
                z.value = z.values[j]
                cost = self.least(bucket)
                added |= cost
                table[y.value * z.count + z.value] = cost + (pair_cost(old, y.value, z.value, net.k) if old else 0)
        if not added:
            return
        if old:
            net.detach(old.f)
        scope[0], scope[1] = y, z
        net.create(2, scope, table, old.f.weight if old else net.blame)
        for j in range(2):
            net.enqueue(SHRUNK, scope[j])
            net.enqueue(RAISED, scope[j])
            net.enqueue(AROUND, scope[j])

    @cython.cfunc
    def recover(self) -> cython.void:
        """Once no variable is future, gives each eliminated one its best value."""
        for i in range(self.eliminated - 1, -1, -1):
            self.least(cython.cast(p_Bucket, self.buckets.items) + i)
