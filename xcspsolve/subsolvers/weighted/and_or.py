"""AND/OR branch and bound (Marinescu and Dechter, 2009): solves each branch of a tree decomposition on its own.

Once the variables above a node are assigned, the subtrees below it share no function, so their least costs simply add
up. A subtree's cost depends only on its context, the variables above that it touches, so it is cached by that. The
mini-buckets give the bounds.
"""

from typing import Any

import cython
from cython.cimports.xcspsolve.costs.cost_array import cells_of
from cython.cimports.xcspsolve.engine.arena import Arena
from cython.cimports.xcspsolve.engine.bits import HUGE, i64, p_i64, u64
from cython.cimports.xcspsolve.runtime.budget import Budget, spend, work_done

# A table, and how the values of a node's ancestors and its own select a cell. `row` is where the node adds it up.
Term = cython.struct(table=p_i64, arity=cython.int, variables=cython.p_int, strides=p_i64, step=i64, row=p_i64)
# `costs` has a row of a cost per value: for the totals, for each child's bound, and for the node's own functions.
Node = cython.struct(
    size=cython.int,
    best=cython.int,
    child_count=cython.int,
    children=cython.p_int,
    term_count=cython.int,
    terms=cython.pointer[Term],
    costs=p_i64,
    context=Term,
    effort=i64,
)
# What is known of the subproblem below x, under the values of its context that `key` numbers.
Good = cython.struct(key=i64, bound=i64, x=cython.int, exact=cython.bint)


