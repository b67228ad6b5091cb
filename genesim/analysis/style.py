"""The look that all of genesim's figures share. Nothing here changes a matplotlib setting."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from genesim.errors import InputError

# Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
BLUE, VERMILION, GREEN, PURPLE = "#0072B2", "#D55E00", "#009E73", "#CC79A7"
ORANGE, SKY, BLACK, GREY = "#E69F00", "#56B4E9", "#000000", "#767676"
COLOURS = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, BLACK)
MARKERS = ("o", "s", "^", "D", "v", "P", "X")

PANEL_INCHES = (3.5, 2.8)
POINTS: dict[str, Any] = {"markersize": 4, "linestyle": "none", "elinewidth": 0.8}


def axes(ax: Axes | None) -> Axes:
    """`ax`, or new axes in a pyplot figure, in the shared style."""
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(figsize=(4.8, 3.6), layout="constrained").add_subplot()
    if not isinstance(ax, Axes):
        raise InputError(
            f"ax is a {type(ax).__name__}, but it must be one matplotlib Axes, "
            "such as the second result of plt.subplots()."
        )
    ax.spines[["top", "right"]].set_visible(False)
    ax.tick_params(labelsize=9)
    return ax


def panels(rows: int, columns: int, *, share: bool = False) -> tuple[Figure, list[Axes]]:
    """A figure for saving, which needs no display and which pyplot does not keep alive."""
    width, height = PANEL_INCHES
    figure = Figure(figsize=(width * columns, height * rows), layout="constrained")
    grid = figure.subplots(rows, columns, sharex=share, sharey=share, squeeze=False)
    return figure, [axes(ax) for ax in grid.flat]


def series(index: int) -> dict[str, Any]:
    """The colour and marker of a series. They differ together, so a grey print reads too."""
    return {"color": COLOURS[index % len(COLOURS)], "marker": MARKERS[index % len(MARKERS)]}


def log_axes(ax: Axes, which: str = "xy") -> None:
    """Logarithmic axes, labelled with plain numbers where those are short."""
    for name in which:
        ax.set(**{f"{name}scale": "log"})
        axis: Axis = getattr(ax, f"{name}axis")
        axis.set_major_locator(_RoundTicks())
        axis.set_major_formatter(FuncFormatter(_plain_number))
        axis.set_minor_locator(LogLocator(subs="auto", numticks=20))
        axis.set_minor_formatter(NullFormatter())


class _RoundTicks(LogLocator):
    """Powers of ten, and 2 and 5 as well on an axis too short to show several powers."""

    def tick_values(self, vmin: float, vmax: float) -> Any:
        self.set_params(subs=(1, 2, 5) if vmax < 60 * vmin else (1,), numticks=10)
        return super().tick_values(vmin, vmax)


def _plain_number(value: float, _position: int | None) -> str:
    if 1e-3 <= value < 1e5:
        return f"{value:,g}"
    digit, power = f"{value:.0e}".split("e")
    return f"$10^{{{int(power)}}}$" if digit == "1" else rf"${digit}\times10^{{{int(power)}}}$"


def legend(ax: Axes, **options: Any) -> None:
    """A legend, if anything is labelled."""
    if ax.get_legend_handles_labels()[0]:
        ax.legend(**{"frameon": False, "fontsize": 8, "handletextpad": 0.4} | options)
