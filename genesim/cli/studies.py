"""Commands that study ensembles, without a database."""

from __future__ import annotations

import re
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from genesim.cli import options
from genesim.cli.output import Format, say, show_table
from genesim.errors import InputError

if TYPE_CHECKING:
    from genesim.model import Model

commands = typer.Typer()


def _values(flag: str, help: str) -> object:
    return typer.Option(flag, metavar="LIST", help=help, rich_help_panel="Model")


CIns = Annotated[list[str] | None, _values("--c-in", "Probabilities that a copy keeps an input.")]
COuts = Annotated[list[str] | None, _values("--c-out", "Probabilities that it keeps an output.")]
Ps = Annotated[list[str] | None, _values("--p", "Constant innovation, at these probabilities.")]
N0s = Annotated[list[str] | None, _values("--n0", "Rich-gets-richer innovation, at these scales.")]


@commands.command(rich_help_panel="Study")
def sweep(
    genes: Annotated[int | None, typer.Option(help="The size of each network.")] = None,
    c_in: CIns = None,
    c_out: COuts = None,
    p: Ps = None,
    n0: N0s = None,
    keep_inert: options.KeepInert = False,
    start: options.Start = None,
    preset: options.PresetName = None,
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
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    max_links: options.MaxLinks = None,
    max_attempts: options.MaxAttempts = None,
) -> None:
    """Grow and measure many networks for every combination of parameters, without a database.

    A LIST is numbers with commas between them, such as --c-in 0.1,0.3,0.5, or a repeated option.
    """
    models = _grid(preset, c_in, c_out, p, n0, keep_inert)
    size = options.chosen_genes(preset, genes)

    from genesim.experiments.sweeps import running

    result = running.sweep(
        models,
        genes=size,
        start=options.chosen_start(preset, start),
        replicates=replicates,
        seed=seed,
        out=out,
        replace=replace,
        workers=workers,
        scheduler=scheduler,
        max_links=max_links,
        max_attempts=max_attempts,
    )
    if out is None or summary or format is not None:
        show_table(result.summary if summary else result.table, format or Format.table)
    saved = "" if out is None else f" Saved in {out}; read it with pandas.read_parquet."
    say(f"Swept {len(models):,} × {replicates:,} networks with seed {result.seed}.{saved}")


def _grid(
    preset: str | None,
    c_in: list[str] | None,
    c_out: list[str] | None,
    p: list[str] | None,
    n0: list[str] | None,
    keep_inert: bool,
) -> list[Model]:
    """The models in the order of `grid`, with the preset filling in what is not given."""
    rules: list[tuple[str | None, str | None]] = [(value, None) for value in _split("--p", p)]
    rules += [(None, value) for value in _split("--n0", n0)]
    inputs, outputs = _split("--c-in", c_in) or [None], _split("--c-out", c_out) or [None]
    return [
        options.chosen_model(preset, one, other, *rule, keep_inert)
        for one, other, rule in product(inputs, outputs, rules or [(None, None)])
    ]


def _split(flag: str, lists: list[str] | None) -> list[str | None]:
    for text in lists or ():
        if re.fullmatch(r"0,\d+", text):
            raise InputError(
                f"{flag} is {text}, but commas separate values. "
                f"For a decimal, write a point: {text.replace(',', '.')}."
            )
    return [value for text in lists or () for value in text.split(",")]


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
    from genesim.experiments import paper

    claims = paper.reproduce(out, quick=quick, seed=seed, replace=replace, workers=workers)
    # On a screen the long sentences come last, so that the numbers stay in sight.
    last = [*claims.columns[1:], "claim"]
    show_table(claims[last] if format is Format.table else claims, format)
    agreeing = (claims["verdict"] == "agrees").sum()
    say(f"{agreeing} of {len(claims)} claims agree. Read {out / 'summary.md'} for the figures.")
