"""A small process beside the server. It stops one that is idle or has lost its folder.

It ends when the server does.
"""

import os
import sys
import time
from pathlib import Path

from genesim.server import processes, settings
from genesim.server.folder import Folder
from genesim.server.jvm import Jvm

_PULSE_SECONDS = 1
_PULSES_BETWEEN_COUNTS = 10  # counting connections costs far more than the other checks

# The folder that holds genesim comes last, in case it was found by more than installation.
_PROGRAM = (
    "import sys; sys.path.append(sys.argv[1]); "
    "from genesim.server.watchdog import main; main(*sys.argv[2:])"
)


def attach(folder: Folder, jvm: Jvm) -> None:
    """Give the server a watchdog, unless it has one."""
    mark = f"genesim-watchdog:{jvm.process.pid}:{folder.path}"
    if processes.find(mark, folder.hints().get("watchdog")):
        return
    arguments = [str(Path(__file__).parents[2]), mark, str(settings.idle_seconds())]
    pid = processes.detach(
        [sys.executable, "-P", "-c", _PROGRAM, *arguments],
        cwd=Path(folder.path.anchor),
        env=os.environ,
        log=folder.console_log,
    )
    folder.remember(watchdog=pid)


def main(mark: str, idle_seconds: str) -> None:
    _, pid, path = mark.split(":", 2)
    folder = Folder(Path(path))
    jvm = Jvm.serving(folder)
    if jvm is not None and jvm.process.pid == int(pid):
        _Watchdog(folder, jvm, float(idle_seconds)).watch()


class _Watchdog:
    def __init__(self, folder: Folder, jvm: Jvm, idle_seconds: float) -> None:
        self._folder = folder
        self._jvm = jvm
        self._idle_seconds = idle_seconds
        self._active_at = time.monotonic()
        self._last_used = 0

    def watch(self) -> None:
        while not self._jvm.has_ended():
            for _ in range(_PULSES_BETWEEN_COUNTS):
                time.sleep(_PULSE_SECONDS)
                if not self._folder.configuration.exists():
                    self._jvm.kill()  # an orderly stop would write into the deleted folder
                if self._jvm.has_ended() or self._is_overdue():
                    break
            if self._is_idle():
                self._stop_if_idle()

    def _stop_if_idle(self) -> None:
        # Under the lock, a client that has just been given the address has left its mark.
        with self._folder.locked():
            if self._is_idle():
                self._jvm.stop()

    def _is_idle(self) -> bool:
        if self._was_asked_for() or self._jvm.clients() or not self._jvm.listens():
            self._active_at = time.monotonic()
        return self._is_overdue()

    def _is_overdue(self) -> bool:
        return time.monotonic() - self._active_at > self._idle_seconds

    def _was_asked_for(self) -> bool:
        before = self._last_used
        try:
            self._last_used = self._folder.last_used.stat().st_mtime_ns
        except OSError:
            return False
        return self._last_used != before
