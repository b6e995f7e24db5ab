"""xcspsolve generate"""

import os
from itertools import product

import click

from xcspsolve.cli.outputs import check_instance
from xcspsolve.errors import OutputError
from xcspsolve.experiments.families import FAMILIES
from xcspsolve.formats.output import write_instance
from xcspsolve.formats.weighted.wcsp_writer import wcsp_lines
from xcspsolve.formats.xcsp2.writer import xcsp2_lines
from xcspsolve.formats.xcsp3.writer import xcsp3_lines

MOST_FILES = 1_000_000


def _usage(name: str) -> str:
    return " ".join([name, *map(str.upper, FAMILIES[name].parameters())])


def _values(name: str, kind: type, text: str) -> list[float]:
    try:
        low, dots, high = text.partition("..")
        values = range(int(low), int(high) + 1)[: MOST_FILES + 1] if dots else list(map(kind, text.split(",")))
    except ValueError:
        values = []
    if not values:
        what = "a number" if kind is float else "a whole number"
        raise click.UsageError(f"{name.upper()}: {text!r} is not {what}, a list such as 8,10 or a range such as 8..12")
    return list(values)


@click.command(
    "generate", epilog="\b\n" + "\n".join(f"{_usage(n)}\n    {f.build.__doc__}" for n, f in FAMILIES.items())
)
@click.argument("family", type=click.Choice(list(FAMILIES), case_sensitive=False), metavar="FAMILY")
@click.argument("parameters", nargs=-1)
@click.option("--seed", type=click.IntRange(0), help="Of the first instance of a random family.  [default: 0]")
@click.option("--count", type=click.IntRange(1, MOST_FILES), help="Random instances, with successive seeds.")
@click.option("--format", "form", type=click.Choice(["xcsp3", "xcsp2", "wcsp"], case_sensitive=False))
@click.option("--output", "-o", default="-", metavar="PATH", help="A file, or a folder for a series.  [default: print]")
def command(
    family: str, parameters: tuple[str, ...], seed: int | None, count: int | None, form: str | None, output: str
) -> None:
    """Write instances of the papers' families.

    A parameter may be a list or a range, which makes a series. The default format is XCSP3, or .wcsp if weighted.

    \b
    Examples:
      xcspsolve generate queens 8 --output queens-8.xml
      xcspsolve generate random 2 40 8 753 0.1 --count 20 --output series/rand-40-8
      xcspsolve generate langford 3 9..12 --format xcsp2 --output series/langford
    """
    maker, weighted = FAMILIES[family], family == "weighted"
    if len(parameters) != len(maker.parameters()):
        raise click.UsageError(f"the parameters are: {_usage(family)}")
    if not maker.seeded and (count or 1) > 1:
        raise click.UsageError(f"{family} draws nothing at random, so its series is a list or a range, not a --count")
    form = form or ("xcsp3" if not weighted else "xcsp2" if ".xml" in os.path.basename(output) else "wcsp")
    if form == ("xcsp3" if weighted else "wcsp"):
        raise click.UsageError(f"{family} cannot be written as {form}")
    choices = [_values(name, kind, text) for (name, kind), text in zip(maker.parameters().items(), parameters)]
    seeds = range(seed or 0, (seed or 0) + (count or 1))
    series = max(map(len, [*choices, seeds])) > 1
    if series and output == "-":
        raise click.UsageError("a series needs --output FOLDER")
    in_folder = series or os.path.isdir(output) or output.endswith(os.sep) or (count is not None and "." not in output)
    in_folder = in_folder and output != "-"
    for values in product(*choices):
        for number in seeds:
            instance, name = maker.generate(values, number), maker.name(values, number)
            path = os.path.join(output, name + (".wcsp" if form == "wcsp" else ".xml")) if in_folder else output
            try:
                os.makedirs(output if in_folder else ".", exist_ok=True)
            except OSError as error:
                raise OutputError(f"cannot be made a folder: {error.strerror}", output) from None
            check_instance(path)
            if form == "xcsp3":
                write_instance(path, xcsp3_lines(instance), "XCSP3")
            elif form == "wcsp":
                write_instance(path, wcsp_lines(instance, name), ".wcsp")
            else:
                write_instance(path, xcsp2_lines(instance, name), "XCSP 2.1")
