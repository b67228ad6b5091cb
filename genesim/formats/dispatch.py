"""`read` and `write`, and the table of formats from which they choose.

A new format is one function and one line in `FORMATS`.
"""

import bz2
import dataclasses
import gzip
import lzma
import os
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import IO, Any, NamedTuple

from genesim.errors import InputError, not_found, warn
from genesim.formats import limits, parquet_file, xml_document
from genesim.formats.export import graph_tools, sergio, text_formats
from genesim.formats.foreign import graphs, headings, layouts, programs, sheets, signatures
from genesim.formats.foreign.assembly import Found, assembled
from genesim.formats.input_file import Input, ending, open_input
from genesim.formats.native import csv_and_parquet, graphml
from genesim.formats.output_file import Output, Written
from genesim.formats.read_options import Column, ReadOptions, flag
from genesim.network import Network, check_network
from genesim.runtime.atomic_files import PathLike, atomic_file, check_writable

Reader = Callable[[Input], Found | Network]


class Format(NamedTuple):
    endings: tuple[str, ...]
    read: Reader | None = None
    write: Callable[..., None] | None = None  # takes the network, an Output and any settings
    settings: type | None = None  # a dataclass of the writer's own options
    parts: tuple[str, ...] = ()  # what follows the stem in each name, if there are several files


def _read_table(file: Input) -> Found | Network:
    if file.options.keeps_lineage and (network := csv_and_parquet.read_untouched(file)):
        return network
    grid = layouts.read_grid(file)
    table = headings.named_table(file, grid)
    if table and (network := csv_and_parquet.read_resaved(file, table.header, table.body)):
        return network
    return layouts.read_any_layout(file, grid, table)


def _read_xml(file: Input) -> Found | Network:
    document = xml_document.Document(file)
    return graphml.read(document) or graphs.read_xml(document)


FORMATS = {
    "csv": Format((".csv",), _read_table, csv_and_parquet.write_csv),
    "tsv": Format((".tsv",), _read_table, csv_and_parquet.write_tsv),
    "parquet": Format((".parquet", ".pq"), _read_table, csv_and_parquet.write_parquet),
    "xlsx": Format((".xlsx",), _read_table),
    "graphml": Format((".graphml",), _read_xml, graphml.write),
    "gexf": Format((".gexf",), _read_xml, graph_tools.write_gexf),
    "sif": Format((".sif",), layouts.read_sif, text_formats.write_sif),
    "dream": Format((".dream",), layouts.read_links, text_formats.write_dream),
    "links": Format((".edgelist", ".ncol"), layouts.read_links),
    "adjacency": Format((".adjlist",), layouts.read_adjacency),
    "gmt": Format((".gmt",), layouts.read_gmt),
    "gml": Format((), graphs.read_gml),
    "json": Format((), graphs.read_json),
    "pajek": Format((), graphs.read_pajek),
    "tgf": Format((".tgf",), graphs.read_tgf),
    "bnet": Format((".bnet",), programs.read_rules),
    "matrix": Format((), layouts.read_matrix),
    "beeline": Format((), layouts.read_links, sergio.write_beeline, sergio.Signs),
    "newick": Format((".nwk", ".newick", ".tre"), write=text_formats.write_newick),
    "sergio": Format((".sergio",), None, sergio.write, sergio.Kinetics, sergio.PARTS),
}
READERS = {name: format.read for name, format in FORMATS.items() if format.read}
WRITERS = {name: format.write for name, format in FORMATS.items() if format.write}


def reader_for(file: Input) -> Reader:
    """Choose a reader by the option, or else by the content. The ending is often wrong."""
    if (name := file.options.format) is not None:
        if str(name).lower() not in READERS:
            raise not_found("readable format", name, READERS)
        return READERS[name.lower()]
    if xml_document.is_xml(file):
        return _read_xml
    if parquet_file.is_parquet(file) or sheets.is_workbook(file):
        return _read_table
    return READERS.get(signatures.recognise(file) or _by_ending(file.path), _read_table)


