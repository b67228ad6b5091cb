"""The private server's neo4j.conf and its ports: loopback only, and nothing sent anywhere."""

import secrets
import socket
import sys
from typing import NamedTuple

from genesim.errors import ServerError
from genesim.server.releases import Release

HOST = "127.0.0.1"

# Below the ports that systems lend to outgoing connections, so ours stays free between starts.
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


def text(release: Release, ports: Ports, page_cache_bytes: int) -> str:
    settings = _FIXED | release.own_settings | _connector("bolt", ports.bolt)
    settings |= _connector("http", ports.http)
    if ports.http is not None:
        settings |= _for_browser(ports)
    settings["server.memory.pagecache.size"] = str(page_cache_bytes)
    lines = [f"{name}={value}\n" for name, value in settings.items()]
    return "".join(["# genesim writes this file anew at every start.\n", *lines])


def _connector(name: str, port: int | None) -> dict[str, str]:
    if port is None:
        return {f"server.{name}.enabled": "false"}
    return {
        f"server.{name}.enabled": "true",
        f"server.{name}.listen_address": f"{HOST}:{port}",
        f"server.{name}.advertised_address": f"{HOST}:{port}",
    }


def _for_browser(ports: Ports) -> dict[str, str]:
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


def free_port(preferred: int | None, *, besides: int | None = None) -> int:
    """The preferred port if it is free, so that clients find a restarted server, else another."""
    for port in (preferred, *(secrets.choice(_PORTS) for _ in range(100))):
        if port is not None and port in _PORTS and port != besides and _is_free(port):
            return port
    raise ServerError(
        f"No port from {_PORTS[0]} to {_PORTS[-1]} can be opened on {HOST}. "
        "Allow programs to listen there, or use a Neo4j of your own through NEO4J_URI."
    )


def _is_free(port: int) -> bool:
    with socket.socket() as probe:
        if sys.platform != "win32":  # like Neo4j, disregard a dead server's closing connections
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind((HOST, port))
        except OSError:
            return False
    return True
