"""Downloads, from a loopback mirror of made-up jars."""

import hashlib
import itertools
import os
import re
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from email.utils import formatdate
from types import SimpleNamespace

import pytest

from genesim.errors import ServerError
from genesim.server import jars
from genesim.server.configuration import BROWSER_VERSION, RELEASES
from tests.support.servers import eventually
from tests.support.signals import interruptible

CONTENT = bytes(range(256)) * 400
SHA256 = hashlib.sha256(CONTENT).hexdigest()
PLAIN = jars.Jar(SHA256, len(CONTENT), "org.example", "graph", "1.0")
NATIVE = jars.Jar(SHA256, len(CONTENT), "org.example", "graph", "1.0", "linux")
USUAL_PAUSES = jars._PAUSES_SECONDS
SPOILED = {
    "longer": CONTENT * 2,
    "truncated": CONTENT[:-1],
    "altered": b"X" + CONTENT[1:],
    "empty": b"",
}


@pytest.fixture
def published(web, monkeypatch):
    monkeypatch.setattr(jars, "_PAUSES_SECONDS", (0.01,) * 5)
    folder = web.folder / "org" / "example" / "graph" / "1.0"
    folder.mkdir(parents=True)
    for name in ("graph-1.0.jar", "graph-1.0-linux.jar"):
        (folder / name).write_bytes(CONTENT)
    monkeypatch.setenv("GENESIM_MAVEN_MIRROR", f"{web.url}/")
    return folder


@pytest.fixture
def library(tmp_path):
    return tmp_path / "the cache" / "library"


def provide(library):
    jars.download_missing([PLAIN, NATIVE], library, progress=False)


def held(library):
    return {path.name: path.read_bytes() for path in library.rglob("*.jar")}


def downloads(web):
    return sorted(path.rpartition("/")[2] for path in web.requests if path.endswith(".jar"))


def test_racing_starts_download_each_jar_once(published, web, library):
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(provide, [library] * 4))
    assert held(library) == {"graph-1.0.jar": CONTENT, "graph-1.0-linux.jar": CONTENT}
    assert downloads(web) == ["graph-1.0-linux.jar", "graph-1.0.jar"]


@pytest.mark.parametrize("how", SPOILED)
def test_a_spoiled_download_is_refused_and_not_kept(published, library, how):
    (published / "graph-1.0.jar").write_bytes(SPOILED[how])
    with pytest.raises(ServerError, match=r"graph-1\.0\.jar is truncated or altered"):
        provide(library)
    assert "graph-1.0.jar" not in held(library)


@pytest.mark.parametrize("how", SPOILED)
def test_a_jar_spoiled_in_the_cache_is_fetched_again(published, web, library, how):
    provide(library)
    web.requests.clear()
    (library / "graph-1.0.jar").write_bytes(SPOILED[how])
    provide(library)
    assert held(library)["graph-1.0.jar"] == CONTENT
    assert downloads(web) == ["graph-1.0.jar"]


@pytest.mark.parametrize(
    "fault", ["stall", "drop", "cut", (503, None), (403, None), (429, "0"), (500, "soon")], ids=str
)
def test_a_passing_fault_costs_only_another_try(published, web, library, monkeypatch, fault):
    if fault == "stall":
        monkeypatch.setattr(jars, "_SILENCE_SECONDS", 0.3)
    web.faults = iter([fault, fault])
    provide(library)
    assert held(library) == {"graph-1.0.jar": CONTENT, "graph-1.0-linux.jar": CONTENT}
    assert list(web.faults) == []


@pytest.fixture
def pauses(monkeypatch):
    """The pauses that a download makes, in whole seconds. They take no time."""
    made = []

    class Impatient(threading.Event):
        def wait(self, timeout):
            made.extend([round(timeout)] * (timeout > 0))
            return self.is_set()

    threads = SimpleNamespace(Event=Impatient, Thread=threading.Thread)
    monkeypatch.setattr(jars, "threading", threads)
    monkeypatch.setattr(jars, "_PAUSES_SECONDS", USUAL_PAUSES)
    return made


