"""Predicates as straight-line register code, run on one tuple or on a whole row of tuples at a time.

Every operation is total: a division by zero gives 0. `translate/normal.py` adds the guards that
make such a tuple false.
"""

from __future__ import annotations

from collections.abc import Sequence

import cython
from cython.cimports.cpython.bytearray import PyByteArray_AS_STRING
from cython.cimports.libc.math import fabs, fmax, fmin
from cython.cimports.libc.math import pow as real_power
from cython.cimports.xcspsolve.engine.bits import HUGE, i64, p_i64, u64
from cython.cimports.xcspsolve.engine.domain import value_at
from cython.cimports.xcspsolve.engine.predicate import (
    ADD,
    AND,
    CHOOSE,
    DIST,
    DIV,
    EQ,
    LE,
    LT,
    MAX,
    MIN,
    MOD,
    MUL,
    NE,
    OR,
    POW,
    SUB,
    Step,
    p_Step,
    power,
)
from cython.cimports.xcspsolve.engine.relation import Bitmap, Relation
from cython.cimports.xcspsolve.engine.store import Store
from cython.cimports.xcspsolve.runtime.budget import spend

OPCODES = {
    "add": ADD, "sub": SUB, "mul": MUL, "div": DIV, "mod": MOD, "pow": POW, "min": MIN, "max": MAX,
    "dist": DIST, "eq": EQ, "ne": NE, "lt": LT, "le": LE, "and": AND, "or": OR, "if": CHOOSE,
}  # fmt: skip
LANES = cython.declare(cython.int, 512)


@cython.cfunc
@cython.inline
def apply(op: cython.int, a: i64, b: i64, c: i64) -> i64:
    if op == ADD:
        return a + b
    elif op == SUB:  # noqa: RET505 (an elif chain becomes a C switch)
        return a - b
    elif op == MUL:
        return a * b
    elif op == DIV:
        return a // b if b else 0
    elif op == MOD:
        return a % b if b else 0
    elif op == POW:
        return power(a, b)
    elif op == MIN:
        return min(a, b)
    elif op == MAX:
        return max(a, b)
    elif op == DIST:
        return abs(a - b)
    elif op == EQ:
        return a == b
    elif op == NE:
        return a != b
    elif op == LT:
        return a < b
    elif op == LE:
        return a <= b
    elif op == AND:
        return (a != 0) & (b != 0)
    elif op == OR:
        return (a | b) != 0
    return b if a else c


@cython.cfunc
def apply_to_lanes(step: p_Step, lanes: cython.p_int, n: cython.int, out: cython.p_int) -> cython.void:
    """One loop per common operation, so that the C compiler turns each into vector instructions."""
    a = lanes + step.a * n
    b = lanes + step.b * n
    c = lanes + step.c * n
    op = step.op
    if op == ADD:
        for k in range(n):
            out[k] = a[k] + b[k]
    elif op == SUB:
        for k in range(n):
            out[k] = a[k] - b[k]
    elif op == MUL:
        for k in range(n):
            out[k] = a[k] * b[k]
    elif op == DIST:
        for k in range(n):
            out[k] = abs(a[k] - b[k])
    elif op == EQ:
        for k in range(n):
            out[k] = a[k] == b[k]
    elif op == NE:
        for k in range(n):
            out[k] = a[k] != b[k]
    elif op == LT:
        for k in range(n):
            out[k] = a[k] < b[k]
    elif op == LE:
        for k in range(n):
            out[k] = a[k] <= b[k]
    elif op == AND:
        for k in range(n):
            out[k] = (a[k] != 0) & (b[k] != 0)
    elif op == OR:
        for k in range(n):
            out[k] = (a[k] | b[k]) != 0
    else:
        for k in range(n):
            out[k] = apply(op, a[k], b[k], c[k])


@cython.final
@cython.cclass
class Program:
    """The first registers are the inputs. Each step writes the next one, and the last is the result."""

    store: Store
    steps: p_Step
    length = cython.declare(cython.int, visibility="readonly")
    inputs: cython.int
    registers: p_i64
    low: cython.p_double
    high: cython.p_double
    varies: cython.p_int
    constants: list

    def __init__(
        self, store: Store, parameters: int, constants: list[int], steps: Sequence[tuple[int, int, int, int]]
    ) -> None:
        self.store = store
        self.constants = constants
        self.inputs = parameters + len(constants)
        self.length = len(steps)
        self.steps = cython.cast(p_Step, store.arena.allocate(self.length, cython.sizeof(Step)))
        for i in range(self.length):
            self.steps[i].op, self.steps[i].a, self.steps[i].b, self.steps[i].c = steps[i]
        self.registers = store.arena.longs(self.inputs + self.length)
        self.low = store.arena.doubles(self.inputs + self.length)
        self.high = store.arena.doubles(self.inputs + self.length)
        self.varies = store.arena.ints(self.inputs + self.length)

    @cython.cfunc
    def run(self) -> i64:
        r = self.registers
        for i in range(self.length):
            step = self.steps + i
            r[self.inputs + i] = apply(step.op, r[step.a], r[step.b], r[step.c])
        return r[self.inputs + self.length - 1]

    def image(self, arguments: list[int | None], values: list[int]) -> list[int] | None:
        """The results as each of the increasing values fills the arguments that are None. None if it could overflow."""
        inputs = arguments + self.constants
        for r in range(self.inputs):
            self.registers[r] = inputs[r] or 0
            self.low[r], self.high[r] = (values[0], values[len(values) - 1]) if inputs[r] is None else (inputs[r],) * 2
        if self.magnitude() >= HUGE:
            return None
        places = [r for r in range(self.inputs) if inputs[r] is None]
        results = []
        for value in values:
            for r in places:
                self.registers[cython.cast(cython.int, r)] = value
            results.append(self.run())
        return results

    @cython.cfunc
    def magnitude(self) -> cython.double:
        """A bound on every register, by interval arithmetic from the bounds of the inputs."""
        low, high = self.low, self.high
        largest: cython.double = 0
        for r in range(self.inputs + self.length):
            if r >= self.inputs:
                step = self.steps + r - self.inputs
                op, a, b = step.op, step.a, step.b
                size: cython.double = fmax(fabs(low[a]), fabs(high[a]))
                if op == ADD:
                    low[r], high[r] = low[a] + low[b], high[a] + high[b]
                elif op == SUB:
                    low[r], high[r] = low[a] - high[b], high[a] - low[b]
                elif op == DIST:
                    low[r], high[r] = 0, fmax(high[a] - low[b], high[b] - low[a])
                elif op == MIN or op == MAX:
                    low[r], high[r] = fmin(low[a], low[b]), fmax(high[a], high[b])
                elif op == CHOOSE:
                    low[r], high[r] = fmin(low[b], low[step.c]), fmax(high[b], high[step.c])
                elif op == MUL or op == DIV or op == MOD or op == POW:
                    other: cython.double = fmax(fabs(low[b]), fabs(high[b]))
                    if op == MUL:
                        size *= other
                    elif op == MOD:
                        size = fmin(size, other)
                    elif op == POW:
                        size = real_power(fmax(size, 1), fmax(high[b], 0))
                    low[r], high[r] = 0 if low[a] >= 0 and low[b] >= 0 else -size, size
                else:
                    low[r], high[r] = 0, 1
            largest = fmax(largest, fmax(fabs(low[r]), fabs(high[r])))
        return largest


