"""Brute force on the model's evaluator, and ways to look inside a run."""

from contextlib import ExitStack, contextmanager
from itertools import pairwise, product
from operator import itemgetter
from unittest.mock import patch

from hypothesis import strategies

import xcspsolve
from xcspsolve.engine.queues.bitwise_queue import BitwiseQueue
from xcspsolve.engine.queues.variable_queue import VariableQueue
from xcspsolve.model.constraints import scope_of
from xcspsolve.model.evaluator import Evaluator
from xcspsolve.runtime.budget import Budget
from xcspsolve.solver import solving, weighted
from xcspsolve.solver.solving import Bounds
from xcspsolve.translate.build import Translation
from xcspsolve.translate.builder import Encoding
from xcspsolve.tuning import Weights, changes_in

seeds = strategies.integers(0, 2**32)
ACS = ["bit", "ac3", "ac3r", "ac3rm", "ac2001", "ac3.2"]

# Lower thresholds, so that tiny instances take the paths meant for large ones.
_DECOMPOSED = {
    "flatten.PARITY_TERMS": 2,
    "intension.SMALL_DOMAIN": 0,
    "intension.BINARY_CELLS": 0,
    "intension.NARY_CELLS": 0,
    "intension.TERNARY_CELLS": 0,
    "flatten.SMALL_DOMAIN": 0,
    "narrowing.WIDE": 0,
    "narrowing.SHARE": 0.9,
    "relations.COMPRESSED_TUPLES": 0,
    "relations.DENSE_CELLS": 0,
    "relations.DENSE_CELLS_PER_TUPLE": 0,
    "relations.COMPLEMENT_CELLS": 0,
    "relations.COMPLEMENT_CELLS_PER_TUPLE": 0,
}
_DECOMPOSED = {f"translate.{name}": value for name, value in _DECOMPOSED.items()} | {
    f"flat.loading.{name}": 1
    for name in ("LONG_SUM", "LONG_EXTREMUM", "LONG_PATHS", "LONG_CARDINALITY", "MANY_BOXES", "MANY_ITEMS")
}
_DECOMPOSED |= {"flat.presolve.MOST_AWAITED": 1, "engine.compression.LEAST_GAIN": 1}
_DECOMPOSED |= {"engine.propagators.dense_table.MOST_CELLS": 0}
_INTERVALS = {
    "translate.builder.ENUMERATED": 2,
    "translate.builder.ENUMERATED_AS_STATED": 2,
    "translate.builder.VALUES_PER_RANGE": 0,
}
SCALES = {"small": {}, "decomposed": _DECOMPOSED, "intervals": _DECOMPOSED | _INTERVALS}


@contextmanager
def treated_as(scale):
    with ExitStack() as stack:
        for name, value in SCALES[scale].items():
            stack.enter_context(patch(f"xcspsolve.{name}", value))
        yield


def initial_domains(instance):
    return [list(x.domain) for x in instance.variables]


class Judge:
    """Evaluates a constraint once for each tuple of its scope, however many assignments extend that tuple."""

    _recent = {}

    def __init__(self, constraint):
        self.constraint, self.evaluator, self.verdicts = constraint, Evaluator(), {}
        self.scope = [x.index for x in scope_of(constraint)]
        self.project = itemgetter(*self.scope or [0])

    @classmethod
    def of(cls, constraint):
        # By identity, since records of different kinds can be equal as tuples. A judge keeps its constraint alive.
        if id(constraint) not in cls._recent:
            if len(cls._recent) > 100:
                cls._recent.clear()
            cls._recent[id(constraint)] = cls(constraint)
        return cls._recent[id(constraint)]

    def allows(self, values):
        row = self.project(values)
        if row not in self.verdicts:
            self.verdicts[row] = self.evaluator.holds(self.constraint, values)
        return self.verdicts[row]


def brute_force(instance, domains=None):
    """Every solution, in lexicographic order."""
    domains = domains or initial_domains(instance)
    due = [[] for _ in domains]
    for judge in map(Judge.of, instance.constraints):
        due[max(judge.scope, default=0)].append(judge)
    partial = [()]
    for domain, judges in zip(map(sorted, domains), due):
        partial = [(*start, value) for start in partial for value in domain]
        for judge in judges:
            partial = list(filter(judge.allows, partial))
    return partial


def found(instance, **options):
    return sorted(tuple(solution.values()) for solution in xcspsolve.solutions(instance, **options))


