"""Reading a network from a file."""

import os
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from genesim.errors import InputError
from genesim.formats import catalogue
from genesim.formats.incoming import name_maps
from genesim.formats.incoming.assembly import assembled
from genesim.formats.incoming.inputs import Input
from genesim.formats.incoming.options import Column, ReadOptions
from genesim.network import Network
from genesim.runtime.atomic_files import PathLike


def read(
    path: PathLike,
    *,
    source: Column | None = None,
    target: Column | None = None,
    fold_case: bool = False,
    name_map: PathLike | Mapping[str, str] | None = None,
    interaction: str | Sequence[str] | None = None,
    weight: Column | None = None,
    min_weight: float | None = None,
    p_below: float | None = None,
    regulators: str | None = None,
    format: str | None = None,
    header: bool | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    sheet: Column | None = None,
    lineage: bool = True,
) -> Network:
    """The network in a file. Most files need no option; an ambiguous one is refused.

    genesim's own exports come back whole. Any other file gives a network of founders, whose
    `provenance["imported"]` says what was understood. Doubts are warnings.

    Args:
        source, target: the regulators' and the targets' column: a heading, or a position from 1.
        fold_case: take names that differ only in case as one gene.
        name_map: new names for genes: a dict, or a file with the old and the new name in a row.
        interaction: the type of link to keep, such as "pd", or several.
        weight: the column that `min_weight` or `p_below` tests. Without those, 0 is no link.
        min_weight: keep links whose weight, whatever its sign, is at least this.
        p_below: keep links whose p-value is below this.
        regulators: whether the "rows" or the "columns" of a matrix regulate.
        format: such as "links", "adjacency", "matrix" or "sif", where the content does not tell.
        header: whether the first row names the columns.
        separator: one character, or "tab" or "space".
        encoding: such as "cp1251", for text that is not Unicode or Western European.
        sheet: a workbook's sheet: its name, or a position from 1.
        lineage: False reads only the links of genesim's own export, as founders.
    """
    return read_and_explain(**locals())[0]


def read_and_explain(path: PathLike, **keywords: Any) -> tuple[Network, list[str]]:
    """What `read` gives, and what was understood as lines for people."""
    options = ReadOptions(**keywords)
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError(
            f"The path is a {type(path).__name__}, but it must name a file. "
            "For a DataFrame, use Network.from_links."
        )
    new_names = name_maps.name_map(options.name_map)
    file = Input(Path(path).expanduser(), options)
    found = catalogue.reader_for(file)(file)
    if isinstance(found, Network):
        network, understood = found, ["a genesim export, with its lineage and provenance"]
    else:
        network = assembled(file, found, new_names)
        understood = [f"{name}: {fact}" for name, fact in file.facts.items()] + file.notes
    for doubt in file.doubts:
        warnings.warn(doubt, stacklevel=3)
    return network, understood
