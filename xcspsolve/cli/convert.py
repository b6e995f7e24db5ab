"""xcspsolve convert"""

import click

from xcspsolve import api
from xcspsolve.formats.output import write_lines
from xcspsolve.formats.portable import portable
from xcspsolve.formats.xcsp3.writer import xcsp3_lines


@click.command("convert")
@click.argument("file", type=click.Path(readable=False))
@click.option("--output", "-o", required=True, metavar="OUT", help="Compressed as its extension says; - prints it.")
def command(file: str, output: str) -> None:
    """Convert XCSP 2 to XCSP3.

    \b
    Example:
      xcspsolve convert scen11.xml.bz2 --output scen11.xml.lzma
    """
    instance = api.load(file)
    write_lines(output, xcsp3_lines(portable(instance) if instance.format == "XCSP2" else instance))
