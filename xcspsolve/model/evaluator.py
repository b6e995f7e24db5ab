"""What each constraint means: the checker of solutions, and the oracle of the tests."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import accumulate, groupby, pairwise
from math import comb, prod
from typing import Any

from xcspsolve.model import constraints as c
from xcspsolve.model.boxes import any_overlap
from xcspsolve.model.costs import INFINITE
from xcspsolve.model.domain import Domain
from xcspsolve.model.expression import Term
from xcspsolve.model.expression_value import BINARY, value_of, values_of
from xcspsolve.model.instance import Instance

_AGGREGATES: dict[str, Callable[[list[int]], int]] = {
    "sum": sum,
    "product": prod,
    "minimum": min,
    "maximum": max,
    "nValues": lambda values: len(set(values)),
}
_CONNECTIVES: dict[str, Callable[[list[bool]], bool]] = {
    "and": all,
    "or": any,
    "not": lambda v: not v[0],
    "xor": lambda v: sum(v) % 2 == 1,
    "iff": lambda v: len(set(v)) == 1,
    "ifThen": lambda v: v[1] or not v[0],
    "ifThenElse": lambda v: v[1] if v[0] else v[2],
}
# The kinds whose meanings say by themselves what a division by zero does.
_SEE_TO_THEIR_TERMS = frozenset((c.Intension, c.Logical, c.Reified, c.Extension, c.Sum, c.Relabelled, c.CostRange))
# Fewer are judged one by one, which spares a small instance an import.
MANY_CONSTRAINTS = 128


class Evaluator:
    """Judges complete assignments, given as values in declaration order."""

    def __init__(self) -> None:
        self._successors: dict[c.Automaton, dict[tuple[str, int], list[str]]] = {}
        self._values: Sequence[int] = ()

    def holds(self, constraint: c.Constraint, values: Sequence[int]) -> bool:
        self._values = values
        try:
            if type(constraint) not in _SEE_TO_THEIR_TERMS:
                # Only an expression's own operators stop early: every term of a global must be defined.
                self._many(c.terms_of(constraint))
            return bool(_MEANINGS[type(constraint)](self, constraint))
        except ZeroDivisionError:
            return False

    def violated(self, instance: Instance, values: Sequence[int]) -> Iterator[int]:
        """The positions of the constraints that do not hold, or in a weighted instance, that cost k."""
        if weights := instance.weights:
            charges = (self.charge(constraint, values, weights.violation) for constraint in instance.constraints)
            return (i for i, charge in enumerate(charges) if charge >= weights.k)
        if len(instance.constraints) >= MANY_CONSTRAINTS:
            from xcspsolve.model.repeats import violated

            return iter(violated(tuple(instance.constraints), values, self.holds))
        return (i for i, constraint in enumerate(instance.constraints) if not self.holds(constraint, values))

    def charge(self, constraint: c.Constraint, values: Sequence[int], violation: int) -> int:
        if type(constraint) is c.CostFunction:
            self._values = values
            return constraint.table.cost(self._many(constraint.terms))
        if isinstance(constraint, c.SoftGlobal):
            self._values = values
            return _soft_cost(constraint, Counter(self._many(constraint.terms)))
        return 0 if self.holds(constraint, values) else violation

    def objective(self, instance: Instance, values: Sequence[int]) -> int | None:
        """The value to optimise. None if there is none, or if it makes the assignment no solution."""
        if weights := instance.weights:
            total = weights.constant + sum([self.charge(f, values, weights.violation) for f in instance.constraints])
            return weights.stated(total) if total < weights.k else None
        costs = [self.cost(objective, values) for objective in instance.objectives]
        return costs[0] if costs and None not in costs else None

    def objectives(self, instance: Instance, values: Sequence[int]) -> tuple[Any, ...] | None:
        """The value of each, if there are several."""
        return tuple([self.cost(each, values) for each in instance.objectives]) if instance.objectives[1:] else None

    def cost(self, objective: c.Objective, values: Sequence[int]) -> int | None:
        """None where the objective divides by zero, which is no solution."""
        self._values = values
        try:
            parts = [a * v for a, v in zip(self._many(objective.coefficients), self._many(objective.terms))]
        except ZeroDivisionError:
            return None
        return _AGGREGATES[objective.kind]([part for part in parts if part not in objective.excepted])

    def _one(self, term: Term) -> int:
        return value_of(term, self._values)

    def _many(self, terms: Iterable[Term]) -> list[int]:
        return values_of(terms, self._values)

    def _meets(self, value: int, condition: c.Condition) -> bool:
        op, operand = condition
        if isinstance(operand, Domain):
            return (value in operand) == (op == "in")
        return bool(BINARY[op](value, self._one(operand)))

    def _Intension(self, k: c.Intension) -> bool:
        return value_of(k.predicate, self._many(k.arguments)) != 0

    def _Extension(self, k: c.Extension) -> bool:
        return k.table.matches(self._many(k.terms)) == k.supports

    def _HybridExtension(self, k: c.HybridExtension) -> bool:
        values = self._many(k.terms)

        def fits(value: int, cell: c.Condition) -> bool:
            if isinstance(cell.operand, Domain):
                return self._meets(value, cell)
            return bool(BINARY[cell.op](value, value_of(cell.operand, values)))

        return any(all(fits(v, cell) for v, cell in zip(values, row) if cell) for row in k.table.rows) == k.supports

    def _Logical(self, k: c.Logical) -> bool:
        return _CONNECTIVES[k.op]([self.holds(part, self._values) for part in k.parts])

    def _Reified(self, k: c.Reified) -> bool:
        control, holds = self._one(k.control) != 0, self.holds(k.constraint, self._values)
        return {"reifiedBy": control == holds, "hreifiedFrom": control <= holds, "hreifiedTo": control >= holds}[k.how]

    def _Membership(self, k: c.Membership) -> bool:
        return self._meets(self._one(k.term), k.condition)

    def _AllDifferent(self, k: c.AllDifferent) -> bool:
        values = [value for value in self._many(k.terms) if value not in k.excepted]
        return len(set(values)) == len(values)

    def _Sum(self, k: c.Sum) -> bool:
        return self._meets(sum([a * v for a, v in zip(self._many(k.coefficients), self._many(k.terms))]), k.condition)

    def _Element(self, k: c.Element) -> bool:
        if k.position is not None and k.rank == "any":
            i = self._one(k.position) - k.start
            return 0 <= i < len(k.terms) and self._meets(self._one(k.terms[i]), k.condition)
        found = [i + k.start for i, value in enumerate(self._many(k.terms)) if self._meets(value, k.condition)]
        if k.position is None:
            return bool(found)
        return self._one(k.position) in _ranked(found, k.rank)

    def _Cumulative(self, k: c.Cumulative) -> bool:
        origins, lengths = self._many(k.origins), self._many(k.lengths)
        if any(origin + length != end for origin, length, end in zip(origins, lengths, self._many(k.ends))):
            return False
        steps: Counter[int] = Counter()
        for origin, length, height in zip(origins, lengths, self._many(k.heights)):
            if length > 0:
                steps[origin] += height
                steps[origin + length] -= height
        return all(self._meets(load, k.condition) for load in accumulate([0, *(steps[t] for t in sorted(steps))]))

    def _Instantiation(self, k: c.Instantiation) -> bool:
        return self._many(k.terms) == self._many(k.values)

    def _Regular(self, k: c.Regular) -> bool:
        successors = self._successors.setdefault(k.automaton, {})
        if not successors:
            for source, label, target in k.automaton.transitions:
                successors.setdefault((source, label), []).append(target)
        states = {k.automaton.start}
        for value in self._many(k.terms):
            states = {target for state in states for target in successors.get((state, value), ())}
        return bool(states & k.automaton.finals)

    def _Stretch(self, k: c.Stretch) -> bool:
        runs = [(value, len(list(run))) for value, run in groupby(self._many(k.terms))]
        widths = dict(zip(k.values, k.widths))
        follows = k.patterns is None or {(a, b) for (a, _), (b, _) in pairwise(runs)} <= set(k.patterns)
        return follows and all(value not in widths or width in widths[value] for value, width in runs)

    def _AllDifferentList(self, k: c.AllDifferentList) -> bool:
        excepted = set(k.excepted)
        rows = [row for row in (tuple(self._many(terms)) for terms in k.lists) if row not in excepted]
        return len(set(rows)) == len(rows)

    def _AllEqual(self, k: c.AllEqual) -> bool:
        return len({value for value in self._many(k.terms) if value not in k.excepted}) <= 1

    def _Ordered(self, k: c.Ordered) -> bool:
        steps = zip(pairwise(self._many(k.terms)), self._many(k.lengths))
        return all(BINARY[k.op](before + length, after) for (before, after), length in steps)

    def _Lex(self, k: c.Lex) -> bool:
        return all(BINARY[k.op]((a > b) - (a < b), 0) for a, b in pairwise(map(self._many, k.lists)))

    def _Precedence(self, k: c.Precedence) -> bool:
        row = self._many(k.terms)
        first = {value: i for i, value in reversed(list(enumerate(row)))}
        in_order = all(b not in first or first.get(a, len(row)) < first[b] for a, b in pairwise(k.values))
        return in_order and not (k.covered and k.values and k.values[-1] not in first)

    def _Count(self, k: c.Count) -> bool:
        counted = set(self._many(k.values))
        return self._meets(sum(value in counted for value in self._many(k.terms)), k.condition)

    def _NValues(self, k: c.NValues) -> bool:
        return self._meets(len({value for value in self._many(k.terms) if value not in k.excepted}), k.condition)

    def _Cardinality(self, k: c.Cardinality) -> bool:
        counts, values = Counter(self._many(k.terms)), self._many(k.values)
        allowed = not k.closed or counts.keys() <= set(values)
        return allowed and all(self._meets(counts[value], occurs) for value, occurs in zip(values, k.occurs))

    def _Extremum(self, k: c.Extremum) -> bool:
        return self._meets(_AGGREGATES[k.op](self._many(k.terms)), k.condition)

    def _ExtremumArg(self, k: c.ExtremumArg) -> bool:
        row = self._many(k.terms)
        best = _AGGREGATES[k.op](row)
        positions = [i for i, value in enumerate(row, k.start) if value == best]
        return any(self._meets(i, k.condition) for i in _ranked(positions, k.rank))

    def _ElementMatrix(self, k: c.ElementMatrix) -> bool:
        i, j = self._one(k.row) - k.start_row, self._one(k.column) - k.start_column
        return 0 <= i < len(k.rows) and 0 <= j < len(k.rows[i]) and self._meets(self._one(k.rows[i][j]), k.condition)

    def _Channel(self, k: c.Channel) -> bool:
        second = dict(enumerate(self._many(k.second), k.second_start))
        return all(second.get(j) == i for i, j in enumerate(self._many(k.first), k.first_start))

    def _ChannelValue(self, k: c.ChannelValue) -> bool:
        return [i for i, value in enumerate(self._many(k.terms), k.start) if value == 1] == [self._one(k.value)]

    def _NoOverlap(self, k: c.NoOverlap) -> bool:
        boxes = [list(zip(self._many(origin), self._many(size))) for origin, size in zip(k.origins, k.lengths)]
        solid = [box for box in boxes if not k.zero_ignored or all(length for _, length in box)]
        return not any_overlap(tuple([(x, x + length) for x, length in box]) for box in solid)

    def _BinPacking(self, k: c.BinPacking) -> bool:
        loads: Counter[int] = Counter()
        for place, size in zip(self._many(k.items), k.sizes):
            loads[place] += size
        if isinstance(k.conditions, c.Condition):
            return all(self._meets(load, k.conditions) for load in loads.values())
        return all(self._meets(loads[place], condition) for place, condition in enumerate(k.conditions, k.start))

    def _Knapsack(self, k: c.Knapsack) -> bool:
        return self._Sum(k.weights) and self._Sum(k.profits)

    def _Flow(self, k: c.Flow) -> bool:
        sent = [0] * len(k.balance)
        for (source, target), amount in zip(k.arcs, self._many(k.terms)):
            sent[source] += amount
            sent[target] -= amount
        return sent == self._many(k.balance) and (not k.condition or self._Sum(c.Sum(k.terms, k.weights, k.condition)))

    def _Circuit(self, k: c.Circuit) -> bool:
        successor = {i: j for i, j in enumerate(self._many(k.terms), k.start) if i != j}
        size = len(successor)
        first = node = next(iter(successor), None)
        while node in successor:
            node = successor.pop(node)
        return size > 1 and node == first and not successor and (k.size is None or self._one(k.size) == size)

    def _Clique(self, k: c.Clique) -> bool:
        return sum([value in values for value, values in zip(self._many(k.terms), k.values)]) <= k.most

    def _Relabelled(self, k: c.Relabelled) -> bool:
        labelled = [labels.get(value, 0) for labels, value in zip(k.labels, self._many(k.terms))]
        return self.holds(k.constraint._replace(terms=tuple(labelled)), self._values)

    def _CostRange(self, k: c.CostRange) -> bool:
        return k.low <= sum([self.charge(f, self._values, INFINITE) for f in k.functions]) < k.high

    def _Custom(self, k: c.Custom) -> bool:
        return bool(k.meaning.holds(*self._many(k.terms)))

    def _Clause(self, k: c.Clause) -> bool:
        return 1 in self._many(k.positive) or 0 in self._many(k.negative)


def _soft_cost(k: c.SoftGlobal, counts: Counter[int]) -> int:
    if isinstance(k, c.SoftAllDifferent):
        return k.cost * sum([n - 1 if k.metric == "var" else comb(n, 2) for n in counts.values()])
    if isinstance(k, c.SoftAmong):
        count = sum([n for value, n in counts.items() if value in k.values])
        return k.cost * max(k.low - count, count - k.high, 0)
    shortage = sum([quota.shortage * max(quota.low - counts[quota.value], 0) for quota in k.quotas])
    excess = sum([quota.excess * max(counts[quota.value] - quota.high, 0) for quota in k.quotas])
    return max(shortage, excess) if k.metric == "var" else shortage + excess


def _ranked(positions: list[int], rank: str) -> list[int]:
    return {"any": positions, "first": positions[:1], "last": positions[-1:]}[rank]


_MEANINGS: dict[type, Callable[[Evaluator, Any], bool]] = {
    c.AllDifferent: Evaluator._AllDifferent,
    c.AllDifferentList: Evaluator._AllDifferentList,
    c.AllEqual: Evaluator._AllEqual,
    c.BinPacking: Evaluator._BinPacking,
    c.Cardinality: Evaluator._Cardinality,
    c.Channel: Evaluator._Channel,
    c.ChannelValue: Evaluator._ChannelValue,
    c.Circuit: Evaluator._Circuit,
    c.Clause: Evaluator._Clause,
    c.Clique: Evaluator._Clique,
    c.CostRange: Evaluator._CostRange,
    c.Count: Evaluator._Count,
    c.Cumulative: Evaluator._Cumulative,
    c.Custom: Evaluator._Custom,
    c.Element: Evaluator._Element,
    c.ElementMatrix: Evaluator._ElementMatrix,
    c.Extension: Evaluator._Extension,
    c.Extremum: Evaluator._Extremum,
    c.ExtremumArg: Evaluator._ExtremumArg,
    c.Flow: Evaluator._Flow,
    c.HybridExtension: Evaluator._HybridExtension,
    c.Instantiation: Evaluator._Instantiation,
    c.Intension: Evaluator._Intension,
    c.Knapsack: Evaluator._Knapsack,
    c.Lex: Evaluator._Lex,
    c.Logical: Evaluator._Logical,
    c.Membership: Evaluator._Membership,
    c.NValues: Evaluator._NValues,
    c.NoOverlap: Evaluator._NoOverlap,
    c.Ordered: Evaluator._Ordered,
    c.Precedence: Evaluator._Precedence,
    c.Regular: Evaluator._Regular,
    c.Reified: Evaluator._Reified,
    c.Relabelled: Evaluator._Relabelled,
    c.Stretch: Evaluator._Stretch,
    c.Sum: Evaluator._Sum,
}
