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


def text(release: Release, ports: Ports, page_cache_bytes: int) -> str:
    settings = _FIXED | release.own_settings | _connector("bolt", ports.bolt)
    settings |= _connector("http", ports.http)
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
