"""A network as the objects of other graph libraries. A missing value is an absent attribute."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from genesim.formats.outgoing import outputs
from genesim.formats.outgoing.outputs import Rows
from genesim.network import Network
from genesim.runtime.extras import require

if TYPE_CHECKING:
    import networkx as nx


def to_networkx(network: Network) -> nx.DiGraph[int]:
    import networkx as nx

    graph: nx.DiGraph[int] = nx.DiGraph()
    graph.add_nodes_from((gene.pop("id"), gene) for gene in _present(outputs.gene_table(network)))
    graph.add_edges_from((link.pop("source"), link.pop("target"), link) for link in _links(network))
    return graph


def to_py2neo(network: Network) -> Any:
    py2neo = require("py2neo", extra="py2neo", purpose="to_py2neo")
    nodes = [
        py2neo.Node("Gene", *["TF"] * gene["is_tf"], **gene)
        for gene in _present(outputs.gene_table(network))
    ]
    descent = [
        py2neo.Relationship(node, "DUPLICATED_FROM", nodes[node["parent"]])
        for node in nodes
        if "parent" in node
    ]
    regulation = [
        py2neo.Relationship(
            nodes[link.pop("source")], "REGULATES", nodes[link.pop("target")], **link
        )
        for link in _links(network)
    ]
    return py2neo.Subgraph(nodes, descent + regulation)


def _links(network: Network) -> Iterator[dict[str, Any]]:
    return (link for table in outputs.link_tables(network) for link in _present(table))


def _present(table: Rows) -> Iterator[dict[str, Any]]:
    names = table.column_names
    for row in zip(*(column.to_pylist() for column in table.columns), strict=True):
        yield {name: value for name, value in zip(names, row, strict=True) if value is not None}
