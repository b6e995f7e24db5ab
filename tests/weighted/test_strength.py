"""Each soft consistency does its own work, and not its neighbour's: against the paper's listings, and by strength."""

from itertools import combinations, product
from math import inf
from random import Random

import highspy
import pytest
from costs import unsigned
from hypothesis import given, settings
from oracle import seeds

import xcspsolve
from xcspsolve.model.evaluator import Evaluator
from xcspsolve.solver.options import CHOICES
from xcspsolve.translate.costs import network_of
from xcspsolve.weighted.bounds import enforce


class Listings:
    """The tuple-consistency paper, as written. w[S][t] is a cost, and a tuple holds the instance's own values."""

    def __init__(self, instance):
        self.k = instance.weights.k
        self.domains = [list(x.domain) for x in instance.variables]
        self.w = {(): {(): instance.weights.constant}}
        self.add(self.sets(1))
        for f in instance.constraints:
            scope = tuple(sorted(x.index for x in f.terms))
            self.add([scope])
            for t in self.w[scope]:
                cost = Evaluator().charge(f, dict(zip(scope, t)), self.k)
                self.w[scope][t] = min(self.w[scope][t] + cost, self.k)

    def sets(self, *sizes):
        return [scope for size in sizes for scope in combinations(range(len(self.domains)), size)]

    def tuples(self, scope):
        return list(product(*[self.domains[x] for x in scope]))

    def add(self, scopes):
        for scope in scopes:
            self.w.setdefault(scope, dict.fromkeys(self.tuples(scope), 0))

    def gamma(self, scope):
        return [larger for larger in self.w if set(scope) < set(larger)]

    def sigma(self, larger, scope, t):
        return [u for u in self.w[larger] if tuple(u[larger.index(x)] for x in scope) == t]

    def support(self, scope, t, larger):
        alpha = min(self.w[larger][u] for u in self.sigma(larger, scope, t))
        if alpha:
            self.add([scope])
            self.w[scope][t] = min(self.w[scope][t] + alpha, self.k)
            for u in self.sigma(larger, scope, t):
                self.w[larger][u] -= alpha if self.w[larger][u] < self.k else 0

    def algorithm_4(self, r, weak=False):
        for scope in self.sets(*range(r, -1, -1)):
            if scope in self.w or not weak:
                for t, larger in product(self.tuples(scope), self.gamma(scope)):
                    self.support(scope, t, larger)

    def algorithm_5(self, r):
        self.add([scope for scope in self.sets(*range(r + 1)) if self.gamma(scope)])
        for scope in self.sets(*range(r, -1, -1)):
            for t, larger in product(self.tuples(scope), self.gamma(scope)):
                if len(scope) == r or len(larger) == len(scope) + 1:
                    self.support(scope, t, larger)

    def figure_6(self, r):
        """The best w∅ over transfers to every existing scope of up to r variables. A forbidden tuple has no row."""
        program = highspy.Highs()
        program.setOptionValue("output_flag", False)
        program.setOptionValue("threads", 1)
        # Presolve can call this program infeasible, though moving nothing satisfies it.
        program.setOptionValue("presolve", "off")
        gained = {(scope, t): [] for scope in self.w for t in self.w[scope]}
        for scope, t in gained:
            for larger in self.gamma(scope) if len(scope) <= r else ():
                alpha = program.addVariable(-inf, inf)
                gained[scope, t].append(alpha)
                for u in self.sigma(larger, scope, t):
                    gained[larger, u].append(-1 * alpha)
        for (scope, t), terms in gained.items():
            if scope and self.w[scope][t] < self.k:
                program.addConstr(sum(terms) >= -self.w[scope][t])
        # Past k there is no solution, and the program may be unbounded.
        program.addConstr(sum(gained[(), ()]) <= self.k)
        program.maximize(sum(gained[(), ()]))
        assert program.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return self.w[()][()] + program.getObjectiveValue()

    def scopes(self, r, which):
        """What --scopes adds, as the manual defines it."""

        def owners(scope):
            return sum(set(scope) <= set(other) for other in self.w)

        every = self.sets(*range(2, r + 1))
        shared = [scope for scope in every if owners(scope) > 1]
        triples = [scope for scope in every if len(scope) == 3 and all(map(owners, combinations(scope, 2)))]
        triangles = triples + [pair for scope in triples for pair in combinations(scope, 2)]
        return {"all": every, "shared": shared, "triangles": triangles, "likely": shared + triangles}[which]

    def bound(self, consistency, arity=1, scopes="all"):
        if consistency == "tc-stepwise":
            self.algorithm_5(arity)
        elif consistency in ("tc", "tc-weak"):
            self.algorithm_4(arity, weak=consistency == "tc-weak")
        else:
            self.add(self.scopes(arity, scopes) if consistency == "otc" else [])
            return self.figure_6(arity)
        return self.w[()][()]


def checked_bound(instance, **options):
    """The run's bound, once it is seen to be the paper's."""
    expected, result = Listings(instance).bound(**options), xcspsolve.bound(instance, **options)
    if expected > instance.weights.k - 1 + 1e-5:
        assert result.status == "UNSATISFIABLE"
        return inf
    assert result.bound_exact == pytest.approx(expected, abs=1e-4)
    return round(expected, 4)


