"""What a propagator reads and writes to explain one of its inferences."""

import cython
from cython.cimports.xcspsolve.engine.arena import push, reserve
from cython.cimports.xcspsolve.engine.bits import HUGE, ONES, bit, clz, ctz, i64, p_u64, popcount, span_mask, u64
from cython.cimports.xcspsolve.engine.domain import ceil_index, floor_index, index_of, p_Dom, pp_Dom, value_at
from cython.cimports.xcspsolve.engine.implications import Implications, entry_at, p_History
from cython.cimports.xcspsolve.engine.literal import EQ, GT, LE, NE, Literal, p_Literal

# Up to this many values beyond a bound are cited one by one, which says less than the bound.
FEW = cython.declare(cython.int, 2)


@cython.cfunc
@cython.inline
def last_before(trail: Implications, h: p_History, position: cython.int) -> cython.int:
    """An analysis reads backwards, so it goes on from where it was if it can."""
    at: cython.int = h.cursor if h.cursor >= position else h.last
    while at >= position:
        h.cursor = at
        at = entry_at(trail, at).previous
    return at


@cython.final
@cython.cclass
class Explanation:
    """Shows the domains as they were just before an inference, with the opposite of its conclusion assumed.

    So every explanation is that of a failure: the propagator finds why its constraint has no solution in this view,
    and cites the literals that it used. Those that the assumption makes true are left out here. A bound of the view
    may be a hole.
    """

    def __init__(self, trail: Implications) -> None:
        self.trail = trail
        self.causes = trail.arena.stack(cython.sizeof(Literal))
        self.contradicted: Literal = Literal(cython.NULL, 0, EQ)
        self.spare = trail.arena.stack(8)
        self.mask = trail.arena.words(max([trail.vars[x].words for x in range(trail.n)], default=0))

    @cython.cfunc
    def begin(self, at: cython.int, x: p_Dom, op: cython.int, v: i64, note: i64) -> cython.void:
        """For the conclusion `x op v` at a position. The end of the trail is the position of the conflict."""
        self.at, self.subject, self.note = at, x, note
        self.assumed = x if at < self.trail.entries.size else cython.NULL
        self.contradicted.x = cython.NULL if self.assumed else x
        self.contradicted.op, self.contradicted.value = op ^ 1, v
        if not self.assumed:
            return
        h = self.trail.histories + x.id
        if h.binary:
            op, v = NE, h.root_low + h.root_high - h.low
        self.least = v if op == NE else v + 1 if op == LE else -HUGE
        self.most = v if op == NE or op == GT else HUGE
        self.hole = v if op == EQ else HUGE

    @cython.cfunc
    def low(self, x: p_Dom) -> i64:
        h = self.trail.histories + x.id
        low = h.low
        if h.last >= self.at:
            at = last_before(self.trail, h, self.at)
            low = h.root_low if at < 0 else entry_at(self.trail, at).low
        return max(low, self.least) if x == self.assumed else low

    @cython.cfunc
    def high(self, x: p_Dom) -> i64:
        h = self.trail.histories + x.id
        high = h.high
        if h.last >= self.at:
            at = last_before(self.trail, h, self.at)
            high = h.root_high if at < 0 else entry_at(self.trail, at).high
        return min(high, self.most) if x == self.assumed else high

    @cython.cfunc
    def has(self, x: p_Dom, v: i64) -> cython.bint:
        if v < self.low(x) or v > self.high(x) or (x == self.assumed and v == self.hole):
            return False
        if not x.words:
            return True
        a = index_of(x, v)
        return a >= 0 and self.trail.histories[x.id].removed[a] >= self.at

    @cython.cfunc
    def equals(self, x: p_Dom, v: i64) -> cython.bint:
        return self.low(x) == v and self.high(x) == v

    @cython.cfunc
    def holds(self, literal: p_Literal, truth: cython.bint) -> cython.bint:
        """Whether the literal has this truth value."""
        x, op, v = literal.x, literal.op ^ (not truth), literal.value
        if op == EQ or op == NE:
            return self.equals(x, v) if op == EQ else not self.has(x, v)
        return self.high(x) <= v if op == LE else self.low(x) > v

    @cython.cfunc
    def values(self, x: p_Dom, words: p_u64) -> cython.void:
        """Writes the bitset of an enumerated domain."""
        h = self.trail.histories + x.id
        first, last = ceil_index(x, self.low(x)), floor_index(x, self.high(x))
        for w in range(x.words):
            words[w] = h.root[w] & span_mask(w, first, last)
            word: u64 = words[w]
            while word:
                a: cython.int = (w << 6) + ctz(word)
                word &= word - 1
                if h.removed[a] < self.at or (x == self.assumed and value_at(x, a) == self.hole):
                    words[w] ^= bit(a)
        self.trail.arena.budget.credit -= 1 + ((last - first) >> 3)

    @cython.cfunc
    def at_root(self, x: p_Dom) -> p_u64:
        """The values whose absence would have to be cited."""
        return self.trail.histories[x.id].root

    @cython.cfunc
    def root_low(self, x: p_Dom) -> i64:
        return self.trail.histories[x.id].root_low

    @cython.cfunc
    def root_high(self, x: p_Dom) -> i64:
        return self.trail.histories[x.id].root_high

    @cython.cfunc
    def scratch(self, words: i64) -> p_u64:
        """Memory until the next call, or NULL if there is none."""
        return cython.cast(p_u64, self.spare.items) if reserve(self.trail.arena, self.spare, words) else cython.NULL

    @cython.cfunc
    def because(self, x: p_Dom, op: cython.int, v: i64) -> cython.void:
        """Cites a literal that is true in the view."""
        if op == EQ and (not x.words or x == self.assumed):
            self.because(x, GT, v - 1)
            self.because(x, LE, v)
            return
        if x == self.assumed:
            if (op != LE and v < self.least) or (op == LE and v >= self.most):
                return
            if op == NE and (v > self.most or v == self.hole):
                return
        if op == NE and not x.words:
            op, v = (GT, v) if self.low(x) > v else (LE, v - 1)
        h = self.trail.histories + x.id
        if (op == GT and v < h.root_low) or (op == LE and v >= h.root_high):
            return
        cause = cython.cast(p_Literal, push(self.trail.arena, self.causes))
        cause.x, cause.op, cause.value = x, op, v

    @cython.cfunc
    def cite(self, literal: p_Literal, truth: cython.bint) -> cython.bint:
        """Cites the literal with this truth value, if it has it."""
        if not self.holds(literal, truth):
            return False
        self.because(literal.x, literal.op ^ (not truth), literal.value)
        return True

    @cython.cfunc
    def at_least(self, x: p_Dom, v: i64) -> cython.void:
        self.because(x, GT, v - 1)

    @cython.cfunc
    def at_most(self, x: p_Dom, v: i64) -> cython.void:
        self.because(x, LE, v)

    @cython.cfunc
    def lacks(self, x: p_Dom, words: p_u64, flip: u64) -> cython.void:
        """Cites the absence of the values in a bitset or, with ONES for `flip`, of those outside it."""
        h = self.trail.histories + x.id
        if h.root_size == 1:
            return
        low, high = self.low(x), self.high(x)
        first, last = ceil_index(x, low), floor_index(x, high)
        below: cython.int = 0
        above: cython.int = 0
        under: cython.int = -1
        over: cython.int = -1
        for w in range(x.words):
            word: u64 = (words[w] ^ flip) & h.root[w]
            lower: u64 = word & span_mask(w, 0, first - 1) if first else 0
            upper: u64 = word & span_mask(w, last + 1, x.count)
            below += popcount(lower)
            above += popcount(upper)
            under = (w << 6) + 63 - clz(lower) if lower else under
            over = (w << 6) + ctz(upper) if upper and over < 0 else over
        if low == high and below + above > FEW and (below + above == h.root_size - 1 or (below and above)):
            self.because(x, EQ, low)
            return
        if below > FEW:
            self.because(x, GT, value_at(x, under))
        if above > FEW:
            self.because(x, LE, value_at(x, over) - 1)
        for w in range(x.words):
            word = (words[w] ^ flip) & h.root[w]
            word &= span_mask(w, first if below > FEW else 0, last if above > FEW else x.count)
            while word:
                self.because(x, NE, value_at(x, (w << 6) + ctz(word)))
                word &= word - 1

    @cython.cfunc
    def differ(self, x: p_Dom, y: p_Dom, k: i64) -> cython.bint:
        """Cites why x cannot be y + k. False if it can."""
        if y == self.subject or (x != self.subject and self.low(y) == self.high(y)):
            x, y, k = y, x, -k
        # The literals on x are the cheap ones: assumed, or a single value.
        low, high, other_low, other_high = self.low(x), self.high(x), self.low(y) + k, self.high(y) + k
        if low == high and y.words:
            if self.has(y, low - k):
                return False
            self.because(x, EQ, low)
            self.because(y, NE, low - k)
        elif high < other_low:
            self.at_most(x, high)
            self.at_least(y, high + 1 - k)
        elif low > other_high:
            self.at_least(x, low)
            self.at_most(y, low - 1 - k)
        else:
            self.at_least(x if low >= other_low else y, low if low >= other_low else other_low - k)
            self.at_most(x if high <= other_high else y, high if high <= other_high else other_high - k)
            low, high = max(low, other_low), min(high, other_high)
            if not x.words:
                x, y, k, low, high = y, x, -k, low - k, high - k
            if not x.words:
                return False
            for a in range(ceil_index(x, low), floor_index(x, high) + 1):
                v = value_at(x, a)
                if not self.has(x, v):
                    self.because(x, NE, v)
                elif not self.has(y, v - k):
                    self.because(y, NE, v - k)
                else:
                    return False
        return True

    @cython.cfunc
    def by_bounds(self, scope: pp_Dom, arity: cython.int) -> cython.bint:
        """Right for a propagator that reads nothing but bounds."""
        for i in range(arity):
            self.at_least(scope[i], self.low(scope[i]))
            self.at_most(scope[i], self.high(scope[i]))
        if self.contradicted.x:
            self.because(self.contradicted.x, self.contradicted.op, self.contradicted.value)
        return True

    @cython.cfunc
    def by_domains(self, scope: pp_Dom, arity: cython.int) -> cython.void:
        """Right for every propagator."""
        for i in range(arity):
            if scope[i].words:
                self.values(scope[i], self.mask)
                self.lacks(scope[i], self.mask, ONES)
            else:
                self.at_least(scope[i], self.low(scope[i]))
                self.at_most(scope[i], self.high(scope[i]))
