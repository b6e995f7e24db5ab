"""--val, and heuristics as Python functions."""

import gzip
from fractions import Fraction
from math import inf

import networks
import pytest
from documents import INSTANCES, array, xcsp3
from hypothesis import given
from oracle import brute_force, found, seeds

import xcspsolve
from xcspsolve.solver.options import CHOICES

QUEENS = INSTANCES / "queens-8.xml"


def dom(state):
    return min(state.unassigned, key=lambda name: len(state.domain(name)))


def dom_wdeg(state):
    return min(
        state.unassigned, key=lambda x: Fraction(len(state.domain(x)), state.weight(x)) if state.weight(x) else inf
    )


@pytest.mark.parametrize(("name", "function"), [("dom", dom), ("dom/wdeg", dom_wdeg)])
@given(seed=seeds)
def test_a_copy_of_a_named_order_visits_its_nodes(name, function, seed):
    instance = networks.tables(seed, 2 + seed % 2, (6, 8))
    options = {"solutions": "all", "search": CHOICES["search"][seed % 3]}
    named = xcspsolve.solve(instance, var=name, val="max", **options)
    called = xcspsolve.solve(instance, var=function, val=lambda state, x: state.domain(x)[-1], **options)
    assert (called.counts, called.values, called.var, called.val) == (
        named.counts,
        named.values,
        "function",
        "function",
    )


@pytest.mark.parametrize("domain", ["0..8", "0..1000000"])
@pytest.mark.parametrize("learn", ["off", "on"])
def test_each_value_order_starts_with_its_own_value(domain, learn):
    instance, top = xcspsolve.loads(xcsp3(array("[1]", domain))), int(domain[3:])

    def first(val, seed=0):
        return xcspsolve.solve(instance, val=val, seed=seed, learn=learn).values["x[0]"]

    assert (first("min"), first("max"), first(lambda state, x: 3)) == (0, top, 3)
    assert first("median") == 4 if top == 8 else first("median") < top / 2
    assert len({first("random", seed) for seed in range(9)}) > 2 and first("random", 5) == first("random", 5)


@given(seed=seeds)
def test_a_value_order_loses_no_solution(seed):
    instance = networks.mixed(seed)
    assert found(instance, val=CHOICES["val"][seed % 5], learn=["on", "off"][seed % 2]) == brute_force(instance)


def test_symbols_go_to_a_function_and_back():
    instance = xcspsolve.loads(xcsp3('<var id="s" type="symbolic">red green blue</var>'))
    assert xcspsolve.solve(instance, val=lambda state, x: min(state.domain(x))).values == {"s": "blue"}


@pytest.mark.parametrize("keyword", ["var", "val"])
def test_an_exception_reaches_the_caller(keyword):
    with pytest.raises(ZeroDivisionError):
        xcspsolve.solve(QUEENS, timeout=60, **{keyword: lambda *_: 1 // 0})
    with pytest.raises(ZeroDivisionError):
        next(xcspsolve.solutions(QUEENS, **{keyword: lambda *_: 1 // 0}))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"var": lambda state: None}, "var returned 'None', which is not the name"),
        ({"var": lambda state: "q[0]"}, "assigned already"),
        ({"var": lambda state: state.domain("z")}, "not the name of a variable"),
        ({"val": lambda state, x: 0}, "val returned '0', which is not in state.domain"),
        ({"val": lambda state, x: [1]}, "not in state.domain"),
        ({"var": dom, "jobs": 2}, "one job"),
        ({"var": dom, "max_csp": True}, "weighted"),
    ],
)
def test_misuse_gets_a_clear_error(options, message):
    with pytest.raises(xcspsolve.UsageError, match=message):
        xcspsolve.solve(QUEENS, **options)


def test_loads_takes_text_and_the_bytes_of_a_file():
    text = '<?xml version="1.0" encoding="ISO-8859-1"?>' + xcsp3(
        array("[2]", "0 1"), '<intension id="é">lt(x[0],x[1])</intension>'
    )
    for content in (text, text.encode("latin-1"), gzip.compress(text.encode("latin-1"))):
        assert list(xcspsolve.loads(content).labels) == ["é"]
    assert xcspsolve.solve(xcspsolve.loads("p 1 2 1 9 2 1 0 4 1 1 3")).objective == 3
    with pytest.raises(xcspsolve.InputError, match="line 2"):
        xcspsolve.loads("<instance>\n<oops")
