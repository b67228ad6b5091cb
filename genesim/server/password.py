"""The server's password: generated once, and kept in a file that only its owner can read."""

import hashlib
import secrets

from genesim.errors import ServerError
from genesim.server.folder import Folder, write_privately

USER = "neo4j"

_HASH_ROUNDS = 1024


def auth(folder: Folder) -> tuple[str, str]:
    """The login of a running server."""
    password = _stored(folder)
    if password is None:
        raise ServerError(
            f"Neo4j is running, but its password is gone from {folder.password_file}. "
            "Run `genesim server stop`: the next start makes a new one and keeps your runs."
        )
    return USER, password


def prepare(folder: Folder) -> None:
    """Have a password ready for a server that is about to start."""
    password = _stored(folder)
    if password is None:
        _set_users_aside(folder)
        password = secrets.token_hex(16)
        write_privately(folder.password_file, f"{password}\n")
    # Neo4j reads this file when it makes its database of users, and ignores it afterwards.
    write_privately(folder.data / "dbms" / "auth.ini", _initial_user(password))


def _stored(folder: Folder) -> str | None:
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


def _initial_user(password: str) -> str:
    """The line that `neo4j-admin dbms set-initial-password` writes.

    Writing it here saves starting a second JVM, and the password is never a process's argument.
    """
    salt = secrets.token_bytes(32)
    digest = salt + password.encode()
    for _ in range(_HASH_ROUNDS):
        digest = hashlib.sha256(digest).digest()
    return f"{USER}:SHA-256,{digest.hex()},{salt.hex()},{_HASH_ROUNDS}:\n"
