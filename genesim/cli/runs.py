"""The commands for a stored run or ensemble: from grow, evolve and fork to delete."""

from __future__ import annotations

import warnings
from contextlib import suppress
from typing import Annotated

import typer

import genesim as gs
from genesim.cli import options
from genesim.cli.options import RunName, TableFormat, open_database
from genesim.cli.output import Format, say, show_json, show_table
from genesim.growth.events import SPELLINGS, parse_event
from genesim.runtime import checks

commands = typer.Typer()

_GROW, _STORED = "Grow", "Stored runs"

Name = Annotated[str, typer.Argument(metavar="NAME", help="The name of a run or an ensemble.")]
Genes = Annotated[int | None, typer.Option(help="The size to reach, founders included.")]
Batch = Annotated[
    int | None,
    typer.Option(help="How many steps each transaction stores. Default: sized for speed."),
]


@commands.command(rich_help_panel=_GROW)
@options.with_option_groups
def grow(
    name: RunName,
    genes: Genes = None,
    tf: options.Tfs = None,
    seed: options.Seed = None,
    batch: Batch = None,
    replace: options.Replace = False,
    *,
    settings: options.ModelOptions,
    budget: options.BudgetOptions,
) -> None:
    """Grow a network into the database."""
    model, size, start = settings.model(), settings.size(genes), settings.start_network()
    tfs = options.find_tfs(tf, start)
    drawn = checks.seed_or_random(seed)
    # One attempt in memory shows a slip in the options before the wait for a server to start.
    if batch is not None:
        checks.whole_number("batch", batch)
    with suppress(gs.BudgetError):
        gs.simulate(model, size, start=start, seed=drawn, tfs=tfs, max_attempts=1, progress=False)
    if seed is None:
        say(f"Drew the seed {drawn}.")
    with open_database() as db:
        run = db.grow(
            name,
            model,
            size,
            start=start,
            seed=drawn,
            tfs=tfs,
            batch=batch,
            replace=replace,
            **budget.given(),
            progress=True,
        )
        say(_describe_size(run))


@commands.command(rich_help_panel=_GROW)
@options.with_option_groups
def resume(
    name: Name, genes: Genes = None, batch: Batch = None, *, budget: options.BudgetOptions
) -> None:
    """Finish an interrupted run or ensemble, or grow a run further with --genes."""
    with open_database() as db:
        stored = db.find(name)
        if isinstance(stored, gs.Run):
            stored.grow(genes, batch=batch, **budget.given(), progress=True)
        elif genes is None and batch is None and not budget.given():
            stored.grow(progress=True)
        else:
            raise gs.InputError(
                f'"{name}" is an ensemble, which is finished as it was begun, so drop the options. '
                "For another size or budget, store a new one with `genesim sweep --into`."
            )
        say(_describe_size(stored))


@commands.command(rich_help_panel=_GROW)
@options.with_option_groups
def evolve(
    name: RunName,
    events: Annotated[
        list[str] | None,
        typer.Argument(metavar="[EVENT]...", help=f"The events in their order: {SPELLINGS}."),
    ] = None,
    seed: Annotated[
        int | None, typer.Option(help="A new seed. Default: the run goes on as it would have.")
    ] = None,
    batch: Batch = None,
    *,
    settings: options.ParameterOptions,
    budget: options.BudgetOptions,
) -> None:
    """Continue a run's history with events, such as duplicate-genome:0.12 grow:2000.

    Options of the model change it from here on. Parameters that you leave out keep their values.
    """
    from genesim.model import model_from_record
    from genesim.network.provenance import current_settings, is_grown

    parsed = [parse_event(text) for text in events or ()]
    if not parsed and seed is None and not settings.names_a_model:
        raise gs.InputError(f"There is nothing to do. Give one or more events: {SPELLINGS}.")
    with open_database() as db:
        run, model = db.run(name), None
        if settings.names_a_model:
            provenance, base = run.provenance, None
            if is_grown(provenance):
                base = model_from_record(current_settings(provenance)["model"])
            model = settings.model(base)
            if base is None and seed is None:
                seed = checks.seed_or_random(None)
                say(f"Drew the seed {seed}.")
        run.evolve(*parsed, model=model, seed=seed, batch=batch, **budget.given(), progress=True)
        say(_describe_size(run))


