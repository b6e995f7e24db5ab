"""Files as people save them, and files meant to hurt."""

import gzip
import os
import re
import resource
import sys

import pytest
from documents import array, records, run, spawn, xcsp2, xcsp3

import xcspsolve

TABLE = "<extension><list>é x[0]</list><supports>(0,1)(1,2)(2,2)</supports></extension>"
RELATION = '<relations><relation name="R" arity="2" semantics="supports">0 1|1 2|2 2</relation></relations>'
DOCUMENTS = {
    "xcsp3": xcsp3('<var id="é">0..2</var>' + array("[1]", "0..2"), TABLE),
    "xcsp2": xcsp2('<constraint scope="é Y" reference="R"/>', RELATION, names="éY"),
}
TUPLES = r"(\(0,1\)|0 1\|)(\(1,2\)|1 2\|)"
SAVED = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
    "utf-32 unmarked": lambda text: text.encode("utf-32-le"),
    "utf-32 big-endian": lambda text: text.encode("utf-32-be"),
    "latin-1": lambda text: text.encode("latin-1"),
    "latin-1 declared": lambda text: ('<?xml version="1.0" encoding="ISO-8859-1"?>\n' + text).encode("latin-1"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "blank lines": lambda text: '\n\n <?xml version="1.0"?>\n' + text,
    "comment": lambda text: re.sub(TUPLES, r"\1<!-- (9,9) -->\n\2", text),
    "cdata": lambda text: re.sub(TUPLES, r"\1<![CDATA[\2]]>", text),
    "namespace": lambda text: text.replace("<instance", '<instance xmlns="urn:example:xcsp"'),
    "prefix": lambda text: re.sub(r"<(/?)", r"<\1p:", text).replace(
        "<p:instance", '<p:instance xmlns:p="urn:example:p"'
    ),
    "doctype": lambda text: '<!DOCTYPE instance SYSTEM "absent.dtd">' + text,
}


@pytest.mark.filterwarnings("ignore:.*is not opened")
@pytest.mark.parametrize("form", SAVED)
@pytest.mark.parametrize("version", DOCUMENTS)
def test_the_clean_files_result(write, version, form):
    path = write(SAVED[form](DOCUMENTS[version]), "un dossier/l'été 1.wcsp.gz")
    assert [solution["é"] for solution in xcspsolve.solutions(path, var="lex")] == [0, 1, 2]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32-le", "utf-32-be", "latin-1"])
@pytest.mark.parametrize("name", ["été", "# a remark\r\ntwo words", "7"])
def test_wcsp(write, encoding, name):
    text = f"\r\n{name} 2 2 1 9\r\n2\t2\r\n\r\n2 0 1 4 1\r\n1 0 3"
    assert records("solve", write(text.encode(encoding), "wrong.xml"))[0]["values"] == {"x0": 1, "x1": 0}


def test_results_with_odd_cells(write):
    text = "Instance, Status, Search, cpu\né, satisfiable, MAC , 1\né, SATISFIABLE, fc, 2\n"
    result = run("table", write(text.encode("latin-1")))
    assert result.stdout.split() == ["Instance", "MAC", "FC", "é", "cpu", "*1.00", "2.00"]
    assert "read as Latin-1" in result.stderr
    assert "line 4: status is ''" in run("table", write(text + "Total,,,3\n")).stderr


def test_a_text_node_over_10_mb(write):
    rule = f"<extension><list>x[]</list><supports>{'(0,0)' * 2_200_000}(1,1)</supports></extension>"
    assert xcspsolve.solve(write(xcsp3(array("[2]", "1..3"), rule)), solutions="all").solutions == 1


