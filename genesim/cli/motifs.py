"""`genesim motifs`: a run's motif counts, their significance and their origin."""

from __future__ import annotations

from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

import genesim as gs
from genesim.cli import options
from genesim.cli.options import open_database
from genesim.cli.output import Format, say, show_table
from genesim.errors import InputError
from genesim.runtime import checks

if TYPE_CHECKING:
    import pandas as pd

commands = typer.Typer()

_ABOUT_THE_NULL = ["null", "samples", "seed"]


class Null(StrEnum):
    degrees = "degrees"
    mutual = "mutual"
    model = "model"


Motif = Annotated[
    list[str] | None,
    typer.Option(
        "--motif",
        metavar="MOTIF",
        help="A triad code, feed-forward, feedback or bi-fan; repeat for several. Default: all.",
    ),
]
Induced = Annotated[
    bool,
    typer.Option("--induced/--not-induced", help="Count only motifs without a further link."),
]
NullName = Annotated[
    Null | None,
    typer.Option(
        "--null",
        help="Shuffles that keep degrees (the default), or mutual pairs too; or networks grown "
        "as the run was. The model options select another model.",
    ),
]
Samples = Annotated[int, typer.Option(help="Random networks to compare with; 0 only counts.")]
Switches = Annotated[int | None, typer.Option(help="Switches a link in a shuffle. Default: 10.")]


@commands.command(rich_help_panel="Study")
@options.with_option_groups
def motifs(
    name: options.RunName,
    motif: Motif = None,
    induced: Induced = True,
    null: NullName = None,
    samples: Samples = 1000,
    switches: Switches = None,
    seed: options.Seed = None,
    step: options.Step = None,
    format: options.TableFormat = Format.table,
    *,
    settings: options.ModelOptions,
    budget: options.BudgetOptions,
) -> None:
    """Count a run's motifs, compare them with chance, and say how they arose."""
    samples = checks.whole_number("samples", samples, least=0)
    if motif:  # Counting in a network of one gene refuses a wrong name before the server starts.
        gs.count_motifs(gs.simulate(gs.Model(1, 1), genes=1, start="star:1"), motif)
    model = None
    if settings.names_a_model:
        if null not in (None, Null.model):
            raise InputError(
                f"--null {null} shuffles the run, but the model options grow new networks. "
                "Drop one or the other."
            )
        model = settings.model()
    founders = settings.start_network() if settings.preset or settings.start else None
    with open_database() as db:
        net = db.run(name).load(step=step)
    if samples:
        table = gs.motif_significance(
            net,
            motif or None,
            induced=induced,
            null=model or (null or Null.degrees).value,
            samples=samples,
            seed=seed,
            start=founders,
            switches=switches,
            **budget.given(),
        )
    else:
        table = gs.count_motifs(net, motif or None, induced).to_frame()
    origins = gs.motif_origins(net, induced=induced) if net.last_step else None
    if format is Format.table:
        _show_for_people(table, origins, induced)
    else:
        show_table(_with_origins(table, origins).assign(induced=induced).reset_index(), format)


def _show_for_people(table: pd.DataFrame, origins: pd.DataFrame | None, induced: bool) -> None:
    title = "Induced motifs" if induced else "Motifs, further links allowed"
    if "null" in table:
        null, samples, seed = table[_ABOUT_THE_NULL].iloc[0]
        title += f"\nNull: {samples:,} {null}, seed {seed}"
    table = table.rename({"030T": "030T feed-forward", "030C": "030C feedback"})
    shown = table.drop(columns=_ABOUT_THE_NULL, errors="ignore")
    show_table(shown.reset_index(), Format.table, title)
    if origins is None:
        say("All links are start links here, so there is no origin of motifs to show.")
    else:
        title = "\nOrigin of the link that completed each motif, and motifs that join paralogs"
        show_table(origins.reset_index(), Format.table, title)


def _with_origins(table: pd.DataFrame, origins: pd.DataFrame | None) -> pd.DataFrame:
    """One table for programs, with the origins beside the motifs that have them."""
    if origins is None:
        return table
    origins = origins.drop(columns="count").astype("Int64")
    origins.loc["030T"] = origins.loc["feed-forward"]
    return table.join(origins)
