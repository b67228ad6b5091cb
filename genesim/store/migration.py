"""Bringing a database up to date: its constraints and indexes, and the runs of older versions."""

from contextlib import suppress
from functools import partial
from weakref import WeakSet

from genesim.errors import GenesimError, ServerError
from genesim.store import failures
from genesim.store import header as headers
from genesim.store.connection import Connection, Transaction

# The statements that make each index or constraint, in one group for each transaction.
_INDEXES = {"genesim_gene_run": "index-by-run", "genesim_gene_name": "index-by-name"}
_SCHEMA = (
    {"genesim_run": "constrain-runs", "genesim_ensemble": "constrain-ensembles"},
    {"genesim_gene": "constrain-genes", "genesim_group": "constrain-groups", **_INDEXES},
)
_RUNS_PER_TRANSACTION = 1000

_prepared: WeakSet[Connection] = WeakSet()


def prepare_schema(connection: Connection) -> None:
    """Make the constraints and indexes, unless they exist."""
    if connection in _prepared:  # Looking is quicker than making, and they may have been dropped.
        found = {row["name"] for row in connection.rows("list-indexes")}
        if all(group.keys() <= found for group in _SCHEMA):
            return
    for group in _SCHEMA:
        try:
            added = connection.transact(partial(_make, group))
        except ServerError as error:
            # Two first writers may make the same constraint at once. The loser's others are undone.
            if "AlreadyExists" not in failures.code(error.__cause__ or error):
                raise
        else:
            if new := [name for name in added if name in _INDEXES]:
                connection.rows("await-indexes", names=new)
    _prepared.add(connection)


def _make(group: dict[str, str], transaction: Transaction) -> list[str]:
    return [name for name in group if transaction.change(group[name]).indexes_added]


def refresh_statistics(connection: Connection) -> None:
    """Tell Neo4j's planner that the indexes have genes, which it would notice only later.

    While it takes them for empty, all plans cost the same to it. It may then serve a look-up by id
    or name from the index on `run`, and so read the whole run for each row.
    """
    with suppress(ServerError):  # Not every user may ask for this.
        connection.rows("sample-indexes")


def upgrade_old_runs(connection: Connection) -> None:
    """Give the runs of genesim 0.1.0 their settings as plain properties, and the newer indexes.

    This only adds, so that version still opens them. Where nothing may be written, nothing is
    changed, and the runs read as they did.
    """
    with suppress(ServerError):
        runs = []
        for row in connection.rows("read-old-runs"):
            with suppress(GenesimError):  # A damaged run is reported when it is opened.
                header = headers.parse(row["run"])
                settings = headers.flatten_settings(header.record)
                runs.append({"name": header.name, "created": header.created, **settings})
        if runs and connection.peek("lock-run", run=runs[0]["name"]):
            for first in range(0, len(runs), _RUNS_PER_TRANSACTION):
                some = runs[first : first + _RUNS_PER_TRANSACTION]
                connection.transact(partial(_update, some))
            prepare_schema(connection)


def _update(runs: list[dict[str, object]], transaction: Transaction) -> None:
    transaction.change("update-runs", runs=runs)
