"""xcspsolve tuning"""

import click

from xcspsolve.report.layout import aligned
from xcspsolve.tuning import Tuning


@click.command("tuning")
def command() -> None:
    """List the parameters that `solve --tune` sets.

    None can change an answer. The keys may change in any release.

    \b
    Example:
      xcspsolve tuning | grep weights
    """
    rows = [[key, str(value), parameter.unit, parameter.meaning] for key, value, parameter in Tuning().listed()]
    click.echo("\n".join(aligned([["key", "default", "unit", "meaning"], *rows], left=4)))
