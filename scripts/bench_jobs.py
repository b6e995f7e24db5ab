"""The wall-time speed-up of --jobs 2.

Usage: bench_jobs.py [FILE...]. With files, the default solver races on each, beside CP-SAT with two workers, which
needs `make peers`. With none, three long enumerations are split, and each time is the median of three runs.
"""

import re
import sys
import tempfile
from pathlib import Path

from peers import XCSPSOLVE, command_of, geometric_mean, installed, measure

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


def seconds_to_close(path, solver):
    """A miss costs twice the limit."""
    run = measure(command_of(solver, path), LIMIT)
    return run.wall if run.solved else 2 * LIMIT


def races(paths):
    installed("cpmpy")
    print("| File | One job | Two jobs | CP-SAT | Speed-up |\n|---|--:|--:|--:|--:|")
    rows = []

    def show(name, one, two, cpsat):
        print(f"| {name} | {one:.1f} s | {two:.1f} s | {cpsat:.1f} s | {one / two:.2f} |", flush=True)

    for path in paths:
        rows.append([seconds_to_close(path, solver) for solver in ("xcspsolve", "xcspsolve --jobs 2", "cpsat -c 2")])
        show(Path(path).name, *rows[-1])
    show("Geometric mean", *map(geometric_mean, zip(*rows)))


if __name__ == "__main__":
    races(sys.argv[1:]) if sys.argv[1:] else enumerations()
