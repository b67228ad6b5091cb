"""From a network's rows to transactions of whole events, and the checksums that they leave."""

import dataclasses
import json
import zlib
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from neo4j.exceptions import ConstraintError
from numpy.typing import NDArray

from genesim.errors import DamagedRunError, InputError, ServerError
from genesim.network import Network, schema
from genesim.network.schema import GENES, INHERITED_AS_OF_KIND, LINKS, NONE, ORIGIN_OF_KIND
from genesim.runtime.progress import progress_bar
from genesim.store import batches, format_2, migration
from genesim.store.connection import Connection, Transaction
from genesim.store.format_2 import Additions
from genesim.store.header import (
    REPLACEMENT,
    Header,
    Phase,
    commit,
    format_command,
    make_timestamp,
)

Arrays = dict[str, NDArray[Any]]

_WIDEST_GAP = 8  # Reading on through so many genes costs Neo4j about as much as a new look-up.
_ROWS_PER_BLOCK = 2**16


class Cut(NamedTuple):
    """A place in a network's history, with the number of genes and links up to there."""

    step: int = 0
    genes: int = 0
    links: int = 0

    @property
    def rows(self) -> int:
        return self.genes + self.links


Describe = Callable[[Cut], dict[str, Any]]  # It gives what the run's node is to say at a cut.


class Checksums(NamedTuple):
    """Running CRC-32 sums over a run's first so many genes and links, in the order of their ids.

    A commit carries the sums on over its own rows alone, so they cost no more in a large run and
    do not depend on the size of the batches. genesim 0.1.0 leaves them as they are when it
    continues a run, and the counts then say which rows they still vouch for.
    """

    gene_count: int = 0
    link_count: int = 0
    genes: int = 0
    names: int = 0
    links: int = 0

    def extend(self, network: Network, genes: int, links: int, format: int) -> "Checksums":
        """Carry the sums on until they cover that many of the network's genes and links."""
        columns, name_sum = network.columns, self.names
        for first, stop in _split_into_blocks(self.gene_count, genes):
            names = columns.names.between(first, stop)
            # The byte FF ends each name, because it never occurs in UTF-8.
            name_sum = zlib.crc32(b"\xff".join([*map(str.encode, names), b""]), name_sum)
        gene_arrays = _get_arrays(GENES, columns.genes, format)
        link_arrays = _get_arrays(LINKS, columns.history, format)
        gene_sum = _sum_rows(gene_arrays, self.gene_count, genes, self.genes)
        link_sum = _sum_rows(link_arrays, self.link_count, links, self.links)
        return Checksums(genes, links, gene_sum, name_sum, link_sum)


def read_checksums(header: Header) -> Checksums:
    """Give the run's checksums. A run that has none is covered as far as no rows."""
    sums = header.checksums
    is_valid = isinstance(sums, list) and [*map(type, sums)] == [int] * len(Checksums._fields)
    return Checksums(*sums) if sums and is_valid else Checksums()


def _sum_rows(arrays: Arrays, first: int, stop: int, checksum: int) -> int:
    for block in _split_into_blocks(first, stop):
        rows = np.array([array[slice(*block)] for array in arrays.values()], "<i4").T
        checksum = zlib.crc32(rows.tobytes(), checksum)
    return checksum


def _split_into_blocks(first: int, stop: int) -> list[tuple[int, int]]:
    return [(it, min(it + _ROWS_PER_BLOCK, stop)) for it in range(first, stop, _ROWS_PER_BLOCK)]


def _get_arrays(
    table: schema.Table[Any], arrays: object, format: int, rows: slice = slice(None)
) -> Arrays:
    """Give the arrays that are set when a row is made, which is all but `lost`."""
    return {name: getattr(arrays, name)[rows] for name in table.arrays_in(format) if name != "lost"}


def make_header(name: str, network: Network, **settings: Any) -> Header:
    """Describe a run that is to hold `network`, and holds nothing yet."""
    columns = network.columns
    settings.setdefault("created", make_timestamp())
    settings |= {"format": columns.format, "target": network.gene_count}
    settings |= format_2.describe_annotations(columns.annotations)
    return Header(name, json.dumps(columns.provenance), **settings)


