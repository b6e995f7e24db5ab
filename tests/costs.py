"""Random weighted instances, and brute force on them."""

from contextlib import contextmanager
from functools import partial
from itertools import product
from random import Random
from unittest.mock import patch

import networks
from oracle import tuned_to

from xcspsolve.formats.weighted import keyword_functions
from xcspsolve.model.constraints import CostFunction, CostRange, Relabelled
from xcspsolve.model.costs import INFINITE, CostTable, Weights
from xcspsolve.model.domain import Domain
from xcspsolve.model.evaluator import Evaluator
from xcspsolve.model.expression import Variable
from xcspsolve.model.gains import as_costs
from xcspsolve.model.instance import Instance
from xcspsolve.solver.options import CHOICES, one_run
from xcspsolve.solver.run import Clock
from xcspsolve.solver.wiring import new_run


def unsigned(seed, arities=(1, 2, 2, 2, 3, 4), sizes=(3, 6), unit=None, forbidden=None, scopes=None):
    draw = Random(seed)
    n = draw.randint(*sizes)
    domains = [Domain.of(draw.sample(range(-2, 5), draw.choice([1, 2, 2, 3, 3, 3]))) for _ in range(n)]
    variables = tuple(Variable(x, f"x{x}", domain) for x, domain in enumerate(domains))
    unit = unit or draw.choice([1, 1, 1, 10**4, 10**16 + 1])
    k = unit * (1000 if forbidden == 0 else draw.choice([8, 20, 99]))
    forbidden = draw.choice([0, 0.1, 0.3]) if forbidden is None else forbidden

    def cost():
        return k if draw.random() < forbidden else unit * draw.choice([0, 0, 1, 1, 2, 5])

    drawn = [draw.sample(range(n), min(draw.choice(arities), n)) for _ in range(draw.randint(n, 2 * n + 2))]
    functions = []
    for scope in scopes(n, draw) if scopes else drawn:
        rows = [(t, cost()) for t in product(*[domains[x] for x in scope]) if draw.random() < 0.8]
        functions.append(CostFunction(tuple(variables[x] for x in scope), CostTable.of(len(scope), rows, cost())))
    return Instance(variables, tuple(functions), format="WCSP", weights=Weights(k, draw.choice([0, unit]), k))


def with_signs(seed, **options):
    """The tables as a file would state them, with negative and infinite costs; and the arguments of `as_costs`."""
    instance, draw = unsigned(seed, unit=1, **options), Random(-seed - 1)
    maximise, unit = draw.random() < 0.5, draw.choice([1, 1, 10**4, 10**15 + 1])

    def price(cost):
        if cost == instance.weights.k:
            return -INFINITE if maximise else INFINITE
        return unit * (draw.randint(-5, 3) + cost)

    functions = [f._replace(table=f.table.repriced(price, price(f.table.default))) for f in instance.constraints]
    maximal = draw.choice([INFINITE, unit * draw.randint(-20, 20)])
    return instance._replace(constraints=tuple(functions)), (maximise, unit * draw.randint(-3, 3), maximal)


def signed(seed, **options):
    instance, sense = with_signs(seed, **options)
    constraints, weights = as_costs(instance.constraints, *sense)
    return instance._replace(constraints=constraints, weights=weights, format="XCSP2")


def weighted(seed, **options):
    return Random(seed).choice([unsigned, signed])(seed, **options)


KEYWORDS = "salldiff clique knapsack knapsackv alldiff gcc relabelled sgcc samong range".split()


def keyword(draw, xs, k, kinds=KEYWORDS):
    """A keyword function of one of the kinds, on some of the variables."""
    scope = tuple(draw.sample(xs, draw.randint(1, min(len(xs), 5))))
    cost, values = draw.choice([0, 1, 2, 7, min(k, 1 << 54)]), draw.sample(range(4), draw.randint(0, 3))
    bounds = [(value, low := draw.choice([0, 0, 1, 2]), low + draw.randint(0, 2)) for value in values]
    match draw.choice(kinds):
        case "salldiff":
            return keyword_functions.salldiff(scope, draw.choice(["var", "dec", "decbi"]), cost)
        case "clique":
            values = [draw.sample(list(x.domain), draw.randrange(x.domain.size)) for x in scope]
            return keyword_functions.clique(scope, draw.choice([1, 1, 2]), values)
        case "knapsack":
            scope = tuple(x for x in scope if x.domain.size < 3)
            return keyword_functions.knapsack(scope, draw.randint(-4, 1), [draw.randint(-4, 5) for _ in scope])
        case "knapsackv":
            weighted = [(x, a, draw.choice([a, 3, draw.randint(-4, 5)])) for x in scope for a in x.domain]
            return keyword_functions.knapsackv(scope, draw.randint(-4, 6), draw.sample(weighted, len(weighted) - 1))
        case "alldiff":
            return keyword_functions.alldiff(scope, values[:2])
        case "gcc":
            return keyword_functions.gcc(scope, bounds)
        case "relabelled":
            labels = tuple(dict(enumerate(draw.sample(range(5), x.domain.size))) for x in scope)
            inner = draw.choice([keyword_functions.alldiff(scope, values[:1]), keyword_functions.gcc(scope, bounds)])
            return Relabelled(inner, labels)
        case "sgcc":
            metric = draw.choice(["var", "dec", "wdec"])
            rows = [(*row, draw.randint(0, 3), draw.choice([1, 3, cost])) for row in bounds]
            return keyword_functions.sgcc(scope, metric, cost, rows)
        case "samong":
            return keyword_functions.samong(scope, "var", cost, low := draw.randint(0, 3), low + len(values), values)
    functions = [keyword(draw, scope, 9, KEYWORDS[:-1]) for _ in range(draw.randint(0, 1))]
    for _ in range(draw.randint(1, 3)):
        terms = tuple(draw.sample(scope, min(draw.randint(1, 3), len(scope))))
        rows = [(t, draw.randint(0, 4)) for t in product(*[x.domain for x in terms]) if draw.random() < 0.7]
        functions.append(CostFunction(terms, CostTable.of(len(terms), rows, draw.choice([0, 1, 99]))))
    return CostRange(scope, tuple(functions), low := draw.randint(0, 4), low + draw.randint(1, 9))


