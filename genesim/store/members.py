"""An ensemble's own node, `:GenesimEnsemble`, and the writing and deleting of its members.

A member is an ordinary run with the name "ensemble/row". Its property `created` equals the
ensemble's, which tells it from an unrelated run of the same name.

Small members are written and deleted many to a transaction, so each is there whole or not at all.
A member that is too large for that is written like any other run, and gains the property
`ensemble` once it is whole. Every such commit checks and renews the revision of the ensemble's
node, so two writers never add the same member.
"""

from __future__ import annotations

import dataclasses
import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, NamedTuple

from neo4j.exceptions import ConstraintError

from genesim.errors import ConflictError, DamagedRunError, InputError, warn
from genesim.network import Network
from genesim.runtime.progress import progress_bar
from genesim.store import batches, changes, deleting, migration, replacing, saving
from genesim.store import header as headers
from genesim.store.changes import Change, Cut
from genesim.store.connection import Connection, Transaction
from genesim.store.header import REPLACEMENT, Header, Phase, format_command

if TYPE_CHECKING:
    from genesim.growth.plan import Plan

_HUGE_ROWS = 5_000_000  # From so many genes and links on, the user is told the size beforehand.
_BYTES_PER_ROW = 260
_SAMPLED_MODELS = 12
_MOST_LINKS_PER_GENE = 1000  # Ensembles that would be small even with so many are not sampled.
_ROWS_PER_RUNAWAY = 3000  # A runaway stores next to nothing, but is slow, so few share a commit.


@dataclass(frozen=True)
class EnsembleHeader:
    """The properties of an ensemble's node."""

    name: str
    plan: str  # This is JSON.
    created: str
    format: int = 1
    phase: str = Phase.READY.value
    revision: str | None = None
    reached: int = 0  # Every row before this one has been stored, or has failed.
    failed_rows: list[int] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)

    @cached_property
    def record(self) -> dict[str, Any]:
        """The plan, as `Plan.record` gave it."""
        with suppress(ValueError, TypeError):
            record: dict[str, Any] = json.loads(self.plan)
            if {"models", "genes", "start", "replicates", "seed"} <= {*record}:
                return record
        raise DamagedRunError(
            f'Ensemble "{self.name}" is damaged: its plan is not as genesim wrote it. '
            f"Remove it with {format_command('delete', self.name)}."
        )

    @property
    def rows(self) -> int:
        return len(self.record["models"]) * int(self.record["replicates"])

    def name_row(self, row: int) -> str:
        return f"{self.name}/{row}"

    def find_row(self, name: str) -> int | None:
        """Give the row that a run's name stands for, if it is the name of a member."""
        digits = name.removeprefix(f"{self.name}/")
        return int(digits) if digits.isdecimal() and self.name_row(int(digits)) == name else None

    def describe_status(self, members: int) -> str:
        if self.phase != Phase.READY:
            return self.phase
        return "complete" if members + len(self.failed_rows) >= self.rows else "unfinished"


class Contents(NamedTuple):
    """An ensemble as it is stored at one moment."""

    header: EnsembleHeader
    members: dict[int, Header]  # They are in the order of their rows, and lack their provenance.
    measures: dict[int, str]
    unfinished: list[Header]  # These are its own runs that are on their way in or out.
    others: dict[str, Header]  # These are not its own, although their names begin alike.

    @property
    def missing_count(self) -> int:
        return self.header.rows - len(self.members) - len(self.header.failed_rows)

    @property
    def missing_rows(self) -> Iterator[int]:
        done = {*self.members, *self.header.failed_rows}
        return (row for row in range(self.header.rows) if row not in done)


def parse(node: dict[str, Any]) -> EnsembleHeader:
    headers.check_node("Ensemble", node, {"plan"})
    known = {field.name for field in dataclasses.fields(EnsembleHeader)}
    return EnsembleHeader(**{key: value for key, value in node.items() if key in known})


def find(connection: Connection, name: str) -> EnsembleHeader | None:
    rows = connection.rows("read-ensemble", name=name)
    return parse(rows[0]["ensemble"]) if rows else None


def get(connection: Connection, name: str) -> EnsembleHeader:
    if header := find(connection, name):
        return header
    raise headers.explain_absence(connection, "ensemble", name)


def read_contents(connection: Connection, name: str, *, measures: bool = False) -> Contents:
    """Read an ensemble's node and those of its members."""
    header = get(connection, name)
    contents = Contents(header, {}, {}, [], {})
    for run, measured in _read_runs(connection, name, measures):
        row = header.find_row(run.name)
        if row is None or run.created != header.created:
            contents.others[run.name] = run
        elif run.ensemble == name and run.phase == Phase.READY:
            contents.members[row], contents.measures[row] = run, measured
        else:
            contents.unfinished.append(run)
    return contents._replace(members=dict(sorted(contents.members.items())))


