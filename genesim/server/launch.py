"""A cold start: gather Java, jars, password and ports, start the JVM, and explain a failure."""

import os
import re

import psutil

from genesim.errors import ServerError
from genesim.server import configuration, jars, java, password, processes, settings
from genesim.server.configuration import Ports, free_port
from genesim.server.folder import Folder, require_space, write_privately
from genesim.server.jvm import Jvm, folder_argument, port_arguments
from genesim.server.releases import BROWSER_VERSION, Release

_ROOM_TO_START = 50_000_000


class Launch:
    """Making one checks the settings and fetches what is missing, but starts nothing."""

    def __init__(
        self, folder: Folder, release: Release, *, browser: bool, progress: bool | None
    ) -> None:
        self._folder = folder
        self._release = release
        self._browser = browser
        self._heap_bytes = settings.heap_bytes()
        self._page_cache_bytes = settings.page_cache_bytes()
        settings.idle_seconds()
        require_space(folder.path, _ROOM_TO_START, "GENESIM_HOME")
        self._java = java.find(release)
        self._library = settings.cache() / f"neo4j-{release.version}"
        self._jars = jars.read_lock(f"neo4j-{release.version}")
        if browser:
            self._jars += jars.read_lock(f"neo4j-browser-{BROWSER_VERSION}")
        jars.provide(self._jars, self._library, progress)

    def start(self) -> Jvm:
        """The new JVM, which does not answer yet."""
        folder, ports = self._folder, self._ports()
        password.prepare(folder)
        text = configuration.text(self._release, ports, self._page_cache_bytes)
        write_privately(folder.configuration, text)
        write_privately(folder.console_log, "")
        # Bare names from inside the library keep the class path short and free of odd characters.
        class_path = os.pathsep.join(jar.name for jar in self._jars)
        pid = processes.detach(
            self._command(ports),
            cwd=self._library,
            env=java.environment() | {"CLASSPATH": class_path},
            log=folder.console_log,
        )
        try:
            return Jvm(psutil.Process(pid), ports)
        except psutil.NoSuchProcess:
            raise failure(folder) from None

    def _ports(self) -> Ports:
        last = self._folder.hints()
        bolt = free_port(last.get("bolt"))
        return Ports(bolt, free_port(last.get("http"), besides=bolt) if self._browser else None)

    def _command(self, ports: Ports) -> list[str]:
        return [
            self._java,
            f"-Xmx{self._heap_bytes // settings.MIB}m",
            *java.FLAGS,
            *port_arguments(ports),
            self._release.main_class,
            folder_argument(self._folder),
            f"--config-dir={self._folder.configuration.parent}",
            "--console-mode",
        ]


class PortTakenError(ServerError):
    """Another program took a port between its choice and Neo4j's use of it."""


def failure(folder: Folder) -> ServerError:
    """Why the JVM ended before it answered, from what it printed."""
    log = folder.console_log.read_text("utf-8", errors="replace")
    causes = re.findall(r"^Caused by: (.*)", log, re.MULTILINE) or log.strip().splitlines()[-3:]
    return ServerError(f"Neo4j stopped while starting: {causes}. See {folder.console_log}.")
