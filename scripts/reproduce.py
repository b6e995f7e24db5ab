"""Reruns each paper's experiments at a size that suits two cores. An interrupted run resumes."""

import argparse
import subprocess
from pathlib import Path
from typing import NamedTuple

from peers import XCSPSOLVE

ACS = "--ac ac3,ac3r,ac3rm,ac2001,ac3.2"
FIVE = "--count 5"


class Experiment(NamedTuple):
    series: dict[str, str]
    options: str
    table: str
    takes_public: bool = False


EXPERIMENTS = {
    "residues-ac": Experiment(
        {"domino-100": "domino 100 100", "domino-300": "domino 300 300"},
        f"--command filter --queue arc {ACS}",
        "--measure cpu,ccks",
    ),
    "residues-mac": Experiment(
        {
            "rand-30-8-0.1": f"random 2 30 8 435 0.125 {FIVE}",
            "rand-30-20-0.5": f"random 2 30 20 128 0.5 {FIVE}",
            "rand-25-90-0.9": f"random 2 25 90 47 0.9 {FIVE}",
            "qa-5": "queen-attacking 5",
        },
        f"--var dom/deg {ACS}",
        "--by series --measure cpu,ccks",
        takes_public=True,
    ),
    "residues-sac1": Experiment(
        {"domino-300": "domino 300 300", "qa-5": "queen-attacking 5", "qa-6": "queen-attacking 6"},
        f"--command filter --sac sac1 {ACS}",
        "--measure cpu,ccks",
        takes_public=True,
    ),
    "control": Experiment(
        {
            "colouring": "colouring 75 495 5 --count 10",
            "langford": "langford 3 9..11",
            "qcp": "qcp 15 120 --count 10",
            "qwh": "qwh 18 140 --count 10",
            "rand-3": "random 3 16 10 46 0.55 --count 10",
        },
        "--search fc,mac,macc --var dom/wdeg --ac ac3rm --table str2",
        "--by series --measure cpu,nodes",
        takes_public=True,
    ),
    "greedy-sac": Experiment(
        {"cc": "chessboard 12 2,3", "gr": "golomb 34 8,9", "qa": "queen-attacking 5,6"},
        "--command filter --ac ac3.2 --sac sac1,sac-sds,sac3,sac3+",
        "--measure cpu,scks",
        takes_public=True,
    ),
    "failed-values": Experiment(
        {
            "colouring-sparse": f"colouring 90 215 3 {FIVE}",
            "pigeons": "pigeons 8",
            "random-dense": f"random 2 25 8 300 0.135 {FIVE}",
            "random-sparse": f"random 2 50 6 100 0.39 {FIVE}",
        },
        "--var lex --fvc none,fvc,afvc,pifvc,maxfvc,safvc",
        "--by series --measure cpu,nodes",
    ),
    "tuple-consistency": Experiment(
        {
            "binary": f"weighted 2 14 3 40 0.6 10 {FIVE}",
            "ternary-sparse": f"weighted 3 15 3 10 0.8 10 {FIVE}",
            "ternary-dense": f"weighted 3 10 3 40 0.8 10 {FIVE}",
            "quaternary": f"weighted 4 10 3 25 0.9 10 {FIVE}",
        },
        "--command bound --consistency ac,edac,vac,osac,tc,otc-weak,otc --arity 2,3",
        "--by series --measure bound_exact,cpu",
    ),
}


def xcspsolve(words, *paths):
    """A failed run is a row of the results, so only a usage error stops the script."""
    if subprocess.run([XCSPSOLVE, *words.split(), *paths]).returncode == 2:
        raise SystemExit(2)


def reproduce(name, experiment, out, public, timeout):
    folders = [out / "instances" / name / series for series in experiment.series]
    for folder, recipe in zip(folders, experiment.series.values()):
        xcspsolve(f"generate {recipe} --output", f"{folder}/")
    folders += [public] if public and experiment.takes_public else []
    results, table = out / f"{name}.csv", out / f"{name}.md"
    xcspsolve(f"batch {experiment.options} --timeout {timeout} --memory 4096 --output", results, *folders)
    xcspsolve(f"table {experiment.table} --format markdown --output", table, results)
    print(f"\n## {name}\n\n{table.read_text()}", flush=True)
    if name == "control":
        xcspsolve("plot --kind cactus --output", out / "control-cactus.png", results)
        xcspsolve("plot --kind scatter --x MAC --y MACc --output", out / "control-scatter.png", results)
        samples = [sorted(folder.iterdir())[1] for folder in folders[:2]]
        xcspsolve(f"solve --var dom/wdeg --ac ac3rm -q --timeout {timeout} --profile", out / "profile.csv", *samples)
        xcspsolve("plot --kind propagation --output", out / "control-lengths.png", out / "profile.csv")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", action="append", choices=EXPERIMENTS)
    parser.add_argument("--public", type=Path, help="a folder of instances to add to the generated ones")
    parser.add_argument("--output", type=Path, default=Path("out"))
    parser.add_argument("--timeout", default="20", help="per run")
    args = parser.parse_args()
    for name in args.only or EXPERIMENTS:
        reproduce(name, EXPERIMENTS[name], args.output, args.public, args.timeout)


if __name__ == "__main__":
    main()
