"""Commands that set a network against the model."""

from __future__ import annotations

import textwrap
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import genesim as gs
from genesim.cli import options
from genesim.cli.output import Format, say, show_table
from genesim.cli.reading import FileOptionsBesideFormat
from genesim.errors import InputError
from genesim.runtime import checks
from genesim.runtime.atomic_files import atomic_file, check_writable

if TYPE_CHECKING:
    import pandas as pd

commands = typer.Typer()

_RUN = "run:"


def _file_option(flag: str, help: str) -> object:
    return typer.Option(flag, metavar="FILE", help=help, rich_help_panel="Files to write")


Source = Annotated[
    str,
    typer.Argument(
        metavar="NETWORK", help="A network file or a stored run's name; run:NAME is always a run."
    ),
]
Plot = Annotated[Path | None, _file_option("--plot", "The figure, as .png, .svg or .pdf.")]
CheckPlot = Annotated[
    Path | None, _file_option("--check-plot", "The figure of the predictive check.")
]
Sample = Annotated[Path | None, _file_option("--sample", "The posterior sample, as CSV.")]
Innovation = Annotated[
    str,
    typer.Option(
        metavar="RULE", help="constant, rich-gets-richer or none.", rich_help_panel="Model"
    ),
]
Loss = Annotated[
    bool,
    typer.Option(
        "--loss",
        help="Let a parent lose links, and estimate loss_in and loss_out too.",
        rich_help_panel="Model",
    ),
]
Priors = Annotated[
    list[str] | None,
    typer.Option(
        "--prior",
        metavar="NAME=LOW:HIGH",
        help="A parameter's range, such as p=0.001:0.02, or one value to fix it; repeatable.",
        rich_help_panel="Model",
    ),
]


@commands.command(rich_help_panel="Study")
@options.with_option_groups
def compare(
    network: Source,
    reading: FileOptionsBesideFormat,
    replicates: Annotated[int, typer.Option(help="Networks to grow.")] = 500,
    seed: options.Seed = None,
    format: options.TableFormat = Format.table,
    plot: Plot = None,
    replace: options.Replace = False,
    *,
    settings: options.ModelOptions,
    workers: options.WorkerOptions,
    budget: options.BudgetOptions,
) -> None:
    """Set a network against the model's networks of the same size, and say where it fails."""
    model = settings.model()
    _check_outputs([plot], None, replace)
    result = gs.compare(
        _load_network(network, reading.given()),
        model,
        start=settings.start_network(),
        replicates=replicates,
        seed=seed,
        **workers.given(),
        **budget.given(),
    )
    title = f"Against {replicates:,} networks of {result.genes:,} genes, seed {result.seed}"
    if format is Format.table:
        _show_text(result.formatted, f"{title}; low to high holds 95% of them", left="verdict")
    else:
        show_table(result.table.reset_index(), format)
        say(title)
    _say_paragraphs([result.verdict])
    if plot:
        result.plot(plot, replace=replace)


@commands.command(rich_help_panel="Study")
@options.with_option_groups
def fit(
    network: Source,
    reading: FileOptionsBesideFormat,
    innovation: Innovation = "constant",
    loss: Loss = False,
    start: options.Start = None,
    prior: Priors = None,
    particles: Annotated[int, typer.Option(help="More give steadier intervals, slowly.")] = 400,
    seed: options.Seed = None,
    format: options.TableFormat = Format.table,
    plot: Plot = None,
    check_plot: CheckPlot = None,
    sample: Sample = None,
    replace: options.Replace = False,
    *,
    workers: options.WorkerOptions,
) -> None:
    """Estimate the model's parameters from a network's links, and check the fitted model."""
    priors = _parse_priors(prior or [])
    _check_outputs([plot, check_plot], sample, replace)
    net, founders = _load_network(network, reading.given()), options.load_start(start)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", gs.MisfitWarning)  # the notes say it, after the table
        result = gs.fit(
            net,
            innovation=innovation,
            loss=loss,
            start=founders,
            priors=priors,
            particles=particles,
            seed=seed,
            **workers.given(),
        )
    _show_fit(result, format)
    if plot:
        result.plot(plot, replace=replace)
    if check_plot:
        result.check.plot(check_plot, replace=replace)
    if sample:
        with atomic_file(sample, replace=replace) as scratch:
            result.sample.assign(resembles=result.resembles).to_csv(scratch, index=False)


def _load_network(name: str, reading: dict[str, Any]) -> gs.Network:
    """Read a file or load a run. A mistyped file name starts no database."""
    path = Path(name)
    if not name.startswith(_RUN) and (reading or path.is_file() or path.stem != name):
        return gs.read(path, **reading)
    if reading:
        raise InputError(f"{name} is a stored run, so it takes no option for reading a file.")
    with options.open_database() as db:
        return db.run(name.removeprefix(_RUN)).load()


def _parse_priors(texts: list[str]) -> dict[str, Any]:
    priors: dict[str, Any] = {}
    for text in texts:
        name, equals, span = text.partition("=")
        name = name.strip().replace("-", "_")
        if not equals or name in priors:
            raise InputError(
                f"--prior {text} must name a parameter once, with a range or one value, "
                "such as c_in=0.1:0.5 or p=0.005."
            )
        ends = [checks.number(f"A value in the prior of {name}", end) for end in span.split(":")]
        priors[name] = ends[0] if len(ends) == 1 else ends
    return priors


def _check_outputs(figures: list[Path | None], table: Path | None, replace: bool) -> None:
    paths = [check_writable(path, replace=replace) for path in (table, *figures) if path]
    for figure in filter(None, figures):
        from matplotlib.backend_bases import FigureCanvasBase

        if figure.suffix[1:].lower() not in FigureCanvasBase.get_supported_filetypes():
            raise InputError(f"{figure} is no name for a figure. End it in .png, .svg or .pdf.")
    if len({path.resolve() for path in paths}) < len(paths):
        raise InputError("Two options name the same file to write. Give each its own.")


def _show_fit(result: gs.Fit, format: Format) -> None:
    if format is Format.table:
        _show_text(result.formatted, result.title, left="prior")
    else:
        table = result.summary.T.assign(innovated_share=result.innovated_share).T
        show_table(table.assign(resembles=result.resembles).reset_index(), format)
        say(result.title)
    passed = [f"Predictive check: {result.check.verdict}"] if result.resembles else []
    _say_paragraphs([*result.notes, *passed])


def _show_text(table: pd.DataFrame, title: str, *, left: str) -> None:
    """Numbers that are already text, aligned on the right all the same."""
    for name in table.columns.drop(left):
        width = max(len(name), table[name].str.len().max())
        table = table.assign(**{name: table[name].str.rjust(width)})
        table = table.rename(columns={name: name.rjust(width)})
    show_table(table.reset_index(), Format.table, title)


def _say_paragraphs(paragraphs: list[str]) -> None:
    say("\n".join(textwrap.fill(it, 100, break_on_hyphens=False) for it in paragraphs))
