"""GraphML, for Cytoscape, igraph and networkx. genesim's own keeps all lineage."""

from functools import partial
from typing import Any
from xml.sax.saxutils import escape

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from genesim.formats import output_file
from genesim.formats.grid import TEXT, Texts, matching
from genesim.formats.native import record as records
from genesim.formats.native.rebuilding import Rebuilder, check_count, whole_numbers
from genesim.formats.native.record import RECORD, Record
from genesim.formats.output_file import ENDS, Output, Rows
from genesim.formats.xml_document import Document
from genesim.network import Network
from genesim.network.schema import GENES, LINKS, Ids

_MOST_ATTRIBUTES = 150  # The reader passes over the keys beyond some 200.


def write(network: Network, output: Output) -> None:
    node_types, edge_types = (output_file.xml_types(table, network) for table in (GENES, LINKS))
    # A key's id is short because it is repeated millions of times, and unique across domains.
    node_keys = {name: f"n{number}" for number, name in enumerate(node_types)}
    edge_keys = {name: f"e{number}" for number, name in enumerate(edge_types)}
    output.text(
        output_file.DECLARATION + '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    )
    output.text(_keys("graph", {RECORD: RECORD}, {RECORD: "string"}))
    output.text(_keys("node", node_keys, node_types) + _keys("edge", edge_keys, edge_types))
    exact_names = _beyond_xml(output_file.gene_names(network))
    record = records.record_text(network, partial(_is_unwritable, network), exact_names=exact_names)
    output.text(f'<graph edgedefault="directed">\n<data key="{RECORD}">{escape(record)}</data>\n')
    for nodes in output_file.node_tables(network):
        output.lines('<node id="', nodes["id"], '">', *_data(nodes, node_keys), "</node>")
    for edges in output_file.edge_tables(network):
        ends = ('" source="', edges["source"], '" target="', edges["target"], '">')
        output.lines('<edge id="', edges["id"], *ends, *_data(edges, edge_keys), "</edge>")
    output.text("</graph>\n</graphml>\n")


def _keys(domain: str, keys: dict[str, str], types: dict[str, str]) -> str:
    return "".join(
        f'<key id="{key}" for="{domain}" attr.name="{output_file.escaped_name(name)}" '
        f'attr.type="{types[name]}"/>\n'
        for name, key in keys.items()
    )


def _data(rows: Rows, keys: dict[str, str]) -> list[Texts]:
    return [
        output_file.optional(f'<data key="{key}">', rows[n], "</data>") for n, key in keys.items()
    ]


def _beyond_xml(names: Texts) -> list[tuple[int, str]]:
    genes = np.flatnonzero(matching(names, output_file.FORBIDDEN))
    return list(zip(genes.tolist(), names.take(genes).to_pylist(), strict=True))


def _is_unwritable(network: Network, kind: str, name: str, values: Any) -> Any:
    """Mark the values of an attribute that would not come back from the XML as they are."""
    annotations = network.columns.annotations
    is_crowded = len(annotations.genes if kind == "gene" else annotations.links) > _MOST_ATTRIBUTES
    if is_crowded or name.startswith("@") or matching(pa.array([name]), output_file.FORBIDDEN)[0]:
        return True
    return values.type == TEXT and matching(values, output_file.FORBIDDEN)


def read(document: Document) -> Network | None:
    """Restore genesim's own export, or give None if the graph must be read as anyone's."""
    file = document.file
    if (record := document.graph_attribute(RECORD)) is not None:
        if file.options.keeps_lineage:
            with records.refusing_edits(file):
                return _restore(document, records.parse_record(record, file.refusal))
        records.note_lineage_dropped(file)
    return None


def _restore(document: Document, record: Record) -> Network:
    (nodes, _), (edges, _) = document.nodes.columns(), document.edges.columns()
    # igraph and networkx move our ids into an attribute "id" when they save a file again.
    ids: Texts = nodes.get("id", nodes["@id"])
    check_count("gene", len(ids), record["genes"])
    exact, shown = dict(record["exact_names"]), nodes["name"].tolist()
    names = pa.array(map(exact.get, whole_numbers(ids).tolist(), shown), TEXT)
    ends = {end: ids.take(pc.index_in(edges[f"@{end}"], nodes["@id"])) for end in ENDS}
    rebuilder = Rebuilder(document.file, record, len(ids), len(edges["@id"]))
    link_ids = pa.array(_link_ids(edges, rebuilder.links.lost_ids))
    rebuilder.add("gene", _data_columns(nodes) | {"id": ids, "name": names})
    rebuilder.add("link", _data_columns(edges) | {"id": link_ids, **ends})
    return rebuilder.finish()


def _data_columns(columns: dict[str, Texts]) -> dict[str, Texts]:
    return {name: cells for name, cells in columns.items() if not name.startswith("@")}


def _link_ids(edges: dict[str, Texts], lost: Ids) -> Ids:
    """Give the edges' ids. igraph may replace them with those of nodes, but keeps their order."""
    ids = whole_numbers(edges.get("id", edges["@id"]))
    written = np.setdiff1d(np.arange(len(ids) + len(lost), dtype=np.int32), lost)[: len(ids)]
    has_own_ids = matching(edges["@id"], ".").any() or np.array_equal(np.sort(ids), written)
    return ids if has_own_ids else written
