"""What a batch is to run: its instances, and its configurations."""

import glob
import os
import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from xcspsolve.errors import InputError, UsageError
from xcspsolve.experiments.solvers import Solver, solvers_of
from xcspsolve.formats.source import read_text
from xcspsolve.report.layout import natural
from xcspsolve.solver.options import ACCEPTED, UNBATCHED, Options, combinations, settled

_INSTANCE = re.compile(r"\.(xml|xcsp[23]?|wcsp|cfn|lzma|xz|bz2|gz)$", re.IGNORECASE)


class Configuration(NamedTuple):
    options: Options
    label: str | None = None
    solver: Solver | None = None

    def fields(self) -> dict[str, Any]:
        """Of its rows, besides the options."""
        other = (
            {"solver": self.solver.name, "solver_command": self.solver.command, "version": ""} if self.solver else {}
        )
        return {"label": self.label, **other}


class Task(NamedTuple):
    path: str
    configuration: Configuration


def _read(path: str) -> str:
    try:
        return read_text(path, warns=True)
    except InputError as error:
        raise error.locate(path) from None


def _in_folder(folder: str) -> list[str]:
    found, seen = [], set()
    for parent, folders, names in os.walk(folder, followlinks=True):
        fresh = os.path.realpath(parent) not in seen
        seen.add(os.path.realpath(parent))
        folders[:] = sorted(name for name in folders if fresh and not name.startswith("."))
        found += [os.path.join(parent, name) for name in names if fresh and name[0] != "." and _INSTANCE.search(name)]
    return sorted(found, key=natural)


def _expand(entry: str) -> Iterator[str]:
    """A name that does not exist is kept, and becomes an ERROR row."""
    if os.path.isdir(entry):
        yield from _in_folder(entry)
    elif os.path.exists(entry) or not re.search(r"[*?\[]", entry):
        yield entry
    else:
        matches = sorted(glob.glob(entry, recursive=True), key=natural)
        if not matches:
            raise InputError("nothing matches this pattern", entry)
        for match in matches:
            yield from _expand(match)


def beside(file: str, entry: str) -> str:
    """An entry of a list or an experiment is relative to that file, or failing that to the current folder."""
    entry = os.path.expanduser(entry)
    near = os.path.join(os.path.dirname(file), entry)
    return entry if not glob.glob(near) and not os.path.exists(near) and glob.glob(entry) else near


def instance_paths(entries: Iterable[str], lists: list[str] | None = None) -> list[str]:
    """Adds the lists that it reads to `lists`."""
    paths: dict[str, str] = {}
    for entry in entries:
        names = [entry]
        if entry.lower().endswith((".txt", ".lst", ".list")) or (entry[:1] == "@" and not os.path.exists(entry)):
            file = entry if os.path.exists(entry) else entry.removeprefix("@")
            if lists is not None:
                lists.append(file)
            lines = map(str.strip, _read(file).splitlines())
            names = [beside(file, line) for line in lines if line and not line.startswith("#")]
        found = [path for name in names for path in _expand(name)]
        if not found:
            raise InputError("there is no instance in it", entry)
        for path in found:
            paths.setdefault(os.path.abspath(path), path)
    return list(paths.values())


def configurations(given: Mapping[str, Any]) -> list[Configuration]:
    """`given` has options, and perhaps a `command`, a `label`, and a `solver` or several to run beside ours."""
    options = {name.replace("-", "_"): value for name, value in given.items()}
    command, label = str(options.pop("command", None) or "solve").lower(), options.pop("label", None)
    solvers = list(solvers_of(options.pop("solver", ())))
    if command not in ACCEPTED:
        raise UsageError(f"the command {command!r} is not one of {', '.join(ACCEPTED)}")
    if unbatched := sorted(UNBATCHED & options.keys()):
        raise UsageError(f"--{unbatched[0]} is an option of solve, and not of a batch")
    runs = combinations(command, options)
    if label is not None and len(runs) > 1:
        raise UsageError(f"the label {label!r} would name {len(runs)} configurations")
    if len({solver.name for solver in solvers}) < len(set(solvers)):
        raise UsageError("--solver gives one name to two commands")
    others = dict.fromkeys([Configuration(solver.options(run), None, solver) for solver in solvers for run in runs])
    return [*[Configuration(run, None if label is None else str(label)) for run in runs], *others]


def read_experiment(path: str, flags: Mapping[str, Any]) -> tuple[list[str], list[Configuration]]:
    """Top-level options apply to every [[configuration]]. Those of the command line override both.

    Solvers add up instead, and a configuration that names one has no run of ours.
    """
    try:
        common = tomllib.loads(re.sub(r"\r\n?", "\n", _read(path)))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"this is not valid TOML: {error}", path) from None
    entries, tables = common.pop("instances", []), common.pop("configuration", [{}])
    entries, tables = (part if isinstance(part, list) else [part] for part in (entries, tables))
    if not all(isinstance(entry, str) for entry in entries) or not all(isinstance(table, dict) for table in tables):
        raise InputError("`instances` must list paths, and each configuration must be a [[configuration]] table", path)
    try:
        found = []
        for table in tables:
            solvers = [each.get("solver", ()) for each in (common, table, flags)]
            runs = configurations({**common, **table, **flags, "solver": solvers})
            found += [run for run in runs if run.solver or "solver" not in table]
    except UsageError as error:
        raise error.locate(path) from None
    together = settled([each.options for each in found])
    found = [each if each.solver else each._replace(options=options) for each, options in zip(found, together)]
    return [beside(path, entry) for entry in entries], found
