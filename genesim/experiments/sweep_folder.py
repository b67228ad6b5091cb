"""A sweep on disk: a folder of Parquet files, which pandas reads as one table.

Each file holds consecutive rows, is named for the first, and appears whole or not at all. The rows
on disk are therefore always the beginning of the table, and a sweep resumes by counting them.
"""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq
from filelock import FileLock, Timeout

from genesim.errors import ConflictError, GenesimError, InputError, warn
from genesim.growth.plan import CODE, describe_unchecked, find_difference
from genesim.runtime.atomic_files import PathLike, atomic_file

_WAY_OUT = "Choose another path, or pass --replace (replace=True) to start afresh."


class SweepFolder:
    def __init__(self, path: PathLike) -> None:
        self.path = Path(path).expanduser().absolute()
        # Parquet readers pass over names that begin with _ or a dot.
        self._record = self.path / "_sweep.json"
        if self.path.is_file():
            raise InputError(f"{path} is a file, but a sweep is a folder. Choose another path.")
        if not self.path.parent.is_dir():
            raise InputError(
                f"The folder {self.path.parent} does not exist. Make it, or choose another."
            )
        if not self._record.exists() and any(self.path.glob("[!.]*")):
            raise InputError(
                f"{path} holds other files and no sweep. Choose a new or empty folder."
            )

    def recorded(self) -> dict[str, Any]:
        """The settings of the sweep that is here, if there is one."""
        if not self._record.exists():
            return {}
        try:
            return dict(json.loads(self._record.read_text(encoding="utf-8")))
        except (TypeError, ValueError) as error:
            raise InputError(f"{self._record} is damaged. {_WAY_OUT}") from error

    @contextmanager
    def claim(
        self, record: dict[str, Any], code: Mapping[str, object], *, replace: bool
    ) -> Iterator[tuple[dict[str, Any], int]]:
        """Hold the folder for the sweep that `record` describes, with the user's `code`.

        It gives the record to go on with, and the number of rows that are there already.
        """
        with self._locked():
            if replace:
                for part in reversed(self._parts()):
                    part.unlink()
            elif (recorded := self.recorded()) and self._parts():
                self._check_same(recorded, record)
                if caveat := describe_unchecked(recorded, code):
                    warn(f"Resuming {self.path}. {caveat}")
                # All files need the same columns, although this release may know more measures.
                record = record | {"measures": recorded["measures"]}
            elif recorded:  # No row has been saved, so a mended measure is mixed with nothing.
                self._check_same(recorded | {CODE: {}}, record)
            for scratch in self.path.glob(".*.rows-*.parquet"):  # from a writer that was killed
                scratch.unlink()
            with atomic_file(self._record, replace=True) as scratch:
                scratch.write_text(json.dumps(record), encoding="utf-8")
            yield record, self._whole_rows()

    def append(self, first: int, rows: pa.Table) -> None:
        with atomic_file(self._part(first), replace=True) as scratch:
            pq.write_table(rows, scratch)

    def read(self, record: dict[str, Any], columns: list[str] | None = None) -> Iterator[pa.Table]:
        """Read the table one file at a time, unless another sweep has replaced it since."""
        if not (recorded := self.recorded()):
            raise InputError(f"The sweep in {self.path} is gone. Put it back, or sweep again.")
        self._check_same(recorded, record)
        return (pq.read_table(part, columns=columns, partitioning=None) for part in self._parts())

    @contextmanager
    def _locked(self) -> Iterator[None]:
        lock = FileLock(self.path / ".lock")
        try:
            self.path.mkdir(exist_ok=True)
            lock.acquire(blocking=False)
        except Timeout:
            raise ConflictError(
                f"Another sweep is writing to {self.path}. Wait for it, or choose another path."
            ) from None
        except OSError as error:
            raise GenesimError(
                f"Cannot write to {self.path}: {error.strerror}. Choose another place."
            ) from error
        try:
            yield
        finally:
            lock.release()

    def _check_same(self, recorded: dict[str, Any], record: dict[str, Any]) -> None:
        if how := find_difference(recorded, record):
            raise InputError(f"{self.path} holds a different sweep ({how}). {_WAY_OUT}")

    def _whole_rows(self) -> int:
        """Count the rows. From a lost or damaged file on, they are dropped, to be grown again."""
        rows = 0
        for part in self._parts():
            count = _rows_in(part) if part == self._part(rows) else 0
            rows += count
            if not count:
                part.unlink()
        return rows

    def _part(self, first: int) -> Path:
        return self.path / f"rows-{first:012d}.parquet"

    def _parts(self) -> list[Path]:
        return sorted(self.path.glob(f"rows-{'[0-9]' * 12}.parquet"))


def _rows_in(part: Path) -> int:
    try:
        return int(pq.read_metadata(part).num_rows)
    except pa.ArrowInvalid:
        return 0
