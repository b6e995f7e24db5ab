"""Finds two runs that cannot both be right about an instance."""

import os
import re
from collections.abc import Iterator
from typing import Any

from xcspsolve.experiments.format_1 import is_format_1
from xcspsolve.experiments.rows import Row
from xcspsolve.solver.result import OPTIMUM, SATISFIABLE, UNSATISFIABLE


def _claims(row: Row) -> Iterator[tuple[str, Any]]:
    status = row["status"]
    if status in (SATISFIABLE, OPTIMUM, UNSATISFIABLE):
        yield "status", UNSATISFIABLE if status == UNSATISFIABLE else SATISFIABLE
    if status == OPTIMUM:
        yield "optimum", row.get("objective")
    elif status == SATISFIABLE and row.get("objective") is None and row.get("complete") and row.get("wanted"):
        yield "number of solutions", row.get("solutions")


def known_to_minimise(row: Row) -> bool:
    """Of a weighted row. Only XML and .cfn can state an instance that maximises, and 0.1.0 minimised even then."""
    is_wcsp = re.search(r"\.wcsp(\.\w+)?$", row.get("path") or "", re.IGNORECASE)
    return bool(row.get("consistency") and (is_wcsp or row.get("max_csp") or is_format_1(row)))


class Contradictions:
    """Keeps a few figures per instance, however many runs there are."""

    def __init__(self) -> None:
        self._known: dict[tuple, dict[str, Any]] = {}
        self._first_digests: dict[str, str] = {}

    def add(self, row: Row, sense: int = 0) -> list[str]:
        """`sense` says which way the instance optimises, if that is known."""
        path = row.get("path") or row["instance"]
        file, digest = os.path.abspath(path), row.get("digest")
        # Rows without a digest go with the file's earliest content.
        content = digest if digest and self._first_digests.setdefault(file, digest) != digest else None
        known = self._known.setdefault((file, content, row.get("max_csp")), {})
        found = [
            f"its {what} is {known[what]} in one run and {value} in another"
            for what, value in _claims(row)
            if value is not None and known.setdefault(what, value) != value
        ]
        # The optimum lies between each run's bound and its best solution.
        bound, objective = row.get("bound"), row.get("objective")
        if bound is not None and objective is not None and bound != objective:
            sense = 1 if bound < objective else -1
        known["sense"] = sense = sense or known.get("sense", 0) or known_to_minimise(row)
        for name, value in (("bounds", bound), ("objectives", objective)):
            if value is not None:
                known[name] = min(value, *known.get(name, [value])), max(value, *known.get(name, [value]))
        if sense and "bounds" in known and "objectives" in known and not found and not known.get("crossed"):
            bound, objective = known["bounds"][sense > 0], known["objectives"][sense < 0]
            if sense * bound > sense * objective:
                known["crossed"] = True
                found.append(f"one run proves the bound {bound} and another finds a solution of cost {objective}")
        return [f"{path}: contradiction: {text}" for text in found]
