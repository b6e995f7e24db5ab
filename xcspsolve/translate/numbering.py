"""Gives each distinct sequence of 64-bit words a number, through a hash table. Equal sequences get the same one."""

from typing import Any

import cython
from cython.cimports.cpython.long import PyLong_AsLongLongAndOverflow
from cython.cimports.libc.string import memcmp, memset
from cython.cimports.xcspsolve.engine.arena import Arena, extend
from cython.cimports.xcspsolve.engine.bits import HUGE, i64, p_i64, p_u64, u64
from cython.cimports.xcspsolve.translate.numbering import INTEGER_WORD, SYMBOL_WORD, start_of, words_of

from xcspsolve.runtime.budget import Budget


@cython.cfunc
@cython.inline
def hash_of(words: p_i64, length: i64) -> u64:
    """Only its high half is well mixed."""
    mixed: u64 = length
    for i in range(length):
        mixed = ((mixed >> 29) ^ mixed ^ words[i]) * cython.cast(u64, 0x9E3779B1) * cython.cast(u64, 0x7FEB352D)
    return mixed


@cython.final
@cython.cclass
class Numbering:
    """A sequence is written as a draft, word by word, and `number` then takes it. Numbers count up from 0.

    A slot of the table is 0, or has the high half of a hash above a number plus 1.
    """

    def __init__(self, budget: Budget) -> None:
        self.arena = Arena(budget)
        self.words, self.ends, self.slots = self.arena.stack(8), self.arena.stack(8), self.arena.stack(8)
        cython.cast(p_i64, extend(self.arena, self.ends, 1))[0] = 0
        self.symbols: dict = {}
        self.grow()

    @cython.cfunc
    @cython.exceptval(-1)
    def number(self, length: i64) -> cython.int:
        """Takes the last `length` words written, which must be the whole draft."""
        draft = cython.cast(p_i64, self.words.items) + self.words.size - length
        slots = cython.cast(p_u64, self.slots.items)
        high: u64 = hash_of(draft, length) >> 32
        at: i64 = high & self.mask
        while slots[at]:
            if slots[at] >> 32 == high:
                found: cython.int = cython.cast(cython.uint, slots[at]) - 1
                if start_of(self, found + 1) - start_of(self, found) == length:
                    if not memcmp(words_of(self, found), draft, 8 * length):
                        self.words.size -= length
                        return found
            at = (at + 1) & self.mask
        slots[at] = high << 32 | self.ends.size
        cython.cast(p_i64, extend(self.arena, self.ends, 1))[0] = self.words.size
        if 2 * self.ends.size > self.mask:
            self.grow()
        return self.ends.size - 2

    @cython.cfunc
    @cython.exceptval(check=True)
    def grow(self) -> cython.void:
        before: bytes = self.slots.items[: 8 * self.slots.size]
        old = cython.cast(p_u64, cython.cast(cython.p_char, before))
        extend(self.arena, self.slots, max(3 * self.slots.size, 64))
        slots = cython.cast(p_u64, self.slots.items)
        memset(slots, 0, 8 * self.slots.size)
        self.mask = self.slots.size - 1
        for i in range(len(before) >> 3):
            if old[i]:
                at: i64 = (old[i] >> 32) & self.mask
                while slots[at]:
                    at = (at + 1) & self.mask
                slots[at] = old[i]

    @cython.cfunc
    @cython.exceptval(-1)
    def word_for(self, constant: Any) -> i64:
        """Equal for equal constants, which may be anything that can be hashed."""
        if type(constant) is int:
            overflow: cython.int = 0
            value: i64 = PyLong_AsLongLongAndOverflow(constant, cython.address(overflow))
            if not overflow and -(HUGE >> 2) < value < HUGE >> 2:
                return 4 * value + INTEGER_WORD
        number: i64 = self.symbols.setdefault(constant, len(self.symbols))
        return 4 * number + SYMBOL_WORD
