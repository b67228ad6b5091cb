"""What Neo4j's logs say: how far a start has come, and why the server or its database failed."""

import re
from contextlib import suppress
from pathlib import Path

from genesim.errors import ServerError
from genesim.server.folder import Folder

# Lines of the debug log, in order, that cut a start into parts of like length.
STAGES = (
    "Logging config in use",
    "This instance is",
    "[system]}'",
    "[system]} is ready",
    "[neo4j]} is ready",
)

# Neo4j goes on answering after either of these, but refuses every query until it is restarted.
_DATABASE_FAILED = ("Failed to start DatabaseId{", "The database has encountered a critical error")


def begin(folder: Folder) -> None:
    """Set the last start's logs aside, so that what the logs say is about this one."""
    folder.logs.mkdir(exist_ok=True)
    for log in (folder.console_log, folder.debug_log):
        with suppress(FileNotFoundError):
            log.replace(log.with_suffix(".previous.log"))


def stages_passed(folder: Folder) -> int:
    log = _read(folder.debug_log)
    return sum(stage in log for stage in STAGES)


def database_failed(folder: Folder) -> bool:
    log = _read(folder.debug_log)
    return any(sign in log for sign in _DATABASE_FAILED)


def port_was_taken(folder: Folder) -> bool:
    log = _read(folder.console_log)
    return "PortBindException" in log or "Address already in use" in log


def failure(folder: Folder) -> ServerError:
    """Why a start failed, and the way out."""
    path = folder.debug_log if database_failed(folder) else folder.console_log
    log = _read(path)
    if "FileLockException" in log:
        advice = (
            f"Another Neo4j is using {folder.path}, perhaps on another machine that shares the "
            "folder. Stop it there, or give this machine its own GENESIM_HOME."
        )
    elif "No space left on device" in log or "Disk quota exceeded" in log:
        advice = f"The disk that holds {folder.path} is full. Make room, and try again."
    elif "OutOfMemoryError" in log or "Could not reserve enough space" in log:
        advice = "The heap does not suit this machine. Set GENESIM_HEAP to a size such as 2G."
    elif path == folder.debug_log:
        advice = (
            f"The database in {folder.data} cannot be opened. Restore a copy of it, "
            "or set GENESIM_HOME to a new folder to begin afresh."
        )
    else:
        advice = "Try again, or use a Neo4j of your own through NEO4J_URI."
    return ServerError(f"Neo4j did not start: {_cause(log)}\n{advice} The log is {path}.")


def _cause(log: str) -> str:
    """The innermost Java exception, else the last complaint."""
    for pattern in (r"^Caused by: (?:[\w.$]+: )?(.+)", r" ERROR (.+)", r"^(?!.* INFO )(\S.*)"):
        if found := re.findall(pattern, log, re.MULTILINE):
            return f"{found[-1].strip().rstrip('.')[:300]}."
    return "it was stopped or killed."


def _read(log: Path) -> str:
    try:
        return log.read_text("utf-8", errors="replace")
    except FileNotFoundError:
        return ""
