"""From a network's rows to transactions of whole events."""

import dataclasses
import json
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from neo4j.exceptions import ConstraintError

from genesim.errors import DamagedRunError, InputError, ServerError
from genesim.network import Network, schema
from genesim.runtime.progress import progress_bar
from genesim.store import failures
from genesim.store.columns import columns_of
from genesim.store.connection import Connection, Transaction
from genesim.store.header import REPLACEMENT, Header, commit
from genesim.store.portions import MOST_ROWS, fewer_rows


class Cut(NamedTuple):
    """A place in a network's history, with the number of genes and links up to there."""

    step: int
    genes: int
    links: int

    @property
    def rows(self) -> int:
        return self.genes + self.links


def prepare(connection: Connection) -> None:
    """Make the two uniqueness constraints, unless they exist."""
    for name in ("constrain-runs", "constrain-genes"):
        try:
            connection.transact(partial(_constrain, name))
        except ServerError as error:
            # Two first writers may make the same constraint at once.
            if "AlreadyExists" not in failures.code(error.__cause__ or error):
                raise


def _constrain(name: str, transaction: Transaction) -> None:
    transaction.change(name)


def write(
    connection: Connection,
    header: Header,
    network: Network,
    describe: Callable[[Cut], dict[str, Any]],
    progress: bool | None,
    batch: int | None = None,
) -> Header:
    """Store the rows of `network` that `header` does not count yet.

    `describe` gives the properties that the run's node is to have at a cut.
    """
    begin = Cut(header.step, header.genes, header.links)
    whole, rows = cut_after(network, network.last_step), MOST_ROWS
    label = f"Writing {header.name.removesuffix(REPLACEMENT)}"
    with progress_bar(label, whole.rows - begin.rows, progress) as advance:
        while begin != whole:
            end = _next_cut(network, begin, batch, rows)
            new = dataclasses.replace(header, **end._asdict(), **describe(end))
            added = slice(begin.genes, end.genes), slice(begin.links, end.links)
            work = partial(_add, header, columns_of(network, *added))
            try:
                header = commit(connection, header, new, work)
            except ServerError as error:
                while _next_cut(network, begin, batch, rows) == end:
                    rows = fewer_rows(rows, error)
            else:
                advance(end.rows - begin.rows)
                begin = end
    return header


def provenance_text(network: Network) -> str:
    return json.dumps(network.columns.provenance)


def cut_after(network: Network, step: int) -> Cut:
    genes, links = network.columns.genes.step, network.columns.links.step
    return Cut(step, schema.count_born_by(genes, step), schema.count_born_by(links, step))


def _next_cut(network: Network, at: Cut, batch: int | None, rows: int) -> Cut:
    """Where the next transaction ends. The start network is the only step that is ever split."""
    start = cut_after(network, 0)
    if at.rows < start.rows:
        genes = min(at.genes + rows, start.genes)
        return Cut(0, genes, min(at.rows + rows - genes, start.links))
    events = batch or _events_that_fit(network, at, rows)
    return cut_after(network, min(at.step + events, network.last_step))


def _events_that_fit(network: Network, at: Cut, rows: int) -> int:
    first_link_left_out = network.columns.links.step[at.links + rows :][:1]
    events = int(first_link_left_out[0]) - 1 - at.step if len(first_link_left_out) else rows
    return max(1, min(events, rows))


def _add(header: Header, columns: dict[str, Any], transaction: Transaction) -> None:
    try:
        made = transaction.change("write-events", run=header.name, **columns)
    except ConstraintError as error:
        if "`run`" not in error.message:
            raise InputError(
                f"A constraint that genesim did not make refuses these genes: {error.message}. "
                "Drop it, or keep runs in another database; unset NEO4J_URI for the private one."
            ) from error
        raise InputError(
            f'Gene nodes that genesim did not make already have run = "{header.name}" and the ids '
            "that it needs. Choose another name for the run."
        ) from error
    expected = len(columns["links"]["id"]) + len(columns["copies"]["copy_at"])
    if made.relationships_created != expected:
        raise DamagedRunError(
            f'Run "{header.name}" has lost a gene, so nothing was added. '
            f"{header.command('verify')} says which."
        )
