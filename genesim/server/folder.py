"""The folder that identifies a server, and holds its data, password, logs and lock."""

import hashlib
import json
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from genesim.errors import ServerError
from genesim.runtime.progress import progress_bar

USER = "neo4j"

_HASH_ROUNDS = 1024


class Folder:
    """The paths in a server's folder."""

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

    def read_hints(self) -> dict[str, int]:
        """Read the pids and ports of the last start. They save a search, but are never trusted."""
        try:
            hints = json.loads(self._hints.read_bytes())
            return {name: n for name, n in hints.items() if type(n) is int and 0 < n < 2**31}
        except (OSError, ValueError, AttributeError):
            return {}

    def write_hints(self, **hints: int) -> None:
        with suppress(OSError):  # A running server must stay within reach on a full disk.
            write_privately(self._hints, json.dumps(self.read_hints() | hints))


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


def read_login(folder: Folder) -> tuple[str, str]:
    """Read the user and the password of a running server."""
    password = _read_password(folder)
    if password is None:
        raise ServerError(
            f"Neo4j is running, but its password is gone from {folder.password_file}. "
            "Run `genesim server stop`: the next start makes a new one and keeps your runs."
        )
    return USER, password


def prepare_password(folder: Folder) -> None:
    """Generate a password unless there is one, and tell it to the server that is about to start."""
    password = _read_password(folder)
    if password is None:
        _set_users_aside(folder)
        password = secrets.token_hex(16)
        write_privately(folder.password_file, f"{password}\n")
    # Neo4j reads this file when it makes its database of users, and ignores it afterwards.
    write_privately(folder.data / "dbms" / "auth.ini", _make_user_line(password))


def _read_password(folder: Folder) -> str | None:
    try:
        return folder.password_file.read_text("utf-8", errors="replace").strip() or None
    except FileNotFoundError:
        return None


def _set_users_aside(folder: Folder) -> None:
    """Make Neo4j forget a password that is lost. The graph is in another database, and stays."""
    aside = folder.data / f"former-users-{secrets.token_hex(4)}"
    for part in ("databases", "transactions"):
        users = folder.data / part / "system"
        if users.exists():
            aside.mkdir(exist_ok=True)
            users.rename(aside / part)


def _make_user_line(password: str) -> str:
    """Make the line that `neo4j-admin dbms set-initial-password` writes.

    Writing it here saves starting a second JVM, and the password is never a process's argument.
    """
    salt = secrets.token_bytes(32)
    digest = salt + password.encode()
    for _ in range(_HASH_ROUNDS):
        digest = hashlib.sha256(digest).digest()
    return f"{USER}:SHA-256,{digest.hex()},{salt.hex()},{_HASH_ROUNDS}:\n"
