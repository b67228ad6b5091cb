"""Files that appear whole or not at all."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from genesim.errors import GenesimError, InputError

PathLike = str | os.PathLike[str]


def check_writable(path: PathLike, *, replace: bool) -> Path:
    """Check, before any work is done, that a file may be written at `path`."""
    path = Path(path).expanduser()
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give the name of a file.")
    if not path.parent.is_dir():
        raise InputError(f"The folder {path.parent} does not exist. Make it, or choose another.")
    if path.exists() and not replace:
        raise _already_exists(path)
    return path


@contextmanager
def atomic_file(path: PathLike, *, replace: bool) -> Iterator[Path]:
    """Give a scratch path with the same ending, which becomes `path` if the block succeeds."""
    path = check_writable(path, replace=replace)
    scratch = path.with_name(f".{secrets.token_hex(4)}.{path.name}")
    try:
        yield scratch
        if replace:
            scratch.replace(path)
        else:
            _publish_new(scratch, path)
    except OSError as error:
        raise GenesimError(
            f"Cannot write {path}: {error.strerror or error}. Choose another place."
        ) from error
    finally:
        if scratch.exists():
            scratch.unlink()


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
