"""Commands that study ensembles, without a database."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

import genesim as gs
from genesim.cli import options
from genesim.cli.output import Format, say, show_table

commands = typer.Typer()


@commands.command(rich_help_panel="Study")
@options.with_option_groups
def sweep(
    genes: Annotated[int | None, typer.Option(help="The size of each network.")] = None,
    replicates: Annotated[int, typer.Option(help="Networks for each model.")] = 100,
    seed: options.Seed = None,
    summary: Annotated[
        bool, typer.Option("--summary", help="Print each model's means, not each network.")
    ] = False,
    format: Annotated[
        Format | None, typer.Option(help="How to print the table; with --out, also whether to.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="Save rows as Parquet; the same command resumes."),
    ] = None,
    replace: options.Replace = False,
    *,
    settings: options.ModelOptions,
    workers: options.WorkerOptions,
    budget: options.BudgetOptions,
) -> None:
    """Grow and measure many networks for every combination of parameters, without a database.

    Give a parameter several values with commas, such as --c-in 0.1,0.3,0.5, or by repeating it.
    """
    models = settings.grid()
    size = settings.size(genes)

    result = gs.sweep(
        models,
        genes=size,
        start=settings.start_network(),
        replicates=replicates,
        seed=seed,
        out=out,
        replace=replace,
        **workers.given(),
        **budget.given(),
    )
    if out is None or summary or format is not None:
        show_table(result.summary if summary else result.table, format or Format.table)
    saved = "" if out is None else f" Saved in {out}; read it with pandas.read_parquet."
    say(f"Swept {len(models):,} × {replicates:,} networks with seed {result.seed}.{saved}")


@commands.command(rich_help_panel="Study")
def reproduce(
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for figures and claims.")],
    quick: Annotated[
        bool, typer.Option("--quick", help="Ensembles of 10 networks, not 100: for tests.")
    ] = False,
    seed: Annotated[int, typer.Option(help="The random seed.")] = 1,
    format: options.TableFormat = Format.table,
    replace: options.Replace = False,
    workers: options.Workers = None,
) -> None:
    """Reproduce the paper: its seven figures, and each of its claims beside a measurement."""
    claims = gs.reproduce(out, quick=quick, seed=seed, replace=replace, workers=workers)
    # On a screen the long sentences come last, so that the numbers stay in sight.
    last = [*claims.columns[1:], "claim"]
    show_table(claims[last] if format is Format.table else claims, format)
    agreeing = (claims["verdict"] == "agrees").sum()
    say(f"{agreeing} of {len(claims)} claims agree. Read {out / 'summary.md'} for the figures.")
