"""Bringing a database up to date: its constraints and indexes, and the runs of older versions."""

from contextlib import suppress
from functools import partial

from genesim.errors import GenesimError, ServerError
from genesim.store import failures
from genesim.store import header as headers
from genesim.store.connection import Connection, Transaction

# The statements that make each index or constraint, in one group for each transaction.
_INDEXES = {"genesim_gene_run": "index-by-run", "genesim_gene_name": "index-by-name"}
_OF_FORMAT_3 = {"genesim_alias": "constrain-aliases", "genesim_event": "constrain-events"}
_SCHEMA = (
    {"genesim_run": "constrain-runs", "genesim_ensemble": "constrain-ensembles"},
    {"genesim_gene": "constrain-genes", "genesim_group": "constrain-groups", **_INDEXES},
    _OF_FORMAT_3,
)
_RUNS_PER_TRANSACTION = 1000


def prepare_schema(connection: Connection, format: int = 1) -> None:
    """Make the constraints and indexes that are missing, for a run of that format.

    Neo4j asks for the right to make one even if it exists, so only those that are missing are
    sent. A user without that right can store runs once somebody else has made them.
    """
    found = {row["name"] for row in connection.rows("list-indexes")}
    for group in _SCHEMA:
        if not (missing := {name: group[name] for name in group if name not in found}):
            continue
        try:
            added = connection.transact(partial(_make, missing))
        except ServerError as error:
            code = failures.code(error.__cause__ or error)
            if code == "Forbidden" and (group is not _OF_FORMAT_3 or format >= 3):
                raise ServerError(
                    f"{error}\nThe database lacks {', '.join(missing)}. genesim makes its indexes "
                    "and constraints when a user who may do so, such as an architect, stores a run."
                ) from error
            # Two first writers may make the same constraint at once. The loser's others are undone.
            if code != "Forbidden" and "AlreadyExists" not in code:
                raise
        else:
            if new := [name for name in added if name in _INDEXES]:
                connection.rows("await-indexes", names=new)


def _make(statements: dict[str, str], transaction: Transaction) -> list[str]:
    return [name for name in statements if transaction.change(statements[name]).indexes_added]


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
