"""A transaction's genes and links, as the parameters of the statement that writes them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from genesim.network import Network, schema
from genesim.network.schema import INHERITED_AS_OF_KIND, NONE, ORIGIN_OF_KIND

_WIDEST_GAP = 8  # reading on through so many genes costs Neo4j about as much as a new look-up


def columns_of(network: Network, gene_rows: slice, link_rows: slice) -> dict[str, Any]:
    """All that write-events.cypher needs but the run's name. The earlier rows must be stored."""
    genes = schema.select_rows(network.columns.genes, gene_rows)
    links = schema.select_rows(network.columns.links, link_rows)
    born = np.arange(gene_rows.start, gene_rows.stop)
    copied = genes.parent != NONE
    touched = np.concatenate([genes.parent[copied], links.source, links.target])
    first, stop = _stretches(np.sort(touched[touched < gene_rows.start]))
    older = _ids_within(first, stop)
    position = np.concatenate([older, born]).searchsorted
    link_columns = links._asdict() | {"id": np.arange(link_rows.start, link_rows.stop)}
    for side in ("source", "target"):
        link_columns[f"{side}_at"] = position(link_columns.pop(side))
    by_source = links.source.argsort(kind="stable")  # a gene's outputs then lie together on disk
    names = network.columns.names.between(gene_rows.start, gene_rows.stop)
    return {
        "stretches": _lists(first=first, stop=stop),
        "older": len(older),
        "genes": _lists(id=born, **genes._asdict()) | {"name": names},
        "tfs": position(born[genes.tf_lineage != NONE]).tolist(),
        "copies": _lists(copy_at=position(born[copied]), parent_at=position(genes.parent[copied])),
        "links": _lists(**{name: column[by_source] for name, column in link_columns.items()}),
        "origin": ORIGIN_OF_KIND,
        "inherited_as": INHERITED_AS_OF_KIND,
    }


def _stretches(ids: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """Where the stretches that cover the sorted `ids` begin, and the id after each one."""
    begins = np.diff(ids, prepend=-np.inf) > _WIDEST_GAP
    ends = np.diff(ids, append=np.inf) > _WIDEST_GAP
    return ids[begins], ids[ends] + 1


def _ids_within(first: NDArray[Any], stop: NDArray[Any]) -> NDArray[Any]:
    lengths = stop - first
    ids: NDArray[Any] = np.arange(lengths.sum()) + np.repeat(stop - lengths.cumsum(), lengths)
    return ids


def _lists(**columns: NDArray[Any]) -> dict[str, list[int | None]]:
    return {name: _with_nulls(column) for name, column in columns.items()}


def _with_nulls(column: NDArray[Any]) -> list[int | None]:
    values: list[int | None] = column.tolist()
    for row in np.flatnonzero(column == NONE).tolist():
        values[row] = None
    return values
