"""Shuffles of relatives, however the families are given."""

from functools import partial

import numpy as np
import pandas as pd
from benchmarks.timing import race, time_row

import genesim as gs

GENES, REGULATORS, LINKS, FAMILY, SHUFFLES = 20_000, 1_600, 500_000, 150, 50


def human_sized(random):
    ends = {"source": REGULATORS, "target": GENES}
    return gs.Network.from_links(
        pd.DataFrame({end: random.integers(most, size=LINKS) for end, most in ends.items()})
    )


def as_pairs(families):
    """Give a table of paralogs that has a group for each pair within a row of `families`."""
    one, other = np.triu_indices(families.shape[1], 1)
    genes = np.stack([families[:, one], families[:, other]], axis=-1).ravel()
    return pd.DataFrame({"group": GENES + np.arange(len(genes)) // 2, "gene": genes})


def shuffles(_):
    """Time whole calls, so that the work of recognising the families among the pairs counts."""
    random = np.random.default_rng(1)
    network = human_sized(random)
    families = random.permutation(GENES)[: GENES - GENES % FAMILY].reshape(-1, FAMILY)
    groups = pd.DataFrame(
        {"group": GENES + np.arange(families.size) // FAMILY, "gene": families.ravel()}
    )
    pairs = as_pairs(families)
    options = {"samples": SHUFFLES, "seed": 1, "progress": False}
    annotated = (network.annotate(paralogs=table) for table in (pairs, groups))
    calls = (partial(gs.homologous_links, net, **options) for net in annotated)
    (ours, by_pairs), (theirs, by_groups) = race(*calls, rounds=3)
    assert by_pairs.equals(by_groups)
    work = f"{SHUFFLES} shuffles of {GENES:,} genes, with families as {len(pairs) // 2:,} pairs"
    yield time_row(work, "the same as groups", ours, theirs)
