"""Follows a search step by step, in the file's own names. The store and the searches call it as their `observer`."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

from xcspsolve.flat.items import DECLARATION, NO_SOURCE, OBJECTIVE
from xcspsolve.flat.literal import EQ, GT, LE, NE
from xcspsolve.model.description import clipped, place_of, statement_of
from xcspsolve.model.domain import Domain
from xcspsolve.model.instance import Instance
from xcspsolve.report.reporter import printable
from xcspsolve.report.tree import Tree

_SIGNS = {EQ: "=", NE: "!=", LE: "<=", GT: ">"}
# Deeper levels are not indented further.
DEEPEST = 20


class Trace:
    """Prints to `write`, and draws in `tree`. Either may be missing."""

    def __init__(self, instance: Instance, write: Callable[[str], None] | None, tree: Tree | None) -> None:
        self.instance, self.write, self.tree = instance, write, tree
        self.store: Any = None
        self.level = 0

    def say(self, text: str, inset: int = 0) -> None:
        if self.write:
            self.write("  " * max(min(self.level, DEEPEST) + inset, 0) + printable(text))

    def name(self, x: int) -> str:
        return self.instance.variables[x].name if x < len(self.instance.variables) else f"#{x}"

    def value(self, x: int, value: int) -> str:
        return str(
            self.instance.name_of(self.instance.variables[x], value) if x < len(self.instance.variables) else value
        )

    def literal(self, x: int, op: int, value: int) -> str:
        return f"{self.name(x)} {_SIGNS[op]} {self.value(x, value)}"

    def flush(self) -> None:
        """Says what has been held back."""

    def descend(self, verb: str, text: str, above: int) -> None:
        self.flush()
        if above < self.level:
            self.level = above
            self.say(f"backtrack to level {above}")
        self.level = self.store.level
        self.say(f"{verb} {text}", inset=above - self.level)
        if self.tree:
            self.tree.branch(above, self.level, text)

    def deciding(self, x: int, op: int, value: int) -> None:
        """On its new level, before it is imposed."""
        self.descend("decide", self.literal(x, op, value), self.store.level - 1)

    def refuting(self, x: int, op: int, value: int) -> None:
        """The negation of a decision, or what a learned clause asserts, on the level that the search went back to."""
        self.descend("refute:", self.literal(x, op, value), self.store.level)

    def failure(self) -> str:
        raise NotImplementedError

    def failed(self, *_: int) -> None:
        self.flush()
        if not self.store.budget.stopped:
            self.say(f"failure: {self.failure()}")
            if self.tree:
                self.tree.mark(self.level, "failure")

    def solved(self, *_: int) -> None:
        self.flush()
        self.say("solution")
        if self.tree:
            self.tree.mark(self.level, "solution")


_OTHER_SOURCES = {OBJECTIVE: "the objective", DECLARATION: "its domain", NO_SOURCE: "the constraints together"}


class ConstraintTrace(Trace):
    """Hears of each change just before it is made, and finds out what it was at the next."""

    def attach(self, network: Any) -> None:
        self.network, self.store = network, network.store
        self._pending: tuple[int, int, Domain] | None = None
        self._wiped, self._culprit, self._decided, self._searching = -1, -1, -1, False
        for x in self.instance.variables:
            self._say_loss(x.index, x.domain, "constraints on it alone")
        self.store.observer = self

    @cached_property
    def _sources(self) -> list[list[int]]:
        return self.network.flat.sources()

    def _constraint(self, c: int) -> str:
        instance, options, goal = self.instance, self.network.options, self.network.translation.goal
        if c < 0:
            if not self._searching:
                return "a singleton check" if options.sac != "none" else "the constraints together"
            learns = options.restarts != "none" or options.learn != "off"
            causes = {"the failed values": options.fvc != "none", "the best cost": goal, "a nogood": learns}
            return " or ".join([cause for cause, applies in causes.items() if applies]) or "the constraints together"
        sources = self._sources[self.network.translation.network.origin(c)]
        stated = [f"{place_of(instance, p)} {statement_of(instance, p)}" for p in sources if p >= 0]
        return clipped(" and ".join(stated), 200) or _OTHER_SOURCES[sources[0]]

    def _say_loss(self, x: int, before: Domain, cause: str) -> None:
        lost = before & self.store.domain(x).complement(before.min, before.max) if before.size else before
        if lost.size:
            named = x < len(self.instance.variables) and self.instance.variables[x].symbolic
            values = " ".join([self.value(x, value) for value in lost]) if named else str(lost)
            self.say(f"remove {clipped(values)} from {self.name(x)}, by {cause}")

    def flush(self) -> None:
        pending, self._pending = self._pending, None
        if pending:
            self._say_loss(pending[0], pending[2], self._constraint(pending[1]))

    def popping(self, *_: int) -> None:
        self.flush()

    def descend(self, verb: str, text: str, above: int) -> None:
        self.flush()
        self._searching = True
        Trace.descend(self, verb, text, above)

    def deciding(self, x: int, op: int, value: int) -> None:
        Trace.deciding(self, x, op, value)
        self._decided = x

    def refuting(self, x: int, op: int, value: int) -> None:
        Trace.refuting(self, x, op, value)
        self._decided = x

    def changing(self, x: int, cause: int, _: int) -> None:
        if self.store.level < self.level:
            self.level = self.store.level
            self.say(f"backtrack to level {self.level}")
        self._decided = x if (x, cause) == (self._decided, -1) else -1
        # What happens above the search's level is a trial, such as a singleton check.
        if self.write and self._decided < 0 and self.store.level == self.level:
            if (x, cause) != (self._pending or ())[:2]:
                self.flush()
                self._pending = x, cause, self.store.domain(x)

    def emptying(self, x: int, cause: int, _: int) -> None:
        """x is -1 if a constraint fails without naming a variable."""
        self._wiped, self._culprit = x, cause

    def failure(self) -> str:
        cause = self._constraint(self._culprit)
        return f"{self.name(self._wiped)} has no value left, by {cause}" if self._wiped >= 0 else f"{cause} cannot hold"


class CostTrace(Trace):
    """A value is its rank. A dive opens a level of its own, on which it imposes the path to its open node."""

    def attach(self, soft: Any, stated: Callable[[int], Any]) -> None:
        self.soft, self.store, self._stated, self.level = soft, soft.store, stated, 0
        self._values = [list(x.domain) for x in self.instance.variables]
        self._lost: list[tuple[int, int]] = []
        self.store.observer = self

    def value(self, x: int, value: int) -> str:
        return Trace.value(self, x, self._values[x][value] if x < len(self._values) else value)

    def flush(self) -> None:
        lost, self._lost = self._lost, []
        for x in dict.fromkeys([x for x, _ in lost]):
            values = " ".join([self.value(x, a) for y, a in sorted(lost) if y == x])
            self.say(f"remove {clipped(values)} from {self.name(x)}, by the bound {self._stated(self.soft.lb)}")

    def removing(self, x: int, a: int, _: int) -> None:
        self._lost += [(x, a)] * bool(self.write)

    def resuming(self, path: Sequence[tuple[int, int, int]]) -> None:
        self.flush()
        texts, self.level = [self.literal(*literal) for literal in path], 1
        self.say(f"dive from {clipped(', '.join(texts)) or 'the root'}", inset=-1)
        if self.tree:
            self.tree.resume(1, texts)

    def popping(self, *_: int) -> None:
        self.flush()

    def changing(self, *_: int) -> None:
        """The ordinary network's changes come back as removals."""

    emptying = changing

    def failure(self) -> str:
        return "no better solution is left"
