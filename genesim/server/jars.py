"""Neo4j's jars: downloaded once, and checked against the lock before every start."""

import hashlib
import itertools
import queue
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from email.utils import parsedate_to_datetime
from http.client import responses
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple
from urllib.parse import urlsplit

from genesim.errors import ServerError, warn
from genesim.runtime.progress import progress_bar
from genesim.server import configuration
from genesim.server.folder import locked, require_space, writing_in
from genesim.version import __version__

if TYPE_CHECKING:
    import requests

LOCKS = Path(__file__).with_name("locks")

_THREADS = 8
_SILENCE_SECONDS = 20

# A failed request is tried again after each of these pauses, or after the one that the server asks
# for. If nothing has answered at all, there is probably no network, and the first two suffice.
_PAUSES_SECONDS = (1.0, 2.0, 4.0, 8.0, 16.0)
_PAUSES_WITHOUT_ANSWER = 2
_NOTICEABLE_PAUSE_SECONDS = 4
_LONGEST_PAUSE_SECONDS = 120

# Besides the 5xx statuses, these may pass. A busy content network refuses with 403 too.
_PASSING_STATUSES = (403, 408, 425, 429)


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

    @property
    def path_in_repository(self) -> str:
        return "/".join([*self.group.split("."), self.artifact, self.version, self.name])

    def is_at(self, path: Path) -> bool:
        try:
            with path.open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest() == self.sha256
        except OSError:
            return False


def read_lock(name: str) -> list[Jar]:
    """Read the jars in a file that scripts/lock-jars wrote."""
    lines = (LOCKS / f"{name}.lock").read_text("ascii").splitlines()
    rows = (line.split() for line in lines if not line.startswith("#"))
    return [Jar(sha256, int(size), *coordinates.split(":")) for sha256, size, coordinates in rows]


def download_missing(jars: list[Jar], folder: Path, progress: bool | None) -> None:
    """Make `folder` hold every jar, whole and unaltered. A full cache may be read-only."""
    missing = _find_missing(jars, folder)
    if not missing:
        return
    with writing_in(folder, "GENESIM_CACHE"):
        folder.mkdir(parents=True, exist_ok=True)
        with locked(folder, progress):
            # Another process may have fetched them while this one waited.
            if missing := _find_missing(missing, folder):
                _Download(missing, folder).run(progress)


def _find_missing(jars: list[Jar], folder: Path) -> list[Jar]:
    return [jar for jar in jars if not jar.is_at(folder / jar.name)]


class _RequestError(Exception):
    """A request failed. The message completes the sentence "We need the jars, but …"."""

    def __init__(self, problem: str, *, may_pass: bool = True, retry_after: float = 0) -> None:
        super().__init__(problem)
        self.may_pass = may_pass
        self.retry_after = retry_after


