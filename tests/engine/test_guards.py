"""Guards spare calls of propagators, and lose no inference."""

import networks
import pytest
from hypothesis import given
from oracle import Probe, seeds, treated_as

from xcspsolve.model import constraints as c
from xcspsolve.model.domain import Domain
from xcspsolve.model.expression import Call


def relations(draw):
    """Differences and equalities, which hold, or fail, or follow a literal on a small variable; and a machine."""
    *times, first, second = draw.xs = networks.variables(
        *[draw.domain(len(draw.values) - draw.randint(0, 8)) for _ in range(4)], (0, 1), draw.sample(range(4), 3)
    )

    def relation():
        x, y = draw.sample(times, 2)
        compared = Call(draw.choice(networks.COMPARISONS), Call("add", x, draw.randint(-3, 3)), y)
        head = draw.choice([first, Call(draw.choice(networks.COMPARISONS), second, draw.randint(0, 3))])
        return networks.intension(draw.choice([compared, Call("iff", head, compared), Call("or", head, compared)]))

    machine = c.NoOverlap(tuple(zip(times[:3])), tuple((draw.randint(1, 3),) for _ in range(3)))
    return draw.instance(*[relation() for _ in range(draw.randint(2, 5))], *[machine] * draw.randint(0, 1))


@pytest.mark.parametrize("scale", ["decomposed", "intervals"])
@given(seeds)
def test_the_fixed_point_is_the_same_without_them(scale, seed):
    draw = networks.Draw(seed, span=(-2, 72 if seed % 3 == 0 else 9))
    instance = relations(draw)
    with treated_as(scale):
        probes = guarded, plain = Probe(instance), Probe(instance, guarded=False)

    def visit(answers, depth):
        assert answers[0] == answers[1]
        if not answers[0]:
            return
        domains = plain.domains()
        assert guarded.domains() == domains
        unfixed = [x for x, domain in enumerate(domains) if len(domain) > 1]
        for x in draw.choices(unfixed, k=2 if depth < 4 else 1) if unfixed else ():
            cut = draw.randint(1, len(domains[x]) - 1)
            kept = draw.choice([domains[x][:cut], domains[x][cut:], draw.sample(domains[x], cut)])
            for probe in probes:
                probe.store.push_level()
                probe.store.restrict(x, Domain.of(kept))
            visit([probe.scheme.propagate() for probe in probes], depth + 1)
            for probe in probes:
                probe.store.pop_level()

    visit([probe.scheme.preprocess() for probe in probes], 0)
