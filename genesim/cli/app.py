"""The `genesim` command: its subcommands, and how errors become messages and exit statuses."""

import gc
import logging
import os
import sys
import warnings
from typing import Annotated

import typer

from genesim.cli import (
    browser,
    files,
    fitting,
    growing,
    motifs,
    questions,
    report,
    runs,
    server,
    studies,
)
from genesim.cli.output import say
from genesim.errors import GenesimError, InputError
from genesim.version import __version__

app = typer.Typer(
    name="genesim",
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _subject in (growing, runs, questions, files, motifs, studies, fitting, report, browser):
    app.add_typer(_subject.commands)
app.add_typer(server.commands, name="server")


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
    """Run a command. The status is 2 for bad input, 1 for a failure and 130 for Ctrl-C."""
    # --debug is welcome anywhere on the line, since it is usually added to a command that failed.
    arguments = [argument for argument in sys.argv[1:] if argument != "--debug"]
    debug = "--debug" in sys.argv[1:]
    if not debug:
        logging.getLogger("neo4j").addHandler(logging.NullHandler())  # it logs what genesim retries
        warnings.showwarning = lambda message, *_, **__: say(f"Warning: {message}")
    try:
        app(arguments, prog_name="genesim")
    except KeyboardInterrupt:
        sys.exit(130)
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except Exception as error:
        if debug:
            raise
        say(f"Error: {_explained(error)}")
        sys.exit(2 if isinstance(error, InputError) else 1)
    finally:
        gc.freeze()  # Python would spend up to half a second on garbage as it exits


def _explained(error: Exception) -> str:
    if isinstance(error, GenesimError):
        return str(error)
    return f"{type(error).__name__}: {error}\nAdd --debug to see where it happened."
