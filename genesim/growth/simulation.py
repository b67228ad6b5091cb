"""Growth in memory."""

from typing import Any

import numpy as np

from genesim.errors import BudgetError, GenesimError, InputError
from genesim.growth.budget import MOST_LINKS, Budget
from genesim.growth.engine import Engine, check_size, start_from_record, start_network
from genesim.model import Model, model_from_record
from genesim.model.starts import Founders, Start
from genesim.network import Network
from genesim.network.provenance import Provenance, is_grown

_SPARE_LINKS = 5_000_000  # for those that an attempt makes and takes back


def simulate(
    model: Model,
    genes: int,
    *,
    start: Start = "random",
    seed: int | None = None,
    tfs: Founders | None = None,
    max_links: int | None = None,
    max_attempts: int | None = None,
    progress: bool | None = None,
) -> Network:
    """Grow a network of `genes` genes, without a database.

    `start` is "random", "star", either with sizes ("random:20:30", "star:50"), or a network whose
    genes become the founders. `tfs` lists the founders that are TFs, by id or name; by default all
    with an output are. A missing `seed` is drawn, and is in the result's provenance.
    `max_links` and `max_attempts` replace the budgets that stop a runaway with a `BudgetError`.
    """
    budget = Budget(max_links, max_attempts)
    return grow_engine(model, genes, start, seed, tfs, budget, progress).network()


def grow_engine(
    model: Model,
    genes: int,
    start: Start,
    seed: int | None,
    tfs: Founders | None,
    budget: Budget,
    progress: bool | None,
) -> Engine:
    founders = start_network(model, start, seed, tfs)
    genes = check_size(genes, founders)
    engine = Engine(model, founders, genes)
    engine.grow(genes, budget, progress)
    return engine


def replay(provenance: Provenance, *, max_attempts: int | None = None) -> Network:
    """Grow the network that `provenance` records again, events made by hand included."""
    if not isinstance(provenance, dict) or not is_grown(provenance):
        raise InputError(
            "Only a grown network can be replayed, and this is not the provenance of one. "
            "Pass the `provenance` of a network from simulate or grow."
        )
    return _replay_or_refuse(provenance, Budget(MOST_LINKS, max_attempts))


def regrow(network: Network) -> Network | None:
    """`network` grown again from its provenance, or None if that gives any other."""
    most_links = min(2 * network.link_count + _SPARE_LINKS, MOST_LINKS)
    try:
        again = _replay_or_refuse(
            network.columns.provenance, Budget(most_links, network.attempts or None)
        )
    except InputError as error:
        if isinstance(error, BudgetError) and network.attempts is None:
            raise  # it may only need more attempts than usual
        return None
    ours: list[Any] = [*network.columns.genes, *network.columns.links]
    theirs: list[Any] = [*again.columns.genes, *again.columns.links]
    return again if all(map(np.array_equal, ours, theirs)) else None


def _replay_or_refuse(record: Provenance, budget: Budget) -> Network:
    try:
        return _replay(record, budget)
    except GenesimError:
        raise
    except (LookupError, TypeError, ValueError) as error:
        raise InputError(
            f"This provenance has been altered ({error!r}). Pass it as genesim gave it."
        ) from error


def _replay(record: Provenance, budget: Budget) -> Network:
    model, founders = model_from_record(record["model"]), start_from_record(record)
    genes = check_size(record["genes"], founders)
    engine = Engine(model, founders, genes)
    for event in record["by_hand"]:
        so_far = engine.network()
        engine.grow(so_far.gene_count + event["step"] - 1 - so_far.last_step, budget)
        if event["event"] == "duplicate":
            engine.duplicate(event["gene"], budget)
        else:
            engine.innovate(event["source"], event["target"])
    engine.grow(genes, budget)
    return engine.network()
