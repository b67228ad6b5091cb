"""Commands that set a network against the model."""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import genesim as gs
from genesim.cli import options
from genesim.cli.options import model_option
from genesim.cli.output import Format, say, show_table
from genesim.cli.reading import FileOptionsBesideFormat
from genesim.errors import InputError
from genesim.runtime import checks
from genesim.runtime.atomic_files import atomic_file, check_writable

if TYPE_CHECKING:
    import pandas as pd

commands = typer.Typer()

_RUN = "run:"
_MEMBER = re.compile(r"[^/]+/\d+")


def _file_option(flag: str, help: str) -> object:
    return typer.Option(flag, metavar="FILE", help=help, rich_help_panel="Files to write")


Source = Annotated[
    str,
    typer.Argument(
        metavar="NETWORK",
        help="A network file, a stored run or a member such as study/0; run:NAME is never a file.",
    ),
]
Plot = Annotated[Path | None, _file_option("--plot", "The figure, as .png, .svg or .pdf.")]
CheckPlot = Annotated[
    Path | None, _file_option("--check-plot", "The figure of the predictive check.")
]
Sample = Annotated[Path | None, _file_option("--sample", "The posterior sample, as CSV.")]
Innovation = Annotated[
    str, model_option("--innovation", "RULE", "constant, rich-gets-richer or none.")
]
Loss = Annotated[
    bool,
    model_option("--loss", None, "Let a parent lose links, and estimate loss_in and loss_out too."),
]
Priors = Annotated[
    list[str] | None,
    model_option(
        "--prior",
        "NAME=LOW:HIGH",
        "A parameter's range, such as p=0.001:0.02, or one value to fix it; repeatable.",
    ),
]
Starts = Annotated[
    list[str] | None,
    model_option(
        "--start",
        "START",
        f"{options.START_HELP} Repeat it to see several starts side by side.",
    ),
]
_SEEN_HELP = "The share of the links that are in the data. Default: all."
Seen = Annotated[str | None, model_option("--seen", "SHARE", _SEEN_HELP)]
SeenOrRange = Annotated[
    str | None,
    model_option("--seen", "SHARE", f"{_SEEN_HELP} With a range, such as 0.3:1, it is estimated."),
]


