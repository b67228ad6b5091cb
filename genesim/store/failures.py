"""What the driver's errors mean to a user of genesim."""

import re
import socket
import ssl
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from urllib.parse import urlsplit

import neo4j
from neo4j.exceptions import (
    AuthError,
    ClientError,
    DriverError,
    IncompleteCommit,
    Neo4jError,
    ServiceUnavailable,
    SessionExpired,
    WriteServiceUnavailable,
)

from genesim.errors import InputError, ServerError, warn
from genesim.store.endpoint import Endpoint

LOST = (ServiceUnavailable, SessionExpired)

_OLDEST_TESTED = (5, 26)
_OLDEST_USABLE = (5, 23)  # It introduced `CALL (…) { … }`, which genesim's statements use.
_UPGRADE = "genesim needs Neo4j 5.26 or later. Upgrade it, or unset NEO4J_URI for the private one."
# Driver 5 has no public class for a server that speaks none of its protocols.
_NO_COMMON_PROTOCOL = ("BoltHandshakeError", "UnsupportedServerProduct")
_READ_ONLY = ("ForbiddenOnReadOnlyDatabase", "WriteOnReadOnlyAccessDatabase", "ReadOnly")
_PROBE_SECONDS = 2.0


def code(error: BaseException) -> str:
    """Give the last part of Neo4j's status code, such as "SyntaxError"."""
    return error.code.rpartition(".")[2] if isinstance(error, Neo4jError) else ""


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    """Yield an error and all that led to it, so that ours can be judged like the driver's."""
    while error is not None:
        yield error
        for member in error.exceptions if isinstance(error, BaseExceptionGroup) else ():
            yield from _causes(member)
        error = error.__cause__


def lacks_memory(error: BaseException) -> bool:
    """Whether the server ran out of memory."""
    return any("OutOfMemory" in code(cause) for cause in _causes(error))


def exceeds_quota(error: BaseException) -> bool:
    """Whether the database may hold no more nodes or relationships, as on Aura's free tier."""
    return any(
        isinstance(cause, Neo4jError) and "logical size limit" in (cause.message or "")
        for cause in _causes(error)
    )


def refuses_writes(error: BaseException) -> bool:
    """Whether the database is read-only, has no leader here, or denies this user the right."""
    return any(
        code(cause) in (*_READ_ONLY, "NotALeader", "Forbidden")
        or isinstance(cause, WriteServiceUnavailable)
        for cause in _causes(error)
    )


def may_pass(error: Neo4jError | DriverError, endpoint: Endpoint) -> bool:
    """Whether trying again makes sense.

    The driver does not retry a commit of unknown outcome, but genesim's can tell on a second try
    whether the first one succeeded.
    """
    if lacks_memory(error) or exceeds_quota(error) or _untrusted_certificate(error):
        return False
    if refuses_writes(error) and not isinstance(endpoint.driver, neo4j.Neo4jDriver):
        return False  # Only a routing driver can turn to another member of a cluster.
    return isinstance(error, IncompleteCommit) or error.is_retryable()


def check_version(endpoint: Endpoint) -> None:
    """Refuse a server that is too old for genesim's statements."""
    try:
        agent = endpoint.driver.get_server_info().agent
    except ClientError as error:
        if code(error) != "DatabaseNotFound":
            raise
        return  # The driver asked for the user's home database, which need not exist.
    if found := re.match(r"Neo4j/((\d+)\.(\d+)\S*)", agent or ""):
        version = int(found[2]), int(found[3])
        message = f"{_name_server(endpoint)} is version {found[1]}, but {_UPGRADE}"
        if version < _OLDEST_USABLE:
            raise ServerError(message)
        if version < _OLDEST_TESTED:
            warn(message)


