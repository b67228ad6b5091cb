"""A cold start: gather Java, jars, password and ports, start the JVM, and wait for its answer."""

import os
import time

import psutil

from genesim.errors import ServerError
from genesim.runtime.progress import progress_bar
from genesim.server import configuration, java, logs, password, processes, settings, watchdog
from genesim.server.configuration import Ports, free_port
from genesim.server.folder import Folder, require_space, write_privately
from genesim.server.jvm import Jvm, folder_argument, port_arguments
from genesim.server.releases import BROWSER_VERSION, Release

_BYTES_TO_START = 20_000_000
_TRIES_FOR_A_PORT = 3
_DYING_SECONDS = 15  # a killed JVM gives back its memory first, and its ports and store last


class Launch:
    """Making one checks the settings and fetches what is missing, but starts nothing."""

    def __init__(
        self, folder: Folder, release: Release, progress: bool | None, *, browser: bool = False
    ) -> None:
        from genesim.server import jars  # a server that is already up needs none of this

        self._folder = folder
        self._release = release
        self._progress = progress
        self._browser = browser
        settings.check()
        require_space(folder.path, _BYTES_TO_START, "GENESIM_HOME")
        self._java = java.find(release)
        self._library = settings.cache() / f"neo4j-{release.version}"
        self._jars = jars.read_lock(f"neo4j-{release.version}")
        if browser:
            self._jars += jars.read_lock(f"neo4j-browser-{BROWSER_VERSION}")
        jars.provide(self._jars, self._library, progress)

    def start(self) -> Jvm:
        """The new JVM, once it answers. The caller holds the folder's lock."""
        password.prepare(self._folder)
        for _ in range(_TRIES_FOR_A_PORT):
            jvm = self._spawn(self._ports())
            if jvm is not None and comes_up(self._folder, jvm, self._progress):
                return jvm
            if not logs.port_was_taken(self._folder):
                break
        raise logs.failure(self._folder)

    def _ports(self) -> Ports:
        last = self._folder.hints()
        processes.outlast(last.get("pid"), _DYING_SECONDS)
        bolt = free_port(last.get("bolt"))
        return Ports(bolt, free_port(last.get("http"), besides=bolt) if self._browser else None)

    def _spawn(self, ports: Ports) -> Jvm | None:
        text = configuration.text(self._release, ports, settings.page_cache_bytes())
        write_privately(self._folder.configuration, text)
        logs.begin(self._folder)
        # Bare names from inside the library keep the class path short and free of odd characters.
        class_path = os.pathsep.join(jar.name for jar in self._jars)
        pid = processes.detach(
            self._command(ports),
            cwd=self._library,
            env=java.environment() | {"CLASSPATH": class_path},
            log=self._folder.console_log,
        )
        try:
            jvm = Jvm(psutil.Process(pid), ports)
        except psutil.NoSuchProcess:
            return None
        watchdog.attach(self._folder, jvm)
        return jvm

    def _command(self, ports: Ports) -> list[str]:
        return [
            self._java,
            *java.flags(settings.heap_bytes(), self._folder.logs),
            *port_arguments(ports),
            self._release.main_class,
            folder_argument(self._folder),
            f"--config-dir={self._folder.configuration.parent}",
            "--console-mode",
        ]


def comes_up(folder: Folder, jvm: Jvm, progress: bool | None) -> bool:
    """Wait until the JVM serves its database or has ended. One whose database failed is stopped."""
    _wait_for_answer(folder, jvm, progress)
    if logs.database_failed(folder):
        jvm.stop()
    if jvm.has_ended():
        return False
    folder.remember(pid=jvm.process.pid, **jvm.ports.in_use())
    return True


def _wait_for_answer(folder: Folder, jvm: Jvm, progress: bool | None) -> None:
    patience = settings.start_seconds()
    deadline = time.monotonic() + patience
    stages, shown = len(logs.STAGES) + 1, 0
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
            passed = logs.stages_passed(folder)
            advance(passed - shown)
            shown = passed
        advance(stages - shown)
