"""Refusing an ensemble before anything is written, if it would come to nothing or not fit."""

from __future__ import annotations

import shutil
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import urlsplit

from genesim.errors import BudgetError, GenesimError, InputError, warn
from genesim.network import Network
from genesim.store.connection import Connection

if TYPE_CHECKING:
    from genesim.growth.plan import Plan

_HUGE_ROWS = 5_000_000  # From so many genes and links on, the user is told the size beforehand.
_BYTES_PER_ROW = 260
_SAMPLED_MODELS = 12
_MOST_LINKS_PER_GENE = 1000  # Ensembles that would be small even with so many are not sampled.
_MOST_RECORDS = 2**35  # Neo4j Community has room for so many nodes, and as many relationships.


def check_some_grow(plan: Plan) -> None:
    """Refuse a large plan if none of its first networks grows."""
    causes = []
    for grown in map(plan.grow, plan.trial_rows):
        if isinstance(grown, Network):
            return
        causes.append(grown)
    if causes:
        raise BudgetError(plan.describe_failed_trial(causes[0]))


def check_room(connection: Connection, plan: Plan, name: str, networks: int) -> None:
    """Judge by a few networks what so many will take. Refuse too much, and warn of very much."""
    if networks * plan.genes * min(plan.genes, _MOST_LINKS_PER_GENE) < _HUGE_ROWS:
        return
    models, picks = len(plan.models), min(len(plan.models), _SAMPLED_MODELS)
    rows = ((2 * pick + 1) * models // (2 * picks) * plan.replicates for pick in range(picks))
    genes = links = 0.0
    for network in map(plan.grow, rows):
        if isinstance(network, Network):
            genes += network.gene_count * networks / picks
            links += len(network.columns.history.step) * networks / picks
    if genes + links < _HUGE_ROWS:
        return
    size = (genes + links) * _BYTES_PER_ROW
    amount = f"about {_round(genes)} genes and {_round(links)} links, or some {size / 1e9:,.1f} GB"
    unstored = "A sweep that is not stored gives the same table and takes no room."
    free = _measure_free_space(connection)
    if free is not None and size > free:
        limit = f"the database's disk has only {free / 1e9:,.1f} GB free"
    elif max(genes, links) > _MOST_RECORDS:
        limit = f"a database holds at most {_round(_MOST_RECORDS)} of each"
    else:
        warn(
            f'Ensemble "{name}" will add {amount}, to the database. Ctrl-C is safe at any time. '
            f"{unstored}"
        )
        return
    raise InputError(
        f'Ensemble "{name}" would add {amount}, but {limit}. Nothing was written. Ask for fewer '
        f"replicates, models or genes, or make room. {unstored}"
    )


def _measure_free_space(connection: Connection) -> int | None:
    """Give the free bytes on the server's disk, if that is a disk of this machine."""
    if urlsplit(connection.endpoint.uri or "").hostname in ("localhost", "127.0.0.1", "::1"):
        with suppress(GenesimError, OSError):  # This user may not be allowed to ask or to look.
            for row in connection.rows("find-data-folder"):
                return shutil.disk_usage(Path(row["value"], "databases")).free
    return None


def _round(count: float) -> str:
    return f"{float(f'{count:.2g}'):,.0f}"
