"""An ensemble's own node, `:GenesimEnsemble`, and the runs that are its members.

A member is an ordinary run with the name "ensemble/row". Its property `created` equals the
ensemble's, which tells it from an unrelated run of the same name.
"""

import dataclasses
import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from genesim.errors import DamagedRunError, InputError
from genesim.store import header as headers
from genesim.store import journal, migration
from genesim.store.connection import Connection
from genesim.store.header import REPLACEMENT, SHOWN_REPLACEMENT, Header, Phase, format_command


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
            f'Ensemble "{self.label}" is damaged: its plan is not as genesim wrote it. '
            f"Remove it with {format_command('delete', self.label)}."
        )

    @property
    def label(self) -> str:
        """The name by which users know the ensemble."""
        return self.name.replace(REPLACEMENT, SHOWN_REPLACEMENT)

    @property
    def is_replacement(self) -> bool:
        return self.name.endswith(REPLACEMENT)

    @property
    def rows(self) -> int:
        return len(self.record["models"]) * int(self.record["replicates"])

    def name_row(self, row: int) -> str:
        return f"{self.name}/{row}"

    def check_whole(self) -> None:
        if self.is_replacement or self.phase != Phase.READY:
            doing = "written to replace another" if self.is_replacement else "deleted"
            raise DamagedRunError(
                f'Ensemble "{self.label}" is not whole: it is being {doing}, or that was '
                "interrupted. If nothing is at work on it, remove it with "
                f"{format_command('delete', self.label)}."
            )

    def describe_status(self, members: int) -> str:
        if self.is_replacement:
            return "replacement"
        if self.phase != Phase.READY:
            return "replacing" if self.phase == Phase.CLEARING else self.phase
        return "complete" if members + len(self.failed_rows) >= self.rows else "unfinished"


class Contents(NamedTuple):
    """An ensemble as it is stored at one moment."""

    header: EnsembleHeader
    members: dict[int, Header]  # They are in the order of their rows, and lack their provenance.
    measures: dict[int, str]
    unfinished: list[Header]  # These are its own runs that are on their way in or out.
    others: dict[str, Header]  # These are not its own, although their names begin alike.

    @property
    def runs(self) -> list[Header]:
        """All the runs that go when the ensemble does."""
        return [*self.members.values(), *self.unfinished]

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


def find_listed(connection: Connection, name: str) -> EnsembleHeader | None:
    """Find an ensemble, or the replacement of one, by the name under which it is listed."""
    header = find(connection, name)
    if header is None and name.endswith(SHOWN_REPLACEMENT):
        return find(connection, name.removesuffix(SHOWN_REPLACEMENT) + REPLACEMENT)
    return header


def get(connection: Connection, name: str) -> EnsembleHeader:
    if header := find_listed(connection, name):
        return header
    raise headers.explain_absence(connection, "ensemble", name)


def read_contents(connection: Connection, name: str, *, measures: bool = False) -> Contents:
    """Read an ensemble's node and those of its members."""
    header = get(connection, name)
    contents = Contents(header, {}, {}, [], {})
    for run, measured in read_runs(connection, header.name, measures):
        row = _find_row(header.name, run.name)
        if run.ensemble == header.name:  # A large annotation of it may have been interrupted.
            run = journal.finish(connection, run)
        if row is None or run.created != header.created:
            contents.others[run.name] = run
        elif run.ensemble == header.name and run.phase == Phase.READY:
            contents.members[row], contents.measures[row] = run, measured
        else:
            contents.unfinished.append(run)
    return contents._replace(members=dict(sorted(contents.members.items())))


def read_runs(
    connection: Connection, name: str, measures: bool = False
) -> list[tuple[Header, str]]:
    [found] = connection.rows("read-members", name=name, measures=measures)
    return [(Header(provenance="", **node), measured) for node, measured in found["runs"]]


def commit(
    connection: Connection, old: EnsembleHeader, work: headers.Work = lambda _: None, **new: Any
) -> EnsembleHeader:
    """Do `work` and set the `new` properties, only if nobody has written since `old`."""
    sent = dataclasses.asdict(old) | new if old.revision is None else new
    revision = headers.commit_node(connection, "ensemble", old.name, old.revision, sent, work)
    return dataclasses.replace(old, revision=revision, **new)


def _find_row(ensemble: str, run: str) -> int | None:
    """Give the row that a run's name stands for, if it is the name of a member."""
    digits = run.removeprefix(f"{ensemble}/")
    return int(digits) if digits.isdecimal() and f"{ensemble}/{int(digits)}" == run else None


def check_names_free(connection: Connection, name: str, rows: int, own: str | None) -> None:
    """Refuse if a run has the name of an ensemble or of a member, unless it was created `own`."""
    headers.check_name(f"{name}/{rows - 1}")
    if headers.find(connection, name):
        raise InputError(
            f'"{name}" is a single run, and an ensemble never replaces one. Choose another '
            f"name, or remove it first with {format_command('delete', name)}."
        )
    for run, _ in read_runs(connection, name):
        row = _find_row(name, run.name)
        if row is not None and row < rows and run.created != own:
            raise InputError(
                f'Run "{run.name}" has the name of a member of "{name}", but is not one. '
                f"Choose another name for the ensemble, or remove it with {run.command('delete')}."
            )


def create(connection: Connection, header: EnsembleHeader) -> EnsembleHeader:
    """Make the node of an ensemble that has no members yet."""
    migration.prepare_schema(connection, header.format)
    return commit(connection, header)
