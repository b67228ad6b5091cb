"""How much of a network's wiring is shared between related genes.

Two genes are relatives if they share a group. Everything here is counted group by group and never
pair by pair, so a group of thousands of genes needs no more memory than its links do.
"""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from genesim.errors import InputError
from genesim.network import Network, check_network
from genesim.network.schema import NONE, Ids
from genesim.runtime import checks
from genesim.runtime.compilation import compiled
from genesim.runtime.progress import progress_bar

CLASSES = ("target", "regulator", "both", "any")
_LINKS_WORTH_A_PROGRESS_BAR = 20_000_000  # Over all shuffles.


class _Lists(NamedTuple):
    """A list for each row: that of row i is `items[start[i] : start[i + 1]]`."""

    start: NDArray[np.int64]
    items: Ids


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
    group, gene, relatives = _find_groups(net, within)
    size, source, target = net.gene_count, net.columns.links.source, net.columns.links.target
    outputs = _make_lists(size, source, np.arange(len(source)))

    def count(genes: NDArray[Any]) -> NDArray[np.int64]:
        members, groups_of = (
            _make_lists(_count_groups(group), group, genes),
            _make_lists(size, genes, group),
        )
        found = _classify_links(outputs, target, members, groups_of)
        return np.append(found.sum(axis=1), found.any(axis=0).sum())

    observed, null = count(gene), np.empty((samples, len(CLASSES)))
    kind, random = _kinds_of_genes(size, source, target), np.random.default_rng(seed)
    by_kind, shuffled = kind.argsort(kind="stable"), np.empty(size, np.int32)
    brief = samples * len(source) < _LINKS_WORTH_A_PROGRESS_BAR
    with progress_bar("Shuffling relatives", samples, progress, brief=brief) as advance:
        for sample in range(samples):
            shuffled[by_kind] = (kind + random.random(size)).argsort()
            null[sample] = count(shuffled[gene])
            advance(1)

    links = len(source) or np.nan
    shares = pd.DataFrame(null / links)
    as_large = (1 + (null >= observed).sum(axis=0)) / (1 + samples)
    table = pd.DataFrame(
        {
            "links": observed,
            "share": observed / links,
            "null_mean": shares.mean().to_numpy(),
            "null_sd": shares.std().to_numpy(),
            "p_value": as_large if samples else np.nan,
        },
        pd.Index(CLASSES, name="homologous_by"),
    )
    table.attrs = {"relatives": relatives, "samples": samples, "seed": seed}
    return table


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
        Accepted as in `homologous_links`. It has no effect, because chance is worked out exactly.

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
    checks.seed_or_random(seed)
    group, gene, relatives = _find_groups(net, within)
    source, target = net.columns.links.source, net.columns.links.target
    rows = [
        _measure_overlap(net.gene_count, group, gene, near, far)
        for near, far in ((target, source), (source, target))
    ]
    table = pd.DataFrame(rows, pd.Index(["regulators", "targets"], name="shared_neighbours"))
    table.attrs = {"relatives": relatives}
    return table


def _find_groups(net: Network, within: int | None) -> tuple[NDArray[Any], NDArray[Any], str]:
    """Give the group and the gene of every membership, and say in words who the relatives are."""
    genes, paralogs = net.columns.genes, net.columns.annotations.paralogs
    if within is None and paralogs is not None:
        return paralogs.group, paralogs.gene, "genes that share a paralog group"
    if not (genes.parent != NONE).any():
        raise InputError(
            "No gene of this network is known to be a copy of another, so "
            + (
                "`within` has no duplications to count. Leave it out to use its paralog groups."
                if paralogs is not None
                else "it needs paralog groups. Add them with `genesim annotate NAME --paralogs "
                "FILE` (annotate(paralogs=))."
            )
        )
    if within is None:
        return genes.family, np.arange(net.gene_count), "genes of one family"
    within = checks.whole_number("within", within)
    relatives = f"genes at most {within} duplication{'s' * (within > 1)} apart"
    if within >= 2 * genes.generation.max():
        return genes.family, np.arange(net.gene_count), relatives
    return *_neighbourhoods(genes.parent, within), relatives


