import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import genesim as gs
from tests.support.neo4j import emptied, running_neo4j

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[*HealthCheck]
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def _away_from_the_users_data(tmp_path_factory):
    """No test, and no process that one starts, can find the user's server or private runs."""
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("NEO4J_")]:
            patch.delenv(name)
        patch.setenv("GENESIM_HOME", str(tmp_path_factory.mktemp("home")))
        patch.setenv("MPLBACKEND", "Agg")
        yield


@pytest.fixture(scope="session")
def neo4j(tmp_path_factory):
    """The `uri` and `auth` of a real Neo4j that lives as long as the tests."""
    with running_neo4j(tmp_path_factory.mktemp("neo4j")) as address:
        yield address


@pytest.fixture(scope="session")
def shared_db(neo4j):
    """The test database as it is, for fixtures that outlive one test."""
    with gs.connect(neo4j.uri, auth=neo4j.auth) as database:
        yield database


@pytest.fixture
def db(shared_db, monkeypatch):
    """The test database, empty. `gs.connect()` and the command line lead to it too."""
    monkeypatch.setenv("NEO4J_URI", shared_db.uri)
    monkeypatch.setenv("NEO4J_USERNAME", shared_db.auth[0])
    monkeypatch.setenv("NEO4J_PASSWORD", shared_db.auth[1])
    return emptied(shared_db)


@pytest.fixture(scope="session")
def networks():
    """The folder of published networks, which are not ours to ship."""
    folder = os.environ.get("GENESIM_TEST_NETWORKS")
    if not folder:
        pytest.skip("GENESIM_TEST_NETWORKS does not name a folder of published networks")
    return Path(folder)


@pytest.fixture
def cli(tmp_path):
    """Run the real command in a scratch folder."""

    def run(*arguments, env=None):
        return subprocess.run(
            [sys.executable, "-m", "genesim", *map(str, arguments)],
            cwd=tmp_path,
            env=os.environ | (env or {}),
            capture_output=True,
            text=True,
            timeout=300,
        )

    return run
