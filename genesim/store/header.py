"""A run's own node, `:GenesimRun`, and the guard that it puts on every write.

The node has a revision, which is a random token. Each transaction locks the node, checks that the
revision is the one that the writer last saw, and sets a new one. So two writers never mix their
events, and a commit whose answer was lost is recognised and not made twice.
"""

from __future__ import annotations

import dataclasses
import json
import os
import secrets
import shlex
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime
from enum import StrEnum
from typing import Any, Literal, TypeVar

from genesim.errors import ConflictError, DamagedRunError, GenesimError, InputError, not_found
from genesim.model import MODEL_PARAMETERS
from genesim.model.presets import PRESETS
from genesim.network.provenance import Provenance, describe_provenance, flatten_model, is_grown
from genesim.store.connection import Connection, Transaction
from genesim.version import __version__

Result = TypeVar("Result")
Work = Callable[[Transaction], object]

FORMAT = 3  # This is the newest. A run is stored in the oldest format that can hold it.

# A replacement is written under the run's name and this ending, which no user's name can have.
REPLACEMENT = "\x1freplacement"
SHOWN_REPLACEMENT = " (replacement)"

HOW_TO_EDIT = (
    "Links are added by run.innovate or `genesim evolve`, and removed by the event RemoveLink, "
    "not by CREATE or DELETE."
)

_LONGEST_NAME = 200


class Phase(StrEnum):
    """Only a run that is READY is a valid network.

    journal.py explains CHANGING, and replacing.py explains CLEARING and ADOPTING.
    """

    SAVING = "saving"
    READY = "ready"
    DELETING = "deleting"
    CHANGING = "changing"
    CLEARING = "clearing"
    ADOPTING = "adopting"


class OvertakenError(ConflictError):
    """A conflict after which it is certain that the transaction was never committed."""


@dataclass(frozen=True)
class Header:
    """The properties of a run's node, but for the settings that repeat its provenance."""

    name: str
    provenance: str  # This is JSON.
    created: str
    format: int = 1
    phase: str = Phase.SAVING.value
    revision: str | None = None  # It is None until the first commit.
    step: int = 0
    genes: int = 0
    links: int = 0  # This counts every link that was ever made, lost ones included.
    attempts: int | None = None
    checksums: list[int] | None = None
    grown: bool | None = None  # It is None until the run has its settings as plain properties.
    ensemble: str | None = None
    # `resume` needs these in order to go on as the run began.
    target: int = 0
    batch: int | None = None
    max_links: int | None = None
    max_attempts: int | None = None
    # Format 1 lacks these.
    lost_links: int = 0
    groups: int = 0
    attributes: str | None = None  # This is JSON: the type of each, by "gene" or "link" and name.
    format_2_checksums: list[int] | None = None
    # Only format 3 has these.
    alias_count: int = 0
    event_count: int = 0  # If it is not 0, the events are nodes, and `provenance` lacks them.
    target_step: int | None = None  # While `evolve` is unfinished, the step of its last event.
    format_3_checksums: list[int] | None = None
    forked_from: str | None = None
    forked_at: int | None = None
    forked_created: str | None = None  # It tells the source from a later run of the same name.
    # journal.py keeps these during a large change.
    pending_pieces: int | None = None
    after_change: str | None = None  # This is JSON: the phase, format and revision to end with.

    @property
    def link_count(self) -> int:
        """The number of links that exist."""
        return self.links - self.lost_links

    @property
    def gene_attributes(self) -> dict[str, str]:
        return dict(json.loads(self.attributes)["gene"]) if self.attributes else {}

    @property
    def link_attributes(self) -> dict[str, str]:
        return dict(json.loads(self.attributes)["link"]) if self.attributes else {}

    @property
    def side_labels(self) -> list[str]:
        """The labels of its side nodes, which are those other than its genes and its own node."""
        counts = {
            "ParalogGroup": self.groups,
            "GeneAlias": self.alias_count,
            "GenesimEvent": self.event_count,
            "GenesimPending": self.pending_pieces,
        }
        return [label for label, count in counts.items() if count]

    def list_properties(self) -> dict[str, Any]:
        """Give all the properties of the run's node, with its settings as plain ones."""
        unused = {name: None for name, since in _COUNTS_SINCE.items() if self.format < since}
        return vars(self) | unused | flatten_settings(self.record)

    @property
    def record(self) -> Provenance:
        """The provenance without the events that are nodes. `loading.read_provenance` adds them."""
        try:
            record: Provenance = json.loads(self.provenance)
            describe_provenance(record)
        except (ValueError, LookupError, TypeError) as error:
            raise DamagedRunError(
                f'Run "{self.label}" is damaged: its provenance is not as genesim wrote it. '
                f"Make it again with --replace, or remove it with {self.command('delete')}."
            ) from error
        return record | {"genes": self.genes} if is_grown(record) else record

    @property
    def label(self) -> str:
        """The name by which users know the run."""
        return self.name.replace(REPLACEMENT, SHOWN_REPLACEMENT)

    @property
    def status(self) -> str:
        if self.name.endswith(REPLACEMENT):
            return "replacement"
        if self.phase == Phase.READY:
            is_complete = self.genes >= self.target and self.target_step is None
            return "complete" if is_complete else "unfinished"
        return "replacing" if self.phase in (Phase.CLEARING, Phase.ADOPTING) else self.phase

    @property
    def is_whole(self) -> bool:
        return self.status in ("complete", "unfinished")

    @property
    def why_not_whole(self) -> str:
        """What to tell someone who wants to use a run that is not whole."""
        doing = "saved" if self.phase == Phase.SAVING else "deleted"
        if self.status == "replacement":
            doing = "written to replace another run"
        return (
            f'Run "{self.label}" is not whole: it is being {doing}, or that was interrupted. '
            f"If nothing is at work on it, remove it with {self.command('delete')}."
        )

    @property
    def why_unfinished(self) -> str:
        """What to tell someone who wants to add to a run before what was begun is finished."""
        return (
            f'Run "{self.label}" is unfinished: it is still growing, or that was interrupted. '
            f"Finish it with {self.command('resume')} (run.grow()), or go on from its present "
            "step in a copy, with `genesim fork` (run.fork)."
        )

    def command(self, verb: str) -> str:
        return format_command(verb, self.label)


