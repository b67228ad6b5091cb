"""Whether a network has more or fewer of a motif than chance would give it."""

from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from genesim.analysis.motifs.adjacency import Counts
from genesim.analysis.motifs.counting import (
    Motifs,
    check_induced,
    check_motifs,
    motif_counts,
    motif_index,
)
from genesim.analysis.motifs.shuffles import SWITCHES_A_LINK, shuffled
from genesim.errors import InputError, not_found
from genesim.growth.budget import Budget
from genesim.growth.engine import Engine, check_size, start_from_record, start_network
from genesim.model import Model, model_from_record
from genesim.model.starts import Start
from genesim.network import Network, check_network
from genesim.network.provenance import Provenance, describe_provenance, is_grown
from genesim.network.schema import Ids
from genesim.runtime import checks
from genesim.runtime.progress import progress_bar
from genesim.runtime.seeds import replicate_seed

_MOST_SAMPLES = 10_000_000
_SHUFFLES = {
    "degrees": "shuffles that keep every in- and out-degree",
    "mutual": "shuffles that keep every in- and out-degree and each gene's number of mutual pairs",
}


class Null(NamedTuple):
    """An ensemble of networks: in words, and as the links that it gives for a seed."""

    statement: str
    links: Callable[[int], tuple[Ids, Ids]]


def motif_significance(
    net: Network,
    motifs: Motifs = None,
    *,
    induced: bool = True,
    null: Literal["degrees", "mutual", "model"] | Model = "degrees",
    samples: int = 1000,
    seed: int | None = None,
    start: Start | None = None,
    switches: int | None = None,
    max_links: int | None = None,
    max_attempts: int | None = None,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Each motif's count against its counts in `samples` random networks.

    `null` is "degrees" for shuffles that keep every in- and out-degree, and "mutual" to keep mutual
    pairs too; a shuffle tries `switches` switches a link, 10 by default. It is "model" for networks
    grown as `net` was, or a `Model` to grow from `start` ("random" by default) to the size of
    `net`, within the budgets of `simulate`.

    A row a motif: count, null_mean, null_sd, z, p_above, p_below, null, samples, seed. `z` is NaN
    where the null has no spread. The p-values are one-sided and count `net` among the samples.
    """
    net, names, induced = check_network(net), check_motifs(motifs), check_induced(induced)
    samples = checks.whole_number("samples", samples, least=2, most=_MOST_SAMPLES)
    seed = checks.seed_or_random(seed)
    ensemble = _chosen_null(net, null, start, switches, Budget(max_links, max_attempts))
    size, links = net.gene_count, net.columns.links
    observed = motif_counts(size, links.source, links.target, names, induced)
    sampled = np.empty((samples, len(names)), np.int64)
    with progress_bar("Random networks", samples, progress) as advance:
        for sample in range(samples):
            source, target = ensemble.links(replicate_seed(seed, sample, stream="motifs"))
            sampled[sample] = motif_counts(size, source, target, names, induced)
            advance(1)
    return _scores(observed, sampled, names).assign(
        null=ensemble.statement, samples=samples, seed=seed
    )


def _scores(observed: Counts, sampled: Counts, names: tuple[str, ...]) -> pd.DataFrame:
    # Differences are taken in integers, so that rounding gives equal counts no spread.
    spread, excess = (sampled - sampled[0]).std(axis=0, ddof=1), (observed - sampled).mean(axis=0)
    columns = {
        "count": observed,
        "null_mean": sampled.mean(axis=0),
        "null_sd": spread,
        "z": excess / np.where(spread > 0, spread, np.nan),
        "p_above": (1 + (sampled >= observed).sum(axis=0)) / (1 + len(sampled)),
        "p_below": (1 + (sampled <= observed).sum(axis=0)) / (1 + len(sampled)),
    }
    return pd.DataFrame(columns, motif_index(names))


def _chosen_null(
    net: Network, null: object, start: Start | None, switches: int | None, budget: Budget
) -> Null:
    if not isinstance(null, Model) and str(null) not in (*_SHUFFLES, "model"):
        raise not_found("null", null, [*_SHUFFLES, "model"])
    if start is not None and not isinstance(null, Model):
        raise InputError(
            f'A start is for a model that you give, but the null is "{null}". '
            "Give a model too, or leave the start out."
        )
    if str(null) in _SHUFFLES:
        return _shuffles(net, str(null), SWITCHES_A_LINK if switches is None else switches)
    if switches is not None:
        raise InputError(
            f"switches is {switches!r}, but a model's networks are not shuffled. Leave it out."
        )
    if isinstance(null, Model):
        return _grown(null, _growth(net, null, start), budget)
    growth = _own_growth(net)
    return _grown(model_from_record(growth["model"]), growth, budget)


def _shuffles(net: Network, null: str, switches: int) -> Null:
    switches = checks.whole_number("switches", switches, most=1_000_000)
    network = net.gene_count, net.columns.links.source, net.columns.links.target
    return Null(
        f"{_SHUFFLES[null]} ({switches:,} switches a link)",
        lambda seed: shuffled(*network, seed, keep_mutual=null == "mutual", switches=switches),
    )


def _growth(net: Network, model: Model, start: Start | None) -> Provenance:
    founders = start_network(model, "random" if start is None else start, seed=0, tfs=None)
    return founders.columns.provenance | {"genes": check_size(net.gene_count, founders)}


def _own_growth(net: Network) -> Provenance:
    if not is_grown(net.columns.provenance):
        raise InputError(
            'The null "model" grows networks as this one was grown, but it was imported. '
            "Give a model: null=Model(…) in Python, or --c-in and --c-out, or --preset."
        )
    return net.columns.provenance | {"by_hand": []}


def _grown(model: Model, growth: Provenance, budget: Budget) -> Null:
    def links(seed: int) -> tuple[Ids, Ids]:
        engine = Engine(model, start_from_record(growth | {"seed": seed}), growth["genes"])
        engine.grow(growth["genes"], budget)
        grown = engine.network().columns.links
        return grown.source, grown.target

    settings = "; ".join(f"{k}: {v}" for k, v in describe_provenance(growth).items() if k != "seed")
    return Null(f"networks grown to {growth['genes']:,} genes ({settings})", links)
