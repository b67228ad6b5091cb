"""Asking questions: those of the catalogue, those in users' files, and any Cypher."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

import pandas as pd

from genesim.errors import GenesimError, InputError, warn
from genesim.store.connection import Connection, Reply
from genesim.store.header import Header
from genesim.store.query import answers, catalogue
from genesim.store.query.arguments import NO_LIMIT, bind_parameters, convert_parameters
from genesim.store.query.catalogue import Query, Statement
from genesim.store.query.prerequisites import check_prerequisites

_RUNS_PER_STATEMENT = 200
_RANKINGS = {"hubs", "top-innovations"}  # Their limit is part of the question.
# This is how the catalogue's files take in the links that were lost after the step asked for.
_LOSS_CLAUSES = ("|REGULATED", " AND (link:REGULATES OR link.lost > $step)")
_MAY_SHOW_A_LOSS = {"link-history", "top-innovations"}  # Their last column is `lost`.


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
    answer = _answer(connection, _adapt_to_loss(question, [header]), values, write)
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
    values = bind_parameters(question, given, connection, min(headers, key=lambda it: it.step))
    check_prerequisites(connection, headers, question, values)
    question = _adapt_to_loss(question, headers)
    step = question.parameters.get("step")
    is_latest = step is not None and step.default is None and given.get("step") is None
    members = [{"run": it.name} | ({"step": it.step} if is_latest else {}) for it in headers]
    if question.subject is None:
        # Not all Cypher can be made a subquery, so a user's file is run for one run at a time.
        rounds = [values | member for member in members]
        answer = _run_script(
            connection, question.text, rounds, write, question.columns, by_run=True
        )
    else:
        answer = _ask_together(connection, question, values, members)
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
        return _run_script(connection, text.lstrip("\ufeff"), [given], write, {})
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


def _adapt_to_loss(question: Query, headers: Sequence[Header]) -> Query:
    """Leave lost links out of a question if the runs have none, which saves a fifth of its time."""
    if question.subject is None or any(it.lost_links for it in headers):
        return question
    text, columns = question.text, dict(question.columns)
    for clause in _LOSS_CLAUSES:
        text = text.replace(clause, "")
    if question.name in _MAY_SHOW_A_LOSS:
        text = re.sub(r",\n.* AS lost\n", "\n", text)
        del columns["lost"]
    return replace(question, text=text, columns=columns)


def _answer(
    connection: Connection, question: Query, values: dict[str, Any], write: bool
) -> pd.DataFrame:
    if question.subject is None:
        return _run_script(connection, question.text, [values], write, question.columns)
    return _make_frame(connection, [connection.run_query(question.text, values)], question.columns)


def _make_frame(
    connection: Connection, replies: Sequence[Reply], declared: Mapping[str, str]
) -> pd.DataFrame:
    """Put replies with the same columns one below the other."""
    ids = [it for reply in replies for it in answers.find_bare_ends(reply.graph)]
    ends = [row["node"] for row in connection.rows("find-nodes", ids=ids)] if ids else []
    rows = [row for reply in replies for row in reply.rows]
    return answers.make_frame(replies[0].columns, rows, declared, ends)


def _note_limit(
    answer: pd.DataFrame,
    question: Query,
    values: Mapping[str, Any],
    given: Mapping[str, Any],
    rows: int,
) -> pd.DataFrame:
    """Warn if the answer reached a limit. One that the user chose is only noted in `attrs`."""
    limit = values.get("limit")
    is_listing = "truncated" in answer and answer["truncated"].dtype == bool
    if not isinstance(limit, int):
        return answer
    if limit == NO_LIMIT and is_listing and "limit" in answer:
        answer["limit"] = pd.Series(pd.NA, answer.index, "Int64")
    elif answer["truncated"].any() if is_listing else rows >= limit:
        message = (
            f"The limit is {limit:,} {'row' if limit == 1 else 'rows'}, and there "
            f"{'are' if is_listing else 'may be'} more. "
            'Raise it with --param limit=N, or lift it with --param limit=all (limit="all").'
        )
        if given.get("limit") is None and question.name not in _RANKINGS:
            warn(message)
        else:
            answer.attrs["note"] = message
    return answer


def _ask_together(
    connection: Connection, question: Query, values: dict[str, Any], members: list[dict[str, Any]]
) -> pd.DataFrame:
    text = _repeat_for_members(question, [*members[0]])
    replies = [
        connection.run_query(text, values | {"members": members[at : at + _RUNS_PER_STATEMENT]})
        for at in range(0, len(members), _RUNS_PER_STATEMENT)
    ]
    return _make_frame(connection, replies, question.columns).set_index("member").rename_axis(None)


def _repeat_for_members(question: Query, own: list[str]) -> str:
    """Make a question a subquery that runs for each map in `$members`.

    The parameters named in `own` come from that map. Each subquery of the question has to import
    it, which is why the catalogue's files write them all as `CALL (…) {`.
    """
    body = re.sub(rf"\$({'|'.join(own)})\b", r"member.\1", catalogue.strip_comments(question.text))
    body = body.replace("CALL (", "CALL (member, ").replace("(member, )", "(member)")
    columns = ", ".join(f"`{name}`" for name in question.columns)
    return (
        f"UNWIND $members AS member\nCALL (member) {{\n{body}}}\n"
        f"RETURN member.run AS member, {columns}"
    )


def _run_script(
    connection: Connection,
    text: str,
    rounds: Sequence[dict[str, Any]],
    write: bool,
    declared: Mapping[str, str],
    *,
    by_run: bool = False,
) -> pd.DataFrame:
    """Run a user's statements, once with each set of parameters in `rounds`.

    The answer is that of the last statement that returns anything. With `by_run`, its index holds
    the parameter `run` of each row's round.
    """
    statements = _check_script(text, rounds[0])
    replies = [
        _run_statements(connection, statements, convert_parameters(text, values), write)
        for values in rounds
    ]
    summaries = [reply.summary for each in replies for reply in each]
    for notice in dict.fromkeys(chain.from_iterable(map(answers.describe_notices, summaries))):
        warn(notice)
    *earlier, last = [at for at, reply in enumerate(replies[0]) if reply.columns] or [0]
    if earlier:
        warn(
            f"{len(earlier) + 1} statements return rows, and this is the answer to the last of "
            "them. To see the others, run them on their own or join them with UNION."
        )
    answer = _make_frame(connection, [each[last] for each in replies], declared)
    if by_run:
        names = pd.Index([values["run"] for values in rounds])
        answer.index = names.repeat([len(each[last].rows) for each in replies])
    return answers.add_report(answer, summaries, write)


def _check_script(text: str, values: Mapping[str, Any]) -> list[Statement]:
    """Split a script, and find the mistakes that would otherwise stop it halfway."""
    statements = catalogue.split_statements(text)
    if not statements:
        raise InputError(f"The query is {text!r}, but it must be Cypher, such as RETURN 1.")
    for statement in statements:
        if command := re.match(r"\s*+(:\w+)", catalogue.mask_text(statement.text)):
            raise InputError(
                f"{command[1]} is a command of Neo4j Browser or cypher-shell, and not Cypher. "
                "Remove it. Give a parameter as --param NAME=VALUE (NAME=), or give it a default "
                "at the top of a file, in a line such as `// $limit = 20: the most rows`."
            )
    missing = [name for name in catalogue.parameters_in(text) if name not in values]
    if missing and len(statements) > 1:
        raise InputError(
            f"The query needs the parameters {', '.join(missing)}. "
            "Give each as --param NAME=VALUE, or in the dict of parameters."
        )
    return statements


def _run_statements(
    connection: Connection, statements: Sequence[Statement], values: dict[str, Any], write: bool
) -> list[Reply]:
    """Run each statement in its own transaction, as Neo4j Browser does."""
    replies: list[Reply] = []
    try:
        for statement in statements:
            # The blank lines make Neo4j's messages count lines as the whole script does.
            text = "\n" * (statement.line - 1) + statement.text
            replies.append(connection.run_query(text, values, write=write, notices=True))
    except GenesimError as error:
        if len(statements) == 1:
            raise
        kept = " What the earlier ones changed is kept." if write and replies else ""
        place = f"Statement {len(replies) + 1} of {len(statements)} failed.{kept}"
        raise type(error)(f"{place} {error}") from error.__cause__
    return replies
