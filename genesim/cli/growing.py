"""grow and resume."""

from typing import TYPE_CHECKING, Annotated

import typer

from genesim.cli import options
from genesim.cli.database import opened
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
def grow(
    name: options.RunName,
    genes: Genes = None,
    c_in: options.CIn = None,
    c_out: options.COut = None,
    p: options.P = None,
    n0: options.N0 = None,
    keep_inert: options.KeepInert = False,
    preset: options.PresetName = None,
    start: options.Start = None,
    tf: Tfs = None,
    seed: options.Seed = None,
    batch: Batch = None,
    replace: options.Replace = False,
    max_links: options.MaxLinks = None,
    max_attempts: options.MaxAttempts = None,
) -> None:
    """Grow a network into the database."""
    from genesim.growth.budget import check_can_grow
    from genesim.growth.engine import check_size, start_network
    from genesim.store.growing import check_batch

    model = options.chosen_model(preset, c_in, c_out, p, n0, keep_inert)
    size, founders = options.chosen_genes(preset, genes), options.chosen_start(preset, start)
    tfs = [_founder(gene, founders) for gene in tf] if tf else None
    drawn = checks.seed_or_random(seed)
    # A slip should not cost the wait for a server to start.
    check_batch(batch)
    beginning = start_network(model, founders, drawn, tfs)
    if check_size(size, beginning) > beginning.gene_count:
        check_can_grow(model, beginning.link_count, int(beginning.genes["is_tf"].sum()))
    if seed is None:
        say(f"Drew the seed {drawn}.")
    with opened() as db:
        run = db.grow(
            name,
            model,
            size,
            start=founders,
            seed=drawn,
            tfs=tfs,
            batch=batch,
            replace=replace,
            max_links=max_links,
            max_attempts=max_attempts,
            progress=True,
        )
        say(run._header().sentence)


@commands.command(rich_help_panel=_PANEL)
def resume(
    name: options.RunName,
    genes: Genes = None,
    batch: Batch = None,
    max_links: options.MaxLinks = None,
    max_attempts: options.MaxAttempts = None,
) -> None:
    """Finish an interrupted run, or grow it further with --genes."""
    with opened() as db:
        run = db.run(name).grow(
            genes, batch=batch, max_links=max_links, max_attempts=max_attempts, progress=True
        )
        say(run._header().sentence)


def _founder(text: str, start: "str | Network") -> int | str:
    """Digits are an id, unless a founder has them for its name."""
    is_name = not isinstance(start, str) and text in start._names.given
    return int(text) if text.isdecimal() and not is_name else text
