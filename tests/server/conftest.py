import functools
import os
import socket
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest

from genesim.server import PrivateServer, jars


@pytest.fixture(autouse=True)
def own_settings(monkeypatch, tmp_path):
    """No test here reaches the user's home or the suite's Neo4j."""
    for name in ("URI", "USERNAME", "PASSWORD", "DATABASE"):
        monkeypatch.delenv(f"NEO4J_{name}", raising=False)
    monkeypatch.setenv("GENESIM_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")


@pytest.fixture
def fresh(own_settings):
    """A server that has never run."""
    server = PrivateServer()
    yield server
    server.stop()


@pytest.fixture(scope="session")
def shared_server(tmp_path_factory):
    server = PrivateServer(tmp_path_factory.mktemp("servers") / "Zoë's $data & runs; 100%")
    yield server
    server.stop()


@pytest.fixture
def server(shared_server, quick_java, own_settings, monkeypatch):
    """A server in an awkwardly named folder. A test begins by starting or by stopping it.

    To save a start, the server is left running for the next test, unless it has unusual settings.
    """
    monkeypatch.setenv("GENESIM_HOME", str(shared_server.home))
    usual = _settings()
    yield shared_server
    if _settings() != usual or shared_server.status().browser:
        shared_server.stop()


def _settings():
    return {name: text for name, text in os.environ.items() if name.startswith("GENESIM_")}


@pytest.fixture
def used(server):
    """The same server, which has run before and is now stopped."""
    if not (server.status().folder / "data" / "databases" / "neo4j" / "neostore").exists():
        server.start()
    server.stop()
    return server


@pytest.fixture
def web(tmp_path):
    """A file server on loopback, with its `folder`, its `url` and the `requests` that it has had.

    Each of its `faults` spoils one request. A fault is "stall", "drop", "cut", or a status with
    the value of its Retry-After header.
    """
    served = SimpleNamespace(folder=tmp_path / "web", requests=[], faults=iter(()))
    served.folder.mkdir()
    closing = threading.Event()

    class Handler(SimpleHTTPRequestHandler):
        def do_GET(self):
            served.requests.append(self.path)
            match next(served.faults, None):
                case None:
                    super().do_GET()
                case "stall":
                    closing.wait()
                case "drop":
                    pass
                case "cut":
                    with self.send_head() as file:
                        self.wfile.write(file.read(70_000))
                case (status, retry_after):
                    self.send_response(status)
                    if retry_after is not None:
                        self.send_header("Retry-After", retry_after)
                    self.end_headers()

        def log_message(self, *_):
            pass

    handler = functools.partial(Handler, directory=served.folder)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as http:
        served.url = f"http://127.0.0.1:{http.server_port}"
        threading.Thread(target=http.serve_forever, args=(0.01,)).start()
        yield served
        closing.set()
        http.shutdown()


@pytest.fixture
def offline(monkeypatch, tmp_path):
    """An empty cache, and a mirror at a loopback port that is held but refuses connections."""
    monkeypatch.setattr(jars, "_PAUSES_SECONDS", (0.01,) * 5)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        place = f"127.0.0.1:{closed.getsockname()[1]}"
        monkeypatch.setenv("GENESIM_MAVEN_MIRROR", f"http://me:mirror-secret@{place}/maven")
        monkeypatch.setenv("GENESIM_CACHE", str(tmp_path / "cache"))
        yield place