def supported(constraint, domains):
    """By variable of the scope, the values that some valid tuple allows. None if no tuple is allowed."""
    scope = [x.index for x in scope_of(constraint)]
    evaluator, values, allowed = Evaluator(), [0] * len(domains), []
    for row in product(*(domains[x] for x in scope)):
        for x, value in zip(scope, row):
            values[x] = value
        if evaluator.holds(constraint, values):
            allowed.append(row)
    return {x: sorted(set(column)) for x, column in zip(scope, zip(*allowed))} if allowed else None


def ac_closure(instance, domains=None):
    """None after a wipe-out."""
    domains = [sorted(domain) for domain in domains or initial_domains(instance)]
    before = None
    while domains != before:
        before = list(domains)
        for constraint in instance.constraints:
            kept = supported(constraint, domains)
            if kept is None:
                return None
            for x, values in kept.items():
                domains[x] = values
    return domains


def enforced(instance, **options):
    domains = xcspsolve.enforce(instance, **options).domains
    return domains and [list(domain) for domain in domains.values()]


@contextmanager
def tuned_to(changes):
    """As if every run inside had been given these with --tune, below its own."""
    outer = solving.tuned

    def tuned(given):
        return outer(changes | changes_in(given or ""))

    with patch.object(solving, "tuned", tuned), patch.object(weighted, "tuned", tuned):
        yield


RESTLESS = {
    "restarts.luby_unit": 1,
    "restarts.geometric_base": 1,
    "greedy.least_tasks": 1,
    "bounding.linear_share": 0.1,
    "plain.progress": 0.5,
    "plain.shared_work": 0,
    "plain.stride_work": 0,
    "neighbourhoods.failures": 2,
    "neighbourhoods.relaxed_failures": 2,
    "neighbourhoods.stuck": 1,
    "scheduler.start_cost": 0,
    "scheduler.head_start": 100,
    "scheduler.shortest_turn": 10,
    "learning.luby_unit": 1,
    "learning.style_failures": 2,
    "learning.clauses": 3,
    "learning.clause_growth": 0,
    "learning.vivifying_interval": 2,
    "learning.vivifying_share": 3,
    "learning.literals": 200,
}


def restless(scanned=2000):
    """Starts every subsolver at once and restarts after a failure or two, so that tiny instances meet all the code."""
    return tuned_to(RESTLESS | {"plain.scanned_variables": scanned})


SUBSOLVERS = ["plain", "learning", "probing", "local", "neighbourhoods", "relaxation", "cores", "costs"]


def favouring(name):
    """Gives that subsolver most of the work, from the start."""
    return tuned_to({f"weights.{name}": 10 if name in ("local", "neighbourhoods") else 1000})


def only(*names):
    """The tuning that leaves every other subsolver out."""
    return {f"weights.{name}": int(name in names) for name in Weights.parameters} | {
        "scheduler.start_cost": 0,
        "weighted_scheduler.start_cost": 0,
    }


def subsolvers_of(result):
    """The rows of its statistics for those that had a turn."""
    return {row["name"]: row for row in result.stats["subsolvers"] if row["turns"]}


def check_optimisation(instance, best, **options):
    """The optimum is found and proved. Each bound on the way is tighter than the last, and none passes it."""
    bounds, init = [], Bounds.__init__
    with patch.object(Bounds, "__init__", lambda self, network, _: init(self, network, bounds.append)):
        result = xcspsolve.solve(instance, **options)
    sign = -1 if instance.maximises else 1
    assert all(sign * a < sign * b for a, b in pairwise(bounds)), bounds
    assert (result.objective, result.bound, result.complete) == (best, best, True), options
    assert best is None or all(sign * bound <= sign * best for bound in bounds), (bounds, best, options)
    return result


class Probe:
    """A network whose domains a test narrows and restores by hand."""

    def __init__(self, instance, guarded=True, **encoding):
        self.instance = instance
        self.translation = Translation(instance, Encoding(**encoding), Budget())
        self.network = self.translation.network
        self.store = self.network.store
        is_bitwise = encoding.get("ac", "bit") == "bit"
        guarded &= encoding.get("reformulate", True)
        self.scheme = BitwiseQueue(self.network, guarded=guarded) if is_bitwise else VariableQueue(self.network)

    def domains(self):
        return [list(self.store.domain(x.index) & x.domain) for x in self.instance.variables]


def optimum(instance):
    """None if there is no solution."""
    evaluator = Evaluator()
    costs = {evaluator.cost(instance.objective, values) for values in brute_force(instance)} - {None}
    return (min if instance.objective.minimise else max)(costs, default=None)
