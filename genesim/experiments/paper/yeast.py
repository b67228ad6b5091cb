"""The yeast network that the paper compares with, as degree histograms, and the way to it.

The counts are derived from the binding data of T. I. Lee et al., "Transcriptional regulatory
networks in Saccharomyces cerevisiae", Science 298, 799 (2002). A link is a p-value below 0.001,
and regulators are identified by ORF, which gives 2,416 genes and 4,358 links.
"""

import numpy as np

from genesim.analysis import census
from genesim.analysis import averages
from genesim.analysis.census import Direction
from genesim.analysis.averages import Floats
from genesim.network import Network

CREDIT = "Lee et al. 2002"

_GENES = 2416
# Genes by degree.
_DEGREES = {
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


def histogram(direction: Direction) -> Floats:
    """The number of yeast genes with each degree from 0 to the largest."""
    counts = _DEGREES[direction]
    genes = np.bincount(list(counts), weights=list(counts.values())).astype(float)
    genes[0] = _GENES - genes.sum()
    return genes


def distance(network: Network) -> float:
    """How unlike yeast a network's degrees are, from 0 to 1.

    It is the Kolmogorov–Smirnov distance between the degrees above 0, averaged over both
    directions. Degree 0 is left out, as it is from the paper's plots.
    """
    gaps = []
    for direction in census.DIRECTIONS:
        both = [census.degree_histogram(network, direction), histogram(direction)]
        grown, real = averages.stacked(both)[:, 1:].cumsum(axis=1)
        gaps.append(np.abs(grown / grown[-1] - real / real[-1]).max())
    return float(np.mean(gaps))
