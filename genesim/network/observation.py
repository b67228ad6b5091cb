"""What is seen of a network, when each of its links gets into the data only by chance."""

import numpy as np
from numpy.typing import NDArray

from genesim.errors import InputError
from genesim.network import schema
from genesim.network.columns import Columns
from genesim.network.names import Names
from genesim.runtime import checks

# Signs are drawn link by link too. Without a stream of its own, the same seed for both would make
# the repressing links the first to be seen.
_STREAM = 1


def check_seen(seen: object, name: str = "seen") -> float:
    """Check for a share of links that is above 0 and at most 1."""
    share = checks.probability(name, seen)
    if share == 0:
        raise InputError(
            f"{name} is 0, but some links must be seen. Give their share, such as 0.7, "
            "or 1 for a complete network."
        )
    return share


def choose_seen_links(links: int, seen: float, seed: int) -> NDArray[np.bool_]:
    """Tell for each link id whether that link is seen, for as long as it exists.

    The choice depends on the id alone, so it holds for every step of a growing network.
    """
    if seen == 1:
        return np.ones(links, np.bool_)
    stream = np.random.SeedSequence(seed, spawn_key=[_STREAM])
    return np.random.default_rng(stream).random(links) < seen


def observe(columns: Columns, seen: object, seed: object) -> Columns:
    """Give the seen links, and the genes that have one, as a network of founders."""
    share, history = check_seen(seen), columns.history
    account: dict[str, object] = {"from": "the seen links of a network", "seen": share}
    seed = checks.seed_or_random(seed)
    if share < 1:
        account["seed"] = seed
    chosen = choose_seen_links(len(history.step), share, seed)
    links = np.flatnonzero(chosen & (history.lost == schema.NONE))
    ends = np.concatenate([history.source[links], history.target[links]])
    genes, new_ends = np.unique(ends, return_inverse=True)
    names = columns.names.between(0, len(columns.genes.step))
    return Columns(
        *schema.founder_arrays(len(genes), *np.split(new_ends, 2)),
        Names([names[gene] for gene in genes]),
        {"imported": account},
        columns.annotations.select(genes, links),
    )
