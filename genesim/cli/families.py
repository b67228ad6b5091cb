"""The commands that bring a biologist's own knowledge to a run, and ask what follows from it."""

from __future__ import annotations

from typing import Annotated

import typer

import genesim as gs
from genesim.cli import options
from genesim.cli.output import Format, say, show_table

commands = typer.Typer()


@commands.command(rich_help_panel="Study")
def homology(
    name: options.RunName,
    within: Annotated[
        int | None,
        typer.Option(help="In a grown run, take genes at most so many duplications apart."),
    ] = None,
    samples: Annotated[int, typer.Option(help="Shuffles to compare with; 0 only counts.")] = 200,
    seed: options.Seed = None,
    step: options.Step = None,
    format: options.TableFormat = Format.table,
) -> None:
    """Show how much of a run's wiring is shared between related genes, beside chance."""
    import pandas as pd

    with options.open_database() as db:
        net = db.run(name).load(step=step)
    links = gs.homologous_links(net, within=within, samples=samples, seed=seed)
    overlap = gs.paralog_overlap(net, within=within)
    about = links.attrs
    null = f" Null: {samples:,} shuffles of who is whose relative, seed {about['seed']}."
    say(f"Relatives are {about['relatives']}.{null if samples else ''}")
    if format is Format.table:
        title = f"Links that have a homologous link, of {net.link_count:,}"
        show_table(links.reset_index(), format, title)
        show_table(overlap.reset_index(), format, "\nWhat pairs of relatives have in common")
        say("These shares depend on how many links and relatives are known. They are not rates.")
    else:
        tables = {"homologous_links": links, "paralog_overlap": overlap}
        counts = dict.fromkeys(["links", "pairs", "shared", "union"], "Int64")
        show_table(pd.concat(tables, names=["table", "row"]).astype(counts).reset_index(), format)
