"""Runs xcspsolve beside other solvers, each as a whole process on one core, and compares times and points."""

import argparse
import subprocess
import sys
from pathlib import Path

from peers import XCSPSOLVE, geometric_mean, rows_by_instance, side_by_side

from xcspsolve.experiments.rows import is_solved
from xcspsolve.experiments.summary import points_of


def cell(row):
    if row["status"] == "ERROR":
        return "error"
    return f"{row['cpu']:.2f} s" if is_solved(row) else "-" if row["objective"] is None else str(row["objective"])


def report(instances, limit):
    solvers = [row["solver"] for row in instances[0]]
    print(f"| Instance | {' | '.join(solvers)} |\n|---|{'--:|' * len(solvers)}")
    for rows in instances:
        print(f"| {rows[0]['instance']} | {' | '.join(map(cell, rows))} |")
    means = [geometric_mean(row["cpu"] if is_solved(row) else limit for row in rows) for rows in zip(*instances)]
    print(
        f"\nA miss counts as {limit:g} s. Each half, for tuning on one and reporting on the other: solved, and points."
    )
    print("\n| Solver | Geometric mean | Ratio | 1st, 3rd, ... | 2nd, 4th, ... |\n|---|--:|--:|--:|--:|")
    for i, (solver, mean) in enumerate(zip(solvers, means)):
        halves = [
            f"{sum(is_solved(rows[i]) for rows in half)}, {sum(points_of(rows)[i] for rows in half):g}"
            for half in (instances[::2], instances[1::2])
        ]
        print(f"| {solver} | {mean:.3f} s | {mean / means[0]:.1f} | {' | '.join(halves)} |")
    print(flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--solver", action="append", help="a name and its options; default: xcspsolve, cosoco, ace")
    parser.add_argument("--timeout", type=float, default=30)
    parser.add_argument("--jobs", type=int, default=1, help="instances at a time, each on its own core")
    parser.add_argument(
        "--output", type=Path, default=Path("out/bench.csv"), help="the results file, which is replaced"
    )
    args = parser.parse_args()
    sound = side_by_side(
        args.files, args.solver or ["xcspsolve", "cosoco", "ace"], args.timeout, args.jobs, args.output
    )
    report(rows_by_instance(args.output), args.timeout)
    subprocess.run([XCSPSOLVE, "table", args.output, "--by", "summary", "--format", "markdown"], check=True)
    return not sound


if __name__ == "__main__":
    sys.exit(main())
