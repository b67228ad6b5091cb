"""Which Neo4j to talk to: the user's own, or the private one."""

from __future__ import annotations

import os
import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import neo4j
from neo4j.exceptions import ConfigurationError

from genesim.errors import InputError, ServerError

if TYPE_CHECKING:
    from genesim.server import PrivateServer

Auth = tuple[str, str]

_CONNECT_SECONDS = 5.0
_LOGIN_SECONDS = 15.0  # the driver would wait a minute on a port that is open but silent


class Endpoint:
    """A driver and where it leads.

    Only a driver that was opened here is closed here, and only once its last session has ended:
    closing it is not thread-safe, and after Ctrl-C a thread may still be at work.
    """

    def __init__(
        self,
        where: str | neo4j.Driver | None,
        auth: Auth | None,
        database: str | None,
        progress: bool | None,
    ) -> None:
        self.uri: str | None = None
        self.auth = _checked(auth)
        self.database = database
        self.private: PrivateServer | None = None
        self._progress = progress
        self._lock = threading.Lock()
        self._sessions: Counter[neo4j.Driver] = Counter()
        self._driver: neo4j.Driver | None = None
        if isinstance(where, neo4j.Driver):
            self._driver = where
        elif where is not None or os.environ.get("NEO4J_URI"):
            self._open_users_own(where)
        else:
            self._open_private()

    @property
    def driver(self) -> neo4j.Driver:
        if self._driver is None:
            raise ServerError("This database is closed. Open it again with genesim.connect().")
        return self._driver

    @contextmanager
    def session(self, access: str) -> Iterator[neo4j.Session]:
        with self._lock:
            driver = self.driver
            self._sessions[driver] += 1
        try:
            with driver.session(
                database=self.database,
                default_access_mode=access,
                bookmark_manager=driver.execute_query_bookmark_manager,
                notifications_min_severity="OFF",
                fetch_size=-1,
            ) as session:
                yield session
        finally:
            with self._lock:
                self._sessions[driver] -= 1
                self._close_if_unused(driver)

    def revive(self) -> None:
        """Bring the private server back if it has stopped, wherever it now listens."""
        if self.private is not None:
            address = self.private.start(progress=self._progress)
            with self._lock:
                if address.uri != self.uri:
                    outdated = self._driver
                    self._open(address.uri, address.auth)
                    self._close_if_unused(outdated)

    def close(self) -> None:
        with self._lock:
            driver, self._driver = self._driver, None
            self._close_if_unused(driver)

    def _close_if_unused(self, driver: neo4j.Driver | None) -> None:
        if driver is not None and driver is not self._driver and not self._sessions[driver]:
            del self._sessions[driver]
            if self.uri is not None:
                driver.close()

    def _open_users_own(self, uri: str | None) -> None:
        configured = os.environ.get("NEO4J_URI") or uri
        uri, auth = configured if uri is None else uri, self.auth
        if not isinstance(uri, str):
            raise InputError(f"The server is a {type(uri).__name__}. Give a URI or a neo4j.Driver.")
        if uri == configured:  # one server's password is never sent to another
            self.database = self.database or os.environ.get("NEO4J_DATABASE") or None
            if auth is None and "NEO4J_PASSWORD" in os.environ:
                auth = (os.environ.get("NEO4J_USERNAME") or "neo4j", os.environ["NEO4J_PASSWORD"])
        self._open(uri, auth)

    def _open_private(self) -> None:
        from genesim.server import PrivateServer

        if self.auth is not None:
            raise InputError(
                "auth is given, but no server. Pass its URI too, or drop auth for the private one."
            )
        self.private = PrivateServer()
        self.database = self.database or "neo4j"
        self.revive()

    def _open(self, uri: str, auth: Auth | None) -> None:
        if "@" in uri:  # not repeated, since it may hold a password
            raise InputError(
                "The Neo4j URI holds a user or a password. Give only bolt://HOST:PORT, and the "
                "rest in NEO4J_USERNAME and NEO4J_PASSWORD (auth=)."
            )
        try:
            if not uri.startswith(("bolt", "neo4j")):  # http:// is Browser's address, a common slip
                raise ValueError("not a Bolt address")
            self._driver = neo4j.GraphDatabase.driver(
                uri,
                auth=auth,
                connection_timeout=_CONNECT_SECONDS,
                connection_acquisition_timeout=_LOGIN_SECONDS,
                telemetry_disabled=True,
            )
        except (ConfigurationError, ValueError) as error:
            raise InputError(
                f'The Neo4j URI is "{uri}", but it must look like bolt://localhost:7687 '
                "or neo4j+s://HOST. Correct it, or unset NEO4J_URI to use the private server."
            ) from error
        self.uri, self.auth = uri, auth


def _checked(auth: object) -> Auth | None:
    if auth is None:
        return None
    if isinstance(auth, tuple | list) and [type(part) for part in auth] == [str, str]:
        return auth[0], auth[1]
    raise InputError(
        "auth must be a (user, password) pair. For another way to log in, "
        "open a neo4j.Driver yourself and pass that to connect."
    )
