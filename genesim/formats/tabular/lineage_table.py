"""genesim's own CSV and Parquet: a row a link, with the lineage of the link and both its genes.

Genes without links travel in the record, so that other programs see nothing but links.
"""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from genesim.formats import lineage
from genesim.formats.lineage import Columns, EditedError, Record, whole_numbers
from genesim.formats.outgoing import outputs
from genesim.formats.outgoing.outputs import Rows
from genesim.formats.spreadsheet import guarded_texts
from genesim.formats.tabular.grid import TEXT, Texts, as_text, first, mask
from genesim.network import Network, schema
from genesim.network.schema import GeneArrays, Ids, LinkArrays

ENDS = ("source", "target")
_OF_LINK = ("id", "origin", "step", "inherited_as", "parent_link", "root_origin")
_OF_GENE = ("id", *GeneArrays._fields)
COLUMNS = (*ENDS, *_OF_LINK, *(f"{end}_{name}" for end in ENDS for name in _OF_GENE))


def tables(network: Network, *, guard: bool) -> Iterator[Rows]:
    genes = outputs.gene_table(network)
    names = guarded_texts(genes["name"]) if guard else genes["name"]
    for links in outputs.link_tables(network):
        ends = [names.take(links[end]) for end in ENDS]
        of_genes = [genes[name].take(links[end]) for end in ENDS for name in _OF_GENE]
        yield pa.table([*ends, *(links[name] for name in _OF_LINK), *of_genes], list(COLUMNS))


def record_text(network: Network) -> str:
    ids = outputs.linkless(network)
    columns = {
        name: column[ids].tolist() for name, column in network.columns.genes._asdict().items()
    }
    names = outputs.gene_names(network).take(ids).tolist()
    return lineage.record_text(network, linkless={"id": ids.tolist(), "name": names, **columns})


def restored(record: Record, batches: Iterable[Columns], most_rows: int) -> Network:
    """Each batch is let go once it is read. `most_rows` limits what the record can claim."""
    room, linkless = min(record["links"], most_rows), record["linkless"]
    genes, links = _Genes(record["genes"], 2 * room + len(linkless["id"])), _Links(room)
    for batch in batches:
        added = lineage.link_arrays(batch, ends=("source_id", "target_id"))
        links.add(whole_numbers(batch["id"]), added)
        for end, ids in zip(ENDS, (added.source, added.target), strict=True):
            genes.add(ids, batch[end], [batch[f"{end}_{name}"] for name in GeneArrays._fields])
    ids, *columns = (pa.array(linkless[name], pa.int32()) for name in _OF_GENE)
    genes.add(whole_numbers(ids), pa.array(linkless["name"], TEXT), columns)
    in_order = links.by_id(record["links"])
    return lineage.restored(record, *genes.finish(), in_order)


class _Links:
    """The links in the order of their rows. Those beyond the room for them are only counted."""

    def __init__(self, room: int) -> None:
        self._rows = 0
        self._ids = np.empty(room, np.int32)
        self._links = LinkArrays(*np.empty((4, room), np.int32), *np.empty((2, room), np.int8))

    def add(self, ids: Ids, links: LinkArrays) -> None:
        rows = slice(self._rows, self._rows + len(ids))
        self._rows = rows.stop
        if rows.stop <= len(self._ids):
            self._ids[rows] = ids
            for column, values in zip(list[Any](self._links), links, strict=True):
                column[rows] = values

    def by_id(self, count: int) -> LinkArrays:
        lineage.check_count("link", self._rows, count)
        if np.array_equal(self._ids, np.arange(count, dtype=np.int32)):
            return self._links
        return schema.select_rows(self._links, lineage.by_id("link", self._ids, count))


class _Genes:
    """What the rows say of the genes. All that mention a gene must agree with the first."""

    def __init__(self, size: int, most: int) -> None:
        self._mismatch = f"It was written with {size:,} genes, and its ids do not match."
        if not 0 <= size <= most:
            raise EditedError(self._mismatch)
        self._values = np.zeros((size, len(GeneArrays._fields)), np.int32)
        self._seen = 0
        self._rank = np.zeros(size, np.int32)  # in the order of first mention, counting from 1
        self._names = [pa.array([""], TEXT)]  # by rank, in pieces
        self._unchecked: list[tuple[Ids, Texts]] = []

    def add(self, ids: Ids, names: Any, columns: list[Any]) -> None:
        if ((ids < 0) | (ids >= len(self._rank))).any():
            raise EditedError(self._mismatch)
        values, names = (
            np.column_stack([*map(whole_numbers, columns)]),
            as_text(names).fill_null(""),
        )
        rows = np.flatnonzero(self._rank[ids] == 0)
        new, firsts = np.unique(ids[rows], return_index=True)
        self._values[new] = values[rows[firsts]]
        self._names.append(names.take(rows[firsts]))
        self._rank[new] = self._seen + 1 + np.arange(len(new))
        self._seen += len(new)
        if (differs := self._values.take(ids, axis=0) != values).any():
            for name, column in zip(GeneArrays._fields, differs.T, strict=True):
                _check_agreement(name, ids, column)
        self._unchecked.append((ids, names))
        if sum(len(ids) for ids, _ in self._unchecked) > self._seen:  # worth joining the pieces
            self._check_names()

    def finish(self) -> tuple[Texts, GeneArrays]:
        if (gene := first(self._rank == 0)) is not None:
            raise EditedError(f"Gene {gene} is missing.")
        self._check_names()
        return self._names[0].take(self._rank), GeneArrays(*np.ascontiguousarray(self._values.T))

    def _check_names(self) -> None:
        self._names = [pa.concat_arrays(self._names)]
        for ids, names in self._unchecked:
            differs = pc.not_equal(self._names[0].take(self._rank[ids]), names)
            _check_agreement("name", ids, mask(differs))
        self._unchecked.clear()


def _check_agreement(name: str, ids: Ids, differs: NDArray[np.bool_]) -> None:
    if (row := first(differs)) is not None:
        raise EditedError(f"The rows of gene {ids[row]} disagree on its {name}.")
