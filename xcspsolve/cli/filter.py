"""xcspsolve filter"""

import sys
from typing import Any

import click

from xcspsolve.cli.flags import files_argument, run_flags, run_formats
from xcspsolve.cli.runner import Runner
from xcspsolve.solver.options import ACCEPTED, combinations


@click.command("filter")
@files_argument
@run_flags(ACCEPTED["filter"])
@run_formats
def command(files: tuple[str, ...], form: str, no_header: bool, **given: Any) -> None:
    """Enforce arc consistency, without search.

    \b
    Examples:
      xcspsolve filter domino.xml --queue arc --ac ac3,ac3rm,ac2001,ac3.2
    """
    sys.exit(Runner(combinations("filter", given), form, no_header).execute(files))
