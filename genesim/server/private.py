"""The private server as its callers see it: start, status and stop."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from genesim.errors import ServerError
from genesim.server import password, settings, watchdog
from genesim.server.configuration import HOST
from genesim.server.folder import Folder, writing_in
from genesim.server.jvm import Jvm


@dataclass(frozen=True)
class Address:
    """What a client needs to log in."""

    uri: str
    auth: tuple[str, str] = field(repr=False)


@dataclass(frozen=True, kw_only=True)
class Status:
    state: Literal["running", "not answering", "stopped"]
    neo4j: str
    uri: str | None = None
    browser: str | None = None
    pid: int | None = None
    connections: int | None = None
    folder: Path
    password_file: Path


class PrivateServer:
    """The Neo4j whose data is under `home`. Making this object starts and writes nothing."""

    def __init__(self, home: Path | None = None) -> None:
        self.home = Path(settings.home() if home is None else home).expanduser().resolve()
        self._release = settings.release()
        self._folder = Folder(self.home / f"neo4j-{self._release.line}")

    @property
    def pid(self) -> int | None:
        """The JVM's process id, while there is one."""
        jvm = Jvm.serving(self._folder)
        return None if jvm is None else jvm.process.pid

    def start(self, progress: bool | None = None) -> Address:
        """Bring the server up unless it is up. Any number of processes may call this at once."""
        with self._locked():
            jvm = Jvm.serving(self._folder)
            if jvm is None or not self._comes_up(jvm):
                from genesim.server.launch import Launch, failure

                jvm = Launch(self._folder, self._release, browser=False, progress=progress).start()
                if not self._comes_up(jvm):
                    raise failure(self._folder)
            self._folder.last_used.touch()
            return Address(_uri(jvm), (password.USER, password.stored(self._folder) or ""))

    def status(self) -> Status:
        jvm = Jvm.serving(self._folder)
        return Status(
            state="stopped" if jvm is None else "running" if jvm.answers() else "not answering",
            neo4j=self._release.version,
            uri=jvm and _uri(jvm),
            pid=jvm and jvm.process.pid,
            folder=self._folder.path,
            password_file=self._folder.password_file,
        )

    def stop(self) -> bool:
        """Stop the server, and say whether it was running. Its data stays."""
        jvm = Jvm.serving(self._folder)
        if jvm is not None:
            jvm.stop()
        return jvm is not None

    @contextmanager
    def _locked(self) -> Iterator[None]:
        with writing_in(self._folder.path, "GENESIM_HOME"):
            self._folder.path.mkdir(mode=0o700, parents=True, exist_ok=True)
            with self._folder.locked():
                yield

    def _comes_up(self, jvm: Jvm) -> bool:
        watchdog.attach(self._folder, jvm)
        if self._folder.hints().get("pid") == jvm.process.pid and jvm.answers():
            return True
        deadline = time.monotonic() + settings.start_seconds()
        while not (jvm.listens() and jvm.answers()):
            if jvm.has_ended():
                return False
            if time.monotonic() > deadline:
                raise ServerError(f"Neo4j does not answer. See {self._folder.console_log}.")
            time.sleep(0.1)
        self._folder.remember(pid=jvm.process.pid, bolt=jvm.ports.bolt)
        return True


def _uri(jvm: Jvm) -> str:
    return f"bolt://{HOST}:{jvm.ports.bolt}"
