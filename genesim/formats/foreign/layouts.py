"""Reading anything with rows and columns: first its cells, then the layout that they have."""

from genesim.formats.incoming.assembly import Found
from genesim.formats.incoming.inputs import Input
from genesim.formats.incoming.vocabulary import is_heading
from genesim.formats.tabular import (
    adjacency,
    delimited,
    lineage_csv,
    link_list,
    matrix,
    parquet,
    workbook,
)
from genesim.formats.tabular.grid import Grid
from genesim.formats.tabular.headers import Table, guessed_table, named_table, without_titles
from genesim.network import Network


def read(file: Input) -> Found | Network:
    read_own = parquet.read_own if parquet.is_parquet(file) else lineage_csv.read_untouched
    if file.options.keeps_lineage and (network := read_own(file)):
        return network
    grid = grid_of(file)
    table = named_table(file, grid)
    if table and (network := lineage_csv.read_resaved(file, table)):
        return network
    return _read_any_layout(file, grid, table)


def _read_any_layout(file: Input, grid: Grid, table: Table | None) -> Found:
    columns_given = file.options.source is not None and file.options.target is not None
    if table is None:
        grid = without_titles(file, grid)
        if not columns_given and matrix.is_matrix(file, grid):
            return matrix.read(file, grid)
        table = guessed_table(file, grid)
    if not columns_given and not table.header and adjacency.is_sif(table.body):
        return adjacency.read_sif(file, table)
    if not columns_given and adjacency.is_adjacency_list(table):
        return adjacency.read_list(file, table)
    return link_list.read(file, table)


def read_links(file: Input) -> Found:
    return link_list.read(file, table_of(file))


def read_matrix(file: Input) -> Found:
    return matrix.read(file, without_titles(file, grid_of(file)))


def read_adjacency(file: Input) -> Found:
    return adjacency.read_list(file, _uneven_table(file, grid_of(file)))


def read_gmt(file: Input) -> Found:
    return adjacency.read_gmt(file, Table([], delimited.read_grid(file, sif=True)))


def read_sif(file: Input) -> Found:
    table = _uneven_table(file, delimited.read_grid(file, sif=True))
    if len(table.header) >= table.body.width:  # a table of links, whose other columns are notes
        return link_list.read(file, table)
    return adjacency.read_sif(file, table)


def _uneven_table(file: Input, grid: Grid) -> Table:
    """Rows of many lengths have a header only if it is in the usual words, or the user says so."""
    if table := named_table(file, grid):
        return table
    worded = len(grid) and grid.width > 1 and all(map(is_heading, grid.row(0)[:3]))
    return guessed_table(file, grid) if worded or file.options.header else Table([], grid)


def table_of(file: Input) -> Table:
    grid = grid_of(file)
    return named_table(file, grid) or guessed_table(file, without_titles(file, grid))


def grid_of(file: Input) -> Grid:
    if parquet.is_parquet(file):
        return parquet.read_grid(file)
    grid = workbook.read_grid(file) if workbook.is_workbook(file) else delimited.read_grid(file)
    return grid.without_margin()
