"""A network as a networkx graph, and back.

Nodes and edges have the columns of genes and links as attributes. The graph itself has the record,
as text that networkx can save, so that lost links, groups, aliases and provenance come back too.
People are meant to edit a graph, so one whose lineage no longer holds is still read, as founders.
"""

import re
import zlib
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from genesim.errors import InputError, not_found, warn
from genesim.formats import output_file
from genesim.formats.native import record as records
from genesim.formats.native.rebuilding import GeneRows, LinkRows, finish_lineage
from genesim.formats.native.record import BROKEN, OTHER_ANNOTATIONS, RECORD, EditedError, Record
from genesim.network import Network, schema, user_tables
from genesim.network.annotations import Annotations, Attributes, make_attribute
from genesim.network.frames import ATTRIBUTE_DTYPES
from genesim.network.names import Names
from genesim.network.schema import GENES, LINKS, NONE, GeneArrays, Ids, LinkArrays
from genesim.network.user_tables import Choice, names_as_text, typed_values

# Under the key of a file's record, `read` would refuse an edited graph that networkx had saved.
_GRAPH_RECORD = "genesim_record"
_NUMBER = re.compile("0|[1-9][0-9]{0,9}").fullmatch
_IMPORTED = {"imported": {"from": "a networkx graph"}}


def to_networkx(network: Network) -> Any:
    import networkx as nx

    names = output_file.gene_names(network).tolist()
    ends = _checksum_of_ends(network.columns.history)
    graph: Any = nx.DiGraph()
    graph.graph[_GRAPH_RECORD] = records.record_text(
        network, lambda *_: False, names=names, ends=ends
    )
    genes = output_file.present_values([output_file.gene_table(network)])
    links = output_file.present_values(output_file.link_tables(network))
    graph.add_nodes_from((gene.pop("id"), gene) for gene in genes)
    graph.add_edges_from((link.pop("source"), link.pop("target"), link) for link in links)
    return graph


def _checksum_of_ends(links: LinkArrays) -> int:
    return zlib.crc32(np.stack([links.source, links.target]).astype("<i4").tobytes())


def from_networkx(graph: Any, attributes: Choice = True) -> Network:
    """Make the network that a networkx graph describes."""
    if not hasattr(graph, "is_multigraph"):
        raise InputError(f"The graph is a {type(graph).__name__}, but it must be networkx's.")
    if not graph.is_directed():
        raise InputError(
            "The graph is undirected, but a link goes from a regulator to its target. "
            "Give a DiGraph; graph.to_directed() makes a link in each direction."
        )
    position = {node: place for place, node in enumerate(graph)}
    nodes = pd.DataFrame([data for _, data in graph.nodes(data=True)], dtype=object)
    edges = pd.DataFrame([data for *_, data in graph.edges(data=True)], dtype=object)
    ends = np.array([[position[a], position[b]] for a, b in graph.edges()], np.int32).reshape(-1, 2)
    keys = pd.Series(list(position), dtype=object)
    if {"family", "generation", "step", "is_tf"} <= set(nodes.columns):
        return _from_own_graph(_find_record(graph), keys, nodes, edges, ends, attributes)
    if "name" in nodes and _names_the_nodes(nodes["name"], keys):
        keys = nodes.pop("name")
    return _as_founders(_check_names(names_as_text(keys)), nodes, edges, ends, attributes)


def _names_the_nodes(names: "pd.Series[Any]", keys: "pd.Series[Any]") -> bool:
    """Tell whether the attribute "name" repeats the nodes, or names numbered nodes."""
    if pd.api.types.infer_dtype(keys) == "integer":
        return bool(names.notna().all() and names.is_unique)
    return np.array_equal(names_as_text(names), names_as_text(keys))


def _check_names(names: NDArray[Any]) -> NDArray[Any]:
    if len(wrong := names[pd.Index(names).duplicated() | (names == "")]):
        raise InputError(f'A gene\'s name is "{wrong[0]}", which is empty or repeated. Relabel it.')
    return names


def _as_founders(
    names: NDArray[Any],
    nodes: pd.DataFrame,
    edges: pd.DataFrame,
    ends: NDArray[Any],
    choice: Choice,
    others: Annotations | None = None,
) -> Network:
    link_ids, source, target = user_tables.number_links(*ends.T)
    of_genes, of_links = _choose(choice, nodes, edges)
    genes, notes = user_tables.merge_attributes("gene", of_genes, np.arange(len(names)), len(names))
    links, more_notes = user_tables.merge_attributes("link", of_links, link_ids, len(source))
    if notes or more_notes:
        warn(" ".join([*notes, *more_notes]))
    annotations = replace(others or Annotations(), genes=genes, links=links)
    arrays = schema.founder_arrays(len(names), source, target)
    return Network(*arrays, Names(names.tolist()), _IMPORTED, 0, annotations)


def _find_record(graph: Any) -> Record:
    """Give the record that came with a graph or with the GraphML behind it, or else a bare one."""
    with suppress(EditedError, *BROKEN):
        return records.parse_record(
            graph.graph.get(_GRAPH_RECORD) or graph.graph[RECORD], InputError
        )
    genes = max(len(graph), *(node + 1 for node in graph if isinstance(node, int)), 0)
    return _bare_record(1, genes, graph.number_of_edges())


def _bare_record(format: int, genes: int, links: int) -> Record:
    """Make the record of a lineage that has no lost link, and whose provenance is not known."""
    counts = {"format": format, "genes": genes, "links": links, "named": genes}
    return counts | {"attempts": None, "provenance": _IMPORTED} | records.nothing_more()


