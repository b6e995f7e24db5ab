"""Sends random networks from pytoulbar2 to us and back, and compares each optimum with brute force. Needs `make peers`.

Even seeds build a model with pytoulbar2's methods and dump it. We solve the dump and write it again, and toulbar2
solves what we wrote. Odd seeds start from a network of our own. Prints each disagreement with its seed.
"""

import argparse
import multiprocessing
import os
import signal
import sys
import tempfile
import warnings
from collections import Counter
from itertools import product
from pathlib import Path
from random import Random

ROOT = Path(__file__).resolve().parent.parent
sys.path += [str(ROOT / "tests"), *map(str, ROOT.glob(".peers/lib/*/site-packages"))]

import costs  # noqa: E402
import pytoulbar2  # noqa: E402

import xcspsolve  # noqa: E402
from xcspsolve.model.constraints import CostRange, SoftGlobal, kind_of  # noqa: E402
from xcspsolve.model.soft_globals import repriced  # noqa: E402
from xcspsolve.solver.weighted_output import save_weighted  # noqa: E402

TOP = 1000
HOLDS = {"==": int.__eq__, "<=": int.__le__, ">=": int.__ge__, "<": int.__lt__, ">": int.__gt__}
# toulbar2 cannot dump these encodings in .cfn, and in .wcsp leaves out the costs that it has moved into them.
ONLY_WCSP = ("salldiff", "salldiffdp", "sgcc", "sgccdp")
ENCODINGS = {
    "AddAllDifferent": ["hungarian"] * 4 + ["binary", "salldiff", "salldiffdp", "salldiffkp"],
    "AddGlobalCardinalityConstraint": ["hungarian"] * 3 + ["sgcc", "sgccdp", "sgcckp"],
}


def apart(job, *arguments):
    """The job's result, or a word on its failure. toulbar2 has global state, and may crash."""
    receiver, sender = multiprocessing.Pipe(duplex=False)
    if not (child := os.fork()):
        signal.alarm(3)
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        os.dup2((said := tempfile.TemporaryFile()).fileno(), 2)
        try:
            sender.send(job(*arguments))
        except pytoulbar2.pytb2.Contradiction:
            sender.send(None)
        except Exception:
            said.seek(0)
            sender.send(f"a fault ({said.readline().decode().strip()})")
        os._exit(0)
    sender.close()
    try:
        return receiver.recv()
    except EOFError:
        return "a crash"
    finally:
        os.waitpid(child, 0)


def their_optimum(path):
    problem = pytoulbar2.CFN()
    problem.Read(path)
    best = problem.Solve()
    return best[1] if best else None


class Model:
    """A random list of calls of pytoulbar2's methods, each with what it means."""

    def __init__(self, draw):
        self.draw, size = draw, draw.randint(3, 5)
        starts = draw.choice([[0], [0], [1], [0, 1, 2]])
        self.domains = [
            range(s := draw.choice(starts), s + size + draw.randint(0, 1)) for _ in range(draw.randint(4, 5))
        ]
        self.decimals, self.propagates = draw.choice([0, 0, 2]), draw.random() < 0.3
        self.tables = self.random_tables(len(self.domains) + 2)
        self.calls = [self.call() for _ in range(draw.randint(1, 2))]

    def random_tables(self, count):
        scopes = [self.draw.sample(range(len(self.domains)), self.draw.choice([1, 1, 2])) for _ in range(count)]
        return [(s, {t: self.draw.randint(0, 9) for t in product(*[self.domains[x] for x in s])}) for s in scopes]

    def call(self):
        """A method, its arguments, its encoding, and a test of an assignment."""
        draw, n = self.draw, len(self.domains)
        scope, op = draw.sample(range(n), draw.randint(n - 2, n)), draw.choice(list(HOLDS))
        values = draw.sample(self.domains[scope[0]], draw.randint(1, 3))
        method = draw.choice([*ENCODINGS, *ENCODINGS, "AddLinearConstraint", "AddGeneralizedLinearConstraint", "inner"])
        encoding = draw.choice(ENCODINGS.get(method, [None]))
        if method == "AddAllDifferent":
            free = values[:2] if encoding in ("hungarian", "binary") and draw.random() < 0.4 else []

            def differ(t):
                return all(count == 1 or v in free for v, count in Counter(t[x] for x in scope).items())

            return method, (scope, free or None, encoding), encoding, differ
        if method == "AddGlobalCardinalityConstraint":
            bounds = [(v, low := draw.choice([0, 0, 1]), low + draw.randint(1, 2)) for v in values]

            def within(t):
                return all(low <= [t[x] for x in scope].count(v) <= high for v, low, high in bounds)

            return method, (scope, bounds, encoding), encoding, within
        if method == "AddLinearConstraint":
            factors, total = [draw.choice([-2, -1, 1, 2, 3]) for _ in scope], draw.randint(-2, 9)

            def linear(t):
                return HOLDS[op](sum(a * t[x] for a, x in zip(factors, scope)), total)

            return method, (factors, scope, op, total), None, linear
        if method == "AddGeneralizedLinearConstraint":
            rows = [(x, v, draw.randint(-3, 5)) for x in scope for v in draw.sample(self.domains[x], 2)]
            total = draw.randint(0, 6)
            return method, (rows, op, total), None, lambda t: HOLDS[op](sum(w for x, v, w in rows if t[x] == v), total)
        tables, low = self.random_tables(4), draw.randint(8, 16)
        return method, (tables, low, low + 6), None, lambda t: low <= self.total(tables, t) < low + 6

    @staticmethod
    def total(tables, t):
        return sum(table[tuple(t[x] for x in scope)] for scope, table in tables)

    def optimum(self):
        allowed = (t for t in product(*self.domains) if all(holds(t) for *_, holds in self.calls))
        return min((self.total(self.tables, t) for t in allowed), default=None)

    def network(self, tables, **options):
        problem = pytoulbar2.CFN(TOP, self.decimals, **options)
        for x, domain in enumerate(self.domains):
            problem.AddVariable(f"x{x}", domain)
        for scope, table in tables:
            problem.AddFunction(scope, list(table.values()))
        return problem

    def dump(self, path):
        problem = self.network(self.tables)
        for method, arguments, _, _ in self.calls:
            if method == "inner":
                problem.AddWeightedCSPConstraint(self.network(arguments[0], init=False), *arguments[1:])
            else:
                getattr(problem, method)(*arguments)
        if self.propagates:
            problem.CFN.wcsp.propagate()
        problem.Dump(path)
        return "dumped"

    def may_be_lost(self):
        """Whether toulbar2 1.4 may dump another problem. We must then be right wherever it is itself, on that file."""
        return self.propagates or any(call[0] == "inner" or call[2] in ONLY_WCSP for call in self.calls)

    def formats(self):
        if self.decimals:
            return [] if any(call[2] in ONLY_WCSP for call in self.calls) else ["cfn"]
        return ["wcsp"] if any(call[2] in ONLY_WCSP for call in self.calls) else ["wcsp", "cfn"]


