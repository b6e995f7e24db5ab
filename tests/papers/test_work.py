"""Algorithms that reach the same answer differ only in their work, so their counts are compared with the listings'."""

from functools import cache
from itertools import combinations

import listings
import networks
import pytest
from hypothesis import given, settings
from oracle import ACS, seeds

import xcspsolve

QUEUES = {"dom": {"pick": "dom"}, "fifo": {"pick": "fifo"}, "arc": {"queue": "arc"}}
SEARCHES = [
    {"search": "mac"},
    {"search": "fc"},
    {"search": "macc", "threshold": 1},
    {"search": "macc", "threshold": 3},
    {"search": "macc", "window": 4, "period": 2},
]
SACS = ["sac1", "sac2", "sac-opt", "sac-sds", "sac3", "sac3+"]
# A network on which the algorithms all differ, which the last test checks.
TELLING = 0


@cache
def network(seed):
    draw = networks.Draw(seed, (9, 9), (4, 5), (0, 5), repeats=0)
    return draw.instance(*(draw.table(2, 2 + (i % 6 == 0), 0, (0.55, 0.7)) for i in range(18)))


def search_counts(seed, ac, queue, search):
    """The solver's counts, then the listing's."""
    ours = xcspsolve.solve(network(seed), ac=ac, var="dom/wdeg", solutions="all", **QUEUES[queue], **search)
    plain = listings.Search(listings.Network(network(seed), ac, queue), **search)
    counts = [ours.ccks, ours.nodes, ours.assignments, ours.solutions]
    expected = [plain.p.ccks, plain.nodes, plain.assignments, plain.solutions]
    return (
        ([*counts, ours.lengths], [*expected, plain.lengths]) if queue != "arc" and ours.nodes else (counts, expected)
    )


def sac_counts(seed, ac, sac):
    ours = xcspsolve.enforce(network(seed), ac=ac, sac=sac)
    plain = listings.Sac(listings.Network(network(seed), ac), sac)
    counts, expected = [ours.scks, ours.branches or 0], [plain.scks, len(plain.branches)]
    if plain.branches:
        counts.append(ours.branch_length)
        expected.append(round(sum(map(len, plain.branches)) / len(plain.branches), 2))
    # The paper leaves open the order in which SAC-3+ checks its branches.
    return (counts, expected) if sac == "sac3+" else ([*counts, ours.ccks], [*expected, plain.p.ccks])


@pytest.mark.parametrize("queue", QUEUES)
@pytest.mark.parametrize("ac", ACS[1:])
@settings(max_examples=6)
@given(seeds)
def test_each_variant_and_queue_makes_the_listings_checks(ac, queue, seed):
    for each in (seed, TELLING):
        counts, expected = search_counts(each, ac, queue, {"search": "mac"})
        assert counts == expected


@pytest.mark.parametrize("search", SEARCHES, ids=str)
@settings(max_examples=15)
@given(seeds)
def test_each_search_controls_and_records_the_listings_calls(search, seed):
    for each in (seed, TELLING):
        counts, expected = search_counts(each, "ac3rm", "dom", search)
        assert counts == expected


@pytest.mark.parametrize("sac", SACS)
@pytest.mark.parametrize("ac", ["ac3rm", "ac3.2"])
@settings(max_examples=8)
@given(seeds)
def test_each_sac_algorithm_makes_the_listings_checks(ac, sac, seed):
    for each in (seed, TELLING):
        counts, expected = sac_counts(each, ac, sac)
        assert counts == expected


def test_a_neighbour_swapped_in_would_show():
    variants = [search_counts(TELLING, ac, queue, {"search": "mac"})[1][0] for ac in ACS[1:] for queue in QUEUES]
    searches = [search_counts(TELLING, "ac3rm", "dom", search)[1] for search in SEARCHES]
    sacs = [sac_counts(TELLING, "ac3.2", sac)[1] for sac in SACS]
    for work in (variants, searches, sacs):
        assert all(one != other for one, other in combinations(work, 2))


def chain(*sizes):
    xs = networks.variables(*map(range, sizes))
    return xcspsolve.Instance(xs, tuple(networks.intension(networks.Call("lt", *pair)) for pair in zip(xs, xs[1:])))


def test_bit_tests_a_word_where_the_others_test_a_tuple():
    assert 0 < xcspsolve.enforce(chain(60, 60), ac="bit").ccks < 3 * 60
    assert xcspsolve.enforce(chain(60, 60), ac="ac3.2").ccks > sum(range(59))


def test_bit_picks_the_smallest_domain_unless_told_otherwise():
    """The small domain, which makes nearly all the removals, is declared last."""
    dom, fifo = (xcspsolve.enforce(chain(40, 40, 40, 4), pick=pick).ccks for pick in ("dom", "fifo"))
    assert dom < 40 < 3 * 40 < fifo


def test_sac_opt_says_when_it_is_sac_sds():
    with pytest.warns(UserWarning, match="same algorithm as sac-sds"):
        xcspsolve.enforce(networks.queens(4), sac="sac-opt")
