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
from markupsafe import Markup, escape

from genesim.analysis.style import ORIGIN_COLOURS
from genesim.errors import InputError
from genesim.network import provenance
from genesim.report import explorer, sections
from genesim.report.layout import select_drawable_part
from genesim.report.sections import Questions
from genesim.runtime.atomic_files import PathLike, atomic_file, check_writable
from genesim.runtime.progress import progress_bar
from genesim.store.run import Run
from genesim.version import __version__

_STATIC = Path(__file__).parent / "static"
_STYLES = ("page", "explorer")
# Each script uses only those before it.
_SCRIPTS = (
    "elements",
    "network",
    "colouring",
    "viewport",
    "neighbourhood",
    "drawing",
    "tree",
    "details",
    "search",
    "replay",
    "saving",
    "explorer",
    "copying",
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
        The stored run.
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
        If the file exists already, or `run` is not a stored run.

    Examples
    --------
    >>> run = db.grow("small", gs.Model(0.3, 0.5), genes=50, seed=1)
    >>> gs.write_report(run, "small.html").name
    'small.html'
    """
    if not isinstance(run, Run):
        raise InputError(
            f"The run is a {type(run).__name__}, but it must be a stored Run. "
            "Get one from db.run(name), or store a network with db.save(name, network)."
        )
    path = check_writable(path, replace=replace)
    page = _render(_contents(run, progress))
    with atomic_file(path, replace=replace) as scratch:
        scratch.write_bytes(page.encode(errors="backslashreplace"))
    return path


def _contents(run: Run, progress: bool | None) -> dict[str, Any]:
    summary, record = run.summary(), run.provenance
    questions = Questions(run, summary["step"])
    loaded = run.load(min(questions.step, _MOST_STEPS_LOADED), progress=progress)
    duplicated = loaded.gene_count > loaded.at(0).gene_count
    paralogs = loaded.columns.annotations.paralogs
    applicable: list[Callable[[Questions], sections.Section]] = [
        sections.degrees,
        *[sections.tf_scaling, sections.families] * duplicated,
        *[sections.origins] * (questions.step > 0),
        *[partial(sections.homology, loaded=loaded)] * bool(paralogs and loaded.link_count),
        partial(sections.motifs, loaded=loaded),
    ]
    made = []
    with progress_bar(f"Reporting on {run.name}", len(applicable), progress) as advance:
        for section in applicable:
            made.append(section(questions))
            advance(1)
    part = select_drawable_part(loaded)
    whole = not part.is_sample and part.network.last_step == questions.step
    tables = {table.key: table.saved_rows for section in made for table in section.tables}
    record_text = json.dumps(record, ensure_ascii=False, indent=2)
    return {
        "run": summary,
        "duplicated": duplicated,
        "paralog_groups": len(paralogs.names) if paralogs else 0,
        "settings": provenance.describe_provenance(record),
        "record": record_text if len(record_text) <= _LONGEST_RECORD else None,
        "part": part,
        "position_of": {gene: position for position, gene in enumerate(part.ids.tolist())},
        "explorer": explorer.content(part, whole=whole) | {"run": run.name, "tables": tables},
        "sections": made,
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
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int):
        return f"{value:,}"
    if isinstance(value, float):
        return "–" if math.isnan(value) else f"{value:,.{decimals}f}"
    return str(value)


def _mark_commands(text: str) -> Markup:
    return Markup(re.sub("`(.+?)`", r"<code>\1</code>", str(escape(text))))