@commands.command(rich_help_panel=_GROW)
def fork(
    name: RunName,
    new: Annotated[str, typer.Argument(metavar="NEW", help="The name of the fork.")],
    step: options.Step = None,
    seed: options.Seed = None,
    replace: options.Replace = False,
) -> None:
    """Copy a run's history up to a step into a new run, which goes on with another seed."""
    from genesim.network.provenance import current_settings, is_grown

    with open_database() as db:
        run = db.run(name).fork(new, step, seed=seed, replace=replace, progress=True)
        if seed is None and is_grown(provenance := run.provenance):
            say(f"Drew the seed {current_settings(provenance)['seed']}.")
        say(_describe_size(run))


@commands.command(rich_help_panel=_STORED)
def runs(
    members: Annotated[
        bool, typer.Option("--members", help="List each member of an ensemble on its own line.")
    ] = False,
    format: TableFormat = Format.table,
) -> None:
    """List the stored runs and ensembles."""
    with open_database() as db:
        table = db.runs(members=members)
    show_table(table, format)
    if format is Format.table and table.empty:
        say("There are no runs yet. Try: genesim grow yeast --preset yeast")
    for name in table["name"][table["status"] == "damaged"]:
        say(f'"{name}" is damaged. `genesim verify` with its name says what has changed.')
    if format is Format.table and (table["status"] == "replacement").any():
        say(
            "A replacement belongs to a --replace that is at work or was interrupted. "
            "`genesim delete` with its name removes it and keeps the old run."
        )


@commands.command(rich_help_panel=_STORED)
def show(name: Name, format: TableFormat = Format.table) -> None:
    """Summarise a run or an ensemble. With --format json, its provenance comes too."""
    import pandas as pd

    with open_database() as db:
        stored = db.find(name)
        facts = stored.summary()
        if format is Format.json:
            show_json(facts | {"provenance": stored.provenance})
        elif format is Format.csv:
            show_table(pd.DataFrame([facts]), format)
        else:
            values = pd.Series([*facts.values()], dtype=object)
            show_table(pd.DataFrame({"property": [*facts], "value": values}), format)


@commands.command(rich_help_panel=_STORED)
def verify(name: Name) -> None:
    """Check that every gene and link of a run or an ensemble is as genesim wrote it."""
    with open_database() as db:
        stored = db.find(name)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", gs.IncompleteCheckWarning)
            stored.verify()
        is_certain = not any(warning.category is gs.IncompleteCheckWarning for warning in caught)
        verdict = "All are as genesim wrote them." if is_certain else "No damage was found."
        say(f"{_describe_size(stored)} {verdict}")
        for warning in caught:
            say(f"Warning: {warning.message}")


@commands.command(rich_help_panel=_STORED)
def delete(
    names: Annotated[
        list[str], typer.Argument(metavar="NAME...", help="The names of runs or ensembles.")
    ],
    detach: Annotated[
        bool, typer.Option("--detach", help="Also delete your own relationships to their genes.")
    ] = False,
) -> None:
    """Remove runs or ensembles. If a name is unknown, nothing is removed."""
    with open_database() as db:
        found = {name: db.find(name) for name in names}
        # Members and replacements go first, since they would otherwise go with their owners.
        owned = {
            name
            for name in found
            for owner in found
            if name.startswith((f"{owner}/", f"{owner} ("))
        }
        for name in sorted(found, key=lambda name: name not in owned):
            found[name].delete(detach=detach, progress=True)
            say(f'Deleted {type(found[name]).__name__.lower()} "{name}".')


def _describe_size(stored: gs.Run | gs.Ensemble) -> str:
    if isinstance(stored, gs.Run):
        return (
            f'Run "{stored.name}" has {stored.gene_count:,} genes and {stored.link_count:,} links.'
        )
    facts = stored.summary()
    missing = f" It lacks {facts['missing']:,} networks." if facts["missing"] else ""
    return (
        f'Ensemble "{stored.name}" has {facts["members"]:,} networks with {facts["genes"]:,} genes '
        f"and {facts['links']:,} links.{missing}"
    )
