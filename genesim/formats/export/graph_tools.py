"""A network for networkx, py2neo and Gephi. A missing value is an absent attribute."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import TYPE_CHECKING, Any

import pyarrow as pa

from genesim.formats import output_file
from genesim.formats.grid import Texts
from genesim.formats.output_file import Output, Rows
from genesim.network import Network
from genesim.network.schema import GENES, LINKS
from genesim.runtime.extras import require

if TYPE_CHECKING:
    import networkx as nx

_OWN_COLUMNS = {column.name for column in (*GENES.columns, *LINKS.columns)}


def to_networkx(network: Network) -> nx.DiGraph[int]:
    import networkx as nx

    graph: nx.DiGraph[int] = nx.DiGraph()
    graph.add_nodes_from(
        (gene.pop("id"), gene) for gene in _present(output_file.gene_table(network))
    )
    graph.add_edges_from((link.pop("source"), link.pop("target"), link) for link in _links(network))
    return graph


def to_py2neo(network: Network) -> Any:
    py2neo = require("py2neo", extra="py2neo", purpose="to_py2neo")
    nodes = []
    for gene in _present(output_file.gene_table(network)):
        nodes.append(py2neo.Node("Gene", *["TF"] * gene["is_tf"]))
        nodes[-1].update(gene)
    links = [
        py2neo.Relationship(node, "DUPLICATED_FROM", nodes[node["parent"]])
        for node in nodes
        if "parent" in node
    ]
    lost = pa.Table.from_pandas(network.lost_links, preserve_index=False)
    for link in chain(_links(network), _present(lost)):
        source, target = nodes[link.pop("source")], nodes[link.pop("target")]
        links.append(
            py2neo.Relationship(source, "REGULATED" if "lost" in link else "REGULATES", target)
        )
        links[-1].update(link)
    for name, members in network.paralogs.groupby("group")["gene"]:
        group = py2neo.Node("ParalogGroup", name=name)
        links += [py2neo.Relationship(nodes[gene], "IN_GROUP", group) for gene in members]
    return py2neo.Subgraph(nodes, links)


def _links(network: Network) -> Iterator[dict[str, Any]]:
    return (link for table in output_file.link_tables(network) for link in _present(table))


def _present(table: Rows) -> Iterator[dict[str, Any]]:
    names = table.column_names
    for row in zip(*(column.to_pylist() for column in table.columns), strict=True):
        yield {name: value for name, value in zip(names, row, strict=True) if value is not None}


def write_gexf(network: Network, output: Output) -> None:
    """Write GEXF. Genes and links start at their step, so that Gephi's timeline replays growth."""
    node_types, edge_types = (output_file.xml_types(table, network) for table in (GENES, LINKS))
    del node_types["name"]
    output.text(
        f'{output_file.DECLARATION}<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2">\n'
        '<graph defaultedgetype="directed" mode="dynamic" timeformat="double">\n'
        f"{_attributes('node', node_types)}{_attributes('edge', edge_types)}<nodes>\n"
    )
    for nodes in output_file.node_tables(network):
        label = ('" label="', nodes["name"])
        output.lines('<node id="', nodes["id"], *label, *_values(nodes, node_types), "</node>")
    output.text("</nodes>\n<edges>\n")
    for edges in output_file.edge_tables(network):
        ends = ('" source="', edges["source"], '" target="', edges["target"])
        output.lines('<edge id="', edges["id"], *ends, *_values(edges, edge_types), "</edge>")
    output.text("</edges>\n</graph>\n</gexf>\n")
    output.note_left_out(network, attributes=None)


def _attributes(domain: str, types: dict[str, str]) -> str:
    declared = "".join(
        f'<attribute id="{key}" title="{output_file.escaped_name(name)}" type="{types[name]}"/>\n'
        for name, key in _keys(types).items()
    )
    return f'<attributes class="{domain}" mode="static">\n{declared}</attributes>\n'


def _keys(names: Iterable[str]) -> dict[str, str]:
    """Give each column an id. Those of users are numbered, since Gephi reserves some."""
    return {name: name if name in _OWN_COLUMNS else f"a{i}" for i, name in enumerate(names)}


def _values(rows: Rows, types: dict[str, str]) -> list[Texts]:
    values = (
        output_file.optional(f'<attvalue for="{key}" value="', rows[name], '"/>')
        for name, key in _keys(types).items()
    )
    return ['" start="', rows["step"], '"><attvalues>', *values, "</attvalues>"]
