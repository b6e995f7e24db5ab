"""Clique inequalities: of literals that exclude each other pair by pair, at most one is true (Padberg, 1973).

A literal here is a 0/1 column or its complement. A row that says "at most one of these" makes each two of its literals
neighbours in the conflict graph. Such a row is replaced by a maximal clique around it, which implies it and often many
others. More cliques are sought at the relaxation's points, greedily from the literals of greatest value.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from operator import xor
from typing import TypeAlias

from xcspsolve.relaxation.families import Inequality
from xcspsolve.relaxation.forms import ONE, Form, is_on_literals
from xcspsolve.relaxation.program import Column

Row: TypeAlias = tuple[int, Form, int]
# A column, and 1 for itself or -1 for its complement.
Signed: TypeAlias = tuple[int, int]

# The neighbours of a literal are a bitset, so with more literals there is no graph.
LITERALS = 20_000
# Rows are extended until this many literals have been added.
EFFORT = 200_000
# A search starts from this many literals at most.
SEEDS = 200
TOLERANCE = 1e-3
WORK_PER_STEP = 30


def _packings(row: Row, columns: Sequence[Column]) -> Iterator[list[Signed]]:
    """The literals of each side of the row that allows one of them at most."""
    low, terms, high = row
    if len(terms) > 1 and is_on_literals(terms, columns):
        positives = (len(terms) + sum(terms.values())) // 2
        for sign, room in ((1, high + len(terms) - positives), (-1, positives - low)):
            if room == 1:
                yield [(j, sign * a) for j, a in terms.items()]


class Cliques:
    """A `Family`, whose forms are the literals. Those with most neighbours come first."""

    def __init__(self, rows: Sequence[Row], columns: Sequence[Column]) -> None:
        self._rows = rows
        packings = {i: sides for i, row in enumerate(rows) if (sides := list(_packings(row, columns)))}
        degrees = Counter[Signed]()
        for literals in [side for sides in packings.values() for side in sides]:
            for literal in literals:
                degrees[literal] += len(literals) - 1
        if len(degrees) > LITERALS:
            packings, degrees = {}, Counter()
        self.literals = [literal for literal, _ in degrees.most_common()]
        self.forms: list[Form] = [{j: 1} if sign > 0 else {j: -1, ONE: 1} for j, sign in self.literals]
        numbers = {literal: k for k, literal in enumerate(self.literals)}
        bits = [1 << k for k in range(len(numbers))]
        self.neighbours = bits.copy()
        # By row, for those that say nothing else.
        self._replaceable: dict[int, list[int]] = {}
        for i, sides in packings.items():
            for side in sides:
                members = [numbers[literal] for literal in side]
                mask = 0
                for k in members:
                    mask |= bits[k]
                for k in members:
                    self.neighbours[k] |= mask
                if rows[i][0] < rows[i][2]:
                    self._replaceable[i] = members
        self.neighbours = list(map(xor, self.neighbours, bits))
        self.work = WORK_PER_STEP * (sum(map(len, self._replaceable.values())) + len(rows))
        self.extended = False

    def _maximal(self, members: list[int], preferred: Sequence[int] = ()) -> list[int]:
        members, common = list(members), -1
        for k in members:
            common &= self.neighbours[k]
        for k in preferred:
            if common >> k & 1:
                members.append(k)
                common &= self.neighbours[k]
        while common:
            members.append((common & -common).bit_length() - 1)
            common &= self.neighbours[members[-1]]
        self.work += WORK_PER_STEP * (len(members) + len(preferred) // 4)
        return members

    def _row(self, members: list[int]) -> Row:
        terms = Counter[int]()
        for k in members:
            terms[self.literals[k][0]] += self.literals[k][1]
        high = 1 - sum([self.literals[k][1] < 0 for k in members])
        return sum([a for a in terms.values() if a < 0]), {j: a for j, a in terms.items() if a}, high

    def merged_rows(self) -> list[Row]:
        """The program's rows, with cliques in place of the rows that they imply. Sets `extended` if any has grown."""
        rows = [row for i, row in enumerate(self._rows) if i not in self._replaceable]
        # By literal: a bit for each clique so far that has it.
        containing, cliques, effort = [0] * len(self.literals), 0, EFFORT
        for i, members in sorted(self._replaceable.items(), key=lambda pair: -len(pair[1])):
            common = -1
            for k in members:
                common &= containing[k]
            if common:
                continue
            clique = self._maximal(members) if effort > 0 else members
            if len(clique) == len(members):
                rows.append(self._rows[i])
                continue
            self.extended, effort, cliques = True, effort - len(clique), cliques + 1
            for k in clique:
                containing[k] |= 1 << cliques
            rows.append(self._row(clique))
        return [row for row in rows if row[1]]

    def violated(self, values: list[float]) -> Iterator[Inequality]:
        positive = sorted([k for k, value in enumerate(values) if value > TOLERANCE], key=lambda k: -values[k])
        seen: set[int] = set()
        self.work = 0
        for seed in [k for k in positive if values[k] < 1 - TOLERANCE][:SEEDS]:
            if seed not in seen:
                clique = self._maximal([seed], positive)
                if sum([values[k] for k in clique]) > 1 + 20 * TOLERANCE:
                    seen.update(clique)
                    yield dict.fromkeys(clique, 1), 1
