"""The result of a fit: its sample, its tables, and what a reader must know about them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from genesim.experiments.assumptions import Assumptions
from genesim.experiments.compare import Comparison, caption, format_number, write_html, write_text
from genesim.experiments.fitting.priors import SEEN, SHARE, Priors, describe_values
from genesim.model import Model
from genesim.model.parameters import PARAMETERS
from genesim.model.starts import Start

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from genesim.runtime.atomic_files import PathLike

QUANTILES = {"low": 0.05, "median": 0.5, "high": 0.95}

_UNINFORMED_WIDTH = 0.7  # This is a share of the prior, whose own 90% interval spans 0.9.
_END_OF_PRIOR = 0.05
_SHARE_AT_END = 0.2  # With so many of the draws in an end, they press against it.
_LEAST_TRADE_OFF = 0.6
_PROBABILITIES = [SEEN, *(name for name, known in PARAMETERS.items() if known.is_probability)]


@dataclass(frozen=True, repr=False, eq=False)
class Fit:
    """The parameters under which the model grows networks like the observed one.

    Attributes
    ----------
    resembles : bool
        Read this first. If it is False, the model cannot resemble the network, and the draws are
        merely the nearest that it offers.
    strangeness : float
        How unusual the network is. It is 1 for the most unusual of 100 like it that the model
        grows, and above 1.25 the model is refused.
    sample : DataFrame
        Draws of equal weight from the posterior, each with its `innovated_share` among the seen
        links. Its ``attrs`` hold the `assumptions`.
    model : Model
        The model at the medians.
    models : list of Model
        The model of each draw in `sample`.
    check : Comparison
        The network beside those that the draws grow, or that their medians grow after a misfit.
    seed : int
        The seed that repeats the fit.
    simulations : int
        The number of networks that were grown.
    effective_particles : int
        The number of independent draws that the sample is worth. With fewer than a quarter of the
        particles, the fit has failed and gives no estimate.
    start : str, RandomStart, StarStart or Network
        The start network that was assumed.
    """

    resembles: bool
    strangeness: float
    sample: pd.DataFrame
    model: Model
    models: list[Model]
    check: Comparison
    seed: int
    simulations: int
    effective_particles: int
    _priors: Priors
    _ranks: pd.DataFrame
    _refusal: str  # This says why there is no estimate, and is empty if there is one.
    start: Start = "random"
    _doubt: str = ""
    _regions: Sequence[pd.DataFrame] = ()

    @property
    def borderline(self) -> bool:
        """Whether another seed may well decide otherwise about `resembles`. A note says why."""
        return bool(self._doubt)

    @property
    def assumptions(self) -> Assumptions:
        """The ``start``, the ``model`` and the share of links that is ``seen``, in words."""
        return self.check.assumptions or {}

    @property
    def summary(self) -> pd.DataFrame:
        """One row for each parameter, with its `median` and 90% interval from `low` to `high`.

        A model that does not resemble the network narrows nothing: `median` is then the nearest
        value, and `low` and `high` are the ends of the prior.
        """
        return self._intervals().drop(index=SHARE)

    @property
    def innovated_share(self) -> pd.Series[float]:
        """The `low`, `median` and `high` share of the network's links that were innovated."""
        return self._intervals().T[SHARE]

    @property
    def trade_offs(self) -> dict[tuple[str, str], float]:
        """The pairs of parameters that can make up for each other, with their correlation.

        It is taken in the sample either as it is or with the other parameters held still,
        whichever is stronger. A pair is listed from a strength of 0.6 on.
        """
        if not self.resembles:
            return {}
        plain = self._ranks.corr().to_numpy()
        precision = np.linalg.pinv(plain)
        partial = -precision / np.sqrt(np.outer(precision.diagonal(), precision.diagonal()))
        pairs = {
            (first, second): float(max(plain[i, j], partial[i, j], key=abs))
            for (i, first), (j, second) in combinations(enumerate(self._priors.free), 2)
        }
        return {pair: value for pair, value in pairs.items() if abs(value) >= _LEAST_TRADE_OFF}

    @property
    def priors(self) -> dict[str, str]:
        """Each parameter's prior, in words."""
        return {name: prior.statement for name, prior in self._priors.by_name.items()}

    @property
    def notes(self) -> list[str]:
        """What a reader must know before quoting the numbers.

        The notes say why there is no estimate, whether the verdict is borderline, whether the
        network was taken as complete, and whether separate regions fit. They also name the
        parameters that the links say little about, that trade off, or that press against an end
        of their prior.
        """
        doubts = [f"The verdict is borderline. {self._doubt}"] if self.borderline else []
        if not self.resembles:
            return [
                self._refusal,
                *doubts,
                *self.check.notes,
                self._note_nearest(),
                *self._note_ends(),
                "Another start, other priors or another model may do better.",
            ]
        notes = [*self.check.notes, *doubts, *self._note_regions()]
        if self.strangeness > 1:
            notes.append(
                "The network is more unusual than 99% of the model's own (strangeness "
                f"{self.strangeness:.2f}), so the intervals may be too narrow."
            )
        return [*notes, *self._note_uninformed(), *self._note_trade_offs(), *self._note_ends()]

    def plot(self, path: PathLike | None = None, *, replace: bool = False) -> Figure:
        """Draw the sample, by parameter and in pairs.

        Parameters
        ----------
        path : str or Path, optional
            A .png, .svg or .pdf file to save the figure in. Without one, pyplot keeps the figure.
        replace : bool, default False
            Whether to overwrite an existing file.

        Returns
        -------
        matplotlib.figure.Figure
            The figure.

        Examples
        --------
        >>> net = gs.simulate(gs.Model(0.4, 0.5), genes=150, seed=3)
        >>> fit = gs.fit(net, innovation=None, particles=50, seed=1)
        >>> figure = fit.plot("posterior.png")
        """
        from genesim.experiments.result_figures import draw_fit, open_figure

        ends = self._priors.ends()[self._priors.free]
        if self.sample[SHARE].any():
            ends = ends.assign(**{SHARE: [0.0, 1.0]})
        with open_figure(path, caption(self.check), replace=replace) as figure:
            intervals = self._intervals() if self.resembles else None
            draw_fit(figure, self.sample, ends, intervals, self._priors.logarithmic, self._flags)
        return figure

    def _intervals(self) -> pd.DataFrame:
        table = self._take_quantiles(self.sample)
        if not self.resembles:
            ends = self._priors.ends()
            ends[SHARE] = [0.0, float(any(model.innovation is not None for model in self.models))]
            table["low"], table["high"] = ends.iloc[0], ends.iloc[1]
        return table.rename_axis("parameter")

    def _take_quantiles(self, sample: pd.DataFrame) -> pd.DataFrame:
        return pd.DataFrame(
            {name: self._priors.quantile(sample, share) for name, share in QUANTILES.items()}
        )

    @property
    def formatted(self) -> pd.DataFrame:
        """The table as it is printed, in which a model that fails has no interval."""
        table = self._intervals().map(format_number)
        if not self.resembles:
            table = table[["median"]].rename(columns={"median": "nearest"})
        return table.assign(prior=pd.Series(self.priors)).fillna("")

    @property
    def title(self) -> str:
        """One line that says what the table holds and how the fit was made."""
        what = "Medians and 90% intervals" if self.resembles else "No fit: nearest parameters only"
        what = ", ".join([what, *self._flags])
        return f"{what} ({self.check.genes:,} genes, {self.simulations:,} draws, seed {self.seed})"

    @property
    def _flags(self) -> list[str]:
        """The warnings that belong in every title."""
        flags = {"borderline": self.borderline, "separate regions fit": self._regions}
        return [flag for flag, raised in flags.items() if raised]

    def _note_nearest(self) -> str:
        medians = self._priors.quantile(self.sample, 0.5)[self._priors.free]
        nearest = f"Measure by measure, it comes nearest at {describe_values(medians.to_dict())}."
        if self.check.failures:
            return f"{nearest} {self.check.verdict}"
        return (
            f"{nearest} None of the check's {len(self.check.table)} measures is far off there, but "
            "the search that began there found no fit either. The check takes degrees and motifs "
            "one at a time, whereas a search also goes by which genes share neighbours, and by how "
            "all of these go together."
        )

    def _note_regions(self) -> list[str]:
        if not self._regions:
            return []
        tables = [self._take_quantiles(sample) for sample in self._regions]
        shown = [*self._priors.free, *([SHARE] if self.sample[SHARE].any() else [])]
        return [
            f"{len(tables)} separate regions of the parameters fit. The table is that of the first "
            "search that passed, so quote it only together with them.",
            *(
                f"Region {number}: {_describe_intervals(table.loc[shown])}."
                for number, table in enumerate(tables, 1)
            ),
        ]

    def _note_uninformed(self) -> list[str]:
        widths = self._ranks.quantile(QUANTILES["high"]) - self._ranks.quantile(QUANTILES["low"])
        return [
            f"The links say little about {name}: its interval mostly repeats the prior."
            for name in widths.index[widths > _UNINFORMED_WIDTH]
        ]

    def _note_trade_offs(self) -> list[str]:
        return [
            f"{first} and {second} trade off (correlation {value:.2f}): a higher {first} with a "
            f"{'higher' if value > 0 else 'lower'} {second} grows much the same networks."
            for (first, second), value in self.trade_offs.items()
        ]

    def _note_ends(self) -> list[str]:
        limits = self._priors.ends()
        ends = {"lower": self._ranks < _END_OF_PRIOR, "upper": self._ranks > 1 - _END_OF_PRIOR}
        return [
            f"{name} presses against the {end} end of its prior ({self.priors[name]}), "
            "and may lie beyond it."
            for name in self._priors.free
            for (end, there), limit in zip(ends.items(), limits[name], strict=True)
            if there[name].mean() >= _SHARE_AT_END
            and not (name in _PROBABILITIES and limit in (0, 1))
        ]

    def __repr__(self) -> str:
        return write_text(self.title, self.check, self.formatted, self.notes)

    def _repr_html_(self) -> str:
        return write_html(self.title, self.check, self.formatted, self.notes)


def _describe_intervals(table: pd.DataFrame) -> str:
    text = table.map(format_number)
    return ", ".join(f"{name} {row['low']} to {row['high']}" for name, row in text.iterrows())
