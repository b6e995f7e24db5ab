"""What sets the runs of a table apart, for its headers, and what they share, for the line under it."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

from xcspsolve.solver.declarations import OPTIONS
from xcspsolve.solver.options import SETTINGS
from xcspsolve.solver.result import OUR_NAME

Settings: TypeAlias = Mapping[str, Any]

_SPELLINGS = {
    option.field: {name: choice.spelling or name for name, choice in option.choices.items()}
    for option in OPTIONS.values()
}
_SELF_EXPLAINING = ("search", "ac", "sac", "fvc", "table", "var", "consistency")
_ALL = (*SETTINGS, "version")
_HEADER_ORDER = tuple(dict.fromkeys((*_SELF_EXPLAINING, *_ALL, "solver_command")))
# To leave one of these out is a choice too.
_OPTIONAL = ("command", "consistency", "max_csp", "timeout", "memory", "version")


def _solver(run: Settings) -> str:
    return run.get("solver") or OUR_NAME


def _applies(run: Settings, name: str) -> bool:
    """A column that a file lacks may hide any value."""
    if run.get("solver_command"):
        return name in ("timeout", "memory") or (name == "seed" and "{seed}" in run["solver_command"])
    if name not in run or run[name] is not None or name in _OPTIONAL:
        return True
    return name == "threshold" and run.get("search") == "macc"


def _differing(runs: Sequence[Settings]) -> list[str]:
    """MACc's window is no difference from MAC, which has none."""

    def told_apart(by: list[str]) -> int:
        return len({(_solver(run), *[run.get(name) for name in by]) for run in runs})

    names = [name for name in _ALL if len({run.get(name) for run in runs if _applies(run, name)}) > 1]
    for name in _HEADER_ORDER:
        if told_apart([*names, name]) > told_apart(names):
            names.append(name)
    return sorted(names, key=_HEADER_ORDER.index)


def _written(value: Any) -> str:
    return ("on" if value else "off") if isinstance(value, bool) else str(value)


def _words(run: Settings, names: Sequence[str]) -> str:
    words = []
    for name in names:
        if run.get(name) not in (None, ""):
            value = _written(run[name])
            words.append(_SPELLINGS.get(name, {}).get(value, value) if name in _SELF_EXPLAINING else f"{name}={value}")
    return " ".join(words)


def labels(runs: Sequence[Settings]) -> list[str]:
    """Names each run by every setting in which the runs differ, after its label or, beside others, its solver."""
    names, beside_others = _differing(runs), any(run.get("solver_command") for run in runs)

    def label(run: Settings) -> str:
        words = _words(run, [name for name in names if name == "solver_command" or _applies(run, name)])
        if own := run.get("label") or (beside_others and _solver(run)):
            return own + (f" ({words})" if words else "")
        main = [name for name in ("search", "ac", "sac", "fvc", "consistency", "arity") if run.get(name) != "none"]
        return (words if names else _words(run, main)) or "default"

    return list(map(label, runs))


def shared(runs: Sequence[Settings]) -> str:
    """Every setting that the labels leave out, or nothing if none is known. With no `=`, which `check` looks for."""
    differing = _differing(runs)
    values = {
        name: run[name] for name in _ALL for run in runs if run.get(name) not in (None, "") and _applies(run, name)
    }
    words = [f"{name} {_written(value)}" for name, value in values.items() if name not in differing]
    return "Settings: " + ", ".join(words) if words else ""
