"""The private server as its callers see it: start, status and stop."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from genesim.errors import ServerError
from genesim.server import configuration, launch, watchdog
from genesim.server.configuration import HOST
from genesim.server.folder import USER, Folder, locked, read_login, writing_in
from genesim.server.jvm import Jvm


@dataclass(frozen=True)
class Address:
    """What a client needs to log in. `browser` is Neo4j Browser's page, while it is served."""

    uri: str
    auth: tuple[str, str] = field(repr=False)
    browser: str | None = field(default=None, repr=False)


@dataclass(frozen=True, kw_only=True)
class Status:
    """The facts about a server. One that is starting, stopping or frozen is "not answering"."""

    state: Literal["running", "not answering", "stopped"]
    neo4j: str
    uri: str | None = None
    browser: str | None = None
    pid: int | None = None
    connections: int | None = None
    folder: Path
    password_file: Path
    log: Path


class PrivateServer:
    """The Neo4j whose data is under `home`. Making this object starts and writes nothing.

    It remembers nothing either: every call looks at the processes and the folder as they are.
    """

    def __init__(self, home: Path | None = None) -> None:
        self.home = (
            Path(configuration.home_folder() if home is None else home).expanduser().resolve()
        )
        self._release = configuration.chosen_release()
        self._folder = Folder(self.home / f"neo4j-{self._release.line}")

    @property
    def pid(self) -> int | None:
        """The JVM's process id, while there is one."""
        jvm = Jvm.find(self._folder)
        return None if jvm is None else jvm.pid

    def start(self, progress: bool | None = None) -> Address:
        """Bring the server up unless it is up. Any number of processes may call this at once."""
        with self._locked(progress):
            jvm = self._find_working_jvm(progress)
            if jvm is None:
                jvm = launch.Launch(self._folder, self._release, progress).start()
            return self._give_address(jvm)

    def start_browser(self, *, restart: bool = False, progress: bool | None = None) -> Address:
        """Like `start`, with Neo4j Browser served until the server next stops.

        A running server has to restart for that. Under connected clients it takes `restart=True`.
        """
        with self._locked(progress):
            jvm = self._find_working_jvm(progress)
            if jvm is None or jvm.ports.http is None:
                # Whatever can fail or take long comes before the running server is touched.
                ready = launch.Launch(self._folder, self._release, progress, browser=True)
                if jvm is not None:
                    if not restart:
                        _require_no_clients(jvm)
                    self.stop()
                jvm = ready.start()
            return self._give_address(jvm)

    def status(self) -> Status:
        """Look without starting anything. This does not count as use."""
        jvm = Jvm.find(self._folder)
        connections = None if jvm is None else jvm.count_clients()
        return Status(
            state="stopped" if jvm is None else "running" if jvm.answers() else "not answering",
            neo4j=self._release.version,
            uri=None if jvm is None else _uri(jvm),
            browser=None if jvm is None else _browser_page(jvm),
            pid=None if jvm is None else jvm.pid,
            connections=connections,
            folder=self._folder.path,
            password_file=self._folder.password_file,
            log=self._folder.debug_log,
        )

    def stop(self) -> bool:
        """Stop the server, and say whether it was running. Its data stays."""
        # No lock is taken, so that this also ends a start that hangs.
        jvm = Jvm.find(self._folder)
        if jvm is None:
            return False
        watchdog.stop_with_server(self._folder, jvm)
        return True

    @contextmanager
    def _locked(self, progress: bool | None) -> Iterator[None]:
        with writing_in(self._folder.path, "GENESIM_HOME"):
            self._folder.path.mkdir(mode=0o700, parents=True, exist_ok=True)
            with locked(self._folder.path, progress):
                yield

    def _find_working_jvm(self, progress: bool | None) -> Jvm | None:
        """Find the JVM that is already there, and wait if it is starting. A broken one is ended."""
        jvm = Jvm.find(self._folder)
        if jvm is None:
            return None
        if not self._folder.configuration.exists():  # It serves a folder that was deleted.
            jvm.kill()
            return None
        watchdog.attach(self._folder, jvm)
        was_up = self._folder.read_hints().get("pid") in jvm.known_pids
        if was_up and jvm.answers() and not launch.has_database_failed(self._folder):
            return jvm
        return jvm if launch.wait_until_up(self._folder, jvm, progress) else None

    def _give_address(self, jvm: Jvm) -> Address:
        self._folder.last_used.touch()
        return Address(_uri(jvm), read_login(self._folder), _browser_page(jvm))


def _require_no_clients(jvm: Jvm) -> None:
    if clients := jvm.count_clients():
        raise ServerError(
            f"Neo4j has to restart to serve Browser, which would cut {clients} open "
            f"connection{'s' * (clients > 1)}. Let other genesim commands finish and close "
            "notebooks' connections, or pass --restart (restart=True)."
        )


def _uri(jvm: Jvm) -> str:
    return f"bolt://{HOST}:{jvm.ports.bolt}"


def _browser_page(jvm: Jvm) -> str | None:
    if jvm.ports.http is None:
        return None
    login = f"bolt://{USER}@{HOST}:{jvm.ports.bolt}"
    return f"http://{HOST}:{jvm.ports.http}/browser/?dbms={login}"
