"""Text that stays text when a spreadsheet opens a CSV file."""

import pandas as pd

# A leading apostrophe stops a formula. Text that already looks guarded gains one more apostrophe,
# so that taking one off always restores the original.
_FORMULA = r"^('*[=+\-@\t\r])"


def guarded(frame: pd.DataFrame) -> pd.DataFrame:
    """The frame with an apostrophe before every text that a spreadsheet would run."""
    return frame.replace(_FORMULA, r"'\1", regex=True)