@pytest.mark.parametrize("consistency", ["tc", "tc-stepwise", "tc-weak"])
@settings(max_examples=settings().max_examples // 2)
@given(seed=seeds)
def test_tc_leaves_the_network_that_its_listing_does(consistency, seed):
    instance, r = unsigned(seed), 1 + seed % 3
    listings, network = Listings(instance), enforce(network_of(instance), consistency, r)
    listings.bound(consistency, r)
    expected = {scope: list(costs.values()) for scope, costs in listings.w.items()}
    assert {scope: list(table) for scope, table in network.functions.items()} == expected


@pytest.mark.parametrize("consistency", ["osac", "otc-weak", "otc"])
@settings(max_examples=settings().max_examples // 5)
@given(seed=seeds)
def test_an_optimal_consistency_reaches_the_optimum_of_its_program(consistency, seed):
    options = {} if consistency == "osac" else {"arity": 1 + seed % 3}
    if consistency == "otc":
        options["scopes"] = Random(seed).choice(CHOICES["scopes"] if options["arity"] == 3 else ["all", "shared"])
    checked_bound(unsigned(seed, sizes=(4, 5), unit=1), consistency=consistency, **options)


def crowded(seed, n, arities):
    def scopes(n, draw):
        return [draw.sample(range(n), arity) for arity in arities]

    return unsigned(seed, sizes=(n, n), unit=1, forbidden=0, scopes=scopes)


def test_the_tuple_consistencies_give_different_bounds():
    instance = crowded(123, 5, [1, 1, 2, 2, 2, 3, 3, 3, 4, 4])
    runs = [{"consistency": name, "arity": 2} for name in ("tc", "tc-weak", "otc-weak", "otc")]
    runs += [{"consistency": "osac"}, {"consistency": "tc", "arity": 3}]
    assert len({checked_bound(instance, **options) for options in runs}) == len(runs)


@given(seed=seeds)
def test_algorithms_4_and_5_differ_only_in_functions_that_cost_nothing(seed):
    networks = [enforce(network_of(unsigned(seed)), name, 1 + seed % 3) for name in ("tc", "tc-stepwise")]
    first, second = ({scope: table for scope, table in n.functions.items() if any(table)} for n in networks)
    assert first == second


def charging(size, functions):
    """A .wcsp text in which each listed tuple costs 1. A digit is a variable in a scope, and a value in a tuple."""
    n = 1 + int(max("".join(functions)))
    lines = [f"w {n} {size} {len(functions)} 9", f"{size} " * n]
    for scope, tuples in functions.items():
        lines += [f"{len(scope)} {' '.join(scope)} 0 {len(tuples.split())}"]
        lines += [f"{' '.join(t)} 1" for t in tuples.split()]
    return "\n".join(lines) + "\n"


def all_but(tuples):
    return " ".join(a + b for a, b in product("012", repeat=2) if a + b not in tuples.split())


EQUAL = all_but("00 11 22")
# Each network has the optimum 1. It already satisfies the consistencies before its own.
LADDER = {
    "nc": charging(2, {"0": "0 1"}),
    "ac": charging(2, {"01": "00 01 10 11"}),
    "fdac": charging(2, {"0": "0", "1": "1", "01": "01 10"}),
    # Each value of x2 lacks a full support, in a different earlier variable.
    "edac": charging(2, {"0": "0", "1": "0", "02": "10", "12": "11"}),
    # The same, with the two causes too far apart for one variable to see both.
    "vac": charging(2, {"0": "0", "1": "0", "02": "10", "23": "10", "13": "11"}),
    # The free tuples are arc consistent. But one cycle gives x0 = 1 no weight, and the other a third of it.
    "osac": charging(
        3, {"01": EQUAL, "12": EQUAL, "13": EQUAL, "02": all_but("00 01 12 22"), "03": all_but("01 12 20")}
    ),
}


@pytest.mark.parametrize("weakest", LADDER)
def test_each_arc_consistency_is_strictly_stronger_than_the_one_before(write, weakest):
    path, names = write(LADDER[weakest]), list(LADDER)
    bounds = {name: xcspsolve.bound(path, consistency=name).bound for name in names}
    assert bounds == {name: int(names.index(name) >= names.index(weakest)) for name in names}


def test_no_arc_consistency_moves_costs_between_tuples(write):
    path = write(charging(2, {"01": "00 11", "012": "010 011 100 101"}))
    bounds = {name: xcspsolve.bound(path, consistency=name).bound for name in CHOICES["consistency"]}
    assert bounds == {name: int(name not in LADDER) for name in bounds}


def parity(remainder):
    return " ".join("".join(t) for t in product("01", repeat=5) if t[:4].count("1") % 2 == remainder)


@pytest.mark.parametrize(
    ("functions", "enough"),
    [
        ({"01234": parity(0), "01235": parity(1)}, {"shared", "likely", "all"}),
        ({"01": "00 11", "12": "00 11", "02": "00 11"}, {"triangles", "likely", "all"}),
        ({"01": "00 11", "12": "00 11", "23": "00 11", "03": "01 10"}, {"all"}),
    ],
    ids=["four shared variables", "triangle", "square"],
)
def test_each_choice_of_scopes_finds_its_own_costs(write, functions, enough):
    instance = xcspsolve.load(write(charging(2, functions)))
    assert checked_bound(instance, consistency="otc-weak", arity=4) == 0
    for scopes in CHOICES["scopes"]:
        assert checked_bound(instance, consistency="otc", arity=4, scopes=scopes) == (scopes in enough)


def test_the_search_uses_the_consistency_named():
    instance = crowded(1, 16, [1] * 16 + [2] * 40 + [3] * 25)
    nodes = {name: xcspsolve.solve(instance, consistency=name, var="lex").nodes for name in CHOICES["consistency"]}
    assert nodes["nc"] > nodes["ac"] > nodes["fdac"] > nodes["edac"]
    # The others differ from EDAC only by the transfers made at the root.
    assert list(nodes.values()).count(nodes["edac"]) == 1
