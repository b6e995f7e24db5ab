"""xcspsolve convert"""

import click

from xcspsolve import api
from xcspsolve.cli.flags import max_csp_flag
from xcspsolve.cli.outputs import check_instance, keeping_original
from xcspsolve.errors import XcspError
from xcspsolve.formats.output import write_instance
from xcspsolve.formats.plain_scopes import with_plain_scopes
from xcspsolve.formats.xcsp3.writer import xcsp3_lines
from xcspsolve.solver.result import names_of
from xcspsolve.solver.weighted_output import extension_of, save_weighted


@click.command("convert")
@click.argument("file", type=click.Path(readable=False))
@click.option("--output", "-o", required=True, metavar="OUT", help="Compressed as its extension says; - prints it.")
@max_csp_flag
def command(file: str, output: str, max_csp: bool | None) -> None:
    """Convert XCSP 2 to XCSP3, or among weighted XCSP 2.1, .wcsp and .cfn.

    \b
    Examples:
      xcspsolve convert scen11.xml.bz2 --output scen11.xml.lzma
      xcspsolve convert example.wcsp --output example.xml
    """
    check_instance(output)
    instance = api.load(file)
    try:
        if max_csp or (instance.weights is None and extension_of(output, "xml") != "xml"):
            instance = instance.weighted(max_csp=bool(max_csp))
        with keeping_original(output, file):
            if instance.weights is not None:
                extension = extension_of(output, {"WCSP": "xml", "CFN": "cfn"}.get(instance.format, "wcsp"))
                save_weighted(instance, output, names_of(file)["instance"], extension)
            else:
                plain = with_plain_scopes(instance) if instance.format == "XCSP2" else instance
                write_instance(output, xcsp3_lines(plain), "XCSP3")
    except XcspError as error:
        raise error.locate(file) from None
