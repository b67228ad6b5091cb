"""Which Neo4j to talk to, the user's own or the private one, and each process's driver for it."""

from __future__ import annotations

import ctypes
import os
import secrets
import threading
import weakref
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import neo4j
from neo4j.exceptions import ConfigurationError

from genesim.errors import InputError, ServerError

if TYPE_CHECKING:
    from genesim.server import PrivateServer

Auth = tuple[str, str]

_CONNECT_SECONDS = 5.0
_LOGIN_SECONDS = 15.0  # the driver would wait a minute on a port that is open but silent

_ENDPOINTS: weakref.WeakSet[Endpoint] = weakref.WeakSet()
# An unpickled copy finds its password here, if this process or the one it was forked from has it.
_ORIGINALS: weakref.WeakValueDictionary[str, Endpoint] = weakref.WeakValueDictionary()


class Endpoint:
    """A server's address, and this process's driver for it.

    A driver's sockets belong to one process, so a forked or unpickled endpoint opens its own
    driver when it is first used. A pickle never holds the password.

    Only a driver that was opened here is closed here, and only once its last session has ended:
    closing it is not thread-safe, and after Ctrl-C a thread may still be at work.
    """

    _driver: neo4j.Driver | None

    def __init__(
        self,
        where: str | neo4j.Driver | None,
        auth: Auth | None,
        database: str | None,
        progress: bool | None,
    ) -> None:
        self.uri: str | None = None  # It stays None for a driver that the user lent us.
        self.database = database
        self.private: PrivateServer | None = None
        self._auth = _check_auth(auth)
        self._progress = progress
        self._token = secrets.token_hex(8)
        self._closed = self._is_copy = False
        self._start_afresh()
        if isinstance(where, neo4j.Driver):
            self._driver = where
        elif where is not None or os.environ.get("NEO4J_URI"):
            self._open_users_own(where)
        else:
            self._open_private()
        self.user = None if self._auth is None else self._auth[0]
        _ORIGINALS[self._token] = self

    @property
    def auth(self) -> Auth | None:
        """The user and the password. An unpickled copy looks them up on first use."""
        self._look_up_auth()
        return self._auth

    @property
    def driver(self) -> neo4j.Driver:
        """This process's driver."""
        # Finding the password may start the private server, which `close` must not wait for.
        if not self._closed:
            self._look_up_auth()
        with self._lock:
            if self._closed:
                raise ServerError("This database is closed. Open it again with genesim.connect().")
            if self._driver is not None:
                return self._driver
            if self.uri is None:
                raise ServerError(
                    "This database uses a neo4j.Driver that was opened in another process, and "
                    "processes cannot share one. Give genesim.connect the server's URI instead, "
                    "or open a driver in each worker."
                )
            return self._open(self.uri, self._auth)

    @contextmanager
    def session(self, access: str, *, notices: bool = False) -> Iterator[neo4j.Session]:
        """Open a session. With `notices`, Neo4j also reports what it finds odd about a query."""
        driver = self.driver  # The first call may take long, so it is made outside the lock.
        with self._lock:
            driver = self.driver
            self._sessions[driver] += 1
        try:
            with driver.session(
                database=self.database,
                default_access_mode=access,
                bookmark_manager=driver.execute_query_bookmark_manager,
                notifications_min_severity="WARNING" if notices else "OFF",
                fetch_size=-1,
            ) as session:
                yield session
        finally:
            with self._lock:
                self._sessions[driver] -= 1
                self._close_if_unused(driver)

    def revive(self) -> None:
        """Bring the private server back if it has stopped, wherever it now listens."""
        if self.private is not None and not self._closed:
            address = self.private.start(progress=self._progress)
            with self._lock:
                if (address.uri, address.auth) != (self.uri, self._auth):
                    self.uri, self._auth = address.uri, address.auth
                    self._retire_driver()

    def close(self) -> None:
        """Refuse new sessions, and close the driver as soon as no thread uses it."""
        with self._lock:
            self._closed = True
            self._retire_driver()

    def __getstate__(self) -> dict[str, Any]:
        kept = ("uri", "user", "database", "private", "_token", "_closed")
        return {name: getattr(self, name) for name in kept}

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Nothing may fail here: a multiprocessing pool waits for ever for a task that its worker
        # could not unpickle.
        vars(self).update(state, _auth=None, _progress=False, _is_copy=True)
        self._start_afresh()
        if (original := _ORIGINALS.get(self._token)) is not None:
            self.uri, self._auth = original.uri, original._auth  # noqa: SLF001
            if self.uri is None:
                self._driver = original._driver  # noqa: SLF001

    def leave_driver_to_parent(self) -> None:
        """In a process that was just forked, let go of the driver without touching its sockets."""
        # Driver 5 says goodbye on its sockets when it is collected, even as Python exits. One
        # reference that nobody owns prevents that.
        ctypes.pythonapi.Py_IncRef(ctypes.py_object([self._driver, *self._sessions]))
        self._start_afresh()

    def _start_afresh(self) -> None:
        self._lock = threading.RLock()
        self._sessions: Counter[neo4j.Driver] = Counter()
        self._driver = None
        _ENDPOINTS.add(self)

    def _retire_driver(self) -> None:
        driver, self._driver = self._driver, None
        self._close_if_unused(driver)

    def _close_if_unused(self, driver: neo4j.Driver | None) -> None:
        if driver is not None and driver is not self._driver and not self._sessions[driver]:
            del self._sessions[driver]
            if self.uri is not None:
                driver.close()

    def _look_up_auth(self) -> None:
        if self._auth is None and self.user is not None:
            self._auth = self._find_password(self.user)

    def _find_password(self, user: str) -> Auth:
        if self.private is not None:
            if not self.private.home.is_dir():
                raise ServerError(
                    f"This database is the private server in {self.private.home}, which is not "
                    "on this machine. Workers on other machines need a server that all of them "
                    "can reach: name it in NEO4J_URI."
                )
            address = self.private.start(progress=False)
            self.uri = address.uri
            return address.auth
        auth = _configured_auth(self.uri, user)
        if auth is None or auth[0] != user:
            raise ServerError(
                f'This process has no password for the user "{user}" of Neo4j at {self.uri}, '
                "because a pickled database holds none. Before the workers start, set "
                f"NEO4J_URI={self.uri}, NEO4J_USERNAME={user} and NEO4J_PASSWORD, "
                "or call genesim.connect in each worker."
            )
        return auth

    def _open_users_own(self, uri: str | None) -> None:
        uri = os.environ["NEO4J_URI"] if uri is None else uri
        if not isinstance(uri, str):
            raise InputError(f"The server is a {type(uri).__name__}. Give a URI or a neo4j.Driver.")
        if _is_configured(uri):
            self.database = self.database or os.environ.get("NEO4J_DATABASE") or None
        self.uri, self._auth = uri, self._auth or _configured_auth(uri, "neo4j")
        self._open(uri, self._auth)

    def _open_private(self) -> None:
        from genesim.server import PrivateServer

        if self._auth is not None:
            raise InputError(
                "auth is given, but no server. Pass its URI too, or drop auth for the private one."
            )
        self.private = PrivateServer()
        self.database = self.database or "neo4j"
        self.revive()

    def _open(self, uri: str, auth: Auth | None) -> neo4j.Driver:
        self._driver = _open_driver(uri, auth)
        if self._is_copy:  # A worker gets a new copy with each task, and nobody closes those.
            weakref.finalize(self, _close_in_process, self._driver, os.getpid()).atexit = False
        return self._driver


