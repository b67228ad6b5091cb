"""Putting a new run into the database, under a free name or in place of an old run."""

import dataclasses
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any

from genesim.errors import GenesimError, InputError
from genesim.network import Network
from genesim.store import deleting, failures, saving
from genesim.store import header as headers
from genesim.store.connection import Connection
from genesim.store.header import REPLACEMENT, Header, Phase
from genesim.store.saving import Cut


def old_run(connection: Connection, name: str, replace: bool) -> Header | None:
    """The run that has the name, if there is one and it may be replaced."""
    old = headers.find(connection, name)
    if old is None:
        return None
    old = deleting.settled(connection, old)
    if not replace:
        if old.phase != Phase.READY:
            raise InputError(f"{old.not_whole} Or write over it with --replace (replace=True).")
        raise InputError(
            f'Run "{name}" already exists ({old.genes:,} genes). Choose another name, extend it '
            f"with {old.command('resume')}, or pass --replace (replace=True)."
        )
    deleting.check_removable(connection, old)
    return old


def first_header(name: str, network: Network, **settings: Any) -> Header:
    """The node of a run that is to hold `network`, and holds nothing yet."""
    created = datetime.now(UTC).isoformat(timespec="microseconds")
    provenance = saving.provenance_text(network)
    return Header(name, provenance, created, target=network.gene_count, **settings)


def create(
    connection: Connection,
    header: Header,
    old: Header | None,
    network: Network,
    describe: Callable[[Cut], dict[str, Any]],
    progress: bool | None,
) -> None:
    """Store `network`. An old run stays as it is until the new one is whole."""
    saving.prepare(connection)
    if old is not None:
        deleting.discard_replacement(connection, old)
        header = dataclasses.replace(header, name=old.name + REPLACEMENT)
    try:
        header = saving.write(connection, header, network, describe, progress, header.batch)
    except GenesimError as error:
        if not isinstance(error.__cause__, failures.LOST):
            _drop_if_half_saved(connection, header)
        raise
    if old is not None:
        deleting.replace(connection, old, header, progress)


def _drop_if_half_saved(connection: Connection, header: Header) -> None:
    with suppress(GenesimError):
        stored = headers.get(connection, header.name)
        if stored.created == header.created and stored.phase == Phase.SAVING:
            deleting.delete(connection, stored, detach=False, progress=False)
