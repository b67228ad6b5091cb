"""Files that appear whole or not at all."""

import os
import secrets
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from genesim.errors import GenesimError, InputError

PathLike = str | os.PathLike[str]

# By default these end the process at once, so that no `finally` block runs.
_ENDING_SIGNALS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
_scratch_files: set[Path] = set()


def check_writable(path: PathLike, *, replace: bool) -> Path:
    """Check, before any work is done, that a file can be written at `path`.

    It tries with an empty file, because permissions do not tell of a read-only or remote disk.
    """
    path = Path(path).expanduser()
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Give the name of a file.")
        if not path.parent.is_dir():
            raise InputError(
                f"The folder {path.parent} does not exist. Make it, or choose another."
            )
        if path.exists() and not replace:
            raise _already_exists(path)
        with _scratch_beside(path) as scratch:
            scratch.touch()
    except OSError as error:
        raise InputError(_cannot_write(path, error)) from error
    return path


@contextmanager
def atomic_file(path: PathLike, *, replace: bool) -> Iterator[Path]:
    """Give a scratch path with the same ending, which becomes `path` if the block succeeds."""
    path = check_writable(path, replace=replace)
    try:
        with _scratch_beside(path) as scratch:
            yield scratch
            if replace:
                scratch.replace(path)
            else:
                _publish_new(scratch, path)
    except OSError as error:
        raise GenesimError(_cannot_write(path, error)) from error


@contextmanager
def _scratch_beside(path: Path) -> Iterator[Path]:
    """Name a hidden file that is removed when the block ends, or the process is told to end.

    A signal that the program handles or ignores itself is left alone.
    """
    scratch = path.with_name(f".{secrets.token_hex(4)}.{path.name}")
    may_handle = threading.current_thread() is threading.main_thread()
    handled = [
        number
        for number in _ENDING_SIGNALS
        if may_handle and signal.getsignal(number) == signal.SIG_DFL
    ]
    try:
        _scratch_files.add(scratch)
        for number in handled:
            signal.signal(number, _remove_scratch_files_and_end)
        yield scratch
    finally:
        _remove(scratch)
        _scratch_files.discard(scratch)
        for number in handled:
            signal.signal(number, signal.SIG_DFL)


def _remove_scratch_files_and_end(number: int, _frame: object) -> None:
    for scratch in list(_scratch_files):
        _remove(scratch)
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)
    os._exit(128 + number)  # The first process of a container survives its own signal.


def _remove(scratch: Path) -> None:
    with suppress(OSError):
        scratch.unlink()


def _cannot_write(path: Path, error: OSError) -> str:
    return f"Cannot write {path}: {error.strerror or error}. Choose another place."


def _publish_new(scratch: Path, path: Path) -> None:
    """Give a finished file its name, unless another writer has taken that name in the meantime."""
    try:
        try:
            os.link(scratch, path)
        except FileExistsError:
            raise
        except OSError:  # This file system has no hard links, so claim the name first.
            path.touch(exist_ok=False)
            scratch.replace(path)
    except FileExistsError:
        raise _already_exists(path) from None


def _already_exists(path: Path) -> InputError:
    return InputError(
        f"{path} already exists. Choose another name, or pass --replace (replace=True)."
    )
