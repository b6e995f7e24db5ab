"""Each presolve pass keeps the solutions, and adds what it should."""

from itertools import combinations, product
from random import Random

import networks
import pytest
from hypothesis import given, settings
from oracle import SCALES, brute_force, check_optimisation, found, optimum, restless, seeds, treated_as

import xcspsolve
from xcspsolve.flat.items import Kind, Rule
from xcspsolve.flat.presolve.bins import least_bins
from xcspsolve.model import constraints as c
from xcspsolve.model.expression import Call
from xcspsolve.model.instance import Instance
from xcspsolve.model.table import Table
from xcspsolve.runtime.budget import Budget
from xcspsolve.translate.build import Translation
from xcspsolve.translate.builder import Encoding


@pytest.mark.parametrize("scale", ["decomposed", "intervals"])
@given(seeds)
def test_a_schedule_keeps_its_solutions(scale, seed):
    instance = networks.schedule(seed)._replace(objective=None)
    with treated_as(scale):
        assert found(instance) == brute_force(instance)


def test_a_chain_has_its_bounds_before_any_propagation():
    xs = networks.variables(*[range(10_000)] * 600)
    order = [*xs[::2], *xs[1::2][::-1]]
    steps = tuple(networks.intension(Call("le", Call("add", x, 3), y)) for x, y in zip(order, order[1:]))
    store = Translation(Instance(xs, steps), Encoding(), Budget()).network.store
    assert [store.bounds(x.index) for x in order] == [(3 * i, 9999 - 3 * (599 - i)) for i in range(600)]


def test_the_lengths_on_a_machine_add_up_to_no_more_than_its_time():
    xs = networks.variables(*[range(2, 100)] * 3, *[range(60)] * 3)
    ends = [networks.intension(Call("le", Call("add", x, p), 90)) for x, p in zip(xs[:3], xs[3:])]
    machine = c.NoOverlap(tuple(zip(xs[:3])), tuple(zip(xs[3:])))
    flat = Translation(Instance(xs, (*ends, machine)), Encoding(), Budget()).flat
    implied = [item for item in flat.select(Kind.INEQUALITY) if item.rule is Rule.IMPLIED]
    assert [(item.scope, item.numbers, item.source) for item in implied] == [([3, 4, 5], [88, 1, 1, 1], 3)]


@settings(max_examples=2 * settings().max_examples)
@given(seeds)
def test_tasks_by_position_keep_their_solutions(seed):
    instance = networks.positions(seed)
    with treated_as("decomposed"):
        assert found(instance) == brute_force(instance)


def test_tasks_by_position_get_their_orders_and_end_before_the_last_position_does():
    xs = networks.variables(*[range(3)] * 3, *[range(900)] * 7, *[(5, 7, 20)] * 3)
    tasks, origins, starts, gaps = xs[:3], xs[3:6], xs[6:10], xs[10:]
    constraints = [c.AllDifferent(tasks), c.Ordered(starts, gaps, "le")]
    for task, start, gap in zip(tasks, starts, gaps):
        constraints.append(c.Element(origins, task, c.Condition("eq", start)))
        constraints.append(c.Extension((gap, task), Table.of(2, [(7, 0), (20, 1), (5, 2)]), True))
    flat = Translation(Instance(xs, tuple(constraints)), Encoding(), Budget()).flat
    orders = [(item.scope[:2], item.numbers) for item in flat.select(Kind.DISJUNCTION)]
    assert orders == [([3, 4], [7, 20]), ([3, 5], [7, 5]), ([4, 5], [20, 5])]
    ends = [(item.scope, item.numbers[0]) for item in flat.select(Kind.INEQUALITY) if item.rule is Rule.COMBINED]
    assert ends == [([3, 9], -7), ([4, 9], -20), ([5, 9], -5)]


def fewest_bins(sizes, capacity):
    loads = {()}
    for size in sizes:
        fuller = [(*bins[:j], bins[j] + size, *bins[j + 1 :]) for bins in loads for j in range(len(bins))]
        loads = {tuple(sorted(bins)) for bins in [*fuller, *[(*bins, size) for bins in loads]] if max(bins) <= capacity}
    return min(map(len, loads))