def with_keywords(seed, kinds=KEYWORDS, **options):
    """As a .cfn file could state it: values from 0, keyword functions, and perhaps names and decimals."""
    draw, base = Random(~seed), weighted(seed, **options)
    xs = tuple(Variable(x.index, x.name, Domain.between(0, x.domain.size - 1)) for x in base.variables)

    def ranked(f):
        rows = [([list(x.domain).index(v) for x, v in zip(f.terms, t)], cost) for t, cost in f.table.rows()]
        return CostFunction(tuple(xs[x.index] for x in f.terms), CostTable.of(len(f.terms), rows, f.table.default))

    functions = [*map(ranked, base.constraints[::2])]
    functions += [keyword(draw, xs, base.weights.k, kinds) for _ in range(draw.randint(1, 3))]
    names = {x.index: tuple("pqr"[: x.domain.size]) for x in xs if draw.random() < 0.3}
    weights = base.weights._replace(decimals=draw.choice([0, 0, 1, 3, 9]))
    return Instance(xs, tuple(functions), format="CFN", weights=weights, value_names=names)


def with_globals(seed):
    """Ordinary constraints of any kind, which must hold, and costs on their variables."""
    draw, instance = Random(seed), networks.mixed(seed)

    def function():
        scope = draw.sample(instance.variables, min(draw.randint(1, 2), len(instance.variables)))
        rows = [(t, draw.randrange(6)) for t in product(*[x.domain for x in scope])]
        return CostFunction(tuple(scope), CostTable.of(len(scope), rows, 0))

    functions = (*instance.constraints, *[function() for _ in range(5)])
    return instance._replace(constraints=functions, weights=Weights(22, 0, 22), lines=(), labels=())


SUBSOLVERS = ["neighbourhoods", "transfers", "decomposition", "restated", "satisfying"]


@contextmanager
def favouring(name, best_first=0.01):
    """Gives that subsolver short turns from the start, and best-first search this much of its usual weight."""
    changes = {
        f"weights.{name}": 20,
        "weights.best_first": best_first,
        "weighted_scheduler.start_cost": 0,
        "weighted_scheduler.head_start": 1,
        "weighted_scheduler.shortest_turn": 1000,
        "weighted.first_bucket": 4,
        "weighted.small_table": 0,
        "weighted.triangle_gain": -1,
        "weighted.restated_tuples": 1000,
    }
    with tuned_to(changes), patch("xcspsolve.subsolvers.weighted.decomposition.LARGE", 20):
        yield


def check_solving(instance, optimum, **options):
    """The optimum is found and proved, and no bound on the way passes it."""
    bounds, sign = [], -1 if instance.maximises else 1
    run = new_run(instance, one_run("solve", options), Clock(), bounds.append)
    for _ in run.solutions():
        pass
    result = run.result()
    assert result.status == ("UNSATISFIABLE" if optimum is None else "OPTIMUM FOUND"), options
    assert (result.objective, result.bound, result.complete) == (optimum, optimum, True), options
    assert optimum is None or all(sign * bound <= sign * optimum for bound in bounds), options
    return result


def check_any(seed):
    """A network of any kind, under any options, with its larger functions kept out of tables or not."""
    draw = Random(seed)
    instance = draw.choice([partial(weighted, sizes=(4, 8))] * 2 + [with_keywords, with_globals])(seed)
    named = {name: draw.choice(CHOICES[name]) for name in ("consistency", "var")}
    cells, optimum = draw.choice([1, 5, 20, 1000, 1000]), least(instance)
    with patch.multiple("xcspsolve.translate.costs", DENSE_CELLS=max(cells, 5), EVALUATED_CELLS=cells):
        check_solving(instance, optimum, **named)
        with favouring(draw.choice(SUBSOLVERS), draw.choice([0.001, 0.1])):
            check_solving(instance, optimum, seed=draw.randrange(3), jobs=2 if draw.random() < 0.05 else 1)


def totals(instance):
    """Of every assignment in order, with None where it is no solution."""
    evaluator = Evaluator()
    return [evaluator.objective(instance, values) for values in product(*[x.domain for x in instance.variables])]


def network_totals(network):
    costs = [network.total(t) for t in product(*map(range, network.sizes))]
    assert all(cost % network.scale == 0 for cost in costs if cost < network.k)
    return [cost // network.scale if cost < network.k else None for cost in costs]


def least(instance):
    """The optimum: of gains, the greatest."""
    return (max if instance.maximises else min)((cost for cost in totals(instance) if cost is not None), default=None)


def tuples(network, scope):
    return product(*[range(network.sizes[x]) for x in scope])


def extensions(network, superscope, scope, t):
    return [u for u in tuples(network, superscope) if all(u[superscope.index(x)] == a for x, a in zip(scope, t))]
