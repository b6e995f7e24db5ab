"""What each constraint means: the checker of solutions, and the oracle of the tests."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate

from xcspsolve.model import constraints as c
from xcspsolve.model.arithmetic import BINARY, Function, function_of
from xcspsolve.model.domain import Domain
from xcspsolve.model.expression import Term, Variable
from xcspsolve.model.instance import Instance


class Evaluator:
    """Judges complete assignments, given as values in declaration order."""

    def __init__(self) -> None:
        self._functions: dict[Term, Function] = {}
        self._values: Sequence[int] = ()

    def holds(self, constraint: c.Constraint, values: Sequence[int]) -> bool:
        self._values = values
        try:
            return bool(getattr(self, "_" + type(constraint).__name__)(constraint))
        except ZeroDivisionError:
            return False

    def violated(self, instance: Instance, values: Sequence[int]) -> Iterator[int]:
        """The positions of the constraints that do not hold."""
        return (i for i, constraint in enumerate(instance.constraints) if not self.holds(constraint, values))

    def _function(self, term: Term) -> Function:
        function = self._functions.get(term)
        if function is None:
            function = self._functions[term] = function_of(term)
        return function

    def _one(self, term: Term) -> int:
        return self._many((term,))[0]

    def _many(self, terms: Iterable[Term]) -> list[int]:
        values = self._values
        return [
            values[term.index]
            if type(term) is Variable
            else term
            if type(term) is int
            else self._function(term)(values)
            for term in terms
        ]

    def _meets(self, value: int, condition: c.Condition) -> bool:
        op, operand = condition
        if isinstance(operand, Domain):
            return (value in operand) == (op == "in")
        return bool(BINARY[op](value, self._one(operand)))

    def _Intension(self, k: c.Intension) -> bool:
        return self._function(k.predicate)(self._many(k.arguments)) != 0

    def _Extension(self, k: c.Extension) -> bool:
        return k.table.matches(self._many(k.terms)) == k.supports

    def _Membership(self, k: c.Membership) -> bool:
        return self._meets(self._one(k.term), k.condition)

    def _AllDifferent(self, k: c.AllDifferent) -> bool:
        values = [value for value in self._many(k.terms) if value not in k.excepted]
        return len(set(values)) == len(values)

    def _Sum(self, k: c.Sum) -> bool:
        return self._meets(sum([a * v for a, v in zip(self._many(k.coefficients), self._many(k.terms))]), k.condition)

    def _Element(self, k: c.Element) -> bool:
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


def _ranked(positions: list[int], rank: str) -> list[int]:
    return {"any": positions, "first": positions[:1], "last": positions[-1:]}[rank]
