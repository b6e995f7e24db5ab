import pytest
from hypothesis import given
from hypothesis import strategies as st

from xcspsolve.formats.functional import parse_expression
from xcspsolve.model.domain import Domain
from xcspsolve.model.expression_value import function_of
from xcspsolve.model.table import Table


def value(text):
    return function_of(parse_expression(text, int))(())


@pytest.mark.parametrize(
    ("text", "expected"),
    {
        "div(-3,2)": -1,
        "div(3,-2)": -1,
        "mod(-2,3)": -2,
        "mod(7,-3)": 1,
        "pow(-2,3)": -8,
        "pow(2,-1)": 0,
        "pow(-1,-3)": -1,
        "eq(2,2,3)": 0,
        "ne(1,2,1)": 0,
        "iff(0,0,1)": 0,
        "iff(0,0,0)": 1,
        "xor(1,1,1)": 1,
        "or(1,div(1,0))": 1,
        "and(0,mod(1,0))": 0,
        "imp(0,div(1,0))": 1,
        "if(1,5,div(1,0))": 5,
        "in(3,set(1,3))": 1,
        "notin(3,set())": 1,
        "add(add(1,2),dist(1,5),neg(1),sqr(3))": 15,
    }.items(),
)
def test_operators(text, expected):
    assert value(text) == expected


@pytest.mark.parametrize("text", ["or(div(1,0),1)", "pow(0,-1)", "mul(0,mod(1,0))"])
def test_undefined(text):
    with pytest.raises(ZeroDivisionError):
        value(text)


def test_a_tuple_is_not_matched_across_rows():
    table = Table.of(2, [(1, 2), (3, 4), (300, 2)])
    assert [table.matches(row) for row in [(3, 4), (2, 3), (300, 2), (1 << 40, 2)]] == [True, False, True, False]


@given(st.sets(st.integers(-9, 9)), st.sets(st.integers(-9, 9)))
def test_domains_are_sets(a, b):
    assert list(Domain.of(a) & Domain.of(b)) == sorted(a & b)
    assert set(Domain.of(a).complement(-5, 5)) == set(range(-5, 6)) - a
    assert {v for v in range(-10, 11) if v in Domain.of(a)} == a


@pytest.mark.parametrize("text", ["add(1,mul(2,3))", " add ( 1 ,\tmul\n(2 , 3 ) ) ", "add\u00a0(1,mul(2,3))\r\n"])
def test_blanks_in_an_expression_mean_nothing(text):
    assert repr(parse_expression(text, int)) == "add(1,mul(2,3))"
