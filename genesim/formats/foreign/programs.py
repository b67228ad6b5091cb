"""The tables of known programs, each told by its signature and read by its own small function."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from genesim.formats.foreign import graphs, link_list, matrix, sheets, target_lists, vocabulary
from genesim.formats.foreign.assembly import Found
from genesim.formats.foreign.headings import Table, make_table
from genesim.formats.grid import TEXT, Grid, among, matching
from genesim.formats.input_file import Input, ending, listed, quoted

_EDGE_NAME = r"^(?P<source>.+?) \((?P<interaction>[^()]*)\) (?P<target>.+)$"
_NODE_NAME = r'^(?:\([^{]*)?\{(?:.*?, ?)??"?name"?: ?"?(.*?)"?(?:, ?"?\w+"?:.*)?\}\)?$'
_LOGIC = {"and", "or", "not", "xor", "true", "false", "0", "1"}


def read_known(file: Input, grid: Grid) -> Found | None:
    """Read the table if a known program wrote it."""
    _refuse_sergio(file, grid)
    for read in (_scenic_motifs, _scenic_regulons, _apoc, _cytoscape, _cell_oracle, _aracne):
        if len(grid) and (found := read(file, grid)) is not None:
            return found
    return None


def _headings(grid: Grid, row: int) -> list[str]:
    """Give a row's first cells in lower case, with underscores for spaces and for R's dots."""
    return [re.sub("[ .]", "_", cell.lower()) for cell in grid.sample[row][:200]]


def _find_header(grid: Grid, *headings: str) -> int | None:
    rows = range(min(len(grid.sample), 20))
    return next((row for row in rows if {*headings} <= {*_headings(grid, row)}), None)


def _refuse_sergio(file: Input, grid: Grid) -> None:
    """Refuse SERGIO's rows of a target, a count, and so many regulators and coefficients."""

    def is_target_row(row: list[str]) -> bool:
        if len(row) < 5 or not all(map(vocabulary.is_number, row)):
            return False
        return len(row) == 2 + 3 * vocabulary.as_float(row[1]) and vocabulary.as_float(row[-1]) > 0

    rows = grid.sample
    if rows and all(map(is_target_row, rows)) and len({row[0] for row in rows}) == len(rows):
        raise file.refusal(
            "this is SERGIO's targets file, which has numbers for genes and which genesim does not "
            "read. Use the network that it was made from, saved as CSV or GraphML."
        )


def _scenic_motifs(file: Input, grid: Grid) -> Found | None:
    """The table of `pyscenic ctx` has up to three header rows, and a list of targets a motif."""
    top, last = _find_header(grid, "targetgenes"), _find_header(grid, "tf", "motifid")
    if top is None or last is None:
        return None
    file.facts["format"] = "pySCENIC's motifs"
    body = grid[max(top, last) + 1 :]
    columns = {
        "TF": body.column(_headings(grid, last).index("tf")),
        "target": body.column(_headings(grid, top).index("targetgenes")),
    }
    return link_list.read(file, make_table(columns, body.lines))


def _scenic_regulons(file: Input, grid: Grid) -> Found | None:
    if not matching(grid[:50].column(1), "^,?tf=").all():
        return None
    return target_lists.read_gmt(file, Table([], grid))


def _aracne(file: Input, grid: Grid) -> Found | None:
    """Read ARACNe's targets and weights, if the file's ending, comments or uneven rows show it."""
    said = ending(file.path) == ".adj" or grid.last_comment.startswith(">")
    if not target_lists.has_weights(grid) or not (said or len(set(grid.widths) - {1}) > 1):
        return None
    return target_lists.read_list(file, Table([], grid))


def _apoc(file: Input, grid: Grid) -> Found | None:
    """APOC writes the nodes' columns and rows, and then those of the relationships."""
    typed = _find_header(grid, "_id:id", "_start:id", "_end:id")
    if (top := _find_header(grid, "_id", "_start", "_end") if typed is None else typed) is None:
        return None
    file.facts["format"] = "APOC's CSV"
    renamed = {"_id": "@id", "_start": "@source", "_end": "@target", "_type": "type"}
    header = [heading.partition(":")[0] for heading in _headings(grid, top)]
    if not {"_id", "_start", "_end"} <= {*header}:
        return None
    body, split = grid[top + 1 :], header.index("_start")

    def select(rows: Grid, places: range) -> graphs.Rows:
        columns = {renamed.get(header[i], header[i]): rows.column(i) for i in places}
        return graphs.Rows(columns, rows.lines)

    is_node = among(body.column(split), [""])
    edges = select(body[~is_node], range(split, len(header)))
    if "@target" not in edges.columns or "_id" not in header[:split]:
        return None
    if "_labels" in header:  # Nodes of a kind that has no relationships are not genes.
        ends = pa.concat_arrays([edges.columns["@source"], edges.columns["@target"]])
        labels, ids = body.column(header.index("_labels")), body.column(header.index("_id"))
        others = is_node & ~among(labels, labels.filter(among(ids, ends)))
        if others.any():
            kinds = listed(labels.filter(others).unique().tolist())
            file.doubt(f"the nodes labelled {kinds} were skipped, as none has a relationship.")
        is_node &= ~others
    types = pc.unique(edges.columns.get("type", pa.array([], TEXT))).tolist()
    if len(types) > 1 and not file.options.interaction:
        file.doubt(f"all of {listed(types)} were read as regulation. Choose with --interaction.")
    return graphs.read_graph(file, select(body[is_node], range(split)), edges)


