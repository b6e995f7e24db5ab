from fractions import Fraction

import networks
from hypothesis import given
from hypothesis import strategies as st
from oracle import Probe

import xcspsolve
from xcspsolve.papers.control import Control


def mean_cost(window, n):
    """The paper's AC(n)."""
    return Fraction(sum(min(i, n) for i, _ in window), sum(i <= n and not result for i, result in window))


@given(st.lists(st.tuples(st.integers(1, 12), st.booleans()), max_size=30))
def test_the_threshold_minimises_the_mean_cost_over_the_window(calls):
    control = Control(Probe(networks.queens(4)).scheme, "macc", None, 6, 10)
    for seen in range(1, len(calls) + 1):
        control.observe(*calls[seen - 1])
        window = calls[:seen][-6:]
        failures = [i for i, result in window if not result]
        if seen < 6 or not failures:
            assert control.threshold > 10**9
        else:
            assert control.threshold == min(range(min(failures), 13), key=lambda n: mean_cost(window, n))


def test_lengths_are_recorded_and_bounded_by_the_threshold():
    result = xcspsolve.solve(networks.queens(7), search="macc", threshold=2, var="dom", solutions="all")
    assert set(result.lengths[True]) | set(result.lengths[False]) == {1, 2}
    assert sum(result.lengths[True].values()) + sum(result.lengths[False].values()) == result.nodes - result.assignments
    assert 1 <= result.avg_false <= 2


def test_macc_lies_between_fc_and_mac():
    nodes = [
        xcspsolve.solve(networks.queens(9), search=search, ac="ac3rm", var="lex", solutions="all").nodes
        for search in ("mac", "macc", "fc")
    ]
    assert nodes[0] < nodes[1] < nodes[2]
