"""Downloads, from a loopback mirror of made-up jars."""

import hashlib
import re
from concurrent.futures import ThreadPoolExecutor

import pytest

from genesim.errors import ServerError
from genesim.server import jars
from genesim.server.releases import BROWSER_VERSION, RELEASES

CONTENT = bytes(range(256)) * 400
SHA256 = hashlib.sha256(CONTENT).hexdigest()
PLAIN = jars.Jar(SHA256, len(CONTENT), "org.example", "graph", "1.0")
NATIVE = jars.Jar(SHA256, len(CONTENT), "org.example", "graph", "1.0", "linux")
SPOILED = {"truncated": CONTENT[:-1], "altered": b"X" + CONTENT[1:], "empty": b""}


@pytest.fixture
def published(web, monkeypatch):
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
    jars.provide([PLAIN, NATIVE], library, progress=False)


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


def test_a_jar_that_the_mirror_lacks_is_named(published, library):
    (published / "graph-1.0-linux.jar").unlink()
    with pytest.raises(ServerError, match=r"does not offer graph-1\.0-linux\.jar"):
        provide(library)


def test_a_copied_cache_needs_no_network_and_no_writing(offline, library):
    library.mkdir(parents=True)
    (library / "graph-1.0.jar").write_bytes(CONTENT)
    jars.provide([PLAIN], library, progress=False)
    assert [path.name for path in library.iterdir()] == ["graph-1.0.jar"]


def test_a_disk_without_room_is_refused_before_the_download(published, web, library):
    with pytest.raises(ServerError, match=r"MB free.*GENESIM_CACHE"):
        jars.provide([PLAIN._replace(size=10**18)], library, progress=False)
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
    assert held(library) == {}


@pytest.mark.parametrize(
    ("artifact", "version"),
    [*(("neo4j", it.version) for it in RELEASES.values()), ("neo4j-browser", BROWSER_VERSION)],
)
def test_every_release_has_a_lock(artifact, version):
    locked = jars.read_lock(f"{artifact}-{version}")
    names = [jar.name for jar in locked]
    assert f"{artifact}-{version}.jar" in names
    assert len(set(names)) == len(names)
    assert all(re.fullmatch("[0-9a-f]{64}", jar.sha256) for jar in locked)
