"""A live line on a terminal's standard error."""

import sys
import time
from collections.abc import Mapping
from typing import Any

from xcspsolve.report.layout import abbreviate
from xcspsolve.report.reporter import printable

# Clears the line and shows the cursor, after a process that was killed while it drew.
ERASE = "\r\x1b[2K\x1b[?25h"


def gap(objective: int, bound: int) -> str:
    """As a share of the larger of the two in size. It is rounded up, so that only a closed gap shows as nothing."""
    thousandths, rest = divmod(1000 * abs(objective - bound), max(abs(objective), abs(bound)) or 1)
    return f"{(thousandths + bool(rest)) / 10:.1f}%"


class Progress:
    """Appears at the first update, so that a short run never pays for importing Rich."""

    def __init__(self) -> None:
        self._live: Any = None
        self._start = time.monotonic()

    def update(self, name: str, phase: str, counters: Mapping[str, int | None]) -> None:
        from rich.console import Console
        from rich.live import Live
        from rich.text import Text

        exact = ("objective", "bound")
        figures = "".join(
            f"  {key} {value if key in exact else abbreviate(value)}"
            for key, value in counters.items()
            if value is not None
        )
        objective, bound = counters.get("objective"), counters.get("bound")
        if objective is not None and bound is not None:
            figures = figures.replace(f"  bound {bound}", f"  bound {bound}  gap {gap(objective, bound)}")
        line = Text.assemble((printable(name), "bold"), f"  {phase}  {time.monotonic() - self._start:.1f} s{figures}")
        line.no_wrap, line.overflow = True, "ellipsis"
        if self._live is None:
            console = Console(file=sys.stderr)
            self._live = Live(
                console=console, auto_refresh=False, transient=True, redirect_stdout=False, redirect_stderr=False
            )
            self._live.start()
        self._live.update(line, refresh=True)

    def clear(self) -> None:
        if self._live is not None:
            self._live.stop()
            self._live = None
