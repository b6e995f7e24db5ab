"""The papers' way of writing names and numbers, and columns of plain text."""

import re
from collections.abc import Mapping, Sequence
from typing import Any
from unicodedata import combining, east_asian_width

from xcspsolve.solver.options import SETTINGS

_SPELLINGS = {
    "search": {"mac": "MAC", "macc": "MACc", "fc": "FC"},
    "ac": {"ac3": "AC3", "ac3r": "AC3r", "ac3rm": "AC3rm", "ac2001": "AC2001", "ac3.2": "AC3.2"},
    "sac": {"none": "no SAC", "sac1": "SAC-1", "sac2": "SAC-2", "sac-opt": "SAC-OPT", "sac-sds": "SAC-SDS"}
    | {"sac3": "SAC-3", "sac3+": "SAC-3+"},
    "fvc": {"none": "no FV", "fvc": "FVC", "afvc": "AFVC", "pifvc": "PIFVC", "maxfvc": "MaxFVC", "safvc": "SAFVC"},
    "table": {"ct": "CT", "str2": "STR2"},
    "consistency": {"nc": "NC*", "ac": "AC*", "fdac": "FDAC", "edac": "EDAC", "vac": "VAC", "osac": "OSAC", "tc": "TC"}
    | {"tc-stepwise": "TC stepwise", "tc-weak": "weak TC", "otc": "OTC", "otc-weak": "weak OTC"},
}
_SELF_EXPLAINING = ("search", "ac", "sac", "fvc", "table", "var", "consistency")


def abbreviate(count: float) -> str:
    """49,348 then 990K, 1485K, 18M."""
    whole = int(count)
    return f"{whole:,}" if whole < 10**5 else f"{whole // 10**3}K" if whole < 10**7 else f"{whole // 10**6}M"


def seconds(value: float) -> str:
    return f"{value:.2f}" if value < 100 else f"{value:.0f}"


def natural(name: str) -> list[Any]:
    """A sorting key that puts queens-9 before queens-10."""
    return [int(part) if i % 2 else part for i, part in enumerate(re.split(r"([0-9]{1,30})", name))]


def decimal(value: float) -> str:
    return f"{value:.4f}".rstrip("0").rstrip(".") if value % 1 else str(int(value))


def labels(runs: Sequence[Mapping[str, Any]]) -> list[str]:
    """Names each configuration by its label, or by the options that tell it from the others."""
    unnamed = [run for run in runs if not run.get("label")]
    if len(unnamed) < len(runs):
        names = iter(_by_options(unnamed) if unnamed else [])
        chosen = [run.get("label") or next(names) for run in runs]
        details = _by_options(runs)
        return [name if chosen.count(name) == 1 else f"{name} {detail}" for name, detail in zip(chosen, details)]
    return _by_options(runs)


def _by_options(runs: Sequence[Mapping[str, Any]]) -> list[str]:
    names: list[str] = []

    def told_apart(by: list[str]) -> int:
        return len({tuple(run.get(name) for name in by) for run in runs})

    for name in (*_SELF_EXPLAINING, *SETTINGS, "version"):
        if told_apart([*names, name]) > told_apart(names):
            names.append(name)
    names = names or [
        name for name in ("search", "ac", "sac", "fvc", "consistency", "arity") if runs[0].get(name) != "none"
    ]
    return [_label(run, names) for run in runs]


def _label(run: Mapping[str, Any], names: list[str]) -> str:
    words = []
    for name in names:
        value = run.get(name)
        if value is not None:
            words.append(_SPELLINGS.get(name, {}).get(value, value) if name in _SELF_EXPLAINING else f"{name}={value}")
    return " ".join(words) or "default"


def _width(text: str) -> int:
    return sum([0 if combining(c) else 2 if east_asian_width(c) in "WF" else 1 for c in text])


def aligned(rows: Sequence[Sequence[str]], left: int) -> list[str]:
    """The first `left` columns are flush left, and the others flush right."""
    widths = [max(map(_width, column)) for column in zip(*rows)]
    lines = []
    for row in rows:
        pads = [" " * (width - _width(cell)) for cell, width in zip(row, widths)]
        cells = [cell + pad if i < left else " " + pad + cell for i, (cell, pad) in enumerate(zip(row, pads))]
        lines.append("  ".join(cells).rstrip())
    return lines
