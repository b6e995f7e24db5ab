"""Long lists are read, posted and judged in bulk, with the same outcome as one by one."""

import pickle
import random
import re
import sys
from collections import Counter

import pytest
from long_lists import long_list

import xcspsolve
from xcspsolve.errors import InputError, Stopped, XcspError
from xcspsolve.formats import source
from xcspsolve.formats.load import read_instance
from xcspsolve.formats.xcsp2.reader import Xcsp2Reader
from xcspsolve.formats.xcsp3 import templates
from xcspsolve.formats.xml import stream as xml
from xcspsolve.formats.xml.node import ROW
from xcspsolve.model import evaluator
from xcspsolve.model.constraints import Automaton, Extension, Intension
from xcspsolve.model.costs import CostTable
from xcspsolve.model.table import Table
from xcspsolve.runtime.budget import Budget
from xcspsolve.translate import build
from xcspsolve.translate.builder import Encoding

THRESHOLDS = [
    (xml, "MANY_TAGS"),
    (templates, "FIRST_USES"),
    (build, "MANY_CONSTRAINTS"),
    (evaluator, "MANY_CONSTRAINTS"),
]


@pytest.fixture
def both(monkeypatch):
    """What a function gives in bulk, and one by one."""

    def outcome(function, threshold):
        for module, name in THRESHOLDS:
            monkeypatch.setattr(module, name, threshold)
        try:
            return function()
        except XcspError as error:
            return type(error), str(error)

    return lambda function: (outcome(function, 1), outcome(function, sys.maxsize))


def described(part, tables):
    """With the type of each record, and a number for each table, since sharing one is part of the outcome."""
    if isinstance(part, tuple):
        return type(part), [described(field, tables) for field in part]
    if isinstance(part, Table):
        return tables.setdefault(part, len(tables)), part.data
    return tables.setdefault(part, len(tables)) if isinstance(part, CostTable | Automaton) else repr(part)


def contents(path):
    instance = read_instance(path)
    return described(instance[:2], {}), list(instance.lines), list(instance.labels)


@pytest.mark.parametrize("damaged", [False, True])
def test_the_instance_or_the_error_is_the_same(both, write, monkeypatch, damaged):
    refused = Counter()
    for seed in range(600):
        monkeypatch.setattr(source, "CHUNK", random.Random(seed).choice([700, 3000, 1 << 16]))
        path = write(long_list(seed, damaged))
        bulk, single = both(lambda: contents(path))  # noqa: B023
        assert bulk == single, seed
        refused[len(bulk) == 2] += 1
    assert refused[damaged] > 400


@pytest.mark.parametrize(
    "options", [{}, {"ac": "ac2001", "var": "dom/wdeg"}, {"queue": "arc"}, {"table": "str2"}, {"ac": "bit"}]
)
def test_the_counts_are_the_same(both, write, options):
    def counts(path):
        result = xcspsolve.solve(path, **options)
        return result.status, result.nodes, result.ccks, result.removed, result.values

    statuses = Counter()
    for seed in range(40):
        path = write(long_list(seed))
        bulk, single = both(lambda: counts(path))  # noqa: B023
        assert bulk == single, seed
        statuses[bulk[0]] += 1
    assert statuses["SATISFIABLE"] > 5 and statuses["UNSATISFIABLE"] > 1


def test_the_same_constraints_are_violated(both, write):
    total = 0
    for seed in range(100):
        instance, draw = read_instance(write(long_list(seed))), random.Random(seed)
        values = [draw.choice([0, 1, 2, 3] * 9 + [-1, 1 << 70]) for _ in instance.variables]
        bulk, single = both(lambda: list(evaluator.Evaluator().violated(instance, values)))  # noqa: B023
        assert bulk == single, seed
        total += len(bulk)
    assert total > 500


def group(template, count=1000, text="x[{0}] x[{1}]"):
    args = "".join(f"<args> {text.format(i % 50, (i + 1) % 50)} </args>\n" for i in range(count))
    variables = '<variables><array id="x" size="[50]"> 0..3 </array></variables>'
    return f"<instance>{variables}<constraints><group>{template}\n{args}</group></constraints></instance>"


DIFFERENT = "<intension> ne(%0,%1) </intension>"
TABLE = "<extension><list> %1 %0 </list><supports> (0,1)(1,0) </supports></extension>"


