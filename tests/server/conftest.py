import functools
import socket
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest

from genesim.server import PrivateServer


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
def server(shared_server, own_settings, monkeypatch):
    """A server in an awkwardly named folder, running or not as the last test left it."""
    monkeypatch.setenv("GENESIM_HOME", str(shared_server.home))
    return shared_server


@pytest.fixture
def web(tmp_path):
    """A file server on loopback: its `folder`, its `url` and the `requests` that it has had."""
    served = SimpleNamespace(folder=tmp_path / "web", requests=[])
    served.folder.mkdir()

    class Handler(SimpleHTTPRequestHandler):
        def do_GET(self):
            served.requests.append(self.path)
            super().do_GET()

        def log_message(self, *_):
            pass

    handler = functools.partial(Handler, directory=served.folder)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as http:
        served.url = f"http://127.0.0.1:{http.server_port}"
        threading.Thread(target=http.serve_forever, args=(0.01,)).start()
        yield served
        http.shutdown()


@pytest.fixture
def offline(monkeypatch, tmp_path):
    """An empty cache, and a mirror at a loopback port that is held but refuses connections."""
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        place = f"127.0.0.1:{closed.getsockname()[1]}"
        monkeypatch.setenv("GENESIM_MAVEN_MIRROR", f"http://me:mirror-secret@{place}/maven")
        monkeypatch.setenv("GENESIM_CACHE", str(tmp_path / "cache"))
        yield place