@given(seeds)
def test_no_packing_has_fewer_bins_than_their_bound(seed):
    draw = Random(seed)
    for capacity in 1, 2, 3, *draw.sample(range(4, 40), 20):
        top = draw.choice([capacity, capacity // 2 + 1])
        sizes = [draw.randint(draw.choice([1, (top + 1) // 2]), top) for _ in range(draw.randint(1, 7))]
        assert -(-sum(sizes) // capacity) <= least_bins(sizes, capacity) <= fewest_bins(sizes, capacity)


def test_items_of_over_a_third_of_a_bin_go_in_pairs():
    xs = networks.variables(*[range(21)] * 21, range(22))
    packing = c.BinPacking(xs[:-1], (35,) * 21, c.Condition("le", 100))
    instance = Instance(xs, (packing, c.NValues(xs[:-1], c.Condition("eq", xs[-1]))))
    assert Translation(instance, Encoding(), Budget()).flat.store.bounds(21) == (11, 21)


@given(seeds)
def test_counted_bins_keep_their_solutions(seed):
    instance = networks.counted_bins(seed)
    assert found(instance) == brute_force(instance)


@pytest.mark.parametrize("network", [networks.parities, networks.disguised_parities])
@given(seeds)
def test_parities_keep_their_solutions(network, seed):
    instance = network(seed)
    with restless():
        assert found(instance) == found(instance, learn="on") == brute_force(instance)


def test_sums_that_must_be_odd_are_solved_as_parities():
    """Around a ring whose length is no multiple of 3, the only way to make each three in a row odd is all ones."""
    xs = networks.variables(*[(0, 1)] * 40)
    odd = c.Condition("in", networks.Domain.of([1, 3]))
    instance = Instance(xs, tuple(c.Sum((xs[i - 2], xs[i - 1], xs[i]), (1, 1, 1), odd) for i in range(40)))
    flat = Translation(instance, Encoding(), Budget()).flat
    assert [(item.scope, item.numbers) for item in flat.select(Kind.PARITY)] == [([x], [1]) for x in range(40)]


def test_elimination_ties_the_results_of_parities_together():
    xs = networks.variables(*[(0, 1)] * 30)
    rows = [xs[:20], xs[10:], xs[:10] + xs[20:]]
    instance = Instance(xs, tuple(networks.intension(Call("xor", *row)) for row in rows))
    flat = Translation(instance, Encoding(), Budget()).flat
    *stated, combined = flat.select(Kind.PARITY)
    results = [max(item.scope) for item in stated]
    assert (len(results), combined.rule, combined.scope, combined.numbers) == (3, Rule.COMBINED, results, [0])
    result = xcspsolve.solve(instance)
    assert (result.status, result.nodes) == ("UNSATISFIABLE", 0)


@pytest.mark.parametrize("scale", ["small", "decomposed"])
@settings(max_examples=2 * settings().max_examples)
@given(seeds)
def test_the_parities_of_tables_keep_the_solutions(scale, seed):
    instance = networks.parity_tables(seed)
    with treated_as(scale):
        assert found(instance) == found(instance, learn="on") == brute_force(instance)


def odd_vertices(odd):
    """Edges of a 12 by 12 torus are chosen, so that the vertices in `odd`, and no others, have an odd number."""
    xs = networks.variables(*[(0, 1)] * 288)
    vertices = [(xs[v], xs[v - v % 12 + (v - 1) % 12], xs[144 + v], xs[144 + (v - 12) % 144]) for v in range(144)]
    rules = [Call("eq", Call("xor", *edges), int(v in odd)) for v, edges in enumerate(vertices)]
    return Instance(xs, tuple(map(networks.intension, rules)))


def test_short_xors_that_contradict_each_other_need_no_search():
    """Each edge has two ends, so the odd vertices are even in number."""
    result = xcspsolve.solve(odd_vertices({0, 50, 77}), timeout=20)
    assert (result.status, result.nodes) == ("UNSATISFIABLE", 0)
    assert not Translation(odd_vertices({0, 50}), Encoding(), Budget()).flat.store.failed


def test_short_xors_with_one_solution_are_solved():
    xs = networks.variables(*[(0, 1)] * 40)
    instance = Instance(xs, tuple(networks.intension(Call("xor", xs[i - 2], xs[i - 1], xs[i])) for i in range(40)))
    flat = Translation(instance, Encoding(), Budget()).flat
    assert [(item.scope, item.numbers) for item in flat.select(Kind.PARITY)] == [([x], [1]) for x in range(40)]


@pytest.mark.parametrize(("lit", "refuted"), [(3, True), (4, False)])
def test_moves_that_each_switch_two_lamps_never_light_an_odd_number(lit, refuted):
    lamps, steps = 12, 6
    moves = list(combinations(range(lamps), 2))
    xs = networks.variables(
        *[[0]] * lamps,
        *[(0, 1)] * lamps * (steps - 1),
        *[[int(lamp < lit)] for lamp in range(lamps)],
        *[range(len(moves))] * steps,
    )
    switches = [
        Table.of(3, [(m, on, on ^ (lamp in move)) for m, move in enumerate(moves) for on in (0, 1)])
        for lamp in range(lamps)
    ]
    rules = [
        c.Extension((xs[step - steps], xs[step * lamps + lamp], xs[(step + 1) * lamps + lamp]), switches[lamp], True)
        for step, lamp in product(range(steps), range(lamps))
    ]
    assert Translation(Instance(xs, tuple(rules)), Encoding(), Budget()).flat.store.failed == refuted


def added_by(rule, instance, any_solution=True):
    flat = Translation(instance, Encoding(any_solution=any_solution), Budget()).flat
    scopes = {item.scope[0] for item in flat.select(*Kind) if item.rule is rule}
    return {x: list(flat.store.domain(x)) for x in scopes}


@pytest.mark.parametrize("network", [networks.renamable, networks.catalogue])
@settings(max_examples=3 * settings().max_examples)
@given(seeds)
def test_dominance_and_symmetry_keep_a_best_solution(network, seed):
    instance = network(seed)
    with treated_as(Random(seed).choice(list(SCALES))):
        if instance.objective:
            check_optimisation(instance, optimum(instance))
        else:
            solutions = brute_force(instance)
            assert xcspsolve.solve(instance).status == ("SATISFIABLE" if solutions else "UNSATISFIABLE")
            assert found(instance) == solutions


def test_an_offer_that_is_dearer_and_no_larger_is_dropped():
    offers = [(5, 10), (7, 10), (7, 30), (9, 20), (12, 40)]
    xs = choice, price, size, *loads = networks.variables(range(5), range(20), range(50), *[range(9)] * 3)
    lookups = [c.Element(column, choice, c.Condition("eq", y)) for column, y in zip(zip(*offers), (price, size))]
    fits = c.Sum((*loads, size), (2, 3, 4, -1), c.Condition("le", 0))
    instance = Instance(xs, (*lookups, fits), c.Objective(True, "sum", (price, *loads), (3, -1, -1, -1)))
    assert added_by(Rule.DOMINANCE, instance) == {choice.index: [0, 2, 4]}
    assert added_by(Rule.DOMINANCE, instance, any_solution=False) == {}


def test_a_variable_that_only_gains_by_falling_is_fixed():
    xs = networks.variables(*[range(2, 90)] * 4)
    limits = c.Sum(xs, (1, 2, -1, 1), c.Condition("le", 50)), c.Sum(xs[1:], (1, -1, 1), c.Condition("ge", -80))
    assert added_by(Rule.DOMINANCE, Instance(xs, limits)) == {0: [2]}


@pytest.mark.parametrize("kind", ["maximum", "nValues"])
def test_the_bins_of_a_packing_are_opened_in_order(kind):
    xs = networks.variables(*[range(4)] * 6)
    packing = c.BinPacking(xs, (3, 4, 5, 6, 7, 8), c.Condition("le", 12))
    instance = Instance(xs, (packing,), c.Objective(True, kind, xs, (1,) * 6))
    assert sorted(added_by(Rule.SYMMETRY, instance).values()) == [[0], [0, 1], [0, 1, 2]]
    assert added_by(Rule.SYMMETRY, instance, any_solution=False) == {}
    assert added_by(Rule.SYMMETRY, instance._replace(objective=instance.objective._replace(kind="sum"))) == {}


def test_a_wide_variable_is_laid_out_with_the_values_that_a_lookup_gives():
    xs = choice, price, rest = networks.variables(range(4), range(10**6), range(10**6))
    lookup = c.Element((5, 70_000, 5, 2 * 10**6), choice, c.Condition("eq", price))
    instance = Instance(xs, (lookup, c.Sum((price, rest, price), (1, 1, 2), c.Condition("eq", 300_000))))
    flat = Translation(instance, Encoding(), Budget()).flat
    assert list(flat.variable(price.index).domain) == [5, 70_000] and not flat.count(Kind.PROXY)
    assert found(instance) == [(0, 5, 299_985), (1, 70_000, 90_000), (2, 5, 299_985)]
    assert Translation(instance, Encoding(reformulate=False), Budget()).flat.variable(price.index) is price


@given(seeds)
def test_tables_on_one_scope_become_one(seed):
    draw, xs = Random(seed), networks.variables(range(3), (1, 5), range(4), range(3))
    chance, cells = draw.choice([0.4, 0.8]), list(product(*[x.domain for x in xs]))
    tables = [Table.of(4, draw.sample(cells, int(chance * len(cells)))) for _ in range(4)]
    instance = Instance(xs, tuple(c.Extension(xs, table, True) for table in tables))
    flat = Translation(instance, Encoding(), Budget()).flat
    assert [item.rule for item in flat.select(Kind.TABLE) if item.replaced_by is None] == [Rule.MERGED]
    assert found(instance) == found(instance, learn="on") == brute_force(instance)


def test_predicates_on_one_scope_become_one_table_where_a_domain_is_too_large_to_probe():
    move, before, after = xs = networks.variables(range(70), (0, 1), (0, 1))
    rules = [
        Call("iff", Call("lt", move, 60), Call("eq", before, after)),
        Call("iff", Call("gt", move, 66), Call("gt", before, after)),
    ]
    instance = Instance(xs, tuple(map(networks.intension, rules)))
    flat = Translation(instance, Encoding(), Budget()).flat
    (merged,) = [item for item in flat.select(Kind.TABLE) if item.replaced_by is None]
    assert (merged.rule, len(merged.data.relation)) == (Rule.MERGED, 130)
    assert found(instance) == found(instance, learn="on") == brute_force(instance)


def test_tasks_that_are_too_high_together_get_an_order_and_a_machine():
    xs = networks.variables(*[range(7)] * 5)
    instance = Instance(xs, (c.Cumulative(xs, (1, 2, 3, 2, 4), (3, 3, 4, 3, 1), c.Condition("le", 5)),))
    flat = Translation(instance, Encoding(), Budget()).flat
    orders = {tuple(item.scope[:2]): item for item in flat.select(Kind.DISJUNCTION)}
    assert sorted(orders) == list(combinations(range(4), 2)) and orders[1, 2].numbers == [2, 3]
    assert all(flat.item(flat.definition(item.scope[2])) == item and item.source == 0 for item in orders.values())
    assert [item.scope[:4] for item in flat.select(Kind.MACHINE)] == [[0, 1, 2, 3]]
    assert found(instance) == found(instance, learn="on") == brute_force(instance)


def test_products_of_bits_are_conjunctions_and_those_on_the_same_literals_are_one():
    on, start, first, second = xs = networks.variables(range(2), range(9), range(9999), range(9999))
    at_3, also_at_3 = Call("eq", start, 3), Call("eq", Call("add", start, 2), 5)
    totals = [
        c.Sum((Call("mul", on, 7, bit), start), (1, 2), c.Condition("eq", y))
        for bit, y in [(at_3, first), (also_at_3, second)]
    ]
    instance = Instance(xs, tuple(totals))
    flat = Translation(instance, Encoding(), Budget()).flat
    assert (flat.count(Kind.PRODUCT), flat.n) == (0, len(xs) + 1)
    assert found(instance) == [(a, s, *[7 * a * (s == 3) + 2 * s] * 2) for a in range(2) for s in range(9)]
