"""A network for py2neo and Gephi. A missing value is an absent attribute."""

from collections.abc import Iterable
from typing import Any

import pyarrow as pa

from genesim.formats import output_file
from genesim.formats.grid import Texts
from genesim.formats.output_file import Output, Rows, present_values
from genesim.network import Network
from genesim.network.schema import GENES, LINKS
from genesim.runtime.extras import require

_OWN_COLUMNS = {column.name for column in (*GENES.columns, *LINKS.columns)}
# networkx's reader of GEXF fails on attributes with these titles, or overwrites their values.
_TAKEN = {
    "node": ("label", "start", "self", "node_for_adding"),
    "edge": ("key", "start", "self", "networkx_key", "u_for_edge", "v_for_edge"),
}


def to_py2neo(network: Network) -> Any:
    py2neo = require("py2neo", extra="py2neo", purpose="to_py2neo")
    nodes = []
    for gene in present_values([output_file.gene_table(network)]):
        nodes.append(py2neo.Node("Gene", *["TF"] * gene["is_tf"]))
        nodes[-1].update(gene)
    links = [
        py2neo.Relationship(node, "DUPLICATED_FROM", nodes[node["parent"]])
        for node in nodes
        if "parent" in node
    ]
    lost = pa.Table.from_pandas(network.lost_links, preserve_index=False)
    for link in present_values([*output_file.link_tables(network), lost]):
        source, target = nodes[link.pop("source")], nodes[link.pop("target")]
        links.append(
            py2neo.Relationship(source, "REGULATED" if "lost" in link else "REGULATES", target)
        )
        links[-1].update(link)
    for label, type, members in (
        ("ParalogGroup", "IN_GROUP", network.paralogs.groupby("group")),
        ("GeneAlias", "KNOWN_AS", network.aliases.groupby("alias")),
    ):
        for name, genes in members["gene"]:
            node = py2neo.Node(label, name=name)
            links += [py2neo.Relationship(nodes[gene], type, node) for gene in genes]
    return py2neo.Subgraph(nodes, links)


def write_gexf(network: Network, output: Output) -> None:
    """Write GEXF. Genes and links start at their step, so that Gephi's timeline replays growth."""
    node_types, edge_types = (output_file.xml_types(table, network) for table in (GENES, LINKS))
    del node_types["name"]
    if is_weighted := edge_types.get("weight") in ("long", "double"):
        del edge_types["weight"]
    output.text(
        f'{output_file.DECLARATION}<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2">\n'
        '<graph defaultedgetype="directed" mode="dynamic" timeformat="double">\n'
    )
    _declare("node", node_types, output)
    _declare("edge", edge_types, output)
    output.text("<nodes>\n")
    for nodes in output_file.node_tables(network):
        label = ('" label="', nodes["name"])
        output.lines('<node id="', nodes["id"], *label, *_values(nodes, node_types), "</node>")
    output.text("</nodes>\n<edges>\n")
    for edges in output_file.edge_tables(network):
        ends = ('" source="', edges["source"], '" target="', edges["target"])
        weight = output_file.optional('" weight="', edges["weight"], "") if is_weighted else ""
        output.lines(
            '<edge id="', edges["id"], *ends, weight, *_values(edges, edge_types), "</edge>"
        )
    output.text("</edges>\n</graph>\n</gexf>\n")
    if is_weighted and (weightless := network.links["weight"].eq(0).sum()):
        output.report.notes.append(
            f"Gephi drops the links of weight 0, of which there are {weightless:,}."
        )
    output.note_left_out(network, attributes=None)


def _declare(domain: str, types: dict[str, str], output: Output) -> None:
    output.text(f'<attributes class="{domain}" mode="static">\n')
    for name, key in _keys(types).items():
        title = name
        while name in _TAKEN[domain] and title in types:
            title += "_"
        if title != name:
            output.report.notes.append(
                f'The attribute "{name}" is written as "{title}", since networkx needs that name.'
            )
        title = output_file.escaped_name(title)
        output.text(f'<attribute id="{key}" title="{title}" type="{types[name]}"/>\n')
    output.text("</attributes>\n")


def _keys(names: Iterable[str]) -> dict[str, str]:
    """Give each column an id. Those of users are numbered, since Gephi reserves some."""
    return {name: name if name in _OWN_COLUMNS else f"a{i}" for i, name in enumerate(names)}


def _values(rows: Rows, types: dict[str, str]) -> list[Texts]:
    values = (
        output_file.optional(f'<attvalue for="{key}" value="', rows[name], '"/>')
        for name, key in _keys(types).items()
    )
    return ['" start="', rows["step"], '"><attvalues>', *values, "</attvalues>"]
