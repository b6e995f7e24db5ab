"""`--learn on` beside MiniSat, on generated formulas and on any given as NAME.cnf or NAME.cnf.xz.

MiniSat must be on the PATH: Debian's package is `minisat`.
"""

import argparse
import lzma
import random
import sys
import tempfile
from itertools import combinations, product
from pathlib import Path

from peers import command_of, geometric_mean, measure

LIMIT = 60


def uniform(width, n, ratio, seed):
    draw = random.Random(seed)
    return [[x * draw.choice((1, -1)) for x in draw.sample(range(1, n + 1), width)] for _ in range(int(n * ratio))]


def colouring(n, edges, colours, seed):
    pairs = random.Random(seed).sample(list(combinations(range(n), 2)), edges)
    some = [[x * colours + c + 1 for c in range(colours)] for x in range(n)]
    return some + [[-some[x][c], -some[y][c]] for x, y in pairs for c in range(colours)]


def two_parities(n, seed):
    """The same variables are added up in two orders, and the sums must differ."""
    clauses, last, sums = [], n, []
    for order in (range(1, n + 1), random.Random(seed).sample(range(1, n + 1), n)):
        total, *others = order
        for x in others:
            last += 1
            clauses += [[a * total, b * x, -a * b * last] for a, b in product((1, -1), repeat=2)]
            total = last
        sums.append(total)
    return [*clauses, sums, [-x for x in sums]]


def ordering(n):
    """A strict order in which no element is least."""
    before = {pair: k for k, pair in enumerate(combinations(range(n), 2), 1)}
    before |= {(j, i): -k for (i, j), k in before.items()}
    triples = [(i, j, k) for i, j, k in product(range(n), repeat=3) if i < j != k > i]
    clauses = [[-before[i, j], -before[j, k], -before[k, i]] for i, j, k in triples]
    return clauses + [[before[j, i] for j in range(n) if j != i] for i in range(n)]


def formulas(files):
    yield "3-SAT, 240 variables", uniform(3, 240, 4.4, 1)
    yield "4-SAT, 90 variables", uniform(4, 90, 10.3, 2)
    yield "5-SAT, 50 variables", uniform(5, 50, 22.5, 3)
    yield "4-colouring, 150 nodes", colouring(150, 690, 4, 4)
    yield "5-colouring, 70 nodes", colouring(70, 500, 5, 5)
    yield "Two parities of 34", two_parities(34, 6)
    yield "Ordering of 28", ordering(28)
    for path in map(Path, files):
        lines = (lzma.open(path, "rt") if path.suffix == ".xz" else path.open()).read().splitlines()
        yield path.name, [list(map(int, line.split()[:-1])) for line in lines if line and line[0] not in "cp"]


def write(clauses, cnf, xml):
    n = max(abs(x) for clause in clauses for x in clause)
    cnf.write_text(f"p cnf {n} {len(clauses)}\n" + "".join(f"{' '.join(map(str, each))} 0\n" for each in clauses))
    texts = [" ".join(f"x[{x - 1}]" if x > 0 else f"not(x[{-x - 1}])" for x in clause) for clause in clauses]
    xml.write_text(
        f'<instance format="XCSP3" type="CSP"><variables><array id="x" size="[{n}]"> 0 1 </array></variables>\n'
        + "".join(["<constraints>\n", *[f"<clause> {text} </clause>\n" for text in texts], "</constraints></instance>"])
    )


def main(files):
    print("| Formula | Ours | MiniSat | Ratio |\n|---|--:|--:|--:|")
    ratios = []
    with tempfile.TemporaryDirectory() as folder:
        cnf, xml = Path(folder, "formula.cnf"), Path(folder, "formula.xml")
        for name, clauses in formulas(files):
            write(clauses, cnf, xml)
            ours = measure(command_of("xcspsolve --learn on", str(xml)), LIMIT)
            theirs = measure(["minisat", "-verb=0", str(cnf)], LIMIT)
            answers = {"UNSATISFIABLE" in run.output for run in (ours, theirs) if "SATISFIABLE" in run.output}
            if len(answers) > 1:
                sys.exit(f"The two disagree on {name}")
            ratios.append(ours.cpu / theirs.cpu)
            print(f"| {name} | {ours.cpu:.2f} s | {theirs.cpu:.2f} s | {ratios[-1]:.2f} |", flush=True)
    print(f"| Geometric mean | | | {geometric_mean(ratios):.2f} |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*")
    main(parser.parse_args().files)
