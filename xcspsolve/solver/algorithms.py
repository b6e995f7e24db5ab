"""The algorithms that options name, above the propagators. The first of each registry is the default."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from xcspsolve.choice import Choice

if TYPE_CHECKING:
    from xcspsolve.papers.failed_values import afvc, fvc, hierarchy
    from xcspsolve.papers.sac import greedy, singleton, stored

SEARCH = {
    "mac": Choice("maintain arc consistency", "MAC"),
    "macc": Choice("MAC that cuts propagation short at a threshold", "MACc"),
    "fc": Choice("forward checking", "FC"),
}
QUEUE = {"variable": Choice("variables, with timestamps"), "arc": Choice("arcs, first in, first out")}
PICK = {"dom": Choice("the one with the smallest domain"), "fifo": Choice("the oldest")}
SAC = {
    "none": Choice("", "no SAC"),
    "sac1": Choice("checks every value, pass after pass", "SAC-1", lambda: singleton.Sac1),
    "sac2": Choice("checks again only values that lost a support", "SAC-2", lambda: stored.Sac2),
    "sac-opt": Choice("keeps a whole subproblem per value", "SAC-OPT", lambda: stored.SacOpt),
    "sac-sds": Choice("keeps a subproblem's domains per value", "SAC-SDS", lambda: stored.SacSds),
    "sac3": Choice("checks values along greedy branches", "SAC-3", lambda: greedy.Sac3),
    "sac3+": Choice("SAC-3 that keeps its branches", "SAC-3+", lambda: greedy.Sac3Plus),
}
FVC = {
    "none": Choice("", "no FV"),
    "fvc": Choice("each failed value keeps a conflict", "FVC", lambda: fvc.FailedValues),
    "afvc": Choice("each value is compatible with such a conflict", "AFVC", lambda: afvc.Afvc),
    "pifvc": Choice("with conflicts of any two failed values at once", "PIFVC", lambda: hierarchy.Pifvc),
    "maxfvc": Choice("with one conflict that extends to each other failed value", "MaxFVC", lambda: hierarchy.MaxFvc),
    "safvc": Choice("AFVC survives the assignment of each value", "SAFVC", lambda: afvc.Safvc),
}
VAR = {
    "auto": Choice("our best, with restarts and last-conflict"),
    "lex": Choice("as declared"),
    "dom": Choice("smallest domain"),
    "dom/deg": Choice("domain over degree"),
    "dom/ddeg": Choice("domain over dynamic degree"),
    "dom/wdeg": Choice("domain over conflict-weighted degree"),
}
VAL = {
    "auto": Choice("our best; min under a named --var"),
    "min": Choice("the least"),
    "max": Choice("the greatest"),
    "median": Choice("the middle one of those left, or the lower of two"),
    "random": Choice("any of those left, by --seed"),
}
RESTARTS = {
    "auto": Choice("only under --var auto"),
    "none": Choice("never"),
    "luby": Choice("after 100 failures times the Luby sequence"),
    "geometric": Choice("after 10 failures, then 10% more each time"),
}
CONSISTENCY = {
    "edac": Choice("existential directional AC", "EDAC"),
    "nc": Choice("node consistency", "NC*"),
    "ac": Choice("arc consistency", "AC*"),
    "fdac": Choice("full directional AC", "FDAC"),
    "vac": Choice("virtual AC", "VAC"),
    "osac": Choice("optimal soft AC, a linear program", "OSAC"),
    "tc": Choice("tuple consistency, by Algorithm 4", "TC"),
    "tc-stepwise": Choice("tuple consistency, by Algorithm 5", "TC stepwise"),
    "tc-weak": Choice("on the existing scopes only", "weak TC"),
    "otc": Choice("optimal tuple consistency, a linear program", "OTC"),
    "otc-weak": Choice("on the existing scopes only", "weak OTC"),
}
SCOPES = {
    "all": Choice("every one"),
    "shared": Choice("those inside two functions"),
    "triangles": Choice("three variables that meet pairwise"),
    "likely": Choice("shared and triangles"),
}


# These two bind the modules only when called, so that listing the names loads no compiled module.
def sac_class(name: str) -> "Callable[..., singleton.Sac]":
    global greedy, singleton, stored
    from xcspsolve.papers.sac import greedy, singleton, stored

    return SAC[name].load()


def fvc_class(name: str) -> "Callable[..., fvc.FailedValues]":
    global afvc, fvc, hierarchy
    from xcspsolve.papers.failed_values import afvc, fvc, hierarchy

    return FVC[name].load()
