"""CPU time and peak memory up to the first solution, on pairs of files of which one is ten times the other.

`small` and `large` are two folders, and the files of a pair have the same name.
Start-up is left out of both figures, and each is the least of a few runs.
"""

import argparse
import gc
import time
from multiprocessing import get_context
from pathlib import Path

import xcspsolve
from xcspsolve.errors import Stopped
from xcspsolve.runtime.budget import peak_bytes

LIMIT, ROUNDS = 30, 3
TINY = Path(__file__).resolve().parent.parent / "instances" / "queens-8.xml"


def first_solution(path):
    """Seconds and MiB, in a process of its own. The seconds are infinite if it finds none."""
    gc.disable()
    xcspsolve.solve(TINY)
    with path.open() as file:
        optimises = 'type="CSP"' not in file.read(200)
    start, size = time.process_time(), peak_bytes()
    try:
        # The rest of an optimisation is left waiting, since freeing it is no part of finding the solution.
        search = xcspsolve.solutions(path, timeout=LIMIT) if optimises else None
        found = next(search, None) if optimises else xcspsolve.solve(path, timeout=LIMIT).values
    except Stopped:
        found = None
    return time.process_time() - start if found else float("inf"), (peak_bytes() - size) / 2**20


def main(small, large):
    print(
        "| Kind | Seconds | At ten times the size | Growth | MiB | At ten times the size | Growth |\n|---|" + "--:|" * 6
    )
    with get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        for path in sorted(Path(small).iterdir()):
            pair = [pool.map(first_solution, [each] * ROUNDS, 1) for each in (path, Path(large, path.name))]
            (seconds, mib), (more_seconds, more_mib) = [map(min, zip(*runs)) for runs in pair]
            times = f"{seconds:.3f} | {more_seconds:.2f} | {more_seconds / seconds:.0f}"
            print(f"| {path.stem} | {times} | {mib:.0f} | {more_mib:.0f} | {more_mib / max(mib, 1):.0f} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("small")
    parser.add_argument("large")
    main(**vars(parser.parse_args()))