def describe_saved(network: Network, cut: Cut) -> dict[str, Any]:
    """Keep a run that is being saved from passing for a network until all of it is there."""
    is_whole = (cut.genes, cut.links) == (network.gene_count, len(network.columns.history.step))
    return {"phase": Phase.READY.value, "attempts": network.attempts} if is_whole else {}


def list_additions(network: Network, begin: Cut, end: Cut) -> Additions:
    """List what format 2 adds to the rows between two cuts."""
    if network.columns.format == 1:
        return Additions([], [], [])
    rows = range(begin.genes, end.genes), range(begin.links, end.links)
    return format_2.list_additions(network.columns, *rows)


def advance_header(
    header: Header, network: Network, end: Cut, additions: Additions, changes: dict[str, Any]
) -> Header:
    """Describe the run as it will be once it holds `network` up to `end`, with `additions`."""
    if header.format > 1:
        changes = changes | {
            "lost_links": header.lost_links + len(additions.losses),
            "format_2_checksums": additions.extend_checksums(header.format_2_checksums),
        }
    sums = read_checksums(header)
    if (sums.gene_count, sums.link_count) == (header.genes, header.links):
        changes = changes | {"checksums": [*sums.extend(network, *end[1:], header.format)]}
    return dataclasses.replace(header, **end._asdict(), **changes)


def write_rows(
    connection: Connection,
    header: Header,
    network: Network,
    describe: Describe,
    progress: bool | None,
    batch: int | None = None,
) -> Header:
    """Store the rows of `network` that `header` does not count yet."""
    begin = Cut(header.step, header.genes, header.links)
    whole, rows = cut_after(network, network.last_step), batches.MOST_ROWS
    label = f"Writing {header.name.removesuffix(REPLACEMENT)}"
    with progress_bar(label, whole.rows - begin.rows, progress) as advance:
        while begin != whole:
            end = _find_next_cut(network, begin, batch, rows)
            additions = list_additions(network, begin, end)
            new = advance_header(header, network, end, additions, describe(end))
            parameters = pack_rows([(network, begin, end)], header.format)
            work = partial(add_rows, {header.name: additions}, parameters)
            try:
                header = commit(connection, header, new, work)
            except ServerError as error:
                while _find_next_cut(network, begin, batch, rows) == end:
                    rows = batches.reduce_rows(rows, error)
                continue
            if begin.genes == 0:
                migration.refresh_statistics(connection)
            advance(end.rows - begin.rows)
            begin = end
    return header


def cut_after(network: Network, step: int) -> Cut:
    genes, links = network.columns.genes.step, network.columns.history.step
    return Cut(step, schema.count_born_by(genes, step), schema.count_born_by(links, step))


def _find_next_cut(network: Network, at: Cut, batch: int | None, rows: int) -> Cut:
    """Find where the next transaction ends. The start network is the only step that is split."""
    start = cut_after(network, 0)
    if at.rows < start.rows:
        genes = min(at.genes + rows, start.genes)
        return Cut(0, genes, min(at.rows + rows - genes, start.links))
    events = batch or _count_events_that_fit(network, at, rows)
    return cut_after(network, min(at.step + events, network.last_step))


def _count_events_that_fit(network: Network, at: Cut, rows: int) -> int:
    first_link_left_out = network.columns.history.step[at.links + rows :][:1]
    events = int(first_link_left_out[0]) - 1 - at.step if len(first_link_left_out) else rows
    return max(1, min(events, rows))


