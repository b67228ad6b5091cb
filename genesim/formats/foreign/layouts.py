"""Reading anything with rows and columns: first its cells, then the layout that they have."""

import unicodedata
from collections.abc import Mapping
from pathlib import Path

from genesim.errors import InputError
from genesim.formats import parquet_file
from genesim.formats.foreign import link_list, matrix, programs, sheets, target_lists
from genesim.formats.foreign.assembly import Found
from genesim.formats.foreign.headings import Table, guessed_table, named_table, without_titles
from genesim.formats.foreign.vocabulary import is_heading
from genesim.formats.grid import Grid
from genesim.formats.input_file import Input, quoted
from genesim.formats.read_options import ReadOptions
from genesim.network.names import MISSING_NAMES
from genesim.runtime.atomic_files import PathLike


def read_any_layout(file: Input, grid: Grid, table: Table | None) -> Found:
    columns_given = file.options.source is not None and file.options.target is not None
    if known := programs.read_known(file, grid):
        return known
    if table is None:
        grid = without_titles(file, grid)
        if not columns_given and matrix.is_matrix(file, grid):
            return matrix.read(file, grid)
        table = guessed_table(file, grid)
    if not columns_given and not table.header and target_lists.is_sif(table.body):
        return target_lists.read_sif(file, table)
    if not columns_given and target_lists.is_adjacency_list(table):
        return target_lists.read_list(file, table)
    return link_list.read(file, table)


def read_links(file: Input) -> Found:
    return link_list.read(file, read_table(file))


def read_matrix(file: Input) -> Found:
    return matrix.read(file, without_titles(file, read_grid(file)))


def read_adjacency(file: Input) -> Found:
    return target_lists.read_list(file, _uneven_table(file, read_grid(file)))


def read_gmt(file: Input) -> Found:
    return target_lists.read_gmt(file, Table([], sheets.read_text(file, sif=True)))


def read_sif(file: Input) -> Found:
    table = _uneven_table(file, sheets.read_text(file, sif=True))
    if len(table.header) >= table.body.width:  # a table of links, whose other columns are notes
        return link_list.read(file, table)
    return target_lists.read_sif(file, table)


def _uneven_table(file: Input, grid: Grid) -> Table:
    """Make a table of uneven rows, with a header only if its words or the user say so."""
    if table := named_table(file, grid):
        return table
    worded = len(grid) and grid.width > 1 and all(map(is_heading, grid.row(0)[:3]))
    return guessed_table(file, grid) if worded or file.options.header else Table([], grid)


def read_table(file: Input) -> Table:
    """Give any text table, workbook or Parquet file as its headings and its cells."""
    grid = read_grid(file)
    return named_table(file, grid) or guessed_table(file, without_titles(file, grid))


def read_grid(file: Input) -> Grid:
    if parquet_file.is_parquet(file):
        return parquet_file.read_grid(file)
    grid = sheets.read_workbook(file) if sheets.is_workbook(file) else sheets.read_text(file)
    return programs.unwrap_neo4j_values(file, grid.without_margin())


def read_name_map(given: PathLike | Mapping[str, str] | None) -> dict[str, str]:
    """Give the new name for each old one, from a dict or the first two columns of a file."""
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        return _from_file(Input(Path(given).expanduser(), ReadOptions(), "a row of names"))
    for old, new in given.items():
        if not (isinstance(old, str) and isinstance(new, str) and new):
            raise InputError(f"name_map has {old!r}: {new!r}, but both must be names, as text.")
    return dict(given)


def _from_file(file: Input) -> dict[str, str]:
    # A header needs no care: it renames a gene that does not exist.
    grid = read_grid(file)
    if grid.width < 2:
        raise file.refusal("a name map needs two columns: the name in the file, then the new name.")
    names: dict[str, str] = {}
    olds, news = (
        [unicodedata.normalize("NFC", name) for name in grid.column(column).tolist()]
        for column in (0, 1)
    )
    for line, old, new in zip(grid.lines, olds, news, strict=True):
        if (
            new not in MISSING_NAMES
            and old not in MISSING_NAMES
            and names.setdefault(old, new) != new
        ):
            raise file.refusal(
                f"{quoted(old)} becomes both {quoted(names[old])} and {quoted(new)}. Keep one.",
                line,
            )
    return names