BOMB = "".join(f'<!ENTITY e{i + 1} "{f"&e{i};" * 10}">' for i in range(12))
WIDE = array("[3]", "0..1")
SUM = (
    '<functions><function name="F"><parameters>int A int B int C</parameters>'
    "<expression><functional>add(A,B,C)</functional></expression></function></functions>"
)
USES = "".join(
    f'<constraint scope="X Y" reference="F"><parameters>X Y {c}</parameters></constraint>' for c in range(99)
)
HARMFUL = {
    "variables": (xcsp3(array("[100000][100000]", "0 1")), "the number of variables"),
    "nesting": (xcsp3(WIDE, "<block>" * 5000 + "</block>" * 5000), "the nesting of elements"),
    "expression": (
        xcsp3(WIDE, f"<intension>{'not(' * 50_000}x[0]{')' * 50_000}</intension>"),
        "nesting of an expression",
    ),
    "domain": (xcsp3(array("[2]", f"0..{10**30}")), "2^62"),
    "list": (
        xcsp3(WIDE, "<instantiation><list>x[]</list><values>0x99999999999</values></instantiation>"),
        "length of a list",
    ),
    "power": (xcsp3(array("[2]", "9..999"), "<intension>gt(pow(x[0],pow(x[1],x[1])),5)</intension>"), "2^62"),
    "entities": (f'<!DOCTYPE instance [<!ENTITY e0 "0 ">{BOMB}]>' + xcsp3(array("[2]", "&e12;")), "entit"),
    "weighted values": ("w 2 9 0 5\n999999999 999999999\n", "values in a weighted instance"),
    "weighted variables": ("w 99999999999 9 0 5\n", "the number of variables"),
    "arrays": (xcsp3("".join(array("[3000000]", "0 1", name) for name in "wxyz")), "the number of variables"),
    "repetitions": (
        xcsp3(WIDE, f"<sum><list>x[]</list><coeffs>{'0x30000000 1..30000000'}</coeffs></sum>"),
        "length of a list",
    ),
    "references": (xcsp3(array("[20000]", "0 1"), f"<allEqual>{'x[] ' * 3000}</allEqual>"), "length of a list"),
    "cost tables": (f"w 40 2000 200 9\n{'2000 ' * 40}\n" + "2 0 1 1 1 0 0 0\n" * 200, "tuples in the cost tables"),
    "cfn cost tables": (f"{{{{w <9}} [2000 2000] [{'{[0 1] 1 [0 0 0]}' * 200}]}}", "tuples in the cost tables"),
    "comparisons": (
        "w 2 1000 600 9\n1000 1000\n" + "".join(f"2 0 1 -1 >= {c} 9\n" for c in range(600)),
        "tuples in the cost tables",
    ),
    "functions": (xcsp2(USES, SUM, "0..2999"), "tuples in the cost tables"),
    "networks": ("w 1 1 1 9 1 " + "1 0 -1 wcsp 0 9 0 0 w 1 1 1 9 1 " * 5000, "the nesting of networks"),
    "weighted tuples": ("w 1 2 1 5\n2\n1 0 0 999999999999999\n", "cut off"),
}


@pytest.mark.skipif(
    sys.platform != "linux" or "libasan" in os.environ.get("LD_PRELOAD", ""), reason="caps the address space"
)
@pytest.mark.parametrize("kind", HARMFUL)
def test_past_a_limit_comes_a_refusal_within_caps(write, kind):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (300 << 20,) * 2)
        resource.setrlimit(resource.RLIMIT_CPU, (10, 10))

    process = spawn("solve", write(HARMFUL[kind][0]), preexec_fn=cap)
    [message] = process.communicate()[1].splitlines()
    assert process.returncode == 3 and HARMFUL[kind][1] in message


@pytest.mark.parametrize(("limit", "what"), [("FILE_BYTES", "decompressed"), ("TABLE_CELLS", "values in a table")])
def test_limits_too_high_to_reach_here(write, monkeypatch, limit, what):
    monkeypatch.setattr(f"xcspsolve.limits.{limit}", 5)
    with pytest.raises(xcspsolve.LimitError, match=what):
        xcspsolve.load(write(gzip.compress(DOCUMENTS["xcsp3"].encode())))


