from itertools import combinations, product
from random import Random

import networks
import pytest
from documents import array, xcsp3
from hypothesis import given, settings
from oracle import ACS, SCALES, brute_force, found, seeds, treated_as, tuned_to

import xcspsolve
from xcspsolve import failed_values
from xcspsolve.model.constraints import Extension, scope_of
from xcspsolve.model.evaluator import Evaluator
from xcspsolve.model.expression import Call
from xcspsolve.model.table import Table

LEVELS = ["fvc", "afvc", "pifvc", "maxfvc", "safvc"]


class Definitions:
    """The paper's definitions, by brute force. An instantiation is a dict."""

    def __init__(self, instance, failed):
        self.constraints = [(k, [x.index for x in scope_of(k)]) for k in instance.constraints]
        self.failed = failed
        self.domains = [[a for a in x.domain if (x.index, a) not in failed] for x in instance.variables]
        self.evaluator = Evaluator()

    def consistent(self, values):
        return all(self.evaluator.holds(k, values) for k, scope in self.constraints if values.keys() >= set(scope))

    def chi(self, domains, w, p):
        for k, scope in self.constraints:
            others = [x for x in scope if x != w]
            for row in product(*(domains[x] for x in others)) if w in scope else ():
                if not self.evaluator.holds(k, {**dict(zip(others, row)), w: p}):
                    yield dict(zip(others, row))

    def extensions(self, domains, values, failed):
        for conflict in self.chi(domains, *failed):
            if all(values.get(x, a) == a for x, a in conflict.items()) and self.consistent(values | conflict):
                yield values | conflict

    def extends(self, domains, values, chosen):
        return not chosen or any(
            self.extends(domains, v, chosen[1:]) for v in self.extensions(domains, values, chosen[0])
        )

    def fvc(self, domains, x, a):
        fixed = {y: domain[0] for y, domain in enumerate(domains) if len(domain) == 1} | {x: a}
        sets = [list(self.chi(domains, *f)) for f in self.failed]
        return all(any(j.keys() - fixed.keys() or j.items() <= fixed.items() for j in chi) for chi in sets)

    def afvc(self, domains, x, a):
        return all(self.extends(domains, {x: a}, [f]) for f in self.failed)

    def pifvc(self, domains, x, a):
        return all(self.extends(domains, {x: a}, pair) for pair in product(self.failed, repeat=2))

    def maxfvc(self, domains, x, a):
        return all(
            any(all(self.extends(domains, v, [g]) for g in self.failed) for v in self.extensions(domains, {x: a}, f))
            for f in self.failed
        )

    def safvc(self, domains, x, a):
        return self.closure("afvc", [*domains[:x], [a], *domains[x + 1 :]]) is not None

    def closure(self, level, domains=None):
        domains, before = domains or self.domains, None
        while domains != before and all(domains):
            before = domains
            domains = [[a for a in domain if getattr(self, level)(before, x, a)] for x, domain in enumerate(before)]
        return domains if all(domains) else None

    def holds(self, i, p):
        for xs in combinations(range(len(self.domains)), i):
            for values in (dict(zip(xs, row)) for row in product(*(self.domains[x] for x in xs))):
                for chosen in combinations(self.failed, min(p, len(self.failed))) if self.consistent(values) else ():
                    if not self.extends(self.domains, values, chosen):
                        return False
        return True


class PlainMac(Definitions):
    """MAC in declared order, for every solution, with a failed-value consistency at each node."""

    def __init__(self, instance, level):
        super().__init__(instance, [])
        self.level = level
        self.counts = dict.fromkeys(["nodes", "failures", "solutions", "failed_values"], 0)
        self.explore(self.closure("ac"), 0, [])

    def ac(self, domains, x, a):
        def supported(k, scope):
            rows = product(*([a] if y == x else domains[y] for y in scope))
            return any(self.evaluator.holds(k, dict(zip(scope, row))) for row in rows)

        return all(supported(k, scope) for k, scope in self.constraints if x in scope)

    def branch(self, domains, x, values, failed):
        self.failed = failed
        domains, before = [*domains[:x], values, *domains[x + 1 :]], None
        while domains and domains != before:
            before = self.closure("ac", domains)
            domains = before and self.closure(self.level, before)
        self.counts["nodes"] += 1
        self.counts["failures"] += not domains
        return domains

    def explore(self, domains, x, failed):
        if not domains or x == len(domains):
            self.counts["solutions"] += bool(domains)
            return
        (a, *others), solutions = domains[x], self.counts["solutions"]
        self.explore(self.branch(domains, x, [a], failed), x + 1, failed)
        if others:
            if solutions == self.counts["solutions"]:
                failed = [*failed, (x, a)]
                self.counts["failed_values"] += 1
            self.explore(self.branch(domains, x, others, failed), x, failed)


def case(seed, arity=2):
    draw = networks.Draw(seed, (5, 6), (3, 4), (0, 3), repeats=0)
    instance = draw.instance(*(draw.table(2, arity, 0, (0.55, 0.8)) for _ in range(draw.randint(7, 12))))
    return instance, [(x.index, draw.choice(list(x.domain))) for x in draw.sample(draw.xs, draw.randint(1, 4))]


def named(failed):
    return [(f"x{x}", a) for x, a in failed]


def closure(instance, failed, level):
    domains = failed_values.closure(instance, named(failed), level)
    return domains and list(domains.values())


def left(seed):
    instance, failed = case(seed)
    closures = {level: closure(instance, failed, level) or [] for level in LEVELS}
    return {level: {(x, a) for x, domain in enumerate(domains) for a in domain} for level, domains in closures.items()}


