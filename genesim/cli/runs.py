"""runs, show, verify and delete."""

from typing import Annotated

import typer

from genesim.cli.options import RunName, TableFormat, open_database
from genesim.cli.output import Format, say, show_json, show_table

commands = typer.Typer()

_PANEL = "Stored runs"


@commands.command(rich_help_panel=_PANEL)
def runs(format: TableFormat = Format.table) -> None:
    """List the stored runs."""
    with open_database() as db:
        table = db.runs()
    show_table(table, format)
    if table.empty and format is Format.table:
        say("There are no runs yet. Try: genesim grow yeast --preset yeast")


@commands.command(rich_help_panel=_PANEL)
def show(name: RunName, format: TableFormat = Format.table) -> None:
    """Summarise a run. With --format json, its provenance comes too."""
    import pandas as pd

    with open_database() as db:
        run = db.run(name)
        facts = run.summary()
        if format is Format.json:
            show_json(facts | {"provenance": run.provenance})
        elif format is Format.csv:
            show_table(pd.DataFrame([facts]), format)
        else:
            values = pd.Series([*facts.values()], dtype=object)
            show_table(pd.DataFrame({"property": [*facts], "value": values}), format)


@commands.command(rich_help_panel=_PANEL)
def verify(name: RunName) -> None:
    """Check that a run is whole and its lineage unbroken."""
    with open_database() as db:
        run = db.run(name)
        run.verify()
        say(f"{run._header().sentence} All are as genesim wrote them.")


@commands.command(rich_help_panel=_PANEL)
def delete(
    name: RunName,
    detach: Annotated[
        bool, typer.Option("--detach", help="Also delete your own relationships to its genes.")
    ] = False,
) -> None:
    """Remove one run."""
    with open_database() as db:
        db.run(name).delete(detach=detach, progress=True)
    say(f'Deleted run "{name}".')
