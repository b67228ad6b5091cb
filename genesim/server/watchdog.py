"""A small process beside the server, which stops it when it is idle or has lost its folder."""

import sys
import time
from contextlib import suppress
from pathlib import Path

from genesim.errors import ServerError
from genesim.server import configuration, processes
from genesim.server.folder import Folder, locked
from genesim.server.jvm import Jvm, make_environment

_LOOK_SECONDS = 1
_COUNT_SECONDS = 10  # Counting connections costs far more than the other checks.

# The first argument finds genesim where a script has put it on the path without installing it.
_PROGRAM = (
    "import sys; sys.path.append(sys.argv[1]); "
    "from genesim.server.watchdog import main; main(*sys.argv[2:])"
)


def attach(folder: Folder, jvm: Jvm) -> None:
    """Give the server a watchdog, unless it has one. It ends when the server does."""
    marks = _marks(folder, jvm)
    if processes.find(marks, folder.read_hints().get("watchdog")):
        return
    arguments = [str(Path(__file__).parents[2]), marks[0], str(configuration.idle_seconds())]
    pid = processes.detach(
        [sys.executable, "-P", "-c", _PROGRAM, *arguments],
        cwd=Path(folder.path.anchor),
        env=make_environment(),
        log=folder.path / "watchdog.log",
    )
    folder.write_hints(watchdog=pid)


def stop_with_server(folder: Folder, jvm: Jvm) -> None:
    """Stop the server, and end its watchdog at once rather than at its next look."""
    marks = _marks(folder, jvm)
    jvm.stop()
    if process := processes.find(marks, folder.read_hints().get("watchdog")):
        known = processes.with_launchers(process, marks)
        processes.end(processes.with_launched(known, marks), grace_seconds=0)


def _marks(folder: Folder, jvm: Jvm) -> list[str]:
    """List the arguments by which this server's watchdog may be known.

    Keep their form: a watchdog that an earlier genesim started may still be running.
    """
    return [f"genesim-watchdog:{pid}:{folder.path}" for pid in jvm.known_pids]


def main(mark: str, idle_seconds: str) -> None:
    """Watch the server that the mark names. This is the watchdog's program."""
    folder = Folder(Path(mark.split(":", 2)[2]))
    jvm = Jvm.find(folder)
    if jvm is not None and mark in _marks(folder, jvm):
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
            with suppress(OSError, ServerError):
                if not self._folder.configuration.exists():
                    self._jvm.kill()  # An orderly stop would write into the deleted folder.
                elif time.monotonic() - self._counted_at >= count_seconds and self._is_idle():
                    self._stop_if_still_idle()
            time.sleep(_LOOK_SECONDS)

    def _stop_if_still_idle(self) -> None:
        # A client touches `last_used` under this lock, so one that is about to connect is seen.
        with locked(self._folder.path, progress=False):
            if self._is_idle():
                self._jvm.stop()

    def _is_idle(self) -> bool:
        self._counted_at = time.monotonic()
        if self._was_asked_for() or not self._jvm.listens() or self._jvm.count_clients():
            self._active_at = self._counted_at
        return self._counted_at - self._active_at > self._idle_seconds

    def _was_asked_for(self) -> bool:
        before = self._last_used
        with suppress(FileNotFoundError):
            self._last_used = self._folder.last_used.stat().st_mtime_ns
        return self._last_used != before
