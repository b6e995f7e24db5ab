import re

import pytest
from documents import run, xcsp2
from oracle import found

import xcspsolve
from xcspsolve.formats.xcsp2.writer import xcsp2_lines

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
    (
        call("R", scope="X Y"),
        relation("supports", "\n<tuple><i>0</i><i>1</i></tuple> <tuple>2 <i>2</i></tuple>|1 0<extension>9</extension>"),
        lambda x, y, z: (x, y) in {(0, 1), (2, 2), (1, 0)},
    ),
    (
        call("P", '<var name="Z"/><i>1</i><true/>', "Z"),
        predicate("eq(A,add(B,C))", '<parameter name="A" type="int"/> int B <parameter name="C" type="int"/>'),
        lambda x, y, z: z == 2,
    ),
    (
        call("global:weightedSum", '<list><dict><entry key="var"><var name="X"/></entry>/coef 2</dict></list><eq/>2'),
        "<extension><anything/></extension>",
        lambda x, y, z: x == 1,
    ),
]
CATALOGUE = {
    "alldifferent_except_0 [X Y 0 2]": lambda x, y, z: x + y < 2,
    "alldifferent_except_0 [X X Y Z]": lambda x, y, z: x == 0 and (y != z or y == 0),
    "all_equal [{X} {/var Y} Z]": lambda x, y, z: x == y == z,
    "NotAllEqual ": lambda *v: len(set(v)) > 1,
    "among X [Y Z] [0 2]": lambda x, y, z: x == (y != 1) + (z != 1),
    "among_low_up 1 2 [X Y Z] [1]": lambda *v: 1 <= v.count(1) <= 2,
    "atleast 2 [X Y Z] 1": lambda *v: v.count(1) >= 2,
    "atmost 1 [X Y 2] 2": lambda x, y, z: 2 not in (x, y),
    "exactly 2 [X Y Z] 0": lambda *v: v.count(0) == 2,
    "count 1 [X Y] <lt/> Z": lambda x, y, z: [x, y].count(1) < z,
    "counts [1 2] [X Y] <ne/> Z": lambda x, y, z: (x > 0) + (y > 0) != z,
    "nvalue X [Y Z]": lambda x, y, z: x == len({y, z}),
    "atleast_nvalue X [Y Z]": lambda x, y, z: x <= len({y, z}),
    "atmost_nvalue X [Y Z]": lambda x, y, z: x >= len({y, z}),
    "nvalues [X Y 1] <gt/> Z": lambda x, y, z: len({x, y, 1}) > z,
    "global_cardinality [X Y] [{0 Z} {/noccurrence 1 /val 1}]": lambda x, y, z: (
        sorted([x, y]) == [[1, 2], [0, 1], 0][z]
    ),
    "global_cardinality_low_up [X Y Z] [{1 1 2}]": lambda *v: 1 <= v.count(1) <= 2,
    "minimum X [Y Z]": lambda x, y, z: x == min(y, z),
    "maximum X [Y 1]": lambda x, y, z: x == max(y, 1),
    "increasing [X Y Z]": lambda x, y, z: x <= y <= z,
    "decreasing [X 1 Z]": lambda x, y, z: x >= 1 >= z,
    "strictly_increasing [X]": lambda *v: True,
    "strictly_decreasing X Y": lambda x, y, z: x > y,
    "lex_less [X Y] [Z 1]": lambda x, y, z: (x, y) < (z, 1),
    "lex_lesseq [X Y] [Y Z]": lambda x, y, z: (x, y) <= (y, z),
    "lex_greater [X Y] [Y Z]": lambda x, y, z: (x, y) > (y, z),
    "lex_greatereq [X] [Y]": lambda x, y, z: x >= y,
    "lex_different [X Y] [Y Z]": lambda x, y, z: (x, y) != (y, z),
    "lex_chain_less [{/vec [X]} {[Y]} [Z]]": lambda x, y, z: x < y < z,
    "lex_chain_lesseq [[X Y] [Y Z]]": lambda x, y, z: (x, y) <= (y, z),
    "lex_alldifferent [[X] [Y] [Z]]": lambda *v: len(set(v)) == 3,
    "sum_ctr [X Y] <ge/> Z": lambda x, y, z: x + y >= z,
    "product_ctr [X Y] <eq/> Z": lambda x, y, z: x * y == z,
    "scalar_product [{/coeff 2 /var X} {-1 Y}] <eq/> Z": lambda x, y, z: 2 * x - y == z,
    "circuit [{2 Y} {1 X} {3 1}]": lambda *v: False,
    "circuit [{2 3} {1 X} {3 Z}]": lambda x, y, z: (x, z) == (2, 1),
    "inverse [{1 X Z} {2 Y 1}]": lambda *v: v == (2, 1, 2),
    "symmetric_alldifferent [{1 X} {2 Y}]": lambda x, y, z: {x, y} == {1, 2},
    "disjunctive [{X 2} {Y Z}]": lambda x, y, z: z == 0 or x + 2 <= y or y + z <= x,
    "bin_packing 3 [{X 2} {Y 2} {Z 1}]": lambda x, y, z: x != y,
    "int_value_precede 2 1 [X Y]": lambda x, y, z: x == 2 or 1 not in (x, y),
    "int_value_precede_chain [0 1 2] [X Y Z]": lambda x, y, z: x == 0 and y <= 1 and z <= y + 1,
    "in X [0 2]": lambda x, y, z: x != 1,
    "not_in X [0 2]": lambda x, y, z: x == 1,
    "leq X Y": lambda x, y, z: x <= y,
    "neq X 1": lambda x, y, z: x != 1,
}
MEANINGS += [(call(*f"global:{text}".split(" ", 1)), "", meaning) for text, meaning in CATALOGUE.items()]


