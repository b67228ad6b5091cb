"""Commands that study ensembles: sweeps, and the reproduction of the paper."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

import typer

import genesim as gs
from genesim.cli import options
from genesim.cli.output import Format, say, show_table
from genesim.errors import InputError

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
        Format | None,
        typer.Option(help="How to print the table; with --out or --into, also whether to."),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="Save rows as Parquet; the same command resumes."),
    ] = None,
    into: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Store the networks in Neo4j as this ensemble."),
    ] = None,
    replace: options.Replace = False,
    tf: options.Tfs = None,
    *,
    settings: options.ModelOptions,
    workers: options.WorkerOptions,
    budget: options.BudgetOptions,
) -> None:
    """Grow and measure many networks for every combination of parameters.

    Give a parameter several values with commas, such as --c-in 0.1,0.3,0.5, or by repeating it.
    No database is needed, unless --into stores the networks.
    """
    if into is not None and (out is not None or workers.given()):
        raise InputError(
            "--into stores the networks in Neo4j from this process, so it does not go with --out, "
            "--workers or --scheduler. Drop those, or drop --into."
        )
    models = settings.grid()
    plan: dict[str, Any] = {"genes": settings.size(genes), "start": settings.start_network()}
    plan |= {"replicates": replicates, "tfs": options.find_tfs(tf, plan["start"]), **budget.given()}
    wants_table = summary or format is not None or (out is None and into is None)
    if into is None:
        result = gs.sweep(models, **plan, seed=seed, out=out, replace=replace, **workers.given())
        seed = result.seed
        saved = "" if out is None else f" Saved in {out}; read it with pandas.read_parquet."
        if wants_table:
            show_table(result.summary if summary else result.table, format or Format.table)
    else:
        with options.open_database() as db:
            ensemble = db.grow_ensemble(into, models, **plan, seed=seed, replace=replace)
            seed, saved = ensemble.seed, f' Stored as the ensemble "{into}".'
            if wants_table:  # The same sweep in memory has the same means, and is quick to repeat.
                table = gs.sweep(models, **plan, seed=seed).summary if summary else ensemble.table
                show_table(table, format or Format.table)
    say(f"Swept {len(models):,} × {replicates:,} networks with seed {seed}.{saved}")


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
