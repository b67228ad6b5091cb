"""How much of a network's wiring is shared between related genes.

Everything is counted for a whole set of genes with the same relatives at a time, as `relatives`
describes, so a group of thousands of genes needs no more memory than its links do.
"""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from genesim.analysis.relatives import (
    Lists,
    Relatives,
    compare_with_chance,
    find_relatives,
    make_lists,
    shuffle_sets,
)
from genesim.errors import warn
from genesim.network import Network, check_network
from genesim.network.schema import Ids
from genesim.runtime import checks
from genesim.runtime.compilation import compiled

CLASSES = ("target", "regulator", "both", "any")
_SETS_IN_A_LINKS_TIME = 8  # Looking at one related set takes a fraction of the time of a link.


def homologous_links(
    net: Network,
    *,
    within: int | None = None,
    samples: int = 200,
    seed: int | None = None,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Count the links that have a homologous link, and compare that with chance.

    A link from a to x has one by its ``target`` if a also regulates a relative of x, by its
    ``regulator`` if a relative of a regulates x, and by ``both`` if a relative of a regulates a
    relative of x. These classes overlap, and ``any`` counts the links in at least one of them.

    The null keeps the network and shuffles who is whose relative, among genes of one role and of
    like degree. The share of links without a homologous link is no estimate of innovation, because
    it depends far more on how many links and relatives are known.

    Parameters
    ----------
    net : Network or Run
        Relatives are the genes that share one of its paralog groups or, if it has none, a family.
    within : int, optional
        Take as relatives the genes of a grown network that are at most so many duplications
        apart. With 1, they are parents and their copies.
    samples : int, default 200
        The number of shuffles. With 0, links are only counted.
    seed : int, optional
        The random seed. If it is missing one is drawn, and is in the result's ``attrs["seed"]``.
    progress : bool, optional
        Whether to show a progress bar. By default, long work shows one in a terminal or notebook.

    Returns
    -------
    pandas.DataFrame
        A row for each class, with the number of ``links``, their ``share`` of all links, the
        ``null_mean`` and ``null_sd`` of that share, and the ``p_value`` of one at least as large.

    Raises
    ------
    InputError
        If the network has neither paralog groups nor a history.

    Examples
    --------
    >>> import pandas as pd
    >>> links = pd.DataFrame({"source": ["A", "A", "B"], "target": ["x1", "x2", "y"]})
    >>> pair = pd.DataFrame({"group": "x", "gene": ["x1", "x2"]})
    >>> net = gs.Network.from_links(links).annotate(paralogs=pair)
    >>> gs.homologous_links(net, seed=1)["links"].to_dict()
    {'target': 2, 'regulator': 0, 'both': 0, 'any': 2}
    """
    net = check_network(net)
    samples = checks.whole_number("samples", samples, least=0, most=10**7)
    seed = checks.seed_or_random(seed)
    relatives, in_words = find_relatives(net, within)
    targets = make_lists(net.gene_count, net.columns.links.source, net.columns.links.target)
    shuffles = shuffle_sets(net, relatives.set_of, relatives.genes_in, np.random.default_rng(seed))

    def count_shuffled() -> NDArray[np.int64]:
        return _count_homologous(targets, relatives._replace(**next(shuffles)))

    links, work = _count_homologous(targets, relatives), shuffle_work(net, relatives)
    shares = compare_with_chance(
        links, net.link_count, count_shuffled, samples, work=work, progress=progress
    )
    table = pd.DataFrame({"links": links, **shares}, pd.Index(CLASSES, name="homologous_by"))
    table.attrs = {"relatives": in_words, "samples": samples, "seed": seed}
    return table


def shuffle_work(net: Network, relatives: Relatives | None = None) -> int:
    """Estimate how long one shuffle takes, counted in links of a network with plain families."""
    set_of, _, groups_of, sets_in = relatives or find_relatives(net)[0]
    looked_at = np.concatenate([[0], np.diff(sets_in.start)[groups_of.items].cumsum()])
    sets_for_each_link = np.diff(looked_at[groups_of.start])[set_of].mean()
    return int(net.gene_count + net.link_count * (1 + sets_for_each_link / _SETS_IN_A_LINKS_TIME))


def paralog_overlap(
    net: Network, *, within: int | None = None, seed: int | None = None
) -> pd.DataFrame:
    """Measure how many regulators, and how many targets, related genes have in common.

    The overlap is not ``c_in`` or ``c_out``, because links that are gained later erode it.

    Parameters
    ----------
    net : Network or Run
        Relatives are the genes that share one of its paralog groups or, if it has none, a family.
    within : int, optional
        Take as relatives the genes of a grown network that are at most so many duplications
        apart. With 1, they are parents and their copies.
    seed : int, optional
        This has no effect, because chance is worked out exactly. Giving one raises a warning.

    Returns
    -------
    pandas.DataFrame
        The rows ``regulators`` and ``targets``. Each counts the ``pairs`` of relatives in which
        both genes have one, and adds up how many a pair has ``shared`` and in its ``union``.
        ``jaccard`` is their ratio. ``chance`` is the ratio to expect if the same genes, each as
        often as before, were paired at random.

    Raises
    ------
    InputError
        If the network has neither paralog groups nor a history.

    Examples
    --------
    >>> import pandas as pd
    >>> links = pd.DataFrame({"source": ["A", "A", "B"], "target": ["x1", "x2", "x2"]})
    >>> pair = pd.DataFrame({"group": "x", "gene": ["x1", "x2"]})
    >>> net = gs.Network.from_links(links).annotate(paralogs=pair)
    >>> float(gs.paralog_overlap(net).loc["regulators", "jaccard"])
    0.5
    """
    net = check_network(net)
    if seed is not None:
        checks.seed_or_random(seed)
        warn("paralog_overlap works out chance exactly, so its seed has no effect. Leave it out.")
    relatives, in_words = find_relatives(net, within)
    source, target = net.columns.links.source, net.columns.links.target
    rows = [_measure_overlap(relatives, *ends) for ends in ((target, source), (source, target))]
    table = pd.DataFrame(rows, pd.Index(["regulators", "targets"], name="shared_neighbours"))
    table.attrs = {"relatives": in_words}
    return table


@compiled
def _row(lists: Lists, row: int) -> Ids:
    return lists.items[lists.start[row] : lists.start[row + 1]]


@compiled
def _related_sets(one: int, relatives: Relatives, met_by: Ids, room: Ids) -> Ids:
    """List each set that holds relatives of a set once. `met_by` must not have that set yet."""
    found = 0
    for group in _row(relatives.groups_of, one):
        for other in _row(relatives.sets_in, group):
            if met_by[other] != one:
                met_by[other], room[found] = one, other
                found += 1
    return room[:found]


@compiled
def _count_homologous(targets: Lists, relatives: Relatives) -> NDArray[np.int64]:
    """Count the links that have a homologous link, for each of `CLASSES`."""
    set_of, sets = relatives.set_of, len(relatives.genes_in.start) - 1
    met_by, room = np.full(sets, -1, np.int32), np.empty(sets, np.int32)
    # These count the links from a regulator and its relatives, and from the regulator alone.
    into_gene, into_set = np.zeros(len(set_of), np.int32), np.zeros(sets, np.int32)
    own_into_set, counts = np.zeros(sets, np.int32), np.zeros(4, np.int64)
    for one in range(sets):
        regulators = _row(relatives.genes_in, one)
        if not _has_links(regulators, targets):
            continue
        related = _related_sets(one, relatives, met_by, room)
        links = _tally(related, relatives, targets, into_gene, into_set, 1)
        for regulator in regulators:
            own = _row(targets, regulator)
            for target in own:
                own_into_set[set_of[target]] += 1
            _classify(own, links > len(own), relatives, into_gene, into_set, own_into_set, counts)
            for target in own:
                own_into_set[set_of[target]] = 0
        _tally(related, relatives, targets, into_gene, into_set, -1)
    return counts


@compiled
def _has_links(genes: Ids, targets: Lists) -> bool:
    links = 0
    for gene in genes:
        links += targets.start[gene + 1] - targets.start[gene]
    return links > 0


@compiled
def _tally(
    sets: Ids, relatives: Relatives, targets: Lists, into_gene: Ids, into_set: Ids, change: int
) -> int:
    """Count the links from some sets by their targets, or with a `change` of −1 take them off."""
    links, genes_in = 0, relatives.genes_in
    for one in sets:
        for member in range(genes_in.start[one], genes_in.start[one + 1]):
            regulator = genes_in.items[member]
            for link in range(targets.start[regulator], targets.start[regulator + 1]):
                into_gene[targets.items[link]] += change
                into_set[relatives.set_of[targets.items[link]]] += change
                links += 1
    return links


@compiled
def _classify(
    targets: Ids,
    relatives_regulate: bool,
    relatives: Relatives,
    into_gene: Ids,
    into_set: Ids,
    own_into_set: Ids,
    counts: NDArray[np.int64],
) -> None:
    """Add the links of one regulator to the counts of `CLASSES`."""
    groups_of, sets_in = relatives.groups_of, relatives.sets_in
    for target in targets:
        home, by_target, by_both = relatives.set_of[target], False, False
        for membership in range(groups_of.start[home], groups_of.start[home + 1]):
            group = groups_of.items[membership]
            for place in range(sets_in.start[group], sets_in.start[group + 1]):
                other = sets_in.items[place]
                own, of_all = own_into_set[other], into_set[other]
                if other == home:  # The target is not its own relative.
                    own, of_all = own - 1, of_all - into_gene[target]
                by_target |= own > 0
                by_both |= of_all > own
                if by_target and (by_both or not relatives_regulate):
                    break
        by_regulator = into_gene[target] > 1
        counts[0] += by_target
        counts[1] += by_regulator
        counts[2] += by_both
        counts[3] += by_target | by_regulator | by_both


def _measure_overlap(relatives: Relatives, near: Ids, far: Ids) -> dict[str, float]:
    """Compare relatives by their neighbours, which are the `far` ends of their links."""
    set_of, sets = relatives.set_of, len(relatives.genes_in.start) - 1
    degree = np.bincount(near, minlength=len(set_of))
    partners = count_relatives(relatives, degree > 0)
    shared = _count_shared(relatives, make_lists(sets, set_of[near], far))
    # So far each pair has been counted from both sides, and each gene has been paired with itself.
    shared = (shared - degree[np.diff(relatives.groups_of.start)[set_of] > 0].sum()) // 2
    union = partners @ degree - shared
    return {
        "pairs": partners.sum() // 2,
        "shared": shared,
        "union": union,
        "jaccard": shared / union if union else np.nan,
        "chance": _overlap_by_chance(partners.astype(float), degree, near, far)
        if union
        else np.nan,
    }


def count_relatives(relatives: Relatives, among: NDArray[np.bool_]) -> NDArray[np.int64]:
    """Count how many of some genes each of them is related to. Other genes get 0."""
    sizes = np.bincount(relatives.set_of[among], minlength=len(relatives.genes_in.start) - 1)
    with_itself = _add_up_related(relatives, sizes)[relatives.set_of]
    return np.where(among & (with_itself > 0), with_itself - 1, 0)


@compiled
def _add_up_related(relatives: Relatives, sizes: NDArray[np.int64]) -> NDArray[np.int64]:
    met_by, room = np.full(len(sizes), -1, np.int32), np.empty(len(sizes), np.int32)
    sums = np.zeros(len(sizes), np.int64)
    for one in range(len(sizes)):
        for other in _related_sets(one, relatives, met_by, room):
            sums[one] += sizes[other]
    return sums


@compiled
def _count_shared(relatives: Relatives, neighbours: Lists) -> int:
    """Add up the shared neighbours of all ordered pairs of genes from two related sets."""
    sets, shared = len(neighbours.start) - 1, 0
    met_by, room = np.full(sets, -1, np.int32), np.empty(sets, np.int32)
    links_to = np.zeros(len(relatives.set_of), np.int64)
    for one in range(sets):
        for neighbour in _row(neighbours, one):
            links_to[neighbour] += 1
        for other in _related_sets(one, relatives, met_by, room):
            for neighbour in _row(neighbours, other):
                shared += links_to[neighbour]
        for neighbour in _row(neighbours, one):
            links_to[neighbour] = 0
    return shared


def _overlap_by_chance(weight: NDArray[Any], degree: NDArray[Any], near: Ids, far: Ids) -> float:
    """Give the overlap of two different genes, each drawn in proportion to its `weight`."""
    shared = (np.bincount(far, weight[near]) ** 2).sum() - weight**2 @ degree
    both_degrees = 2 * (weight * (weight.sum() - weight)) @ degree
    return float(shared / (both_degrees - shared))
