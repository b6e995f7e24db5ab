"""What a heuristic reads of the search."""

from itertools import product

import networks
import pytest
from documents import array, xcsp3
from hypothesis import given
from oracle import Judge, brute_force, found, seeds

import xcspsolve
from xcspsolve.model.constraints import scope_of

HOLDS = {"=": int.__eq__, "!=": int.__ne__, "<=": int.__le__, ">": int.__gt__}


@given(seeds)
def test_the_state_agrees_with_the_instance_at_every_node(seed):
    instance = networks.mixed(seed)
    scopes = [tuple(x.name for x in scope_of(k)) for k in instance.constraints]

    def allowed(c, row):
        given = dict(zip(scopes[c], row))
        return Judge.of(instance.constraints[c]).allows([given.get(x.name, 0) for x in instance.variables])

    def choose(state, name):
        assert state.constraints(name) == [c for c, scope in enumerate(scopes) if name in scope]
        assert set(state.neighbours(name)) == {y for scope in scopes if name in scope for y in scope} - {name}
        assert all(HOLDS[op](v, value) for x, op, value in state.decisions if x[0] != "#" for v in state.domain(x))
        assert sum(op == "=" for _, op, _ in state.decisions) <= state.depth <= len(state.decisions)
        value = state.random.choice(state.domain(name))
        for c in state.constraints(name):
            rows = list(product(*([value] if y == name else state.domain(y) for y in scopes[c])))
            assert state.scope(c) == scopes[c]
            assert [state.allows(c, row) for row in rows] == [allowed(c, row) for row in rows]
            assert state.supports(name, value, c) == [row for row in rows if allowed(c, row)]
        return value

    assert found(instance, val=choose, var="dom", search="fc") == brute_force(instance)


def test_the_decisions_are_the_branch():
    seen = []

    def first(state):
        seen.append((state.depth, [tuple(each) for each in state.decisions]))
        return state.unassigned[0]

    instance = networks.queens(4)
    xcspsolve.solve(instance, var=first)
    q = instance.variables[0].name
    assert seen[:3] == [(0, []), (0, [(q, "!=", 0)]), (1, [(q, "!=", 0), (q, "=", 1)])]


def test_a_decision_that_halves_a_wide_domain_is_a_bound(tmp_path):
    seen = set()

    def first(state):
        seen.update(state.decisions)
        return state.unassigned[0]

    path = tmp_path / "wide.xml"
    path.write_text(xcsp3(array("[2]", "0..999999999"), "<intension> ge(add(x[0],x[1]),5) </intension>"))
    xcspsolve.solve(path, var=first)
    assert ("x[0]", "<=", 499_999_999) in seen and not any(op == "!=" for _, op, _ in seen)


@pytest.mark.parametrize("ask", [lambda s: s.scope(99), lambda s: s.allows(0, [1]), lambda s: s.neighbours("none")])
def test_a_bad_question_is_a_usage_error(ask):
    with pytest.raises(xcspsolve.UsageError):
        xcspsolve.solve(networks.queens(4), var=ask)
