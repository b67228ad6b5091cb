"""Giving a name to a new run and taking it from an old one: the protocol of --replace.

A run is too large for one transaction, so the new run is first written beside the old one, under
the same name with an ending that no user's name can have. Then the two change places:

    the run "a"                     the replacement        a kill at this point leaves
    -----------------------------   --------------------   ---------------------------------
    READY, untouched                is being written       the old run, and a replacement
       |                                                   that is listed and can be deleted
       |  one commit, which holds both nodes, decides
       v
    CLEARING: its genes go          whole                  the new run, because whoever opens
       v                                                   "a" next goes on from here
    ADOPTING: it gains genes  <---  its genes are renamed
       v
    READY, with the new record      its node is gone       the new run

Each step can be repeated and is valid only within its phase, so several processes may take the
steps at once.
"""

import dataclasses
from contextlib import suppress
from functools import partial

from genesim.errors import ConflictError, GenesimError, InputError
from genesim.network import Network
from genesim.store import batches, deleting, failures, journal, migration, saving
from genesim.store import header as headers
from genesim.store.connection import Connection
from genesim.store.header import REPLACEMENT, Header, Phase, commit, format_command, hold


def find_old_run(connection: Connection, name: str, replace: bool) -> Header | None:
    """Find the run that has the name, and refuse unless it may be replaced."""
    old = headers.find(connection, name)
    if old is None:
        if connection.rows("read-ensemble", name=name):
            raise InputError(
                f'"{name}" is an ensemble, and one run never replaces an ensemble. Choose another '
                f"name, or remove it first with {format_command('delete', name)}."
            )
        return None
    old = finish_decided(connection, old)
    if not replace:
        if not old.is_whole:
            raise InputError(f"{old.why_not_whole} Or write over it with --replace (replace=True).")
        raise InputError(
            f'Run "{name}" already exists ({old.genes:,} genes). Choose another name, extend it '
            f"with {old.command('resume')}, or pass --replace (replace=True)."
        )
    with failures.note_interruption(f'Run "{name}" is unchanged.'):
        deleting.check_genes_removable(connection, [old])
    return old


def save_run(
    connection: Connection,
    header: Header,
    old: Header | None,
    network: Network,
    progress: bool | None,
) -> None:
    """Store `network` as a run that can be used only once all of it is there."""
    create_run(connection, header, old, network, partial(saving.describe_saved, network), progress)


def create_run(
    connection: Connection,
    header: Header,
    old: Header | None,
    network: Network,
    describe: saving.Describe,
    progress: bool | None,
) -> None:
    """Store `network`. An old run stays as it is until the new one is whole."""
    migration.prepare_schema(connection, header.format)
    if old is not None:
        with failures.note_interruption(f'Run "{old.name}" is unchanged.'):
            _discard_replacement(connection, old, detach=False)
        header = dataclasses.replace(header, name=old.name + REPLACEMENT)
    try:
        header = saving.write_history(connection, header, network, describe, progress, header.batch)
    except GenesimError as error:
        if not isinstance(error.__cause__, failures.LOST):
            _drop_if_useless(connection, header, batches.BEYOND_EVERY_ID)
        raise
    except KeyboardInterrupt as interruption:
        # Ctrl-C must act at once, so only what one transaction can delete is tidied away.
        if old is None:
            interruption.__notes__ = [
                f'Run "{header.label}" may be stored in part, and then it cannot be used. Store it '
                f"again with --replace, or remove it with {header.command('delete')}."
            ]
        else:
            interruption.__notes__ = [f'Run "{old.name}" is unchanged.']
            if not _drop_if_useless(connection, header, batches.MOST_ROWS):
                interruption.add_note(
                    "What was written of its replacement goes with the next --replace, or with "
                    f"{header.command('delete')}."
                )
        raise
    if old is not None:
        with failures.note_interruption(
            f'Nothing is lost: run "{old.name}" is the old network or the new one. '
            f"{old.command('show')} completes the exchange if it had begun, and tells which."
        ):
            _swap(connection, old, header, progress)


