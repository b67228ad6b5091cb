"""What the driver's errors mean to a user of genesim."""

from collections.abc import Iterator
from contextlib import contextmanager

from neo4j.exceptions import (
    AuthError,
    ClientError,
    DriverError,
    IncompleteCommit,
    Neo4jError,
    ServiceUnavailable,
    SessionExpired,
)

from genesim.errors import InputError, ServerError
from genesim.store.endpoint import Endpoint

LOST = (ServiceUnavailable, SessionExpired)


def code(error: BaseException) -> str:
    """The last part of Neo4j's status code, such as "SyntaxError"."""
    return error.code.rpartition(".")[2] if isinstance(error, Neo4jError) else ""


def lacks_memory(error: BaseException) -> bool:
    return "OutOfMemory" in code(error)


def exceeds_quota(error: BaseException) -> bool:
    """Whether the database may hold no more nodes or relationships, as on Aura's free tier.

    `error` is the driver's, or the `ServerError` that explains it.
    """
    return any(
        isinstance(it, Neo4jError) and "logical size limit" in (it.message or "")
        for it in (error, error.__cause__)
    )


def may_pass(error: Neo4jError | DriverError) -> bool:
    """Whether trying again makes sense.

    The driver does not retry a commit of unknown outcome, but genesim's can tell on a second try
    whether the first one succeeded.
    """
    if lacks_memory(error) or exceeds_quota(error):
        return False
    return isinstance(error, IncompleteCommit) or error.is_retryable()


@contextmanager
def explained(endpoint: Endpoint) -> Iterator[None]:
    """Turn the driver's errors into `ServerError`s that give the way out."""
    try:
        yield
    except (Neo4jError, DriverError) as error:
        raise ServerError(_explanation(error, endpoint)) from error


def _explanation(error: Neo4jError | DriverError, endpoint: Endpoint) -> str:
    server = "Neo4j" if endpoint.uri is None else f"Neo4j at {endpoint.uri}"
    if isinstance(error, AuthError) or code(error) == "AuthenticationRateLimit":
        who = "without a password" if endpoint.auth is None else f'of the user "{endpoint.auth[0]}"'
        return (
            f"{server} refused the login {who}: the password is missing or wrong. "
            "Set NEO4J_USERNAME and NEO4J_PASSWORD, or pass auth=(user, password)."
        )
    if isinstance(error, LOST) and endpoint.private is not None:
        return f"The private {server} does not answer. `genesim server status` names its log."
    if isinstance(error, LOST):
        return (
            f"{server} does not answer. Check that it is running and that the address is right, "
            "or unset NEO4J_URI to use genesim's private server."
        )
    if code(error) == "DatabaseNotFound":
        return (
            f'{server} has no database "{endpoint.database}". Correct NEO4J_DATABASE (database=).'
        )
    if isinstance(error, Neo4jError) and exceeds_quota(error):
        return (
            f"{server} is full. It says: {error.message} Delete runs that you no longer need, "
            "store a smaller network, or unset NEO4J_URI to use genesim's private server."
        )
    if lacks_memory(error):
        return (
            f"{server} ran out of memory. Use a smaller --batch (batch=) or a smaller query, "
            "or give the server more memory."
        )
    return f"{server} failed: {error.message if isinstance(error, Neo4jError) else error}"


@contextmanager
def of_users_query(write: bool) -> Iterator[None]:
    """Turn Neo4j's complaints about a user's own Cypher into `InputError`s."""
    try:
        yield
    except LOST as error:
        if not write:
            raise
        raise ServerError(
            "The connection to Neo4j was lost, so this write may or may not have happened. "
            "Look at the data before you run it again."
        ) from error
    except ClientError as error:
        if ".Security." in error.code or code(error) == "DatabaseNotFound":
            raise
        raise InputError(_complaint(error)) from error
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(
            f"A parameter cannot be sent to Neo4j: {error}. Use numbers, text, lists and maps."
        ) from error


def _complaint(error: ClientError) -> str:
    if code(error) == "AccessMode":
        return "This query writes, but queries are read-only unless you pass --write (write=True)."
    if code(error) == "ParameterMissing":
        return f"{error.message}. Give each as --param NAME=VALUE, or in the dict of parameters."
    if code(error) == "SyntaxError":
        return f"Cypher syntax error: {error.message}\nCorrect it; `genesim queries` has examples."
    return f"Neo4j refused the query: {error.message}"
