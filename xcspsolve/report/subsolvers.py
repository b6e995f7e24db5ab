"""The table of --stats."""

from collections.abc import Mapping
from typing import Any

from xcspsolve.report.layout import abbreviate, aligned, seconds

_HEADINGS = ("subsolver", "state", "turns", "work", "seconds", "ns/work", "solutions", "bounds")


def _cells(row: Mapping[str, Any]) -> list[str]:
    name = f"job {row['job']}: {row['name']}" if "job" in row else row["name"]
    rate = f"{1e9 * row['seconds'] / row['work']:.1f}" if row["work"] else "-"
    effort = [str(row["turns"]), abbreviate(row["work"]), seconds(row["seconds"]), rate]
    return [name, row["state"], *effort, str(row["solutions"]), str(row["bounds"])]


def _listed(counts: Mapping[str, int]) -> str:
    return ", ".join([f"{name.replace('_', ' ')} {abbreviate(count)}" for name, count in counts.items() if count])


def statistics_lines(stats: Mapping[str, Any]) -> list[str]:
    rows = stats["subsolvers"]
    lines = aligned([_HEADINGS, *map(_cells, rows)], left=2)
    counts = ["counts", *[_listed(row["counts"]) for row in rows]]
    lines = [f"{line}  {own}".rstrip() for line, own in zip(lines, counts)] if rows else ["no search was made"]
    if stats["presolve"]:
        lines.append(f"removed before the search: {_listed(stats['presolve']) or 'nothing'}")
    return lines
