"""The table of formats. A new format is one module and one line here."""

from collections.abc import Callable
from typing import NamedTuple

from genesim.formats import tables
from genesim.formats.assembly import Found
from genesim.formats.inputs import Input, ending


class Format(NamedTuple):
    endings: tuple[str, ...]
    read: Callable[[Input], Found]


FORMATS = {
    "csv": Format((".csv",), tables.read),
    "links": Format((), tables.read_links),
    "matrix": Format((), tables.read_matrix),
    "adjacency": Format((".adjlist",), tables.read_adjacency),
    "sif": Format((".sif",), tables.read_sif),
}


def reader_for(file: Input) -> Callable[[Input], Found]:
    if file.options.format:
        return FORMATS[file.options.format].read
    return next((f.read for f in FORMATS.values() if ending(file.path) in f.endings), tables.read)
