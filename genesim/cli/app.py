"""The `genesim` command: its subcommands, and how errors become messages and exit statuses."""

import gc
import logging
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import Annotated

import typer

from genesim.cli import (
    conservation,
    families,
    files,
    fitting,
    motifs,
    options,
    questions,
    report,
    runs,
    server,
    studies,
)
from genesim.cli.output import say, tolerate_any_encoding
from genesim.errors import GenesimError, InputError
from genesim.version import __version__

app = typer.Typer(
    name="genesim",
    cls=options.Commands,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
_STUDIES = (families, conservation, motifs, studies, fitting)
for _subject in (runs, questions, files, *_STUDIES, report, server):
    app.add_typer(_subject.commands)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"genesim {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
    debug: Annotated[bool, typer.Option("--debug", help="Show an error's traceback.")] = False,
) -> None:
    """Grow gene regulatory networks by duplication and innovation inside Neo4j."""


def main() -> None:
    """Run the command that started this process, and exit with its status."""
    tolerate_any_encoding()
    try:
        sys.exit(run_command(sys.argv[1:]))
    except BrokenPipeError:  # The reader, such as `head`, has seen enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    finally:
        # CPython takes a Ctrl-C inside any exec(), as in a lazy import, for one that was never
        # handled, and would die of it at exit. Another exec() clears that mark.
        exec("")
        gc.freeze()  # Python would spend up to half a second on garbage as it exits.


def run_command(arguments: list[str]) -> int:
    """Run a command and give its status: 2 for bad input, 1 for a failure and 130 for Ctrl-C."""
    # --debug is welcome anywhere on the line, since it is usually added to a command that failed.
    debug = "--debug" in arguments
    try:
        with nullcontext() if debug else _plain_warnings():
            app([word for word in arguments if word != "--debug"], prog_name="genesim")
    except SystemExit as ending:
        return int(ending.code or 0)
    except KeyboardInterrupt:
        return 130
    except Exception as error:
        if debug or isinstance(error, BrokenPipeError):
            raise
        say(f"Error: {_explain(error)}")
        return 2 if isinstance(error, InputError) else 1
    return 0


@contextmanager
def _plain_warnings() -> Iterator[None]:
    """Print each warning as one line, without the place in the code that it came from."""
    logging.getLogger("neo4j").addHandler(logging.NullHandler())  # It logs what genesim retries.
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: say(f"Warning: {message}")
        yield


def _explain(error: Exception) -> str:
    if isinstance(error, GenesimError):
        return str(error)
    return f"{type(error).__name__}: {error}\nAdd --debug to see where it happened."
