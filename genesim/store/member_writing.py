"""Growing and storing an ensemble's members.

Small members are written many to a transaction, so each is there whole or not at all. A member that
is too large for that is written like any other run, and gains the property `ensemble` once it is
whole. Every such commit checks and renews the revision of the ensemble's node, so two writers never
add the same member.
"""

from __future__ import annotations

import json
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from neo4j.exceptions import ConstraintError

from genesim.network import Network
from genesim.runtime.progress import progress_bar
from genesim.store import batches, changes, members, migration, replacing, saving
from genesim.store import header as headers
from genesim.store.changes import Change, Cut
from genesim.store.connection import Connection, Transaction
from genesim.store.header import Header
from genesim.store.members import Contents, EnsembleHeader

if TYPE_CHECKING:
    from genesim.growth.plan import Plan

_ROWS_PER_RUNAWAY = 3000  # A runaway stores next to nothing, but is slow, so few share a commit.


class _Grown(NamedTuple):
    """A row's network and its measures, or the cause that kept it from growing."""

    row: int
    network: Network | str
    measures: str

    def count_rows(self) -> int:
        if isinstance(self.network, str):
            return _ROWS_PER_RUNAWAY
        return self.network.gene_count + len(self.network.columns.history.step)


def write_missing(
    connection: Connection, contents: Contents, plan: Plan, progress: bool | None
) -> EnsembleHeader:
    """Grow and store each member that is not there. Only one transaction's worth is in memory."""
    header = contents.header
    if contents.unfinished:  # Committing first stops a writer that may still be at work on them.
        header = members.commit(connection, header)
    for run in contents.unfinished:
        replacing.delete_run(connection, run, detach=False, progress=False)
    writer = _Writer(connection, header, plan)
    with progress_bar(f"Writing {header.label}", contents.missing_count, progress) as advance:
        grown = map(writer.grow, contents.missing_rows)
        batches.change_groups(
            grown, _Grown.count_rows, writer.write_group, writer.write_one, advance
        )
    return writer.header


@dataclass
class _Writer:
    """Adds members to an ensemble, for as long as nobody else writes to it."""

    connection: Connection
    header: EnsembleHeader
    plan: Plan

    def grow(self, row: int) -> _Grown:
        network = self.plan.grow(row)
        return _Grown(row, network, json.dumps(self.plan.measure(row, network)))

    def write_group(self, group: list[_Grown]) -> None:
        """Write several small members in one transaction."""
        nodes, by_name = [], {}
        for member in group:
            if isinstance(network := member.network, Network):
                end = changes.cut_after(network, network.last_step)
                ready = saving.describe_saved(network, end) | {"revision": headers.make_token()}
                run = self._make_header(member.row, network)
                by_name[run.name] = change = changes.list_change(network, Cut(), end)
                run = saving.advance_header(run, change, end, ready)
                nodes.append(run.list_properties() | self._describe_membership(member))
        self._commit(group, partial(_add_members, nodes, by_name))

    def write_one(self, member: _Grown) -> None:
        """Write a member that needs several transactions, and then enrol it."""
        if isinstance(network := member.network, str):
            self.write_group([member])
            return
        run = self._make_header(member.row, network)
        describe = partial(saving.describe_saved, network)
        replacing.create_run(self.connection, run, None, network, describe, progress=False)
        runs = [{"name": run.name, "created": run.created, **self._describe_membership(member)}]
        self._commit([member], lambda transaction: transaction.change("update-runs", runs=runs))

    def _make_header(self, row: int, network: Network) -> Header:
        settings = {"created": self.header.created, **vars(self.plan.budget)}
        return saving.make_header(self.header.name_row(row), network, **settings)

    def _describe_membership(self, member: _Grown) -> dict[str, Any]:
        replicate = member.row % self.plan.replicates
        return {"ensemble": self.header.name, "replicate": replicate, "measures": member.measures}

    def _commit(self, group: list[_Grown], work: headers.Work) -> None:
        old = self.header
        properties: dict[str, Any] = {"reached": max(old.reached, group[-1].row + 1)}
        if failed := {row: cause for row, cause, _ in group if isinstance(cause, str)}:
            properties["failed_rows"] = [*old.failed_rows, *failed]
            properties["errors"] = [*old.errors, *failed.values()]
        self.header = members.commit(self.connection, old, work, **properties)
        if old.reached == len(old.failed_rows):  # These may be the database's first genes.
            migration.refresh_statistics(self.connection)


def _add_members(
    runs: list[dict[str, Any]], by_name: dict[str, Change], transaction: Transaction
) -> None:
    if not runs:
        return
    try:
        transaction.change("create-members", runs=runs)
    except ConstraintError as error:
        raise headers.describe_conflict(runs[0]["ensemble"], "ensemble") from error
    changes.write(by_name, transaction)
