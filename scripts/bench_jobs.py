"""The wall-time speed-up of --jobs 2.

Usage: bench_jobs.py [FILE...]. With files, the default solver races on each. With none, three long enumerations are
split, and each time is the median of three runs.
"""

import re
import sys
import tempfile
from pathlib import Path

from peers import XCSPSOLVE, command_of, geometric_mean, measure

LIMIT = 20


def enumerations():
    print("| Instance | Solutions | One job | Two jobs | Speed-up |\n|---|--:|--:|--:|--:|")
    with tempfile.NamedTemporaryFile() as file:
        for recipe in ("queens 14", "langford 2 12", "golomb 48 9"):
            measure([XCSPSOLVE, "generate", *recipe.split(), "--output", file.name], 60)
            commands = [command_of(f"xcspsolve --solutions all --quiet --jobs {jobs}", file.name) for jobs in (1, 2)]
            rounds = [[measure(command, 600) for command in commands] for _ in range(3)]
            one, two = (sorted(runs, key=lambda run: run.wall)[1] for runs in zip(*rounds))
            [count] = {re.findall(r"FOUND SOLUTIONS (\d+)", run.output)[0] for run in (one, two)}
            print(f"| {recipe} | {int(count):,} | {one.wall:.1f} s | {two.wall:.1f} s | {one.wall / two.wall:.2f} |")


def seconds_to_close(path, jobs):
    """A miss costs twice the limit."""
    run = measure(command_of(f"xcspsolve --jobs {jobs}", path), LIMIT)
    return run.wall if run.solved else 2 * LIMIT


def races(paths):
    print("| File | One job | Two jobs | Speed-up |\n|---|--:|--:|--:|")
    ratios = []
    for path in paths:
        one, two = (seconds_to_close(path, jobs) for jobs in (1, 2))
        ratios.append(one / two)
        print(f"| {Path(path).name} | {one:.1f} s | {two:.1f} s | {one / two:.2f} |", flush=True)
    print(f"| Geometric mean | | | {geometric_mean(ratios):.2f} |")


if __name__ == "__main__":
    races(sys.argv[1:]) if sys.argv[1:] else enumerations()
