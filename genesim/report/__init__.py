"""One HTML page about a run, with an explorer, that works offline."""

from genesim.report.page import write_report

__all__ = ["write_report"]
