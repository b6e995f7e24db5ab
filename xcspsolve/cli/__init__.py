"""The command line: one file per command, each imported only when it is run."""

import gc
import io
import os
import sys
from importlib import import_module
from typing import Any

import click

from xcspsolve.errors import OutputError, UsageError, XcspError
from xcspsolve.version import VERSION

COMMANDS = ("solve", "filter", "bound", "check", "info", "convert", "generate", "batch", "table", "plot")


def complain(error: object) -> None:
    text = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(error))
    print(f"xcspsolve: {text}", file=sys.stderr, flush=True)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return import_module(f"xcspsolve.cli.{cmd_name}").command if cmd_name in COMMANDS else None

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except UsageError as error:
            raise click.UsageError(str(error)) from None
        except XcspError as error:
            complain(error)
            ctx.exit(error.exit_code)
        except MemoryError:
            complain("out of memory")
            ctx.exit(3)
        except OSError as error:
            # Python flushes standard output again as it exits, and must not fail a second time.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            if isinstance(error, BrokenPipeError):
                ctx.exit(0)
            complain(f"{error.filename or 'standard output'}: {error.strerror or error}")
            ctx.exit(OutputError.exit_code)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(VERSION, prog_name="xcspsolve")
def cli() -> None:
    """Solve XCSP 2, XCSP3 and weighted instances, and compare the published algorithms on them.

    \b
    Examples:
      xcspsolve solve queens.xml
      xcspsolve solve scen11.xml --ac ac3rm --search macc
      xcspsolve filter domino.xml --queue arc --ac ac3,ac3rm,ac2001,ac3.2
    """


def main() -> None:
    # Loading makes millions of objects and no garbage.
    gc.set_threshold(1_000_000)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        cli(prog_name="xcspsolve")
    finally:
        gc.freeze()
