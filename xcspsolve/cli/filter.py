"""xcspsolve filter"""

import sys
from typing import Any

import click

from xcspsolve.cli.flags import check_single, files_argument, run_flags, run_formats
from xcspsolve.cli.outputs import check_instance, is_standard_output, keeping_original
from xcspsolve.cli.runner import Runner
from xcspsolve.model.instance import Instance
from xcspsolve.solver.options import ACCEPTED, combinations
from xcspsolve.solver.result import UNSATISFIABLE, Result


@click.command("filter")
@files_argument
@run_flags(ACCEPTED["filter"])
@click.option("--output", "-o", metavar="FILE", help="Write the reduced instance, as XCSP3.")
@run_formats
def command(files: tuple[str, ...], output: str | None, form: str, no_header: bool, **given: Any) -> None:
    """Enforce AC or SAC, without search.

    \b
    Examples:
      xcspsolve filter domino.xml --queue arc --ac ac3,ac3rm,ac2001,ac3.2
      xcspsolve filter graph03.xml --ac ac3.2 --sac sac1,sac-sds,sac3,sac3+
      xcspsolve filter graph03.xml --sac sac3+ --output reduced.xml
    """
    runner = Runner(combinations("filter", given), form, no_header)
    if output:
        check_single("--output", files, len(runner.runs))
        check_instance(output)
        runner.reporter.aside = is_standard_output(output)
        runner.after = lambda run, result: _write_reduced(output, run.instance, result)
    sys.exit(runner.execute(files))


def _write_reduced(path: str, instance: Instance, result: Result) -> None:
    from xcspsolve.formats.output import write_instance
    from xcspsolve.formats.xcsp3.writer import xcsp3_lines

    if result.domains is not None or result.status == UNSATISFIABLE:
        with keeping_original(path, instance.path):
            write_instance(path, xcsp3_lines(instance.reduced(result.domains)), "XCSP3")
