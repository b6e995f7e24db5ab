"""Seeded random files with long groups, slides and XCSP 2 lists, written in every style, and perhaps damaged."""

import random
from itertools import product

CELLS = [f"x[{i}]" for i in range(12)] + [f"y[{i}][{j}]" for i in range(3) for j in range(3)] + ["z", "w"]
COMPACT = {2: ["x[3..4]", "y[0..1][2]", "x[007..8]"], 3: ["y[1][]", "y[][0]", "x[9..11]", "h[]"], 4: ["y[0..1][1..2]"]}
PREDICATES = {
    2: ["ne(%0,%1)", "ne(%0,%1)", "le(%1,add(%0,z,2))", "or(ne(%0,%1),gt(%0,0))", "ge(add(%...),1)", "ge(%1,0)"],
    3: ["le(dist(%0,%1),add(%2,2))", "ne(add(%0,%1),mul(%2,7))", "le(div(%0,add(%1,1)),add(%2,3))"],
    4: ["or(ne(%0,%1),ne(%2,%3))"],
}
BAD_WORDS = """nobody x[12] x[3..2] x[1 x[1]] x[1][1] y[1] x[-1] x[1.2] x[..2] x[99999999999999999999] h[1] x z[0] 1.5
    9999999999999999999999 add(z &amp; &nothing; é ]]> < \x01 \x7f {1} * 1..2 red q""".split()
BAD_MARKUP = [
    *"oops <other/> <args/> <args>z</arg> </other> <args><a/></args> <block/> &amp; &nothing; <!-- <p:args/>".split(),
    "<args a='1'>z w</args>",
    '<args id="1" id="2">z w</args>',
    '<args id="1"note="2">z w</args>',
    "<args id=1>z w</args>",
    "<args id='<'>z w</args>",
    "<args xmlns='a b'>z w</args>",
    '<constraint scope="V0 V1"/>',
    '<constraint reference="R2"/>',
    '<constraint scope="V0 V1" reference="missing"/>',
    '<constraint scope="V0 V1" reference="R2" weight="1"/>',
    '<constraint scope="V0 V1" reference="P2"><parameters/><parameters/></constraint>',
    '<constraint scope="V0 V1" reference="P2"><parameters a="1">V0 V1</parameters></constraint>',
]


GLOBALS = [
    "<allDifferent><list> {scope} </list><except> 0 1 2 </except></allDifferent>",
    "<allDifferent> {scope} add({last},9) </allDifferent>",
    "<count><list> {scope} </list><values> 0 {last} </values><condition> (le,4) </condition></count>",
    "<element><list> {scope} 1 2 3 </list><index> {last} </index><condition> (ge,0) </condition></element>",
    "<maximum><list> {scope} </list><condition> (ge,{last}) </condition></maximum>",
    "<clause> {scope} not({last}) 1 </clause>",
    "<or><allEqual> {scope} </allEqual><intension> lt({last},9) </intension></or>",
    "<regular><list> {scope} </list><transitions> (1,0..3,1) </transitions><start> {last} </start>"
    "<final> 1 </final></regular>",
]


def _tuples(draw, arity):
    density = draw.choice([0.7, 0.85, 0.95])
    return [row for row in product(range(4), repeat=arity) if draw.random() < density]