@commands.command(rich_help_panel="Study")
@options.with_option_groups
def compare(
    network: Source,
    reading: FileOptionsBesideFormat,
    seen: Seen = None,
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
    from genesim.experiments.compare import caption

    model = settings.model()
    _check_outputs([plot], None, replace)
    result = gs.compare(
        load_network(network, reading.given()),
        model,
        start=settings.start_network(),
        seen=_parse_seen(seen),
        replicates=replicates,
        seed=seed,
        **workers.given(),
        **budget.given(),
    )
    title = f"Against {replicates:,} networks of {result.genes:,} genes, seed {result.seed}"
    if format is Format.table:
        title = f"{title}; low to high holds 95% of them\n{caption(result)}"
        _show_text(result.formatted, title, left="verdict")
    else:
        show_table(result.table.reset_index(), format)
        say(f"{title}\n{caption(result)}")
    _say_paragraphs([result.verdict, *result.notes])
    if plot:
        result.plot(plot, replace=replace)


@commands.command(rich_help_panel="Study")
@options.with_option_groups
def fit(
    network: Source,
    reading: FileOptionsBesideFormat,
    innovation: Innovation = "constant",
    loss: Loss = False,
    start: Starts = None,
    seen: SeenOrRange = None,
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
    from genesim.experiments.fitting.fit import check_size_for_fit

    priors, share = _parse_priors(prior or []), _parse_seen(seen)
    names = list(dict.fromkeys(start or ["random"]))
    plots, check_plots = _number_files(plot, len(names)), _number_files(check_plot, len(names))
    _check_outputs([*plots, *check_plots], sample, replace)
    net = load_network(network, reading.given())
    starts = {name: options.load_start(name) for name in names}
    for founders in starts.values():
        check_size_for_fit(net, founders)
    seed = checks.seed_or_random(seed)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", gs.MisfitWarning)  # The notes say it, after the table.
        fits = {
            name: gs.fit(
                net,
                innovation=innovation,
                loss=loss,
                start=founders,
                seen=share,
                priors=priors,
                particles=particles,
                seed=seed,
                **workers.given(),
            )
            for name, founders in starts.items()
        }
    _show_fits(fits, format)
    if sample:
        with atomic_file(sample, replace=replace) as scratch:
            _join(fits, lambda result: result.sample).to_csv(scratch, index=False)
    for result, posterior, check in zip(fits.values(), plots, check_plots, strict=True):
        if posterior:
            result.plot(posterior, replace=replace)
        if check:
            result.check.plot(check, replace=replace)
    if len(fits) > 1 and (figures := [str(path) for path in (*plots, *check_plots) if path]):
        say(f"Each start has its own figures: {', '.join(figures)}.")


def load_network(name: str, reading: dict[str, Any]) -> gs.Network:
    """Read a file or load a run. A mistyped file name starts no database."""
    path = Path(name)
    could_be_run = path.stem == name or _MEMBER.fullmatch(name)
    if not name.startswith(_RUN) and (reading or path.is_file() or not could_be_run):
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
        priors[name] = _parse_span(f"A value in the prior of {name}", span)
    return priors


def _parse_seen(text: str | None) -> Any:
    return None if text is None else _parse_span("seen", text)


def _parse_span(name: str, text: str) -> float | list[float]:
    ends = [checks.number(name, end) for end in text.split(":")]
    return ends[0] if len(ends) == 1 else ends


def _number_files(path: Path | None, count: int) -> list[Path | None]:
    """Name a file for each start, such as plot-1.png and plot-2.png."""
    if path is None or count == 1:
        return [path] * count
    return [path.parent / f"{path.stem}-{number + 1}{path.suffix}" for number in range(count)]


def _check_outputs(figures: list[Path | None], table: Path | None, replace: bool) -> None:
    paths = [check_writable(table, replace=replace)] if table else []
    for figure in filter(None, figures):
        from genesim.experiments.result_figures import check_figure_path

        paths.append(check_figure_path(figure, replace=replace))
    if len({path.resolve() for path in paths}) < len(paths):
        raise InputError("Two options name the same file to write. Give each its own.")


def _show_fits(fits: dict[str, gs.Fit], format: Format) -> None:
    from genesim.experiments.fitting import several_starts

    first, *others = fits.values()
    title = several_starts.write_title(fits)
    if format is not Format.table:
        show_table(_join(fits, _tabulate_intervals), format)
        say(title)
    elif others:
        show_table(several_starts.tabulate(fits).reset_index(), format, title)
    else:
        _show_text(first.formatted, title, left="prior")
    _say_paragraphs(several_starts.write_notes(fits))


def _tabulate_intervals(result: gs.Fit) -> pd.DataFrame:
    return result.summary.T.assign(innovated_share=result.innovated_share).T.reset_index()


def _join(fits: dict[str, gs.Fit], table_of: Callable[[gs.Fit], pd.DataFrame]) -> pd.DataFrame:
    """Stack a table of each fit, and say in every row what was found and what was assumed."""
    import pandas as pd

    tables = []
    for result in fits.values():
        table = table_of(result)
        # Where the seen share is estimated, a sample has each draw's own.
        assumed = {name: text for name, text in result.assumptions.items() if name not in table}
        verdict = {"resembles": result.resembles, "borderline": result.borderline}
        tables.append(table.assign(**verdict, **assumed))
    return pd.concat(tables, ignore_index=True)


def _show_text(table: pd.DataFrame, title: str, *, left: str) -> None:
    """Print a table whose numbers are already text, and align them on the right all the same."""
    for name in table.columns.drop(left):
        width = max(len(name), table[name].str.len().max())
        table = table.assign(**{name: table[name].str.rjust(width)})
        table = table.rename(columns={name: name.rjust(width)})
    show_table(table.reset_index(), Format.table, title)


def _say_paragraphs(paragraphs: list[str]) -> None:
    from genesim.experiments.compare import wrap_paragraph

    say("\n".join(map(wrap_paragraph, paragraphs)))
