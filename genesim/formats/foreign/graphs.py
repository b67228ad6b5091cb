"""Graphs from other programs: GraphML, GEXF, GML, JSON, Pajek and TGF.

Each becomes columns of nodes and columns of edges. As in `xml_document`, a node's own id is in the
column "@id", and an edge's ends are in "@source" and "@target".
"""

import json
import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from genesim.formats import limits
from genesim.formats.foreign import link_list, sheets, signatures, vocabulary
from genesim.formats.foreign.assembly import Found
from genesim.formats.foreign.headings import make_table
from genesim.formats.grid import Positions, Texts, among, distinct, first, matching, trimmed
from genesim.formats.input_file import Input, quoted, utf8_content
from genesim.formats.xml_document import NAME_ATTRIBUTES, Document, Elements

Record = Mapping[str, Any]

_NUMBERED = r"^(?:(?:[nv]?\d+(?:::)?)+)$"
_MADE_UP = r"(?i)^(?:(?:(?:n|v|node[ _-]?)\d+(?:::)?)+|[0-9a-f]{8}(?:-[0-9a-f]{4,12}){4})$"
_OTHER_NAME_ATTRIBUTES = ("shared_name", "symbol", "gene", "gene_name", "vertex.names", "id")


class Rows(NamedTuple):
    """Nodes or edges as columns of text, with the line of each."""

    columns: dict[str, Texts]
    lines: Positions


def read_xml(document: Document) -> Found:
    file, nodes = document.file, Rows(*document.nodes.columns())
    file.undirected_line = document.undirected_line
    if "@group" in nodes.columns:  # yEd draws a box around several nodes as one more node.
        is_gene = among(nodes.columns.pop("@group"), [""])
        nodes = Rows({k: v.filter(is_gene) for k, v in nodes.columns.items()}, nodes.lines[is_gene])
    return read_graph(file, nodes, Rows(*document.edges.columns()), ids_may_name=True)


def read_graph(file: Input, nodes: Rows, edges: Rows, *, ids_may_name: bool = False) -> Found:
    """Find the genes and links. With `ids_may_name`, ids that are not numbers are the names."""
    ids, columns = nodes.columns["@id"], edges.columns
    names = _name_nodes(file, nodes.columns, ids_may_name)
    ends = {
        end: pc.coalesce(names.take(pc.index_in(columns[f"@{end}"], ids)), columns[f"@{end}"])
        for end in ("source", "target")
    }
    for end in ("@source", "@target") if not names.equals(trimmed(ids)) else ():
        if (edge := first(~among(columns[end], ids) & ~among(columns[end], names))) is not None:
            unknown = quoted(columns[end][edge].as_py())
            file.doubt(f"no node has the id {unknown}, so it became a name.", edges.lines[edge])
    further = {
        name: cells
        for name, cells in columns.items()
        if not name.startswith("@") and not any(vocabulary.end_candidates([name]))
    }
    found = link_list.read(file, make_table(ends | further, edges.lines))

    # Genes keep the order of the nodes.
    mentions = pa.concat_arrays([names, found.mentions])
    position = pc.index_in(found.mentions, mentions).to_numpy().astype(np.int64)
    of_nodes = {
        name: cells
        for name, cells in nodes.columns.items()
        if not name.startswith("@") and not trimmed(cells).equals(names) and not cells.equals(ids)
    }
    return found._replace(
        mentions=mentions,
        lines=np.concatenate([nodes.lines, found.lines]),
        source=position[found.source],
        target=position[found.target],
        declared=np.flatnonzero(~among(names, found.mentions)),
        gene_columns=of_nodes,
    )


def _name_nodes(file: Input, nodes: dict[str, Texts], ids_may_name: bool) -> Texts:
    """Name the nodes by their ids, or by an attribute where a program has made the ids up."""
    ids = trimmed(nodes["@id"])
    file.facts["names"] = "the nodes' ids"
    made_up = not ids_may_name or (len(ids) > 0 and matching(ids, _MADE_UP).all())
    if not made_up and not matching(ids, _NUMBERED).all():
        return ids
    by_folded = {name.casefold(): name for name in nodes}
    wanted = [*NAME_ATTRIBUTES, *(_OTHER_NAME_ATTRIBUTES if made_up else ())]
    for attribute in filter(None, (by_folded.get(name.casefold()) for name in wanted)):
        unnamed = among(names := trimmed(nodes[attribute]), [""])
        names = pc.if_else(unnamed, ids, names)
        if distinct(names) < distinct(ids):
            file.doubt(f"several nodes have the same {attribute}, so it cannot name the genes.")
        elif not names.equals(ids):
            if (node := first(unnamed)) is not None:
                file.doubt(f"the node {quoted(ids[node].as_py())} has no {attribute} to name it.")
            file.facts["names"] = f"the nodes' {attribute}"
            return names
    for attribute, cells in nodes.items() if made_up else ():
        unused = not attribute.startswith("@") and not cells.equals(ids)
        if unused and distinct(cells) == len(ids) and matching(cells, r"^\pL\S*$").all():
            file.doubt(
                f"the genes are named by the nodes' ids, although {quoted(attribute)} may hold "
                'their names. If so, rename that attribute "name".'
            )
            break
    return ids