@contextmanager
def explain_first_contact(endpoint: Endpoint) -> Iterator[None]:
    """Explain errors as `explain_errors` does, and look closer at a server that seems dead."""
    with explain_errors(endpoint):
        try:
            yield
        except Exception as error:
            if any(type(cause).__name__ in _NO_COMMON_PROTOCOL for cause in _causes(error)):
                old = f"{_name_server(endpoint)} is too old for the driver, or is another product"
                raise ServerError(f"{old}: {_UPGRADE}") from error
            is_users = endpoint.uri is not None and endpoint.private is None
            if is_users and isinstance(error, LOST) and (cause := _probe_tls(str(endpoint.uri))):
                raise ServerError(cause) from error
            raise


def _probe_tls(uri: str) -> str | None:
    """Try a TLS handshake, and say what is wrong if encryption is why the server was not reached.

    The driver reports all of these as a server that is unavailable, often without the cause.
    """
    address = urlsplit(uri)
    scheme, _, security = address.scheme.partition("+")
    context = ssl.create_default_context()
    if security != "s":
        context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
    try:
        plain = socket.create_connection((address.hostname, address.port or 7687), _PROBE_SECONDS)
    except (OSError, ValueError):
        return None
    try:
        with plain, context.wrap_socket(plain, server_hostname=address.hostname or "localhost"):
            pass
    except ssl.SSLCertVerificationError as error:
        return _explain_certificate(f"Neo4j at {uri}", error)
    except OSError as error:
        if not security or isinstance(error, TimeoutError):
            return None
        return (
            f"The TLS handshake with Neo4j at {uri} failed ({getattr(error, 'reason', error)}). "
            f"If the server does not encrypt its connections, use {scheme}://{address.netloc}."
        )
    if security:
        return None
    return (
        f"Neo4j at {uri} expects connections that are encrypted with TLS. Use "
        f"{scheme}+s://{address.netloc}, or {scheme}+ssc:// if its certificate is self-signed."
    )


def _untrusted_certificate(error: BaseException) -> ssl.SSLCertVerificationError | None:
    return next(
        (cause for cause in _causes(error) if isinstance(cause, ssl.SSLCertVerificationError)), None
    )


def _explain_certificate(server: str, error: ssl.SSLCertVerificationError) -> str:
    return (
        f"The TLS certificate of {server} is not trusted: {error.verify_message.rstrip('.')}. "
        "Use the host name that is on it, and name its authority's certificate in SSL_CERT_FILE. "
        "To encrypt without checking who answers, write +ssc:// for +s:// in the URI."
    )


@contextmanager
def explain_errors(endpoint: Endpoint) -> Iterator[None]:
    """Turn the driver's errors into `ServerError`s that give the way out."""
    try:
        yield
    except (Neo4jError, DriverError) as error:
        explanation = _explain_refusal(error, endpoint) or _explain_failure(error, endpoint)
        raise ServerError(explanation) from error


@contextmanager
def note_interruption(note: str) -> Iterator[None]:
    """Have Ctrl-C say what state things are in, unless a step within has already done so."""
    try:
        yield
    except KeyboardInterrupt as interruption:
        if not hasattr(interruption, "__notes__"):
            interruption.add_note(note)
        raise


@contextmanager
def advising(advice: str | Callable[[], str]) -> Iterator[None]:
    """Add what to do next to a failure of the server, and to Ctrl-C.

    For Ctrl-C this replaces the note of any step within, which knows only of its own part.
    """
    advise = advice if callable(advice) else lambda: advice
    try:
        yield
    except ServerError as error:
        if exceeds_quota(error):  # Going on would meet the same limit.
            raise
        raise ServerError(f"{error}\n{advise()}") from error.__cause__
    except KeyboardInterrupt as interruption:
        interruption.__notes__ = [advise()]
        raise


def _name_server(endpoint: Endpoint) -> str:
    return "Neo4j" if endpoint.uri is None else f"Neo4j at {endpoint.uri}"