def _neighbourhoods(parent: Ids, distance: int) -> tuple[NDArray[Any], NDArray[Any]]:
    """Make groups in which genes meet just if their path in the family tree is at most so long.

    Such a path has a middle, which is a gene or a duplication. So there is a group for each middle,
    with the genes that are at most half the distance away from it.
    """
    size, copies = len(parent), np.flatnonzero(parent != NONE)
    itself = sparse.eye_array(size, dtype=bool, format="csr")
    descent = sparse.csr_array((np.ones(len(copies), bool), (copies, parent[copies])), (size, size))
    groups = itself + descent if distance % 2 else itself
    for _ in range(distance // 2):
        groups = groups @ (itself + descent + descent.T)
    group, gene = groups.nonzero()
    return group, gene


def _count_groups(group: NDArray[Any]) -> int:
    return int(group.max(initial=NONE)) + 1


def _kinds_of_genes(size: int, source: Ids, target: Ids) -> NDArray[Any]:
    """Number the sets within which the null shuffles: regulators by outputs, the rest by inputs."""
    outputs, inputs = np.bincount(source, minlength=size), np.bincount(target, minlength=size)
    digits = np.frexp(np.where(outputs > 0, outputs, inputs))[1]  # This is ⌊log₂ degree⌋ + 1.
    kinds: NDArray[Any] = 2 * digits + (outputs > 0)
    return kinds


def _make_lists(rows: int, row: NDArray[Any], item: NDArray[Any]) -> _Lists:
    start = np.concatenate([[0], np.bincount(row, minlength=rows).cumsum()])
    return _Lists(start, item.astype(np.int32)[row.argsort(kind="stable")])


@compiled
def _row(lists: _Lists, row: int) -> Ids:
    return lists.items[lists.start[row] : lists.start[row + 1]]


@compiled
def _count_links(links: Ids, target: Ids, groups_of: _Lists, into_group: Ids, change: int) -> None:
    """Count the links into each group of targets, or with a `change` of −1 take them off again."""
    for link in links:
        for group in _row(groups_of, target[link]):
            into_group[group] += change


@compiled
def _classify_links(
    outputs: _Lists, target: Ids, members: _Lists, groups_of: _Lists
) -> NDArray[np.bool_]:
    """Mark each link that has a homologous link by its target, by its regulator, and by both."""
    genes, groups = len(outputs.start) - 1, len(members.start) - 1
    found = np.zeros((3, len(target)), np.bool_)
    # These count the links from one regulator, and from one group of regulators.
    from_gene, from_group = np.zeros(groups, np.int32), np.zeros(groups, np.int32)
    from_group_to_gene = np.zeros(genes, np.int32)
    for regulator in range(genes):
        links = _row(outputs, regulator)
        _count_links(links, target, groups_of, from_gene, 1)
        for link in links:
            for group in _row(groups_of, target[link]):
                found[0, link] |= from_gene[group] > 1
        _count_links(links, target, groups_of, from_gene, -1)
    for group in range(groups):
        regulators = _row(members, group)
        _count_links_of_group(
            regulators, outputs, target, groups_of, from_group, from_group_to_gene, 1
        )
        for regulator in regulators:
            links = _row(outputs, regulator)
            _count_links(links, target, groups_of, from_gene, 1)
            for link in links:
                to_target = from_group_to_gene[target[link]]
                found[1, link] |= to_target > 1
                for other in _row(groups_of, target[link]):
                    # Of the links between the two groups, some share an end with this one.
                    found[2, link] |= from_group[other] > from_gene[other] + to_target - 1
            _count_links(links, target, groups_of, from_gene, -1)
        _count_links_of_group(
            regulators, outputs, target, groups_of, from_group, from_group_to_gene, -1
        )
    return found


@compiled
def _count_links_of_group(
    regulators: Ids,
    outputs: _Lists,
    target: Ids,
    groups_of: _Lists,
    into_group: Ids,
    into_gene: Ids,
    change: int,
) -> None:
    for regulator in regulators:
        _count_links(_row(outputs, regulator), target, groups_of, into_group, change)
        for link in _row(outputs, regulator):
            into_gene[target[link]] += change


def _measure_overlap(
    size: int, group: NDArray[Any], gene: NDArray[Any], near: Ids, far: Ids
) -> dict[str, float]:
    """Compare relatives by their neighbours, which are the `far` ends of their links."""
    degree = np.bincount(near, minlength=size)
    group, gene = group[degree[gene] > 0], gene[degree[gene] > 0]
    # Genes that are in just the same groups have the same relatives, so they are taken together.
    groups_of = _make_lists(size, gene, group)
    sets: dict[bytes, int] = {}
    set_of = np.array(
        [
            sets.setdefault(groups.tobytes(), len(sets))
            for groups in np.split(groups_of.items, groups_of.start[1:-1])
        ],
        np.int64,
    )
    in_group, of_set = np.divmod(np.unique(group * np.int64(len(sets)) + set_of[gene]), len(sets))
    related, shared = _compare_sets(
        _make_lists(len(sets), of_set, in_group),
        _make_lists(_count_groups(group), in_group, of_set),
        _make_lists(len(sets), set_of[near], far),
        np.bincount(set_of),
    )
    grouped = np.diff(groups_of.start) > 0
    relatives = np.where(grouped, related[set_of] - 1, 0)
    # So far each pair has been counted from both sides, and each gene has been paired with itself.
    shared = (shared - degree[grouped].sum()) // 2
    union = relatives @ degree - shared
    return {
        "pairs": relatives.sum() // 2,
        "shared": shared,
        "union": union,
        "jaccard": shared / union if union else np.nan,
        "chance": _overlap_by_chance(relatives.astype(float), degree, near, far)
        if union
        else np.nan,
    }


@compiled
def _compare_sets(
    groups_of: _Lists, sets_in: _Lists, neighbours: _Lists, sizes: NDArray[np.int64]
) -> tuple[NDArray[np.int64], int]:
    """Count the genes in each set's groups, and the neighbours that all such pairs share."""
    related, met_by, shared = np.zeros(len(sizes), np.int64), np.full(len(sizes), NONE), 0
    links_to = np.zeros(neighbours.items.max() + 1 if len(neighbours.items) else 0, np.int64)
    for one in range(len(sizes)):
        for neighbour in _row(neighbours, one):
            links_to[neighbour] += 1
        for group in _row(groups_of, one):
            for other in _row(sets_in, group):
                if met_by[other] != one:
                    met_by[other] = one
                    related[one] += sizes[other]
                    for neighbour in _row(neighbours, other):
                        shared += links_to[neighbour]
        for neighbour in _row(neighbours, one):
            links_to[neighbour] = 0
    return related, shared


def _overlap_by_chance(weight: NDArray[Any], degree: NDArray[Any], near: Ids, far: Ids) -> float:
    """Give the overlap of two different genes, each drawn in proportion to its `weight`."""
    shared = (np.bincount(far, weight[near]) ** 2).sum() - weight**2 @ degree
    both_degrees = 2 * (weight * (weight.sum() - weight)) @ degree
    return float(shared / (both_degrees - shared))
