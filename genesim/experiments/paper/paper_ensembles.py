"""The paper's ensembles, each grown on first use, and the yeast network to compare them with."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from genesim.analysis import averages, census
from genesim.analysis.averages import Floats
from genesim.analysis.census import Direction
from genesim.experiments.grid import grid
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
        return averages.stack_rows(histograms[direction] for histograms, _ in self._measured)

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
            measures={"distance": distance_from_yeast},
            workers=self.workers,
            progress=False,
        )
        return found.summary[["c_in", "c_out", "p", "networks", "distance", "distance_se"]]

    @property
    def nearest_from_random(self) -> Setting:
        """The search's winner. Its ensemble has fresh seeds, so it gains nothing from its luck."""
        return Setting(SEARCHED[self.search["distance"].argmin()], YEAST.genes)


# These degrees are derived from the binding data of T. I. Lee et al., "Transcriptional regulatory
# networks in Saccharomyces cerevisiae", Science 298, 799 (2002). A link is a p-value below 0.001,
# and regulators are identified by ORF, which gives 2,416 genes and 4,358 links.
YEAST_CREDIT = "Lee et al. 2002"

_YEAST_GENES = 2416
# Genes by degree.
_YEAST_DEGREES = {
    "in": {
        1: 1431, 2: 479, 3: 215, 4: 106, 5: 48, 6: 20, 7: 29, 8: 13, 9: 5, 10: 9, 11: 6, 14: 1,
        18: 1,
    },
    "out": {
        1: 2, 2: 5, 3: 1, 4: 1, 5: 3, 6: 2, 7: 1, 8: 4, 9: 4, 10: 1, 11: 4, 13: 3, 14: 1, 15: 2,
        16: 3, 17: 2, 18: 4, 19: 3, 21: 2, 22: 2, 23: 2, 24: 1, 26: 1, 27: 2, 28: 2, 29: 3, 30: 1,
        32: 6, 36: 2, 38: 1, 39: 2, 40: 2, 43: 1, 44: 1, 45: 1, 55: 1, 56: 1, 61: 1, 62: 1, 63: 1,
        65: 1, 68: 1, 69: 2, 72: 1, 80: 1, 81: 1, 85: 1, 88: 1, 91: 1, 96: 1, 97: 2, 105: 2, 108: 1,
        112: 1, 136: 1, 146: 2, 194: 1, 206: 1, 275: 1,
    },
}  # fmt: skip


def yeast_histogram(direction: Direction) -> Floats:
    """The number of yeast genes with each degree from 0 to the largest."""
    counts = _YEAST_DEGREES[direction]
    genes = np.bincount(list(counts), weights=list(counts.values())).astype(float)
    genes[0] = _YEAST_GENES - genes.sum()
    return genes


def distance_from_yeast(network: Network) -> float:
    """How unlike yeast a network's degrees are, from 0 to 1.

    It is the Kolmogorov–Smirnov distance between the degrees above 0, averaged over both
    directions. Degree 0 is left out, as it is from the paper's plots.
    """
    gaps = []
    for direction in census.DIRECTIONS:
        both = [census.degree_histogram(network, direction), yeast_histogram(direction)]
        grown, real = averages.stack_rows(both)[:, 1:].cumsum(axis=1)
        gaps.append(np.abs(grown / grown[-1] - real / real[-1]).max())
    return float(np.mean(gaps))
