"""Cross-checks xcspsolve with PyCSP3, ACE and cosoco. Needs `make peers`.

With no file: compiles the models of pycsp3_models.py, compares solution counts and optima with ACE's, has
PyCSP3 read our `v` line, and has `check` read the peers' output.
With XCSP 2 files: converts each, and compares the peers' answers on the result with ours on the original.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
from itertools import product
from pathlib import Path

from peers import PEERS, XCSPSOLVE, command_of, measure

import xcspsolve
from xcspsolve.model.constraints import scope_of
from xcspsolve.model.domain import Domain
from xcspsolve.model.evaluator import Evaluator

MODELS = Path(__file__).resolve().with_name("pycsp3_models.py")


def output_of(*command, **options):
    return subprocess.run(command, capture_output=True, text=True, **options).stdout


def peers_agree(path, expected, limit):
    for peer in ("ace", "cosoco -model=1"):
        run = measure(command_of(peer, path), limit)
        if run.timed_out:
            continue
        if not run.solved:
            yield f"note: {peer.split()[0]} gives no answer"
        elif (run.status == "UNSATISFIABLE") != (expected == "UNSATISFIABLE"):
            yield f"{peer} says {run.status}"
        elif run.status != "UNSATISFIABLE":
            verdict = output_of(XCSPSOLVE, "check", path, "-", input=run.output)
            if "is violated" in verdict:
                yield f"note: {peer} prints a wrong solution: {verdict!r}"
            elif not verdict.startswith("OK"):
                yield f"check on the output of {peer}: {verdict!r}"


def check_model(name, folder, limit):
    path = f"{folder}/{name}.xml"
    environment = {**os.environ, "XCSPSOLVE": XCSPSOLVE}
    log = output_of(PEERS / "bin/python", MODELS, f"-variant={name}", f"-output={path}", cwd=folder, env=environment)
    if not Path(path).exists():
        yield f"PyCSP3 wrote nothing: {log[-200:]}"
        return
    instance = xcspsolve.load(path)
    # ACE counts only the variables that something constrains.
    used = scope_of((instance.constraints, instance.objective))
    domains = {x.name: x.domain if x in used else Domain.of([x.domain.min]) for x in instance.variables}
    ours = xcspsolve.solve(instance.reduced(domains), solutions="all")
    count = ours.solutions
    theirs = measure(command_of("ace -s=all", path), limit)
    found = re.findall(r"d FOUND SOLUTIONS +(\d+)", theirs.output.replace(",", ""))
    if instance.objective:
        if ours.objective != theirs.objective:
            yield f"optimum {ours.objective}, ACE {theirs.objective}"
    elif not found or int(found[-1]) != count:
        assignments = product(*domains.values())
        truth = sum(not any(True for _ in Evaluator().violated(instance, values)) for values in assignments)
        verdict = "note: brute force agrees with us" if truth == count else f"brute force finds {truth}"
        yield f"{verdict}: {count} solutions, ACE {found[-1] if found else 'fails'}"
    values = xcspsolve.solve(instance).values
    if values and " ".join(["values", *map(str, list(values.values())[:18])]) not in log:
        yield "PyCSP3 cannot read our v line"
    yield from peers_agree(path, ours.status, limit)


def check_conversion(source, folder, limit):
    path = f"{folder}/{Path(source).name}.converted.xml"
    subprocess.run([XCSPSOLVE, "convert", source, "--output", path], check=True)
    yield from peers_agree(path, xcspsolve.solve(source).status, limit)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("files", nargs="*")
    parser.add_argument("--timeout", type=float, default=20)
    args = parser.parse_args()
    cases = args.files or re.findall(r'^    "(\w+)": lambda', MODELS.read_text(), re.MULTILINE)
    check = check_conversion if args.files else check_model
    faults = 0
    with tempfile.TemporaryDirectory() as folder:
        for case in cases:
            remarks = list(check(case, folder, args.timeout))
            faults += any(not remark.startswith("note") for remark in remarks)
            for remark in remarks:
                print(f"{case}: {remark}", flush=True)
    print(f"{len(cases)} cases, {faults} with a disagreement")
    return faults > 0


if __name__ == "__main__":
    sys.exit(main())
