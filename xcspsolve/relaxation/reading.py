"""Reads a flat model into a program, on the domains at the root of a network of it."""

from typing import Any

import cython
from cython.cimports.xcspsolve.engine.domain import p_Dom, value_at
from cython.cimports.xcspsolve.engine.network import Network
from cython.cimports.xcspsolve.engine.propagator import Propagator
from cython.cimports.xcspsolve.engine.relation import Bitmap
from cython.cimports.xcspsolve.engine.store import Store
from cython.cimports.xcspsolve.flat.model import FlatModel, item_at, scope_at

from xcspsolve.flat.items import LINEAR_KINDS, Kind
from xcspsolve.relaxation.linearisation import Linearisation
from xcspsolve.relaxation.pairs import Pairs
from xcspsolve.relaxation.presolve import reduced
from xcspsolve.relaxation.program import Program

# Constraints are read until the program has about this many entries.
ENTRIES = 250_000
# Long sums and counts, which rows say exactly, are read up to this many.
LINEAR_ENTRIES = 1_000_000
# Of the work that an entry takes in Python, from here to the simplex.
WORK_PER_ENTRY = 250
BINARY = cython.declare(cython.int, Kind.BINARY)


@cython.cfunc
def present(x: p_Dom) -> object:
    return int.from_bytes(cython.cast(cython.p_char, x.bits)[: 8 * x.words], "little")


@cython.cfunc
def pairs_of(bitmap: Bitmap, store: Store, x: p_Dom, y: p_Dom) -> object:
    store.budget.credit -= 100 * x.size + 5 * y.count
    return Pairs.of(bitmap.supports(store, x.id, y.id), [value_at(y, b) for b in range(y.count)])


def _read_binaries(flat: FlatModel, network: Network, program: Any, limit: int) -> None:
    known: dict[tuple, tuple] = {}
    others: list[tuple] = []
    for i in range(flat.items.size):
        item = item_at(flat, i)
        if item.kind != BINARY or item.replaced_by >= 0:
            continue
        x, y = network.store.vars[scope_at(flat, item)[0]], network.store.vars[scope_at(flat, item)[1]]
        if program.size + len(others) > limit or x.size == 1 or y.size == 1:
            continue
        bitmap: Bitmap = flat.data[item.data]
        key = bitmap, present(x), present(y)
        if key not in known:
            known[key] = pairs_of(bitmap, network.store, x, y), pairs_of(bitmap.transposed(), network.store, y, x)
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


def program_of(flat: FlatModel, network: Network, objective: list[tuple[int, int]]) -> Any:
    """The `Reduced` program."""
    budget, program = network.store.budget, Program(network.store)
    rows = Linearisation(program)
    # An equation that the network enforces as a table makes a better row than that table.
    tabulated = [item for item in flat.select(Kind.EQUATION) if item.replaced_by is not None and len(item.scope) > 2]
    for item in tabulated:
        if program.size < ENTRIES // 2:
            rows.add(item)
    # What has no propagator at work is in the domains already, or holds whatever the search decides.
    propagator: Propagator
    wanted = set()
    for propagator in network.propagators:
        if not propagator.entailed:
            wanted.add(propagator.item)
    # The objective was lowered last, and is the one row that must not be left out.
    for i in sorted(wanted - {-1, *[item.replaced_by for item in tabulated]}, reverse=True):
        if program.size >= LINEAR_ENTRIES:
            break
        if program.size < ENTRIES or (item_at(flat, i).kind in LINEAR_KINDS and item_at(flat, i).arity > 20):
            rows.add(flat.item(i))
        budget.check()
    _read_binaries(flat, network, program, max(ENTRIES, program.size + ENTRIES // 4))
    cost = program.weighted(objective)
    program.link()
    budget.credit -= WORK_PER_ENTRY * program.size
    budget.check()
    return reduced(program, cost)
