"""Asking questions: those of the catalogue, those in users' files, and any Cypher."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from genesim.errors import InputError
from genesim.store import arguments, catalogue, tables
from genesim.store.connection import Connection
from genesim.store.header import Header

if TYPE_CHECKING:
    import pandas as pd


def ask(
    connection: Connection,
    header: Header,
    query: str | os.PathLike[str],
    parameters: Mapping[str, Any],
) -> pd.DataFrame:
    """Put a question from the catalogue, or from a user's file, to one run."""
    question = catalogue.question(os.fspath(query))
    values = arguments.bound(connection, header, question, dict(parameters))
    return tables.frame(*connection.users_query(question.text, values, write=False))


def run_cypher(
    connection: Connection,
    text: str,
    parameters: Mapping[str, Any] | None = None,
    *,
    write: bool = False,
) -> pd.DataFrame:
    """Run a user's Cypher. Neo4j refuses it any change to the data, unless `write` is true."""
    if not isinstance(text, str) or not text.strip():
        raise InputError(f"The query is {text!r}, but it must be Cypher, such as RETURN 1.")
    if not isinstance(parameters, Mapping | None):
        raise InputError(f'The parameters are {parameters!r}, not a dict like {{"run": "yeast"}}.')
    return tables.frame(*connection.users_query(text, dict(parameters or {}), write=write))


def ask_all(
    connection: Connection,
    headers: Sequence[Header],
    query: str | os.PathLike[str],
    parameters: Mapping[str, Any],
) -> pd.DataFrame:
    """Put one question to several runs. The answer's index holds the name of each row's run."""
    import pandas as pd

    answers = {header.name: ask(connection, header, query, parameters) for header in headers}
    return pd.concat(answers).droplevel(1) if answers else pd.DataFrame()
