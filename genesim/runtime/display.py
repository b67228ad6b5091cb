"""The summaries that genesim's objects show in a notebook."""

from collections.abc import Mapping
from html import escape


def summary_html(title: str, facts: Mapping[str, object]) -> str:
    """Make a titled two-column table in which every value stays text."""
    left = 'style="text-align:left"'
    rows = "".join(
        f"<tr><th {left}>{escape(name)}</th><td {left}>{escape(str(value))}</td></tr>"
        for name, value in facts.items()
    )
    return f"<strong>{escape(title)}</strong><table>{rows}</table>"
