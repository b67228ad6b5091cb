"""A table that gives genes other names, for files that name regulators and targets differently."""

import unicodedata
from collections.abc import Mapping
from pathlib import Path

from genesim.errors import InputError
from genesim.formats.incoming.inputs import Input, quoted
from genesim.formats.incoming.options import ReadOptions
from genesim.formats.tabular.tables import grid_of
from genesim.runtime.atomic_files import PathLike


def name_map(given: PathLike | Mapping[str, str] | None) -> dict[str, str]:
    """Old names to new ones, from a dict or from the first two columns of a file."""
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        return _from_file(Input(Path(given).expanduser(), ReadOptions()))
    for old, new in given.items():
        if not (isinstance(old, str) and isinstance(new, str) and new):
            raise InputError(f"name_map has {old!r}: {new!r}, but both must be names, as text.")
    return dict(given)


def _from_file(file: Input) -> dict[str, str]:
    # A header needs no care: it renames a gene that does not exist.
    grid = grid_of(file)
    if grid.width < 2:
        raise file.refusal("a name map needs two columns: the name in the file, then the new name.")
    names: dict[str, str] = {}
    olds, news = (
        [unicodedata.normalize("NFC", name) for name in grid.column(column).tolist()]
        for column in (0, 1)
    )
    for line, old, new in zip(grid.lines, olds, news, strict=True):
        if new and names.setdefault(old, new) != new:
            raise file.refusal(
                f"{quoted(old)} becomes both {quoted(names[old])} and {quoted(new)}. Keep one.",
                line,
            )
    return names
