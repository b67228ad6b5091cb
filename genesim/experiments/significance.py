"""Whether a network has more or fewer of a motif than chance would give it."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Literal, NamedTuple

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
from genesim.analysis.motifs.shuffles import SWITCHES_PER_LINK, shuffle_links
from genesim.errors import InputError, not_found
from genesim.growth.budget import Budget
from genesim.growth.engine import Engine, check_size, start_from_record, start_network
from genesim.growth.events import Event, make_event
from genesim.model import Model, model_from_record
from genesim.model.presets import Preset, unpack_preset
from genesim.model.starts import Start
from genesim.network import Network, check_network
from genesim.network.provenance import (
    CHANGE,
    Provenance,
    describe_provenance,
    is_grown,
    plain_growth,
    recorded_events,
    settings_of,
)
from genesim.network.schema import Ids
from genesim.runtime import checks
from genesim.runtime.progress import progress_bar
from genesim.runtime.seeds import replicate_seed

if TYPE_CHECKING:
    from genesim.store.run import Run

_MOST_SAMPLES = 10_000_000
_STAGES_SHOWN = 8
_NAMING_A_GENE = {"gene", "source", "target"}
_SHUFFLES = {
    "degrees": "shuffles that keep every in- and out-degree",
    "mutual": "shuffles that keep every in- and out-degree and each gene's number of mutual pairs",
}


class Null(NamedTuple):
    """An ensemble of networks: in words, and as the size and links that it gives for a seed."""

    statement: str
    links: Callable[[int], tuple[int, Ids, Ids]]


# One part of a history to repeat: growth to that many genes, a new model, or an event.
Stage = int | Model | Event


def motif_significance(
    net: Network | Run,
    motifs: Motifs = None,
    *,
    induced: bool = True,
    null: Literal["degrees", "mutual", "model"] | Model | Preset = "degrees",
    samples: int = 1000,
    seed: int | None = None,
    start: Start | None = None,
    switches: int | None = None,
    max_links: int | None = None,
    max_attempts: int | None = None,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Compare each motif's count with its counts in random networks.

    Parameters
    ----------
    net : Network or Run
        The network.
    motifs : str or list of str, optional
        Triad codes such as "030T", or "feed-forward", "feedback" and "bi-fan". By default these
        are the 13 connected triads and the bi-fan.
    induced : bool, default True
        Whether to count only the motifs that have no further link among their genes.
    null : {"degrees", "mutual", "model"}, Model or Preset, default "degrees"
        The random networks. "degrees" shuffles the links and keeps every in- and out-degree, and
        "mutual" keeps mutual pairs too. "model" grows networks as `net` was grown, with its changes
        of model, genome duplications and rewirings, but without events that name a gene. A `Model`
        or a `Preset` grows them from `start` to the size of `net`.
    samples : int, default 1000
        The number of random networks.
    seed : int, optional
        The seed that repeats the result. By default one is drawn, and the result has it.
    start : str, RandomStart, StarStart, Network or Run, optional
        The start network, if `null` is a `Model`. By default it is a preset's, or else "random".
    switches : int, optional
        The switches that a shuffle tries per link. The default is 10.
    max_links, max_attempts : int, optional
        The budgets that stop a network which runs away, as in `simulate`.
    progress : bool, optional
        Whether to show a progress bar. By default one appears in a terminal or a notebook.

    Returns
    -------
    DataFrame
        One row for each motif, with `count`, `null_mean`, `null_sd`, `z`, `p_above`, `p_below`,
        `null`, `samples` and `seed`. `z` is missing where the null has no spread. The p-values are
        one-sided and count `net` among the samples.

    Raises
    ------
    BudgetError
        If a network of the null model runs away.

    Examples
    --------
    >>> net = gs.simulate(gs.preset("yeast").model, genes=500, start="star", seed=1)
    >>> table = gs.motif_significance(net, "feed-forward", samples=200, seed=1)
    >>> table[["count", "z"]].round(1).to_dict("records")
    [{'count': 301, 'z': -0.3}]
    """
    net, names, induced = check_network(net), check_motifs(motifs), check_induced(induced)
    samples = checks.whole_number("samples", samples, least=2, most=_MOST_SAMPLES)
    seed = checks.seed_or_random(seed)
    ensemble = _make_null(net, null, start, switches, Budget(max_links, max_attempts))
    size, links = net.gene_count, net.columns.links
    observed = motif_counts(size, links.source, links.target, names, induced)
    sampled = np.empty((samples, len(names)), np.int64)
    with progress_bar("Random networks", samples, progress) as advance:
        for sample in range(samples):
            drawn = ensemble.links(replicate_seed(seed, sample, stream="motifs"))
            sampled[sample] = motif_counts(*drawn, names, induced)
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


