"""Writes a weighted instance in the format that a file name asks for."""

import re
import warnings
from typing import Any

from xcspsolve.errors import UnsupportedError
from xcspsolve.formats.output import write_instance
from xcspsolve.formats.weighted.cfn_writer import cfn_lines
from xcspsolve.formats.weighted.keyword_writer import is_keyword_function
from xcspsolve.formats.weighted.wcsp_writer import wcsp_lines
from xcspsolve.formats.xcsp2.writer import xcsp2_lines
from xcspsolve.model.constraints import CostFunction, CostRange, scope_of
from xcspsolve.model.costs import Weights
from xcspsolve.model.instance import Instance
from xcspsolve.translate.costs import KEYWORD_FORMATS, finite_k, largest_total, network_of, restated

_WRITERS = {"wcsp": wcsp_lines, "cfn": cfn_lines, "xml": xcsp2_lines}
# toulbar2 refuses a .cfn file with a greater bound, in units of the last decimal.
TOULBAR2_BOUND = 512_409_557_603_043_100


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
    if weights.maximise and CostRange in map(type, instance.constraints):
        raise UnsupportedError("an inner network cannot be written with gains: toulbar2 would negate its costs")


def _bound_for_toulbar2(instance: Instance, path: str) -> Weights:
    """A .cfn file's weights, with a bound that allows the same solutions, and that toulbar2 reads if any does."""
    weights: Any = instance.weights
    if weights.k + weights.offset > TOULBAR2_BOUND:
        weights = weights._replace(k=min(finite_k(instance), largest_total(instance) + 1))
    if weights.k + max(weights.offset, 0) > TOULBAR2_BOUND:
        warnings.warn(f"{path}: toulbar2 will refuse it, since its costs can pass {TOULBAR2_BOUND:,}", stacklevel=2)
    elif -1 < weights.stated(weights.k) < 0:
        warnings.warn(f"{path}: toulbar2 1.4 drops the sign of a bound between -1 and 0, as here", stacklevel=2)
    return weights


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
    elif extension == "wcsp":
        instance = instance._replace(weights=weights._replace(k=finite_k(instance)))
    if extension == "cfn":
        instance = instance._replace(weights=_bound_for_toulbar2(instance, path))
    write_instance(path, _WRITERS[extension](instance, name), "XCSP 2.1" if extension == "xml" else f".{extension}")
