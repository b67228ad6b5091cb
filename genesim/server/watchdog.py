"""A small process beside the server, which stops it when it is idle or has lost its folder."""

import sys
import time
from contextlib import suppress
from pathlib import Path

from genesim.server import java, processes, settings
from genesim.server.folder import Folder, locked
from genesim.server.jvm import Jvm

_PULSE_SECONDS = 1
_COUNT_SECONDS = 10  # counting connections costs far more than the other checks

# The first argument finds genesim where a script has put it on the path without installing it.
_PROGRAM = (
    "import sys; sys.path.append(sys.argv[1]); "
    "from genesim.server.watchdog import main; main(*sys.argv[2:])"
)


def attach(folder: Folder, jvm: Jvm) -> None:
    """Give the server a watchdog, unless it has one. It ends when the server does."""
    mark = _mark(folder, jvm)
    if processes.find(mark, folder.hints().get("watchdog")):
        return
    arguments = [str(Path(__file__).parents[2]), mark, str(settings.idle_seconds())]
    pid = processes.detach(
        [sys.executable, "-P", "-c", _PROGRAM, *arguments],
        cwd=Path(folder.path.anchor),
        env=java.environment(),
        log=folder.path / "watchdog.log",
    )
    folder.remember(watchdog=pid)


def dismiss(folder: Folder, jvm: Jvm) -> None:
    """End a stopped server's watchdog now rather than at its next pulse."""
    if process := processes.find(_mark(folder, jvm), folder.hints().get("watchdog")):
        processes.end(process, grace_seconds=0)


def _mark(folder: Folder, jvm: Jvm) -> str:
    return f"genesim-watchdog:{jvm.process.pid}:{folder.path}"


def main(mark: str, idle_seconds: str) -> None:
    folder = Folder(Path(mark.split(":", 2)[2]))
    jvm = Jvm.serving(folder)
    if jvm is not None and mark == _mark(folder, jvm):
        _Watchdog(folder, jvm, float(idle_seconds)).watch()


class _Watchdog:
    def __init__(self, folder: Folder, jvm: Jvm, idle_seconds: float) -> None:
        self._folder = folder
        self._jvm = jvm
        self._idle_seconds = idle_seconds
        self._active_at = self._counted_at = time.monotonic()
        self._last_used = 0

    def watch(self) -> None:
        count_seconds = min(_COUNT_SECONDS, self._idle_seconds / 10)
        while not self._jvm.has_ended():
            # A shared disk that is away for a moment must not end the watch.
            with suppress(OSError):
                if not self._folder.configuration.exists():
                    self._jvm.kill()  # an orderly stop would write into the deleted folder
                elif time.monotonic() - self._counted_at >= count_seconds and self._is_idle():
                    self._stop_if_still_idle()
            time.sleep(_PULSE_SECONDS)

    def _stop_if_still_idle(self) -> None:
        # Under the lock, a client that has the address but is yet to connect has left its mark.
        with locked(self._folder.path, progress=False):
            if self._is_idle():
                self._jvm.stop()

    def _is_idle(self) -> bool:
        self._counted_at = time.monotonic()
        if self._was_asked_for() or not self._jvm.listens() or self._jvm.clients():
            self._active_at = self._counted_at
        return self._counted_at - self._active_at > self._idle_seconds

    def _was_asked_for(self) -> bool:
        before = self._last_used
        with suppress(FileNotFoundError):
            self._last_used = self._folder.last_used.stat().st_mtime_ns
        return self._last_used != before
