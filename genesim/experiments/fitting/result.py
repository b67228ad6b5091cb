"""What a fit found, and how far it can be trusted."""

from __future__ import annotations

from dataclasses import dataclass
from html import escape
from typing import TYPE_CHECKING

import pandas as pd

from genesim.experiments.compare import Comparison
from genesim.experiments.compare import worded
from genesim.experiments.compare import wrapped
from genesim.experiments.fitting.priors import Priors, models_of
from genesim.model import Model

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from genesim.runtime.atomic_files import PathLike

QUANTILES = {"low": 0.05, "median": 0.5, "high": 0.95}
SHARE = "innovated_share"

_UNINFORMED_WIDTH = 0.7  # of a prior, whose own 90% interval spans 0.9
_AN_END, _PRESSING = 0.05, 0.2  # that outermost share of a prior holds this share of the draws
_FEW_EFFECTIVE_PARTICLES = 40


@dataclass(frozen=True, repr=False, eq=False)
class Fit:
    """The parameters under which the model grows networks like the observed one.

    `sample` holds draws of equal weight from the posterior, each with its `innovated_share`.
    `check` compares the network with those that the draws grow. Read `resembles` first: if it is
    False, the draws are merely the nearest that the model offers, and `check` is made at their
    medians. `strangeness` is about 1 for the most unusual of 100 networks that the model grows.
    """

    resembles: bool
    strangeness: float
    sample: pd.DataFrame
    check: Comparison
    seed: int
    simulations: int
    effective_particles: int
    _priors: Priors
    _ranks: pd.DataFrame

    @property
    def summary(self) -> pd.DataFrame:
        """A row a parameter, with its `median` and the 90% interval from `low` to `high`.

        A model that does not resemble the network narrows nothing: `median` is then the nearest
        value, and `low` and `high` are the ends of the prior.
        """
        return self._intervals().drop(index=SHARE)

    @property
    def innovated_share(self) -> pd.Series[float]:
        """`low`, `median` and `high` of the share of this network's links that were innovated."""
        return self._intervals().T[SHARE]

    @property
    def model(self) -> Model:
        """The model at the medians."""
        return models_of(self.summary[["median"]].T)[0]

    @property
    def models(self) -> list[Model]:
        """The model of each draw in `sample`."""
        return models_of(self.sample)

    @property
    def priors(self) -> dict[str, str]:
        """Each parameter's prior, in words."""
        return {name: prior.statement for name, prior in self._priors.by_name.items()}

    @property
    def notes(self) -> list[str]:
        """What a reader must know before quoting the numbers."""
        if not self.resembles:
            return [
                f"The model cannot resemble this network{self._how_strange()}, so its parameters "
                "have no estimate.",
                f"It comes nearest at {self._nearest()}. {self._where_it_fails()}",
                *self._at_an_end(),
                "Another start or innovation may do better.",
            ]
        notes = [*self._uninformed(), *self._at_an_end()]
        if self.check.failures:
            notes.append(self.check.verdict)
        if self.effective_particles < _FEW_EFFECTIVE_PARTICLES:
            notes.append(
                f"The intervals rest on only {self.effective_particles} effective particles. "
                "Raise --particles (particles=) to steady them."
            )
        return notes

    def plot(self, path: PathLike | None = None, *, replace: bool = False) -> Figure:
        """The sample, by parameter and in pairs. With a `path`, the figure is saved there."""
        from genesim.experiments.result_figures import figure_at
        from genesim.experiments.fitting.figure import draw, inches

        with figure_at(path, replace=replace, inches=inches(self)) as figure:
            draw(figure, self)
        return figure

    def _intervals(self) -> pd.DataFrame:
        table = pd.DataFrame({name: self.sample.quantile(q) for name, q in QUANTILES.items()})
        if not self.resembles:
            ends = self._priors.ends()
            ends[SHARE] = [0.0, float(len(ends.columns) > 2)]  # 0 to 0 without innovation
            table["low"], table["high"] = ends.iloc[0], ends.iloc[1]
        return table.rename_axis("parameter")

    def _shown(self) -> pd.DataFrame:
        """The table for people, in which a failed model has nothing like an interval."""
        table = self._intervals().map(worded)
        if not self.resembles:
            table = table[["median"]].rename(columns={"median": "nearest"})
        return table.assign(prior=pd.Series(self.priors)).fillna("")

    def _title(self) -> str:
        what = "Medians and 90% intervals" if self.resembles else "No fit: nearest parameters only"
        return f"{what} ({self.check.genes:,} genes, {self.simulations:,} draws, seed {self.seed})"

    def _nearest(self) -> str:
        medians = self.sample[self._priors.free].median()
        return ", ".join(f"{name} {float(f'{value:.2g}'):g}" for name, value in medians.items())

    def _how_strange(self) -> str:
        if self.strangeness < 1.1:
            return ""
        return f", which is {self.strangeness:.1f} times as unusual as the rarest 1% of its own"

    def _where_it_fails(self) -> str:
        if self.check.failures:
            return self.check.verdict
        return f"It fails on degrees and shared neighbours taken together. {self.check.verdict}"

    def _uninformed(self) -> list[str]:
        widths = self._ranks.quantile(QUANTILES["high"]) - self._ranks.quantile(QUANTILES["low"])
        return [
            f"The links say little about {name}: its interval mostly repeats the prior."
            for name in widths.index[widths > _UNINFORMED_WIDTH]
        ]

    def _at_an_end(self) -> list[str]:
        ends = {"lower": self._ranks < _AN_END, "upper": self._ranks > 1 - _AN_END}
        return [
            f"{name} presses against the {end} end of its prior ({self.priors[name]}), "
            "and may lie beyond it."
            for name in self._priors.free
            for end, there in ends.items()
            if there[name].mean() >= _PRESSING
        ]

    def __repr__(self) -> str:
        return "\n".join([self._title(), self._shown().to_string(), *map(wrapped, self.notes)])

    def _repr_html_(self) -> str:
        notes = "".join(f"<p>{escape(note)}</p>" for note in self.notes)
        return f"<strong>{escape(self._title())}</strong>{self._shown().to_html()}{notes}"