def calls(monkeypatch, owner, name):
    made, method = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *arguments: made.append(name) or method(*arguments))
    return made


COUNT = "<count><list> %... </list><values> 0 </values><condition> (le,1) </condition></count>"


@pytest.mark.parametrize("template", [COUNT, "<allDifferent> %1 add(%0,1) </allDifferent>"])
def test_any_template_is_read_and_lowered_in_bulk(write, monkeypatch, template):
    read = calls(monkeypatch, templates.Template, "apply")
    posted = calls(monkeypatch, build.Lowering, "_post")
    assert xcspsolve.solve(write(group(template))).status == "SATISFIABLE"
    assert all(0 < len(made) < 10 for made in (read, posted))


@pytest.mark.parametrize("template", [DIFFERENT, TABLE])
def test_few_members_go_one_by_one(write, monkeypatch, template):
    read = calls(monkeypatch, templates.Template, "apply")
    posted = calls(monkeypatch, build.Lowering, "_post")
    judged = calls(monkeypatch, evaluator.Evaluator, "holds")
    assert xcspsolve.solve(write(group(template))).status == "SATISFIABLE"
    assert all(0 < len(made) < 10 for made in (read, posted, judged))


def test_few_members_of_xcsp2_go_one_by_one(write, monkeypatch):
    read = calls(monkeypatch, Xcsp2Reader, "_constraint")
    path = write(
        '<instance><domains><domain name="D">0 1</domain></domains><variables><variable name="V" domain="D"/>'
        '</variables><relations><relation name="R" arity="1" semantics="supports">1</relation></relations><constraints>'
        + '<constraint scope="V" reference="R"/>' * 1000
        + "</constraints></instance>"
    )
    assert len(read_instance(path).constraints) == 1000 and 0 < len(read) < 10


def test_the_constraints_are_a_tuple_of_records(write):
    instance = read_instance(write(group(TABLE)))
    x, member = instance.variables, instance.constraints[520]
    assert type(instance.constraints) is tuple and instance.line_of(520) == 522
    assert type(member) is Extension and member == Extension((x[21], x[20]), instance.constraints[0].table, True)
    copy = pickle.loads(pickle.dumps(read_instance(write(group(DIFFERENT))).constraints))
    assert type(copy[520]) is Intension and repr(copy[520].arguments) == "(x[20], x[21])"


def test_an_undeclared_entity_is_named(write):
    with pytest.raises(InputError, match="line 22: the XML is not well formed: Entity 'nothing' not defined"):
        read_instance(write(group(DIFFERENT).replace("x[20] x[21]", "&nothing;")))


def test_a_document_type_turns_rows_off():
    def has_rows(text):
        return ROW in [node.tag for _, node in xml.stream([text.encode()])]

    assert has_rows(group(DIFFERENT)) and not has_rows("<!DOCTYPE instance []>" + group(DIFFERENT))


def test_a_long_slide_is_polled(write):
    slide = f"<slide><list>{' x[]' * 200}</list>{DIFFERENT}</slide>"
    polls = []
    read_instance(write(group(DIFFERENT, 1).replace("<group>", slide + "<group>")), lambda: polls.append(1))
    assert len(polls) >= 10


def test_posting_in_bulk_is_polled(write, monkeypatch):
    instance, budget, post = read_instance(write(group(DIFFERENT))), Budget(), build.Lowering._post
    monkeypatch.setattr(build.Lowering, "_post", lambda self, k: (post(self, k), budget.stop("signal"))[0])
    with pytest.raises(Stopped) as stop:
        build.Translation(instance, Encoding(), budget)
    assert "_post_constraints" in [entry.name for entry in stop.traceback]


def test_a_template_that_reads_domains_is_read_for_each_use(write):
    arrays = '<array id="x" size="[50]"> 0..3 </array><array id="y" size="[2]"> 5 6 </array>'
    text = group("<precedence> %... </precedence>").replace("</group>", "<args> y[] </args></group>")
    instance = read_instance(write(re.sub("<array.*</array>", arrays, text).replace("0..3", "0 1")))
    assert [k.values for k in instance.constraints[-2:]] == [(0, 1), (5, 6)]
