"""Merges the bitmaps on one scope of three or more variables into one, whose supports must satisfy them all.

Domain consistency on the conjunction removes at least what it does on each alone, and with one propagator.
"""

from math import prod

import cython
from cython.cimports.xcspsolve.flat.model import FlatModel, item_at

from xcspsolve.engine.propagators.dense_table import DenseTable, is_dense, may_probe
from xcspsolve.flat.items import Enforcement, Kind, Rule

TABLE = cython.declare(cython.int, Kind.TABLE)
STATED = cython.declare(cython.int, Rule.STATED)


def _conjunction(flat: FlatModel, places: tuple) -> Enforcement:
    bitmap = flat.data[places[0]].bitmap
    for place in places[1:]:
        bitmap = bitmap.conjoin(flat.data[place].bitmap)
        flat.budget.check()
    sizes = [flat.variable(x).domain.size for x in bitmap.scope()]
    if may_probe(sizes) and is_dense(len(sizes), prod(sizes), bitmap.count()):
        return Enforcement(DenseTable, bitmap, bitmap)
    from xcspsolve.engine.propagators.compact_table import CompactTable, Supports
    from xcspsolve.engine.rows import BitmapRows

    return Enforcement(CompactTable, Supports(BitmapRows(bitmap)), bitmap)


def run(flat: FlatModel) -> None:
    first: dict = {}
    # By the first item on a scope: the later ones.
    later: dict = {}
    for i in range(flat.items.size):
        item = item_at(flat, i)
        if item.kind == TABLE and item.replaced_by < 0 and item.rule == STATED:
            if flat.data[item.data].bitmap is not None:
                if (earlier := first.setdefault(tuple(flat.scope_list(item)), i)) != i:
                    later.setdefault(earlier, []).append(i)
    conjunctions: dict = {}
    for earlier, others in later.items():
        places = tuple([item_at(flat, k).data for k in [earlier, *others]])
        if places not in conjunctions:
            conjunctions[places] = flat.place_of(_conjunction(flat, places))
            flat.statements[conjunctions[places]] = flat.statements[places[0]]
        item_at(flat, earlier).data, item_at(flat, earlier).rule = conjunctions[places], Rule.MERGED
        for k in others:
            flat.replace(k, earlier)