@cython.final
@cython.cclass
class AndOr:
    """Takes mini-buckets that have been eliminated. A node is a variable, and the last is a root above them all."""

    buckets: object
    arena: Arena
    budget: Budget
    tree: cython.pointer[Node]
    root: cython.int
    values: cython.p_int
    goods: cython.pointer[Good]
    shift: cython.int
    k: i64
    until: i64
    halted: cython.bint
    nodes = cython.declare(i64, visibility="readonly")

    def __init__(self, buckets: Any, goods_bits: int, budget: Budget) -> None:
        network, contexts = buckets.network, buckets.decomposition.contexts
        self.buckets, self.budget, self.arena, self.k = buckets, budget, Arena(budget), network.k
        self.root = root = len(network.sizes)
        self.tree = cython.cast(cython.pointer[Node], self.arena.allocate(root + 1, cython.sizeof(Node)))
        self.values = self.arena.ints(root + 1)
        self.goods = cython.cast(cython.pointer[Good], self.arena.allocate(1 << goods_bits, cython.sizeof(Good)))
        self.shift = 64 - goods_bits
        parents = {x: min(near, key=buckets.places.__getitem__, default=root) for x, near in contexts.items()}
        children: list = [[] for _ in range(root + 1)]
        for x, parent in parents.items():
            children[parent].append(x)
        # A message bounds each subproblem that it leaves.
        terms: list = [[] for _ in range(root + 1)]
        for home, bucket in enumerate(buckets.buckets):
            for f in bucket:
                x, strides = f.source, network.strides(f.scope)
                if x is None:
                    terms[home].append((f.costs, strides, len(children[home])))
                while x is not None and x != home:
                    terms[parents[x]].append((f.costs, strides, children[parents[x]].index(x)))
                    x = parents[x]
        for x in range(root + 1):
            self.build(x, network.sizes[x] if x < root else 1, children[x], terms[x])
            # Where the context has all of the parent's, the same subproblem never comes twice.
            recurs = x < root and parents[x] < root and len(contexts[x]) <= len(contexts[parents[x]])
            if recurs and network.cells(contexts[x]) < HUGE:
                self.select(cython.address(self.tree[cython.cast(cython.int, x)].context), network.strides(contexts[x]))
            budget.check()

    @cython.cfunc
    @cython.exceptval(check=True)
    def select(self, term: cython.pointer[Term], strides: dict) -> cython.void:
        term.arity = len(strides)
        term.variables, term.strides = (
            self.arena.int_array(list(strides)),
            self.arena.long_array(list(strides.values())),
        )

    def build(self, x: cython.int, size: cython.int, children: list, terms: list) -> None:
        node = self.tree + x
        node.size, node.child_count, node.term_count = size, len(children), len(terms)
        node.children = self.arena.int_array(children)
        node.costs = self.arena.longs(size * (len(children) + 2))
        node.terms = term = cython.cast(cython.pointer[Term], self.arena.allocate(len(terms), cython.sizeof(Term)))
        row: i64
        for costs, strides, row in terms:
            term.table, term.step, term.row = cells_of(costs), strides.get(x, 0), node.costs + size * (row + 1)
            self.select(term, {y: stride for y, stride in strides.items() if y != x})
            node.effort += 10 + term.arity + size
            term += 1
        node.effort = 3 + node.effort // 12
        self.budget.charge(400 * len(terms) + 500)

    def least(self, below: i64, work: i64) -> int | None:
        """The optimum if that is less than `below`, or else a lower bound. None once the run has done this work."""
        self.until, self.halted = work, False
        bound = self.solve(self.root, below)
        return None if self.halted else bound

    def assignment(self, optimum: i64) -> list[int] | None:
        """None if the run has been stopped."""
        self.until, self.halted = HUGE, False
        waiting = [(self.root, optimum)]
        x: cython.int
        while waiting and not self.halted:
            x, optimum = waiting.pop()
            node = self.tree + x
            self.expand(x, optimum + 1)
            self.values[x] = node.best
            for i in range(node.child_count):
                waiting.append((node.children[i], node.costs[node.size * (i + 1) + node.best]))
        return None if self.halted else [self.values[x] for x in range(self.root)]

    @cython.cfunc
    @cython.inline
    def cell(self, term: cython.pointer[Term]) -> i64:
        cell: i64 = 0
        for i in range(term.arity):
            cell += self.values[term.variables[i]] * term.strides[i]
        return cell

    @cython.cfunc
    def solve(self, x: cython.int, below: i64) -> i64:
        if not self.tree[x].context.arity:
            return self.expand(x, below)
        key: i64 = self.cell(cython.address(self.tree[x].context))
        mixed: u64 = (cython.cast(u64, key) * self.root + x) * cython.cast(u64, -7046029254386353131)
        good = self.goods + (mixed >> self.shift)
        if good.x == x + 1 and good.key == key and (good.exact or good.bound >= below):
            return good.bound
        bound = self.expand(x, below)
        if not self.halted:
            good.x, good.key, good.bound, good.exact = x + 1, key, bound, bound < below
        return bound

    @cython.cfunc
    def expand(self, x: cython.int, below: i64) -> i64:
        node, k = self.tree + x, self.k
        size, totals = node.size, node.costs
        self.nodes += 1
        self.halted = spend(self.budget, node.effort) or work_done(self.budget) > self.until
        for i in range(size * (node.child_count + 2)):
            totals[i] = 0
        for j in range(node.term_count):
            term = node.terms + j
            costs = term.table + self.cell(term)
            for a in range(size):
                term.row[a] = min(term.row[a] + costs[a * term.step], k)
        for i in range(1, node.child_count + 2):
            for a in range(size):
                totals[a] = min(totals[a] + totals[size * i + a], k)
        least: i64 = k
        while not self.halted:
            value: cython.int = 0
            for a in range(1, size):
                value = a if totals[a] < totals[value] else value
            total = totals[value]
            if total >= below:
                return min(least, total)
            self.values[x], totals[value] = value, k
            for i in range(node.child_count):
                bound = totals + size * (i + 1) + value
                total -= bound[0]
                bound[0] = self.solve(node.children[i], below - total)
                total += bound[0]
                if total >= below or self.halted:
                    break
            least = min(least, total)
            if total < below:
                below, node.best = total, value
        return k
