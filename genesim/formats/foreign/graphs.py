"""Graphs from other programs: a table of nodes and a table of edges."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from genesim.formats.foreign import link_list, vocabulary
from genesim.formats.foreign.assembly import Found
from genesim.formats.foreign.headings import Table
from genesim.formats.grid import Grid, Texts, among, distinct, matching, trimmed
from genesim.formats.input_file import Input
from genesim.formats.xml_document import NAME_ATTRIBUTES, Document


def found_in(document: Document) -> Found:
    """The genes and links of a graph from any program."""
    file = document.file
    if document.undirected_line and not (file.options.source and file.options.target):
        raise file.refusal(
            "this edge is undirected, but regulation has a direction. If each edge's source "
            "regulates its target, pass --source 1 --target 2.",
            document.undirected_line,
        )
    nodes, node_lines = document.nodes.columns()
    edges, edge_lines = document.edges.columns()
    names = _node_names(file, nodes)
    ends = [
        pc.coalesce(names.take(pc.index_in(edges[end], nodes["@id"])), edges[end])
        for end in ("@source", "@target")
    ]
    extra = [n for n in edges if not n.startswith("@") and not any(vocabulary.end_candidates([n]))]
    grid = Grid.of_columns(
        ["source", "target", *extra], [*ends, *map(edges.get, extra)], edge_lines
    )
    found = link_list.read(file, Table(["source", "target", *extra], grid[1:]))

    # Genes keep the order of the nodes.
    mentions = pa.concat_arrays([names, found.mentions])
    position = pc.index_in(found.mentions, mentions).to_numpy().astype(np.int64)
    return Found(
        mentions,
        np.concatenate([node_lines, found.lines]),
        position[found.source],
        position[found.target],
        declared=np.flatnonzero(~among(names, found.mentions)),
    )


def _node_names(file: Input, nodes: dict[str, Texts]) -> Texts:
    """igraph, Cytoscape, Gephi and yEd number their nodes, and keep the names in an attribute."""
    ids = trimmed(nodes["@id"])
    by_folded = {name.casefold(): name for name in nodes}
    attributes = [by_folded.get(name.casefold()) for name in NAME_ATTRIBUTES]
    file.facts["names"] = "the nodes' ids"
    if matching(ids, r"^([nv]?\d+(::)?)+$").all():
        for attribute in filter(None, attributes):
            names = trimmed(nodes[attribute])
            names = pc.if_else(among(names, [""]), ids, names)
            if distinct(names) < distinct(ids):
                file.doubt(f"several nodes have the same {attribute}, so ids name the genes.")
            elif not names.equals(ids):
                file.facts["names"] = f"the nodes' {attribute}"
                return names
    return ids