def add_rows(
    additions: dict[str, Additions], parameters: dict[str, Any], transaction: Transaction
) -> None:
    """Write what `pack_rows` gave, and then the additions, which are given by the runs' names."""
    names = [*additions]
    try:
        made = transaction.change("write-events", runs=names, **parameters)
    except ConstraintError as error:
        if "`run`" not in error.message:
            raise InputError(
                f"A constraint that genesim did not make refuses these genes: {error.message}. "
                "Drop it, or keep runs in another database; unset NEO4J_URI for the private one."
            ) from error
        name = next((it for it in names if f"'{it}'" in error.message), names[0])
        raise InputError(
            f'Gene nodes that genesim did not make already have run = "{name}" and the ids '
            "that it needs. Choose another name for the run."
        ) from error
    expected = len(parameters["links"]["id"]) + len(parameters["copies"]["copy_at"])
    if made.relationships_created != expected:
        raise DamagedRunError(
            f'Run "{names[0]}" has lost a gene, so nothing was added. '
            f"{format_command('verify', names[0])} says which."
        )
    format_2.write_additions(additions, transaction)


def pack_rows(parts: Sequence[tuple[Network, Cut, Cut]], format: int) -> dict[str, Any]:
    """Turn the rows between two cuts into the parameters of write-events.cypher.

    There is either one part, whose earlier rows are stored, or several whole networks of one size.
    """
    size = parts[0][2].genes - parts[0][1].genes
    tables = [_arrange(*part, format, place * size) for place, part in enumerate(parts)]
    packed = {
        table: {name: _to_list([it[table][name] for it in tables]) for name in arrays}
        for table, arrays in tables[0].items()
    }
    packed["genes"]["name"] = [
        name
        for network, begin, end in parts
        for name in network.columns.names.between(begin.genes, end.genes)
    ]
    return packed | {
        "genes_each": size,
        "older": sum(packed["stretches"]["stop"]) - sum(packed["stretches"]["first"]),
        "origin": ORIGIN_OF_KIND,
        "inherited_as": INHERITED_AS_OF_KIND,
    }


def _arrange(network: Network, begin: Cut, end: Cut, format: int, offset: int) -> dict[str, Arrays]:
    """Give each gene a position, counting from `offset`: first the older ones, then the new."""
    genes = _get_arrays(GENES, network.columns.genes, format, slice(begin.genes, end.genes))
    links = _get_arrays(LINKS, network.columns.history, format, slice(begin.links, end.links))
    source, target = links.pop("source"), links.pop("target")
    born, copied = np.arange(begin.genes, end.genes), genes["parent"] != NONE
    parents = genes["parent"][copied]
    touched = np.concatenate([parents, source, target])
    first, stop = _cover_with_stretches(np.sort(touched[touched < begin.genes]))
    lengths = stop - first
    older = np.arange(lengths.sum()) + np.repeat(stop - lengths.cumsum(), lengths)
    ids = np.concatenate([older, born])

    def locate(wanted: NDArray[Any]) -> NDArray[Any]:
        return ids.searchsorted(wanted) + offset

    links |= {"id": np.arange(begin.links, end.links)}
    links |= {"source_at": locate(source), "target_at": locate(target)}
    by_source = source.argsort(kind="stable")  # A gene's outputs then lie together on disk.
    return {
        "stretches": {"first": first, "stop": stop},
        "genes": {"id": born, **genes},
        "tfs": {"at": locate(born[genes["tf_lineage"] != NONE])},
        "copies": {"copy_at": locate(born[copied]), "parent_at": locate(parents)},
        "links": {name: column[by_source] for name, column in links.items()},
    }


def _cover_with_stretches(ids: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """Give the first id of each stretch that covers some of the sorted `ids`, and its stop."""
    gaps = np.flatnonzero(ids[1:] - ids[:-1] > _WIDEST_GAP)
    return np.concatenate([ids[:1], ids[gaps + 1]]), np.concatenate([ids[gaps], ids[-1:]]) + 1


def _to_list(arrays: list[NDArray[Any]]) -> list[Any]:
    """Join arrays into one list, with None for what is missing."""
    column = arrays[0] if len(arrays) == 1 else np.concatenate(arrays)
    values: list[Any] = column.tolist()
    for row in (column == NONE).nonzero()[0].tolist():
        values[row] = None
    return values
