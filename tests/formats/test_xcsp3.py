from itertools import product

import pytest
from documents import array, xcsp3
from oracle import brute_force, found

import xcspsolve

FOUR = array("[4]", "0..2")


def names(write, variables):
    return {x.name: str(x.domain) for x in xcspsolve.load(write(xcsp3(variables))).variables}


def test_declarations(write):
    variables = """<var id="a"> 3 -1..1 7 </var> <var id="b" as="a"/>
        <array id="m" size="[2][2]"><domain for="m[0][]">1</domain><domain for="m[1][1]">2..3</domain></array>
        <array id="o" size="[3]"><domain for="others">5</domain><domain for="o[0..1]">4</domain></array>"""
    assert names(write, variables) == {
        "a": "-1..1 3 7",
        "b": "-1..1 3 7",
        "m[0][0]": "1",
        "m[0][1]": "1",
        "m[1][1]": "2..3",
        "o[0]": "4",
        "o[1]": "4",
        "o[2]": "5",
    }


def test_holes_are_skipped_in_a_list(write):
    holes = '<array id="x" size="[3]"><domain for="x[0] x[2]">0 1</domain></array>'
    assert found(write(xcsp3(holes, "<allDifferent>x[]</allDifferent>"))) == [(0, 1), (1, 0)]


def test_symbols(write):
    variables = '<var id="c" type="symbolic">red green</var><var id="d" type="symbolic">green blue red</var>'
    rules = "<intension>ne(c,red)</intension>" + element("extension", list="c d", supports="(green,blue)(red,*)")
    assert list(xcspsolve.solutions(write(xcsp3(variables, rules)))) == [{"c": "green", "d": "blue"}]


def group(template, *rows):
    return f"<group>{template}{''.join(f'<args>{row}</args>' for row in rows)}</group>"


def element(tag, attributes="", **children):
    inner = "".join(f"<{name.strip('_')}>{text}</{name.strip('_')}>" for name, text in children.items())
    return f"<{tag} {attributes}>{inner}</{tag}>"


MEANINGS = {
    "<intension><function> eq( add(x[0] , x[1]), 3 ) </function></intension>": lambda a, b, c, d: a + b == 3,
    "<intension>eq(add(x[]),7)</intension>": lambda *x: sum(x) == 7,
    "<intension>in(x[0],set(0,2))</intension>": lambda a, b, c, d: a != 1,
    element("extension", list="x[0]", conflicts="0..1"): lambda a, b, c, d: a == 2,
    element("extension", list="x[0] x[3]", conflicts="(*,1) ( 2 , 2 )"): lambda a, b, c, d: d != 1 and (a, d) != (2, 2),
    element("extension", list="x[0..1]", supports="(0..1,2)({0,2},0)"): lambda a, b, c, d: (
        (a, b) in {(0, 2), (1, 2), (0, 0), (2, 0)}
    ),
    element("extension", list="x[0..1]", supports=""): lambda *x: False,
    element("extension", list="x[0..1]", conflicts=""): lambda *x: True,
    element("extension", list="x[0..1]", conflicts="(1,1)(-128,0)(70000,5000000000)"): lambda *x: x[:2] != (1, 1),
    element("allDifferent", list="x[]", except_="0"): lambda *x: x.count(1) < 2 and x.count(2) < 2,
    "<allDifferent>x[0] add(x[1], 1) 2</allDifferent>": lambda a, b, c, d: len({a, b + 1, 2}) == 3,
    element("sum", list="x[]", coeffs="-1x3 2", condition="(in,1..2)"): lambda a, b, c, d: 1 <= 2 * d - a - b - c <= 2,
    element("sum", list="x[0..1]", coeffs="x[2] 0x1", condition="(gt,x[3])"): lambda a, b, c, d: a * c > d,
    element("sum", list="x[]", condition="(notin,{1,3})"): lambda *x: sum(x) not in (1, 3),
    element("element", list="x[0] x[1]", index="x[2]", value="x[3]"): lambda a, b, c, d: c < 2 and (a, b)[c] == d,
    element("element", list="x[]", value="2"): lambda *x: 2 in x,
    '<element><list startIndex="1">x[0..2]</list><index rank="first">x[3]</index><value>1</value></element>': (
        lambda *x: 1 in x[:3] and x.index(1) + 1 == x[3]
    ),
    element("cumulative", origins="x[0..1]", lengths="2 1", heights="1x2", condition="(le,1)"): (
        lambda a, b, c, d: not a <= b < a + 2
    ),
    element("instantiation", list="x[]", values="1 *x2 0"): lambda a, b, c, d: (a, d) == (1, 0),
    group("<intension>lt(%1,%0)</intension>", "x[0] x[1]", "add(x[2],1) 2", "x[3] 0"): (
        lambda a, b, c, d: b < a and c == 2 and d > 0
    ),
    group("<intension>eq(%0,add(%...))</intension>", "x[0] x[1] x[2]", "1 x[3]"): (
        lambda a, b, c, d: a == b + c and d == 1
    ),
    group("<intension>ne(%0,x[3])</intension>", "x[0]", "x[3]"): lambda *x: False,
    group(element("sum", list="%...", condition="(eq,%0)"), "x[0] x[1..2]", "2 x[2] x[3]"): (
        lambda a, b, c, d: b + c == a and c + d == 2
    ),
    group(element("extension", list="%1 %0", supports="(0,1)(1,2)"), "x[0..1]", "x[2] x[0]"): lambda *x: (
        x[:3] == (1, 0, 2)
    ),
    "<block><block><slide><list>x[]</list><intension>le(%0,%1)</intension></slide></block></block>": (
        lambda a, b, c, d: a <= b <= c <= d
    ),
    '<slide circular="true"><list offset="2" collect="3">x[]</list><intension>eq(add(%0,%1),%2)</intension></slide>': (
        lambda a, b, c, d: a + b == c and c + d == a
    ),
    "<slide><list>x[0..1]</list><list>x[2..3]</list><intension>lt(%0,%1)</intension></slide>": (
        lambda a, b, c, d: a < c and b < d
    ),
}


