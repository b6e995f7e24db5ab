"""xcspsolve solve"""

import sys
from typing import Any

import click

from xcspsolve.cli.flags import files_argument, run_flags, run_formats
from xcspsolve.cli.runner import Runner
from xcspsolve.solver.options import ACCEPTED, combinations


@click.command("solve")
@files_argument
@run_flags(ACCEPTED["solve"])
@click.option("--quiet", "-q", is_flag=True, help="Count solutions without printing them.")
@run_formats
def command(files: tuple[str, ...], quiet: bool, form: str, no_header: bool, **given: Any) -> None:
    """Find solutions, prove that there are none, or optimise.

    FILE may be compressed, or - for standard input. Each combination of comma-separated names is one run.

    \b
    Examples:
      xcspsolve solve scen11.xml --ac ac3rm --search macc
      xcspsolve solve queens.xml --solutions all --quiet
      xcspsolve solve series/*.xml --search fc,mac,macc --var dom/wdeg --timeout 20m --format csv
    """
    sys.exit(Runner(combinations("solve", given), form, no_header, quiet).execute(files))
