"""The command line: one file per command, each imported only when it is run."""

import gc
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from xcspsolve.errors import OutputError, UsageError, XcspError


def complain(error: object) -> None:
    text = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(error))
    print(f"xcspsolve: {text}", file=sys.stderr, flush=True)


@contextmanager
def without_traceback() -> Iterator[None]:
    """Turns an error into one line and an exit code. A usage error is left for click to show."""
    try:
        yield
    except UsageError:
        raise
    except XcspError as error:
        complain(error)
        sys.exit(error.exit_code)
    except MemoryError:
        complain("out of memory")
        sys.exit(3)
    except OSError as error:
        # Python flushes standard output again as it exits, and must not fail a second time.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            sys.exit(0)
        complain(f"{error.filename or 'standard output'}: {error.strerror or error}")
        sys.exit(OutputError.exit_code)


def main() -> None:
    # Loading makes millions of objects and no garbage.
    gc.set_threshold(1_000_000)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with without_traceback():
            if sys.argv[1:2] == ["solve"]:
                from xcspsolve.cli.shortcut import solve_plainly

                solve_plainly(sys.argv[2:])
            from xcspsolve.cli.group import cli

            cli(prog_name="xcspsolve")
    except KeyboardInterrupt:
        sys.exit(130)
    finally:
        gc.freeze()
