"""Processes that outlive the command that starts them: how to start, find and end one."""

import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

import psutil


def detach(command: Sequence[str], *, cwd: Path, env: Mapping[str, str], log: Path) -> int:
    """Start a process beyond the reach of this one's terminal and family, and give its pid."""
    if sys.platform == "win32":
        with log.open("ab") as output:
            return subprocess.Popen(
                command,
                cwd=cwd,
                env=env,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                creationflags=subprocess.CREATE_NO_WINDOW | subprocess.CREATE_NEW_PROCESS_GROUP,
            ).pid
    # The shell ends at once, so an IDE or a notebook that kills its descendants misses the process.
    with log.open("ab") as output:
        pid = subprocess.check_output(
            ["/bin/sh", "-c", '"$@" >&2 & echo $!', "sh", *command],
            cwd=cwd,
            env=env,
            stdin=subprocess.DEVNULL,
            stderr=output,
            start_new_session=True,
        )
    return int(pid)


def find(mark: str, likely_pid: int | None) -> psutil.Process | None:
    """The user's process with `mark` among its arguments. A pid alone may have been reused."""
    if likely_pid is not None and (process := _marked(likely_pid, mark)):
        return process
    return next(filter(None, (_marked(pid, mark) for pid in psutil.pids())), None)


def _marked(pid: int, mark: str) -> psutil.Process | None:
    with suppress(psutil.Error):
        process = psutil.Process(pid)
        if mark in process.cmdline() and _owner(process) == _owner(psutil.Process()):
            return process
    return None


def _owner(process: psutil.Process) -> object:
    return process.username() if sys.platform == "win32" else process.uids().real


def has_ended(process: psutil.Process) -> bool:
    try:
        # A killed JVM is a zombie at once, but holds its files until its last thread has gone.
        return not process.is_running() or (
            process.status() == psutil.STATUS_ZOMBIE and process.num_threads() <= 1
        )
    except psutil.NoSuchProcess:
        return True


def outlast(pid: int | None, seconds: float) -> None:
    """Wait for the process if it is dying: it has lost its arguments, but may hold its ports."""
    if pid is None:
        return
    with suppress(psutil.Error):
        process = psutil.Process(pid)
        with suppress(psutil.ZombieProcess):
            if process.cmdline():
                return
        wait(process, seconds)


def end(process: psutil.Process, grace_seconds: float) -> None:
    """Ask the process to end, and kill it if it has not done so in time."""
    with suppress(psutil.NoSuchProcess):
        if grace_seconds:
            process.terminate()
        if not wait(process, grace_seconds):
            process.kill()
            wait(process, 30)


def wait(process: psutil.Process, seconds: float) -> bool:
    """Whether the process ends within that time."""
    deadline = time.monotonic() + seconds
    while not has_ended(process):
        if time.monotonic() >= deadline:
            return False
        time.sleep(0.05)
    return True
