"""Neo4j's jars: downloaded once, and checked against the lock before every start."""

import hashlib
import shutil
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

from genesim.errors import ServerError
from genesim.runtime.progress import progress_bar
from genesim.server import settings
from genesim.server.folder import locked, require_space, writing_in

LOCKS = Path(__file__).with_name("locks")

_THREADS = 8
_ATTEMPTS = 3


class Jar(NamedTuple):
    sha256: str
    size: int
    group: str
    artifact: str
    version: str
    classifier: str = ""

    @property
    def name(self) -> str:
        return "-".join(filter(None, (self.artifact, self.version, self.classifier))) + ".jar"

    def is_at(self, path: Path) -> bool:
        try:
            with path.open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest() == self.sha256
        except OSError:
            return False


def read_lock(name: str) -> list[Jar]:
    """The jars in a file that scripts/lock-jars wrote."""
    lines = (LOCKS / f"{name}.lock").read_text("ascii").splitlines()
    rows = (line.split() for line in lines if not line.startswith("#"))
    return [Jar(sha256, int(size), *coordinates.split(":")) for sha256, size, coordinates in rows]


def provide(jars: list[Jar], folder: Path, progress: bool | None) -> None:
    """Make `folder` hold every jar, whole and unaltered. A full cache may be read-only."""
    missing = _missing(jars, folder)
    if not missing:
        return
    with writing_in(folder, "GENESIM_CACHE"):
        folder.mkdir(parents=True, exist_ok=True)
        with locked(folder, progress):
            # Another process may have fetched them while this one waited.
            if missing := _missing(missing, folder):
                _Download(missing, folder).run(progress)


def _missing(jars: list[Jar], folder: Path) -> list[Jar]:
    return [jar for jar in jars if not jar.is_at(folder / jar.name)]


class _AbandonedError(Exception):
    """Ends a transfer that is no longer wanted."""


class _Download:
    """Each jar arrives in a scratch folder, and moves into place only when its checksum fits."""

    def __init__(self, jars: list[Jar], folder: Path) -> None:
        self._jars = jars
        self._folder = folder
        self._scratch = folder / "partial"
        self._mirror = settings.mirror()
        self._size = sum(jar.size for jar in jars)
        self._abandoned = threading.Event()

    def run(self, progress: bool | None) -> None:
        require_space(self._folder, self._size, "GENESIM_CACHE")
        label = f"Downloading Neo4j ({self._size / 1e6:.0f} MB, once)"
        pool = ThreadPoolExecutor(_THREADS)
        try:
            with progress_bar(label, self._size, progress) as advance:
                for fetched in as_completed([pool.submit(self._fetch, jar) for jar in self._jars]):
                    advance(fetched.result().size)
        finally:
            self._abandoned.set()
            pool.shutdown(cancel_futures=True)
            shutil.rmtree(self._scratch, ignore_errors=True)

    def _fetch(self, jar: Jar) -> Jar:
        from requests import RequestException, Timeout

        for _ in range(_ATTEMPTS):
            try:
                arrived = self._transfer(jar)
            except RuntimeError:  # jgo's word for any answer but the file
                raise self._failure(f"it does not offer {jar.name}") from None
            except Timeout:
                raise self._failure("it does not answer") from None
            except RequestException as error:
                problem = _in_words(error)
                continue
            if jar.is_at(arrived):
                arrived.replace(self._folder / jar.name)
                return jar
            problem = f"its {jar.name} is truncated or altered (the checksum is wrong)"
        raise self._failure(problem)

    def _transfer(self, jar: Jar) -> Path:
        from jgo.maven import MavenContext, PythonResolver

        scratch = self._scratch / jar.name
        shutil.rmtree(scratch, ignore_errors=True)  # jgo takes any file that it finds for whole
        maven = MavenContext(
            resolver=PythonResolver(progress_callback=self._while_wanted),
            repo_cache=scratch,
            local_repos=[],
            remote_repos={"mirror": self._mirror} if self._mirror else None,
        )
        component = maven.project(jar.group, jar.artifact).at_version(jar.version)
        return Path(component.artifact(classifier=jar.classifier).resolve())

    @contextmanager
    def _while_wanted(self, name: str, size: int) -> Iterator[Callable[[int], None]]:
        def check(received: int) -> None:
            if self._abandoned.is_set():
                raise _AbandonedError

        yield check

    def _failure(self, problem: str) -> ServerError:
        source = "Maven Central"
        if self._mirror:
            source = f"the mirror at {urlsplit(self._mirror).netloc.rpartition('@')[2]}"
        return ServerError(
            f"genesim needs to download {max(self._size / 1e6, 1):.0f} MB of Neo4j, once, "
            f"from {source}, but {problem}. You can:\n"
            "  - try again with a network (HTTPS_PROXY is honoured; what arrived is kept),\n"
            "  - name a Maven mirror in GENESIM_MAVEN_MIRROR,\n"
            f"  - copy the folder {self._folder} from a machine that has it, or\n"
            "  - use a Neo4j of your own, through NEO4J_URI and NEO4J_PASSWORD."
        )


def _in_words(error: Exception) -> str:
    """The kind of failure only: the error's own text can hold a proxy's or mirror's password."""
    from requests import exceptions

    if isinstance(error, exceptions.SSLError):
        return "its certificate is not trusted (REQUESTS_CA_BUNDLE names the ones to trust)"
    if isinstance(error, exceptions.ChunkedEncodingError):
        return "the transfer breaks off"
    return "it cannot be reached"