def _explain_refusal(error: Neo4jError | DriverError, endpoint: Endpoint) -> str | None:
    """Explain a server that works, but will not do what it was asked."""
    if isinstance(error, WriteServiceUnavailable) and isinstance(error.__context__, Neo4jError):
        error = error.__context__  # Over bolt://, the driver hides the server's own reason.
    server = _name_server(endpoint)
    said = error.message if isinstance(error, Neo4jError) else ""
    if isinstance(error, AuthError) or code(error) == "AuthenticationRateLimit":
        who = "without a password" if endpoint.user is None else f'of the user "{endpoint.user}"'
        return (
            f"{server} refused the login {who}: the password is missing or wrong. "
            "Set NEO4J_USERNAME and NEO4J_PASSWORD, or pass auth=(user, password)."
        )
    if exceeds_quota(error):
        return (
            f"{server} is full. It says: {said} Delete runs that you no longer need, "
            "store a smaller network, or unset NEO4J_URI to use genesim's private server."
        )
    if code(error) == "NotALeader":
        return (
            f"{server} is a member of a cluster that takes no writes, because it is not the "
            "leader. Connect with neo4j:// rather than bolt://, so that writes find the leader."
        )
    if code(error) == "Forbidden":
        return f"{server} does not let this user do that. It says: {said} Ask its administrator."
    if code(error) in _READ_ONLY:
        return (
            f"{server} is read-only and takes no writes, though its runs can be read. If it is a "
            "member of a cluster, connect with neo4j:// rather than bolt://. Otherwise have it "
            "made writable, or unset NEO4J_URI to use genesim's private server."
        )
    if refuses_writes(error):
        return (
            f"{server} takes no writes: the database is read-only, or its cluster has no leader "
            "at present. Its runs can be read. Try again later, or ask its administrator."
        )
    return None


def _explain_failure(error: Neo4jError | DriverError, endpoint: Endpoint) -> str:
    server = _name_server(endpoint)
    if certificate := _untrusted_certificate(error):
        return _explain_certificate(server, certificate)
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
    if lacks_memory(error):
        if endpoint.private is None:
            return f"{server} ran out of memory. Have its administrator give it a larger heap."
        return (
            f"{server} ran out of memory. To give it more, set GENESIM_HEAP to a size such as 6G "
            "and run `genesim server stop`; the next command starts it again."
        )
    return f"{server} failed: {error.message if isinstance(error, Neo4jError) else error}"


@contextmanager
def explain_query_errors(endpoint: Endpoint, write: bool) -> Iterator[None]:
    """Explain errors as `explain_errors` does, and those that a user's own query can have."""
    try:
        with explain_errors(endpoint), _explain_complaints(write):
            yield
    except ServerError as error:
        if not lacks_memory(error):
            raise
        less = (
            "write in parts, with CALL (…) { … } IN TRANSACTIONS" if write else "ask for fewer rows"
        )
        raise ServerError(f"{error} Or {less}.") from error.__cause__


@contextmanager
def _explain_complaints(write: bool) -> Iterator[None]:
    """Turn Neo4j's complaints about a user's own Cypher into `InputError`s."""
    try:
        yield
    except LOST as error:
        if not write or refuses_writes(error):
            raise
        raise ServerError(
            "The connection to Neo4j was lost, so this write may or may not have happened. "
            "Look at the data before you run it again."
        ) from error
    except ClientError as error:
        is_servers = refuses_writes(error) or exceeds_quota(error)
        if is_servers or ".Security." in error.code or code(error) == "DatabaseNotFound":
            raise
        raise InputError(_explain_complaint(error)) from error
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(
            f"A parameter cannot be sent to Neo4j: {error}. Use numbers, text, lists and maps."
        ) from error


def _explain_complaint(error: ClientError) -> str:
    if code(error) == "AccessMode":
        return "This query writes, but queries are read-only unless you pass --write (write=True)."
    if code(error) == "ParameterMissing":
        return f"{error.message}. Give each as --param NAME=VALUE, or in the dict of parameters."
    if code(error) == "SyntaxError":
        return f"Cypher syntax error: {error.message}\nCorrect it; `genesim queries` has examples."
    return f"Neo4j refused the query: {error.message}"
