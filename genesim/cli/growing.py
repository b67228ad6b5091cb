"""grow and resume."""

from typing import TYPE_CHECKING, Annotated

import typer

from genesim.cli import options
from genesim.cli.options import open_database
from genesim.cli.output import say
from genesim.runtime import checks

if TYPE_CHECKING:
    from genesim.network import Network

commands = typer.Typer()

_PANEL = "Grow"

Genes = Annotated[int | None, typer.Option(help="The size to reach, founders included.")]
Batch = Annotated[
    int | None,
    typer.Option(help="Events a transaction; 1 is the paper's process. Default: sized for speed."),
]
Tfs = Annotated[
    list[str] | None,
    typer.Option(
        "--tf",
        metavar="GENE",
        help="A founder that is a TF, by id or name; repeat it. Default: all with an output.",
        rich_help_panel="Model",
    ),
]


@commands.command(rich_help_panel=_PANEL)
@options.with_option_groups
def grow(
    name: options.RunName,
    genes: Genes = None,
    tf: Tfs = None,
    seed: options.Seed = None,
    batch: Batch = None,
    replace: options.Replace = False,
    *,
    settings: options.ModelOptions,
    budget: options.BudgetOptions,
) -> None:
    """Grow a network into the database."""
    from genesim.growth.budget import check_can_grow
    from genesim.growth.engine import check_size, start_network
    from genesim.store.growing import check_batch

    model = settings.model()
    size, founders = settings.size(genes), settings.start_network()
    tfs = [_founder(gene, founders) for gene in tf] if tf else None
    drawn = checks.seed_or_random(seed)
    # A slip should not cost the wait for a server to start.
    check_batch(batch)
    beginning = start_network(model, founders, drawn, tfs)
    if check_size(size, beginning) > beginning.gene_count:
        check_can_grow(model, beginning.link_count, int(beginning.genes["is_tf"].sum()))
    if seed is None:
        say(f"Drew the seed {drawn}.")
    with open_database() as db:
        run = db.grow(
            name,
            model,
            size,
            start=founders,
            seed=drawn,
            tfs=tfs,
            batch=batch,
            replace=replace,
            **budget.given(),
            progress=True,
        )
        say(run._header().sentence)


@commands.command(rich_help_panel=_PANEL)
@options.with_option_groups
def resume(
    name: options.RunName,
    genes: Genes = None,
    batch: Batch = None,
    *,
    budget: options.BudgetOptions,
) -> None:
    """Finish an interrupted run, or grow it further with --genes."""
    with open_database() as db:
        run = db.run(name).grow(genes, batch=batch, **budget.given(), progress=True)
        say(run._header().sentence)


def _founder(text: str, start: "str | Network") -> int | str:
    """Digits are an id, unless a founder has them for its name."""
    is_name = not isinstance(start, str) and text in start.columns.names.given
    return int(text) if text.isdecimal() and not is_name else text
