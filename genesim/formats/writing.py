"""Writing a network to a file."""

import bz2
import dataclasses
import gzip
import lzma
import os
import warnings
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import IO, Any

from genesim.errors import InputError
from genesim.formats import limits
from genesim.formats.catalogue import FORMATS, WRITERS, written_format
from genesim.formats.incoming.options import flag
from genesim.formats.outgoing.outputs import Output, Written
from genesim.network import Network, check_network
from genesim.runtime.atomic_files import PathLike, atomic_file, check_writable

_PACKERS: dict[str, Callable[[IO[bytes]], Any]] = {
    # Without a name and a time, the same network always gives the same bytes.
    ".gz": lambda file: gzip.GzipFile("", "wb", compresslevel=5, fileobj=file, mtime=0),
    ".bz2": partial(bz2.open, mode="wb"),
    ".xz": partial(lzma.open, mode="wb"),
}


def write(
    network: Network,
    path: PathLike,
    *,
    format: str | None = None,
    replace: bool = False,
    **settings: object,
) -> Written:
    """Write the format that the path's ending, or `format`, names. A further .gz packs it.

    The file appears whole or not at all. Only SERGIO's format has settings: `cell_types`,
    `repressing` and `seed`.
    """
    network = check_network(network)
    report, checked = planned(path, format=format, replace=replace, **settings)
    with ExitStack() as scratches:
        paths = [scratches.enter_context(atomic_file(p, replace=replace)) for p in report.paths]
        with ExitStack() as opened:  # every file is complete before any takes its place
            files = [_opened(opened, scratch) for scratch in paths]
            WRITERS[report.format](network, Output(files, report), *checked)
    too_large = report.paths[0].stat().st_size > limits.FILE_BYTES
    if FORMATS[report.format].read and (too_large or network.link_count >= limits.ROWS):
        report.notes.append("It is past the limits of what genesim reads back.")
    if report.cut is not None and len(report.cut):
        warnings.warn(
            f"{len(report.cut):,} of {network.link_count:,} links were cut, because the format "
            "allows no cycles. The result's `cut` lists them, as `genesim export` does.",
            stacklevel=3,
        )
    return report


def planned(
    path: PathLike, *, format: str | None, replace: bool, **settings: object
) -> tuple[Written, list[object]]:
    """Check all that can be checked without the network: its files, and the writer's settings."""
    if not isinstance(path, str | os.PathLike) or "\0" in str(path) or not Path(path).name:
        raise InputError(f"The path is {path!r}, but it must name a file, such as yeast.csv.")
    path = Path(path)
    name = written_format(path, format)
    chosen = FORMATS[name]
    if path.suffix.lower() == ".zip" or (path.suffix.lower() in _PACKERS and chosen.parts):
        raise InputError(f"genesim cannot pack {name} as {path.suffix}. Drop that ending.")
    known = [field.name for field in dataclasses.fields(chosen.settings)] if chosen.settings else []
    if unused := [setting for setting in settings if setting not in known]:
        raise InputError(f"{flag(unused[0])} is not a setting of the format {name}. Drop it.")
    paths = [path.with_name(path.stem + part) for part in chosen.parts] or [path]
    report = Written([check_writable(each, replace=replace) for each in paths], name)
    return report, [chosen.settings(**settings)] if chosen.settings else []


def _opened(stack: ExitStack, path: Path) -> IO[bytes]:
    file = stack.enter_context(path.open("wb"))
    pack = _PACKERS.get(path.suffix.lower())
    return stack.enter_context(pack(file)) if pack else file
