"""Text that stays text when a spreadsheet opens a CSV file."""

import re

import numpy as np
import pandas as pd
import pyarrow.compute as pc
from pandas.api.types import is_numeric_dtype

from genesim.formats.grid import Texts

# A leading apostrophe stops a formula. Text that already looks guarded gains one more apostrophe,
# so that taking one off always restores the original.
_FORMULA = r"('*(?: *[=+\-@]|[\t\r\n]))"
_STARTS_FORMULA = re.compile(_FORMULA).match


def guard_formulas(frame: pd.DataFrame) -> pd.DataFrame:
    """Put an apostrophe before each text or heading that a spreadsheet would run."""
    safe = frame.rename(columns=_guarded_cell, index=_guarded_cell)
    for position, (_, column) in enumerate(frame.items()):
        if not is_numeric_dtype(column) and column.dtype.kind not in "mM":
            cells = np.fromiter(map(_guarded_cell, column.astype(object)), object, len(column))
            safe.isetitem(position, cells)
    return safe


def _guarded_cell(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and _STARTS_FORMULA(cell) else cell


def guarded_texts(texts: Texts) -> Texts:
    return pc.replace_substring_regex(texts, f"^{_FORMULA}", r"'\1", max_replacements=1)


def unguarded_texts(texts: Texts) -> Texts:
    if not pc.any(pc.starts_with(texts, "'")).as_py():  # much quicker than the pattern
        return texts
    return pc.replace_substring_regex(texts, f"^'{_FORMULA}", r"\1", max_replacements=1)