def _from_own_graph(
    record: Record,
    keys: "pd.Series[Any]",
    nodes: pd.DataFrame,
    edges: pd.DataFrame,
    ends: NDArray[Any],
    choice: Choice,
) -> Network:
    """Make the network of a graph from `to_networkx`, with as much as its edits have left."""
    ids, names = _identify_nodes(record, keys, nodes.get("name", keys).fillna(keys))
    sizes = record["genes"], record["links"] + len(record["lost_links"]["id"])
    others = Annotations.from_record(record[OTHER_ANNOTATIONS], *sizes)
    of_format = (GENES.columns_in(record["format"]), LINKS.columns_in(record["format"]))
    own = [[column.name for column in columns] for columns in of_format]
    genes = nodes.reindex(columns=own[0]).assign(id=ids, name=names)
    links = edges.reindex(columns=own[1]).assign(source=ids[ends[:, 0]], target=ids[ends[:, 1]])
    nodes = nodes.drop(columns=own[0], errors="ignore")
    edges = edges.drop(columns=own[1], errors="ignore")
    if (len(nodes), len(edges)) != (record["genes"], record["links"]):
        # The first genes and links of a history are still a lineage, but not the recorded one.
        record = _bare_record(record["format"], len(nodes), len(edges))
    try:
        given, link_ids, gene_arrays, link_arrays = _rebuild(record, genes, links)
    except (EditedError, pa.ArrowException, *BROKEN):
        warn(
            "This graph has genesim's lineage, but genes or links that it refers to are "
            "missing or changed. So the lineage was left out, and every gene is a founder."
        )
        return _as_founders(names, nodes, edges, ends, choice, others.select(ids, np.arange(0)))
    if record.get("ends") not in (None, _checksum_of_ends(link_arrays)):
        record |= {"attempts": None, "provenance": _IMPORTED}  # A link has been moved.
    declared = record["attributes"]
    of_genes, of_links = _choose(
        choice,
        _add_recorded(nodes.set_axis(ids), declared["gene"], len(ids)),
        _add_recorded(edges.set_axis(link_ids), declared["link"], len(link_arrays.step)),
    )
    others = others.select(np.arange(len(ids)), np.arange(0))
    annotations = replace(others, genes=of_genes, links=of_links)
    attempts = record["attempts"] if gene_arrays.step.any() else record["attempts"] or 0
    return Network(gene_arrays, link_arrays, given, record["provenance"], attempts, annotations)


def _identify_nodes(
    record: Record, keys: "pd.Series[Any]", old_names: "pd.Series[Any]"
) -> tuple[NDArray[Any], NDArray[Any]]:
    """Give each node's gene id, or `NONE`, and its name: the key, if the node was relabelled."""
    labels, names = names_as_text(keys), names_as_text(old_names)
    numbers = np.array([int(label) if _NUMBER(label) else NONE for label in labels])
    numbers[numbers >= record["genes"]] = NONE
    ids = pd.Index(record.get("names", [])).get_indexer(pd.Index(names))
    ids = np.where(ids == NONE, numbers, ids)
    is_renumbered = (numbers != NONE).all()
    keeps_name = is_renumbered | ((numbers == ids) & (ids != NONE))
    return ids, _check_names(np.where(keeps_name, names, labels))


def _rebuild(
    record: Record, genes: pd.DataFrame, links: pd.DataFrame
) -> tuple[Names, Ids, GeneArrays, LinkArrays]:
    """Give the names, the id of each edge and the arrays, or raise an error unless all is whole."""
    gene_rows, link_rows = GeneRows(record, len(genes)), LinkRows(record, len(links))
    gene_rows.add({str(name): pa.array(cells) for name, cells in genes.items()})
    link_ids = link_rows.add({str(name): pa.array(cells) for name, cells in links.items()})
    given, gene_arrays, link_arrays = finish_lineage(record, gene_rows, link_rows)
    return given, link_ids, gene_arrays, link_arrays


def _add_recorded(frame: pd.DataFrame, declared: Record, size: int) -> pd.DataFrame:
    """Give a row for each id, with the values that only the record has: those of lost links."""
    frame = frame.reindex(range(size))
    columns = {}
    for name, about in declared.items():
        recorded = np.full(size, None, object)
        recorded[about["ids"]] = make_attribute(about["values"], about["type"]).tolist()
        values = make_attribute(recorded, about["type"])
        if name in frame:
            columns[name] = frame[name].where(frame[name].notna(), recorded)
        elif records.checksum(values) == about["checksum"]:  # Otherwise it has been deleted.
            columns[name] = pd.Series(ATTRIBUTE_DTYPES[about["type"]].__from_arrow__(values))
    return pd.DataFrame(columns | {name: frame[name] for name in frame if name not in columns})


def _choose(choice: Choice, nodes: pd.DataFrame, edges: pd.DataFrame) -> list[Attributes]:
    """Give the chosen attributes of the nodes and of the edges, with a value for each row."""
    if isinstance(choice, Collection):
        if not isinstance(choice, Mapping):
            choice = {name: name for name in ([choice] if isinstance(choice, str) else choice)}
        known = [*nodes.columns, *edges.columns]
        for name in choice.keys() - set(known):
            raise not_found("attribute", name, map(str, known))
    return [_choose_of("gene", nodes, choice), _choose_of("link", edges, choice)]


def _choose_of(kind: str, frame: pd.DataFrame, choice: Choice) -> Attributes:
    if isinstance(choice, Mapping):
        choice = {old: new for old, new in choice.items() if old in frame}
    elif choice is True:
        nested = [name for name in frame if not all(map(pd.api.types.is_scalar, frame[name]))]
        if nested:
            warn(f"These attributes hold lists or other objects, and were left out: {nested}.")
        frame = frame.drop(columns=nested)
    chosen = user_tables.choose_attributes(kind, list(frame.columns), choice)
    return {name: typed_values(frame[heading]) for heading, name in chosen.items()}
