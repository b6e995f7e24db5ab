"""Expressions as deep as the limit allows. Python 3.12 allows fewer nested calls through C than that."""

import sys

import pytest
from documents import array, run, xcsp3

import xcspsolve
from xcspsolve.limits import EXPRESSION_DEPTH
from xcspsolve.model.expression import Call, Parameter


def nested(depth, leaf):
    for _ in range(depth):
        leaf = Call("sub", leaf, 1)
    return leaf


def test_comparing_and_printing_do_not_recurse():
    depth = 2 * sys.getrecursionlimit()
    assert nested(depth, Parameter(0)) == nested(depth, Parameter(0)) != nested(depth, Parameter(1))
    assert repr(nested(depth, Parameter(0))) == "sub(" * depth + "%0" + ",1)" * depth


def test_a_shared_subterm_is_compared_once():
    def squared(term):
        for _ in range(200):
            term = Call("mul", term, term)
        return term

    assert squared(Parameter(0)) == squared(Parameter(0))


def test_equal_hashes_do_not_make_equal_trees():
    assert hash(-1) == hash(-2) and nested(3, -1) != nested(3, -2)
    assert repr(Call("in", 1, Call("set"))) == "in(1,set())"


LEVELS = {
    "not": ["not({})"],
    "junctions": ["and({},ge(x[1],0))", "or({},lt(x[1],0))"],
    "arithmetic": ["sub({},0)", "abs({})", "div({},1)", "max({},0)", "mul({},1)"],
    "linear": ["neg({})", "sub(0,{})"],
    "choices": ["if(ge(x[1],0),{},0)", "imp(ge(x[1],0),{})", "iff({},1)", "xor({},0)", "in({},set(1))"],
}


@pytest.mark.parametrize("kind", LEVELS)
@pytest.mark.parametrize("domain", ["0..2", "0..99999"])
def test_the_deepest_expression_goes_through_every_command(write, tmp_path, kind, domain):
    text = "eq(x[0],1)"
    for level in range(EXPRESSION_DEPTH - 2):
        text = LEVELS[kind][level % len(LEVELS[kind])].format(text)
    path = write(xcsp3(array("[2]", domain), f"<intension>{text}</intension>" * 2))
    for options in ({}, {"ac": "ac3rm"} if domain == "0..2" else {"learn": "on"}):
        assert xcspsolve.solve(path, **options).values["x[0]"] == 1
    assert "is violated" in run("check", path, "-", stdin="0 0").stdout
    assert run("convert", path, "-o", tmp_path / "o.xml").exit_code == run("info", path).exit_code == 0