@cython.final
@cython.cclass
class Predicate(Relation):
    """A program whose input i is the variable scope[positions[i]], or constants[i] where that position is -1."""

    program: Program
    positions: cython.p_int
    constants: p_i64
    magnitude = cython.declare(cython.double, visibility="readonly")

    def __init__(self, program: Program, scope: Sequence[int], positions: list[int], constants: list[int]) -> None:
        Relation.__init__(self, program.store, scope)
        self.program = program
        self.positions = self.store.arena.int_array(positions + [-1] * len(program.constants))
        self.constants = self.store.arena.long_array(constants + program.constants)
        for r in range(program.inputs):
            if self.positions[r] < 0:
                program.low[r] = program.high[r] = self.constants[r]
            else:
                x = self.doms[self.positions[r]]
                program.low[r] = x.base
                program.high[r] = value_at(x, x.count - 1)
        self.magnitude = program.magnitude()

    @cython.cfunc
    def allows(self, t: cython.p_int) -> cython.bint:
        for r in range(self.program.inputs):
            i = self.positions[r]
            self.program.registers[r] = self.constants[r] if i < 0 else value_at(self.doms[i], t[i])
        return self.program.run() != 0

    def tabulate(self) -> Bitmap:
        bitmap: Bitmap = Bitmap(self.store, self.scope())
        last: cython.int = self.arity - 1
        count: cython.int = self.doms[last].count
        program = self.program
        scratch = bytearray(4 * ((program.inputs + program.length) * min(count, LANES) + self.arity))
        t = cython.cast(cython.p_int, PyByteArray_AS_STRING(scratch))
        for left in range(0, count, LANES):
            n: cython.int = min(count - left, LANES)
            fresh: cython.bint = True
            while not spend(self.store.budget, 1 + n * program.length // 16):
                truths = self.evaluate_row(t, left, n, t + self.arity, fresh)
                fresh = False
                at: i64 = left
                for i in range(last):
                    at += t[i] * bitmap.strides[i]
                k: cython.int = 0
                while k < n:
                    shift: cython.int = (at + k) & 63
                    run: cython.int = min(n - k, 64 - shift)
                    word: u64 = 0
                    for j in range(k + run - 1, k - 1, -1):
                        word = 2 * word + (truths[j] != 0)
                    bitmap.bits[(at + k) >> 6] |= word << shift
                    k += run
                i = last - 1
                while i >= 0 and t[i] == self.doms[i].count - 1:
                    t[i] = 0
                    i -= 1
                if i < 0:
                    break
                t[i] += 1
        return bitmap

    @cython.cfunc
    def evaluate_row(
        self, t: cython.p_int, left: cython.int, n: cython.int, lanes: cython.p_int, fresh: cython.bint
    ) -> cython.p_int:
        """The predicate at n successive values of the last variable. What no other affects is computed once."""
        last: cython.int = self.arity - 1
        if self.magnitude >= 2147483647.0:
            for k in range(n):
                t[last] = left + k
                lanes[k] = self.allows(t)
            return lanes
        program = self.program
        varies = program.varies  # 1: with the last variable; 2: with the others
        out = lanes
        for r in range(program.inputs + program.length):
            out = lanes + r * n
            step: p_Step = program.steps + r - program.inputs if r >= program.inputs else cython.NULL
            i: cython.int = -1 if step else self.positions[r]
            if step:
                varies[r] = varies[step.a] | varies[step.b] | varies[step.c]
            else:
                varies[r] = 0 if i < 0 else 1 if i == last else 2
            if not (fresh or varies[r] & 2):
                continue
            if not varies[r] & 1:
                if step:
                    value: cython.int = apply(step.op, lanes[step.a * n], lanes[step.b * n], lanes[step.c * n])
                else:
                    value = self.constants[r] if i < 0 else value_at(self.doms[i], t[i])
                for k in range(n):
                    out[k] = value
            elif step:
                apply_to_lanes(step, lanes, n, out)
            else:
                for k in range(n):
                    out[k] = value_at(self.doms[last], left + k)
        return out
