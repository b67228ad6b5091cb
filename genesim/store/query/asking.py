"""Asking questions: those of the catalogue, those in users' files, and any Cypher."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd

from genesim.errors import InputError, warn
from genesim.store.connection import Connection
from genesim.store.header import Header
from genesim.store.query import answers, catalogue
from genesim.store.query.arguments import NO_LIMIT, bind_parameters, check_limit
from genesim.store.query.prerequisites import check_prerequisites, compare_with_source
from genesim.store.query.query_file import Query
from genesim.store.query.scripts import run_script
from genesim.store.query.syntax import parameters_in, repeat_for_members
from genesim.store.reading import check_counts, read_one_state

Source = str | os.PathLike[str]  # Cypher, the name of a question, or the path of a file.

_RUNS_PER_STATEMENT = 200


def ask(
    connection: Connection, header: Header, query: Source, parameters: Mapping[str, Any]
) -> pd.DataFrame:
    """Put a question from the catalogue, or from a user's file, to one run.

    A user's file may change data if `parameters` has `write=True`.
    """
    request = _prepare(connection, [header], catalogue.read_query(query), parameters)
    question, values = request.question, request.values

    def read(given: Mapping[str, Any]) -> pd.DataFrame:
        if question.subject is None:
            return run_script(
                connection, question.text, given, request.write, question.columns, run=header.name
            )
        reply = connection.run_query(question.text, dict(given))
        return answers.combine_replies(connection, [reply], question.columns)

    if "source" in question.needs and header.forked_from is not None:
        answer = read_one_state(
            connection,
            header.forked_from,
            lambda source: read(compare_with_source(connection, header, source, values)),
            may_repeat=not request.write,
            counted=not request.write,
        )
    else:
        answer = read(values)
    return _finish(answer, request, [header], by_run=False)


def ask_all(
    connection: Connection, headers: Sequence[Header], query: Source, parameters: Mapping[str, Any]
) -> pd.DataFrame:
    """Put one question to several runs. The answer's index holds the name of each row's run.

    The runs must have started from the same genes, as the members of an ensemble did, because a
    gene's name is looked up only once.
    """
    question = catalogue.read_query(query)
    if not headers:
        return answers.make_frame([*question.columns], [], question.columns)
    request = _prepare(connection, headers, question, parameters)
    if not request.write:
        check_counts(connection, headers)
    values = request.values

    def describe(header: Header) -> dict[str, Any]:
        if "step" not in values:
            return {"run": header.name}
        is_latest = question.parameters["step"].default is None and request.step is None
        return {"run": header.name, "step": header.step if is_latest else values["step"]}

    def read(runs: Sequence[Header]) -> pd.DataFrame:
        members = [*map(describe, runs)]
        if question.subject is None:
            # Not all Cypher can be made a subquery, so a user's file is run for one run at a time.
            return run_script(
                connection, question.text, values, request.write, question.columns, members=members
            )
        return _ask_together(connection, question, values, members)

    answer = read(headers) if request.write else _read_steadily(connection, headers, read)
    return _finish(answer, request, headers, by_run=True)


def run_cypher(
    connection: Connection,
    text: Source,
    parameters: Mapping[str, Any] | None = None,
    *,
    write: bool = False,
    run: str | None = None,
) -> pd.DataFrame:
    """Run a user's Cypher, or the file that holds it. It can change data only with `write`.

    If it is put to a `run`, that is its `$run`, and it is expected to keep to it.
    """
    given = _check_parameters(parameters) if run is None else {"run": run, **(parameters or {})}
    cypher, values, columns = _read_cypher(connection, text, given)
    return run_script(connection, cypher, values, write, columns, run=run)


def run_cypher_on_all(
    connection: Connection,
    headers: Sequence[Header],
    text: Source,
    parameters: Mapping[str, Any],
    *,
    write: bool = False,
) -> pd.DataFrame:
    """Run a user's Cypher for each of several runs. The answer is indexed as that of `ask_all`."""
    if "run" in parameters:
        raise InputError("$run is the name of each member in turn, so do not give it a value.")
    cypher, values, columns = _read_cypher(connection, text, {"run": "", **parameters})
    if not headers:
        return answers.make_frame([*columns], [], columns)

    def read(runs: Sequence[Header]) -> pd.DataFrame:
        members = [{"run": run.name} for run in runs]
        return run_script(connection, cypher, values, write, columns, members=members)

    return read(headers) if write else _read_steadily(connection, headers, read)


