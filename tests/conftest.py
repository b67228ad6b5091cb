import io
import os
import shlex
import signal
import subprocess
import sys
from collections import defaultdict
from contextlib import ExitStack, chdir, redirect_stderr, redirect_stdout
from pathlib import Path
from unittest import mock

import pytest
from hypothesis import HealthCheck, settings

import genesim as gs
from genesim.cli.app import run_command
from genesim.server.configuration import chosen_release
from genesim.server.jvm import find_java
from tests.support.neo4j import emptied, running_neo4j

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[*HealthCheck]
)
settings.load_profile("seeded")

# A test gets each of these marks by using one of the fixtures. `slow` is given by hand.
MARKED_FIXTURES = {
    "database": {"neo4j", "fresh", "shared_server", "quick_java"},
    "browser": {"chromium"},
}


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        for mark, fixtures in MARKED_FIXTURES.items():
            if fixtures.intersection(getattr(item, "fixturenames", ())):
                item.add_marker(mark)
    if os.environ.get("PYTEST_XDIST_WORKER"):
        _put_long_files_first(items)


def _put_long_files_first(items):
    """Order the files so that no worker is left with a long one when the other has finished."""
    marks = defaultdict(set)
    for item in items:
        marks[item.path].update(mark.name for mark in item.iter_markers())
    # Fault tests start and kill servers, which takes longest of all.
    items.sort(
        key=lambda item: (
            item.path.name != "test_faults.py",
            not marks[item.path] & {"browser", "slow"},
            "database" not in marks[item.path],
        )
    )


def pytest_configure():
    # A shell's background job ignores Ctrl-C, and the tests' processes would inherit that.
    signal.signal(signal.SIGINT, signal.default_int_handler)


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
def java_scripts(tmp_path_factory):
    """Two scripts that run the real Java. One becomes it, and the other stays as its launcher.

    Both leave out Java's optimising compiler, which costs a short-lived server more than it saves.
    """
    folder = tmp_path_factory.mktemp("java")
    command = f'{shlex.quote(find_java(chosen_release()))} -XX:TieredStopAtLevel=1 "$@"'
    for name, text in {"direct": f"exec {command}", "launcher": f"{command}\nexit $?"}.items():
        (folder / name).write_text(f"#!/bin/sh\n{text}\n")
        (folder / name).chmod(0o755)
    return folder


@pytest.fixture
def quick_java(java_scripts, monkeypatch):
    """Any private server that the test starts will use the first of those scripts."""
    _choose_java(monkeypatch, java_scripts)


def _choose_java(patch, scripts):
    if sys.platform != "win32":  # Windows cannot run a shell script.
        patch.setenv("GENESIM_JAVA", str(scripts / "direct"))


@pytest.fixture(scope="session")
def neo4j(tmp_path_factory, java_scripts):
    """The `uri` and `auth` of a real Neo4j that lives as long as the tests."""
    with ExitStack() as stack:
        with pytest.MonkeyPatch.context() as patch:
            _choose_java(patch, java_scripts)
            address = stack.enter_context(running_neo4j(tmp_path_factory.mktemp("neo4j")))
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
    return _folder_in("GENESIM_TEST_NETWORKS", "published networks")


@pytest.fixture(scope="session")
def families():
    """The folder of published gene families, which are not ours to ship."""
    return _folder_in("GENESIM_TEST_FAMILIES", "published gene families")


@pytest.fixture(scope="session")
def species():
    """The folder of human and mouse networks and their orthologs, which are not ours to ship."""
    return _folder_in("GENESIM_TEST_SPECIES", "published networks of two species")


@pytest.fixture(scope="session")
def tables():
    """A folder of further tables of paralogs, signs and genes, with the right result of each."""
    return _folder_in("GENESIM_TEST_TABLES", "tables with their right results")


def _folder_in(variable, contents):
    if not os.environ.get(variable):
        pytest.skip(f"{variable} does not name a folder of {contents}")
    return Path(os.environ[variable])


@pytest.fixture
def cli(tmp_path):
    """Run a command in this process and in a scratch folder. It answers as `cli_process` does."""

    def run(*arguments, env=None):
        out, err = io.StringIO(), io.StringIO()
        with (
            chdir(tmp_path),
            mock.patch.dict(os.environ, env or {}),
            redirect_stdout(out),
            redirect_stderr(err),
        ):
            status = run_command([*map(str, arguments)])
        return subprocess.CompletedProcess(arguments, status, out.getvalue(), err.getvalue())

    return run


@pytest.fixture
def cli_process(tmp_path):
    """Run a command as a real process, for tests of its imports, streams, signals or exit."""

    def run(*arguments, env=None, text=True):
        return subprocess.run(
            [sys.executable, "-m", "genesim", *map(str, arguments)],
            cwd=tmp_path,
            env=os.environ | (env or {}),
            capture_output=True,
            text=text,
            timeout=300,
        )

    return run
