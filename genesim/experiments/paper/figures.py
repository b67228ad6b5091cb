"""The paper's seven figures. Each is drawn from the table that is saved beside it."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from genesim.analysis import averages, census, measures, plots, style, theory
from genesim.analysis.averages import Floats
from genesim.experiments.paper.claims import NIMWEGEN
from genesim.experiments.paper.paper_ensembles import (
    C_INS,
    PS,
    RICHER,
    YEAST_C_INS,
    YEAST_CREDIT,
    Ensemble,
    Setting,
    Study,
    from_random,
    from_star,
    yeast_histogram,
    yeast_like,
)
from genesim.model import Model
from genesim.model.rules import Constant

_FEWEST_GENES_SHOWN = 1e-4
_LEE_BINS_PER_DECADE = 4  # 106 regulators are too few for finer bins
_SYMBOLS = {"c_in": r"c_\mathrm{in}", "c_out": r"c_\mathrm{out}", "p": "p", "n0": "n_0"}

_HOLLOW = {"markerfacecolor": "white", "linestyle": ":", "linewidth": 1, "markersize": 4.5}
_POINTS: dict[str, dict[str, Any]] = {
    "simulation": style.series_look(0),
    "in-degree": style.series_look(0),
    "out-degree": style.series_look(1),
    f"in-degree, {YEAST_CREDIT}": style.series_look(0) | _HOLLOW,
    f"out-degree, {YEAST_CREDIT}": style.series_look(1) | _HOLLOW,
}
_LINES: dict[str, dict[str, Any]] = {
    "exact master equation": {"color": style.BLACK},
    "large-size approximation": {"color": style.VERMILION, "linestyle": "--"},
}

Series = dict[str, pd.DataFrame]


class PaperFigure(NamedTuple):
    """A figure: a panel for each setting, how to find a panel's series, and how to draw them."""

    caption: str
    settings: Sequence[Setting]
    series: Callable[[Ensemble], Series]
    draw: Callable[[Axes, Series], None]


