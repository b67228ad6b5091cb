"""GraphML, for Cytoscape, igraph and networkx. genesim's own keeps all lineage."""

from typing import Any
from xml.sax.saxutils import escape

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from genesim.formats import output_file
from genesim.formats.grid import TEXT, Texts, matching
from genesim.formats.native import lineage
from genesim.formats.native.lineage import RECORD, whole_numbers
from genesim.formats.output_file import Output, Rows
from genesim.formats.xml_document import Document
from genesim.network import Network, schema
from genesim.network.schema import GENES, LINKS


def write(network: Network, output: Output) -> None:
    genes = output_file.gene_table(network)
    node_types, edge_types = (output_file.xml_types(table, network) for table in (GENES, LINKS))
    # A key's id is short because it is repeated millions of times, and unique across domains.
    node_keys = {name: f"n{number}" for number, name in enumerate(node_types)}
    edge_keys = {name: f"e{number}" for number, name in enumerate(edge_types)}
    output.text(
        output_file.DECLARATION + '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    )
    output.text(_keys("graph", {RECORD: RECORD}, {RECORD: "string"}))
    output.text(_keys("node", node_keys, node_types) + _keys("edge", edge_keys, edge_types))
    record = lineage.record_text(network, exact_names=_beyond_xml(genes["name"]))
    output.text(f'<graph edgedefault="directed">\n<data key="{RECORD}">{escape(record)}</data>\n')
    for nodes in output_file.node_tables(genes):
        output.lines('<node id="', nodes["id"], '">', *_data(nodes, node_keys), "</node>")
    for edges in output_file.link_tables(network):
        ends = ('" source="', edges["source"], '" target="', edges["target"], '">')
        output.lines('<edge id="', edges["id"], *ends, *_data(edges, edge_keys), "</edge>")
    output.text("</graph>\n</graphml>\n")


def _keys(domain: str, keys: dict[str, str], types: dict[str, str]) -> str:
    return "".join(
        f'<key id="{key}" for="{domain}" attr.name="{name}" attr.type="{types[name]}"/>\n'
        for name, key in keys.items()
    )


def _data(rows: Rows, keys: dict[str, str]) -> list[Texts]:
    return [
        output_file.optional(f'<data key="{key}">', rows[n], "</data>") for n, key in keys.items()
    ]


def _beyond_xml(names: Texts) -> list[tuple[int, str]]:
    genes = np.flatnonzero(matching(names, output_file.FORBIDDEN))
    return list(zip(genes.tolist(), names.take(genes).to_pylist(), strict=True))


def read(document: Document) -> Network | None:
    """Restore genesim's own export, or give None if the graph must be read as anyone's."""
    file = document.file
    if (record := document.graph_attribute(RECORD)) is not None:
        if file.options.keeps_lineage:
            with lineage.restoring(file):
                return _restore(document, lineage.parsed_record(file, record))
        lineage.note_lineage_dropped(file)
    return None


def _restore(document: Document, record: lineage.Record) -> Network:
    # igraph and networkx move our ids into an attribute "id" when they save a file again.
    (nodes, _), (edges, _) = document.nodes.columns(), document.edges.columns()
    ids: Texts = nodes.get("id", nodes["@id"])
    ends = {end: ids.take(pc.index_in(edges[f"@{end}"], nodes["@id"])) for end in lineage.ENDS}
    genes, order = _build(GENES, record["format"], nodes, record["genes"])
    links, _ = _build(LINKS, record["format"], edges | ends, record["links"])
    names = nodes["name"].take(order).tolist()
    for gene, name in record["exact_names"]:
        names[gene] = name
    return lineage.restored(record, pa.array(names, TEXT), genes, links)


def _build(table: schema.Table[Any], format: int, cells: dict[str, Texts], count: int) -> Any:
    """Give the arrays in the order of their ids, and that order."""
    order = lineage.by_id(table.kind, whole_numbers(cells.get("id", cells["@id"])), count)
    arrays = table.build(count, lineage.decode_arrays(table, format, cells))
    return schema.select_rows(arrays, order), order
