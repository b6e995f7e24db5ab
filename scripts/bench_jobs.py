"""The wall-time speed-up of --jobs 2.

With files, the default solver races on each with several seeds, beside one run of CP-SAT with two workers, which needs
`make peers`. With none, three long enumerations are split, and each time is the median of three runs.
"""

import argparse
import re
import tempfile
from pathlib import Path

from peers import XCSPSOLVE, command_of, geometric_mean, installed, measure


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


def seconds_to_close(path, solver, limit):
    """A miss costs twice the limit."""
    run = measure(command_of(solver, path), limit)
    return run.wall if run.solved else 2 * limit


def races(paths, seeds, limit, with_cpsat):
    """One job and two take turns, so that a slow spell of the machine hits both."""
    if with_cpsat:
        installed("cpmpy")
    print("| File | One job | Two jobs | Speed-up | CP-SAT |\n|---|--:|--:|--:|--:|")
    rows = []

    def show(name, one, two, *cpsat):
        peer = "".join(f"{seconds:.1f} s" for seconds in cpsat)
        print(f"| {name} | {one:.1f} s | {two:.1f} s | {one / two:.2f} | {peer} |", flush=True)

    for path in paths:
        commands = [[f"xcspsolve --seed {seed} --jobs {jobs}" for jobs in (1, 2)] for seed in range(1, seeds + 1)]
        pairs = [[seconds_to_close(path, command, limit) for command in pair] for pair in commands]
        cpsat = [seconds_to_close(path, "cpsat -c 2", limit)] if with_cpsat else []
        rows.append([*map(geometric_mean, zip(*pairs)), *cpsat])
        show(Path(path).name, *rows[-1])
    show("Geometric mean", *map(geometric_mean, zip(*rows)))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*")
    parser.add_argument("--seeds", type=int, default=3, help="a file's time is the geometric mean over so many")
    parser.add_argument("--timeout", type=float, default=30)
    parser.add_argument("--no-cpsat", action="store_true")
    args = parser.parse_args()
    races(args.files, args.seeds, args.timeout, not args.no_cpsat) if args.files else enumerations()