def draw_figure(paper_figure: PaperFigure, study: Study) -> tuple[Figure, pd.DataFrame]:
    """The figure and its numbers."""
    rows = 2 if len(paper_figure.settings) == 4 else 1
    figure, axes = style.make_panels(rows, len(paper_figure.settings) // rows, share=True)
    tables = []
    for letter, ax, setting in zip("abcd", axes, paper_figure.settings, strict=False):
        series = paper_figure.series(study[setting])
        paper_figure.draw(ax, series)
        _label(ax, letter, study[setting])
        for name, table in series.items():
            key = pd.DataFrame([{"panel": letter, **setting.parameters, "series": name}])
            tables.append(key.merge(table, how="cross"))
    _share_legend(figure, axes)
    return figure, pd.concat(tables, ignore_index=True)


def _label(ax: Axes, letter: str, ensemble: Ensemble) -> None:
    given = ensemble.setting.parameters
    title = ", ".join(f"${_SYMBOLS[name]} = {value:g}$" for name, value in given.items())
    ax.set_title(rf"$\bf({letter})$ {title}", loc="left", fontsize=9.5)
    if percent := ensemble.innovated_percent.mean():
        note = f"{percent:.1f}% of links innovated"
        ax.text(1, 0.99, note, transform=ax.transAxes, ha="right", va="top", fontsize=8)
    ax.margins(y=0.08)
    ax.label_outer()


def _share_legend(figure: Figure, axes: list[Axes]) -> None:
    """Panels with the same series share one legend, below them, where it hides no point."""
    entries = [dict(zip(*reversed(ax.get_legend_handles_labels()), strict=True)) for ax in axes]
    if all(entry.keys() == entries[0].keys() for entry in entries):
        for ax in axes:
            if legend := ax.get_legend():
                legend.remove()
        figure.legend(
            entries[0].values(), entries[0], loc="outside lower center", ncols=4, frameon=False,
            fontsize=9, handletextpad=0.4, columnspacing=1.2,
        )  # fmt: skip


def _log_binned(histograms: Floats, per_decade: int = averages.BINS_PER_DECADE) -> pd.DataFrame:
    return measures.distribution_frame(histograms, per_decade)


def _degrees(ensemble: Ensemble) -> Series:
    return {f"{way}-degree": _log_binned(ensemble.histograms(way)) for way in census.DIRECTIONS}


def _degrees_and_theory(ensemble: Ensemble) -> Series:
    model, genes, _ = ensemble.setting
    given = {"c_in": model.c_in, "c_out": model.c_out}
    equations = theory.master_equation, theory.large_size_approximation
    return {"simulation": _log_binned(ensemble.histograms("in"))} | {
        name: equation(**given, genes=genes, progress=False)  # type: ignore[arg-type]
        for name, equation in zip(_LINES, equations, strict=True)
    }


def _degrees_and_yeast(ensemble: Ensemble) -> Series:
    return _degrees(ensemble) | {
        f"{way}-degree, {YEAST_CREDIT}": _log_binned(
            yeast_histogram(way)[None], _LEE_BINS_PER_DECADE
        )
        for way in census.DIRECTIONS
    }


def _draw_degrees(ax: Axes, series: Series) -> None:
    for name, table in series.items():
        if name in _LINES:
            shown = table[(table["degree"] > 0) & (table["genes"] > _FEWEST_GENES_SHOWN)]
            ax.plot(shown["degree"], shown["genes"], label=name, linewidth=1.1, **_LINES[name])
        else:
            plots.draw_distribution(ax, table, label=name, **_POINTS[name])


def _tf_scaling(ensemble: Ensemble) -> Series:
    """Van Nimwegen gives a slope and no height, so the line is laid through the later growth."""
    growth = measures.tf_growth(ensemble)
    group, alpha = NIMWEGEN[ensemble.setting.parameters["p"]]
    law, later = growth["genes"] ** alpha, growth["genes"] >= 500
    height = np.exp(np.log(growth["tfs"] / law)[later].mean())
    line = pd.DataFrame({"genes": growth["genes"], "tfs": height * law})
    return {"simulation": growth, f"{group}, exponent {alpha}": line}


def _draw_tf_scaling(ax: Axes, series: Series) -> None:
    (name, growth), (law, line) = series.items()
    label = f"van Nimwegen:\n{law}"
    ax.plot(line["genes"], line["tfs"], label=label, color=style.BLACK, linewidth=1.1)
    plots.draw_tf_growth(ax, growth, label=name)
    style.add_legend(ax, loc="lower right")


_degree_figure = partial(PaperFigure, series=_degrees, draw=_draw_degrees)

FIGURES = {
    "fig1-master-equation": PaperFigure(
        "Simulation against the master equation: in-degree, 1,000 genes, inert copies kept.",
        [Setting(Model(c, c, keep_inert=True)) for c in C_INS],
        _degrees_and_theory,
        _draw_degrees,
    ),
    "fig2-varied-c-in": _degree_figure(
        "Partial duplication without innovation, 1,000 genes.",
        [from_random(c_in) for c_in in C_INS],
    ),
    "fig3-constant-low-c-in": _degree_figure(
        "Constant innovation at c_in 0.1, 1,000 genes.",
        [from_random(0.1, Constant(p)) for p in PS],
    ),
    "fig4-constant-high-c-in": _degree_figure(
        "Constant innovation at c_in 0.5, 1,000 genes.",
        [from_random(0.5, Constant(p)) for p in PS],
    ),
    "fig5-rich-gets-richer": _degree_figure(
        "Rich-gets-richer innovation, 1,000 genes.",
        [from_random(c_in, RICHER) for c_in in C_INS],
    ),
    "fig6-tf-scaling": PaperFigure(
        "TFs during growth from the star start, with van Nimwegen's scaling laws.",
        [from_star(0.2, p) for p in NIMWEGEN],
        _tf_scaling,
        _draw_tf_scaling,
    ),
    "fig7-yeast": PaperFigure(
        "The star start at 2,000 genes, with the degrees of yeast's 2,416 genes, derived from the "
        "binding data of Lee et al., Science 298, 799 (2002) at p < 0.001.",
        [yeast_like(c_in) for c_in in YEAST_C_INS],
        _degrees_and_yeast,
        _draw_degrees,
    ),
}
