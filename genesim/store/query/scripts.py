"""Running the Cypher that users write, which may be several statements and may change data."""

import re
from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any

import pandas as pd

from genesim.errors import GenesimError, InputError, warn
from genesim.store.connection import Connection, Reply
from genesim.store.query import answers
from genesim.store.query.arguments import convert_parameters
from genesim.store.query.mistakes import warn_of_mistakes
from genesim.store.query.syntax import Statement, mask_text, parameters_in, split_statements


def run_script(
    connection: Connection,
    text: str,
    values: Mapping[str, Any],
    write: bool,
    declared: Mapping[str, str],
    *,
    run: str | None = None,
    members: Sequence[Mapping[str, Any]] | None = None,
) -> pd.DataFrame:
    """Run a user's statements, and give the answer to the last one that returns anything.

    `run` is the run that they were put to. With `members` they run once for each of those, which
    adds its own parameters, and the answer's index holds the parameter `run` of each row's member.
    """
    shared = convert_parameters(text, values)
    rounds = [{**shared, **member} for member in members or [{}]]
    statements = _check_script(text, rounds[0])
    warn_of_mistakes(connection, statements, rounds[0], members[0]["run"] if members else run)
    replies = [_run_statements(connection, statements, given, write) for given in rounds]
    summaries = [reply.summary for each in replies for reply in each]
    for notice in dict.fromkeys(chain.from_iterable(map(answers.describe_notices, summaries))):
        warn(notice)
    *earlier, last = [at for at, reply in enumerate(replies[0]) if reply.columns] or [0]
    if earlier:
        warn(
            f"{len(earlier) + 1} statements return rows, and this is the answer to the last of "
            "them. To see the others, run them on their own or join them with UNION."
        )
    answer = answers.combine_replies(connection, [each[last] for each in replies], declared)
    if members:
        names = pd.Index([member["run"] for member in members])
        answer.index = names.repeat([len(each[last].rows) for each in replies])
    return answers.add_report(answer, summaries, write)


def _check_script(text: str, values: Mapping[str, Any]) -> list[Statement]:
    """Split a script, and find the mistakes that would otherwise stop it halfway."""
    statements = split_statements(text)
    if not statements:
        raise InputError(f"The query is {text!r}, but it must be Cypher, such as RETURN 1.")
    for statement in statements:
        if command := re.match(r"\s*+(:\w+)", mask_text(statement.text)):
            raise InputError(
                f"{command[1]} is a command of Neo4j Browser or cypher-shell, and not Cypher. "
                "Remove it. Give a parameter as --param NAME=VALUE (NAME=), or give it a default "
                "at the top of a file, in a line such as `// $limit = 20: the most rows`."
            )
    missing = [name for name in parameters_in(text) if name not in values]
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
