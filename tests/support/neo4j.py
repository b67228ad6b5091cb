"""A real Neo4j for the tests: in Docker where an engine answers, and else the private server."""

import os
import secrets
from contextlib import contextmanager
from types import SimpleNamespace

from genesim.server import PrivateServer


@contextmanager
def running_neo4j(home):
    # GENESIM_NEO4J chooses a release of the private server, so it also chooses that route.
    in_docker = "GENESIM_NEO4J" not in os.environ and _docker_answers()
    with _in_docker() if in_docker else _private(home) as address:
        yield address


def emptied(db):
    db.cypher("MATCH ()-[r]->() CALL (r) { DELETE r } IN TRANSACTIONS OF 20000 ROWS", write=True)
    db.cypher("MATCH (n) CALL (n) { DELETE n } IN TRANSACTIONS OF 20000 ROWS", write=True)
    return db


def _docker_answers():
    import docker

    try:
        return docker.from_env(timeout=5).ping()
    except (docker.errors.DockerException, OSError):
        return False


@contextmanager
def _in_docker():
    from testcontainers.community.neo4j import Neo4jContainer

    password = secrets.token_hex(12)
    container = Neo4jContainer("neo4j:5.26-community", password=password)
    with container.with_env("NEO4J_dbms_usage__report_enabled", "false"):
        yield SimpleNamespace(uri=container.get_connection_url(), auth=("neo4j", password))


@contextmanager
def _private(home):
    server = PrivateServer(home)
    try:
        yield server.start()
    finally:
        server.stop()
