"""The commands that ask questions: queries, query and cypher."""

from __future__ import annotations

import json
import math
import re
import sys
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import genesim as gs
from genesim.cli.options import TableFormat, open_database
from genesim.cli.output import Format, say, show_table
from genesim.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

commands = typer.Typer()

_PANEL = "Ask"


def _complete_query(incomplete: str) -> list[str]:
    return [name for name in gs.queries()["query"] if name.startswith(incomplete)]


_QUERY = typer.Argument(
    metavar="QUERY", help="A query's name, or your .cypher file.", autocompletion=_complete_query
)
Parameters = Annotated[
    list[str] | None,
    typer.Option(
        "--param",
        metavar="NAME=VALUE",
        help="A parameter; repeat it. The value is read as JSON if it is JSON, and else as text.",
    ),
]
Write = Annotated[bool, typer.Option("--write", help="Let the query change data.")]


@commands.command(rich_help_panel=_PANEL)
def queries(
    query: Annotated[str | None, _QUERY] = None, format: TableFormat = Format.table
) -> None:
    """List the ready-made queries, or print one's Cypher."""
    if query is None:
        show_table(gs.queries().drop(columns="takes"), format)
        return
    question = gs.read_query(query)
    print(question.text, end="")
    say(f"\nIn Neo4j Browser, first run {question.for_browser({'run': 'NAME'}).splitlines()[0]}")


@commands.command(rich_help_panel=_PANEL)
def query(
    name: Annotated[str, typer.Argument(metavar="NAME", help="The name of a run or an ensemble.")],
    query: Annotated[str, _QUERY],
    param: Parameters = None,
    write: Write = False,
    format: TableFormat = Format.table,
) -> None:
    """Ask a run or an ensemble one of the ready-made queries, or one in your own file."""
    values = _parse_parameters(param) | ({"write": True} if write else {})
    with warnings.catch_warnings(action="ignore"):
        gs.read_query(query)  # A wrong name is refused before a server is started for it.
    with open_database() as db:
        answer = db.find(name).query(query, **values)
    _show_answer(answer, format)


@commands.command(rich_help_panel=_PANEL)
def cypher(
    words: Annotated[
        list[str],
        typer.Argument(
            metavar="[NAME] TEXT",
            help="Cypher, a .cypher file, or - to read stdin. After the name of a run, $run is "
            "that name. After the name of an ensemble, each member is asked.",
        ),
    ],
    param: Parameters = None,
    write: Write = False,
    format: TableFormat = Format.table,
) -> None:
    """Run any Cypher, read-only without --write."""
    *names, text = words
    if len(names) > 1:
        raise InputError(
            f"genesim cypher takes a name and the Cypher, but got {len(words)} arguments. "
            "Put the Cypher in single quotes."
        )
    values, text = _parse_parameters(param), _read_stdin() if text == "-" else text
    if not names and re.fullmatch(r"\w[\w/-]*", text) and not Path(text).is_file():
        raise InputError(
            f'"{text}" is not Cypher. If it is the name of a run or an ensemble, put the Cypher '
            f"after it, as in `genesim cypher {text} TEXT`."
        )
    with open_database() as db:
        answer = (db.find(names[0]) if names else db).cypher(text, values, write=write)
    _show_answer(answer, format)


def _show_answer(answer: pd.DataFrame, format: Format) -> None:
    """Print the rows, then any plan, and say what a write changed."""
    plan, summary = answer.attrs.get("plan"), answer.attrs.get("summary")
    is_only_a_plan = plan is not None and answer.empty and format is Format.table
    if format is Format.json or not (answer.columns.empty or is_only_a_plan):
        show_table(answer, format)
    if plan is not None and format is Format.table:
        print(plan if is_only_a_plan else f"\n{plan}")
    elif plan is not None:
        say(plan)  # In stdout it would spoil the CSV or the JSON.
    if "note" in answer.attrs:
        say(answer.attrs["note"])
    if summary is not None or (answer.columns.empty and plan is None):
        say(f"Done. {summary or ''}".strip())


def _read_stdin() -> str:
    """Read Cypher in UTF-8, UTF-16 or UTF-32, or failing those in the system's own encoding."""
    if not hasattr(sys.stdin, "buffer"):
        return sys.stdin.read()
    content = sys.stdin.buffer.read()
    for encoding in (json.detect_encoding(content), sys.stdin.encoding):
        try:
            return content.decode(encoding)
        except UnicodeError:
            continue
    raise InputError("The query in stdin is not in UTF-8. Save it as UTF-8, or name its file.")


def _parse_parameters(pairs: list[str] | None) -> dict[str, Any]:
    values = {}
    for pair in pairs or ():
        name, equals, text = pair.removeprefix("$").partition("=")
        if not (name and equals):
            raise InputError(f'--param is "{pair}", but it must be NAME=VALUE, such as gene=7.')
        # A run's name is text even when it looks like a number.
        values[name] = text if name == "run" else _parse_value(text)
    return values


def _parse_value(text: str) -> Any:
    try:
        value = json.loads({"True": "true", "False": "false"}.get(text, text))
    except ValueError:
        return text
    # Python also takes NaN and Infinity for JSON, but here they are far likelier to be names.
    return text if isinstance(value, float) and not math.isfinite(value) else value
