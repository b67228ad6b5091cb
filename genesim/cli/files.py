"""Commands that bring networks in from files and write them out."""

from __future__ import annotations

import re
import tempfile
import warnings
from pathlib import Path
from typing import Annotated, Any

import typer

import genesim as gs
from genesim.cli.options import Replace, RunName, open_database, with_option_groups
from genesim.cli.output import Format, say, show_table
from genesim.cli.reading import FileOptions

commands = typer.Typer()

_SERGIO = "SERGIO and BEELINE"
_DRAWN = re.compile(rb"-?\d+\.\d+|[+-]\n")  # their strengths, rates and signs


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
    """Write a run to a file, or each member of an ensemble to one that is named after its row.

    If an ensemble's export is interrupted, the same command goes on where it stopped.
    """
    from genesim.formats import check_write

    given = {"format": format, "cell_types": cell_types, "repressing": repressing, "seed": seed}
    options: dict[str, Any] = {key: value for key, value in given.items() if value is not None}
    check_write(file, replace=replace, **options)
    with open_database() as db:
        stored = db.find(name)
        if isinstance(stored, gs.Run):
            files = {stored: file}
        else:
            files = {run: _name_after_row(file, run.name) for run in stored}
            files = files if replace else _still_to_write(files, step, options)
        for run, path in files.items():
            _write(run.load(step=step), path, replace=replace, **options)


def _still_to_write(
    files: dict[gs.Run, Path], step: int | None, options: dict[str, Any]
) -> dict[gs.Run, Path]:
    """Leave out the members that an interrupted export has written, and refuse to overwrite."""
    from genesim.formats import check_write

    refusals = {}
    for run, path in files.items():
        try:
            check_write(path, **options)
        except gs.InputError as refusal:
            check_write(path, replace=True, **options)  # Is there more in the way than a file?
            refusals[run] = refusal
    if done := list(refusals):
        # Members are written in order, so the first and the last file tell whose they all are.
        for run in dict.fromkeys([done[0], done[-1]]):
            if len(done) == len(files) or not _is_export_of(
                run.load(step=step), files[run], options
            ):
                raise refusals[run]
        say(
            f"Going on with an earlier export, which wrote {len(done):,} of {len(files):,} members."
        )
    return {run: path for run, path in files.items() if run not in refusals}


def _is_export_of(network: gs.Network, path: Path, options: dict[str, Any]) -> bool:
    """Tell whether writing the network would give the files that are there."""
    from genesim.formats.dispatch import FORMATS

    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        written = network.write(Path(folder, path.name), **options)
        is_drawn = FORMATS[written.format].settings is not None and "seed" not in options
        for new in (*written.paths, *written.companions):
            if not (old := path.with_name(new.name)).exists():
                return False
            texts = (file.read_bytes() for file in (old, new))
            if len({_DRAWN.sub(b"", text) if is_drawn else text for text in texts}) > 1:
                return False
    return True


def _name_after_row(file: Path, member: str) -> Path:
    """Name a member's file: for the member study/17, net.csv.gz becomes net-17.csv.gz."""
    endings = "".join(file.suffixes[-2 if file.suffix.lower() in (".gz", ".bz2", ".xz") else -1 :])
    return file.with_name(f"{file.name.removesuffix(endings)}-{member.rpartition('/')[2]}{endings}")


def _write(network: gs.Network, file: Path, **options: Any) -> None:
    written = network.write(file, **options)
    paths, cut = (
        ", ".join(map(str, [*written.paths, *written.companions])),
        0 if written.cut is None else len(written.cut),
    )
    size = _size(network) + (f", less {cut:,} that were cut" if cut else "")
    say(" ".join([f"Wrote {paths}: {size}.", *written.notes]))
    if written.cut is not None and len(written.cut):
        show_table(written.cut, Format.table, "Links cut")


def _size(network: gs.Network) -> str:
    return f"{network.gene_count:,} genes, {network.link_count:,} links"
