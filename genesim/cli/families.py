"""The commands that bring a biologist's own knowledge to a run, and ask what follows from it."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

import genesim as gs
from genesim.cli import options
from genesim.cli.output import Format, say, show_table
from genesim.cli.reading import parse_renames

commands = typer.Typer()

_ONLY_PARALOGS = {"gene", "group", "each_label", "each_row"}
LooseNames = Annotated[
    bool,
    typer.Option("--loose-names", help="Match names whatever their case, punctuation and version."),
]


def _table(help: str) -> Any:
    return typer.Option(metavar="FILE", help=help)


def _reading(flag: str, metavar: str | None, help: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=help, rich_help_panel="Reading the tables")


@dataclass(frozen=True)
class TableOptions(options.OptionGroup):
    """How any table that goes with a network was saved."""

    header: Annotated[
        bool | None,
        _reading("--header/--no-header", None, "Whether the first row is a header."),
    ] = None
    separator: Annotated[
        str | None, _reading("--separator", "CHARACTER", "Between cells; or tab, or space.")
    ] = None
    encoding: Annotated[
        str | None, _reading("--encoding", "NAME", "The text's encoding, such as cp1251.")
    ] = None
    sheet: Annotated[
        str | None, _reading("--sheet", "SHEET", "A workbook's sheet, by name or position.")
    ] = None


@dataclass(frozen=True)
class ParalogOptions(TableOptions):
    """The options of `read_paralogs`. Without paralogs, those of any table serve the others."""

    gene: Annotated[
        list[str] | None,
        _reading("--gene", "COLUMN", "The genes, or a species; for pairs, give it twice."),
    ] = None
    group: Annotated[
        str | None, _reading("--group", "COLUMN", "The families, domains or groups.")
    ] = None
    each_label: Annotated[
        bool | None,
        _reading("--each-label", None, "Make a group of each label in a list, not of the set."),
    ] = None
    each_row: Annotated[
        bool | None, _reading("--each-row", None, "Make a group of the genes in each row.")
    ] = None


@commands.command(rich_help_panel="Files")
@options.with_option_groups
def annotate(
    name: options.RunName,
    genes: Annotated[Path | None, _table("A column `name`, and attributes of genes.")] = None,
    links: Annotated[Path | None, _table("`source`, `target`, and attributes of links.")] = None,
    paralogs: Annotated[Path | None, _table("Pairs of paralogs, or genes and families.")] = None,
    aliases: Annotated[Path | None, _table("A row lists the names of one gene.")] = None,
    loose_names: LooseNames = False,
    rename: Annotated[
        list[str] | None,
        typer.Option(metavar="OLD=NEW", help="Give a column another name; repeatable."),
    ] = None,
    adopt: Annotated[
        bool, typer.Option("--adopt", help="Make attributes of the properties set in Cypher.")
    ] = False,
    *,
    reading: ParalogOptions,
) -> None:
    """Add attributes of genes or links, groups of paralogs, or aliases to a run."""
    from genesim.formats import read_annotation_table

    given = {"genes": genes, "links": links, "paralogs": paralogs, "aliases": aliases}
    paths = {kind: path for kind, path in given.items() if path is not None}
    if not (paths or adopt):
        raise gs.InputError(
            "There is nothing to add. Give --genes, --links, --paralogs, --aliases or --adopt."
        )
    settings, renames = reading.given(), parse_renames(rename)
    if paralogs is None and (settings.keys() & _ONLY_PARALOGS or (settings and not paths)):
        raise gs.InputError("Options for reading paralogs were given, but no file in --paralogs.")
    tables = {}
    for kind, path in paths.items():
        applies = kind == "paralogs" or paralogs is None
        tables[kind] = read_annotation_table(kind, path, renames, **settings if applies else {})
    if paralogs is not None:
        say(f"Read {paralogs.name}: {tables['paralogs'].attrs['understood']}.")
    with options.open_database() as db, warnings.catch_warnings(record=True) as caught:
        run = db.run(name)
        earlier = len(run.provenance.get("annotated", ()))
        run.annotate(**tables, loose_names=loose_names, rename=renames, adopt=adopt)
        accounts = [" ".join(table["notes"]) for table in run.provenance["annotated"][earlier:]]
        facts = run.summary()
    # Python shows a table's account as a warning when rows were passed over. It is said just once.
    others = [text for issued in caught if (text := str(issued.message)) not in " ".join(accounts)]
    say("\n".join([*accounts, *(f"Warning: {text}" for text in others)]))
    kinds = ("gene attributes", "link attributes", "paralog groups", "aliases")
    now = "; ".join(f"{kind}: {facts[kind]}" for kind in kinds if kind in facts)
    print(f'Annotated "{name}" ({now or "nothing was found to add"}).')


@commands.command(rich_help_panel="Study")
def homology(
    name: options.RunName,
    table: Annotated[
        Path | None,
        typer.Argument(
            metavar="[FILE]", help="After --pairs: your own pairs, whose columns are kept."
        ),
    ] = None,
    pairs: Annotated[
        bool, typer.Option("--pairs", help="List what each pair of relatives shares instead.")
    ] = False,
    loose_names: LooseNames = False,
    within: Annotated[
        int | None,
        typer.Option(help="In a grown run, take genes at most so many duplications apart."),
    ] = None,
    samples: Annotated[int, typer.Option(help="Shuffles to compare with; 0 only counts.")] = 200,
    seed: options.Seed = None,
    step: options.Step = None,
    format: options.TableFormat = Format.table,
) -> None:
    """Show how much of a run's wiring is shared between related genes, beside chance."""
    import pandas as pd

    if table is not None and not pairs:
        raise gs.InputError(f"A file holds pairs to list, so write --pairs {table}.")
    if loose_names and table is None:
        raise gs.InputError("--loose-names is for the names in a file after --pairs. Drop it.")
    with options.open_database() as db:
        net = db.run(name).load(step=step)
    if pairs:
        found = gs.paralog_pairs(net, table, within=within, loose_names=loose_names)
        say(f"Relatives are {found.attrs['relatives']}.")
        show_table(found, format)
        return
    links = gs.homologous_links(net, within=within, samples=samples, seed=seed)
    overlap = gs.paralog_overlap(net, within=within)
    about = links.attrs
    null = f" Null: {samples:,} shuffles of who is whose relative, seed {about['seed']}."
    say(f"Relatives are {about['relatives']}.{null if samples else ''}")
    if format is Format.table:
        title = f"Links that have a homologous link, of {net.link_count:,}"
        show_table(links.reset_index(), format, title)
        show_table(overlap.reset_index(), format, "\nWhat pairs of relatives have in common")
        say("These shares depend on how many links and relatives are known. They are not rates.")
    else:
        tables = {"homologous_links": links, "paralog_overlap": overlap}
        counts = dict.fromkeys(["links", "pairs", "shared", "union"], "Int64")
        show_table(pd.concat(tables, names=["table", "row"]).astype(counts).reset_index(), format)
