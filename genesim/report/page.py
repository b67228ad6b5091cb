"""Gathers what a report says about a run, and writes it as one HTML page."""

import base64
import hashlib
import json
import math
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
import pandas as pd
from markupsafe import Markup, escape

from genesim.analysis.style import ORIGIN_COLOURS
from genesim.errors import InputError
from genesim.network import Network, provenance
from genesim.report import explorer, groups, sections, sources
from genesim.report.events import find_events
from genesim.report.layout import select_drawable_part
from genesim.report.sections import Questions
from genesim.runtime.atomic_files import PathLike, atomic_file, check_writable
from genesim.runtime.progress import progress_bar
from genesim.store.ensemble import Ensemble
from genesim.store.run import Run
from genesim.version import __version__

_STATIC = Path(__file__).parent / "static"
_STYLES = ("page", "explorer")
# Each script uses only those before it.
_SCRIPTS = (
    "elements",
    "network",
    "history",
    "viewport",
    "labels",
    "neighbourhood",
    "colouring",
    "drawing",
    "tree",
    "details",
    "search",
    "replay",
    "figure",
    "saving",
    "explorer",
    "copying",
)

_OTHER_FORMATS = re.compile(
    r"csv|docx?|eps|gz|ipynb|jpe?g|json|md|pdf|png|pptx?|svg|tex|tiff?|tsv|xlsx?|zip"
)
_MOST_STEPS_LOADED = 20_000  # more than the explorer shows, since motifs are counted in them too
_LONGEST_RECORD = 20_000  # characters; an imported start puts all its links in the provenance


def write_report(
    run: Run, path: PathLike, *, replace: bool = False, progress: bool | None = None
) -> Path:
    """Write one HTML page about a run, which needs no server and no connection.

    The page has an explorer, the run's settings, and figures and tables with their Cypher.

    Parameters
    ----------
    run : Run
        The stored run, or a member of an ensemble. Save a `Network` first, with `Database.save`.
    path : str or Path
        The file to write, such as "yeast.html".
    replace : bool, default False
        Whether to overwrite an existing file.
    progress : bool, optional
        Whether to show a progress bar. By default one appears in a terminal or a notebook.

    Returns
    -------
    Path
        The file that was written.

    Raises
    ------
    InputError
        If the file exists already, cannot be written or is named for another format, such as
        PDF, or if `run` is not a stored run.

    Examples
    --------
    >>> run = db.grow("small", gs.Model(0.3, 0.5), genes=50, seed=1)
    >>> gs.write_report(run, "small.html").name
    'small.html'
    """
    _check_run(run)
    path = check_page_path(path, replace=replace)
    page = _render(_contents(run, progress))
    with atomic_file(path, replace=replace) as scratch:
        scratch.write_bytes(page.encode(errors="backslashreplace"))
    return path


def _check_run(run: object) -> None:
    if isinstance(run, Run):
        return
    advice = "Get one with db.run(name)."
    if isinstance(run, Network):
        advice = 'Save it first: gs.write_report(db.save("name", net), path).'
    elif isinstance(run, Ensemble):
        advice = "Choose one of its members, such as ens.run(0)."
    raise InputError(
        f"A report is about a stored Run, but this is of the type {type(run).__name__}. {advice}"
    )


def check_page_path(path: PathLike, *, replace: bool) -> Path:
    """Check that the page can be written, and that its name does not promise another format."""
    path = Path(path)
    if _OTHER_FORMATS.fullmatch(ending := path.suffix.lower().lstrip(".")):
        stem = str(path.with_suffix("")).removesuffix(".html")
        raise InputError(
            f"A report is an HTML page, and cannot be written as {ending.upper()}. Name it "
            f"{stem}.html. A browser can print that page to PDF, and the page "
            "itself saves its map as PNG or SVG and its tables as CSV."
        )
    return check_writable(path, replace=replace)


