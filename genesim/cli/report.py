"""The command that writes a run's report."""

from pathlib import Path
from typing import Annotated

import typer

import genesim as gs
from genesim.cli.options import Replace, RunName, open_database
from genesim.cli.output import say

commands = typer.Typer()


@commands.command(rich_help_panel="See")
def report(
    name: RunName,
    out: Annotated[
        Path, typer.Option(metavar="FILE", help="The page to write, such as yeast.html.")
    ],
    replace: Replace = False,
) -> None:
    """Write one offline HTML page: an explorer, figures, and tables with their Cypher."""
    from genesim.report.page import check_page_path

    check_page_path(out, replace=replace)  # before the server's start
    with open_database() as db:
        path = gs.write_report(db.run(name), out, replace=replace, progress=True)
    say(f"Wrote {path} ({path.stat().st_size / 1e6:.1f} MB). Open {path.resolve().as_uri()}")
