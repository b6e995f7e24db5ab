"""xcspsolve table"""

from collections.abc import Iterator, Sequence

import click

from xcspsolve.cli.complaints import complain
from xcspsolve.cli.outputs import check_report
from xcspsolve.experiments import tables
from xcspsolve.experiments.comparison import Comparison, parse_measures
from xcspsolve.experiments.contradictions import Contradictions
from xcspsolve.experiments.markup import WRITERS
from xcspsolve.experiments.rows import Row, RowReader
from xcspsolve.experiments.summary import COLUMNS, by_summary
from xcspsolve.formats.output import write_lines


def read_results(files: Sequence[str]) -> Comparison:
    def rows() -> Iterator[Row]:
        contradictions = Contradictions()
        for reader in map(RowReader, files):
            for row in reader:
                for remark in contradictions.add(row):
                    complain(remark)
                yield row
            if reader.torn:
                complain(f"{reader.path}: the last row is incomplete, and is left out")

    comparison = Comparison(rows(), files)
    if comparison.repeats:
        complain(comparison.repeats)
    return comparison


@click.command("table")
@click.argument("files", nargs=-1, required=True, metavar="CSV...", type=click.Path(readable=False))
@click.option("--by", type=click.Choice(["instance", "series", "summary"], case_sensitive=False), default="instance")
@click.option("--measure", metavar="FIELD,...", help="The rows of each block, such as cpu,ccks,nodes or total_cpu.")
@click.option("--format", "form", type=click.Choice(list(WRITERS), case_sensitive=False), default="text")
@click.option("--output", "-o", default="-", metavar="FILE", help="[default: print]")
def command(files: tuple[str, ...], by: str, measure: str | None, form: str, output: str) -> None:
    """Print the papers' tables from results, with the best values marked.

    A header names the settings in which the columns differ, and the last line those that they share.
    By series, a mean is over the instances that every configuration solved. A dash is a run that hit a limit.
    A summary has a line per configuration, and compares total CPU time.

    \b
    Examples:
      xcspsolve table results.csv --measure cpu,ccks
      xcspsolve table results.csv --by series --format latex
      xcspsolve table results.csv --by summary
    """
    check_report(output, files)
    comparison = read_results(files)
    if by == "summary":
        time, *more = parse_measures(measure or "total_cpu")
        if more or time not in ("total_cpu", "cpu", "wall"):
            raise click.UsageError("--by summary takes one --measure: total_cpu, cpu or wall")
        header = list(map(tables.Cell, ["Configuration", "", *COLUMNS]))
        write_lines(output, WRITERS[form](header, by_summary(comparison, time), comparison.shared))
        return
    measures = parse_measures(measure) if measure else tables.default_measures(comparison, by == "series")
    blocks = (tables.by_series if by == "series" else tables.by_instance)(comparison, measures)
    header = list(map(tables.Cell, [by.title(), "", *comparison.labels]))
    write_lines(output, WRITERS[form](header, blocks, comparison.shared))
