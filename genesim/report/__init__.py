"""One HTML page about a run, with an explorer, that works offline."""

from genesim.report.page import report

__all__ = ["report"]
