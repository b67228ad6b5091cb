"""The paper's ensembles, each grown when a figure or a claim first asks for it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from genesim.analysis import census
from genesim.analysis import averages
from genesim.analysis.census import Direction
from genesim.analysis.averages import Floats
from genesim.experiments.paper import yeast
from genesim.experiments.sweep import grid
from genesim.experiments.sweep import sweep
from genesim.growth.simulation import simulate
from genesim.model import Model
from genesim.model.presets import preset
from genesim.model.rules import Constant, RichGetsRicher, Rule, parameters
from genesim.network import Network
from genesim.runtime.seeds import replicate_seed

C_OUT = 0.5
C_INS = (0.1, 0.3, 0.5, 0.7)
PS = (0.001, 0.005, 0.01)
RICHER = RichGetsRicher(n0=3000)
YEAST = preset("yeast")
YEAST_C_INS = (0.2, 0.3)

# Where yeast-like degrees are looked for without the special start.
SEARCHED = grid(c_in=(0.1, 0.3, 0.5, 0.7, 0.9), c_out=(0.1, 0.3, 0.5, 0.7), p=(0, *PS))


class Setting(NamedTuple):
    model: Model
    genes: int = 1000
    start: str = "random"

    @property
    def parameters(self) -> dict[str, float]:
        rule = self.model.innovation
        innovation = {} if rule is None else parameters(rule)
        return {"c_in": self.model.c_in, "c_out": self.model.c_out} | innovation

    def named(self, *names: str) -> str:
        """Those of the parameters that it has, in words."""
        return ", ".join(f"{n} {v:g}" for n, v in self.parameters.items() if n in names)


def from_random(c_in: float, innovation: Rule | None = None) -> Setting:
    return Setting(Model(c_in, C_OUT, innovation))


def from_star(c_in: float, p: float) -> Setting:
    return Setting(Model(c_in, C_OUT, Constant(p)), YEAST.genes, YEAST.start)


def yeast_like(c_in: float) -> Setting:
    return Setting(Model(c_in, C_OUT, YEAST.model.innovation), YEAST.genes, YEAST.start)


@dataclass(frozen=True)
class Ensemble:
    """Networks of one setting. They are grown again for each pass, to keep memory small."""

    setting: Setting
    size: int
    seed: int

    def __iter__(self) -> Iterator[Network]:
        model, genes, start = self.setting
        # Each setting has seeds of its own, so that the errors of two ensembles are independent.
        stream = f"{self.setting.parameters} {genes} {start}"
        for index in range(self.size):
            seed = replicate_seed(self.seed, index, stream=stream)
            yield simulate(model, genes=genes, start=start, seed=seed, progress=False)

    def histograms(self, direction: Direction) -> Floats:
        """A row a network, with its number of genes of each degree."""
        return averages.stacked(histograms[direction] for histograms, _ in self._measured)

    @property
    def innovated_percent(self) -> Floats:
        return np.array([100 * share for _, share in self._measured])

    @cached_property
    def _measured(self) -> list[tuple[dict[Direction, NDArray[np.intp]], float]]:
        return [
            (
                {way: census.degree_histogram(network, way) for way in census.DIRECTIONS},
                census.innovated_share(network),
            )
            for network in self
        ]


@dataclass
class Study:
    networks: int  # in each ensemble
    seed: int
    workers: int | None
    _ensembles: dict[Setting, Ensemble] = field(default_factory=dict)

    def __getitem__(self, setting: Setting) -> Ensemble:
        return self._ensembles.setdefault(setting, Ensemble(setting, self.networks, self.seed))

    @cached_property
    def search(self) -> pd.DataFrame:
        """The mean distance from yeast of each searched model, grown from the random start."""
        found = sweep(
            SEARCHED,
            genes=YEAST.genes,
            replicates=max(self.networks // 10, 1),
            seed=self.seed,
            measures={"distance": yeast.distance},
            workers=self.workers,
            progress=False,
        )
        return found.summary[["c_in", "c_out", "p", "networks", "distance", "distance_se"]]

    @property
    def nearest_from_random(self) -> Setting:
        """The search's winner. Its ensemble has fresh seeds, so it gains nothing from its luck."""
        return Setting(SEARCHED[self.search["distance"].argmin()], YEAST.genes)
