"""Arguments and options that several commands share."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from genesim.cli.database import opened
from genesim.cli.output import Format
from genesim.errors import InputError
from genesim.model import Model
from genesim.model.presets import PRESETS, preset
from genesim.model.rules import Constant, RichGetsRicher, Rule
from genesim.runtime import checks

if TYPE_CHECKING:
    from genesim.network import Network


def _number(flag: str, help: str) -> object:
    # Taken as text, so that genesim's own checks explain a value such as 0,3.
    return typer.Option(flag, metavar="NUMBER", help=help, rich_help_panel="Model")


RunName = Annotated[str, typer.Argument(metavar="NAME", help="The run's name.")]
TableFormat = Annotated[Format, typer.Option("--format", help="How to print the table.")]
Replace = Annotated[bool, typer.Option("--replace", help="Overwrite what is there.")]
Seed = Annotated[int | None, typer.Option(help="The random seed; drawn and shown if missing.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler to use.")]
Workers = Annotated[
    int | None, typer.Option(help="Processes to use. Default: all cores, if the work is long.")
]
MaxLinks = Annotated[int | None, typer.Option(help="Raise or lower the budget of links.")]
MaxAttempts = Annotated[int | None, typer.Option(help="Raise or lower the budget of attempts.")]

CIn = Annotated[str | None, _number("--c-in", "Probability that a copy keeps an input.")]
COut = Annotated[str | None, _number("--c-out", "Probability that a copy keeps an output.")]
P = Annotated[str | None, _number("--p", "Constant innovation, with this probability a pair.")]
N0 = Annotated[str | None, _number("--n0", "Rich-gets-richer innovation, with this scale.")]
KeepInert = Annotated[
    bool, typer.Option("--keep-inert", help="Keep copies without links.", rich_help_panel="Model")
]
PresetName = Annotated[
    str | None,
    typer.Option(
        "--preset",
        metavar="NAME",
        help=f"One of the paper's settings, which other options override: {', '.join(PRESETS)}.",
        rich_help_panel="Model",
    ),
]
Start = Annotated[
    str | None,
    typer.Option(
        "--start",
        metavar="START",
        help="random[:GENES[:LINKS]], star[:GENES], a network file, or run:NAME. Default: random.",
        rich_help_panel="Model",
    ),
]


def chosen_model(
    preset_name: str | None,
    c_in: str | None,
    c_out: str | None,
    p: str | None,
    n0: str | None,
    keep_inert: bool,
) -> Model:
    """The model that the options describe."""
    innovation = _chosen_innovation(p, n0)
    base = None if preset_name is None else preset(preset_name).model
    given = {"c_in": c_in, "c_out": c_out}
    retention = {n: checks.probability(n, text) for n, text in given.items() if text is not None}
    if base is not None:
        retention = {"c_in": base.c_in, "c_out": base.c_out} | retention
        innovation = innovation or base.innovation
        keep_inert = keep_inert or base.keep_inert
    if len(retention) < len(given):
        raise InputError(
            "The model needs both --c-in and --c-out, such as --c-in 0.2 --c-out 0.5. "
            "Or take one of the paper's settings, such as --preset yeast."
        )
    return Model(retention["c_in"], retention["c_out"], innovation, keep_inert)


def _chosen_innovation(p: str | None, n0: str | None) -> Rule | None:
    if p is not None and n0 is not None:
        raise InputError(
            f"--p {p} selects constant innovation and --n0 {n0} rich-gets-richer, "
            "but a model has one rule. Drop one of them."
        )
    if p is not None:
        return Constant(checks.number("p", p))
    return None if n0 is None else RichGetsRicher(checks.number("n0", n0))


def chosen_genes(preset_name: str | None, genes: int | None) -> int:
    """The size that --genes or the preset gives."""
    if genes is not None:
        return genes
    if preset_name is None:
        raise InputError("The network needs a size. Give one, such as --genes 2000.")
    return preset(preset_name).genes


def chosen_start(preset_name: str | None, start: str | None) -> str | Network:
    """The start that --start or the preset names, with a file or a stored run read in."""
    if start is None:
        return "random" if preset_name is None else preset(preset_name).start
    if start.startswith("run:"):
        with opened() as db:
            return db.run(start.removeprefix("run:")).load()
    if start.partition(":")[0] not in ("random", "star") and (
        Path(start).suffix or Path(start).is_file()
    ):
        from genesim.formats import read

        return read(start)
    return start
