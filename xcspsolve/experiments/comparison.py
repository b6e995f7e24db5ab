"""Rows of results, arranged by instance and configuration."""

import os
from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

from xcspsolve.errors import InputError, UsageError
from xcspsolve.experiments.rows import Row
from xcspsolve.report.layout import labels, natural
from xcspsolve.solver.options import CHOICES, SETTINGS, one_run
from xcspsolve.solver.result import ERROR, UNSUPPORTED

# A series and an instance.
Name: TypeAlias = tuple[str, str]

# Measures of which more is better. Of an objective it is not known.
LARGER = ("removed", "bound", "bound_exact", "solutions", "branch_length", "branch_solutions", "fv_removed", "fv_cuts")
SMALLER = ("cpu", "total_cpu", "load_cpu", "wall", "memory_mib", "nodes", "assignments", "failures", "ccks", "scks")
MEASURES = (*SMALLER, *LARGER, "objective", "branches", "restart_count", "failed_values", "avg_true", "avg_false")

_DEFAULT = one_run("solve", {})
_PLAIN = {name: getattr(_DEFAULT, name) for name in ("search", "ac", "queue", "table", "sac", "fvc", "jobs")}


def measure_of(row: Row, measure: str) -> Any:
    if measure == "total_cpu" and row.get("cpu") is not None:
        return row["cpu"] + (row.get("load_cpu") or 0)
    return row.get(measure)


def parse_measures(text: str) -> list[str]:
    names = [name.strip().lower() for name in text.split(",")]
    for name in names:
        if name not in MEASURES:
            raise UsageError(f"--measure: {name!r} is not one of {', '.join(MEASURES)}")
    return names


def _configuration(row: Row) -> tuple:
    # The default is one configuration, whichever kind of instance it met.
    if (row.get("command"), row.get("consistency"), row.get("max_csp")) == ("solve", "edac", None):
        auto = row.get("var") == "auto"
        row = row | _PLAIN | {"consistency": None, "restarts": "auto" if auto else "none", "rewriting": auto}
    return tuple([row.get(name) for name in ("label", "version", *SETTINGS)])


def _rank(row: Row) -> list[Any]:
    """Columns follow the order of the options' values, however the runs happened to end."""
    values = [
        (CHOICES[name].index(row[name]) if row.get(name) in CHOICES.get(name, ()) else row.get(name))
        for name in SETTINGS
    ]
    return [natural("" if value is None else str(value)) for value in values]


class Comparison:
    """`runs[name][i]` is the last row of configuration i on an instance, or None."""

    def __init__(self, rows: Iterable[Row], sources: Sequence[str]) -> None:
        examples: dict[tuple, Row] = {}
        found: dict[Name, dict[tuple, dict[str, Row]]] = {}
        for row in rows:
            key = _configuration(row)
            if key not in examples or examples[key]["status"] in (ERROR, UNSUPPORTED):
                examples[key] = row
            by_path = found.setdefault((row.get("series") or "", row["instance"]), {}).setdefault(key, {})
            by_path[os.path.normpath(row.get("path") or "")] = row
        if not examples:
            raise InputError("there are no results in it", ", ".join(sources))
        examples = dict(sorted(examples.items(), key=lambda item: _rank(item[1])))
        self.labels = labels(list(examples.values()))
        self.runs: dict[Name, list[Row | None]] = {}
        for name, by_key in sorted(found.items(), key=lambda item: list(map(natural, item[0]))):
            if all(len(by_path) == 1 for by_path in by_key.values()):
                self.runs[name] = [next(iter(by_key.get(key, {}).values()), None) for key in examples]
                continue
            # Different files with one name stay apart.
            for path in dict.fromkeys(path for by_path in by_key.values() for path in by_path):
                self.runs[name[0], path] = [by_key.get(key, {}).get(path) for key in examples]

    def column(self, label: str) -> int:
        for fold in (str, str.lower):
            if fold(label) in map(fold, self.labels):
                return list(map(fold, self.labels)).index(fold(label))
        raise UsageError(f"no configuration is called {label!r}; there are {', '.join(map(repr, self.labels))}")