def _read_runs(
    connection: Connection, name: str, measures: bool = False
) -> list[tuple[Header, str]]:
    [found] = connection.rows("read-members", name=name, measures=measures)
    return [(Header(provenance="", **node), measured) for node, measured in found["runs"]]


def _commit(
    connection: Connection, old: EnsembleHeader, work: headers.Work = lambda _: None, **new: Any
) -> EnsembleHeader:
    sent = dataclasses.asdict(old) | new if old.revision is None else new
    revision = headers.commit_node(connection, "ensemble", old.name, old.revision, sent, work)
    return dataclasses.replace(old, revision=revision, **new)


def check_names_free(connection: Connection, header: EnsembleHeader, own: str | None) -> None:
    """Refuse if a run has the name of the ensemble or of a member, unless it was created `own`."""
    headers.check_name(header.name_row(header.rows - 1))
    if headers.find(connection, header.name):
        raise InputError(
            f'"{header.name}" is a single run, and an ensemble never replaces one. Choose another '
            f"name, or remove it first with {format_command('delete', header.name)}."
        )
    for run, _ in _read_runs(connection, header.name):
        row = header.find_row(run.name)
        if row is not None and row < header.rows and run.created != own:
            raise InputError(
                f'Run "{run.name}" has the name of a member of "{header.name}", but is not one. '
                f"Choose another name for the ensemble, or remove it with {run.command('delete')}."
            )


def create(connection: Connection, header: EnsembleHeader) -> EnsembleHeader:
    """Make the node of an ensemble that has no members yet."""
    migration.prepare_schema(connection)
    return _commit(connection, header)


def announce_size(plan: Plan, name: str, networks: int) -> None:
    """Warn if so many of the plan's networks will take very much room, judging by a few of them."""
    if networks * plan.genes * min(plan.genes, _MOST_LINKS_PER_GENE) < _HUGE_ROWS:
        return
    models, picks = len(plan.models), min(len(plan.models), _SAMPLED_MODELS)
    rows = ((2 * pick + 1) * models // (2 * picks) * plan.replicates for pick in range(picks))
    genes = links = 0.0
    for network in map(plan.grow, rows):
        if isinstance(network, Network):
            genes += network.gene_count * networks / picks
            links += len(network.columns.history.step) * networks / picks
    if genes + links >= _HUGE_ROWS:
        warn(
            f'Ensemble "{name}" will add about {_round(genes)} genes and {_round(links)} links, or '
            f"some {(genes + links) * _BYTES_PER_ROW / 1e9:,.1f} GB, to the database. Ctrl-C is "
            "safe at any time. A sweep that is not stored gives the same table and takes no room."
        )


def _round(count: float) -> str:
    return f"{float(f'{count:.2g}'):,.0f}"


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
        header = _commit(connection, header)
    for run in contents.unfinished:
        replacing.delete_run(connection, run, detach=False, progress=False)
    writer = _Writer(connection, header, plan)
    with progress_bar(f"Writing {header.name}", contents.missing_count, progress) as advance:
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
        self.header = _commit(self.connection, old, work, **properties)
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


def delete(connection: Connection, name: str, *, detach: bool, progress: bool | None) -> None:
    """Remove an ensemble. If any member may not be deleted, none is."""
    contents = read_contents(connection, name)
    runs = [*contents.members.values(), *contents.unfinished]
    if not detach:
        deleting.check_nodes_removable(connection, runs, name)
        for group in batches.group_by_size(runs, _count_rows, 4 * batches.MOST_ROWS):
            deleting.check_genes_removable(connection, group, name)
    header = _commit(connection, contents.header, phase=Phase.DELETING.value)

    def count_rows(run: Header) -> int:
        """A member that somebody has begun to replace is deleted alone, whatever its size."""
        is_plain = run.name + REPLACEMENT not in contents.others
        return _count_rows(run) if is_plain else batches.BEYOND_EVERY_ID

    def delete_together(group: list[Header]) -> None:
        # This conflicts if an earlier try was committed, or if a member has been written to.
        with suppress(ConflictError):
            connection.transact(partial(deleting.remove_together, group, detach))

    def delete_alone(run: Header) -> None:
        replacing.delete_run(connection, run, detach=detach, progress=False)

    with progress_bar(f"Deleting {name}", len(runs), progress) as advance:
        batches.change_groups(runs[::-1], count_rows, delete_together, delete_alone, advance)
    for run, _ in _read_runs(connection, name):
        if run.created == header.created:
            delete_alone(run)
    parameters = {"name": name, "created": header.created, "detach": detach}
    connection.transact(lambda transaction: transaction.change("delete-ensemble", **parameters))


def _count_rows(run: Header) -> int:
    return run.genes + run.links