def _leave_drivers_to_parent() -> None:
    for endpoint in list(_ENDPOINTS):
        endpoint.leave_driver_to_parent()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_leave_drivers_to_parent)


def _close_in_process(driver: neo4j.Driver, pid: int) -> None:
    if os.getpid() == pid:
        driver.close()


def _open_driver(uri: str, auth: Auth | None) -> neo4j.Driver:
    if "@" in uri:  # The URI is not repeated, since it may hold a password.
        raise InputError(
            "The Neo4j URI holds a user or a password. Give only bolt://HOST:PORT, and the "
            "rest in NEO4J_USERNAME and NEO4J_PASSWORD (auth=)."
        )
    try:
        if not uri.startswith(("bolt", "neo4j")):  # http:// is Browser's address, a common slip.
            raise ValueError("not a Bolt address")
        return neo4j.GraphDatabase.driver(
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


def _is_configured(uri: str | None) -> bool:
    """Whether the NEO4J_ variables are about this server. Its password is sent to no other."""
    return uri == (os.environ.get("NEO4J_URI") or uri)


def _configured_auth(uri: str | None, default_user: str) -> Auth | None:
    if _is_configured(uri) and "NEO4J_PASSWORD" in os.environ:
        return os.environ.get("NEO4J_USERNAME") or default_user, os.environ["NEO4J_PASSWORD"]
    return None


def _check_auth(auth: object) -> Auth | None:
    if auth is None:
        return None
    if isinstance(auth, tuple | list) and [type(part) for part in auth] == [str, str]:
        return auth[0], auth[1]
    raise InputError(
        "auth must be a (user, password) pair. For another way to log in, "
        "open a neo4j.Driver yourself and pass that to connect."
    )
