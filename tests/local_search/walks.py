"""Ways to start a local search, and to judge what it returns."""

from xcspsolve.local_search.search import LocalSearch
from xcspsolve.model.evaluator import Evaluator
from xcspsolve.runtime.budget import Budget


def domains_of(instance):
    return [x.domain for x in instance.variables]


def search_of(instance, seed=0, budget=None):
    return LocalSearch(instance, domains_of(instance), budget or Budget(), seed)


def cost_of(instance, values):
    """None unless it is a solution. Lower is better."""
    evaluator = Evaluator()
    if any(v not in x.domain for x, v in zip(instance.variables, values)) or list(evaluator.violated(instance, values)):
        return None
    cost = evaluator.objective(instance, values) if instance.objective else 0
    return -cost if cost and instance.maximises else cost


def proposals(search, turns=1):
    """Twenty short turns come first, so that poor solutions come out too."""
    return (values for work in [30] * 20 + [50_000] * turns if (values := search.run(work)))