@pytest.mark.parametrize("doctype", ['[<!ENTITY d SYSTEM "{}">]', 'SYSTEM "{}"', '[<!ENTITY % p SYSTEM "{}"> %p;]'])
def test_nothing_external_is_opened(write, tmp_path, doctype):
    # Opening a pipe that nobody writes to would block for ever.
    os.mkfifo(tmp_path / "pipe")
    path = write(f"<!DOCTYPE instance {doctype.format(tmp_path / 'pipe')}>" + xcsp3(array("[2]", "&d;")))
    process = spawn("solve", path)
    assert "entit" in process.communicate(timeout=30)[1].lower()
    assert process.returncode == 3


def test_a_file_past_the_limit_is_not_read(write, monkeypatch):
    monkeypatch.setattr("xcspsolve.limits.FILE_BYTES", 1 << 20)
    with pytest.raises(xcspsolve.LimitError, match="the size in bytes is past"):
        xcspsolve.load(write("not an instance" * (1 << 17)))


ELEMENT = "<element><list{}>x[]</list><index>i</index><value>5</value></element>"


@pytest.mark.parametrize(
    ("declaration", "attribute", "status"),
    [('"1"', "", "UNSATISFIABLE"), ('#FIXED "1"', "", "UNSATISFIABLE"), ('"1"', ' startIndex="0"', "SATISFIABLE")],
)
def test_the_defaults_of_a_documents_own_dtd_apply(write, declaration, attribute, status):
    document = xcsp3(array("[2]", "5 6") + '<var id="i">0</var>', ELEMENT.format(attribute))
    path = write(f"<!DOCTYPE instance [<!ATTLIST list startIndex CDATA {declaration}>]>{document}")
    assert xcspsolve.solve(path).status == status


def test_a_default_for_an_unknown_attribute_is_refused_by_name(write):
    with pytest.raises(xcspsolve.UnsupportedError, match="violationCost"):
        doctype = '<!DOCTYPE instance [<!ATTLIST allEqual violationCost CDATA "1">]>'
        xcspsolve.load(write(doctype + xcsp3(WIDE, "<allEqual>x[]</allEqual>")))


def test_an_outside_dtd_is_not_applied_and_that_is_said(write):
    outside = write('<!ATTLIST list startIndex CDATA "1">', "outside.dtd")
    document = xcsp3(array("[2]", "5 6") + '<var id="i">0</var>', ELEMENT.format(""))
    with pytest.warns(UserWarning, match="is not opened"):
        assert xcspsolve.solve(write(f'<!DOCTYPE instance SYSTEM "{outside}">{document}')).status == "SATISFIABLE"


@pytest.mark.filterwarnings("ignore:.*is not opened")
@pytest.mark.parametrize(
    "document",
    [xcsp3(array("[2&zero;]", "0")), xcsp2('<constraint scope="X &zero;Y" reference="global:allDifferent"/>')],
)
def test_an_undefined_entity_does_not_vanish_from_an_attribute(write, document):
    with pytest.raises(xcspsolve.InputError, match="Entity 'zero' not defined"):
        xcspsolve.load(write(f'<!DOCTYPE instance SYSTEM "absent.dtd">{document}'))


@pytest.mark.parametrize(
    "title", ["Our runs\n", "Runs of May, on the cluster;;;\n;;;\n\n", '"Runs, all"\r\nsecond line\r\n']
)
def test_results_with_a_title(write, title):
    text = "instance;status;search;cpu\na;SATISFIABLE;mac;1\na;SATISFIABLE;fc;2\n"
    assert run("table", write(title + text)).stdout == run("table", write(text)).stdout != ""
    assert f"line {4 + title.count(chr(10))}: status is 'x'" in run("table", write(title + text + "b;x;fc;2\n")).stderr


def test_a_batch_resumes_under_a_title_and_keeps_it(write, tmp_path):
    instance, results = write(DOCUMENTS["xcsp3"]), tmp_path / "r.csv"
    run("batch", instance, "--output", results, "--ac", "ac3")
    results.write_text("Our runs, of May\n\n" + results.read_text().replace(",", ";"))
    assert "1 were done before" in run("batch", instance, "--output", results, "--ac", "ac3,ac3rm").stderr
    lines = results.read_text().splitlines()
    assert lines[:2] == ["Our runs, of May", ""] and lines[2].startswith("instance,") and len(lines) == 5
