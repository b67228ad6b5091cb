"""Deleting runs, such that a kill at any moment is safe and nothing of a user's own is lost."""

import dataclasses
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from genesim.errors import ConflictError, InputError
from genesim.runtime.progress import progress_bar
from genesim.store import batches, failures
from genesim.store import header as headers
from genesim.store.connection import Connection, Transaction
from genesim.store.header import Header, Phase, commit, format_command

_STATEMENTS = ["delete-links", "delete-genes"]
_PAGES_AT_ONCE = 2
_SIDE_NODES = {"ParalogGroup": "paralog group", "GeneAlias": "alias", "GenesimEvent": "event"}


def check_genes_removable(
    connection: Connection, runs: Sequence[Header], owner: str | None = None
) -> None:
    """Refuse to take a user's own relationships or genes down with the genes of these runs.

    `owner` is the name that the user asked to delete, if that is an ensemble's.
    """
    found: list[Any] = []

    def visit(first: int, stop: int) -> int:
        page = connection.rows("find-foreign", runs=_list_sizes(runs), first=first, stop=stop)
        found.extend(page)
        return sum(row["links"] for row in page)

    genes = max(run.genes for run in runs)
    batches.visit_pages(genes, visit, and_beyond=True, at_once=_PAGES_AT_ONCE)
    links: Counter[str] = Counter()
    by_name = {run.name: run for run in runs}
    for row in found:
        run = by_name[row["run"]]
        links[run.name] += row["links"]
        if row["relationship"]:
            what, example = "relationships", 'a {} on the gene "{}"'.format(*row["relationship"])
        elif row["gene"] is not None:
            what, example = "genes", f"one with the id {row['gene']}"
        elif links[run.name] > run.links:
            what, example = "relationships", "a copy of one of its links"
        else:
            continue
        now = headers.find(connection, run.name)
        if now is None or now.revision != run.revision:  # They may be a writer's newest events.
            raise headers.describe_conflict(run.name)
        raise _refuse(f'Run "{run.label}"', what, example, owner or run.label)
    check_side_nodes(connection, runs, owner)


def check_side_nodes(
    connection: Connection,
    runs: Sequence[Header],
    owner: str | None = None,
    labels: Sequence[str] | None = None,
) -> None:
    """Refuse to take anything of a user's own down with the runs' groups, aliases and events.

    With `labels`, look at the nodes of those labels instead, which genesim is about to write.
    """
    by_name = {run.name: run for run in runs}
    sizes = [size | {"examined": labels or size["labels"]} for size in _list_sizes(runs)]
    sizes = [size for size in sizes if size["examined"]]
    for name, label, node, type in (
        connection.rows("find-foreign-side-nodes", runs=sizes) if sizes else ()
    ):
        run = by_name[name]
        if label not in run.side_labels:
            raise InputError(
                f'{label} nodes that genesim did not make, such as "{node}", have '
                f'run = "{run.label}". Give them another label or run, and try again.'
            )
        example = f'a {type} on the {_SIDE_NODES[label]} "{node}"'
        raise _refuse(f'Run "{run.label}"', "relationships", example, owner or run.label)


def check_nodes_removable(
    connection: Connection, runs: Sequence[Header], ensemble: str | None = None
) -> None:
    """Refuse to take a user's own relationships down with the nodes of runs or their ensemble."""
    names = {"runs": [run.name for run in runs], "ensembles": [ensemble] if ensemble else []}
    for row in connection.rows("find-attached", **names):
        label = row["name"].replace(headers.REPLACEMENT, headers.SHOWN_REPLACEMENT)
        subject = f'{"Ensemble" if label == ensemble else "Run"} "{label}"'
        example = f"a {row['type']} on its own node"
        raise _refuse(subject, "relationships", example, ensemble or label)


def _refuse(subject: str, what: str, example: str, name: str) -> InputError:
    return InputError(
        f"{subject} has {what} that genesim did not make, such as {example}, and they would be "
        f"lost with it. Remove them, or delete them along with it: "
        f"{format_command('delete --detach', name)} (detach=True)."
    )


def mark_for_deletion(
    connection: Connection, header: Header, *, detach: bool, holding: Header | None = None
) -> Header:
    """Commit the decision to delete a run, after which it never passes for a network again.

    That happens only while the run `holding`, if one is given, is as its header says.
    """
    if not detach:
        with failures.note_interruption(f'Nothing of run "{header.label}" has been deleted.'):
            check_nodes_removable(connection, [header])
            check_genes_removable(connection, [header])
    doomed = dataclasses.replace(header, phase=Phase.DELETING.value)
    if holding is None:
        return commit(connection, header, doomed)
    return commit(
        connection, header, doomed, lambda transaction: headers.hold(transaction, holding)
    )


def remove_marked(
    connection: Connection, header: Header, *, detach: bool, progress: bool | None
) -> None:
    """Remove the genes and then the node of a run that is marked for deletion."""
    remove_genes(connection, header, f"Deleting {header.label}", detach=detach, progress=progress)
    finish_with(connection, header, "delete-runs", runs=_list_sizes([header]), detach=detach)


def remove_genes(
    connection: Connection, header: Header, label: str, *, detach: bool, progress: bool | None
) -> None:
    """Undo the growth, newest genes first. That is quick, as their links lie together on disk."""
    parameters = {"runs": _list_sizes([header]), "detach": detach}
    with progress_bar(label, header.genes, progress) as advance:
        visit = batches.change_pages(connection, header, _STATEMENTS, **parameters)
        batches.visit_pages_backwards(header.genes, visit, advance)
    if header.side_labels:
        batches.change_pages(connection, header, ["delete-side-nodes"], **parameters)(0, 0)


def remove_together(runs: Sequence[Header], detach: bool, transaction: Transaction) -> None:
    """Remove small runs within one transaction, unless somebody has written to one of them."""
    headers.hold(transaction, *runs)
    everything = {"first": 0, "stop": batches.BEYOND_EVERY_ID, "most": batches.BEYOND_EVERY_ID}
    for statement in (
        *_STATEMENTS,
        *["delete-side-nodes"] * any(run.side_labels for run in runs),
        "delete-runs",
    ):
        transaction.change(statement, runs=_list_sizes(runs), detach=detach, **everything)


def finish_with(connection: Connection, header: Header, statement: str, **parameters: Any) -> None:
    """Take a last step. It removes the revision that guards it, so a second try does nothing."""
    with suppress(ConflictError):
        headers.run_guarded(
            connection, header, lambda transaction: transaction.change(statement, **parameters)
        )


def _list_sizes(runs: Sequence[Header]) -> list[dict[str, Any]]:
    return [
        {"name": run.name, "genes": run.genes, "links": run.links, "labels": run.side_labels}
        for run in runs
    ]
