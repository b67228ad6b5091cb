"""The one seam to the Neo4j driver: sessions, retries and interruption."""

from __future__ import annotations

import logging
import secrets
import time
from collections.abc import Callable
from contextvars import ContextVar
from typing import Any, NamedTuple, TypeVar

import neo4j
from neo4j.exceptions import ClientError, DriverError, Neo4jError
from neo4j.graph import Graph

from genesim.runtime.threads import BackgroundTask
from genesim.store import failures
from genesim.store.endpoint import Auth, Endpoint
from genesim.store.statements import statement

Result = TypeVar("Result")
Mark = dict[str, str]  # The metadata by which a transaction is found on the server.
Interrupted = Callable[[], bool]

_OUTAGE_SECONDS = 20.0  # How long a lost connection is tried again.
_LONGEST_PAUSE_SECONDS = 1.0
_LOCK_SECONDS = 20.0  # How long a reader waits for a writer that may have stalled.
_GOODBYE_SECONDS = 0.5  # How long Ctrl-C waits for the server to confirm.

# The driver logs each of Neo4j's notices to stderr. genesim words them itself, so its own threads
# log none. Other users of the driver in the process are not affected.
_IN_OUR_THREAD = ContextVar("in_our_thread", default=False)
logging.getLogger("neo4j.notifications").addFilter(lambda _: not _IN_OUR_THREAD.get())


class Reply(NamedTuple):
    """All that Neo4j sends back for one statement."""

    columns: list[str]
    rows: list[neo4j.Record]
    graph: Graph  # The nodes and relationships in the rows.
    summary: neo4j.ResultSummary


class Transaction:
    """Runs the store's statements by name."""

    def __init__(self, transaction: neo4j.Transaction) -> None:
        self._transaction = transaction

    def rows(self, name: str, /, **parameters: Any) -> list[neo4j.Record]:
        """Run a statement, and give its rows."""
        return list(self._transaction.run(statement(name), parameters))

    def change(self, name: str, /, **parameters: Any) -> neo4j.SummaryCounters:
        """Run a statement, and give the counts of what it changed."""
        return self._transaction.run(statement(name), parameters).consume().counters


def open_connection(
    uri: str | neo4j.Driver | None, auth: Auth | None, database: str | None, progress: bool | None
) -> Connection:
    """Connect as `genesim.connect` describes, and check that the database can be read."""
    endpoint = Endpoint(uri, auth, database, progress)
    try:
        with failures.explain_first_contact(endpoint):
            if endpoint.private is None:
                failures.check_version(endpoint)
            with endpoint.session(neo4j.READ_ACCESS) as session:
                session.begin_transaction().close()
    except BaseException:
        endpoint.close()
        raise
    return Connection(endpoint)


class Connection:
    """Runs statements on one database. It can be pickled, and used by threads and after a fork."""

    def __init__(self, endpoint: Endpoint) -> None:
        self.endpoint = endpoint

    def close(self) -> None:
        """Close the driver, unless the user lent it to us."""
        self.endpoint.close()

    def rows(self, name: str, /, **parameters: Any) -> list[neo4j.Record]:
        """Run one of the store's reading statements, and give its rows."""
        with failures.explain_errors(self.endpoint):
            return self._retry(lambda: self._run_alone(statement(name), parameters)).rows

    def peek(self, name: str, /, **parameters: Any) -> list[neo4j.Record]:
        """Run a writing statement, roll it back and give its rows, or none if it is refused."""

        def attempt(session: neo4j.Session, mark: Mark, _: Interrupted) -> list[neo4j.Record]:
            try:
                with session.begin_transaction(mark, _LOCK_SECONDS) as transaction:
                    rows = Transaction(transaction).rows(name, **parameters)
                    transaction.rollback()
                    return rows
            except (Neo4jError, DriverError) as error:
                if isinstance(error, ClientError) or failures.refuses_writes(error):
                    return []
                raise

        with failures.explain_errors(self.endpoint):
            return self._retry(lambda: self._run_interruptibly(attempt, neo4j.WRITE_ACCESS))

    def transact(self, work: Callable[[Transaction], Result]) -> Result:
        """Run `work` in one transaction, and again after a failure that may pass.

        The commit before that failure may have succeeded, so `work` must be safe to repeat.
        """

        def attempt(session: neo4j.Session, mark: Mark, interrupted: Interrupted) -> Result:
            with session.begin_transaction(metadata=mark) as transaction:
                result = work(Transaction(transaction))
                if interrupted():
                    transaction.rollback()
                return result

        with failures.explain_errors(self.endpoint):
            return self._retry(lambda: self._run_interruptibly(attempt, neo4j.WRITE_ACCESS))

    def run_query(
        self, text: str, parameters: dict[str, Any], *, write: bool = False, notices: bool = False
    ) -> Reply:
        """Run a user's statement. A write is tried only once, as it may not be safe to repeat."""
        if write:
            self.transact(lambda _: None)  # This waits out an outage, and wakes the private server.
        with failures.explain_query_errors(self.endpoint, write):
            if write:
                return self._run_alone(text, parameters, neo4j.WRITE_ACCESS, notices)
            return self._retry(lambda: self._run_alone(text, parameters, notices=notices))

    def _run_alone(
        self,
        text: str,
        parameters: dict[str, Any],
        access: str = neo4j.READ_ACCESS,
        notices: bool = False,
    ) -> Reply:
        """Run a statement outside any explicit transaction, so that it may begin its own."""

        def attempt(session: neo4j.Session, mark: Mark, _: Interrupted) -> Reply:
            result = session.run(neo4j.Query(text, metadata=mark), parameters)
            return Reply(list(result.keys()), list(result), result.graph(), result.consume())

        return self._run_interruptibly(attempt, access, notices)

    def _retry(self, attempt: Callable[[], Result]) -> Result:
        pause, give_up_at = 0.05, None
        while True:
            try:
                return attempt()
            except (Neo4jError, DriverError) as error:
                give_up_at = give_up_at or time.monotonic() + _OUTAGE_SECONDS
                if not failures.may_pass(error, self.endpoint) or time.monotonic() > give_up_at:
                    raise
            time.sleep(pause)
            pause = min(2 * pause, _LONGEST_PAUSE_SECONDS)
            began = time.monotonic()
            self.endpoint.revive()
            give_up_at += time.monotonic() - began  # Crash recovery takes as long as it takes.

    def _run_interruptibly(
        self,
        attempt: Callable[[neo4j.Session, Mark, Interrupted], Result],
        access: str,
        notices: bool = False,
    ) -> Result:
        """Run `attempt` in another thread, and on Ctrl-C have the server terminate its work.

        In this thread, the driver would answer Ctrl-C by waiting for the server to finish.
        """
        token = secrets.token_hex(8)

        def in_session() -> Result:
            _IN_OUR_THREAD.set(True)
            with self.endpoint.session(access, notices=notices) as session:
                return attempt(session, {"genesim": token}, lambda: task.abandoned)

        task = BackgroundTask(in_session)
        try:
            task.start()
            return task.result()
        except KeyboardInterrupt:
            if task.abandon():
                goodbye = BackgroundTask(lambda: self._terminate(token, task, access))
                goodbye.start()
                goodbye.wait(_GOODBYE_SECONDS)
            raise

    def _terminate(self, token: str, task: BackgroundTask[Any], access: str) -> None:
        # A cluster's members know only their own transactions, so `access` must be the task's.
        with self.endpoint.session(access) as session:
            while True:
                if ids := session.run(statement("find-transactions"), token=token).value():
                    session.run(statement("terminate-transactions"), ids=ids).consume()
                if task.wait(0.05):
                    return
