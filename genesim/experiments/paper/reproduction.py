"""Every figure and claim of the paper, written to one folder."""

import math
from collections.abc import Mapping, Sequence
from io import BytesIO
from pathlib import Path

import matplotlib
import pandas as pd
from matplotlib.figure import Figure

from genesim.errors import InputError
from genesim.experiments.paper.claims import RULES, TOPICS, Claim
from genesim.experiments.paper.figures import FIGURES, draw_figure
from genesim.experiments.paper.paper_ensembles import SEARCHED, Study
from genesim.runtime import checks
from genesim.runtime.atomic_files import PathLike, atomic_file, check_writable
from genesim.runtime.progress import progress_bar
from genesim.version import __version__

_NETWORKS, _QUICK_NETWORKS = 100, 10
_DPI, _QUICK_DPI = 300, 100
_FILES = [
    *(f"{name}.{ending}" for name in FIGURES for ending in ("png", "pdf", "csv")),
    "claims.csv",
    "random-starts.csv",
    "summary.md",
]


def reproduce(
    out: PathLike,
    *,
    quick: bool = False,
    seed: int = 1,
    replace: bool = False,
    workers: int | None = None,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Reproduce the paper's seven figures, and test each of its claims.

    Each figure is written as PNG and PDF, with its numbers as CSV, beside `claims.csv` and
    `summary.md`.

    Parameters
    ----------
    out : str or Path
        The folder to write to, which is made if it is missing.
    quick : bool, default False
        Whether to grow 10 networks for each setting, which is too few to trust the verdicts, in
        place of the paper's 100.
    seed : int, default 1
        The seed that repeats the result.
    replace : bool, default False
        Whether to overwrite an earlier reproduction in the folder.
    workers : int, optional
        The number of processes. By default all cores are used once the work proves long.
    progress : bool, optional
        Whether to show a progress bar. By default one appears in a terminal or a notebook.

    Returns
    -------
    DataFrame
        One row for each `claim`, with `paper`, `measured`, `error` and `verdict`.

    Raises
    ------
    InputError
        If the folder cannot be written to, or already holds the files.

    Examples
    --------
    >>> claims = gs.reproduce("paper", quick=True)  # doctest: +SKIP
    >>> claims.query("verdict == 'differs'")  # doctest: +SKIP
    """
    study = Study(
        _QUICK_NETWORKS if quick else _NETWORKS,
        checks.whole_number("seed", seed, least=0),
        None if workers is None else checks.whole_number("workers", workers),
    )
    folder = _prepare_folder(out, replace)
    topics = {}
    figures: dict[str, bytes] = {}
    with progress_bar("Reproducing the paper", len(TOPICS) + len(FIGURES), progress) as advance:
        for topic, claims in TOPICS.items():
            topics[topic] = list(claims(study))
            advance(1)
        for name, paper_figure in FIGURES.items():
            figures |= _figure_files(
                name, *draw_figure(paper_figure, study), _QUICK_DPI if quick else _DPI
            )
            advance(1)
    table = pd.DataFrame([claim for claims in topics.values() for claim in claims])
    files = figures | {
        "claims.csv": _csv(table),
        "random-starts.csv": _csv(study.search),
        "summary.md": _write_summary(study, topics).encode(),
    }
    # Nothing is written until all is ready, so an interruption never mixes two reproductions.
    for name, content in files.items():
        with atomic_file(folder / name, replace=replace) as scratch:
            scratch.write_bytes(content)
    return table


def _prepare_folder(out: PathLike, replace: bool) -> Path:
    folder = Path(out).expanduser()
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"{folder} cannot be the folder for the results: {error.strerror}. Choose another."
        ) from error
    for name in _FILES:
        check_writable(folder / name, replace=replace)
    return folder


def _figure_files(name: str, figure: Figure, table: pd.DataFrame, dpi: int) -> dict[str, bytes]:
    png, pdf = BytesIO(), BytesIO()
    figure.savefig(png, format="png", dpi=dpi)
    figure.set_layout_engine("none")  # the layout is settled, and costs more than the drawing
    # Journals ask for TrueType fonts. Without a date, the same seed gives the same bytes.
    with matplotlib.rc_context({"pdf.fonttype": 42}):
        figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    return {
        f"{name}.png": png.getvalue(),
        f"{name}.pdf": pdf.getvalue(),
        f"{name}.csv": _csv(table),
    }


def _csv(table: pd.DataFrame) -> bytes:
    return table.to_csv(index=False, float_format="%.6g", lineterminator="\n").encode()


_TERMS = f"""\
`error` is one standard error between networks, and 0 for what is calculated. Degree exponents are \
least-squares slopes of the log-binned distribution, and TF exponents of the mean number of TFs.

- **Worst factor:** over the degrees from 1 up that a tenth of a gene or more has, at 1,000 genes.
- **Prominence:** 1 less the ratio of genes with one output to genes with the commonest number. \
It is 0 without a peak.
- **Distance from Lee's:** the Kolmogorov–Smirnov distance of a network's degrees above 0 from \
yeast's, averaged over in- and out-degree.
- **Best random start:** the nearest of the {len(SEARCHED)} settings in `random-starts.csv`, grown \
again from fresh seeds.
"""


def _write_summary(study: Study, topics: Mapping[str, Sequence[Claim]]) -> str:
    verdicts = [claim.verdict for claims in topics.values() for claim in claims]
    sections = [
        "# Foster, Kauffman and Socolar (2006) beside genesim\n",
        f"Of {len(verdicts)} claims, {verdicts.count('agrees')} agree and "
        f"{verdicts.count('differs')} differ. Each ensemble has {study.networks} networks; "
        f"the paper's have 100. Seed {study.seed}, genesim {__version__}.\n",
        *(f"## {topic}\n\n{_table(claims)}" for topic, claims in topics.items()),
        f"## How verdicts are reached\n\n{RULES}\n{_TERMS}",
        "## Figures\n",
        *(
            f"{paper_figure.caption}\n\n![{name}]({name}.png)\n"
            for name, paper_figure in FIGURES.items()
        ),
    ]
    return "\n".join(sections)


def _table(claims: Sequence[Claim]) -> str:
    rows = [
        f"| {claim.claim} | {'' if math.isnan(claim.paper) else f'{claim.paper:g}'} "
        f"| {_with_error(claim.measured, claim.error)} "
        f"| {claim.verdict if claim.verdict == 'agrees' else f'**{claim.verdict}**'} |\n"
        for claim in claims
    ]
    return "".join(["| Claim | Paper | Measured | Verdict |\n|---|--:|--:|---|\n", *rows])


def _with_error(value: float, error: float) -> str:
    decimals = 1 if abs(value) >= 10 else 2
    return f"{value:.{decimals}f}" + (f" ± {error:.{decimals}f}" if error else "")
