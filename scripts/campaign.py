"""Random instances of every kind, under random options, against brute force. Prints each disagreement's seed."""

import argparse
import sys
import tempfile
import traceback
import warnings
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from random import Random

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tests"))

import costs
import networks
from oracle import SCALES, SUBSOLVERS, brute_force, check_optimisation, favouring, found, optimum, restless, treated_as

import xcspsolve
from xcspsolve.formats.output import write_lines
from xcspsolve.formats.xcsp3.writer import xcsp3_lines
from xcspsolve.solver.options import CHOICES

# Advice on a choice of options, which random ones would repeat among the disagreements.
warnings.filterwarnings("ignore", ".* is the same algorithm as ")
warnings.filterwarnings("error", ".*not certified")

# Each has what some presolve pass, subsolver or family of cuts looks for.
STRUCTURED = [
    getattr(networks, name)
    for name in (
        *("schedule", "priced_tables", "formula", "parities", "renamable", "catalogue", "tour", "exclusions"),
        *("disguised_parities", "counted_bins", "positions", "quotas", "additions", "parity_tables"),
    )
]


def options_of(draw, learn, lp):
    share = draw.choice([0, 0.2, 0.7])
    names = ("search", "ac", "queue", "table", "sac", "fvc", "var", "restarts")
    options = {name: draw.choice(CHOICES[name]) for name in names if draw.random() < share}
    if options.get("search") == "macc":
        options |= draw.choice([{}, {"threshold": draw.randint(1, 3)}, {"window": 2, "period": 1}])
    if learn or draw.random() < 0.3:
        options = {name: value for name, value in options.items() if name != "fvc"} | {"learn": learn or "on"}
    if lp or draw.random() < 0.2:
        options["lp"] = lp or "on"
    return options | {"seed": draw.randrange(3), "jobs": 2 if draw.random() < 0.03 else 1}


def proving_of(draw, instance):
    """Mostly with one of the prover's searches alone."""
    searches = ["learning", "relaxation", "cores"]
    chosen = draw.choice([*searches, None]) if instance.objective else None
    tune = {f"proofs.{name}": int(name == chosen) for name in searches} if chosen else {}
    return {"certify": True, "tune": tune | {"proofs.head_start": 1}}


def pace_of(draw):
    chance, stack = draw.random(), ExitStack()
    if chance < 0.8:
        stack.enter_context(restless(draw.choice([0, 2000])))
    if chance < 0.4:
        stack.enter_context(favouring(draw.choice(SUBSOLVERS)))
    return stack


def through_a_file(instance):
    with tempfile.NamedTemporaryFile() as file:
        write_lines(file.name, xcsp3_lines(instance))
        return xcspsolve.load(file.name)


def check_beside_plain_search(seed, learn, lp, certify):
    """On networks that are too large for brute force, and so have many conflicts to learn from."""
    draw, instance = Random(seed), networks.planted(seed, optimise=seed % 3 == 0)
    wanted = {} if instance.objective else {"solutions": "all"}
    expected = xcspsolve.solve(instance, learn="off", lp="off", **wanted)
    options, scale = options_of(draw, learn or draw.choice(["auto", "on"]), lp), draw.choice(list(SCALES))
    with treated_as(scale), pace_of(draw):
        if instance.objective:
            proving = proving_of(draw, instance) if certify else {}
            assert check_optimisation(instance, expected.objective, **options, **proving).certified == certify
        else:
            result = xcspsolve.solve(instance, **options, **wanted)
            assert (result.solutions, result.complete) == (expected.solutions, True), (options, scale)


def check(seed, learn=None, lp=None, rounds=3, weighted=False, certify=False):
    draw = Random(seed)
    if seed % 20 == 5 and not weighted:
        check_beside_plain_search(seed, learn, lp, certify)
        return
    if weighted or (seed % 10 == 0 and not learn and not lp and not certify):
        costs.check_any(seed)
        return
    if seed % 10 in (6, 7):
        instance = networks.integer_program(seed)
    elif seed % 10 in (3, 8, 9):
        instance = draw.choice(STRUCTURED)(seed)
    elif seed % 10 == 4:
        instance = networks.tables(seed, 2 + seed % 3, (6, 8))
    else:
        instance = networks.mixed(seed, optimise=seed % 10 <= 3)
    optimises = instance.objective is not None
    expected = optimum(instance) if optimises else brute_force(instance)
    instance = through_a_file(instance) if draw.random() < 0.2 else instance
    for _ in range(rounds):
        options, scale = options_of(draw, learn, lp), draw.choice(["small", *SCALES])
        proving = proving_of(draw, instance) if certify else {}
        with treated_as(scale), pace_of(draw):
            if optimises:
                result = check_optimisation(instance, expected, **options, **proving)
            else:
                result = xcspsolve.solve(instance, **options, **proving)
                assert result.status == ("SATISFIABLE" if expected else "UNSATISFIABLE"), (options, scale)
                assert found(instance, **options) == expected, (options, scale)
            assert result.certified == (certify and result.status != "SATISFIABLE"), (options, scale)


def verdict(seed, **how):
    try:
        check(seed, **how)
    except Exception:
        return f"seed {seed}: {''.join(traceback.format_exc().splitlines(True)[-4:])}"
    return None


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=20_000)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--learn", choices=CHOICES["learn"], help="for every run; there are then no weighted instances")
    parser.add_argument("--lp", choices=CHOICES["lp"], help="likewise")
    parser.add_argument("--weighted", action="store_true", help="only weighted instances")
    parser.add_argument("--rounds", type=int, default=3, help="sets of options for each instance")
    parser.add_argument("--certify", action="store_true", help="every UNSATISFIABLE and every optimum must get a proof")
    args = parser.parse_args()
    faults, judge = (
        0,
        partial(
            verdict, learn=args.learn, lp=args.lp, rounds=args.rounds, weighted=args.weighted, certify=args.certify
        ),
    )
    with ProcessPoolExecutor(args.jobs) as pool:
        for fault in filter(None, pool.map(judge, range(args.first, args.first + args.count), chunksize=50)):
            faults += 1
            print(fault, flush=True)
    print(f"{args.count} instances, {faults} disagreements")
    return faults > 0


if __name__ == "__main__":
    sys.exit(main())
