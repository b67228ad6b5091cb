"""Starting the server: gather what it needs, wait for its answer, and explain a failure."""

import os
import re
import time
from contextlib import suppress
from pathlib import Path

import psutil

from genesim.errors import ServerError
from genesim.runtime.progress import progress_bar
from genesim.server import configuration, jars, processes, watchdog
from genesim.server.configuration import BROWSER_VERSION, Ports, Release, find_free_port
from genesim.server.folder import Folder, prepare_password, require_space, write_privately
from genesim.server.jvm import Jvm, find_java, make_arguments, make_environment

_BYTES_TO_START = 20_000_000
_TRIES_FOR_A_PORT = 3
_DYING_SECONDS = 15  # A killed JVM gives back its memory first, and its ports and store last.

# These lines of the debug log cut a start into stages of about the same length.
_STAGES = (
    "Logging config in use",
    "This instance is",
    "[system]}'",
    "[system]} is ready",
    "[neo4j]} is ready",
)

# Neo4j goes on answering after either of these, but refuses every query until it is restarted.
_DATABASE_FAILED = ("Failed to start DatabaseId{", "The database has encountered a critical error")


class Launch:
    """A start of the server. Making one checks and downloads what it needs, but starts nothing."""

    def __init__(
        self, folder: Folder, release: Release, progress: bool | None, *, browser: bool = False
    ) -> None:
        self._folder = folder
        self._release = release
        self._progress = progress
        self._browser = browser
        configuration.check_settings()
        require_space(folder.path, _BYTES_TO_START, "GENESIM_HOME")
        self._java = find_java(release)
        self._library = configuration.cache_folder() / f"neo4j-{release.version}"
        self._jars = jars.read_lock(f"neo4j-{release.version}")
        if browser:
            self._jars += jars.read_lock(f"neo4j-browser-{BROWSER_VERSION}")
        jars.download_missing(self._jars, self._library, progress)

    def start(self) -> Jvm:
        """Start the JVM and wait until it answers. The caller holds the folder's lock."""
        prepare_password(self._folder)
        for _ in range(_TRIES_FOR_A_PORT):
            jvm = self._spawn(self._choose_ports())
            if jvm is not None and wait_until_up(self._folder, jvm, self._progress):
                return jvm
            if not _port_was_taken(self._folder):
                break
        raise _explain_failure(self._folder)

    def _choose_ports(self) -> Ports:
        last = self._folder.read_hints()
        processes.wait_if_dying(last.get("pid"), _DYING_SECONDS)
        bolt = find_free_port(last.get("bolt"))
        return Ports(
            bolt, find_free_port(last.get("http"), besides=bolt) if self._browser else None
        )

    def _spawn(self, ports: Ports) -> Jvm | None:
        text = configuration.make_neo4j_conf(self._release, ports)
        write_privately(self._folder.configuration, text)
        _set_logs_aside(self._folder)
        # Bare names from inside the library keep the class path short and free of odd characters.
        class_path = os.pathsep.join(jar.name for jar in self._jars)
        jvm = None
        try:
            pid = processes.detach(
                [self._java, *make_arguments(self._release, self._folder, ports)],
                cwd=self._library,
                env=make_environment() | {"CLASSPATH": class_path},
                log=self._folder.console_log,
            )
            with suppress(psutil.NoSuchProcess):
                jvm = Jvm(self._folder, psutil.Process(pid), ports)
                watchdog.attach(self._folder, jvm)
        except KeyboardInterrupt:  # Without a watchdog, the server would run for ever.
            if jvm := Jvm.find(self._folder):
                watchdog.attach(self._folder, jvm)
            raise
        return jvm


def wait_until_up(folder: Folder, jvm: Jvm, progress: bool | None) -> bool:
    """Wait for the JVM, and say whether it serves its database. If that failed, it is stopped."""
    _wait_for_answer(folder, jvm, progress)
    if has_database_failed(folder):
        jvm.stop()
    if jvm.has_ended():
        return False
    folder.write_hints(pid=jvm.pid, **jvm.ports.in_use())
    return True


def _wait_for_answer(folder: Folder, jvm: Jvm, progress: bool | None) -> None:
    patience = configuration.start_seconds()
    deadline = time.monotonic() + patience
    stages, shown = len(_STAGES) + 1, 0
    with progress_bar("Starting Neo4j", stages, progress) as advance:
        while not (jvm.listens() and jvm.answers()):
            if jvm.has_ended():
                return
            if time.monotonic() > deadline:
                raise ServerError(
                    f"Neo4j gave no answer in {patience / 60:g} minutes (GENESIM_START_MINUTES). "
                    "It is left running, since it may be recovering from a crash: try again later, "
                    f"or end it with `genesim server stop`. Its log is {folder.debug_log}."
                )
            time.sleep(0.1)
            log = _read_log(folder.debug_log)
            passed = sum(stage in log for stage in _STAGES)
            advance(passed - shown)
            shown = passed
        advance(stages - shown)


def _set_logs_aside(folder: Folder) -> None:
    """Set the last start's logs aside, so that what the logs say is about this one."""
    folder.logs.mkdir(exist_ok=True)
    for log in (folder.console_log, folder.debug_log):
        with suppress(FileNotFoundError):
            log.replace(log.with_suffix(".previous.log"))


def has_database_failed(folder: Folder) -> bool:
    log = _read_log(folder.debug_log)
    return any(sign in log for sign in _DATABASE_FAILED)


def _port_was_taken(folder: Folder) -> bool:
    log = _read_log(folder.console_log)
    return "PortBindException" in log or "Address already in use" in log


def _explain_failure(folder: Folder) -> ServerError:
    """Make the error that says why a start failed, and gives the way out."""
    path = folder.debug_log if has_database_failed(folder) else folder.console_log
    log = _read_log(path)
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
    return ServerError(f"Neo4j did not start: {_find_cause(log)}\n{advice} The log is {path}.")


def _find_cause(log: str) -> str:
    """Find the innermost Java exception, or else the last complaint."""
    for pattern in (r"^Caused by: (?:[\w.$]+: )?(.+)", r" ERROR (.+)", r"^(?!.* INFO )(\S.*)"):
        if found := re.findall(pattern, log, re.MULTILINE):
            return f"{found[-1].strip().rstrip('.')[:300]}."
    return "it was stopped or killed."


def _read_log(log: Path) -> str:
    try:
        return log.read_text("utf-8", errors="replace")
    except FileNotFoundError:
        return ""