@pytest.mark.parametrize(("arity", "examples"), [(2, 30), (3, 6)])
@pytest.mark.parametrize("level", LEVELS)
def test_each_closure_equals_its_definition(level, arity, examples):
    @settings(max_examples=examples * (4 if level in ("fvc", "afvc") else 1))
    @given(seeds)
    def compare(seed):
        instance, failed = case(seed, arity)
        assert closure(instance, failed, level) == Definitions(instance, failed).closure(level)

    compare()


@pytest.mark.parametrize(("i", "p"), [(1, 1), (2, 1), (1, 2), (0, 3), (2, 2)])
@settings(max_examples=25)
@given(seeds)
def test_fv_i_p_equals_its_definition(i, p, seed):
    instance, failed = case(seed)
    definitions = Definitions(instance, failed)
    violation = failed_values.violation(instance, named(failed), i, p)
    assert (violation is None) == definitions.holds(i, p)
    if violation:
        values = {int(name[1:]): a for name, a in violation.instantiation.items()}
        assert not definitions.extends(definitions.domains, values, [(int(x[1:]), a) for x, a in violation.failed])


def test_figure_8_with_each_strict_inclusion_and_incomparability():
    stronger = [("afvc", "fvc"), ("pifvc", "afvc"), ("maxfvc", "pifvc"), ("safvc", "afvc")]
    unseen = {*stronger, ("pifvc", "safvc"), ("safvc", "pifvc"), ("maxfvc", "safvc"), ("safvc", "maxfvc")}
    for seed in range(5000):
        values = left(seed)
        assert all(values[a] <= values[b] for a, b in stronger)
        unseen -= {(a, b) for a, b in unseen if values[b] - values[a]}
        if not unseen and seed > 100:
            break
    assert not unseen


def tight(seed):
    draw = networks.Draw(seed, (7, 7), (4, 4), (0, 3), repeats=0)
    pairs = draw.sample(list(combinations(draw.xs, 2)), 16)
    tables = [Table.of(2, draw.sample(list(product(range(4), repeat=2)), 6)) for _ in pairs]
    return draw.instance(*(Extension(pair, table, False) for pair, table in zip(pairs, tables)))


def test_the_search_under_each_consistency_has_the_counts_of_its_definition():
    counts = {level: [] for level in LEVELS}
    for instance, level in product(map(tight, (270, 530, 1252)), LEVELS):
        expected = PlainMac(instance, level).counts
        result = xcspsolve.solve(instance, var="lex", fvc=level, solutions="all")
        assert {name: getattr(result, name) for name in expected} == expected
        counts[level].append(expected)
    # The seeds are chosen so that no consistency can pass for another.
    assert all(one != other for one, other in combinations(counts.values(), 2))


@pytest.mark.parametrize("make", [networks.mixed, lambda seed: networks.tables(seed, 2 + seed % 2, (7, 8), (3, 3))])
@given(seed=seeds)
def test_solutions_are_unchanged(make, seed):
    instance, draw = make(seed), Random(seed)
    expected = brute_force(instance)
    with tuned_to({"restarts.luby_unit": 1}), treated_as(draw.choice(["small", *SCALES])):
        for level, search in product(LEVELS, ["mac", "macc", "fc"]):
            options = {"ac": draw.choice(ACS), "var": draw.choice(["auto", "lex", "dom/wdeg"])}
            options |= {"restarts": draw.choice(["none", "luby"]), "sac": draw.choice(["none", "none", "sac3+"])}
            options |= {"threshold": 1} if search == "macc" else {"fv_limit": draw.choice([2, 50])}
            assert found(instance, fvc=level, search=search, **options) == expected


def test_proposition_5():
    """x0 = 0 has only the conflict (x1, 0), which x0 = 1 has too."""
    xs = networks.variables(range(3), range(3))
    instance = xcspsolve.Instance(xs, (Extension(xs, Table.of(2, [(0, 0), (1, 0), (1, 1), (2, 2)]), False),))
    assert failed_values.closure(instance, [("x0", 0)])["x0"] == [2]


def substitutable(holes=4, copies=3):
    """Pigeons, with several interchangeable values for each hole."""
    xs = networks.variables(*[range(holes * copies)] * (holes + 1))
    rules = [Call("ne", Call("div", x, copies), Call("div", y, copies)) for x, y in combinations(xs, 2)]
    return xcspsolve.Instance(xs, tuple(map(networks.intension, rules)))


@pytest.mark.parametrize("search", ["mac", "macc", "fc"])
def test_afvc_prunes_substitutable_values(search):
    plain, afvc = (xcspsolve.solve(substitutable(), search=search, var="lex", fvc=fvc) for fvc in ("none", "afvc"))
    assert afvc.status == plain.status == "UNSATISFIABLE"
    assert afvc.nodes * 5 < plain.nodes and afvc.failed_values and afvc.fv_removed and afvc.fv_cuts


@pytest.mark.parametrize("limit", ["fv_conflicts", "fv_limit"])
def test_a_failed_value_past_a_limit_is_not_recorded(limit):
    free, limited = (xcspsolve.solve(substitutable(), var="lex", fvc="afvc", **more) for more in ({}, {limit: 1}))
    assert limited.failed_values and limited.nodes > 2 * free.nodes


@pytest.mark.parametrize("level", LEVELS)
def test_a_value_that_fails_by_a_unary_global_has_no_conflict_set(write, level):
    automaton = "<transitions>(a,2,b)</transitions><start>a</start><final>b</final>"
    path = write(xcsp3(array("[2]", "0..2"), f"<regular><list>x[0]</list>{automaton}</regular>"))
    assert xcspsolve.solve(path, search="fc", var="lex", fvc=level, solutions="all").solutions == 3
