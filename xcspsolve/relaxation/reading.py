"""Reads a network, at its root, into a program."""

from collections.abc import Iterable
from typing import Any

import cython
from cython.cimports.xcspsolve.engine.domain import next_index, p_Dom, value_at
from cython.cimports.xcspsolve.engine.network import Network, p_Binary
from cython.cimports.xcspsolve.engine.propagator import Propagator
from cython.cimports.xcspsolve.engine.relation import Bitmap

from xcspsolve.relaxation.linearisation import Linearisation
from xcspsolve.relaxation.pairs import Pairs
from xcspsolve.relaxation.presolve import reduced
from xcspsolve.relaxation.program import Program

# Constraints are read until the program has about this many entries.
ENTRIES = 250_000
# Of the work that an entry takes in Python, from here to the simplex.
WORK_PER_ENTRY = 250


@cython.cfunc
def present(x: p_Dom) -> object:
    return int.from_bytes(cython.cast(cython.p_char, x.bits)[: 8 * x.words], "little")


@cython.cfunc
def pairs_of(bitmap: Bitmap, x: p_Dom, y: p_Dom) -> object:
    supports, left = {}, present(y)
    a: cython.int = x.first
    while a >= 0:
        row = cython.cast(cython.p_char, bitmap.bits + a * bitmap.strides[0] // 64)
        supports[value_at(x, a)] = int.from_bytes(row[: 8 * y.words], "little") & left
        a = next_index(x, a)
    bitmap.store.budget.credit -= 100 * x.size + 5 * y.count
    return Pairs.of(supports, [value_at(y, b) for b in range(y.count)])


def _read_binaries(network: Network, program: Any, limit: int) -> None:
    known: dict[tuple, tuple] = {}
    others: list[tuple] = []
    for k in range(network.binaries.size):
        binary = cython.cast(p_Binary, network.binaries.items) + k
        x, y = network.store.vars[binary.x], network.store.vars[binary.y]
        if program.size + len(others) > limit or x.size == 1 or y.size == 1:
            continue
        bitmap: Bitmap = cython.cast(Bitmap, binary.bitmap)
        key = bitmap, present(x), present(y)
        if key not in known:
            known[key] = pairs_of(bitmap, x, y), pairs_of(bitmap.transposed(), y, x)
            limit -= (x.size + y.size) >> 2
            network.store.budget.check()
        sides = [(known[key][0], x.id, y.id), (known[key][1], y.id, x.id)]
        functions = [side for side in sides if side[0].is_function and program.can_list(side[1])]
        if functions and not sides[0][0].is_line():
            pairs, first, second = max(functions, key=lambda side: program.is_listed(side[1]))
            pairs.add_function(program, first, second)
        else:
            sides[0][0].add_hull(program, x.id, y.id)
        others += sides
    for pairs, first, second in others:
        if program.size <= limit:
            pairs.add_supports(program, first, second)


def program_of(network: Network, equations: Iterable[tuple], objective: list[tuple[int, int]]) -> Any:
    """The `Reduced` program. `equations`, each terms and a total, are those that the network enforces as tables."""
    budget, program = network.store.budget, Program(network.store)
    rows = Linearisation(program)
    for terms, total in equations:
        if program.size < ENTRIES // 2:
            rows.linear(terms, total, total)
        rows.tabulated.add(frozenset([x for _, x in terms]))
    propagator: Propagator
    # The objective was posted last, and is the one row that must not be left out.
    for propagator in network.propagators[::-1]:
        if program.size < ENTRIES and not propagator.entailed:
            propagator.linearise(rows)
            budget.check()
    _read_binaries(network, program, max(ENTRIES, program.size + ENTRIES // 4))
    cost = program.weighted(objective)
    program.link()
    budget.credit -= WORK_PER_ENTRY * program.size
    budget.check()
    return reduced(program, cost)
