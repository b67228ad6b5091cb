"""Commands that bring networks in from files and write them out."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

import typer

import genesim as gs
from genesim.cli.options import Replace, RunName, open_database, with_option_groups
from genesim.cli.output import Format, say, show_table
from genesim.cli.reading import FileOptions

commands = typer.Typer()

_SERGIO = "SERGIO and BEELINE"


@commands.command("import", rich_help_panel="Files")
@with_option_groups
def import_(
    name: RunName,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A network file, gzipped or not.")],
    reading: FileOptions,
    replace: Replace = False,
) -> None:
    """Store a network from a file: links, a matrix, SIF, GraphML, xlsx, Parquet and more."""
    network = gs.read(file, explain=True, **reading.given())
    with open_database() as db:
        db.save(name, network, replace=replace, progress=True)
    print(f'Imported "{name}": {_size(network)}.')


@commands.command(rich_help_panel="Files")
def export(
    name: RunName,
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE",
            help="Ends in .csv, .tsv, .parquet or .graphml, which keep all lineage, or in .sif, "
            ".gexf, .dream, .nwk or .sergio. Add .gz to pack it.",
        ),
    ],
    format: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="The format, such as beeline, if the ending does not say."
        ),
    ] = None,
    step: Annotated[int | None, typer.Option(help="The network as it was after this step.")] = None,
    replace: Replace = False,
    cell_types: Annotated[
        int | None, typer.Option(help="How many cell types. Default: 1.", rich_help_panel=_SERGIO)
    ] = None,
    repressing: Annotated[
        str | None,
        typer.Option(
            metavar="NUMBER",
            help="Probability that a link without a sign represses. Default: 0.25.",
            rich_help_panel=_SERGIO,
        ),
    ] = None,
    seed: Annotated[
        int | None, typer.Option(help="Seed for signs and strengths.", rich_help_panel=_SERGIO)
    ] = None,
) -> None:
    """Write a run to a file, or each member of an ensemble to one that is named after its row."""
    from genesim.formats import check_write

    given = {"cell_types": cell_types, "repressing": repressing, "seed": seed}
    settings = {setting: value for setting, value in given.items() if value is not None}
    check_write(file, format=format, replace=replace, **settings)
    with open_database() as db:
        stored = db.find(name)
        if isinstance(stored, gs.Run):
            _write(stored.load(step=step), file, format=format, replace=replace, **settings)
            return
        files = {run: _name_after_row(file, run.name) for run in stored}
        for path in files.values():
            check_write(path, format=format, replace=replace, **settings)
        for run, path in files.items():
            _write(run.load(step=step), path, format=format, replace=replace, **settings)


def _name_after_row(file: Path, member: str) -> Path:
    """Name a member's file: for the member study/17, net.csv.gz becomes net-17.csv.gz."""
    endings = "".join(file.suffixes[-2 if file.suffix.lower() in (".gz", ".bz2", ".xz") else -1 :])
    return file.with_name(f"{file.name.removesuffix(endings)}-{member.rpartition('/')[2]}{endings}")


def _write(network: gs.Network, file: Path, **options: Any) -> None:
    written = network.write(file, **options)
    paths, cut = (
        " and ".join(map(str, written.paths)),
        0 if written.cut is None else len(written.cut),
    )
    size = _size(network) + (f", less {cut:,} that were cut" if cut else "")
    say(" ".join([f"Wrote {paths}: {size}.", *written.notes]))
    if written.cut is not None and len(written.cut):
        show_table(written.cut, Format.table, "Links cut")


def _size(network: gs.Network) -> str:
    return f"{network.gene_count:,} genes, {network.link_count:,} links"
