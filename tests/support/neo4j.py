"""A real Neo4j for the tests: the private server, or one in Docker if that is asked for."""

import os
import secrets
from contextlib import contextmanager, nullcontext
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

from genesim.server import PrivateServer, configuration

# Planning a statement costs as much as many tests. Neo4j would plan it again whenever a test has
# emptied the database, and for each size of parameter. The tests of plans ask for fresh ones.
_KEEP_PLANS = {
    "dbms.cypher.min_replan_interval": "1d",
    "internal.cypher.use_parameter_size": "false",
}


@contextmanager
def running_neo4j(home):
    if os.environ.get("GENESIM_TEST_DOCKER"):
        server = _in_docker()
    elif kept := os.environ.get("GENESIM_TEST_HOME"):
        # This server stays up, which spares the next run its start. Each worker has its own.
        folder = Path(kept, os.environ.get("PYTEST_XDIST_WORKER", ""))
        server = nullcontext(_start(PrivateServer(folder)))
    else:
        server = _private(home)
    with server as address:
        yield address


def emptied(db, rows=20_000):
    for pattern in ("()-[x]->()", "(x)"):
        text = f"MATCH {pattern} CALL (x) {{ DELETE x }} IN TRANSACTIONS OF {rows} ROWS"
        db.cypher(text, write=True)
    return db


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
        yield _start(server)
    finally:
        server.stop()


def _start(server):
    with mock.patch.dict(configuration._FIXED, _KEEP_PLANS):
        return server.start()
