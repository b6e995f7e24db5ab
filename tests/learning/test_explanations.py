"""Every inference of every propagator is explained, and brute force confirms that the explanation implies it."""

import os
import pkgutil
from collections import Counter
from functools import cache
from importlib import import_module
from itertools import product

import networks
import pytest
from oracle import SCALES, Probe, brute_force, treated_as

import xcspsolve.engine.propagators
from xcspsolve.engine.propagator import Propagator
from xcspsolve.learning.audit import Audit, extended, holds
from xcspsolve.model import constraints as c
from xcspsolve.model.domain import Domain
from xcspsolve.model.expression import Call
from xcspsolve.papers.residues.reviser import Reviser
from xcspsolve.subsolvers.assembly import whole_search
from xcspsolve.subsolvers.searches import Searches, Settings

EQ, NE, LE, GT = range(4)
# With fewer, a rare propagator might never be asked.
SEEDS = max(int(os.environ.get("EXAMPLES", 0)) // 5 + 10, 30)


def audit_of(draw, instance, **encoding):
    """Enumerates below random decisions, explaining each inference on the way."""
    probe, solutions = Probe(instance, **encoding), brute_force(instance)
    if not probe.scheme.preprocess():
        assert not solutions
        return Counter()
    audit = Audit([extended(probe.scheme, values) for values in solutions], every_inference=True)
    search = whole_search(Searches(probe.scheme, Settings(learn="on", seed=1), audit=audit))
    domains = [list(probe.store.domain(x)) for x in range(probe.store.n)]
    for _ in range(4):
        cube = []
        for x in draw.choices([*range(len(instance.variables))] * 2 + [*range(probe.store.n)], k=draw.randint(1, 6)):
            cube.append(
                (
                    x,
                    draw.choice([NE, NE, EQ, LE, GT] if probe.store.is_enumerated(x) else [LE, GT]),
                    draw.choice(domains[x]),
                )
            )
        if draw.random() < 0.2:
            # Squeezing them all makes Hall intervals and overloaded windows.
            middle = draw.choice(domains[0])
            cube = [(x.index, LE, middle) for x in instance.variables]
        before = search.solutions
        search.confine(tuple(cube))
        search.advance(10**6)
        probe.store.budget.reraise()
        within = [v for v in audit.solutions if all(holds(literal, v) for literal in cube)]
        assert search.solutions - before == len(within)
    return audit.asked


def tasks(draw, count):
    return draw.xs[:count], tuple(draw.choice([1, 2, 2, 3]) for _ in range(count))


def machine(draw):
    origins, lengths = tasks(draw, 4)
    return c.NoOverlap(tuple(zip(origins)), tuple(zip(lengths)))


def resource(draw):
    return c.Cumulative(
        *tasks(draw, 4), tuple(draw.randint(1, 2) for _ in range(4)), c.Condition("le", draw.randint(2, 3))
    )


def crowd(draw):
    """Tasks too short for compulsory parts, which only their energy rules out."""
    return c.Cumulative(draw.xs, (1,) * 4, (2,) * 4, c.Condition("le", 2))


def optional(draw):
    """Tasks whose length, height or limit is a variable, which only their energy bounds."""
    *origins, varying = draw.xs
    lengths, heights, limit = draw.choice(
        [((2, 2, varying), (1,) * 3, 1), ((2,) * 3, (1, 1, varying), 2), ((1,) * 3, (2,) * 3, varying)]
    )
    return c.Cumulative(tuple(origins), lengths, heights, c.Condition("le", limit))


def overflowing(draw):
    x, y, z = draw.xs
    return networks.intension(Call(draw.choice(["lt", "ne"]), Call("mul", x, 2**61, y), Call("mul", z, 2**61, 3)))


def arithmetic(draw):
    x, y, z, *_ = draw.xs
    term = draw.choice([Call("mul", x, y), Call("abs", x), Call("pow", x, y), Call("max", x, y), Call("min", x, y)])
    return networks.intension(Call("eq", term, z))


def near(draw):
    """Binary relations that a bound of one variable turns into a bound of the other, or of its middle values."""
    x, y, z = draw.xs

    def relation(x, y):
        gap = draw.randint(1, 4)
        orders = Call("le", Call("add", Call("div", x, 2), gap), y), Call("le", Call("dist", x, y), gap)
        return networks.intension(draw.choice([*orders, Call("gt", Call("dist", x, y), 2 * gap)]))

    return [relation(x, y), relation(y, z)]


def runs(draw):
    """Runs of equal values, of bounded widths, on a list that is longer than an explanation first reads."""
    widths = [(draw.randint(1, 3), draw.randint(3, 4)) for _ in range(2)]
    arcs = [(f"{v} {w}", v, f"{v} {w + 1}") for v, (_, most) in enumerate(widths) for w in range(most)]
    arcs += [
        (f"{v} {w}", 1 - v, f"{1 - v} 1") for v, (least, most) in enumerate(widths) for w in range(least, most + 1)
    ]
    return c.Regular(draw.xs, c.Automaton(arcs, "0 0", draw.sample(sorted({arc[2] for arc in arcs}), 3)))


def parity(draw):
    return networks.intension(Call("xor", *[Call("gt", x, 0) for x in draw.xs]))


# Larger than the kinds' own draws, which seldom hold a Hall set or a full window: (variables, sizes, span), a maker.
TIGHT = {
    "machine": (((4, 4), (5, 7), (0, 8)), machine),
    "resource": (((4, 4), (4, 5), (0, 5)), resource),
    "crowd": (((4, 4), (4, 5), (0, 4)), crowd),
    "optional": (((4, 4), (4, 5), (0, 4)), optional),
    "overflowing": (((3, 3), (4, 6), (-4, 6)), overflowing),
    "arithmetic": (((3, 3), (4, 8), (-4, 6)), arithmetic),
    "parity": (((6, 6), (2, 2), (0, 1)), parity),
    "runs": (((11, 11), (2, 2), (0, 1)), runs),
    "permutation": (((5, 5), (2, 4), (0, 5)), lambda draw: c.AllDifferent(draw.xs)),
    "tour": (((5, 5), (3, 4), (0, 4)), lambda draw: c.Circuit(draw.xs)),
    "inverse": (((6, 6), (3, 3), (0, 2)), lambda draw: c.Channel(draw.xs[:3], draw.xs[3:])),
    "sparse table": (((4, 4), (4, 5), (0, 5)), lambda draw: draw.table(3, 4, 0.4, (0.1, 0.5))),
    "dense table": (((4, 4), (3, 4), (0, 5)), lambda draw: draw.table(3, 4, 0.4, (0.4, 0.8))),
    "wide table": (((2, 2), (60, 80), (0, 90)), lambda draw: draw.table(2, 2, 0, (0.01, 0.03))),
    "ternary sum": (((3, 3), (6, 6), (0, 5)), networks.ternary_sum),
    "occurrences": (
        ((5, 5), (4, 4), (0, 3)),
        lambda draw: c.Cardinality(
            draw.xs[1:], (0, 1, 2), (c.Condition("eq", draw.xs[0]), *[c.Condition("in", Domain.between(1, 2))] * 2)
        ),
    ),
}
TABLES = [{}, {"table": "str2"}, {"ac": "ac3rm", "table": "generic"}, {"queue": "arc"}]


@cache
def asked(kind):
    total = Counter()
    for seed, scale in product(range(SEEDS), SCALES):
        draw = networks.Draw(seed, *TIGHT[kind][0]) if kind in TIGHT else networks.Draw(seed, (4, 4), (2, 4))
        instance = draw.instance(TIGHT[kind][1](draw) if kind in TIGHT else getattr(draw, kind)())
        with treated_as(scale):
            total += audit_of(
                draw, instance, **draw.choice(TABLES if "table" in kind else [{"exact": kind == "overflowing"}])
            )
    return total


@pytest.mark.parametrize("kind", [*networks.KINDS, *TIGHT])
def test_explanations_imply_their_conclusions(kind):
    assert asked(kind)


@pytest.mark.parametrize(("sizes", "share"), [([(8, 14)] * 3, 2), ([(66, 70), (66, 70), (1, 2)], 6)])
def test_a_binary_relation_explains_the_bounds_that_it_moves(sizes, share):
    total = Counter()
    for seed in range(SEEDS // share):
        draw = networks.Draw(seed, span=(0, sizes[0][1] + 3))
        draw.xs = networks.variables(*[draw.domain(draw.randint(*size)) for size in sizes])
        total += audit_of(draw, draw.instance(*near(draw)))
    assert total["BinaryArcs", True] > 10 * total["BinaryArcs", False]


def test_every_propagator_has_explanations_of_its_own():
    def descendants(base):
        return [leaf for child in base.__subclasses__() for leaf in [child, *descendants(child)]]

    for module in pkgutil.iter_modules(xcspsolve.engine.propagators.__path__):
        import_module(f"xcspsolve.engine.propagators.{module.name}")
    classes = [cls for cls in descendants(Propagator) if cls.__module__.startswith("xcspsolve.engine.propagators")]
    total = sum(map(asked, [*networks.KINDS, *TIGHT]), Counter())
    # The variants of AC3 share their base's. A class that the package does not export is a base with no instances.
    exported = [
        cls for cls in classes if not cls.__subclasses__() or hasattr(xcspsolve.engine.propagators, cls.__name__)
    ]
    # A constraint that is written in Python has no way to explain itself.
    names = {cls.__name__ for cls in exported if not issubclass(cls, Reviser)} - {"Custom"} | {"AC3rm"}
    weak = {
        name: (total[name, True], total[name, False]) for name in names if total[name, True] <= 2 * total[name, False]
    }
    assert not weak
