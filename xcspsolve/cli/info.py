"""xcspsolve info"""

import sys
from typing import Any

import click

from xcspsolve import api
from xcspsolve.cli.complaints import complain
from xcspsolve.cli.flags import files_argument, format_flags
from xcspsolve.cli.runner import check_header, worst
from xcspsolve.errors import UnsupportedError, XcspError
from xcspsolve.model.instance import Instance
from xcspsolve.model.summary import summarise
from xcspsolve.report.layout import aligned
from xcspsolve.report.records import csv_line, json_line
from xcspsolve.report.reporter import printable
from xcspsolve.solver.result import ERROR, UNSUPPORTED, names_of


def _flat(value: Any) -> Any:
    return ", ".join(f"{key}: {count}" for key, count in value.items()) if isinstance(value, dict) else value


@click.command("info")
@files_argument
@format_flags("table", "csv", "json")
def command(files: tuple[str, ...], form: str, no_header: bool) -> None:
    """Print the format, sizes, arities, kinds of constraint and density.

    \b
    Example:
      xcspsolve info series/*.xml --format csv
    """
    check_header(form, no_header)
    blank = dict.fromkeys([*summarise(Instance((), ())), "status", "error"])
    if form == "csv" and not no_header:
        click.echo(csv_line([*names_of(""), *blank]))
    codes = []
    for path in files:
        record = names_of(path) | blank
        try:
            record |= summarise(api.load(path))
        except XcspError as error:
            complain(error)
            codes.append(error.exit_code)
            record |= {"status": UNSUPPORTED if isinstance(error, UnsupportedError) else ERROR, "error": str(error)}
        if form == "json":
            click.echo(json_line(record))
        elif form == "csv":
            click.echo(csv_line(map(_flat, record.values())))
        elif not record["error"]:
            rows = [
                ["", name.replace("_", " "), str(_flat(record[name]))] for name in blank if record[name] is not None
            ]
            click.echo("\n".join([printable(path), *aligned(rows, left=3)]))
    sys.exit(worst(codes))