def _cytoscape(file: Input, grid: Grid) -> Found | None:
    """Cytoscape's edge table has both ends in an edge's name: "crp (pd) fis"."""
    for heading in ("shared_name", "name"):
        if (top := _find_header(grid, heading)) is None:
            continue
        header, body = _headings(grid, top), grid[top + 1 :]
        if vocabulary.names_both_ends(header):
            return None
        parts = pc.extract_regex(body.column(header.index(heading)), _EDGE_NAME)
        if 2 * parts.null_count < len(parts):
            file.facts["format"] = "Cytoscape's edge table"
            ends = {n: pc.struct_field(parts, n) for n in ("source", "target", "interaction")}
            others = {n: body.column(i) for i, n in enumerate(header) if n not in ends}
            return link_list.read(file, make_table(ends | others, body.lines))
    return None


def _cell_oracle(file: Input, grid: Grid) -> Found | None:
    """CellOracle's base GRN has a row for each peak and its gene, and a column for each TF."""
    top = _find_header(grid, "peak_id", "gene_short_name")
    if top is None or file.options.source or file.options.target:
        return None
    grid, genes = grid[top:], _headings(grid, top).index("gene_short_name")
    grid = replace(grid, starts=grid.starts + genes, widths=np.maximum(grid.widths - genes, 0))
    return matrix.read(file, grid, side="columns")


def unwrap_neo4j_values(file: Input, grid: Grid) -> Grid:
    """Turn what Neo4j Browser prints into plain cells: text in quotes, nodes and relationships."""
    cells = [cell for row in grid.sample[1:] for cell in row if cell]
    if any(cell.startswith("(:") and ("]->(" in cell or ")<-[" in cell) for cell in cells):
        raise file.refusal(
            "it holds whole paths from Neo4j Browser, which genesim does not read. "
            "Export the result of RETURN a.name AS source, b.name AS target."
        )
    texts = grid.cells
    if len(grid) > 1 and matching(pa.array(grid.sample[1], TEXT), _NODE_NAME).sum() > 1:
        file.facts["names"] = "the nodes' name"
        texts = pc.replace_substring_regex(texts, _NODE_NAME, r"\1")
        texts = pc.replace_substring_regex(texts, r"^\[:(\w+).*\]$", r"\1")
        grid = replace(grid, cells=texts, has_header=True)
    words = [cell for cell in cells if cell[0] not in "[({" and not vocabulary.is_value(cell)]
    if 2 * sum(cell[0] == cell[-1] == '"' for cell in words) > len(words):
        file.notes.append("removed the quotes around each text")
        texts = pc.replace_substring_regex(texts, '^(?:"(.*)"|null)$', r"\1")
        return replace(grid, cells=texts)
    return grid


def read_rules(file: Input) -> Found:
    """Read Boolean rules, as BoolNet writes them. Each gene in a formula regulates the row's."""
    file.facts["format"] = "bnet"
    rows: list[tuple[int, list[str]]] = []
    for line, text in sheets.read_lines(file):
        target, *formula = re.split(r"[,;\t=]", text.partition("#")[0].replace('"', ""), maxsplit=1)
        if target.strip().lower() == "targets" or not text.strip(",;\t "):
            continue
        if not formula:
            if not rows:  # This is a title.
                continue
            raise file.refusal(f'{quoted(text)} is not a rule such as "A, B & !C".', line)
        # Times stand in square brackets, and the name of a function before a round one.
        bare = re.sub(
            r"\[[^\[\]]*+\]|\b(?:all|any|maj|(?:sum|time)(?:is|gt|lt))\(", " ", formula[0]
        )
        names = re.findall(r"[^\s&|!~^(),;]+", bare)
        names = [
            word for word in names if word.lower() not in _LOGIC and not vocabulary.is_number(word)
        ]
        rows.append((line, [target.strip("* "), *dict.fromkeys(names)]))
    file.refuse_options("source", "target", "interaction", because="these are Boolean rules")
    found = target_lists.read_rows(file, Grid.of_rows(rows), 1)
    file.facts |= {"source": "the genes in a formula", "target": "a rule's first gene"}
    return found._replace(source=found.target, target=found.source)
