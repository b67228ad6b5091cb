"""Changes that are too large for one transaction, and still happen entirely or not at all.

An annotation, or a single step such as a rewiring, can touch every gene and link of a run. Such a
change is first put aside in pieces, as `:GenesimPending` nodes, and only then carried out:

    the run                         its pieces             a kill at this point leaves
    -----------------------------   --------------------   ---------------------------------
    READY, untouched                are being written      the old run; its next large change
       |                                                   or its deletion clears the pieces
       |  one commit decides
       v
    CHANGING, with the new record   each is carried out    the new run, because whoever opens
       v                            and deleted at once    it next goes on from here
    READY                           are gone               the new run

A piece is carried out under the run's lock, so several processes may help at once.
"""

import dataclasses
import json
import zlib
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from genesim.errors import ConflictError, ServerError
from genesim.runtime.progress import progress_bar
from genesim.store import batches, changes, failures
from genesim.store import header as headers
from genesim.store.changes import Change
from genesim.store.connection import Connection, Transaction
from genesim.store.header import FORMAT, Header, Phase, commit

_MOST_BYTES = 2**20  # This bounds a piece whose values are long texts.


def commit_change(connection: Connection, old: Header, new: Header, change: Change) -> Header:
    """Carry out a change of any size and store `new`, unless somebody has written since `old`."""
    most = batches.MOST_ROWS
    # Once a transaction has deleted nodes, Neo4j goes through them all for each look-up that
    # follows. So groups are never dropped in the transaction that writes the new ones.
    if change.rows <= 2 * most and not change.drops_groups:
        try:
            return commit(connection, old, new, partial(changes.write, {old.name: change}))
        except ServerError as error:
            most = batches.reduce_rows(change.rows, error)
    changes.check_names(old.name, change)
    with failures.note_interruption(f'Run "{old.label}" is as it was before this change.'):
        staged = _stage(connection, old, change, most)
    revision = headers.make_token()
    after: dict[str, Any] = {"phase": new.phase, "format": new.format, "revision": revision}
    # An older genesim would take a changing run for a half-deleted one. It refuses this format.
    changing = dataclasses.replace(
        new,
        phase=Phase.CHANGING.value,
        format=FORMAT,
        pending_pieces=staged.pending_pieces,
        after_change=json.dumps(after),
    )
    with failures.note_interruption(
        f'Run "{old.label}" has either none of this change or all of it: the next command that '
        f"opens it completes what was begun. {old.command('show')} tells which."
    ):
        finish(connection, commit(connection, staged, changing), most)
    return dataclasses.replace(new, pending_pieces=None, **after)


def _stage(connection: Connection, header: Header, change: Change, most: int) -> Header:
    """Store the pieces. Each commit renews the revision, so a rival's pieces never mix in."""

    def add(number: int, piece: bytes, transaction: Transaction) -> None:
        if number == 0:
            transaction.change("delete-pieces", run=header.name)
        transaction.change("add-piece", run=header.name, number=number, piece=piece)

    for number, piece in enumerate(_encode_pieces(change, most)):
        counted = dataclasses.replace(header, pending_pieces=number + 1)
        header = commit(connection, header, counted, partial(add, number, piece))
    return header


def _encode_pieces(change: Change, most: int) -> Iterator[bytes]:
    if change.drops_groups:
        yield _encode(Change(drops_groups=True))
    for first in range(0, change.rows, most):
        piece = change.select(first, first + most)
        if len(encoded := _encode(piece)) <= _MOST_BYTES or piece.rows == 1:
            yield encoded
        else:
            yield from _encode_pieces(piece, (piece.rows + 1) // 2)


def _encode(change: Change) -> bytes:
    return zlib.compress(json.dumps(vars(change), default=np.ndarray.tolist).encode(), level=1)


def finish(connection: Connection, header: Header, most: int | None = None) -> Header:
    """Carry out a change that has been decided, if there is one, and give the run then."""
    while header.phase == Phase.CHANGING:
        advice = (
            f'Run "{header.label}" is half-way through a large change. Nothing is lost: the next '
            f"command that may write, such as {header.command('show')}, completes what was begun."
        )
        # After a conflict, another process has finished it.
        with failures.advising(advice), suppress(ConflictError):
            _carry_out_pieces(connection, header, most or batches.MOST_ROWS)
            after = json.loads(str(header.after_change))
            done = dataclasses.replace(header, pending_pieces=None, after_change=None, **after)
            commit(connection, header, done, revision=after["revision"])
        header = headers.read_between_commits(connection, header.name)
    return header


def _carry_out_pieces(connection: Connection, header: Header, most: int) -> None:
    pieces, done = header.pending_pieces or 0, 0
    with progress_bar(f"Changing {header.label}", pieces, None, brief=pieces < 5) as advance:
        while True:
            try:
                work = partial(_carry_out_piece, header.name, most)
                number = headers.run_guarded(connection, header, work)
            except ServerError as error:
                most = batches.reduce_rows(most, error)
                continue
            if number is None:
                return
            advance(number - done)
            done = number


def _carry_out_piece(run: str, most: int, transaction: Transaction) -> int | None:
    """Carry out at most so many rows of the first piece, and give its number if there was one."""
    for number, piece in transaction.rows("take-piece", run=run):
        change = Change(**json.loads(zlib.decompress(piece)))
        if change.drops_groups:
            [(rows,)] = transaction.rows("leave-groups", run=run, most=most)
            rest = Change(drops_groups=rows == most)
        else:
            changes.write({run: change.select(0, most)}, transaction)
            rest = change.select(most, change.rows)
        if rest.rows or rest.drops_groups:
            transaction.change("add-piece", run=run, number=number, piece=_encode(rest))
        return int(number)
    return None
