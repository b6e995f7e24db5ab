"""Measures a batch's overhead per run and its peak memory, beside a fresh `xcspsolve solve`."""

import argparse
import tempfile

from peers import XCSPSOLVE, measure


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=10_000)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        measure([XCSPSOLVE, *"generate random 2 4 2 3 0.2 --count 100 --output".split(), f"{folder}/tiny"], 60)
        fresh = [measure([XCSPSOLVE, "solve", f"{folder}/tiny/rand-2-4-2-3-0.2-0.xml"], 60) for _ in range(20)]
        print("| | Wall time per run | Peak memory |\n|---|--:|--:|")
        print(f"| `xcspsolve solve` | {1000 * min(run.wall for run in fresh):.1f} ms | {fresh[0].memory_mib:.0f} MiB |")
        for runs in (args.runs // 10, args.runs):
            seeds = ",".join(map(str, range(runs // 100)))
            run = measure(
                [XCSPSOLVE, "batch", f"{folder}/tiny", "--jobs", "1", "--seed", seeds, "-o", f"{folder}/{runs}.csv"],
                3600,
            )
            assert f"{runs} runs" in run.output, run.output
            print(f"| batch of {runs:,} | {1000 * run.wall / runs:.1f} ms | {run.memory_mib:.0f} MiB |")


if __name__ == "__main__":
    main()
