"""What a solver has said in the competitions' protocol. Only its last solution is kept."""

import re

from xcspsolve.formats.solution import parse_cost
from xcspsolve.model.costs import Amount
from xcspsolve.solver.history import History
from xcspsolve.solver.result import OPTIMUM, SATISFIABLE, UNKNOWN, UNSATISFIABLE, UNSUPPORTED

_COLOUR = re.compile(rb"\x1b\[[0-9;]*m")
_LINE = re.compile(rb"^([sov])[ \t]+(.*)", re.MULTILINE)
_COST = re.compile(r"-?[0-9]{1,40}(\.[0-9]{1,40})?(?!\S)")
_STATUSES = {"SAT": SATISFIABLE, "UNSAT": UNSATISFIABLE, "OPTIMUM": OPTIMUM, "UNSUPPORTED": UNSUPPORTED}


class Transcript:
    def __init__(self) -> None:
        self.statuses: dict[str, None] = {}
        self.cost: Amount | None = None
        self.history = History()
        # The `v` lines since the last `o` line that more of them followed, and whether any `o` line came after them.
        self.solution: list[str] = []
        self.outdated = False
        self._unread = bytearray()

    def hear(self, data: bytes, seconds: float) -> None:
        self._unread += data
        if b"\n" in data:
            end = self._unread.rfind(b"\n") + 1
            for kind, text in _LINE.findall(_COLOUR.sub(b"", self._unread[:end])):
                self._line(kind, text.decode(errors="replace").strip(), seconds)
            del self._unread[:end]

    def _line(self, kind: bytes, text: str, seconds: float) -> None:
        if kind == b"s":
            self.statuses[next((full for word, full in _STATUSES.items() if text.startswith(word)), UNKNOWN)] = None
        elif kind == b"v":
            if self.outdated or "<instantiation" in text:
                self.solution, self.outdated = [], False
            self.solution.append(f"v {text}")
        elif (cost := _COST.match(text)) and parse_cost(cost[0]) != self.cost:
            self.cost, self.outdated = parse_cost(cost[0]), True
            self.history.add(seconds, self.cost)
