"""Deleting an ensemble, and replacing it such that a kill at any moment loses nothing.

As with a run, the new ensemble is first written beside the old one, under a name that no user can
give. One commit, which changes both nodes, then decides: the old one is CLEARING and the new one
ADOPTING. From there on whoever opens the ensemble deletes the old members, renames the new ones,
and at last gives the node the new record. Each of these steps can be repeated, so several
processes may take them at once.
"""

from contextlib import suppress
from functools import partial

from genesim.errors import ConflictError, NotFoundError
from genesim.runtime.progress import progress_bar
from genesim.store import batches, deleting, members, replacing
from genesim.store import header as headers
from genesim.store.connection import Connection, Transaction
from genesim.store.failures import advising
from genesim.store.header import FORMAT, REPLACEMENT, Header, Phase, format_command
from genesim.store.members import Contents, EnsembleHeader


def check_removable(connection: Connection, contents: Contents) -> None:
    """Refuse if anything of a user's own would be lost with the ensemble."""
    label = contents.header.label
    deleting.check_nodes_removable(connection, contents.runs, label)
    for group in batches.group_by_size(contents.runs, _count_rows, 4 * batches.MOST_ROWS):
        deleting.check_genes_removable(connection, group, label)


def delete(connection: Connection, name: str, *, detach: bool, progress: bool | None) -> None:
    """Remove an ensemble with any replacement that waits for it, or such a replacement alone.

    If any member may not be deleted, none is.
    """
    header = members.get(connection, name)
    if header.phase in (Phase.CLEARING, Phase.ADOPTING):
        owner = members.get(connection, header.name.removesuffix(REPLACEMENT))
        finish_replacement(connection, owner, detach=detach, progress=progress)
        if header.is_replacement:  # It was the only whole copy, so it has become the ensemble.
            return
    partly = (
        f'Ensemble "{header.label}" may be partly deleted. Finish with '
        f"{format_command('delete --detach' if detach else 'delete', header.label)}."
    )
    untouched = f'Nothing of ensemble "{header.label}" has been deleted.'
    with advising(partly if header.phase == Phase.DELETING else untouched):
        names = [header.name]
        if members.find(connection, header.name + REPLACEMENT):
            names.insert(0, header.name + REPLACEMENT)
        doomed = [members.read_contents(connection, name) for name in names]
        for contents in [] if detach else doomed:
            check_removable(connection, contents)
    with advising(partly):
        for contents in doomed:
            marked = members.commit(connection, contents.header, phase=Phase.DELETING.value)
            _delete_members(connection, contents, f"Deleting {marked.label}", detach, progress)
            connection.transact(partial(_delete_node, marked, detach))


def _delete_node(header: EnsembleHeader, detach: bool, transaction: Transaction) -> None:
    transaction.change("delete-ensemble", name=header.name, created=header.created, detach=detach)


def _delete_members(
    connection: Connection, contents: Contents, label: str, detach: bool, progress: bool | None
) -> None:
    header, runs = contents.header, contents.runs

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

    with progress_bar(label, len(runs), progress) as advance:
        batches.change_groups(runs[::-1], count_rows, delete_together, delete_alone, advance)
    for run, _ in members.read_runs(connection, header.name):
        if run.created == header.created:
            delete_alone(run)


def _count_rows(run: Header) -> int:
    return run.genes + run.links


def swap(
    connection: Connection, old: EnsembleHeader, new: EnsembleHeader, progress: bool | None
) -> None:
    """Let the replacement, which is wholly stored, take the place of the old ensemble."""
    with advising(advise_on_replacement(new)):
        contents = members.read_contents(connection, old.name)
        if (contents.header.created, contents.header.phase) != (old.created, Phase.READY):
            raise headers.describe_conflict(old.name, "ensemble")
        check_removable(connection, contents)

    def mark_replacement(transaction: Transaction) -> None:
        changes = {"phase": Phase.ADOPTING.value, "revision": headers.make_token()}
        found = transaction.rows(
            "advance-ensemble", name=new.name, expected=new.revision, changes=changes
        )
        if [row["revision"] for row in found] != [new.revision]:
            raise headers.describe_conflict(old.name, "ensemble")

    # An older genesim would take the ensemble for a half-deleted one. It refuses this format.
    clearing = {"phase": Phase.CLEARING.value, "format": FORMAT}
    with advising(_advise_on_exchange(old)):
        old = members.commit(connection, contents.header, mark_replacement, **clearing)
    finish_replacement(connection, old, progress=progress)


