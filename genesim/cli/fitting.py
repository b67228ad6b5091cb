"""Commands that set a network against the model."""

from __future__ import annotations

import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from genesim.cli import options
from genesim.cli.output import Format, say, show_table
from genesim.cli.reading import Reading, with_read_options
from genesim.errors import InputError
from genesim.runtime import checks
from genesim.runtime.atomic_files import atomic_file, check_writable

if TYPE_CHECKING:
    import pandas as pd

    from genesim.experiments.fitting import Fit
    from genesim.network import Network

commands = typer.Typer()

_RUN = "run:"


def _saving(flag: str, help: str) -> object:
    return typer.Option(flag, metavar="FILE", help=help, rich_help_panel="Files to write")


Source = Annotated[
    str,
    typer.Argument(
        metavar="NETWORK", help="A network file or a stored run's name; run:NAME is always a run."
    ),
]
Plot = Annotated[Path | None, _saving("--plot", "The figure, as .png, .svg or .pdf.")]
CheckPlot = Annotated[Path | None, _saving("--check-plot", "The figure of the predictive check.")]
Sample = Annotated[Path | None, _saving("--sample", "The posterior sample, as CSV.")]
Innovation = Annotated[
    str,
    typer.Option(
        metavar="RULE", help="constant, rich-gets-richer or none.", rich_help_panel="Model"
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
@with_read_options
@options.with_option_groups
def compare(
    network: Source,
    reading: Reading,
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
    from genesim.experiments import compare

    model = settings.model()
    _check_outputs([plot], None, replace)
    result = compare.compare(
        _chosen_network(network, reading),
        model,
        start=settings.start_network(),
        replicates=replicates,
        seed=seed,
        **workers.given(),
        **budget.given(),
    )
    title = f"Against {replicates:,} networks of {result.genes:,} genes, seed {result.seed}"
    if format is Format.table:
        _show_text(result._shown(), f"{title}; low to high holds 95% of them", left="verdict")
    else:
        show_table(result.table.reset_index(), format)
        say(title)
    _tell([result.verdict])
    if plot:
        result.plot(plot, replace=replace)


@commands.command(rich_help_panel="Study")
@with_read_options
@options.with_option_groups
def fit(
    network: Source,
    reading: Reading,
    innovation: Innovation = "constant",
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
    """Estimate c_in, c_out and p or n0 from a network's links, and check the fitted model."""
    from genesim.experiments import fitting

    priors = _chosen_priors(prior or [])
    _check_outputs([plot, check_plot], sample, replace)
    net, founders = _chosen_network(network, reading), options.load_start(start)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", fitting.MisfitWarning)  # the notes say it, after the table
        result = fitting.fit(
            net,
            innovation=innovation,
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


def _chosen_network(name: str, reading: Reading) -> Network:
    """A mistyped file name gets the reader's error, and starts no database."""
    path = Path(name)
    if not name.startswith(_RUN) and (reading or path.is_file() or path.stem != name):
        from genesim.formats import read

        return read(path, **reading)
    if reading:
        raise InputError(f"{name} is a stored run, so it takes no option for reading a file.")
    from genesim.cli.options import open_database

    with open_database() as db:
        return db.run(name.removeprefix(_RUN)).load()


def _chosen_priors(texts: list[str]) -> dict[str, Any]:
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
    paths = [check_writable(table, replace=replace)] if table else []
    for figure in filter(None, figures):
        from genesim.experiments.result_figures import check_figure_path

        paths.append(check_figure_path(figure, replace=replace))
    if len({path.resolve() for path in paths}) < len(paths):
        raise InputError("Two options name the same file to write. Give each its own.")


def _show_fit(result: Fit, format: Format) -> None:
    if format is Format.table:
        _show_text(result._shown(), result._title(), left="prior")
    else:
        table = result._intervals().assign(resembles=result.resembles)
        show_table(table.reset_index(), format)
        say(result._title())
    passed = [] if result.check.failures or not result.resembles else [result.check.verdict]
    _tell([*result.notes, *(f"Predictive check: {verdict}" for verdict in passed)])


def _show_text(table: pd.DataFrame, title: str, *, left: str) -> None:
    """Numbers that are already text, aligned on the right all the same."""
    for name in table.columns.drop(left):
        width = max(len(name), table[name].str.len().max())
        table = table.assign(**{name: table[name].str.rjust(width)})
        table = table.rename(columns={name: name.rjust(width)})
    show_table(table.reset_index(), Format.table, title)


def _tell(paragraphs: list[str]) -> None:
    from genesim.experiments.compare import wrapped

    say("\n".join(map(wrapped, paragraphs)))