def _contents(run: Run, progress: bool | None) -> dict[str, Any]:
    summary, record = run.summary(), run.provenance
    loaded = run.load(min(summary["step"], _MOST_STEPS_LOADED), progress=progress)
    events = find_events(record, summary, loaded.columns.names.between(0, loaded.gene_count))
    questions = Questions(run, summary["step"], events)
    has_copies = summary["genes"] > loaded.at(0).gene_count
    applicable: list[Callable[[Questions], sections.Section]] = [
        *[sections.history] * bool(events),
        partial(sections.degrees, has_copies=has_copies),
        *[sections.tf_scaling, sections.families] * has_copies,
        *[partial(sections.origins, has_lost_links="lost links" in summary)] * (questions.step > 0),
        *[partial(sections.homology, loaded=loaded, account=sources.paralog_account(record))]
        * bool(loaded.columns.annotations.paralogs and loaded.link_count),
        partial(sections.motifs, loaded=loaded),
    ]
    made = []
    with progress_bar(f"Reporting on {run.name}", len(applicable), progress) as advance:
        for section in applicable:
            made.append(section(questions))
            advance(1)
    contents = _explorer_contents(loaded, questions)
    tables = {table.key: table.saved_rows for section in made for table in section.tables}
    contents["explorer"] |= {"run": run.name, "runStep": questions.step, "tables": tables}
    contents["notices"] += sources.list_doubts(summary, record, loaded)
    record_text = json.dumps(record, ensure_ascii=False, indent=2)
    return contents | {
        "run": summary,
        "has_copies": has_copies,
        "settings": provenance.describe_provenance(record),
        "sources": sources.describe_sources(record),
        "record": record_text if len(record_text) <= _LONGEST_RECORD else None,
        "sections": made,
    }


def _explorer_contents(loaded: Network, questions: Questions) -> dict[str, Any]:
    """Choose what the explorer shows of `loaded`, and say what the page must tell about that."""
    part, paralogs, notices = select_drawable_part(loaded), groups.join_pairs(loaded), []
    shown = paralogs and paralogs.select(part.ids)
    if shown and len(shown.gene) > groups.MOST_MEMBERSHIPS:
        count, shown = len(shown.names), groups.keep_largest(shown)
        notices.append(
            f"To keep this page small, the explorer has only the largest "
            f"{len(shown.names) if shown else 0:,} of {count:,} paralog groups, so it misses some "
            "relatives. The tables use them all."
        )
    whole = not part.is_sample and part.network.last_step == questions.step
    is_counted = loaded.last_step == questions.step
    return {
        "part": part,
        "notices": notices,
        "paralog_groups": int((np.bincount(paralogs.group) > 1).sum())
        if paralogs and is_counted
        else 0,
        "position_of": {gene: position for position, gene in enumerate(part.ids.tolist())},
        "explorer": explorer.content(part, shown, questions.events, whole=whole),
    }


def _render(contents: dict[str, Any]) -> str:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    templates.filters |= {"formatted": _format_cell, "with_commands": _mark_commands}
    templates.globals |= {"wirings": sections.WIRINGS, "origin_colours": ORIGIN_COLOURS}
    scripts = [*explorer.library(), *(_static(f"{name}.js") for name in _SCRIPTS)]
    return templates.get_template("page.html.jinja").render(
        contents,
        version=__version__,
        styles=[_static(f"{name}.css") for name in _STYLES],
        scripts=scripts,
        policy=_security_policy(scripts),
    )


def _static(name: str) -> str:
    return (_STATIC / name).read_text(encoding="utf-8")


def _security_policy(scripts: list[str]) -> str:
    """Write the policy that lets the browser fetch nothing, and run no script but these."""
    digests = (
        base64.b64encode(hashlib.sha256(script.encode()).digest()).decode() for script in scripts
    )
    allowed = " ".join(f"'sha256-{digest}'" for digest in digests)
    return (
        f"default-src 'none'; script-src {allowed}; style-src 'unsafe-inline'; img-src data:; "
        "base-uri 'none'; form-action 'none'"
    )


def _format_cell(value: object, decimals: int = 1) -> str:
    if value is None or value is pd.NA:
        return "–"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int):
        return f"{value:,}"
    if isinstance(value, float):
        return "–" if math.isnan(value) else f"{value:,.{decimals}f}"
    return str(value)


def _mark_commands(text: str) -> Markup:
    return Markup(re.sub("`(.+?)`", r"<code>\1</code>", str(escape(text))))
