"""The files that `annotate` and `paralog_pairs` take, as DataFrames with typed columns."""

import os
import re
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
import pyarrow as pa

from genesim.errors import InputError
from genesim.formats.foreign import attributes, gene_columns, headings, link_list, paralogs
from genesim.formats.foreign.gene_columns import GENE_HEADINGS, find_heading
from genesim.formats.foreign.headings import Table, column_position
from genesim.formats.foreign.vocabulary import is_number, plain
from genesim.formats.grid import TEXT, Grid
from genesim.formats.input_file import Input, listed
from genesim.network.alias_tables import NAME_HEADING
from genesim.network.annotations import type_of
from genesim.network.frames import ATTRIBUTE_DTYPES
from genesim.runtime.atomic_files import PathLike

_BIOCONDUCTOR = ("SYMBOL", "ALIAS", "ENTREZID", "ENSEMBL", "UNIPROT", "REFSEQ", "GENENAME")


def read_annotation_table(
    kind: str, path: PathLike, rename: Mapping[str, str], **options: Any
) -> pd.DataFrame:
    """Read a file of "genes", "links", "paralogs", "aliases" or "pairs".

    The columns of names get the headings that `annotate` wants, unless `rename` gives them those.
    The options are those of `read_paralogs`.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"The {kind} are a {type(path).__name__}. Give a DataFrame or a file.")
    old_name: dict[str, Any] = {new: old for old, new in rename.items()}
    if kind == "paralogs":
        given = {new: old for new, old in old_name.items() if new in ("gene", "group")}
        return paralogs.read_paralogs(path, **(given | options)).rename(columns=given)
    ends = {end: old_name.get(end) for end in ("source", "target") if kind == "links"}
    file, grid = gene_columns.open_table(path, **ends, **options)
    if kind == "aliases":
        chosen = [old for old, new in rename.items() if new == "alias"]
        table = gene_columns.find_table(file, grid, _heads_aliases, chosen)
        table = table or _by_position(file, grid)
        columns = [_names(file, table, column) for column in range(len(table.header))]
    else:
        table, keys = _READERS[kind](file, grid, old_name)
        columns = [
            _names(file, table, column).rename(old_name.get(key, key))
            for key, column in keys.items()
        ]
        for heading, column in attributes.further_columns(table, keys.values()):
            values = attributes.typed_cells(file, heading, table.body.column(column))
            typed = ATTRIBUTE_DTYPES[type_of(values)].__from_arrow__(pa.chunked_array([values]))
            columns.append(pd.Series(typed, name=heading))
    frame = pd.concat(columns, axis=1)
    if kind == "genes" and plain(table.header[keys["name"]]).endswith("names"):
        # UniProt's column "Gene names" lists all the names of a gene, and each gets a row.
        genes = gene_columns.list_columns(file, table, [keys["name"]])
        frame = frame.iloc[genes.row].copy()
        frame.isetitem(0, gene_columns.text_column(genes.names.take(genes.code)))
    return gene_columns.finish_frame(file, frame)


def _names(file: Input, table: Table, column: int) -> "pd.Series[Any]":
    codes, names = gene_columns.decode_cells(file, table.body.column(column))
    texts = gene_columns.text_column(pa.array(names, TEXT).take(codes))
    return pd.Series(texts, name="".join(table.header[column : column + 1]) or str(column + 1))


def _by_position(file: Input, grid: Grid) -> Table:
    """Make a table whose headings are the positions 1, 2, 3, unless the file has a header."""
    if grid.has_header or file.options.header:
        return headings.headed(file, grid)
    body = headings.without_titles(file, grid)
    return Table([str(position + 1) for position in range(body.width)], body)


def _heads_aliases(row: Sequence[str]) -> bool:
    words = [cell for cell in row if NAME_HEADING.search(cell) and not re.search(r"\d\d", cell)]
    # A word in capitals is likely to be a gene, such as ID1 or ORF, unless Bioconductor wrote it.
    short = sum(
        len(cell.split()) < 4 and (not cell.isupper() or cell in _BIOCONDUCTOR) for cell in words
    )
    return short > 0 and (len(words) > 1 or len(row) < 4) and not any(map(is_number, row))


def _read_genes(file: Input, grid: Grid, old_name: dict[str, str]) -> tuple[Table, dict[str, int]]:
    heading = old_name.get("name")
    if heading is not None and heading.isdecimal():  # The columns go by position, without a header.
        table = _by_position(file, grid)
        table = Table([str(position + 1) for position in range(len(table.header))], table.body)
        return table, {"name": column_position(file, table, heading, "rename")}
    patterns = GENE_HEADINGS if heading is None else [re.escape(plain(heading))]
    found = gene_columns.find_table(file, grid, lambda row: find_heading(row, patterns) is not None)
    if found is not None:
        return found, {"name": find_heading(found.header, patterns) or 0}
    body = headings.without_titles(file, grid)
    if heading is None and len(body) > 1 and headings.headed(file, body).header[0] == "":
        table = headings.headed(file, body)  # R and pandas give a table's row names no heading.
        if not all(map(is_number, table.body.sampled(0))):
            return table, {"name": 0}
    raise file.refusal(
        f'it has no column "{heading or "name"}" for the genes, but begins with '
        f"{listed(body.row(0))}. Say which column that is with --rename COLUMN=name "
        '(rename={"COLUMN": "name"}). Without a header, give positions, as in --rename 1=name '
        "--rename 2=symbol."
    )


def _read_links(file: Input, grid: Grid, old_name: dict[str, str]) -> tuple[Table, dict[str, int]]:
    table = headings.named_table(file, grid)
    if table is None and any(old_name.get(end, "").isdecimal() for end in ("source", "target")):
        table = _by_position(file, grid)
    elif table is None:
        table = headings.headed(file, body := headings.without_titles(file, grid))
        if headings.recurs(body.row(0), table.body) or any(map(is_number, body.row(0)[2:])):
            raise file.refusal(
                f"it seems to have no header, since it begins with {listed(body.row(0))}. Name its "
                "columns by position, as in --rename 1=source --rename 2=target --rename 3=sign."
            )
    return table, dict(zip(("source", "target"), link_list.link_ends(file, table), strict=True))


def _read_pairs(file: Input, grid: Grid, _: dict[str, str]) -> tuple[Table, dict[str, int]]:
    """Read every column, with none for the genes. The network decides which two hold them."""
    table = gene_columns.find_table(file, grid, paralogs.is_header)
    table = table or gene_columns.guess_table(file, grid)
    is_numbered = table.header and all(map(is_number, table.body.sampled(0)))
    if not (any(table.header[:1]) or is_numbered):  # It would be left out, as row numbers are.
        table = Table(["column_1", *table.header[1:]], table.body)
    return table, {}


_READERS = {"genes": _read_genes, "links": _read_links, "pairs": _read_pairs}
