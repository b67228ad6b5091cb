"""What a user can say about a file that cannot speak for itself."""

import codecs
import os
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from genesim.errors import InputError
from genesim.runtime import checks
from genesim.runtime.atomic_files import PathLike

Column = str | int

WHITESPACE = " "
_SEPARATORS = {"tab": "\t", "\\t": "\t", "space": WHITESPACE, "comma": ",", "semicolon": ";"}


@dataclass
class ReadOptions:
    """The options of `read`, which documents them. They are checked when made."""

    format: str | None = None
    source: Column | None = None
    target: Column | None = None
    fold_case: bool = False
    name_map: PathLike | Mapping[str, str] | None = None
    interaction: str | Sequence[str] | None = None
    weight: Column | None = None
    min_weight: float | None = None
    p_below: float | None = None
    regulators: str | None = None
    header: bool | None = None
    separator: str | None = None
    encoding: str | None = None
    sheet: Column | None = None
    lineage: bool = True
    skip_unnamed: bool = False
    attributes: Any = None
    rename: Mapping[str, str] | None = None

    def __post_init__(self) -> None:
        for name in ("source", "target", "weight", "sheet"):
            if not isinstance(value := getattr(self, name), str | None):
                setattr(self, name, checks.whole_number(f"{name}, a position from 1,", value))
        for name in ("fold_case", "header", "lineage", "skip_unnamed"):
            if (value := getattr(self, name)) not in (True, False, None):
                raise InputError(f"{name} is {value!r}, but it must be True or False.")
        if self.regulators not in (None, "rows", "columns"):
            raise InputError(f'regulators is {self.regulators!r}, but it is "rows" or "columns".')
        if not isinstance(self.name_map, str | os.PathLike | Mapping | None):
            raise InputError(f"name_map is {self.name_map!r}, but it must be a file or a dict.")
        self.interaction = _check_types(self.interaction)
        self.separator = _check_separator(self.separator)
        self.encoding = _check_encoding(self.encoding)
        self._check_thresholds()
        self._check_attributes()

    def _check_attributes(self) -> None:
        """Leave `attributes` as True or a list, with any new names in `rename`."""
        chosen = self.attributes or []
        if not isinstance(self.rename, Mapping | None):
            raise InputError(
                f'rename is {self.rename!r}, but it must be a dict like {{"id": "ID"}}.'
            )
        if isinstance(chosen, Mapping):
            self.rename = {**chosen, **(self.rename or {})}
        if chosen is not True:
            self.attributes = (
                [*chosen]
                if isinstance(chosen, Collection) and not isinstance(chosen, str)
                else [chosen]
            )

    def _check_thresholds(self) -> None:
        if self.p_below is not None and self.min_weight is not None:
            raise InputError("p_below and min_weight both choose the links. Drop one of them.")
        if self.p_below is not None:
            self.p_below = checks.probability("p_below", self.p_below)
        if self.min_weight is not None:
            self.min_weight = checks.number("min_weight", self.min_weight)
            if not self.min_weight >= 0:
                raise InputError(
                    f"min_weight is {self.min_weight:g}, but it is compared with a weight's size, "
                    "whatever its sign. Give 0 or more."
                )

    @property
    def has_threshold(self) -> bool:
        return self.p_below is not None or self.min_weight is not None

    @property
    def keeps_lineage(self) -> bool:
        """Whether genesim's own export is wanted as it is, with no gene or link changed."""
        as_written = self.source in (None, "source", 1) and self.target in (None, "target", 2)
        changes = (self.fold_case, self.name_map, self.interaction, self.weight, self.has_threshold)
        return self.lineage and as_written and not any(changes)


def flag(option: str) -> str:
    return "--" + option.replace("_", "-")


def _check_types(types: object) -> list[str] | None:
    listed = [types] if isinstance(types, str) else types or []
    if not isinstance(listed, list | tuple | set) or not all(isinstance(t, str) for t in listed):
        raise InputError(f'interaction is {types!r}, but it is a type such as "pd", or a list.')
    return sorted(listed) or None


def _check_separator(separator: object) -> str | None:
    if separator is None:
        return None
    character = _SEPARATORS.get(str(separator).lower(), str(separator))
    if len(character) != 1 or not character.isascii() or character in '"\r\n\0':
        raise InputError(
            f'separator is {separator!r}, but it must be one character such as ";", '
            'or "tab" or "space".'
        )
    return character


def _check_encoding(encoding: str | None) -> str | None:
    if encoding is None:
        return None
    try:
        "a".encode(encoding)
        return codecs.lookup(encoding).name
    except (LookupError, TypeError, ValueError):
        raise InputError(
            f"encoding is {encoding!r}, which is not a text encoding. "
            "Give one such as utf-8, cp1252, cp1251, gbk or shift_jis."
        ) from None
