"""The Neo4j releases that the private server can run."""

from typing import NamedTuple


class Release(NamedTuple):
    line: str  # names the data folder, so that one line never upgrades another's store
    version: str
    main_class: str
    javas: tuple[int, ...]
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
