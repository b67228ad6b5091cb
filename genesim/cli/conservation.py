"""`genesim conserved`: the links that two networks have in common."""

from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

import genesim as gs
from genesim.cli import options
from genesim.cli.families import LooseNames, TableOptions
from genesim.cli.fitting import load_network
from genesim.cli.output import Format, say, show_table

commands = typer.Typer()


class Rows(StrEnum):
    networks = "networks"
    regulators = "regulators"
    links = "links"


def _network(metavar: str) -> Any:
    return typer.Argument(metavar=metavar, help="A stored run's name, or a network file.")


@dataclass(frozen=True)
class OrthologOptions(TableOptions):
    """The options of `read_orthologs`."""

    columns: Annotated[
        str | None,
        typer.Option(
            "--columns",
            metavar="A,B",
            help="The two networks' columns of orthologs: headings, or positions from 1.",
            rich_help_panel="Reading the tables",
        ),
    ] = None

    def given(self) -> dict[str, Any]:
        if self.columns is None:
            return super().given()
        if len(columns := [column.strip() for column in self.columns.split(",")]) != 2:
            raise gs.InputError(
                f'--columns is "{self.columns}", but it must be two columns with a comma between '
                "them, such as 1,4. Give a position for a heading that has a comma."
            )
        return super().given() | {"columns": columns}


@commands.command(rich_help_panel="Study")
@options.with_option_groups
def conserved(
    first: Annotated[str, _network("FIRST")],
    second: Annotated[str, _network("SECOND")],
    orthologs: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Pairs of orthologs. Default: by common history, or else by name."
        ),
    ] = None,
    loose_names: LooseNames = False,
    samples: Annotated[int, typer.Option(help="Shuffles to compare with; 0 only counts.")] = 200,
    seed: options.Seed = None,
    rows: Annotated[Rows, typer.Option(help="What each row of the table is.")] = Rows.networks,
    format: options.TableFormat = Format.table,
    *,
    reading: OrthologOptions,
) -> None:
    """Count the links that two networks have in common, beside chance."""
    table = None
    if orthologs is not None:
        table = gs.read_orthologs(orthologs, **reading.given())
        say(f"Read {orthologs.name}: {table.attrs['understood']}.")
    elif reading.given():
        raise gs.InputError("Options for reading orthologs were given, but no file in --orthologs.")
    result = gs.conserved_links(
        load_network(first, {}),
        load_network(second, {}),
        orthologs=table,
        loose_names=loose_names,
        samples=samples if rows is Rows.networks else 0,
        seed=seed,
    )
    shown = result.table.reset_index() if rows is Rows.networks else getattr(result, rows)
    show_table(shown, format, f'Links of "{first}" (first) and "{second}" (second) in the other')
    say("\n".join(result.notes))
