"""How the private server is set up: its release, the user's settings, neo4j.conf and its ports."""

import os
import re
import secrets
import socket
import sys
from pathlib import Path
from typing import NamedTuple

import psutil

from genesim.errors import InputError, ServerError
from genesim.runtime import checks


class Release(NamedTuple):
    """A release of Neo4j. Each `line` has its own folder, so none upgrades another's store."""

    line: str
    version: str
    main_class: str
    java_versions: tuple[int, ...]
    own_settings: dict[str, str]


LONG_TERM = Release("5.26", "5.26.30", "org.neo4j.server.CommunityEntryPoint", (17, 21), {})
CURRENT = Release(
    "2026.08",
    "2026.08.1",
    "org.neo4j.server.Neo4jCommunity",
    (21, 25),
    {
        "db.query.default_language": "CYPHER_25",
        # Left on, these announce the server to the local network.
        "dbms.fleet_manager.enabled": "false",
        "server.fleet_discovery.enabled": "false",
    },
)
RELEASES = {release.line: release for release in (LONG_TERM, CURRENT)}

BROWSER_VERSION = "5.24.0"


MIB = 2**20
GIB = 2**30

_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def home_folder() -> Path:
    """The folder for data."""
    if folder := _read_variable("GENESIM_HOME"):
        return Path(folder)
    import platformdirs

    return platformdirs.user_data_path("genesim", appauthor=False)


def cache_folder() -> Path:
    """The folder for downloads."""
    if folder := _read_variable("GENESIM_CACHE"):
        return Path(folder).expanduser().resolve()
    import platformdirs

    return platformdirs.user_cache_path("genesim", appauthor=False)


def chosen_release() -> Release:
    line = _read_variable("GENESIM_NEO4J") or LONG_TERM.line
    if line not in RELEASES:
        raise InputError(
            f"GENESIM_NEO4J is {line!r}, but the private server runs Neo4j "
            f"{' or '.join(RELEASES)}. Choose one, or name your own server in NEO4J_URI."
        )
    return RELEASES[line]


def chosen_java() -> str | None:
    return _read_variable("GENESIM_JAVA")


def mirror_url() -> str | None:
    url = _read_variable("GENESIM_MAVEN_MIRROR")
    if url and not url.startswith(("https://", "http://")):
        # The value is not shown, because a mirror's address may hold a password.
        raise InputError(
            "GENESIM_MAVEN_MIRROR must be the address of a Maven repository, "
            "beginning with https:// or http://. Mend it, or unset it to use Maven Central."
        )
    return url and url.rstrip("/")


def idle_seconds() -> float:
    """How long the server runs on without a client. It may be infinite."""
    minutes = _read_variable("GENESIM_IDLE_MINUTES") or "240"
    if minutes == "never":
        return float("inf")
    try:
        return 60 * checks.positive("GENESIM_IDLE_MINUTES", minutes, example=240)
    except InputError as error:
        raise InputError(f'{error} To keep the server running, write "never".') from None


def start_seconds() -> float:
    """How long to wait for an answer. Recovery after a crash can take minutes."""
    minutes = _read_variable("GENESIM_START_MINUTES") or "15"
    return 60 * checks.positive("GENESIM_START_MINUTES", minutes, example=15)