class _Download:
    """Several threads fetch jars into memory and check them, and the calling thread stores them.

    The fetching threads never touch the disk, so after Ctrl-C or a failure nobody waits for them.
    """

    def __init__(self, jars: list[Jar], folder: Path) -> None:
        from jgo.constants import MAVEN_CENTRAL_URL

        mirror = configuration.mirror_url()
        self._url = mirror or MAVEN_CENTRAL_URL
        host = urlsplit(self._url).netloc.rpartition("@")[2]
        self._source = f"the mirror at {host}" if mirror else "Maven Central"
        self._folder = folder
        self._size = sum(jar.size for jar in jars)
        self._waiting = sorted(jars, key=lambda jar: jar.size)
        # The threads send a jar with its content, a notice of a pause, or the error that ends all.
        self._news: queue.Queue[tuple[Jar, bytes] | str | Exception] = queue.Queue()
        self._has_ended = threading.Event()
        self._has_answered = False
        self._paused_until = 0.0

    def run(self, progress: bool | None) -> None:
        require_space(self._folder, self._size, "GENESIM_CACHE")
        label = f"Downloading Neo4j ({self._size / 1e6:.0f} MB, once)"
        remaining = len(self._waiting)
        try:
            for _ in range(min(_THREADS, remaining)):
                threading.Thread(target=self._fetch_waiting_jars, daemon=True).start()
            with progress_bar(label, self._size, progress) as advance:
                for jar, content in itertools.islice(self._receive(), remaining):
                    self._store(jar, content)
                    advance(jar.size)
        except _RequestError as error:
            raise self._explain(error) from None
        finally:
            self._has_ended.set()

    def _receive(self) -> Iterator[tuple[Jar, bytes]]:
        notices = set()
        while True:
            try:
                news = self._news.get(timeout=0.2)  # On Windows, Ctrl-C cannot end a longer wait.
            except queue.Empty:
                continue
            if isinstance(news, Exception):
                raise news
            if isinstance(news, tuple):
                yield news
            elif news not in notices:
                notices.add(news)
                warn(news)

    def _store(self, jar: Jar, content: bytes) -> None:
        scratch = self._folder / "jar.partial"
        try:
            scratch.write_bytes(content)
            scratch.replace(self._folder / jar.name)
        finally:
            scratch.unlink(missing_ok=True)

    def _fetch_waiting_jars(self) -> None:
        import requests

        try:
            with requests.Session() as session, suppress(IndexError):
                session.headers["User-Agent"] = f"genesim/{__version__}"
                while not self._has_ended.is_set():
                    self._fetch_with_retries(session, self._waiting.pop())
        except Exception as error:
            self._news.put(error)

    def _fetch_with_retries(self, session: "requests.Session", jar: Jar) -> None:
        pause = 0.0
        for failures in itertools.count():
            if self._has_ended.wait(max(pause, self._paused_until - time.monotonic())):
                return
            try:
                self._news.put((jar, self._fetch(session, jar)))
                return
            except _RequestError as error:
                pause = self._choose_pause(error, failures)

    def _choose_pause(self, error: _RequestError, failures: int) -> float:
        """Choose how long to wait before the next try, or raise the error if there is none."""
        pauses = _PAUSES_SECONDS[: None if self._has_answered else _PAUSES_WITHOUT_ANSWER]
        if not error.may_pass or failures >= len(pauses):
            raise error
        if error.retry_after > _LONGEST_PAUSE_SECONDS:
            raise _RequestError(f"{error} and asks us to wait {error.retry_after / 60:.0f} minutes")
        # What the server asks for holds for all the threads.
        self._paused_until = max(self._paused_until, time.monotonic() + error.retry_after)
        pause = max(pauses[failures], error.retry_after)
        if pause >= _NOTICEABLE_PAUSE_SECONDS:
            self._news.put(f"The download from {self._source} pauses for {pause:.0f} s: {error}.")
        return pause

    def _fetch(self, session: "requests.Session", jar: Jar) -> bytes:
        from requests import RequestException

        url, content = f"{self._url}/{jar.path_in_repository}", bytearray()
        try:
            with session.get(url, stream=True, timeout=_SILENCE_SECONDS) as response:
                self._has_answered = True
                if response.status_code != 200:
                    raise _describe_status(response, jar)
                for chunk in response.iter_content(2**16):
                    content += chunk
                    if len(content) > jar.size or self._has_ended.is_set():
                        break
        except RequestException as error:
            raise _describe_exception(error, has_begun=bool(content)) from None
        if hashlib.sha256(content).hexdigest() != jar.sha256:
            raise _RequestError(f"its {jar.name} is truncated or altered (the checksum is wrong)")
        return bytes(content)

    def _explain(self, error: _RequestError) -> ServerError:
        return ServerError(
            f"genesim needs to download {max(self._size / 1e6, 1):.0f} MB of Neo4j, once, "
            f"from {self._source}, but {error}. You can:\n"
            "  - try again later, with a network (HTTPS_PROXY is honoured; what arrived is kept),\n"
            "  - name a Maven mirror in GENESIM_MAVEN_MIRROR,\n"
            f"  - copy the folder {self._folder} from a machine that has it, or\n"
            "  - use a Neo4j of your own, through NEO4J_URI and NEO4J_PASSWORD."
        )


def _describe_status(response: "requests.Response", jar: Jar) -> _RequestError:
    code = response.status_code
    status = f"HTTP {code} {responses.get(code, '')}".strip()
    if code in (404, 410):
        return _RequestError(f"it does not offer {jar.name} ({status})", may_pass=False)
    return _RequestError(
        f"it answers {status}",
        may_pass=code >= 500 or code in _PASSING_STATUSES,
        retry_after=_read_retry_after(response.headers.get("Retry-After", "").strip()),
    )


def _read_retry_after(header: str) -> float:
    """Read the seconds to wait from a header that gives them, or a date, or nonsense."""
    try:
        if header.isdecimal():
            return float(header)
        return max(parsedate_to_datetime(header).timestamp() - time.time(), 0)
    except (ValueError, OverflowError):
        return 0


def _describe_exception(error: Exception, *, has_begun: bool) -> _RequestError:
    """Name only the kind of failure, since the error's text can hold a proxy's password."""
    from requests import exceptions

    if isinstance(error, exceptions.SSLError) and "CERTIFICATE_VERIFY_FAILED" in str(error):
        problem = "its certificate is not trusted (REQUESTS_CA_BUNDLE names the ones to trust)"
        return _RequestError(problem, may_pass=False)
    if isinstance(error, exceptions.ProxyError):
        return _RequestError("the proxy in HTTPS_PROXY or HTTP_PROXY does not let us through")
    if isinstance(error, exceptions.Timeout):
        return _RequestError("it does not answer")
    if has_begun or isinstance(error, exceptions.ChunkedEncodingError):
        return _RequestError("the transfer breaks off")
    return _RequestError("it cannot be reached")