_COUNTS_SINCE = {"lost_links": 2, "groups": 2, "alias_count": 3, "event_count": 3}
_FIELDS = frozenset(field.name for field in dataclasses.fields(Header))
# A rule's parameter cannot be a property under one of these names.
_RESERVED = _FIELDS | {*MODEL_PARAMETERS, "start", "seed", "replicate", "measures", "locked"}


def format_command(verb: str, name: str) -> str:
    """Write the shell command that does `verb` to a run or an ensemble."""
    return f"`genesim {verb} {'-- ' * name.startswith('-')}{shlex.quote(name)}`"


def advise_resuming(name: str) -> str:
    return f"What was committed is kept: continue with {format_command('resume', name)}."


def make_token() -> str:
    return secrets.token_hex(8)


def make_timestamp() -> str:
    return datetime.now(UTC).isoformat(timespec="microseconds")


def flatten_settings(record: Provenance) -> dict[str, Any]:
    """Give the settings in a provenance as the plain properties that Cypher can filter on."""
    if not is_grown(record):
        return {"grown": False}
    model = flatten_model(record["model"], taken=_RESERVED)
    return {"grown": True, **model, "start": record["start"]["kind"], "seed": record["seed"]}


def check_name(name: object, kind: str = "run") -> str:
    if not isinstance(name, str) or not name.strip():
        raise InputError(f'The {kind}\'s name is {name!r}, but it must be text, such as "yeast".')
    if len(name) > _LONGEST_NAME or any(c < " " or "\ud800" <= c <= "\udfff" for c in name):
        raise InputError(
            f"The {kind}'s name is {name[:_LONGEST_NAME]!r}, but it must be one line of at most "
            f"{_LONGEST_NAME} characters, without control characters. Choose another."
        )
    return name


def check_node(kind: str, node: dict[str, Any], required: set[str]) -> None:
    """Refuse the node of a run or an ensemble if it is of a newer format, or lacks properties."""
    name, version = node.get("name"), node.get("format")
    if isinstance(version, int) and version > FORMAT:
        raise GenesimError(
            f'{kind} "{name}" is stored in format {version}, but genesim {__version__} knows '
            f"formats up to {FORMAT}. Upgrade to a newer genesim to use it."
        )
    if missing := {"format", "created", "phase", "revision", *required} - node.keys():
        raise DamagedRunError(
            f'{kind} "{name}" is damaged: its Genesim{kind} node lacks '
            f"{', '.join(sorted(missing))}. Restore that node, or use another name."
        )


def parse(node: dict[str, Any]) -> Header:
    check_node("Run", node, {"provenance", "genes"})
    return Header(**{key: value for key, value in node.items() if key in _FIELDS})


