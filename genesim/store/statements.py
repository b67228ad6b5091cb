"""The store's own statements, each of which is a file in `cypher/store/`."""

from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).parent.parent
# The folder is inside the package when that is installed from a wheel, and beside it in a clone.
CYPHER = _PACKAGE / "cypher" if (_PACKAGE / "cypher").is_dir() else _PACKAGE.parent / "cypher"
STATEMENTS = CYPHER / "store"


@cache
def statement(name: str) -> str:
    """Give the text of a statement."""
    return (STATEMENTS / f"{name}.cypher").read_text(encoding="utf-8")
