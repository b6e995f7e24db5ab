"""The words of a .cfn network: its costs, integers, variables and values, alone and in lists."""

import re
from collections.abc import Callable
from functools import lru_cache
from itertools import cycle, islice
from operator import call

from xcspsolve import limits
from xcspsolve.errors import InputError, XcspError, excerpt
from xcspsolve.formats.weighted.cfn_names import number_in
from xcspsolve.formats.weighted.loose_json import Tokens
from xcspsolve.model.costs import INFINITE
from xcspsolve.model.expression import Variable

DECIMAL = re.compile(r"([-+]?)(?=\.?[0-9])([0-9]{0,400})(?:\.([0-9]*))?(?:[eE]([-+]?[0-9]{1,3}))?")
INTEGER = re.compile(r"[-+]?[0-9]{1,400}")
_WORDS_BETWEEN_POLLS = 1 << 16


class Terms:
    """A cost becomes a whole number of the last decimal that `mustbe` has. `doubts` has a warning of each kind."""

    def __init__(self, tokens: Tokens, poll: Callable[[], None], doubts: dict[str, str]) -> None:
        self.tokens, self.poll, self.doubts = tokens, poll, doubts
        self.maximise, self.decimals = False, 0
        self.variables: list[Variable] = []
        self.by_name: dict[str, Variable] = {}
        self.value_names: dict[int, dict[str, int]] = {}
        # Most files have few different costs, and name a variable several times in a row.
        self.variable = lru_cache(1 << 10)(self._variable)
        self.cost = lru_cache(1 << 16)(self._cost)

    def doubt(self, kind: str, message: str) -> None:
        if kind not in self.doubts:
            self.doubts[kind] = f"line {self.tokens.place()[0]}: {message}"

    def scaled(self, word: str) -> int:
        """Cuts off further decimals, as toulbar2 does."""
        match = DECIMAL.fullmatch(word)
        if not match:
            raise InputError(f"expected a cost, found {excerpt(word)}")
        sign, whole, part, exponent = match.groups("")
        point = max(len(whole) + self.decimals + int(exponent or 0), 0)
        digits = (whole + part).ljust(point, "0")
        if digits[point:].strip("0"):
            excess = f"{excerpt(word)} has more decimals than the {self.decimals} of mustbe"
            self.doubt("decimals", f"{excess}: the rest are cut off")
        return int(sign + "0" + digits[:point])

    def _cost(self, word: str) -> int:
        """As the file states it, so a gain if it maximises."""
        # Whatever the sense, toulbar2 writes `inf` for what is forbidden.
        if word == "inf" or (word == "-inf" and self.maximise):
            return -INFINITE if self.maximise else INFINITE
        cost = self.scaled(word)
        if abs(cost) >= limits.MAGNITUDE:
            limits.require_magnitude(cost)
        return cost

    def penalty(self, word: str) -> int:
        """What a violation costs. A file that maximises states it as a negative gain."""
        return -self.cost(word) if self.maximise else self.cost(word)

    def integer(self, word: str) -> int:
        if not INTEGER.fullmatch(word):
            raise InputError(f"expected an integer, found {excerpt(word)}")
        return int(word)

    def _variable(self, word: str) -> Variable:
        if word in self.by_name:
            return self.by_name[word]
        if INTEGER.fullmatch(word) and 0 <= (index := int(word)) < len(self.variables):
            return self.variables[index]
        raise InputError(f"{excerpt(word)} is not a variable")

    def value_of(self, x: Variable) -> Callable[[str], int]:
        """A value is given by its position or its name. Those of a domain that has only a size are v0, v1 and so on."""
        ranks = self.value_names.get(x.index, {})

        def value(word: str) -> int:
            rank = ranks.get(word)
            if rank is None:
                rank = int(word) if INTEGER.fullmatch(word) else None if ranks else number_in(word)
            if rank is None or not 0 <= rank < x.domain.size:
                raise InputError(f"{excerpt(word)} is not a value of {excerpt(x.name)}")
            return rank

        return value

    def listed(self, what: str, *columns: Callable) -> list:
        """A list whose words are read by each of the functions in turn."""
        words = self.tokens.words(what)
        values = map(columns[0], words) if len(columns) == 1 else map(call, cycle(columns), words)
        read: list = []
        try:
            read.extend(islice(values, _WORDS_BETWEEN_POLLS) if len(words) > _WORDS_BETWEEN_POLLS else values)
            while len(read) < len(words):
                self.poll()
                read.extend(islice(values, _WORDS_BETWEEN_POLLS))
        except XcspError:
            self.tokens.point_at(len(read))
            raise
        return read

    def field(self, tag: str) -> str:
        self.tokens.skip(tag)
        return self.tokens.word(f"the {tag}")
