"""The options of `genesim.read`, for every command that takes a network file."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from genesim.cli.options import OptionGroup
from genesim.errors import InputError

_FORMATS = "Such as links, adjacency, matrix, sif, dream, gmt or graphml."


def _option(flag: str, metavar: str | None, help: str) -> Any:
    panel = "Reading the file"
    return typer.Option(flag, metavar=metavar, help=help, show_default=False, rich_help_panel=panel)


@dataclass(frozen=True)
class FileOptions(OptionGroup):
    """How a network file is read. `given` makes the keywords of `read`."""

    source: Annotated[
        str | None,
        _option("--source", "COLUMN", "The regulators: a heading, or a position from 1."),
    ] = None
    target: Annotated[
        str | None, _option("--target", "COLUMN", "The targets: a heading, or a position from 1.")
    ] = None
    fold_case: Annotated[
        bool | None, _option("--fold-case", None, "Merge names that differ only in case.")
    ] = None
    name_map: Annotated[
        Path | None, _option("--name-map", "FILE", "Rename genes: a row is an old and a new name.")
    ] = None
    interaction: Annotated[
        list[str] | None, _option("--interaction", "TYPE", "Keep this type of link; repeatable.")
    ] = None
    weight: Annotated[
        str | None, _option("--weight", "COLUMN", "The weights or p-values; alone, 0 is no link.")
    ] = None
    min_weight: Annotated[
        str | None, _option("--min-weight", "NUMBER", "Keep links at least this strong.")
    ] = None
    p_below: Annotated[
        str | None, _option("--p-below", "NUMBER", "Keep links with a p-value below this.")
    ] = None
    regulators: Annotated[
        str | None, _option("--regulators", "rows|columns", "The side of a matrix that regulates.")
    ] = None
    format: Annotated[str | None, _option("--format", "FORMAT", _FORMATS)] = None
    header: Annotated[
        bool | None, _option("--header/--no-header", None, "Whether the first row is a header.")
    ] = None
    separator: Annotated[
        str | None, _option("--separator", "CHARACTER", "Between cells; or tab, or space.")
    ] = None
    encoding: Annotated[
        str | None, _option("--encoding", "NAME", "The text's encoding, such as cp1251.")
    ] = None
    sheet: Annotated[
        str | None, _option("--sheet", "SHEET", "A workbook's sheet: a name, or a position from 1.")
    ] = None
    skip_unnamed: Annotated[
        bool | None,
        _option("--skip-unnamed", None, "Skip the links that lack a name, and count them."),
    ] = None
    lineage: Annotated[
        bool | None, _option(" /--no-lineage", None, "Read only the links of a genesim export.")
    ] = None
    attributes: Annotated[
        list[str] | None,
        _option("--attribute", "COLUMN", "Keep this column as an attribute; repeatable."),
    ] = None
    all_attributes: Annotated[
        bool | None, _option("--all-attributes", None, "Keep every further column.")
    ] = None
    rename: Annotated[
        list[str] | None,
        _option("--rename", "OLD=NEW", "Keep a column under another name; repeatable."),
    ] = None

    def given(self) -> dict[str, Any]:
        keywords = super().given()
        if keywords.pop("all_attributes", False):
            keywords["attributes"] = True
        return keywords | ({"rename": parse_renames(self.rename)} if self.rename else {})


def parse_renames(pairs: list[str] | None) -> dict[str, str]:
    """Turn the values of --rename into a dict from old names to new ones."""
    parts = [pair.rpartition("=") for pair in pairs or ()]
    for old, equals, new in parts:
        if not (old and new):
            raise InputError(f'--rename is "{old}{equals}{new}", but it must be OLD=NEW.')
    return {old: new for old, _, new in parts}


@dataclass(frozen=True)
class FileOptionsBesideFormat(FileOptions):
    """The same options, for a command that has a --format of its own."""

    format: Annotated[str | None, _option("--file-format", "FORMAT", _FORMATS)] = None
