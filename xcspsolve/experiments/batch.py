"""Instances times configurations, less what the results file already has."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from hashlib import blake2b
from typing import Any

from xcspsolve.errors import UsageError
from xcspsolve.experiments.contradictions import Contradictions
from xcspsolve.experiments.local import Outcome
from xcspsolve.experiments.plan import Configuration, Task
from xcspsolve.experiments.results_file import ResultsFile
from xcspsolve.solver.options import SETTINGS


def _key(path: str, settings: Mapping[str, Any]) -> bytes:
    values = [settings.get(name) for name in SETTINGS]
    plain = [float(value) if name == "timeout" and value else value for name, value in zip(SETTINGS, values)]
    name = os.path.abspath(path).encode(errors="backslashreplace")
    return blake2b(name + repr(plain).encode(), digest_size=12).digest()


def _recorded_as(configuration: Configuration) -> list[dict[str, Any]]:
    """A row drops the options that its kind of instance has no use for."""
    forms = [configuration.options]
    for weighted in (False, True):
        with suppress(UsageError):
            forms.append(configuration.options.suited(weighted))
    return [options._asdict() for options in dict.fromkeys(forms)]


class Batch:
    def __init__(self, paths: Sequence[str], configurations: Sequence[Configuration], results: ResultsFile) -> None:
        self.paths = paths
        distinct = {each.options._replace(given=frozenset()): each for each in configurations}
        self.configurations = {each: _recorded_as(each) for each in distinct.values()}
        self.results = results
        self._contradictions = Contradictions()
        self._done: set[bytes] = set()
        # Contradictions among the rows that were there at the start.
        self.remarks: list[str] = []
        for row in results.rows():
            self._done.add(_key(row.get("path") or "", row))
            self.remarks += self._contradictions.add(row)
        self.size = len(paths) * len(self.configurations)
        self.missing = sum(1 for _ in self.tasks())

    def tasks(self) -> Iterator[Task]:
        for path in self.paths:
            for configuration, forms in self.configurations.items():
                if not self._done or not any(_key(path, form) in self._done for form in forms):
                    yield Task(path, configuration)

    def record(self, outcome: Outcome) -> list[str]:
        """Returns what the run contradicts."""
        self.results.append(outcome.row)
        return self._contradictions.add(outcome.row, outcome.sense)
