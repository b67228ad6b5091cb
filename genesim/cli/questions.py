"""queries, query and cypher."""

import json
import math
import sys
from typing import Annotated, Any

import typer

from genesim.cli.options import RunName, TableFormat, open_database
from genesim.cli.output import Format, say, show_table
from genesim.errors import InputError
from genesim.store import catalogue

commands = typer.Typer()

_PANEL = "Ask"


def _query_names(incomplete: str) -> list[str]:
    return [query.name for query in catalogue.questions() if query.name.startswith(incomplete)]


_QUERY = typer.Argument(metavar="QUERY", help="A query's name.", autocompletion=_query_names)
Parameters = Annotated[
    list[str] | None,
    typer.Option(
        "--param",
        metavar="NAME=VALUE",
        help="A parameter; repeat it. The value is read as JSON if it is JSON, and else as text.",
    ),
]


@commands.command(rich_help_panel=_PANEL)
def queries(
    query: Annotated[str | None, _QUERY] = None, format: TableFormat = Format.table
) -> None:
    """List the ready-made queries, or print one's Cypher."""
    if query is not None:
        question = catalogue.question(query)
        print(question.text, end="")
        say(
            f"\nIn Neo4j Browser, first run {question.for_browser({'run': 'NAME'}).splitlines()[0]}"
        )
        return
    import pandas as pd

    rows = [
        {
            "query": question.name,
            "subject": question.subject,
            "needs": " ".join(
                name for name, it in question.parameters.items() if it.required and name != "run"
            ),
            "answers": question.summary,
        }
        for question in catalogue.questions()
    ]
    show_table(pd.DataFrame(rows), format)


@commands.command(rich_help_panel=_PANEL)
def query(
    name: RunName,
    query: Annotated[str, _QUERY],
    param: Parameters = None,
    format: TableFormat = Format.table,
) -> None:
    """Ask a run one of the ready-made queries."""
    values, limit = _parsed(param), catalogue.question(query).parameters.get("limit")
    with open_database() as db:
        answer = db.run(name).query(query, **values)
    show_table(answer, format)
    if limit is not None and len(answer) >= (most := values.get("limit") or limit.default):
        say(f"The limit is {most:,} rows, and there may be more. Raise it with --param limit=N.")


@commands.command(rich_help_panel=_PANEL)
def cypher(
    text: Annotated[
        str, typer.Argument(metavar="TEXT", help="Cypher, or - to read it from stdin.")
    ],
    param: Parameters = None,
    write: Annotated[bool, typer.Option("--write", help="Let the query change data.")] = False,
    format: TableFormat = Format.table,
) -> None:
    """Run any Cypher, read-only without --write."""
    values = _parsed(param)
    with open_database() as db:
        answer = db.cypher(sys.stdin.read() if text == "-" else text, values, write=write)
    if answer.columns.empty and format is not Format.json:
        say("Done.")
    else:
        show_table(answer, format)


def _parsed(pairs: list[str] | None) -> dict[str, Any]:
    values = {}
    for pair in pairs or ():
        name, equals, text = pair.partition("=")
        if not (name and equals):
            raise InputError(f'--param is "{pair}", but it must be NAME=VALUE, such as gene=7.')
        # A run's name is text even when it looks like a number.
        values[name.removeprefix("$")] = text if name == "run" else _value(text)
    return values


def _value(text: str) -> Any:
    try:
        value = json.loads({"True": "true", "False": "false"}.get(text, text))
    except ValueError:
        return text
    # Python also takes NaN and Infinity for JSON, but here they are far likelier to be names.
    return text if isinstance(value, float) and not math.isfinite(value) else value
