"""Starting, finding and ending processes that outlive the command that starts them.

A process is recognised by a mark, which is one of its arguments. The program that we start may be
a launcher, which starts the real one as its child with the same arguments. Oracle's `java` on
Windows is reported to be one, as are a virtual environment's `python` there and many wrapper
scripts. So one mark may lead to several processes.
"""

import subprocess
import sys
import time
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

import psutil

_KILL_SECONDS = 30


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


def find(marks: Collection[str], likely_pid: int | None) -> psutil.Process | None:
    """Find a process of this user with one of the marks among its arguments.

    The likely pid is tried first. It proves nothing by itself, since pids are reused.
    """
    for pid in filter(None, (likely_pid, *psutil.pids())):
        with suppress(psutil.Error):
            if has_mark(process := psutil.Process(pid), marks):
                return process
    return None


def has_mark(process: psutil.Process, marks: Collection[str]) -> bool:
    try:
        marked = any(argument in marks for argument in process.cmdline())
        return marked and _owner(process) == _owner(psutil.Process())
    except psutil.Error:
        return False


def with_launchers(process: psutil.Process, marks: Collection[str]) -> list[psutil.Process]:
    """List the process after its launchers, which are the ancestors that have its mark too."""
    with suppress(psutil.Error):
        if (parent := process.parent()) and has_mark(parent, marks):
            return [*with_launchers(parent, marks), process]
    return [process]


def with_launched(known: list[psutil.Process], marks: Collection[str]) -> list[psutil.Process]:
    """List the processes that still run, and then their descendants that have a mark."""
    found = [process for process in known if not has_ended(process)]
    for process in found.copy():
        with suppress(psutil.Error):
            marked = (child for child in process.children(recursive=True) if has_mark(child, marks))
            found += [child for child in marked if child not in found]
    return found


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


def wait_if_dying(pid: int | None, seconds: float) -> None:
    """Wait for the process if it is dying: it has lost its arguments, but may hold its ports."""
    if pid is None:
        return
    with suppress(psutil.Error):
        process = psutil.Process(pid)
        with suppress(psutil.ZombieProcess):
            if process.cmdline():
                return
        _wait([process], seconds)


def end(processes: list[psutil.Process], grace_seconds: float) -> bool:
    """Ask the processes to end, kill those that do not in time, and say whether all are gone."""
    steps = [(psutil.Process.terminate, grace_seconds)] if grace_seconds else []
    for send_signal, seconds in (*steps, (psutil.Process.kill, _KILL_SECONDS)):
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                send_signal(process)
        if _wait(processes, seconds):
            return True
    return False


def _wait(processes: list[psutil.Process], seconds: float) -> bool:
    deadline = time.monotonic() + seconds
    while not all(map(has_ended, processes)):
        if time.monotonic() >= deadline:
            return False
        time.sleep(0.05)
    return True
