"""Explains a constraint that is known only by its relation.

The domains at the failure are a box that holds no allowed tuple. The box is widened, a value at a time, for as long as
that stays true and the effort lasts. Only the values that could not be put back are cited.
"""

import cython
from cython.cimports.xcspsolve.engine.bits import ONES, ctz, i64, p_u64, popcount, set_bit, u64
from cython.cimports.xcspsolve.engine.explanation import Explanation
from cython.cimports.xcspsolve.engine.propagator import Propagator
from cython.cimports.xcspsolve.engine.relation import Relation

# The checks that one explanation may make.
EFFORT = cython.declare(cython.double, 2000)


@cython.cfunc
def allows_any(
    p: Propagator, relation: Relation, box: p_u64, t: cython.p_int, fixed: cython.int, i: cython.int
) -> cython.bint:
    """Whether some tuple of the box, from position i on, completes t. The position `fixed` is already in t."""
    if i == p.arity:
        return relation.allows(t)
    words = p.vars[i].words
    if i == fixed:
        return allows_any(p, relation, box + words, t, fixed, i + 1)
    for w in range(words):
        word: u64 = box[w]
        while word:
            t[i] = (w << 6) + ctz(word)
            word &= word - 1
            if allows_any(p, relation, box + words, t, fixed, i + 1):
                return True
    return False


@cython.cfunc
def size_of(words: p_u64, count: cython.int) -> i64:
    size: i64 = 0
    for w in range(count):
        size += popcount(words[w])
    return size


@cython.cfunc
def explain_by_widening(e: Explanation, p: Propagator, relation: Relation, cost: i64) -> cython.bint:
    """The view is a box with no allowed tuple. It takes back each value that keeps it so; a check counts `cost`."""
    words: i64 = 0
    for i in range(p.arity):
        words += p.vars[i].words
    box = e.scratch(words + p.arity)
    if not box:
        return False
    t = cython.cast(cython.p_int, box + words)
    tuples: cython.double = 1
    side = box
    for i in range(p.arity):
        e.values(p.vars[i], side)
        tuples *= size_of(side, p.vars[i].words)
        side += p.vars[i].words
    effort: cython.double = EFFORT
    side = box
    for i in range(p.arity):
        x = p.vars[i]
        tuples /= max(size_of(side, x.words), 1)
        if x != e.assumed:
            for w in range(x.words):
                absent: u64 = e.at_root(x)[w] & ~side[w]
                while absent and tuples * cost <= effort:
                    t[i] = (w << 6) + ctz(absent)
                    absent &= absent - 1
                    effort -= tuples * cost
                    if not allows_any(p, relation, box, t, i, 0):
                        set_bit(side, t[i])
        tuples *= size_of(side, x.words)
        e.lacks(x, side, ONES)
        side += x.words
    p.store.budget.credit -= cython.cast(i64, EFFORT - effort) >> 1
    return True
