"""Writes a weighted instance in the format that a file name asks for."""

import re
from typing import Any

from xcspsolve.errors import UnsupportedError
from xcspsolve.formats.cfn_writer import cfn_lines
from xcspsolve.formats.keyword_functions import is_keyword_function
from xcspsolve.formats.output import write_lines
from xcspsolve.formats.wcsp import wcsp_lines
from xcspsolve.formats.xcsp2_writer import xcsp2_lines
from xcspsolve.model.constraints import CostFunction, scope_of
from xcspsolve.model.costs import INFINITE
from xcspsolve.model.instance import Instance
from xcspsolve.weighted.translation import KEYWORD_FORMATS, finite_k, network_of, restated

_WRITERS = {"wcsp": wcsp_lines, "cfn": cfn_lines, "xml": xcsp2_lines}


def extension_of(path: str, otherwise: str) -> str:
    found = re.search(r"\.(wcsp|cfn|xml)(\.(gz|bz2|xz|lzma))?$", path.lower())
    return found[1] if found else otherwise


def _require_room(instance: Instance, extension: str) -> None:
    weights: Any = instance.weights
    if extension == "wcsp" and not weights.decimals and (weights.maximise or weights.stated(weights.constant) < 0):
        what = "gains" if weights.maximise else "negative costs"
        better = ".cfn" if instance.format == "CFN" else ".xml"
        raise UnsupportedError(f"{what} cannot be written in .wcsp: give the output a name that ends in {better}")
    if extension != "cfn" and (weights.decimals or (instance.format == "CFN" and weights.maximise)):
        what = "decimal costs" if weights.decimals else "a least gain"
        raise UnsupportedError(f"{what} cannot be written in .{extension}: give the output a name that ends in .cfn")


def save_weighted(instance: Instance, path: str, name: str, extension: str) -> None:
    """Whatever the format cannot state as it is, and is no keyword function, becomes a table of costs."""
    _require_room(instance, extension)
    weights: Any = instance.weights
    keywords = instance.format in KEYWORD_FORMATS
    as_it_is = all(
        scope_of(f) == f.terms if type(f) is CostFunction else keywords and is_keyword_function(f)
        for f in instance.constraints
    )
    if not as_it_is and (extension != "xml" or instance.format != "XCSP2" or weights.violation != weights.k):
        instance = restated(network_of(instance), instance)
    elif extension == "wcsp" or (extension == "cfn" and weights.k == INFINITE):
        instance = instance._replace(weights=weights._replace(k=finite_k(instance)))
    write_lines(path, _WRITERS[extension](instance, name))
