"""The table of formats. A new format is one module and one line here."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from genesim.errors import InputError, not_found
from genesim.formats.incoming.assembly import Found
from genesim.formats.incoming.inputs import Input, ending
from genesim.formats.outgoing import dream, newick, sergio, sif
from genesim.formats.tabular import lineage_csv, parquet, tables, workbook
from genesim.formats.xml import gexf, graphml, xml_graphs
from genesim.network import Network

Reader = Callable[[Input], Found | Network]


class Format(NamedTuple):
    endings: tuple[str, ...]
    read: Reader | None = None
    write: Callable[..., None] | None = None  # takes the network, an Output and any settings
    settings: type | None = None  # a dataclass of the writer's own options
    parts: tuple[str, ...] = ()  # what follows the stem in each name, if there are several files


FORMATS = {
    "csv": Format((".csv",), tables.read, lineage_csv.write_csv),
    "tsv": Format((".tsv",), tables.read, lineage_csv.write_tsv),
    "parquet": Format((".parquet", ".pq"), tables.read, parquet.write),
    "xlsx": Format((".xlsx",), tables.read),
    "graphml": Format((".graphml",), graphml.read, graphml.write),
    "gexf": Format((".gexf",), graphml.read, gexf.write),
    "sif": Format((".sif",), tables.read_sif, sif.write),
    "dream": Format((".dream",), tables.read_links, dream.write),
    "links": Format((".edgelist", ".ncol"), tables.read_links),
    "adjacency": Format((".adjlist",), tables.read_adjacency),
    "gmt": Format((".gmt",), tables.read_gmt),
    "matrix": Format((), tables.read_matrix),
    "newick": Format((".nwk", ".newick", ".tre"), write=newick.write),
    "sergio": Format((".sergio",), None, sergio.write, sergio.Kinetics, sergio.PARTS),
}
READERS = {name: format.read for name, format in FORMATS.items() if format.read}
WRITERS = {name: format.write for name, format in FORMATS.items() if format.write}


def reader_for(file: Input) -> Reader:
    """By the option, else by the content, else by the ending; files are often misnamed."""
    if (name := file.options.format) is not None:
        if str(name).lower() not in READERS:
            raise not_found("readable format", name, READERS)
        return READERS[name.lower()]
    if xml_graphs.is_xml(file):
        return graphml.read
    if parquet.is_parquet(file) or workbook.is_workbook(file):
        return tables.read
    return READERS.get(_by_ending(file.path), tables.read)


def written_format(path: Path, name: str | None) -> str:
    if name is not None:
        if str(name).lower() not in WRITERS:
            raise not_found("writable format", name, WRITERS)
        return name.lower()
    if (name := _by_ending(path)) not in WRITERS:
        endings = ", ".join(FORMATS[name].endings[0] for name in WRITERS)
        raise InputError(
            f"The ending of {path.name} names no format that genesim writes. "
            f"End it in one of {endings}, or give --format."
        )
    return name


def _by_ending(path: Path) -> str:
    return next((name for name, format in FORMATS.items() if ending(path) in format.endings), "")
