"""The folder that is a server's identity: its data, password, logs and lock."""

import json
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from genesim.errors import ServerError
from genesim.runtime.progress import progress_bar


class Folder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.data = path / "data"
        self.logs = path / "logs"
        self.console_log = self.logs / "console.log"
        self.debug_log = self.logs / "debug.log"
        self.configuration = path / "conf" / "neo4j.conf"
        self.password_file = path / "password"
        self.last_used = path / "last-used"
        self._hints = path / "hints.json"

    def hints(self) -> dict[str, int]:
        """The pids and ports of the last start. They save a search, and are never trusted."""
        try:
            hints = json.loads(self._hints.read_bytes())
            return {name: n for name, n in hints.items() if type(n) is int and 0 < n < 2**31}
        except (OSError, ValueError, AttributeError):
            return {}

    def remember(self, **hints: int) -> None:
        with suppress(OSError):  # a running server stays within reach on a full disk
            write_privately(self._hints, json.dumps(self.hints() | hints))


@contextmanager
def locked(folder: Path, progress: bool | None) -> Iterator[None]:
    """Exclude other processes and threads. The system frees the lock if its holder dies."""
    from filelock import FileLock, Timeout

    lock = FileLock(folder / "lock")
    try:
        lock.acquire(timeout=1)
    except Timeout:
        with progress_bar("Waiting for another genesim to start Neo4j", 1, progress) as advance:
            lock.acquire()
            advance(1)
    try:
        yield
    finally:
        lock.release()


def write_privately(path: Path, text: str) -> None:
    """Write a file whole or not at all, and at no moment readable by other users."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{secrets.token_hex(4)}.{path.name}")
    try:
        descriptor = os.open(scratch, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)
        with os.fdopen(descriptor, "w", encoding="utf-8", newline="\n") as file:
            file.write(text)
            file.flush()
            os.fsync(descriptor)
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


def require_space(folder: Path, needed: int, variable: str) -> None:
    free = shutil.disk_usage(folder).free
    if free < needed:
        raise ServerError(
            f"The disk that holds {folder} has {free / 1e6:,.0f} MB free, but Neo4j needs "
            f"{needed / 1e6:,.0f} MB there. Make room, or set {variable} to a folder elsewhere."
        )


@contextmanager
def writing_in(folder: Path, variable: str) -> Iterator[None]:
    """Explain a full disk or a read-only folder. `variable` is the setting that moves it."""
    try:
        yield
    except OSError as error:
        raise ServerError(
            f"Cannot write in {folder}: {error.strerror or error}. "
            f"Set {variable} to a folder that you can write in, on a disk with room."
        ) from error
