"""Drives one constraint's propagators down random branches, and compares each state with brute force."""

from itertools import product

from oracle import Probe, brute_force, initial_domains

from xcspsolve.model.domain import Domain


def domain_consistent(instance, domains):
    return [sorted(set(column)) for column in zip(*brute_force(instance, domains))] == domains


def bounds_consistent(instance, domains):
    """Each bound is part of a solution over the intervals that the domains span."""
    solutions = brute_force(instance, [range(domain[0], domain[-1] + 1) for domain in domains])
    return bool(solutions) and all({d[0], d[-1]} <= set(column) for d, column in zip(domains, zip(*solutions)))


def exercise(draw, constraint, strong_enough=None, **encoding):
    """Every solution is kept, every full non-solution is rejected, and each fixed point is `strong_enough`."""
    instance = draw.instance(constraint)
    probe = Probe(instance, **encoding)

    def visit(consistent, before, depth):
        solutions = brute_force(instance, before)
        if not consistent:
            assert not solutions
            return
        after = probe.domains()
        assert set(solutions) <= set(product(*after))
        assert strong_enough is None or strong_enough(instance, after), (before, after)
        unfixed = [x for x, domain in enumerate(after) if len(domain) > 1]
        assert unfixed or brute_force(instance, after)
        for _ in range(0 if not unfixed else 2 if depth < 3 else 1):
            probe.store.push_level()
            narrowed = list(after)
            for x in draw.sample(unfixed, draw.randint(1, min(2, len(unfixed)))):
                narrowed[x] = draw.sample(after[x], draw.randint(1, len(after[x]) - 1))
                probe.store.restrict(x, Domain.of(narrowed[x]))
            visit(probe.scheme.propagate(), narrowed, depth + 1)
            probe.store.pop_level()
            assert probe.domains() == after

    visit(probe.scheme.preprocess(), initial_domains(instance), 0)
