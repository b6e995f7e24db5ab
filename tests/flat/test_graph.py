from itertools import combinations
from random import Random

from hypothesis import given
from oracle import seeds

from xcspsolve.flat.graph import Graph
from xcspsolve.runtime.budget import Budget


def graph_of(seed):
    draw = Random(seed)
    edges = {pair for pair in combinations(range(9), 2) if draw.random() < 0.6}
    return Graph(9, [end for edge in edges for end in draw.sample(edge, 2)], Budget()), edges


def pairs(clique):
    return set(combinations(sorted(clique), 2))


def is_maximal(clique, edges):
    return pairs(clique) <= edges and not any(pairs([*clique, x]) <= edges for x in range(9) if x not in clique)


@given(seeds)
def test_covering_cliques_are_maximal_and_cover_every_edge(seed):
    graph, edges = graph_of(seed)
    cliques = graph.covering_cliques()
    assert all(is_maximal(clique, edges) for clique in cliques) and set().union(*map(pairs, cliques)) == edges


@given(seeds)
def test_a_heavy_clique_takes_the_heaviest_neighbour_first(seed):
    graph, edges = graph_of(seed)
    cliques = graph.heavy_cliques({x: x for x in range(9)}, 10_000)
    assert [clique[0] for clique in cliques] == list(range(8, -1, -1))
    assert all(is_maximal(clique, edges) and clique[1:] == sorted(clique[1:], reverse=True) for clique in cliques)


def test_large_cliques_are_found_within_the_effort():
    ends = [end for edge in [*combinations(range(5), 2), *combinations(range(4, 8), 2), (7, 8)] for end in edge]
    assert sorted(map(sorted, Graph(9, ends, Budget()).large_cliques(4, 1000))) == [[0, 1, 2, 3, 4], [4, 5, 6, 7]]
    assert Graph(9, ends, Budget()).large_cliques(4, 0) == []
