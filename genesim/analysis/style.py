"""The look that all of genesim's figures share. Nothing here changes a matplotlib setting."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import LogFormatterSciNotation, LogLocator, NullFormatter

from genesim.errors import InputError

# Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
BLUE, VERMILION, GREEN, PURPLE = "#0072B2", "#D55E00", "#009E73", "#CC79A7"
ORANGE, SKY, BLACK, GREY = "#E69F00", "#56B4E9", "#000000", "#767676"
COLOURS = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, BLACK)
# Each shape with its size. A square is small enough to leave a circle behind it in sight.
MARKERS = (("o", 5), ("s", 3.2), ("^", 4.5), ("D", 3.2), ("v", 4.5), ("P", 4.5), ("X", 4.5))
ORIGIN_COLOURS = {"start": GREEN, "inherited": BLUE, "innovated": VERMILION}
SIGN_NAMES = {1: "activation", -1: "repression", 0: "sign unknown"}
SIGN_COLOURS = {1: BLUE, -1: VERMILION, 0: GREY}

PANEL_INCHES = (3.5, 2.8)
POINTS: dict[str, Any] = {"linestyle": "none", "elinewidth": 0.8}


def prepare_axes(ax: Axes | None, inches: tuple[float, float] = (4.8, 3.6)) -> Axes:
    """Give `ax` the shared style, or make new axes in a pyplot figure if it is None."""
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(figsize=inches, layout="constrained").add_subplot()
    if not isinstance(ax, Axes):
        raise InputError(
            f"ax is a {type(ax).__name__}, but it must be one matplotlib Axes, "
            "such as the second result of plt.subplots()."
        )
    ax.spines[["top", "right"]].set_visible(False)
    ax.tick_params(labelsize=9)
    return ax


def make_panels(rows: int, columns: int, *, share: bool = False) -> tuple[Figure, list[Axes]]:
    """Make a figure for saving, which needs no display and which pyplot does not keep alive."""
    width, height = PANEL_INCHES
    figure = Figure(figsize=(width * columns, height * rows), layout="constrained")
    grid = figure.subplots(rows, columns, sharex=share, sharey=share, squeeze=False)
    return figure, [prepare_axes(ax) for ax in grid.flat]


def series_look(index: int) -> dict[str, Any]:
    """The colour and marker of a series. They differ together, so a grey print reads too."""
    marker, size = MARKERS[index % len(MARKERS)]
    return {"color": COLOURS[index % len(COLOURS)], "marker": marker, "markersize": size}


def set_log_axes(ax: Axes, which: str = "xy") -> None:
    """Make the axes logarithmic, labelled with plain numbers where those are short."""
    for name in which:
        ax.set(**{f"{name}scale": "log"})
        axis: Axis = getattr(ax, f"{name}axis")
        axis.set_major_locator(_RoundTicks())
        axis.set_major_formatter(_PlainNumbers(minor_thresholds=(math.inf, math.inf)))
        axis.set_minor_locator(_FineTicks(subs="auto", numticks=20))
        axis.set_minor_formatter(NullFormatter())


class _RoundTicks(LogLocator):
    """Powers of ten, and 2 and 5 as well on an axis too short to show several powers."""

    def tick_values(self, vmin: float, vmax: float) -> Any:
        self.set_params(subs=(1, 2, 5) if vmax < 60 * vmin else (1,), numticks=10)
        return super().tick_values(vmin, vmax)


class _FineTicks(LogLocator):
    """The ticks between powers of ten, unless there are so many powers that they would blur."""

    def tick_values(self, vmin: float, vmax: float) -> Any:
        return super().tick_values(vmin, vmax) if vmax < 1e5 * vmin else np.array([])


class _PlainNumbers(LogFormatterSciNotation):
    """Plain numbers if all on the axis are short, and otherwise powers of ten throughout."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        low, high = self.axis.get_view_interval()  # type: ignore[union-attr]
        return f"{x:,g}" if low > 1e-3 and high < 1e5 else super().__call__(x, pos)


def add_legend(ax: Axes, **options: Any) -> None:
    """Add a legend, if anything is labelled."""
    if options.get("handles", ax.get_legend_handles_labels()[0]):
        ax.legend(**{"frameon": False, "fontsize": 8, "handletextpad": 0.4} | options)
