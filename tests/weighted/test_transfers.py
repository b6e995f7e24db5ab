from random import Random

import pytest
from costs import extensions, network_totals, totals, tuples, unsigned
from hypothesis import given
from oracle import seeds

import xcspsolve
from xcspsolve.translate.costs import network_of


@given(seed=seeds)
def test_each_transfer_keeps_every_cost(seed):
    instance, draw = unsigned(seed), Random(seed)
    network = network_of(instance)
    for _ in range(12):
        superscope = draw.choice([scope for scope in network.functions if scope])
        scope = tuple(sorted(draw.sample(superscope, draw.randrange(len(superscope)))))
        t = draw.choice(list(tuples(network, scope)))
        most = min(network.cost(superscope, u) for u in extensions(network, superscope, scope, t))
        alpha = draw.choice([most, most // 2, -network.cost(scope, t)])
        with pytest.raises(xcspsolve.UsageError, match="negative"):
            network.tuple_project(scope, t, superscope, most + 1)
        before = network.cost(scope, t)
        if len(scope) == 1:
            network.project(scope[0], t[0], superscope, alpha)
        elif len(superscope) == 1:
            network.unary_project(superscope[0], alpha)
        else:
            network.tuple_project(scope, t, superscope, alpha)
        assert network.cost(scope, t) == (network.k if before == network.k else min(before + alpha, network.k))
    assert network_totals(network) == totals(instance)
