"""Checks that no explanation and no learned clause excludes a solution that the plain search has found."""

import argparse
import sys

import xcspsolve
from xcspsolve.engine.queues.bitwise_queue import BitwiseQueue
from xcspsolve.learning.audit import Audit, extended
from xcspsolve.runtime.budget import Budget
from xcspsolve.subsolvers.assembly import whole_search
from xcspsolve.subsolvers.searches import Searches, Settings
from xcspsolve.translate.build import Translation
from xcspsolve.translate.builder import Encoding


def check(path, seconds):
    instance = xcspsolve.load(path)
    known = xcspsolve.solve(instance, learn="off", timeout=seconds)
    if known.values is None:
        return "no solution to check against"
    values = [instance.symbols.index(v) if isinstance(v, str) else v for v in known.values.values()]
    budget = Budget(2 * seconds)
    translation = Translation(instance, Encoding(learns=True), budget)
    scheme = BitwiseQueue(translation.network, guarded=True)
    scheme.cycles.adapt()
    scheme.preprocess()
    budget.check()
    audit = Audit([extended(scheme, values)])
    search = whole_search(Searches(scheme, Settings(learn="on"), translation.flat, audit=audit))
    while search.advance(1) and search.incumbent:
        # Once the search asks for better, it may exclude the known solution.
        if (search.incumbent.value() - known.objective) * (1 if translation.goal.minimise else -1) <= 0:
            break
    budget.reraise()
    if search.exhausted:
        raise xcspsolve.XcspError("the learning search has lost the known solution")
    fallbacks = sum(count for (_, own), count in audit.asked.items() if not own)
    return f"{search.counts()['learned']} clauses and {audit.asked.total()} explanations ({fallbacks} by whole domains)"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+")
    parser.add_argument("--seconds", type=float, default=5, help="for the plain search; learning gets twice that")
    args = parser.parse_args()
    faults = 0
    for path in args.files:
        try:
            print(f"{path}: {check(path, args.seconds)}", flush=True)
        except xcspsolve.Stopped:
            print(f"{path}: too large for the time given", flush=True)
        except xcspsolve.XcspError as error:
            faults += 1
            print(f"{path}: FAULT: {error}", flush=True)
    return faults > 0


if __name__ == "__main__":
    sys.exit(main())
