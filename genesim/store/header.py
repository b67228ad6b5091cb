"""A run's own node, `:GenesimRun`, and the guard that it puts on every write."""

from __future__ import annotations

import dataclasses
import json
import secrets
import shlex
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, TypeVar

from genesim.errors import ConflictError, DamagedRunError, GenesimError, InputError, not_found
from genesim.network.provenance import Provenance, describe_provenance, is_grown
from genesim.store.connection import Connection, Transaction
from genesim.version import __version__

Result = TypeVar("Result")

FORMAT = 1

_LONGEST_NAME = 200
# A replacement is written under the run's name and this ending, which no user's name can have.
REPLACEMENT = "\x1freplacement"


class Phase(StrEnum):
    """Only a run that is READY is a valid network."""

    SAVING = "saving"
    READY = "ready"
    DELETING = "deleting"
    CLEARING = "clearing"  # its replacement is safe, and its own genes are being deleted
    ADOPTING = "adopting"  # the replacement's genes are taking its name


@dataclass(frozen=True)
class Header:
    name: str
    provenance: str  # JSON
    created: str
    format: int = FORMAT
    phase: str = Phase.SAVING.value
    revision: str | None = None  # new with every commit; None until the first
    step: int = 0
    genes: int = 0
    links: int = 0
    attempts: int | None = None
    # What `resume` needs in order to go on as the run began.
    target: int = 0
    batch: int | None = None
    max_links: int | None = None
    max_attempts: int | None = None

    @property
    def record(self) -> Provenance:
        """The provenance of the network as far as it is stored."""
        try:
            record: Provenance = json.loads(self.provenance)
            describe_provenance(record)
        except (ValueError, LookupError, TypeError) as error:
            raise DamagedRunError(
                f'Run "{self.name}" is damaged: its provenance is not as genesim wrote it. '
                f"Make it again with --replace, or remove it with {self.command('delete')}."
            ) from error
        return record | {"genes": self.genes} if is_grown(record) else record

    @property
    def status(self) -> str:
        if self.phase == Phase.READY:
            return "complete" if self.genes >= self.target else "unfinished"
        return "replacing" if self.phase in (Phase.CLEARING, Phase.ADOPTING) else self.phase

    @property
    def sentence(self) -> str:
        return f'Run "{self.name}" has {self.genes:,} genes and {self.links:,} links.'

    @property
    def not_whole(self) -> str:
        """What to tell someone who wants to use a run that is not READY."""
        doing = "saved" if self.phase == Phase.SAVING else "deleted"
        return (
            f'Run "{self.name}" is not whole: it is being {doing}, or that was interrupted. '
            f"If nothing is at work on it, remove it with {self.command('delete')}."
        )

    def command(self, verb: str) -> str:
        """The shell command that does `verb` to this run."""
        dashes = "-- " if self.name.startswith("-") else ""
        return f"`genesim {verb} {dashes}{shlex.quote(self.name)}`"


def check_name(name: object) -> str:
    if not isinstance(name, str) or not name.strip():
        raise InputError(f'The run\'s name is {name!r}, but it must be text, such as "yeast".')
    if len(name) > _LONGEST_NAME or any(c < " " or "\ud800" <= c <= "\udfff" for c in name):
        raise InputError(
            f"The run's name is {name[:_LONGEST_NAME]!r}, but it must be one line of at most "
            f"{_LONGEST_NAME} characters, without control characters. Choose another."
        )
    return name


def parsed(node: dict[str, Any]) -> Header:
    name, version = node.get("name"), node.get("format")
    if isinstance(version, int) and version > FORMAT:
        raise GenesimError(
            f'Run "{name}" is stored in format {version}, but genesim {__version__} knows formats '
            f"up to {FORMAT}. Upgrade to a newer genesim to use it."
        )
    known = {field.name for field in dataclasses.fields(Header)}
    if missing := {"format", "provenance", "created", "phase", "revision", "genes"} - node.keys():
        raise DamagedRunError(
            f'Run "{name}" is damaged: its GenesimRun node lacks {", ".join(sorted(missing))}. '
            "Restore that node, or use another name."
        )
    return Header(**{key: value for key, value in node.items() if key in known})


def nodes(connection: Connection) -> list[dict[str, Any]]:
    """The properties of every run that users can name."""
    found = (row["run"] for row in connection.rows("read-runs"))
    return [node for node in found if not str(node.get("name")).endswith(REPLACEMENT)]


def find(connection: Connection, name: str) -> Header | None:
    rows = connection.rows("read-run", run=name)
    return parsed(rows[0]["run"]) if rows else None


def get(connection: Connection, name: str) -> Header:
    if header := find(connection, name):
        return header
    names = [str(node.get("name")) for node in nodes(connection)]
    advice = "`genesim runs` lists them all." if names else "Make one with `genesim grow`."
    raise not_found("run", name, names, advice)


def commit(
    connection: Connection,
    old: Header,
    new: Header,
    work: Callable[[Transaction], object] = lambda _: None,
) -> Header:
    """Do `work` and store `new`, exactly once, and only if nobody has written since `old`."""
    new = dataclasses.replace(new, revision=secrets.token_hex(8))
    first = old.revision is None
    expected = secrets.token_hex(8) if first else old.revision
    changes = {key: it for key, it in vars(new).items() if first or it != getattr(old, key)}

    def guarded(transaction: Transaction) -> None:
        if first:
            found = transaction.rows("claim-run", run=old.name, revision=expected)[0]["revision"]
        else:
            found = _locked(transaction, old)
        if found == new.revision:  # an earlier try was committed, but its answer was lost
            return
        if found != expected:
            raise _conflict(old)
        work(transaction)
        transaction.change("update-run", run=old.name, changes=changes)

    connection.transact(guarded)
    return new


def holding(
    connection: Connection, header: Header, work: Callable[[Transaction], Result]
) -> Result:
    """Do `work`, which must be safe to repeat, only if nobody has written since `header`."""

    def guarded(transaction: Transaction) -> Result:
        hold(transaction, header)
        return work(transaction)

    return connection.transact(guarded)


def hold(transaction: Transaction, header: Header) -> None:
    """Keep the run as `header` describes it until the transaction ends, or report a conflict."""
    if _locked(transaction, header) != header.revision:
        raise _conflict(header)


def _locked(transaction: Transaction, header: Header) -> str | None:
    rows = transaction.rows("lock-run", run=header.name)
    return rows[0]["run"].get("revision") if rows else None


def _conflict(header: Header) -> ConflictError:
    return ConflictError(
        f'Another writer changed run "{header.name.removesuffix(REPLACEMENT)}" first, so this one '
        "stopped; nothing was written twice. Let the other finish, then try again."
    )


def between_commits(connection: Connection, name: str) -> Header:
    """The run's node at a moment when all that it counts can be read.

    Neo4j shows a commit to readers piece by piece, and its index entries last. Taking the run's
    lock for a moment waits that out. A user who may not write has to do without.
    """
    rows = connection.peek("lock-run", run=name)
    return parsed(rows[0]["run"]) if rows else get(connection, name)