def _collect(file: Input, records: Iterable[tuple[int, Record]], *structure: str) -> Rows:
    """Put numbered records into columns. Values that are lists or records are left out."""
    elements = Elements(*structure)
    for line, record in records:
        plain = {k: str(v) for k, v in record.items() if not isinstance(v, dict | list | None)}
        elements.add(plain, line)
        if len(elements.rows) >= limits.BATCH_ROWS:
            elements.pack()
            file.check_size(elements.count * len(elements.names), limits.CELLS, "values")
    return Rows(*elements.columns())


def _read_records(
    file: Input, nodes: Iterable[Record], edges: Iterable[Record], *, ids_may_name: bool
) -> Found:
    file.unit = None  # The parsers keep no line numbers.
    return read_graph(
        file,
        _collect(file, enumerate(nodes, 1), "id"),
        _collect(file, enumerate(edges, 1), "source", "target"),
        ids_may_name=ids_may_name,
    )


def _whole_text(file: Input, format: str) -> str:
    file.facts["format"] = format
    file.refuse_options("separator", "sheet", "header", because=f"this is {format.upper()}")
    content = utf8_content(file)
    file.check_size(len(content), limits.PARSED_BYTES, f"bytes of {format.upper()}")
    # Comments become blank lines, so that the lines keep their numbers.
    comments = re.match(signatures.LEADING_COMMENTS.replace("*", "*+"), text := content.decode())
    start = comments.end() if comments else 0
    return "\n" * text.count("\n", 0, start) + text[start:]


def read_gml(file: Input) -> Found:
    import networkx as nx

    # networkx would read 1e-05 as 1. It also refuses repeated edges, and forgets which way an
    # undirected edge was written, unless the graph is a directed multigraph.
    text = re.sub(
        r'"[^"]*+"|(?<=\s)([-+]?\d++)(?=[eE][-+]?\d)',
        lambda match: f"{match[1]}.0" if match[1] else match[0],
        _whole_text(file, "gml"),
    )
    if not re.search(r"\sdirected\s++1\b", text):
        file.undirected_line = 1
    text = re.sub(r"\bgraph\s*+\[", r"\g<0> directed 1 multigraph 1 ", text, count=1)
    try:
        graph = nx.parse_gml(text.split("\n"), label="id")
    except (nx.NetworkXError, *_MALFORMED) as error:
        raise file.refusal(f"the GML is broken ({str(error)[:200]}). Export it again.") from None
    nodes = (data | {"@id": id} for id, data in graph.nodes(data=True))
    edges = (data | {"@source": a, "@target": b} for a, b, data in graph.edges(data=True))
    return _read_records(file, nodes, edges, ids_may_name=False)


_MALFORMED = (AttributeError, LookupError, OverflowError, RecursionError, TypeError, ValueError)


def read_json(file: Input) -> Found:
    """Read node-link data, Cytoscape's elements, a list of links, or targets by regulator."""
    text = _whole_text(file, "json")
    try:
        data = json.loads(text, parse_float=str, parse_int=str)
        json.dumps(data, ensure_ascii=False).encode()  # Half of a surrogate pair is not text.
        nodes, edges = _find_elements(file, data)
    except json.JSONDecodeError as error:
        lines = error.msg == "Extra data"
        problem = "this is JSON Lines" if lines else f"the JSON is broken ({error.msg})"
        raise file.refusal(f"{problem}. Export it again, as JSON or CSV.", error.lineno) from None
    except _MALFORMED:
        raise file.refusal(
            "this JSON is neither node-link data, Cytoscape's .cyjs, a list of links nor "
            "regulons, and genesim does not read others, such as CX. Save it as CSV or GraphML."
        ) from None
    if nodes is not None:
        return _read_records(file, nodes, edges, ids_may_name="elements" not in data)
    file.unit = "record"
    return link_list.read(file, make_table(*_collect(file, enumerate(edges, 1))))