def _template(draw, arity):
    parameters = [f"%{i}" for i in range(arity)]
    scope = draw.choice([parameters, parameters, parameters[::-1], [*parameters, "w"], ["%..."]])
    kind = draw.choice(["extension", "extension", "intension", "intension", "sum", "global", "global"])
    if kind == "global":
        return draw.choice(GLOBALS).format(scope=" ".join(scope), last=parameters[-1] if scope != ["%..."] else "1")
    if kind == "intension":
        return f"<intension> {draw.choice(PREDICATES[arity])} </intension>"
    if kind == "sum":
        coefficients = draw.choice(["", "<coeffs> 2 -1 </coeffs>", "<coeffs> %1 3 </coeffs>"])
        terms = "%0 %1" if coefficients else " ".join(scope)
        condition = draw.choice(["(le,30)", "(ge, -9)", "(ne,%0)", "(in,-9..30)"]) if scope != ["%..."] else "(le,9)"
        if coefficients:
            condition, terms = f"(ne,%{arity - 1})", draw.choice([terms, "%0 z"])
        return f"<sum><list> {terms} </list>{coefficients}<condition> {condition} </condition></sum>"
    rows = _tuples(draw, arity + ("w" in scope))
    tag, rows = draw.choice([("supports", rows), ("conflicts", rows[:: len(rows) // 2])])
    tuples = "".join(str(row).replace(" ", "") for row in rows)
    return f"<extension><list> {' '.join(scope)} </list><{tag}> {tuples} </{tag}></extension>"


def _words(draw, names, arity, odd):
    words = draw.sample(names, arity)
    if draw.random() < 0.1:
        words[draw.randrange(arity)] = draw.choice([*odd, words[0]])
    return words


def _spaced(draw, elements):
    """With remarks between, some of which look like elements."""
    blank = draw.choice(["\n", "\n  ", "", "\r\n\t", "\n\n"])
    for element in elements:
        yield element + blank
        if draw.random() < 0.02:
            yield draw.choice(["<!-- a -->", f"<!-- {(element + blank) * 12} -->", f"<?note {element * 12} ?>"])


def _args(draw, arity):
    words = _words(draw, CELLS, arity, ["0", "1", "+2", "true", "big", "add(z,1)"])
    text = (
        draw.choice(COMPACT[arity]) if draw.random() < 0.1 else draw.choice([" ", " ", "\n", " \t", "\r\n"]).join(words)
    )
    start = draw.choice(["<args>"] * 30 + ["<args >", "<args\n>", "<args note='a'>", "<args><![CDATA[ ]]>"])
    return f"{start}{draw.choice(['', ' '])}{text} </args>"


def _xcsp3(draw):
    yield '<instance format="XCSP3" type="CSP">\n<variables>\n<array id="x" size="[12]"> 0..3 </array>\n'
    yield '<array id="y" size="[3][3]"> 0..2 </array><var id="z"> 0 1 3 </var><var id="w"> 0..3 </var>\n'
    yield '<array id="h" size="[4]"><domain for="h[0] h[2..3]"> 0..3 </domain></array><var id="big"> 0..200000 </var>\n'
    yield from _spaced(draw, [f'<var id="v{i}"> 0 </var>' for i in range(draw.choice([0, 20]))])
    if draw.random() < 0.15:
        yield '<var id="s" type="symbolic"> red q </var><var id="q"> 0 1 </var>'
    yield "</variables>\n<constraints>\n"
    for number in range(draw.randint(1, 3)):
        arity = draw.choice([2, 2, 3, 4])
        if draw.random() < 0.2:
            terms = " ".join(draw.choices(CELLS + ["1", "add(z,1)"] * draw.randrange(2), k=draw.randint(1, 90)))
            lists = f'<list offset="{draw.randint(1, 2)}" collect="{arity}"> {terms} </list>'
            if draw.random() < 0.3:
                lists = f'<list collect="1"> {terms} </list><list collect="{arity - 1}" offset="5"> x[] </list>'
            yield f'<slide circular="{draw.choice(["true", "false"])}">{lists}{_template(draw, arity)}</slide>\n'
            continue
        around = draw.choice([None] * 5 + ["block", "or"])
        yield f"<{around}>" if around else ""
        yield draw.choice(["<group>", f'<group id="g{number}">'] * 4 + ['<group hreifiedFrom="1">'])
        yield _template(draw, arity)
        yield from _spaced(draw, [_args(draw, arity) for _ in range(draw.choice([3, 30, 60]))])
        yield "</group>\n" + (f"</{around}>" if around else "")
    yield "</constraints>\n</instance>\n"


def _constraint(draw, number, names, weighted):
    arity = draw.choice([2, 2, 3])
    scope = draw.sample(names, arity)
    reference = draw.choice([f"R{arity}", f"P{arity}"] * 9 + [" R2 " if arity == 2 else "global:allDifferent"])
    reference = "S2" if weighted and arity == 2 and draw.random() < 0.5 else reference
    usual = [f'name="C{number}" ', f"name = 'C {number}'\n", ""]
    name = draw.choice(usual * 9 + [f'name="C\t{number}" ', 'name="&lt;" '])
    start = f'<constraint {name}arity="{arity}" scope="{" ".join(scope)}" reference="{reference}"'
    if reference[0] != "P":
        return start + draw.choice(["/>", " />", "></constraint>"])
    words = " ".join(_words(draw, scope, arity, ["0", "1", "7", "true", "<i>2</i>"]))
    return f"{start}>\r\n <parameters>{draw.choice([words] * 9 + [''])}</parameters></constraint>"


def _xcsp2(draw):
    names = [f"V{i}" for i in range(20)] + ["7"] * draw.randrange(2)
    weighted = draw.random() < 0.15
    yield '<instance>\n<presentation format="XCSP 2.1"/>\n'
    yield '<domains><domain name="D0">0..3</domain><domain name="D1">0 2 3</domain></domains>\n<variables>\n'
    yield from _spaced(draw, [f'<variable name="{name}" domain="D{draw.randrange(2)}"/>' for name in names])
    yield "</variables>\n<relations>\n"
    for arity in (2, 3):
        tuples = "|".join(" ".join(map(str, row)) for row in _tuples(draw, arity))
        yield f'<relation name="R{arity}" arity="{arity}" semantics="supports">{tuples}</relation>\n'
    yield '<relation name="S2" arity="2" semantics="soft" defaultCost="0">1:0 0|3 3</relation>' if weighted else ""
    yield "</relations>\n<predicates>\n"
    for name, parameters, body in ("P2", "int A int B", "ne(A,B)"), ("P3", "int A int B int C", "ne(add(A,B),C)"):
        yield f'<predicate name="{name}"><parameters>{parameters}</parameters>'
        yield f"<expression><functional>{body}</functional></expression></predicate>\n"
    yield "</predicates>\n<constraints>\n"
    yield from _spaced(draw, [_constraint(draw, i, names, weighted) for i in range(draw.choice([20, 60]))])
    yield "</constraints>\n</instance>\n"


def long_list(seed, damaged=False):
    """A damaged file has one fault, among the members."""
    draw = random.Random(seed)
    parts = list(draw.choice([_xcsp3, _xcsp3, _xcsp2])(draw))
    members = [i for i, part in enumerate(parts) if part.startswith(("<args", "<constraint ", "<slide"))]
    if damaged:
        i = draw.choice(members)
        part, word = parts[i], draw.choice(BAD_WORDS)
        cut = draw.randrange(len(part))
        opening = 'scope="' if 'scope="' in part else ">"
        parts[i] = draw.choice(
            [
                part.replace(opening, f"{opening}{word} ", 1),
                part.replace(draw.choice(["x[1]", "x[2]", "z", "V1"]), word, 1),
                f"<args> z {word} </args>",
                draw.choice(BAD_MARKUP) + part,
                part[:cut] + part[cut + 1 :],
            ]
        )
    return "".join(parts)