def _drop_if_useless(connection: Connection, header: Header, most_rows: int) -> bool:
    """Delete what a failed write has left, unless it can be resumed. Say whether it is gone."""
    with suppress(GenesimError):
        stored = headers.find(connection, header.name)
        if stored is None or stored.created != header.created:
            return True
        if not stored.is_whole and stored.genes + stored.links <= most_rows:
            delete_run(connection, stored, detach=False, progress=False)
            return True
    return False


def _swap(connection: Connection, old: Header, new: Header, progress: bool | None) -> None:
    """Let the replacement, which is wholly stored, take the place of the old run."""
    clearing = dataclasses.replace(old, phase=Phase.CLEARING.value)
    try:
        clearing = commit(connection, old, clearing, lambda transaction: hold(transaction, new))
    except ConflictError:
        _drop_if_useless(connection, new, batches.BEYOND_EVERY_ID)
        raise
    finish_replacement(connection, clearing, progress)


def finish_decided(connection: Connection, header: Header) -> Header:
    """Carry out any replacement or large change that has been decided, and give the run then."""
    return journal.finish(connection, finish_replacement(connection, header))


def finish_replacement(
    connection: Connection, header: Header, progress: bool | None = None
) -> Header:
    """Carry out a replacement that has been decided, if there is one, and give the run then."""
    while header.status == "replacing":
        advice = (
            f'Run "{header.name}" is half-way through being replaced. Nothing is lost: the next '
            f"command that may write, such as {header.command('show')}, completes the exchange."
        )
        # After a conflict, another process has taken that step.
        with failures.advising(advice), suppress(ConflictError):
            _take_next_step(connection, header, progress)
        header = headers.read_between_commits(connection, header.name)
    return header


def _take_next_step(connection: Connection, header: Header, progress: bool | None) -> None:
    names = {"run": header.name, "replacement": header.name + REPLACEMENT}
    if header.phase == Phase.CLEARING:
        deleting.check_genes_removable(connection, [header])
        label = f"Replacing {header.name}"
        deleting.remove_genes(connection, header, label, detach=False, progress=progress)
        commit(connection, header, dataclasses.replace(header, phase=Phase.ADOPTING.value))
    elif replacement := headers.find(connection, names["replacement"]):
        adopt = batches.change_pages(connection, header, ["adopt-genes"], **names)
        batches.visit_pages(replacement.genes, adopt, and_beyond=True)
        if replacement.side_labels:
            batches.change_pages(connection, header, ["adopt-side-nodes"], **names)(0, 0)
        deleting.finish_with(connection, header, "adopt-run", **names)
    else:  # Another process has finished, or somebody has deleted the replacement by hand.
        commit(connection, header, dataclasses.replace(header, phase=Phase.DELETING.value))


def delete_run(
    connection: Connection, header: Header, *, detach: bool, progress: bool | None
) -> None:
    """Remove a run with any replacement that waits for it, or such a replacement alone."""
    owner = None
    if header.phase == Phase.ADOPTING:  # Its links join genes under two names until this is done.
        header = finish_replacement(connection, header, progress)
    elif header.status == "replacement":
        owner = headers.find(connection, header.name.removesuffix(REPLACEMENT))
        if owner is not None and owner.status == "replacing":  # It is the only copy by now.
            finish_replacement(connection, owner, progress)
            return
    with failures.note_interruption(
        f'Run "{header.label}" may be partly deleted, and then it can no longer be used. '
        f"Finish with {header.command('delete --detach' if detach else 'delete')}."
    ):
        header = deleting.mark_for_deletion(connection, header, detach=detach, holding=owner)
        _discard_replacement(connection, header, detach=detach)
        deleting.remove_marked(connection, header, detach=detach, progress=progress)


def _discard_replacement(connection: Connection, header: Header, *, detach: bool) -> None:
    """Remove what an interrupted replacement has left, while the run is as `header` says."""
    if leftover := headers.find(connection, header.name + REPLACEMENT):
        leftover = deleting.mark_for_deletion(connection, leftover, detach=detach, holding=header)
        deleting.remove_marked(connection, leftover, detach=detach, progress=False)