def heap_bytes() -> int:
    default = min(max(_memory_bytes() // 4, GIB), 4 * GIB)
    return _read_size("GENESIM_HEAP", least=128 * MIB) or default


def page_cache_bytes() -> int:
    default = min(max(_memory_bytes() // 8, 256 * MIB), 2 * GIB)
    return _read_size("GENESIM_PAGE_CACHE", least=8 * MIB) or default


def check_settings() -> None:
    """Refuse a bad value before anything is downloaded or started."""
    for setting in (mirror_url, idle_seconds, start_seconds, heap_bytes, page_cache_bytes):
        setting()


def _read_variable(variable: str) -> str | None:
    return os.environ.get(variable, "").strip() or None


def _read_size(variable: str, least: int) -> int | None:
    text = _read_variable(variable)
    if text is None:
        return None
    match = re.fullmatch(r"(\d{1,9}(?:\.\d+)?) ?([MG])(?:I?B)?", text.upper())
    size = int(float(match[1]) * {"M": MIB, "G": GIB}[match[2]]) if match else 0
    if size < least:
        raise InputError(
            f"{variable} is {text!r}, but it must be a size of {least // MIB}M or more. "
            "Write it like 800M or 4G."
        )
    return size


def _memory_bytes() -> int:
    """The machine's memory, or the container's share of it."""
    limits = [Path(file).read_text().strip() for file in _CONTAINER_LIMITS if Path(file).exists()]
    return min([psutil.virtual_memory().total, *(int(n) for n in limits if n.isdigit())])


HOST = "127.0.0.1"

# These lie below the ports that systems lend to outgoing connections, so ours stays free.
_PORTS = range(20_000, 32_000)

_FIXED = {
    "server.default_listen_address": HOST,
    "server.https.enabled": "false",
    "dbms.security.auth_enabled": "true",
    # The password cannot be guessed, and a client with an old one must not lock the user out.
    "dbms.security.auth_max_failed_attempts": "0",
    # No reports go out.
    "dbms.usage_report.enabled": "false",
    "client.allow_telemetry": "false",
    "server.bolt.telemetry.enabled": "false",
    # LOAD CSV reads neither files nor addresses.
    "dbms.security.allow_csv_import_from_file_urls": "false",
    "server.directories.import": "import",
    "internal.dbms.cypher_ip_blocklist": "0.0.0.0/0,::/0",
    # An empty store takes 2 MB, and transaction logs stay under 100 MB.
    "db.tx_log.preallocate": "false",
    "db.tx_log.rotation.size": "16M",
    "db.tx_log.rotation.retention_policy": "keep_none",
    "db.checkpoint": "volume",
    "db.checkpoint.interval.volume": "64MiB",
    # A stop takes under a second instead of ten.
    "internal.dbms.bolt.netty_server_shutdown_quiet_period": "0",
}


class Ports(NamedTuple):
    bolt: int
    http: int | None = None

    def in_use(self) -> dict[str, int]:
        return {name: port for name, port in self._asdict().items() if port is not None}


def make_neo4j_conf(release: Release, ports: Ports) -> str:
    """Make the text of neo4j.conf, for a server that listens on loopback and sends nothing out."""
    settings = _FIXED | release.own_settings | _connector_settings("bolt", ports.bolt)
    settings |= _connector_settings("http", ports.http)
    if ports.http is not None:
        settings |= _browser_settings(ports)
    settings["server.memory.pagecache.size"] = str(page_cache_bytes())
    lines = [f"{name}={value}\n" for name, value in settings.items()]
    return "".join(["# genesim writes this file anew at every start.\n", *lines])


def _connector_settings(name: str, port: int | None) -> dict[str, str]:
    if port is None:
        return {f"server.{name}.enabled": "false"}
    return {
        f"server.{name}.enabled": "true",
        f"server.{name}.listen_address": f"{HOST}:{port}",
        f"server.{name}.advertised_address": f"{HOST}:{port}",
    }


def _browser_settings(ports: Ports) -> dict[str, str]:
    # Browser calls its maker whatever the other settings say. This policy makes the call fail.
    policy = (
        "default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob:; frame-ancestors 'none'; "
        f"connect-src 'self' ws://{HOST}:{ports.bolt} http://{HOST}:{ports.bolt}"
    )
    return {
        "server.http_enabled_modules": "BROWSER",
        "browser.remote_content_hostname_whitelist": HOST,
        "dbms.security.http_static_content_security_policy_header": policy,
    }


def find_free_port(preferred: int | None, *, besides: int | None = None) -> int:
    """Find a free port. The preferred one comes first, so that clients find a restarted server."""
    for port in (preferred, *(secrets.choice(_PORTS) for _ in range(100))):
        if port is not None and port in _PORTS and port != besides and _is_free(port):
            return port
    raise ServerError(
        f"No port from {_PORTS[0]} to {_PORTS[-1]} can be opened on {HOST}. "
        "Allow programs to listen there, or use a Neo4j of your own through NEO4J_URI."
    )


def _is_free(port: int) -> bool:
    with socket.socket() as probe:
        if sys.platform != "win32":  # Like Neo4j, disregard a dead server's closing connections.
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind((HOST, port))
        except OSError:
            return False
    return True
