"""Asking questions: those of the catalogue, those in users' files, and any Cypher."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from genesim.errors import InputError, warn
from genesim.store.connection import Connection
from genesim.store.header import Header
from genesim.store.query import answers, catalogue
from genesim.store.query.arguments import NO_LIMIT, bind_parameters
from genesim.store.query.catalogue import Query
from genesim.store.query.prerequisites import check_prerequisites
from genesim.store.query.scripts import run_script
from genesim.store.query.syntax import repeat_for_members

_RUNS_PER_STATEMENT = 200


def ask(
    connection: Connection,
    header: Header,
    query: str | os.PathLike[str],
    parameters: Mapping[str, Any],
) -> pd.DataFrame:
    """Put a question from the catalogue, or from a user's file, to one run.

    A user's file may change data if `parameters` has `write=True`.
    """
    question = catalogue.read_query(query)
    given, write = _separate_write(question, parameters)
    values = bind_parameters(question, given, connection, header)
    check_prerequisites(connection, [header], question, values)
    answer = _answer(connection, question, values, write)
    answer = _drop_loss_columns(answer, question, [header])
    return _note_limit(answer, question, values, given, len(answer))


def ask_all(
    connection: Connection,
    headers: Sequence[Header],
    query: str | os.PathLike[str],
    parameters: Mapping[str, Any],
) -> pd.DataFrame:
    """Put one question to several runs. The answer's index holds the name of each row's run.

    The runs must have started from the same genes, as the members of an ensemble did, because a
    gene's name is looked up only once.
    """
    question = catalogue.read_query(query)
    if not headers:
        return answers.make_frame([*question.columns], [], question.columns)
    given, write = _separate_write(question, parameters)
    values = bind_parameters(question, given, connection, min(headers, key=lambda run: run.step))
    check_prerequisites(connection, headers, question, values)
    members: list[dict[str, Any]] = [{"run": header.name} for header in headers]
    if "step" in values:
        is_latest = question.parameters["step"].default is None and given.get("step") is None
        for member, header in zip(members, headers, strict=True):
            member["step"] = header.step if is_latest else values["step"]
    if question.subject is None:
        # Not all Cypher can be made a subquery, so a user's file is run for one run at a time.
        rounds = [values | member for member in members]
        answer = run_script(connection, question.text, rounds, write, question.columns, by_run=True)
    else:
        answer = _ask_together(connection, question, values, members)
    answer = _drop_loss_columns(answer, question, headers)
    longest = max(answer.index.value_counts(), default=0)
    return _note_limit(answer, question, values, given, longest)


def run_cypher(
    connection: Connection,
    text: str | os.PathLike[str],
    parameters: Mapping[str, Any] | None = None,
    *,
    write: bool = False,
) -> pd.DataFrame:
    """Run a user's Cypher, or the file that holds it. It can change data only with `write`."""
    if not isinstance(text, str | os.PathLike):
        raise InputError(f"The query is {text!r}, but it must be Cypher, such as RETURN 1.")
    if not isinstance(parameters, Mapping | None):
        raise InputError(f'The parameters are {parameters!r}, not a dict like {{"run": "yeast"}}.')
    given = dict(parameters or {})
    if isinstance(text, str) and not catalogue.names_a_file(text):
        return run_script(connection, text.lstrip("\ufeff"), [given], write, {})
    question = catalogue.read_query(text)
    if "run" not in question.parameters:
        given.pop("run", None)  # `Run.cypher` gives it whether it is needed or not.
    return _answer(connection, question, bind_parameters(question, given, connection, None), write)


def _separate_write(question: Query, parameters: Mapping[str, Any]) -> tuple[dict[str, Any], bool]:
    given = dict(parameters)
    write = "write" not in question.parameters and given.pop("write", False)
    if not isinstance(write, bool):
        raise InputError(f"write is {write!r}, but it must be true or false.")
    return given, write


def _drop_loss_columns(
    answer: pd.DataFrame, question: Query, headers: Sequence[Header]
) -> pd.DataFrame:
    """Leave out the columns about lost links if none of the runs has any."""
    if not question.loss_columns or any(header.lost_links for header in headers):
        return answer
    return answer.drop(columns=[*question.loss_columns], errors="ignore")


def _answer(
    connection: Connection, question: Query, values: dict[str, Any], write: bool
) -> pd.DataFrame:
    if question.subject is None:
        return run_script(connection, question.text, [values], write, question.columns)
    return answers.combine_replies(
        connection, [connection.run_query(question.text, values)], question.columns
    )


def _note_limit(
    answer: pd.DataFrame,
    question: Query,
    values: Mapping[str, Any],
    given: Mapping[str, Any],
    rows: int,
) -> pd.DataFrame:
    """Warn if the answer reached a limit. One that the user chose is only noted in `attrs`."""
    limit = values.get("limit")
    says_if_cut = "truncated" in answer and answer["truncated"].dtype == bool
    if not isinstance(limit, int):
        return answer
    if limit == NO_LIMIT and says_if_cut and "limit" in answer:
        answer["limit"] = pd.Series(pd.NA, answer.index, "Int64")
    elif answer["truncated"].any() if says_if_cut else rows >= limit:
        message = (
            f"The limit is {limit:,} {'row' if limit == 1 else 'rows'}, and there "
            f"{'are' if says_if_cut else 'may be'} more. "
            'Raise it with --param limit=N, or lift it with --param limit=all (limit="all").'
        )
        if given.get("limit") is None and not question.is_ranking:
            warn(message)
        else:
            answer.attrs["note"] = message
    return answer


def _ask_together(
    connection: Connection, question: Query, values: dict[str, Any], members: list[dict[str, Any]]
) -> pd.DataFrame:
    text = repeat_for_members(question.text, members[0], question.columns)
    replies = [
        connection.run_query(text, values | {"members": members[at : at + _RUNS_PER_STATEMENT]})
        for at in range(0, len(members), _RUNS_PER_STATEMENT)
    ]
    return (
        answers.combine_replies(connection, replies, question.columns)
        .set_index("member")
        .rename_axis(None)
    )