def advise_on_replacement(new: EnsembleHeader) -> str:
    """Say what to do about a replacement that was interrupted while it was being written."""
    seed = new.record["seed"]
    return (
        f'Ensemble "{new.name.removesuffix(REPLACEMENT)}" is unchanged. To go on with its '
        f"replacement, repeat the call with --seed {seed} (seed={seed}). To drop what was written "
        f"of that, use {format_command('delete', new.label)}."
    )


def _advise_on_exchange(header: EnsembleHeader) -> str:
    return (
        f'Ensemble "{header.name}" may be half-way through being replaced. Nothing is lost: the '
        f"next command that opens it, such as {format_command('show', header.name)}, completes the "
        "exchange."
    )


def find_settled(connection: Connection, name: str) -> EnsembleHeader | None:
    """Find an ensemble, after carrying out any replacement of it that has been decided."""
    header = members.find(connection, name)
    return header and finish_replacement(connection, header)


def finish_replacement(
    connection: Connection,
    header: EnsembleHeader,
    *,
    detach: bool = False,
    progress: bool | None = None,
) -> EnsembleHeader:
    """Carry out a replacement that has been decided, if there is one, and give the result."""
    while header.phase == Phase.CLEARING:
        # After a conflict or an absence, another process has taken that step.
        with advising(_advise_on_exchange(header)), suppress(ConflictError, NotFoundError):
            _take_remaining_steps(connection, header, detach, progress)
        connection.peek("lock-ensemble", name=header.name)
        header = members.get(connection, header.name)
    return header


def _take_remaining_steps(
    connection: Connection, header: EnsembleHeader, detach: bool, progress: bool | None
) -> None:
    if members.find(connection, header.name + REPLACEMENT) is None:
        # Another process has finished, or somebody has deleted the replacement by hand.
        members.commit(connection, header, phase=Phase.DELETING.value)
        return
    new = members.read_contents(connection, header.name + REPLACEMENT)
    old = members.read_contents(connection, header.name)
    if old.header.revision != header.revision:
        return
    if not detach:
        check_removable(connection, old)
    _delete_members(connection, old, f"Replacing {header.name}", detach, progress)
    members.check_names_free(connection, header.name, new.header.rows, new.header.created)
    _rename_members(connection, new, header.name, progress)

    def take_record(transaction: Transaction) -> None:
        found = transaction.rows("lock-ensemble", name=header.name)
        if [row["revision"] for row in found] == [header.revision]:
            transaction.change("adopt-ensemble", name=header.name, replacement=new.header.name)

    connection.transact(take_record)


def _rename_members(
    connection: Connection, new: Contents, name: str, progress: bool | None
) -> None:
    """Move members to the ensemble `name`. A large one has its new name once all its genes do."""

    def name_anew(run: Header) -> str:
        return name + run.name.removeprefix(new.header.name)

    def rename_together(group: list[Header]) -> None:
        def rename(transaction: Transaction) -> None:
            headers.hold(transaction, *group)
            runs = [{"name": run.name, "new_name": name_anew(run)} for run in group]
            transaction.change("adopt-members", ensemble=name, runs=runs)

        connection.transact(rename)

    def rename_alone(run: Header) -> None:
        names = {"run": name_anew(run), "replacement": run.name}
        batches.visit_pages(
            run.genes, batches.change_pages(connection, run, ["adopt-genes"], **names)
        )
        if run.side_labels:
            batches.change_pages(connection, run, ["adopt-side-nodes"], **names)(0, 0)
        rename_together([run])

    with progress_bar(f"Renaming {new.header.label}", len(new.members), progress) as advance:
        runs = new.members.values()
        batches.change_groups(
            runs,
            lambda run: run.genes + run.groups + run.alias_count,
            rename_together,
            rename_alone,
            advance,
        )