def _make_null(
    net: Network, null: object, start: Start | None, switches: int | None, budget: Budget
) -> Null:
    if isinstance(null, Preset):
        null, _, start = unpack_preset(null, net.gene_count, start)
    if not isinstance(null, Model) and str(null) not in (*_SHUFFLES, "model"):
        raise not_found("null", null, [*_SHUFFLES, "model"])
    if start is not None and not isinstance(null, Model):
        raise InputError(
            f'A start is for a model that you give, but the null is "{null}". '
            "Give a model too, or leave the start out."
        )
    if str(null) in _SHUFFLES:
        return _shuffle_null(net, str(null), SWITCHES_PER_LINK if switches is None else switches)
    if switches is not None:
        raise InputError(
            f"switches is {switches!r}, but a model's networks are not shuffled. Leave it out."
        )
    if isinstance(null, Model):
        return _growth_null(null, _growth_record(net, null, start), [net.gene_count], budget)
    history = net.columns.provenance
    stages = _list_stages(history)
    return _growth_null(model_from_record(history["model"]), plain_growth(history), stages, budget)


def _shuffle_null(net: Network, null: str, switches: int) -> Null:
    switches = checks.whole_number("switches", switches, most=1_000_000)
    size, links = net.gene_count, net.columns.links
    shuffle = partial(shuffle_links, keep_mutual=null == "mutual", switches=switches)
    return Null(
        f"{_SHUFFLES[null]} ({switches:,} switches a link)",
        lambda seed: (size, *shuffle(size, links.source, links.target, seed)),
    )


def _growth_record(net: Network, model: Model, start: Start | None) -> Provenance:
    founders = start_network(model, "random" if start is None else start, seed=0, tfs=None)
    return founders.columns.provenance | {"genes": check_size(net.gene_count, founders)}


def _list_stages(history: Provenance) -> list[Stage]:
    """List what a history did that another seed can do too.

    An event that names a gene is left out, since that gene is another in every network.
    """
    if not is_grown(history):
        raise InputError(
            'The null "model" grows networks as this one was grown, but it was imported. '
            "Give a model: null=Model(…) in Python, or --c-in and --c-out, or --preset."
        )
    stages: list[Stage] = []
    step, genes = 0, history["start"]["genes"]
    reached = genes  # This is the size after the last stage.
    for entry in recorded_events(history):
        if entry.get("cut_short"):
            raise InputError(
                f'The null "model" repeats the network\'s history, but step {entry["last_step"]:,} '
                f"is in the middle of a genome duplication. Take step {entry['first_step'] - 1:,} "
                "or one after that event, or give a model."
            )
        before = genes + entry["first_step"] - 1 - step
        step, genes = entry["last_step"], before + entry["new_genes"]
        settings = settings_of(entry)
        if "model" in entry or not (entry["event"] == CHANGE or settings.keys() & _NAMING_A_GENE):
            stages += [before] * (before > reached)
            if entry["event"] == CHANGE:
                stages.append(model_from_record(entry["model"]))
            else:
                stages.append(make_event(entry["event"], settings))
            reached = genes
    return stages + [history["genes"]] * (history["genes"] > reached)


def _growth_null(model: Model, growth: Provenance, stages: list[Stage], budget: Budget) -> Null:
    # Annotations do not affect growth, and passing them on would slow every sample.
    bare = growth | {"start": growth["start"] | {"annotations": None}}

    def links(seed: int) -> tuple[int, Ids, Ids]:
        engine = Engine(model, start_from_record(bare | {"seed": seed}), growth["genes"])
        for stage in stages:
            if isinstance(stage, int):
                engine.grow(stage, budget)
            elif isinstance(stage, Model):
                engine.change(stage, None)
            else:
                engine.evolve([stage], budget)
        grown = engine.network()
        return grown.gene_count, grown.columns.links.source, grown.columns.links.target

    facts = describe_provenance(growth)
    settings = "; ".join(f"{name}: {value}" for name, value in facts.items() if name != "seed")
    if all(isinstance(stage, int) for stage in stages):
        return Null(f"networks grown to {growth['genes']:,} genes ({settings})", links)
    words = [f"Grow({stage})" if isinstance(stage, int) else repr(stage) for stage in stages]
    if len(words) > _STAGES_SHOWN:
        words[_STAGES_SHOWN:] = [f"and {len(words) - _STAGES_SHOWN:,} more"]
    return Null(f"networks with the history {', '.join(words)} (at first {settings})", links)