@pytest.mark.parametrize(("constraint", "declarations", "meaning"), MEANINGS)
def test_meaning(write, constraint, declarations, meaning):
    assert found(write(xcsp2(constraint, declarations))) == [row for row in CUBE if meaning(*row)]


def test_a_tagged_domain(write):
    text = xcsp2("", domain='<interval min="-1" max="0"/><i>4</i><i>6</i> 8', names="X")
    assert found(write(text)) == [(-1,), (0,), (4,), (6,), (8,)]


@pytest.mark.parametrize(
    ("constraint", "meaning"),
    [
        (call("P", "0 2 1", "0 2"), lambda x, y, z: abs(x - z) > 1),
        (call("P", '0 <var name="1"/> <i>0</i>', "0 1"), lambda x, y, z: x != y),
        (call("global:weightedSum", "[{2 0} {1 2}] <eq/> 2", "0 2"), lambda x, y, z: 2 * x + z == 2),
    ],
)
def test_a_number_is_a_variable_only_in_the_scope(write, constraint, meaning):
    instance = xcspsolve.load(write(xcsp2(constraint, predicate("gt(dist(A,B),C)"), names="012")))
    assert found(instance) == [row for row in CUBE if meaning(*row)]
    if "global" not in constraint:
        assert found(write("\n".join(xcsp2_lines(instance, "again")))) == found(instance)


@pytest.mark.parametrize(
    "tag",
    "instance presentation domains domain variables variable relations relation predicates predicate parameters "
    "expression functional constraints constraint".split(),
)
def test_an_unknown_attribute_or_child_is_refused_by_name(write, tag):
    text = xcsp2(call("P", "X Y Z"), relation("supports", "0 0") + predicate("eq(A,B)"))
    text = re.sub(r"<(\w+)([^<>]*)/>", r"<\1\2></\1>", text)
    with pytest.raises(xcspsolve.UnsupportedError, match=f"line .: the attribute odd of <{tag}>"):
        xcspsolve.load(write(re.sub(rf"<{tag}\b", r'\g<0> odd="1"', text)))
    with pytest.raises(xcspsolve.UnsupportedError, match=f"line .: <odd> in <{tag}>"):
        xcspsolve.load(write(text.replace(f"</{tag}>", f"<odd/></{tag}>")))
    assert len(found(write(text.replace(f"</{tag}>", f"<extension>x</extension></{tag}>")))) == 9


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
    with pytest.raises(xcspsolve.UnsupportedError, match="'geost'"):
        xcspsolve.load(write(xcsp2(call("global:geost"))))


@pytest.mark.parametrize(("constraint", "declarations", "meaning"), MEANINGS)
def test_conversion_keeps_the_solutions(write, tmp_path, constraint, declarations, meaning):
    assert run("convert", write(xcsp2(constraint, declarations)), "--output", tmp_path / "out.xml.lzma").exit_code == 0
    converted = xcspsolve.load(tmp_path / "out.xml.lzma")
    assert converted.format == "XCSP3"
    assert [row[:3] for row in found(converted)] == [row for row in CUBE if meaning(*row)]