def test_a_lasting_fault_is_tried_ever_more_slowly_and_its_status_reported(
    published, web, library, pauses
):
    web.faults = itertools.repeat((503, None))
    with (
        pytest.warns(UserWarning, match=r"pauses for \d+ s: it answers HTTP 503"),
        pytest.raises(ServerError, match="it answers HTTP 503 Service Unavailable"),
    ):
        jars.download_missing([PLAIN], library, progress=False)
    assert pauses == [1, 2, 4, 8, 16]
    assert len(web.requests) == 6


@pytest.mark.parametrize("as_date", [False, True])
def test_the_pause_that_the_mirror_asks_for_is_kept(published, web, library, pauses, as_date):
    web.faults = iter([(429, formatdate(time.time() + 100, usegmt=True) if as_date else "100")])
    with pytest.warns(UserWarning, match="HTTP 429 Too Many Requests"):
        jars.download_missing([PLAIN], library, progress=False)
    assert pauses[0] == pytest.approx(100, abs=30 * as_date)
    assert held(library) == {"graph-1.0.jar": CONTENT}


@pytest.mark.parametrize(
    ("fault", "words"),
    [((401, None), "HTTP 401 Unauthorized"), ((429, "3600"), "HTTP 429 .* wait 60 minutes")],
)
def test_a_refusal_that_will_not_pass_soon_is_not_tried_again(
    published, web, library, fault, words
):
    web.faults = itertools.repeat(fault)
    with pytest.raises(ServerError, match=words):
        jars.download_missing([PLAIN], library, progress=False)
    assert len(web.requests) == 1


def test_without_a_network_the_download_soon_gives_up(offline, library, pauses):
    with pytest.raises(ServerError, match="cannot be reached"):
        jars.download_missing([PLAIN], library, progress=False)
    assert pauses == [1, 2]


@pytest.mark.skipif(sys.platform == "win32", reason="sends a signal")
@pytest.mark.parametrize("fault", ["stall", (429, "100")], ids=str)
def test_ctrl_c_ends_a_download_that_is_waiting(published, web, tmp_path, fault):
    web.faults = itertools.repeat(fault)
    command = [sys.executable, "-m", "genesim", "server", "start"]
    env = os.environ | {"GENESIM_CACHE": str(tmp_path / "cache")}
    with interruptible(command, env=env, stderr=subprocess.PIPE) as terminal:
        try:
            eventually(lambda: web.requests)
            terminal.send_signal(signal.SIGINT)
            # Either wait would last longer than this limit.
            message = terminal.communicate(timeout=15)[1]
        finally:
            terminal.kill()
    assert terminal.returncode == 130
    assert b"Traceback" not in message


def test_a_jar_that_the_mirror_lacks_is_named(published, library):
    (published / "graph-1.0-linux.jar").unlink()
    with pytest.raises(ServerError, match=r"does not offer graph-1\.0-linux\.jar \(HTTP 404"):
        provide(library)


def test_a_copied_cache_needs_no_network_and_no_writing(offline, library):
    library.mkdir(parents=True)
    (library / "graph-1.0.jar").write_bytes(CONTENT)
    jars.download_missing([PLAIN], library, progress=False)
    assert [path.name for path in library.iterdir()] == ["graph-1.0.jar"]


def test_a_disk_without_room_is_refused_before_the_download(published, web, library):
    with pytest.raises(ServerError, match=r"MB free.*GENESIM_CACHE"):
        jars.download_missing([PLAIN._replace(size=10**18)], library, progress=False)
    assert web.requests == []


def test_a_disk_that_fills_during_the_download_leaves_no_part_of_a_jar(published, library):
    resource = pytest.importorskip("resource")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (len(CONTENT) // 2, limits[1]))
    try:
        with pytest.raises(ServerError, match=r"Cannot write in .*GENESIM_CACHE"):
            provide(library)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert {path.name for path in library.iterdir()} <= {"lock"}


@pytest.mark.parametrize(
    ("artifact", "version"),
    [
        *(("neo4j", release.version) for release in RELEASES.values()),
        ("neo4j-browser", BROWSER_VERSION),
    ],
)
def test_every_release_has_a_lock(artifact, version):
    locked = jars.read_lock(f"{artifact}-{version}")
    names = [jar.name for jar in locked]
    assert f"{artifact}-{version}.jar" in names
    assert len(set(names)) == len(names)
    assert all(re.fullmatch("[0-9a-f]{64}", jar.sha256) for jar in locked)