def agree(theirs, exact):
    if type(theirs) is not float or exact is None:
        return theirs is exact
    return abs(theirs - float(exact)) <= 1e-12 * abs(theirs)


def strains_toulbar2(instance):
    """Version 1.4 may crash while it propagates an inner network, and its flows count costs in 32 bits."""
    prices = []
    for f in instance.constraints:
        if isinstance(f, SoftGlobal):
            repriced(f, prices.append)
    return CostRange in map(type, instance.constraints) or any(
        1 << 31 <= price < instance.weights.k for price in prices
    )


def written_faults(instance, expected, folder):
    """Where toulbar2 does not find the optimum in what we write."""
    for extension in ("wcsp", "cfn"):
        path = f"{folder}/ours.{extension}"
        try:
            with warnings.catch_warnings(record=True, action="always") as warned:
                save_weighted(instance, path, "ours", extension)
        except xcspsolve.UnsupportedError:
            continue
        if (ours := xcspsolve.solve(path).objective) != expected:
            yield f"we find {ours} in our .{extension}, not {expected}"
        theirs, kinds = apart(their_optimum, path), sorted(set(map(kind_of, instance.constraints)))
        if type(theirs) is str and strains_toulbar2(instance):
            print(f"note: toulbar2 ends in {theirs} on {kinds}")
        elif not agree(theirs, expected) and not warned:
            yield f"toulbar2 finds {theirs} in our .{extension}, not {expected}: {kinds}"


def faults_of(seed, folder):
    draw = Random(seed)
    if seed % 2:
        instance = draw.choice([costs.weighted, costs.with_globals, *[costs.with_keywords] * 4])(seed)
        yield from written_faults(instance, costs.least(instance), folder)
        return
    model = Model(draw)
    expected = model.optimum()
    for extension in model.formats():
        if apart(model.dump, path := f"{folder}/theirs.{extension}") != "dumped":
            continue
        try:
            instance = xcspsolve.load(path)
            ours = xcspsolve.solve(instance).objective
        except xcspsolve.XcspError as error:
            # docs/formats.md lists what toulbar2 writes after propagation, and cannot read itself.
            if type(error) is xcspsolve.UnsupportedError and model.propagates and "delta costs" in error.cause:
                print(f"note: we refuse their .{extension}: {error.cause}")
                continue
            instance, ours = None, f"a fault ({error.cause})"
        if ours != expected and (not model.may_be_lost() or agree(apart(their_optimum, path), expected)):
            yield f"we find {ours} in their .{extension}, not {expected}"
        if instance is not None:
            yield from written_faults(instance, ours, folder)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=2000)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--keep", metavar="FOLDER", help="where to leave the last seed's files")
    args, faults = parser.parse_args(), 0
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(args.first, args.first + args.count):
            for fault in faults_of(seed, args.keep or folder):
                faults += 1
                print(f"seed {seed}: {fault}", flush=True)
    print(f"{args.count} networks, {faults} disagreements")
    return faults > 0


if __name__ == "__main__":
    sys.exit(main())