def written_format(path: Path, name: str | None) -> str:
    if name is not None:
        if str(name).lower() not in WRITERS:
            raise not_found("writable format", name, WRITERS)
        return name.lower()
    if (name := _by_ending(path)) not in WRITERS:
        endings = ", ".join(suffix for name in WRITERS for suffix in FORMATS[name].endings[:1])
        raise InputError(
            f"The ending of {path.name} names no format that genesim writes. "
            f"End it in one of {endings}, or give --format."
        )
    return name


def _by_ending(path: Path) -> str:
    return next((name for name, format in FORMATS.items() if ending(path) in format.endings), "")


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
    skip_unnamed: bool = False,
    attributes: bool | Column | Sequence[Column] | Mapping[str, str] | None = None,
    rename: Mapping[str, str] | None = None,
    explain: bool = False,
) -> Network:
    """Read the network in a file.

    Most files need no option. genesim's own exports come back whole. Any other file gives a network
    of founders, whose ``provenance["imported"]`` says what was understood. Doubts are warnings.

    Parameters
    ----------
    path : str or path-like
        The file, which may be packed with gzip, bzip2, xz or zip.
    source, target : str or int, optional
        The regulators' and the targets' column: a heading, or a position from 1.
    fold_case : bool, default False
        Take names that differ only in case as one gene.
    name_map : dict, str or path-like, optional
        New names for genes: a dict, or a file with the old and the new name in each row. The
        old names remain as aliases.
    interaction : str or list of str, optional
        The type of link to keep, such as ``"pd"``, or several types.
    weight : str or int, optional
        The column that `min_weight` or `p_below` tests. Without those, 0 in it means no link.
    min_weight : float, optional
        Keep the links whose weight, whatever its sign, is at least this.
    p_below : float, optional
        Keep the links whose p-value is below this.
    regulators : {"rows", "columns"}, optional
        The side of a matrix that regulates.
    format : str, optional
        Such as ``"links"``, ``"adjacency"`` or ``"matrix"``, where the content does not tell.
    header : bool, optional
        Whether the first row names the columns.
    separator : str, optional
        One character, or ``"tab"`` or ``"space"``.
    encoding : str, optional
        Such as ``"cp1251"``, for text that is neither Unicode nor Western European.
    sheet : str or int, optional
        A workbook's sheet: its name, or a position from 1.
    lineage : bool, default True
        False reads only the links of genesim's own export, as founders.
    skip_unnamed : bool, default False
        Skip and count the links in which a name is empty or marked as missing, such as ``-``.
    attributes : bool or list, optional
        The further columns to keep as attributes of links, or of a graph's nodes: True for all, or
        a list of headings or positions. Where the rows of a repeated link disagree, its value is
        missing.
    rename : dict, optional
        Further columns to keep under another name, such as ``{"weight": "sign"}``. Words, signed
        weights and OmniPath's flags become 1 and -1 in a column called ``sign``.
    explain : bool, default False
        Print what was understood to standard error, as ``genesim import`` does.

    Returns
    -------
    Network
        The genes and links of the file.

    Raises
    ------
    InputError
        If the file is broken or ambiguous. The message names the option that settles it.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("screen.csv").write_text("target,TF,score\\nlacZ,crp,0.9\\nfis,crp,0.2\\n")
    >>> gs.read("screen.csv")
    <Network: 3 genes, 2 links>
    >>> gs.read("screen.csv", min_weight=0.5)
    <Network: 2 genes, 1 links>
    """
    options = ReadOptions(**{k: v for k, v in locals().items() if k not in ("path", "explain")})
    file = open_input(path, options)
    new_names = layouts.read_name_map(options.name_map)
    found = reader_for(file)(file)
    if isinstance(found, Network):
        network, understood = found, ["a genesim export, with its lineage and provenance"]
        _check_attributes_of_export(file, network)
    else:
        network = assembled(file, found, new_names)
        understood = [f"{name}: {fact}" for name, fact in file.facts.items()] + file.notes
    for doubt in file.doubts:
        warn(doubt)
    if explain:
        print(f"Read {file.path.name}", *understood, sep="\n  ", file=sys.stderr)
    return network


def _check_attributes_of_export(file: Input, network: Network) -> None:
    own, chosen = network.columns.annotations, file.options.attributes
    if file.options.rename or (chosen is not True and not {*chosen} <= {*own.genes, *own.links}):
        raise file.refusal(
            "a genesim export comes back with just the attributes that it was written with. Add "
            "others with `genesim annotate`, or read it as a list of links with --no-lineage."
        )


