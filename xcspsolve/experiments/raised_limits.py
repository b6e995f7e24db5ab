"""A run that ended by itself within one time limit stands for the same run under a longer one."""

from collections.abc import Callable, Iterable
from math import inf

from xcspsolve.experiments.rows import Row

# The rows of one instance, by configuration.
Rows = dict[tuple, list[Row]]


def limit_of(row: Row) -> float:
    return row.get("timeout") or inf


def stands_for_longer(row: Row) -> bool:
    return row.get("stopped") not in ("timeout", "signal")


def merge_raised(examples: dict[tuple, Row], instances: Iterable[Rows], key_of: Callable[[Row], tuple]) -> None:
    """Where a batch was resumed under a longer limit, makes its old and new rows one configuration, in place.

    That is told by the rows: some runs timed out, each of those has a new row, and no run that finished has.
    """
    instances = list(instances)

    def was_raised(old: tuple, new: tuple) -> bool:
        return all((new in rows) != all(map(stands_for_longer, rows[old])) for rows in instances if old in rows)

    limits = sorted(set(map(limit_of, examples.values())))
    for n, low in enumerate(limits):
        for high in limits[n + 1 :]:
            longer = {"timeout": None if high == inf else high}
            pairs = {old: key_of(row | longer) for old, row in examples.items() if limit_of(row) == low}
            pairs = {old: new for old, new in pairs.items() if was_raised(old, new)}
            rerun = any(old in rows and new in rows for old, new in pairs.items() for rows in instances)
            if rerun:
                for old, new in pairs.items():
                    examples.setdefault(new, examples.pop(old) | longer)
                    for rows in instances:
                        if old in rows:
                            rows.setdefault(new, [row | longer for row in rows.pop(old)])