def _find_elements(file: Input, data: Any) -> tuple[list[Record] | None, list[Record]]:
    """Give the nodes and the edges, or no nodes and the rows of a table."""
    if isinstance(data, list) and not any("data" in record for record in data):
        if not any(isinstance(value, str) for value in data[0].values()):
            raise TypeError
        return None, [dict(row.items()) for row in data]
    graph: Any = {"elements": data} if isinstance(data, list) else data
    if graph.get("directed") is False or graph.get("options", {}).get("type") == "undirected":
        file.undirected_line = 1
    graph = graph.get("elements", graph)
    if isinstance(graph, list):
        edges = [
            element
            for element in graph
            if "source" in element["data"] and "target" in element["data"]
        ]
        nodes = [element for element in graph if not {"source", "target"} <= element["data"].keys()]
        graph = {"nodes": nodes, "edges": edges}
    if "adjacency" in graph:
        lists = zip(graph["nodes"], graph["adjacency"], strict=True)
        ends = (to | {"source": of["id"], "target": to["id"]} for of, row in lists for to in row)
        graph["edges"] = list(ends)
    if not graph.keys() & {"nodes", "edges", "links"}:
        pairs = [(name, gene) for name, genes in graph.items() for gene in _list_names(genes)]
        return None, [{"regulator": name, "target": gene} for name, gene in pairs]
    edges = [_flatten(edge) for edge in graph["edges" if "edges" in graph else "links"]]
    edges = [edge | {"@source": edge["source"], "@target": edge["target"]} for edge in edges]
    nodes = [_flatten(node) for node in graph.get("nodes", [])]
    # In D3, a node without an id is known by its position.
    return [
        node | {"@id": node.get("id", node.get("key", n))} for n, node in enumerate(nodes)
    ], edges


def _flatten(element: dict[str, Any]) -> dict[str, Any]:
    return {**element.get("attributes", {}), **element.get("data", element)}


def _list_names(genes: object) -> list[str]:
    if not isinstance(genes, list | dict) or not all(isinstance(gene, str) for gene in genes):
        raise TypeError
    return list(genes)


def read_pajek(file: Input) -> Found:
    """Read Pajek's sections. networkx takes the lists for weighted pairs, and edges for arcs."""
    file.facts["format"] = "pajek"
    nodes, edges = list[tuple[int, Record]](), list[tuple[int, Record]]()
    section, row = "*network", 0
    for line, text in sheets.read_lines(file):
        cells = [cell.strip('"') for cell in re.findall(r'"[^"]*+"|\S++', text)]
        if text.startswith("*"):
            if text.lower().startswith("*network") and edges:
                raise file.refusal("a second network starts here. Save each on its own.", line)
            section, row = cells[0].lower(), 0
        elif section == "*vertices" and not edges:
            nodes.append((line, {"@id": cells[0], "label": "".join(cells[1:2])}))
        elif section in ("*arcs", "*edges", "*arcslist", "*edgeslist", "*matrix"):
            row += 1
            edges += ((line, edge) for edge in _pajek_edges(section, row, cells))
            if section.startswith("*edges"):
                file.undirected_line = file.undirected_line or line
    return read_graph(file, _collect(file, nodes, "id"), _collect(file, edges, "source", "target"))


def _pajek_edges(section: str, row: int, cells: list[str]) -> list[Record]:
    if section == "*matrix":
        filled = ((column, cell) for column, cell in enumerate(cells, 1) if cell.strip("0."))
        return [{"@source": row, "@target": column, "weight": cell} for column, cell in filled]
    if section.endswith("list"):
        return [{"@source": cells[0], "@target": cell} for cell in cells[1:]]
    return [dict(zip(("@source", "@target", "weight"), cells, strict=False))]


def read_tgf(file: Input) -> Found:
    """Read the Trivial Graph Format: an id and a label a line, then "#", then the edges."""
    file.facts["format"] = "tgf"
    nodes, edges = list[tuple[int, Record]](), list[tuple[int, Record]]()
    rows, names = nodes, ["@id", "label"]
    for line, text in sheets.read_lines(file, keep="#"):
        if text != "#":
            rows.append((line, dict(zip(names, text.split(None, len(names) - 1), strict=False))))
        elif nodes:
            rows, names = edges, ["@source", "@target", "label"]
    return read_graph(file, _collect(file, nodes, "id"), _collect(file, edges, "source", "target"))