_PACKERS: dict[str, Callable[[IO[bytes]], Any]] = {
    # Without a name and a time, the same network always gives the same bytes.
    ".gz": lambda file: gzip.GzipFile("", "wb", compresslevel=5, fileobj=file, mtime=0),
    ".bz2": partial(bz2.open, mode="wb"),
    ".xz": partial(lzma.open, mode="wb"),
}


def write(
    network: Network,
    path: PathLike,
    *,
    format: str | None = None,
    replace: bool = False,
    **settings: object,
) -> Written:
    """Write the format that the path's ending, or `format`, names. A further .gz packs it.

    The file appears whole or not at all. `Network.write` describes the settings.
    """
    network = check_network(network)
    report, checked = _plan(path, format=format, replace=replace, **settings)
    # Every file is complete and closed before any takes its place.
    with _atomic_files(report.paths, replace) as scratches, ExitStack() as opened:
        files = [_opened(opened, scratch) for scratch in scratches]
        WRITERS[report.format](network, Output(files, report), *checked)
    too_large = report.paths[0].stat().st_size > limits.FILE_BYTES
    if FORMATS[report.format].read and (too_large or network.link_count >= limits.ROWS):
        report.notes.append("It is past the limits of what genesim reads back.")
    if report.cut is not None and len(report.cut):
        warn(
            f"{len(report.cut):,} of {network.link_count:,} links were cut, because the format "
            "allows no cycles. `genesim export` lists them, and so does `cut` in Python's result.",
        )
    return report


@contextmanager
def _atomic_files(paths: Sequence[Path], replace: bool) -> Iterator[list[Path]]:
    """Give scratch paths, all or none of which take their places. The first path is placed last."""
    placed: dict[Path, bytes | None] = {}
    try:
        with atomic_file(paths[0], replace=replace) as first, ExitStack() as stack:
            yield [first, *(stack.enter_context(_undoable(p, replace, placed)) for p in paths[1:])]
    except BaseException:
        for path, old in placed.items():
            if old is None:
                path.unlink()
            else:
                with atomic_file(path, replace=True) as scratch:
                    scratch.write_bytes(old)
        raise


@contextmanager
def _undoable(path: Path, replace: bool, placed: dict[Path, bytes | None]) -> Iterator[Path]:
    with atomic_file(path, replace=replace) as scratch:
        yield scratch
        old = path.read_bytes() if replace and path.exists() else None
    placed[path] = old


def check_write(
    path: PathLike, *, format: str | None = None, replace: bool = False, **settings: object
) -> None:
    """Raise what `write` would raise for these arguments, before a network is loaded or grown."""
    _plan(path, format=format, replace=replace, **settings)


def _plan(
    path: PathLike, *, format: str | None, replace: bool, **settings: object
) -> tuple[Written, list[object]]:
    """Check all that can be checked without the network: its files, and the writer's settings."""
    if not isinstance(path, str | os.PathLike) or "\0" in str(path) or not Path(path).name:
        raise InputError(f"The path is {path!r}, but it must name a file, such as yeast.csv.")
    path = Path(path)
    name = written_format(path, format)
    chosen = FORMATS[name]
    if path.suffix.lower() == ".zip" or (path.suffix.lower() in _PACKERS and chosen.parts):
        raise InputError(f"genesim cannot pack {name} as {path.suffix}. Drop that ending.")
    known = [field.name for field in dataclasses.fields(chosen.settings)] if chosen.settings else []
    if unused := [setting for setting in settings if setting not in known]:
        raise InputError(f"{flag(unused[0])} is not a setting of the format {name}. Drop it.")
    paths = [path.with_name(path.stem + part) for part in chosen.parts] or [path]
    report = Written([check_writable(each, replace=replace) for each in paths], name)
    return report, [chosen.settings(**settings)] if chosen.settings else []


def _opened(stack: ExitStack, path: Path) -> IO[bytes]:
    file = stack.enter_context(path.open("wb"))
    pack = _PACKERS.get(path.suffix.lower())
    return stack.enter_context(pack(file)) if pack else file
