import pytest
from documents import run, xcsp2
from oracle import found

import xcspsolve

CUBE = [(x, y, z) for x in range(3) for y in range(3) for z in range(3)]


def call(reference, parameters=None, scope="X Y Z"):
    inner = "" if parameters is None else f"<parameters>{parameters}</parameters>"
    return f'<constraint name="C" scope="{scope}" reference="{reference}">{inner}</constraint>'


def relation(semantics, tuples):
    return (
        f'<relations><relation name="R" arity="2" nbTuples="99" semantics="{semantics}">{tuples}</relation></relations>'
    )


def predicate(body, parameters="int A int B int C"):
    expression = f"<expression><functional>{body}</functional></expression>"
    return f'<predicates><predicate name="P"><parameters>{parameters}</parameters>{expression}</predicate></predicates>'


MEANINGS = [
    (
        call("R", scope="Z X"),
        relation("supports", " 0 1|2 2 |\n7 7|0 1"),
        lambda x, y, z: (z, x) in {(0, 1), (2, 2)},
    ),
    (call("R", scope="X X"), relation("conflicts", "1 1|0 2"), lambda x, y, z: x != 1),
    (call("R", scope="X Y"), relation("supports", ""), lambda x, y, z: False),
    (call("P", "Y -1 Y", "Y"), predicate("eq(add(A,B),div(C,2))"), lambda x, y, z: y > 0),
    (call("P"), predicate("or(false, lt(A, sub(B,C)))"), lambda x, y, z: x < y - z),
    (call("global:allDifferent"), "", lambda *v: len(set(v)) == 3),
    (call("global:ALLDIFFERENT", "[X Y 1]"), "", lambda x, y, z: len({x, y, 1}) == 3),
    (call("global:weightedSum", "[{2 X}{-3 Y}] <le/> -1"), "", lambda x, y, z: 2 * x - 3 * y <= -1),
    (call("global:weightedSum", "[[2 X][1 Z]] <ne/> 2"), "", lambda x, y, z: 2 * x + z != 2),
    (call("global:weightedSum", "[{/var X /coef 2}] <gt/> 2"), "", lambda x, y, z: x == 2),
    (call("global:element", "X [Y 1] Z"), "", lambda x, y, z: (x, z) in {(1, y), (2, 1)}),
    (call("global:cumulative", "[{X 2 <nil/> 1}{<nil/> 1 Y 1}] 1"), "", lambda x, y, z: not x <= y - 1 < x + 2),
]


@pytest.mark.parametrize(("constraint", "declarations", "meaning"), MEANINGS)
def test_meaning(write, constraint, declarations, meaning):
    assert found(write(xcsp2(constraint, declarations))) == [row for row in CUBE if meaning(*row)]


def test_a_chain_of_thousands_of_additions(write):
    body = "eq(" + "add(A," * 5000 + "B" + ")" * 5000 + ",5002)"
    assert {row[:2] for row in found(write(xcsp2(call("P"), predicate(body))))} == {(1, 2)}


@pytest.mark.parametrize(
    ("constraint", "declarations", "message"),
    [
        (call("R", scope="X W"), relation("supports", ""), "line 4: the variable 'W' is not declared"),
        (call("Q"), "", "line 4: the relation or predicate 'Q' is not declared"),
        (call("R"), relation("supports", ""), "'R' takes 2 arguments, not 3"),
        ("", relation("supports", "0 1|\n2"), "line 4: a tuple has 1 values where the arity is 2"),
        ("", relation("supports", "0 1x"), "line 3: expected a space"),
        ("", predicate("eq(A,D)"), "the parameter 'D' is not declared"),
        ("", predicate("eq(A,B"), "not one complete expression"),
        ("", predicate("sub(A,B,C)"), "sub takes 2 operands, not 3"),
        (call("global:element", "X [Y"), "", "is missing"),
    ],
)
def test_invalid(write, constraint, declarations, message):
    with pytest.raises(xcspsolve.InputError, match=message):
        xcspsolve.load(write(xcsp2(constraint, declarations)))


def test_an_unknown_global_is_unsupported_by_name(write):
    with pytest.raises(xcspsolve.UnsupportedError, match="'atleast'"):
        xcspsolve.load(write(xcsp2(call("global:atleast"))))


@pytest.mark.parametrize(("constraint", "declarations", "meaning"), MEANINGS)
def test_conversion_keeps_the_solutions(write, tmp_path, constraint, declarations, meaning):
    assert run("convert", write(xcsp2(constraint, declarations)), "--output", tmp_path / "out.xml.lzma").exit_code == 0
    converted = xcspsolve.load(tmp_path / "out.xml.lzma")
    assert converted.format == "XCSP3"
    assert [row[:3] for row in found(converted)] == [row for row in CUBE if meaning(*row)]
