"""Deleting a run, and putting a new one in its place, such that a kill at any moment is safe."""

import dataclasses
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from genesim.errors import ConflictError, InputError
from genesim.runtime.progress import Advance, progress_bar
from genesim.store import header as headers
from genesim.store.batches import newest_first, through_genes
from genesim.store.connection import Connection, Transaction
from genesim.store.header import REPLACEMENT, Header, Phase, commit, holding
from genesim.store.portions import Portions


def check_removable(connection: Connection, header: Header) -> None:
    """Refuse to take a user's own relationships down with the run."""

    def visit(first: int, stop: int) -> int:
        page = {"run": header.name, "first": first, "stop": stop, "genes": header.genes}
        for link in connection.rows(
            "find-foreign-link", replacement=header.name + REPLACEMENT, **page
        ):
            raise InputError(
                f'Run "{header.name}" has relationships that genesim did not make, such as a '
                f'{link["type"]} on the gene "{link["gene"]}", and they would be lost with it. '
                f"Remove them, or delete them along with the run: "
                f"{header.command('delete --detach')} (detach=True)."
            )
        return 0

    through_genes(header.genes, visit, and_beyond=True)


def delete(connection: Connection, header: Header, *, detach: bool, progress: bool | None) -> None:
    """Remove the run, and whatever an interrupted replacement of it has left."""
    if not detach:
        check_removable(connection, header)
    replacement = headers.find(connection, header.name + REPLACEMENT)
    genes = max(header.genes, replacement.genes if replacement else 0)
    doomed = dataclasses.replace(header, phase=Phase.DELETING.value, genes=genes)
    header = commit(connection, header, doomed)
    discard_replacement(connection, header)
    with progress_bar(f"Deleting {header.name}", header.genes, progress) as advance:
        _clear(connection, header, detach, advance)
    _unless_done(connection, header, "delete-run")


def discard_replacement(connection: Connection, header: Header) -> None:
    """Remove what an interrupted replacement has left, while the run is as `header` says."""
    if leftover := headers.find(connection, header.name + REPLACEMENT):
        _discard(connection, leftover, lambda transaction: headers.hold(transaction, header))


def _discard(connection: Connection, header: Header, check: Callable[[Transaction], None]) -> None:
    doomed = dataclasses.replace(header, phase=Phase.DELETING.value)
    doomed = commit(connection, header, doomed, check)
    _clear(connection, doomed, True, lambda _: None)
    _unless_done(connection, doomed, "delete-run")


def replace(connection: Connection, old: Header, new: Header, progress: bool | None) -> None:
    """Let the replacement, which is wholly stored, take the place of the old run."""
    clearing = dataclasses.replace(old, phase=Phase.CLEARING.value)
    try:
        clearing = commit(connection, old, clearing, lambda it: headers.hold(it, new))
    except ConflictError:
        with suppress(ConflictError):
            _discard(connection, new, lambda _: None)
        raise
    settled(connection, clearing, progress)


def settled(connection: Connection, header: Header, progress: bool | None = None) -> Header:
    """The run once any replacement that was decided is carried out.

    Whoever opens the run takes this up, so it does not depend on the process that began it.
    Several may do so at once: every step can be repeated, and holds only within its phase.
    """
    while header.phase in (Phase.CLEARING, Phase.ADOPTING):
        with suppress(ConflictError):
            if header.phase == Phase.CLEARING:
                check_removable(connection, header)
                with progress_bar(f"Replacing {header.name}", header.genes, progress) as advance:
                    _clear(connection, header, False, advance)
                commit(connection, header, dataclasses.replace(header, phase=Phase.ADOPTING.value))
            else:
                _adopt(connection, header)
        header = headers.between_commits(connection, header.name)
    return header


def _clear(connection: Connection, header: Header, detach: bool, advance: Advance) -> None:
    """Growth in reverse. The newest genes' links lie together on disk, so this is the quick way."""
    statements, genes = ["delete-links", "delete-genes"], header.genes
    newest_first(
        genes, Portions(connection, header, statements, genes=genes, detach=detach), advance
    )


def _adopt(connection: Connection, header: Header) -> None:
    name = header.name + REPLACEMENT
    if replacement := headers.find(connection, name):
        adopt = Portions(connection, header, ["adopt-genes"], replacement=name)
        through_genes(replacement.genes, adopt, and_beyond=True)
        _unless_done(connection, header, "adopt-run", replacement=name)
    else:  # another process has finished, or somebody has deleted the replacement by hand
        commit(connection, header, dataclasses.replace(header, phase=Phase.DELETING.value))


def _unless_done(connection: Connection, header: Header, statement: str, **more: Any) -> None:
    """A last step removes the revision that guards it, so a second try meets a conflict."""
    with suppress(ConflictError):
        holding(connection, header, lambda it: it.change(statement, run=header.name, **more))
