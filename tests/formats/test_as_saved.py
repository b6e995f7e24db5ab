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


@pytest.mark.parametrize("form", SAVED)
@pytest.mark.parametrize("version", DOCUMENTS)
def test_the_clean_files_result(write, version, form):
    path = write(SAVED[form](DOCUMENTS[version]), "un dossier/l'été 1.wcsp.gz")
    assert [solution["é"] for solution in xcspsolve.solutions(path, var="lex")] == [0, 1, 2]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "latin-1"])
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
HARMFUL = {
    "variables": (xcsp3(array("[100000][100000]", "0 1")), "the number of variables"),
    "nesting": (xcsp3(WIDE, "<block>" * 5000), "the nesting of elements"),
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
