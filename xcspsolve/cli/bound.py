"""xcspsolve bound"""

import sys
from typing import Any

import click

from xcspsolve.cli.flags import check_single, files_argument, run_flags, run_formats
from xcspsolve.cli.outputs import check_instance, is_standard_output, keeping_original
from xcspsolve.cli.runner import Runner
from xcspsolve.solver.options import ACCEPTED, combinations
from xcspsolve.solver.result import Result


@click.command("bound")
@files_argument
@run_flags(ACCEPTED["bound"])
@click.option("--output", "-o", metavar="FILE", help="Write the equivalent network, as .wcsp, .cfn or weighted .xml.")
@run_formats
def command(files: tuple[str, ...], output: str | None, form: str, no_header: bool, **given: Any) -> None:
    """Compute a lower bound of a weighted CSP by a soft consistency.

    Where transfers are fractions, the costs that --output writes are multiplied by the `scale` reported.

    \b
    Examples:
      xcspsolve bound example.wcsp --consistency edac,vac,osac,tc,otc
      xcspsolve bound example.wcsp --consistency otc --arity 3 --scopes likely --output stronger.wcsp
    """
    runner = Runner(combinations("bound", given), form, no_header)
    if output:
        check_single("--output", files, len(runner.runs))
        check_instance(output)
        runner.reporter.aside = is_standard_output(output)
        runner.after = lambda run, result: _write_network(output, run, result)
    sys.exit(runner.execute(files))


def _write_network(path: str, run: Any, result: Result) -> None:
    from xcspsolve.solver.weighted_output import extension_of, save_weighted
    from xcspsolve.translate.costs import restated

    if result.complete:
        network = run.network.network
        instance = restated(network, run.instance)
        name = result.instance + f"-times-{network.scale}" * (network.scale > 1)
        with keeping_original(path, run.instance.path):
            save_weighted(
                instance, path, name, extension_of(path, {"WCSP": "wcsp", "CFN": "cfn"}.get(instance.format, "xml"))
            )
