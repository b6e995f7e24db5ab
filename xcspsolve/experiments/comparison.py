"""Rows of results, arranged by instance and configuration."""

import os
import re
from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

from xcspsolve.errors import InputError, UsageError
from xcspsolve.experiments.format_1 import with_implied_settings
from xcspsolve.experiments.raised_limits import merge_raised
from xcspsolve.experiments.repeats import repeats_of, summary
from xcspsolve.experiments.rows import Row
from xcspsolve.report.headings import labels, shared
from xcspsolve.report.layout import natural
from xcspsolve.solver.options import CHOICES, SETTINGS, one_run

# A series and an instance.
Name: TypeAlias = tuple[str, str]

# Measures of which more is better. Of an objective it is not known.
LARGER = ("removed", "bound", "bound_exact", "solutions", "branch_length", "branch_solutions", "fv_removed", "fv_cuts")
SMALLER = ("cpu", "total_cpu", "load_cpu", "wall", "memory_mib", "nodes", "assignments", "failures", "ccks", "scks")
MEASURES: tuple[str, ...] = (
    *SMALLER,
    *LARGER,
    "objective",
    "branches",
    "restart_count",
    "failed_values",
    "avg_true",
    "avg_false",
)
MEASURES += ("learned",)

_DEFAULT = one_run("solve", {})
_PLAIN = {name: getattr(_DEFAULT, name) for name in ("search", "ac", "queue", "pick", "table", "sac", "fvc")}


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
    solver = row.get("solver_command") and (row.get("solver"), row["solver_command"])
    return (solver or None, *[row.get(name) or None for name in ("label", "version")], *map(row.get, SETTINGS))


def _unweighted_forms(row: Row) -> list[tuple]:
    """What the command behind a weighted row records on other instances, if it runs on both kinds."""
    if (row.get("command"), row.get("consistency"), row.get("max_csp")) != ("solve", "edac", None):
        return []
    auto = row.get("var") == "auto"
    plain = (
        row | _PLAIN | {"consistency": None, "restarts": "auto" if auto else "none", "val": "auto" if auto else "min"}
    )
    # A weighted row of format 1 does not say.
    rewritings = (auto, False) if row.get("rewriting") is None else (row["rewriting"],)
    return [
        _configuration(plain | {"rewriting": rewriting, "learn": learn, "lp": learn})
        for rewriting in rewritings
        for learn in (("auto", "off") if rewriting else ("off", "auto"))
    ]


def _rank(row: Row) -> list[Any]:
    """Columns follow the order of the options' values, however the runs happened to end."""
    values = [
        (CHOICES[name].index(row[name]) if row.get(name) in CHOICES.get(name, ()) else row.get(name))
        for name in (*SETTINGS, "version")
    ]
    other = row.get("solver_command") and row.get("solver")
    return [natural("" if value is None else str(value)) for value in (other or None, *values)]


def _words(label: str) -> set[str]:
    return set(re.findall(r"[^\s()]+", label.lower()))


def _files(instance: str, by_key: dict[tuple, list[Row]]) -> dict[str, dict[tuple, list[Row]]]:
    """Different files with one name stay apart, and so do the contents that one file has had."""

    def path(row: Row) -> str:
        return os.path.normpath(row.get("path") or "")

    def digests(rows: Iterable[Row]) -> set[str]:
        return {row["digest"] for row in rows if row.get("digest")}

    every = [row for rows in by_key.values() for row in rows]
    homonyms = any(len(set(map(path, rows))) > 1 for rows in by_key.values())
    titles = {path(row): path(row) if homonyms else instance for row in every}
    changed = {
        title for title in set(titles.values()) if len(digests(r for r in every if titles[path(r)] == title)) > 1
    }
    parts: dict[str, dict[tuple, list[Row]]] = {}
    for key, rows in by_key.items():
        for row in rows:
            title = titles[path(row)]
            title += f" ({row.get('digest') or 'no digest'})" * (title in changed)
            parts.setdefault(title, {}).setdefault(key, []).append(row)
    return parts


class Comparison:
    """`runs[name][i]` is the row of configuration i on an instance, the summary of its repeats, or None."""

    def __init__(self, rows: Iterable[Row], sources: Sequence[str]) -> None:
        examples: dict[tuple, Row] = {}
        found: dict[Name, dict[tuple, list[Row]]] = {}
        for row in map(with_implied_settings, rows):
            key = _configuration(row)
            examples.setdefault(key, row)
            found.setdefault((row.get("series") or "", row["instance"]), {}).setdefault(key, []).append(row)
        if not examples:
            raise InputError("there are no results in it", ", ".join(sources))
        # The default is one configuration, whichever kind of instance it met.
        for key, row in list(examples.items()):
            if plain := next((form for form in _unweighted_forms(row) if form in examples), None):
                examples[plain] = examples[plain] | {"consistency": examples.pop(key)["consistency"]}
                for by_key in found.values():
                    if key in by_key:
                        by_key.setdefault(plain, []).extend(by_key.pop(key))
        merge_raised(examples, found.values(), _configuration)
        examples = dict(sorted(examples.items(), key=lambda item: _rank(item[1])))
        self.labels = labels(list(examples.values()))
        self.shared = shared(list(examples.values()))
        self._examples = list(examples.values())
        # Another solver's loading cannot be told from its search.
        self.time = "total_cpu" if any(row.get("solver_command") for row in self._examples) else "cpu"
        self._own_labels = [row.get("label") or "" for row in examples.values()]
        self.runs: dict[Name, list[Row | None]] = {}
        for name, by_key in sorted(found.items(), key=lambda item: list(map(natural, item[0]))):
            for title, part in _files(name[1], by_key).items():
                self.runs[name[0], title] = [summary(part[key], MEASURES) if key in part else None for key in examples]
        counts = [count for runs in self.runs.values() for count, _ in map(repeats_of, runs) if count > 1]
        # A sentence on the repeats, if there are any.
        self.repeats = ""
        if counts:
            runs = f"{len(counts)} run{'s' * (len(counts) > 1)}"
            self.repeats = f"{sum(counts)} rows are repeats of {runs}, shown by their medians"

    def across_seeds(self) -> tuple[list[str], list[list[int]]]:
        """The configurations that differ only in their seeds: a heading for each such group, and its members."""
        groups: dict[tuple, list[int]] = {}
        for i, row in enumerate(self._examples):
            groups.setdefault(_configuration(row | {"seed": 0}), []).append(i)
        return labels([self._examples[group[0]] | {"seed": 0} for group in groups.values()]), list(groups.values())

    def column(self, label: str) -> int:
        """By its heading, by the experiment's label, or by enough of the heading's words."""
        for names in (self.labels, self._own_labels):
            for fold in (str, str.lower):
                if list(map(fold, names)).count(fold(label)) == 1:
                    return list(map(fold, names)).index(fold(label))
        words = [_words(name) for name in self.labels]
        matches = [i for i, each in enumerate(words) if _words(label) <= each]
        for i in matches:
            if all(words[i] < words[j] for j in matches if j != i):
                return i
        raise UsageError(f"no single configuration is called {label!r}; there are {', '.join(map(repr, self.labels))}")