@pytest.mark.parametrize("text", MEANINGS)
def test_meaning(write, text):
    instance = xcspsolve.load(write(xcsp3(FOUR, text)))
    assert brute_force(instance) == found(instance) == [x for x in product(range(3), repeat=4) if MEANINGS[text](*x)]


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("<stretch><list>x[]</list></stretch>", "<stretch>"),
        ('<intension reifiedBy="x[0]">eq(x[1],1)</intension>', "reifiedBy"),
        (element("sum", list="x[]", index="x[0]", condition="(eq,1)"), "<index>"),
        ('<sum><list startIndex="1">x[]</list><condition>(eq,1)</condition></sum>', "startIndex"),
        ('<group type="soft"><intension>eq(%0,1)</intension><args>x[0]</args></group>', "type"),
        ("<intension>eq(sqrt(x[0]),1)</intension>", "sqrt"),
        (element("extension", 'type="hybrid-2"', list="x[0..1]", supports="(c1,*)"), "hybrid-2"),
    ],
)
def test_what_could_change_the_meaning_is_never_skipped(write, text, name):
    with pytest.raises(xcspsolve.UnsupportedError, match=f"line 4: .*{name}"):
        xcspsolve.load(write(xcsp3(FOUR, text)))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("<intension>eq(y,1)</intension>", "'y' is not declared"),
        ("<allDifferent>x[2..4]</allDifferent>", "outside its array"),
        ("<allDifferent>x[][]</allDifferent>", "2 indexes for 1 dimensions"),
        (element("extension", list="x[0..1]", supports="(0,1,2)"), "3 values where the scope has 2"),
        (element("extension", list="x[0..1]", supports="(0,1 2)"), "found '1 2'"),
        (element("sum", list="x[]", coeffs="1 2", condition="(eq,1)"), "different lengths"),
        (element("sum", list="x[]"), "has no <condition>"),
        (group("<intension>eq(%0,%1)</intension>", "x[0]"), "takes 2 arguments, not 1"),
        ("<intension>eq(x[0],1)</intension> eq(x[1],1)", "stray text"),
        ("<intension>eq(x[0],99999999999999999999)</intension>", "limit of exact arithmetic"),
    ],
)
def test_invalid(write, text, message):
    with pytest.raises(xcspsolve.InputError, match=f"instance.xml: line 4: .*{message}"):
        xcspsolve.load(write(xcsp3(FOUR, text)))


@pytest.mark.parametrize("ac", ["bit", "ac3"])
def test_arithmetic_is_exact_or_refused(write, ac):
    big = array("[3]", "1 3000000000")
    assert found(write(xcsp3(big, "<intension>eq(add(x[0],x[1]),add(x[2],1))</intension>")), ac=ac)[-1][0] == 3 * 10**9
    with pytest.raises(xcspsolve.LimitError, match="line 4"):
        xcspsolve.solve(write(xcsp3(big, "<intension>gt(mul(x[0],x[1],x[2]),5)</intension>")), ac=ac)
