"""The one seam to the Neo4j driver: sessions, retries and interruption."""

import secrets
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

import neo4j
from neo4j.exceptions import ClientError, DriverError, Neo4jError

from genesim.runtime.threads import BackgroundTask
from genesim.store import failures
from genesim.store.catalogue import statement
from genesim.store.endpoint import Auth, Endpoint

Result = TypeVar("Result")
Answer = tuple[list[str], list[neo4j.Record]]  # column names and rows
Mark = dict[str, str]  # metadata by which a transaction is found on the server
Interrupted = Callable[[], bool]

_OUTAGE_SECONDS = 20.0  # how long a lost connection is tried again
_LONGEST_PAUSE_SECONDS = 1.0
_LOCK_SECONDS = 20.0  # how long a reader waits for a writer that may have stalled
_GOODBYE_SECONDS = 0.5  # how long Ctrl-C waits for the server to confirm


class Transaction:
    """Runs the store's statements by name."""

    def __init__(self, transaction: neo4j.Transaction) -> None:
        self._transaction = transaction

    def rows(self, name: str, /, **parameters: Any) -> list[neo4j.Record]:
        return list(self._transaction.run(statement(name), parameters))

    def change(self, name: str, /, **parameters: Any) -> neo4j.SummaryCounters:
        return self._transaction.run(statement(name), parameters).consume().counters


def open_connection(
    uri: str | neo4j.Driver | None, auth: Auth | None, database: str | None, progress: bool | None
) -> "Connection":
    """Connect as `genesim.connect` describes, and check that the database can be read."""
    endpoint = Endpoint(uri, auth, database, progress)
    try:
        with (
            failures.explained(endpoint),
            endpoint.driver.session(
                database=endpoint.database, default_access_mode=neo4j.READ_ACCESS
            ) as session,
        ):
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
        """The result of one of the store's reading statements."""
        with failures.explained(self.endpoint):
            return self._read(statement(name), parameters)[1]

    def peek(self, name: str, /, **parameters: Any) -> list[neo4j.Record]:
        """The result of a writing statement that is then rolled back; none if it is not allowed."""

        def attempt(session: neo4j.Session, mark: Mark, _: Interrupted) -> list[neo4j.Record]:
            with suppress(ClientError), session.begin_transaction(mark, _LOCK_SECONDS) as it:
                rows = Transaction(it).rows(name, **parameters)
                it.rollback()
                return rows
            return []

        with failures.explained(self.endpoint):
            return self._patiently(lambda: self._interruptibly(attempt, neo4j.WRITE_ACCESS))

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

        with failures.explained(self.endpoint):
            return self._patiently(lambda: self._interruptibly(attempt, neo4j.WRITE_ACCESS))

    def users_query(self, text: str, parameters: dict[str, Any], *, write: bool) -> Answer:
        """Columns and rows. A write is tried only once, since it may not be safe to repeat."""
        if write:
            self.transact(lambda _: None)  # waits out an outage, and wakes the private server
        with failures.explained(self.endpoint), failures.of_users_query(write):
            if write:
                return self._auto_committed(text, parameters, neo4j.WRITE_ACCESS)
            return self._read(text, parameters)

    def _read(self, text: str, parameters: dict[str, Any]) -> Answer:
        return self._patiently(lambda: self._auto_committed(text, parameters, neo4j.READ_ACCESS))

    def _auto_committed(self, text: str, parameters: dict[str, Any], access: str) -> Answer:
        def attempt(session: neo4j.Session, mark: Mark, _: Interrupted) -> Answer:
            result = session.run(neo4j.Query(text, metadata=mark), parameters)
            return list(result.keys()), list(result)

        return self._interruptibly(attempt, access)

    def _patiently(self, attempt: Callable[[], Result]) -> Result:
        pause, give_up_at = 0.05, None
        while True:
            try:
                return attempt()
            except (Neo4jError, DriverError) as error:
                give_up_at = give_up_at or time.monotonic() + _OUTAGE_SECONDS
                if not failures.may_pass(error) or time.monotonic() > give_up_at:
                    raise
            time.sleep(pause)
            pause = min(2 * pause, _LONGEST_PAUSE_SECONDS)
            began = time.monotonic()
            self.endpoint.revive()
            give_up_at += time.monotonic() - began  # crash recovery takes as long as it takes

    def _interruptibly(
        self, attempt: Callable[[neo4j.Session, Mark, Interrupted], Result], access: str
    ) -> Result:
        # After Ctrl-C the driver would wait for the server to finish. So it works in another
        # thread, and this one is free to have the server terminate the transaction.
        token = secrets.token_hex(8)

        def in_session() -> Result:
            with self.endpoint.session(access) as session:
                return attempt(session, {"genesim": token}, lambda: task.abandoned)

        task = BackgroundTask(in_session)
        try:
            task.start()
            return task.result()
        except KeyboardInterrupt:
            if task.abandon():
                goodbye = BackgroundTask(lambda: self._terminate(token, task))
                goodbye.start()
                goodbye.wait(_GOODBYE_SECONDS)
            raise

    def _terminate(self, token: str, task: BackgroundTask[Any]) -> None:
        with self.endpoint.session(neo4j.WRITE_ACCESS) as session:
            while True:
                if ids := session.run(statement("find-transactions"), token=token).value():
                    session.run(statement("terminate-transactions"), ids=ids).consume()
                if task.wait(0.05):
                    return