def _read_steadily(
    connection: Connection,
    headers: Sequence[Header],
    read: Callable[[Sequence[Header]], pd.DataFrame],
) -> pd.DataFrame:
    """Read all the runs together, and then again, one by one, those that changed meanwhile."""
    answer = read(headers)
    states = [
        {"name": run.name, "created": run.created, "revision": run.revision} for run in headers
    ]
    changed = [name for [name] in connection.rows("find-changed-runs", runs=states)]
    if not changed:
        return answer
    parts = [answer[~answer.index.isin(changed)]]
    parts += [read_one_state(connection, name, lambda run: read([run])) for name in changed]
    places = pd.Index([run.name for run in headers])
    answer = pd.concat([part for part in parts if len(part)] or parts[:1])
    return answer.iloc[places.get_indexer(answer.index).argsort(kind="stable")]


def merge_parameters(
    text: Source, values: Mapping[str, Any] | None, keywords: Mapping[str, Any]
) -> dict[str, Any]:
    """Join the parameters given in a dict, as keywords, and as `parameters=` like `db.cypher`'s."""
    merged = {**_check_parameters(values), **keywords}
    if "parameters" in keywords:
        cypher = text if _is_inline(text) else catalogue.read_query(text).text
        if "parameters" not in parameters_in(str(cypher)):  # Or else it is one of them itself.
            inner = _check_parameters(merged.pop("parameters"))
            return {**inner, **merged}
    return merged


def _check_parameters(parameters: object) -> dict[str, Any]:
    if not isinstance(parameters, Mapping | None):
        raise InputError(f'The parameters are {parameters!r}, not a dict like {{"gene": 7}}.')
    return dict(parameters or {})


def _is_inline(text: object) -> bool:
    """Tell Cypher itself from the name of a file that holds some."""
    if not isinstance(text, str | os.PathLike):
        raise InputError(f"The query is {text!r}, but it must be Cypher, such as RETURN 1.")
    return not catalogue.names_a_file(text)


def _read_cypher(
    connection: Connection, text: Source, given: dict[str, Any]
) -> tuple[str, dict[str, Any], dict[str, str]]:
    """Give the Cypher, its parameters with any defaults of its file, and the columns declared."""
    if _is_inline(text):
        if text in catalogue.question_files():
            raise InputError(
                f'"{text}" is a ready-made query, and not Cypher. '
                f"Ask it with `genesim query NAME {text}` (run.query)."
            )
        return str(text).lstrip("\ufeff"), given, {}
    question = catalogue.read_query(text)
    if "run" not in question.parameters:
        given.pop("run", None)  # `Run.cypher` gives it whether it is needed or not.
    return question.text, bind_parameters(question, given, connection, None), question.columns


class _Request(NamedTuple):
    """A question with all that the user said about it, checked."""

    question: Query
    values: dict[str, Any]  # Those of the question's parameters.
    write: bool
    limit: Any  # The user's own, if any.
    step: Any  # Likewise.


def _prepare(
    connection: Connection, headers: Sequence[Header], question: Query, given: Mapping[str, Any]
) -> _Request:
    given = dict(given)
    write = "write" not in question.parameters and given.pop("write", False)
    if not isinstance(write, bool):
        raise InputError(f"write is {write!r}, but it must be true or false.")
    if "parameters" not in question.parameters:
        given = _check_parameters(given.pop("parameters", None)) | given
    limit = given.get("limit")
    if question.subject is not None and "limit" not in question.parameters:
        limit = check_limit(given.pop("limit", None))
    values = bind_parameters(question, given, connection, min(headers, key=lambda run: run.step))
    check_prerequisites(connection, headers, question, values)
    return _Request(question, values, write, limit, given.get("step"))


def _finish(
    answer: pd.DataFrame, request: _Request, headers: Sequence[Header], *, by_run: bool
) -> pd.DataFrame:
    """Leave out the columns that mean nothing for these runs, and attend to the limit."""
    question = request.question
    if question.loss_columns and not any(header.lost_links for header in headers):
        answer = answer.drop(columns=[*question.loss_columns], errors="ignore")
    limit = request.values.get("limit", request.limit)
    if not isinstance(limit, int):
        return answer
    rows, verb = max(answer.index.value_counts(), default=0) if by_run else len(answer), "are"
    if "limit" not in question.parameters:
        is_cut = rows > limit
        answer = answer.groupby(level=0).head(limit) if by_run else answer.head(limit)
    elif "truncated" in answer and answer["truncated"].dtype == bool:
        is_cut = bool(answer["truncated"].any())
        if limit == NO_LIMIT and "limit" in answer:
            answer["limit"] = pd.Series(pd.NA, answer.index, "Int64")
    else:
        is_cut, verb = rows >= limit, "may be"
    message = (
        f"The limit is {limit:,} {'row' if limit == 1 else 'rows'}, and there {verb} more. "
        'Raise it with --param limit=N, or lift it with --param limit=all (limit="all").'
    )
    if is_cut and request.limit is None and not question.is_ranking:
        warn(message)
    elif is_cut:  # The user chose this limit, or the question is about the first rows only.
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
