"""From a networkx graph to a network's data, with its lineage if the graph still holds that."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from genesim.errors import InputError, not_found, warn
from genesim.network import invariants, schema, user_tables
from genesim.network.annotations import Annotations, Attributes
from genesim.network.columns import Columns
from genesim.network.names import Names
from genesim.network.schema import GENES, LINKS, NONE, GeneArrays, LinkArrays
from genesim.network.user_tables import Choice, names_as_text

_OWN_COLUMNS = {it.kind: [column.name for column in it.columns_in(1)] for it in (GENES, LINKS)}


def network_from_graph(graph: Any, attributes: Choice) -> Columns:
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

    gene_ids = np.arange(len(keys))
    link_ids, source, target = user_tables.number_links(*ends.T)
    genes, links = schema.founder_arrays(len(keys), source, target)
    if {"family", "generation", "step", "is_tf"} <= set(nodes.columns):
        try:
            gene_ids, link_ids, genes, links = _restore_lineage(keys, nodes, edges, ends)
        except (LookupError, TypeError, ValueError, OverflowError):
            warn(
                "This graph has genesim's lineage, but genes or links that it refers to are "
                "missing or changed. So the lineage was left out, and every gene is a founder."
            )
        keys = nodes.get("name", keys).fillna(keys)
        nodes = nodes.drop(columns=_OWN_COLUMNS["gene"], errors="ignore")
        edges = edges.drop(columns=_OWN_COLUMNS["link"], errors="ignore")
    elif "name" in nodes and _names_the_nodes(nodes["name"], keys):
        keys = nodes.pop("name")

    names = pd.Index(names_as_text(keys)[gene_ids.argsort()])
    if names.has_duplicates or "" in names:
        name = names[names.duplicated() | (names == "")][0]
        raise InputError(f'A gene\'s name is "{name}", which is empty or repeated. Relabel it.')
    of_genes, of_links = _split_choice(attributes, nodes, edges)
    annotations = Annotations(
        _collect("gene", nodes, of_genes, gene_ids, len(genes.step)),
        _collect("link", edges, of_links, link_ids, len(links.step)),
    )
    provenance = {"imported": {"from": "a networkx graph"}}
    return Columns(genes, links, Names(names.tolist()), provenance, annotations)


def _names_the_nodes(names: "pd.Series[Any]", keys: "pd.Series[Any]") -> bool:
    """Tell whether the attribute "name" repeats the nodes, or names numbered nodes."""
    if pd.api.types.infer_dtype(keys) == "integer":
        return bool(names.notna().all() and names.is_unique)
    return np.array_equal(names_as_text(names), names_as_text(keys))


def _restore_lineage(
    keys: "pd.Series[Any]", nodes: pd.DataFrame, edges: pd.DataFrame, ends: Any
) -> tuple[Any, Any, GeneArrays, LinkArrays]:
    """Give the id of each node and edge, and the arrays. Raise an error unless all is whole."""
    gene_ids = keys.to_numpy(np.int64)
    link_ids = edges["id"].to_numpy(np.int64) if len(edges) else np.arange(0)
    if not all(np.array_equal(np.sort(ids), np.arange(len(ids))) for ids in (gene_ids, link_ids)):
        raise ValueError("the ids have gaps")
    edges = edges.assign(source=gene_ids[ends[:, 0]], target=gene_ids[ends[:, 1]])
    genes = _arrays_of(GENES, nodes.iloc[gene_ids.argsort()])
    links = _arrays_of(LINKS, edges.iloc[link_ids.argsort()])
    if invariants.find_problems(genes, links):
        raise ValueError("the lineage is not valid")
    return gene_ids, link_ids, genes, links


def _arrays_of(table: schema.Table[schema.Arrays], frame: pd.DataFrame) -> schema.Arrays:
    frame, arrays = frame.reindex(columns=_OWN_COLUMNS[table.kind]).astype(object), {}
    for name in table.arrays_in(1):
        if words := [it for it in table.columns if it.array == name and it.categories]:
            spellings = zip(*(column.categories for column in words), strict=True)
            code_of = {spelling: code for code, spelling in enumerate(spellings)}
            rows = frame[[it.name for it in words]].where(frame.notna(), None).to_numpy()
            arrays[name] = [code_of[tuple(row)] for row in rows]
        else:
            arrays[name] = frame[name].where(frame[name].notna(), NONE).tolist()
    return table.build(len(frame), arrays)


def _split_choice(choice: Choice, *frames: pd.DataFrame) -> list[Choice]:
    """Divide the chosen attributes between the nodes and the edges."""
    if choice is None or isinstance(choice, bool):
        return [choice] * len(frames)
    if not isinstance(choice, Mapping):
        choice = {name: name for name in ([choice] if isinstance(choice, str) else choice)}
    known = [name for frame in frames for name in frame.columns]
    for name in choice.keys() - set(known):
        raise not_found("attribute", name, map(str, known))
    return [{old: new for old, new in choice.items() if old in frame} for frame in frames]


def _collect(kind: str, frame: pd.DataFrame, choice: Choice, ids: Any, size: int) -> Attributes:
    if choice is True:
        nested = [name for name in frame if not all(map(pd.api.types.is_scalar, frame[name]))]
        if nested:
            warn(f"These attributes hold lists or other objects, and were left out: {nested}.")
        frame = frame.drop(columns=nested)
    chosen = user_tables.choose_attributes(kind, list(frame.columns), choice)
    attributes, disagreements = user_tables.collect_attributes(frame, chosen, ids, size)
    if disagreements:
        warn(" ".join(user_tables.describe_disagreements(kind, disagreements)))
    return attributes
