"""Recognises other tools' formats by how they start, so that they are read, or refused by name."""

import re

from xcspsolve.errors import UnsupportedError

_COMMENTS = rb"(?:c(?:[ \t\r][^\n]*)?\n\s*)"
_CLAUSE = rb"(?:h|[0-9]+)(?:[ \t]+-?[1-9][0-9]*)*"
_FORMATS = {
    # A .wcsp file may have one of these names, and then has four numbers on the same line.
    "UAI (.uai or .LG)": rb"(?:#.*\n\s*)*(?:MARKOV|BAYES)(?!(?:[ \t]+[0-9]+){4}[ \t\r]*\n)\s+[0-9]",
    "DIMACS CNF (.cnf)": rb"(?:c.*\n\s*)*p\s+cnf\s",
    "weighted DIMACS CNF (.wcnf)": rb"(?:c.*\n\s*)*p\s+wcnf\s"
    rb"|%b*(?:%b[ \t]+0[ \t\r]*\n\s*%b*)+(?:[-h0-9 \t]*\n)?\Z" % (_COMMENTS, _CLAUSE, _COMMENTS),
    "DIMACS CNF (.cnf or .wcnf)": _COMMENTS + rb"{2,}\Z",
    "pseudo-Boolean (.opb)": rb"\*\s*#variable=|(?:\*.*\n\s*)*(?:m(?:in|ax)\s*:|soft\s*:|[-+]?[0-9]+[\s*]+~?x[0-9])",
    "FlatZinc (.fzn)": rb"(?:%.*\n\s*)*(?:(?:predicate|constraint)\s+\w+\s*\(|var\s[^;:]+:|array\s*\["
    rb"|(?:int|bool|float|set\s+of\s+int)\s*:|solve\s+satisfy)",
}
_GAP = rb"(?:\s++|#[^\n]*+|//[^\r\n]*+)*+"
_CFN = rb'%b[{\[]%b(?:"?(?:problem|variables|functions)\b|[{\[][^<>{}\[\]]*+[<>])' % (_GAP, _GAP)


def is_cfn(head: bytes) -> bool:
    return bool(re.match(_CFN, head))


def refuse_foreign(head: bytes) -> None:
    text = head.lstrip() + b"\n"
    for name, start in _FORMATS.items():
        if re.match(start, text):
            raise UnsupportedError(f"the {name} format is not supported: only XCSP 2, XCSP3, .wcsp and .cfn are read")