def find(connection: Connection, name: str) -> Header | None:
    rows = connection.rows("read-run", run=name)
    return parse(rows[0]["run"]) if rows else None


def get(connection: Connection, name: str) -> Header:
    if header := find(connection, name):
        return header
    raise explain_absence(connection, "run", name)


def explain_absence(connection: Connection, kind: str, name: str) -> InputError:
    """Make the error for a name that no run, or no ensemble, has."""
    runs = [str(row["run"].get("name")) for row in connection.rows("read-runs", members=False)]
    ensembles = [str(row["ensemble"].get("name")) for row in connection.rows("read-ensembles")]
    if kind == "run" and name in ensembles:
        advice = f'That is an ensemble: name one of its members, such as "{name}/0".'
        return not_found(kind, name, (), f"{advice} In Python, db.ensemble opens it.")
    if kind == "ensemble" and name in runs:
        return not_found(kind, name, (), "That is a single run, which db.run opens.")
    names = [other for other in runs + ensembles if REPLACEMENT not in other]
    maker = "`genesim sweep --into`" if kind == "ensemble" else "`genesim grow`"
    advice = "`genesim runs` lists them all." if names else f"Make one with {maker}."
    if name in PRESETS:
        advice += f" To grow the preset of that name: genesim grow {name} --preset {name}."
    elif os.path.isfile(name):  # noqa: PTH113, as it never raises
        advice = "That is a file. Store it as a run first, with `genesim import NAME FILE`."
    return not_found(kind, name.replace(REPLACEMENT, SHOWN_REPLACEMENT), names, advice)


def read_between_commits(connection: Connection, name: str) -> Header:
    """Read the run's node at a moment when all that it counts can be read.

    Neo4j shows a commit to readers piece by piece, and its index entries last. Taking the run's
    lock for a moment waits that out. A user who may not write has to do without.
    """
    rows = connection.peek("lock-run", run=name)
    return parse(rows[0]["run"]) if rows else get(connection, name)


def commit(
    connection: Connection,
    old: Header,
    new: Header,
    work: Work = lambda _: None,
    *,
    revision: str | None = None,
) -> Header:
    """Do `work` and store `new`, exactly once, and only if nobody has written since `old`.

    The new revision is drawn, unless it is given.
    """
    if old.revision is None:
        changes = new.list_properties()
    else:
        changes = {key: value for key, value in vars(new).items() if value != getattr(old, key)}
        if new.grown and not old.grown:
            changes |= flatten_settings(new.record)
    revision = commit_node(connection, "run", old.name, old.revision, changes, work, revision)
    return dataclasses.replace(new, revision=revision)


def commit_node(
    connection: Connection,
    kind: Literal["run", "ensemble"],
    name: str,
    revision: str | None,
    changes: dict[str, Any],
    work: Work,
    new_revision: str | None = None,
) -> str:
    """Change a node that has `revision`, or make it, and do `work`. Give its new revision."""
    statement = f"claim-{kind}" if revision is None else f"advance-{kind}"
    expected, new = revision or make_token(), new_revision or make_token()
    changes, may_be_committed = changes | {"revision": new}, False

    def guarded(transaction: Transaction) -> None:
        nonlocal may_be_committed
        rows = transaction.rows(statement, name=name, expected=expected, changes=changes)
        found = rows[0]["revision"] if rows else None
        if found == new:  # An earlier try was committed, but its answer was lost.
            return
        if found != expected:
            raise describe_conflict(
                name, kind, ConflictError if may_be_committed else OvertakenError
            )
        work(transaction)
        may_be_committed = True

    connection.transact(guarded)
    return new


def run_guarded(
    connection: Connection, header: Header, work: Callable[[Transaction], Result]
) -> Result:
    """Do `work`, which must be safe to repeat, only if nobody has written since `header`."""

    def guarded(transaction: Transaction) -> Result:
        hold(transaction, header)
        return work(transaction)

    return connection.transact(guarded)


def hold(transaction: Transaction, *headers: Header) -> None:
    """Keep runs as their headers describe them until the transaction ends, or report a conflict."""
    rows = transaction.rows("lock-runs", names=[header.name for header in headers])
    found = {row["name"]: row["revision"] for row in rows}
    for header in headers:
        if found.get(header.name) != header.revision:
            raise describe_conflict(header.name)


def describe_conflict(
    name: str, kind: str = "run", error: type[ConflictError] = ConflictError
) -> ConflictError:
    return error(
        f'Another writer changed {kind} "{name.removesuffix(REPLACEMENT)}" first, so this one '
        "stopped; nothing was written twice. Let the other finish, then try again."
    )
