"""Measures of one network or of an ensemble, as DataFrames.

Each function takes a network or any iterable of networks, which it reads once. `se` is the
standard error of the mean between networks, and is missing for a single one.
"""

import numpy as np
import pandas as pd

from genesim.analysis import census
from genesim.analysis import averages
from genesim.analysis.census import Direction
from genesim.analysis.averages import Floats
from genesim.analysis.averages import Networks
from genesim.analysis.exponents import scaling_exponent, tail_exponent
from genesim.network import Network
from genesim.network.schema import NONE
from genesim.runtime import checks

__all__ = [
    "degree_distribution",
    "family_sizes",
    "per_network",
    "scaling_exponent",
    "summary",
    "tail_exponent",
    "tf_growth",
]

_SIZES_PER_DECADE = 25


def per_network(networks: Networks) -> pd.DataFrame:
    """A row a network, with every measure that is one number.

    The columns are `genes`, `links`, `innovated_share`, `root_innovated_share`, `regulators`,
    `tfs`, `constitutive`, `inert`, `self_loops`, `max_in_degree`, `max_out_degree`,
    `largest_family`, `clustering` and `transitivity`.
    """
    return pd.DataFrame([census.census(network) for network in averages.each(networks)])


def summary(networks: Networks) -> pd.DataFrame:
    """A row for each measure of `per_network`, by name, with its `mean`, `se` and `sd`."""
    table = per_network(networks)
    columns = {"mean": table.mean(), "se": table.sem(), "sd": table.std()}
    return pd.DataFrame(columns).rename_axis("measure")


def degree_distribution(
    networks: Networks,
    direction: Direction = "in",
    *,
    log_bins: bool = False,
    bins_per_decade: int = averages.BINS_PER_DECADE,
) -> pd.DataFrame:
    """The mean number of genes with each in- or out-degree: `degree`, `low`, `high`, `genes`, `se`.

    A row covers the degrees from `low` to `high`, which is a single degree unless `log_bins`.
    `genes` is then per degree, so that both forms lie on one curve. Degree 0 has its own row.
    """
    direction = census.check_direction(direction)
    bins_per_decade = checks.whole_number("bins_per_decade", bins_per_decade, most=1000)
    histograms = averages.stacked(
        census.degree_histogram(network, direction) for network in averages.each(networks)
    )
    return distribution_frame(histograms, bins_per_decade if log_bins else None)


def distribution_frame(histograms: Floats, bins_per_decade: int | None) -> pd.DataFrame:
    """The table of `degree_distribution`, from a row of counts for each network."""
    largest = histograms.shape[1] - 1
    if bins_per_decade is None:
        edges = np.arange(largest + 2)
    else:
        edges = np.r_[0, averages.log_steps(largest, bins_per_decade)]
    low, genes = edges[:-1], averages.binned(histograms, edges)
    return pd.DataFrame(
        {
            "degree": low if bins_per_decade is None else averages.bin_centres(edges),
            "low": low,
            "high": edges[1:] - 1,
            "genes": genes.mean(axis=0),
            "se": averages.standard_error(genes),
        }
    )


def family_sizes(networks: Networks) -> pd.DataFrame:
    """The mean size of the largest family, the second largest and so on.

    The columns are `rank`, `genes`, `se`, and the family's `tfs` with `tfs_se`.
    """
    sizes, tf_counts = zip(*map(_ranked_families, averages.each(networks)), strict=True)
    genes, tfs = averages.stacked(sizes), averages.stacked(tf_counts)
    return pd.DataFrame(
        {
            "rank": np.arange(genes.shape[1]) + 1,
            "genes": genes.mean(axis=0),
            "se": averages.standard_error(genes),
            "tfs": tfs.mean(axis=0),
            "tfs_se": averages.standard_error(tfs),
        }
    )


def _ranked_families(network: Network) -> tuple[Floats, Floats]:
    genes = network.columns.genes
    sizes = np.bincount(genes.family).astype(float)
    tfs = np.bincount(genes.family, weights=genes.tf_lineage != NONE).astype(float)
    order = np.argsort(-sizes, kind="stable")
    return sizes[order], tfs[order]


def tf_growth(networks: Networks) -> pd.DataFrame:
    """The mean number of TFs as the networks grew: `genes`, `tfs` and `se`.

    The sizes are evenly spaced on a logarithmic axis, over the growth that all networks share.
    """
    curves = pd.concat(map(_tf_curve, averages.each(networks)), axis=1, join="inner")
    tfs = curves.to_numpy(float).T
    return pd.DataFrame(
        {"genes": curves.index, "tfs": tfs.mean(axis=0), "se": averages.standard_error(tfs)}
    )


def _tf_curve(network: Network) -> "pd.Series[int]":
    steps = averages.log_steps(network.gene_count, _SIZES_PER_DECADE)
    sizes = np.unique(steps.clip(census.founder_count(network), network.gene_count))
    return pd.Series(census.tfs_by_size(network)[sizes], index=sizes)
