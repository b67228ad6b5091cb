"""GraphML, for Cytoscape, igraph and networkx. genesim's own keeps all lineage."""

from xml.sax.saxutils import escape

import numpy as np
import pyarrow as pa

from genesim.formats import lineage
from genesim.formats.incoming.assembly import Found
from genesim.formats.incoming.inputs import Input
from genesim.formats.lineage import RECORD, whole_numbers
from genesim.formats.outgoing import outputs
from genesim.formats.outgoing.outputs import Output, Rows
from genesim.formats.tabular.grid import TEXT, Texts, matching
from genesim.formats.xml import markup
from genesim.formats.xml.markup import EDGE_TYPES, NODE_TYPES
from genesim.formats.xml.xml_graphs import Document, found_in
from genesim.network import Network, schema
from genesim.network.schema import GeneArrays

# A key's id is short because it is repeated millions of times, and unique across domains.
_NODE_KEYS = {name: f"n{number}" for number, name in enumerate(NODE_TYPES)}
_EDGE_KEYS = {name: f"e{number}" for number, name in enumerate(EDGE_TYPES)}


def write(network: Network, output: Output) -> None:
    genes = outputs.gene_table(network)
    output.text(markup.DECLARATION + '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n')
    output.text(_keys("graph", {RECORD: RECORD}, {RECORD: "string"}))
    output.text(_keys("node", _NODE_KEYS, NODE_TYPES) + _keys("edge", _EDGE_KEYS, EDGE_TYPES))
    record = lineage.record_text(network, exact_names=_beyond_xml(genes["name"]))
    output.text(f'<graph edgedefault="directed">\n<data key="{RECORD}">{escape(record)}</data>\n')
    for nodes in markup.node_tables(genes):
        output.lines('<node id="', nodes["id"], '">', *_data(nodes, _NODE_KEYS), "</node>")
    for edges in outputs.link_tables(network):
        ends = ('" source="', edges["source"], '" target="', edges["target"], '">')
        output.lines('<edge id="', edges["id"], *ends, *_data(edges, _EDGE_KEYS), "</edge>")
    output.text("</graph>\n</graphml>\n")


def _keys(domain: str, keys: dict[str, str], types: dict[str, str]) -> str:
    return "".join(
        f'<key id="{key}" for="{domain}" attr.name="{name}" attr.type="{types[name]}"/>\n'
        for name, key in keys.items()
    )


def _data(rows: Rows, keys: dict[str, str]) -> list[Texts]:
    return [markup.optional(f'<data key="{key}">', rows[n], "</data>") for n, key in keys.items()]


def _beyond_xml(names: Texts) -> list[tuple[int, str]]:
    genes = np.flatnonzero(matching(names, markup.FORBIDDEN))
    return list(zip(genes.tolist(), names.take(genes).to_pylist(), strict=True))


def read(file: Input) -> Found | Network:
    document = Document(file)
    if (record := document.graph_attribute(RECORD)) is not None:
        if file.options.keeps_lineage:
            with lineage.restoring(file):
                return _restored(document, lineage.parsed_record(file, record))
        lineage.note_lineage_dropped(file)
    return found_in(document)


def _restored(document: Document, record: lineage.Record) -> Network:
    nodes, _ = document.nodes.columns()
    order = lineage.by_id("gene", whole_numbers(nodes["@id"]), record["genes"])
    genes = GeneArrays(*(whole_numbers(nodes[name])[order] for name in GeneArrays._fields))
    names = nodes["name"].take(order).tolist()
    for gene, name in record["exact_names"]:
        names[gene] = name
    edges, _ = document.edges.columns()
    # networkx moves an edge's id into an attribute when it saves a file again.
    order = lineage.by_id("link", whole_numbers(edges.get("id", edges["@id"])), record["links"])
    ends = {"source": edges["@source"], "target": edges["@target"]}
    links = schema.select_rows(lineage.link_arrays(edges | ends), order)
    return lineage.restored(record, pa.array(names, TEXT), genes, links)
