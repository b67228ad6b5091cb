"""What each pair of relatives has in common, as a table to plot."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from genesim.analysis.homology import count_relatives
from genesim.analysis.relatives import Lists, find_relatives, make_lists, matrix_of
from genesim.errors import InputError, warn
from genesim.network import Network, check_network
from genesim.network.annotating import match_pairs
from genesim.network.schema import NONE, Ids
from genesim.runtime.atomic_files import PathLike
from genesim.runtime.compilation import compiled

MOST_PAIRS = 2_000_000  # Their table takes about 200 MB.


def paralog_pairs(
    net: Network,
    pairs: pd.DataFrame | PathLike | None = None,
    *,
    within: int | None = None,
    loose_names: bool = False,
) -> pd.DataFrame:
    """List the pairs of related genes, each with the regulators and the targets that it shares.

    Parameters
    ----------
    net : Network or Run
        Relatives are the genes that share one of its paralog groups or, if it has none, a family.
    pairs : pandas.DataFrame or path, optional
        Your own pairs to take instead, a pair in each row. Its other columns, such as sequence
        identity, are kept. Rows that repeat a pair in either order, or that do not name two genes
        of the network, are passed over with a warning.
    within : int, optional
        Take as relatives the genes of a grown network that are at most so many duplications
        apart. With 1, they are parents and their copies.
    loose_names : bool, default False
        Whether to match the names in `pairs` loosely, as `Network.annotate` can.

    Returns
    -------
    pandas.DataFrame
        A row for each pair, with the names in ``gene`` and ``relative``. ``shared_regulators``
        counts the regulators of both, ``union_regulators`` those of either, and
        ``jaccard_regulators`` is their ratio. All three are missing unless both genes have a
        regulator, so the sums are those of `paralog_overlap`. The same three follow for targets,
        and then your own columns.

    Raises
    ------
    InputError
        If the network has no relatives, or its groups hold more than two million pairs.

    Examples
    --------
    >>> import pandas as pd
    >>> links = pd.DataFrame({"source": ["A", "A", "B"], "target": ["x1", "x2", "x2"]})
    >>> pairs = pd.DataFrame({"gene": ["x1"], "relative": ["x2"], "identity": [61.5]})
    >>> table = gs.paralog_pairs(gs.Network.from_links(links), pairs)
    >>> table[["identity", "jaccard_regulators"]].to_numpy().tolist()
    [[61.5, 0.5]]
    """
    net = check_network(net)
    if pairs is None:
        gene, relative, in_words = _list_relatives(net, within)
        further = pd.DataFrame()
    elif within is None:
        gene, relative, further = _without_repeats(*match_pairs(net.columns, pairs, loose_names))
        in_words = "the pairs in your table"
    else:
        raise InputError("Both `pairs` and `within` say who the relatives are. Give one of them.")
    names = pd.arrays.ArrowStringArray(net.columns.names.column(net.gene_count))
    columns: dict[Any, Any] = {"gene": names.take(gene), "relative": names.take(relative)}
    source, target = net.columns.links.source, net.columns.links.target
    for side, near, far in (("regulators", target, source), ("targets", source, target)):
        neighbours = make_lists(net.gene_count, near, far)
        degree = np.diff(neighbours.start)
        shared = _count_shared(gene, relative, gene.argsort(kind="stable"), neighbours)
        union = degree[gene] + degree[relative] - shared
        one_has_none = (degree[gene] == 0) | (degree[relative] == 0)
        columns[f"shared_{side}"] = pd.arrays.IntegerArray(shared, one_has_none)
        columns[f"union_{side}"] = pd.arrays.IntegerArray(union, one_has_none.copy())
        columns[f"jaccard_{side}"] = shared / np.where(one_has_none, np.nan, union)
    for heading, values in further.items():
        while heading in columns:
            heading = f"{heading}_"
        columns[heading] = values
    table = pd.DataFrame(columns, copy=False)
    table.attrs = {"relatives": in_words}
    return table


def _list_relatives(net: Network, within: int | None) -> tuple[Ids, Ids, str]:
    """Give both genes of each pair, in order of id, and say in words who the relatives are."""
    relatives, in_words = find_relatives(net, within)
    counts = count_relatives(relatives, np.ones(net.gene_count, bool))
    groups = net.columns.annotations.paralogs
    # Pairs that were given one by one are in memory already.
    if counts.sum() // 2 > max(MOST_PAIRS, len(groups.names) if groups else 0):
        name = net.columns.names.between(gene := int(counts.argmax()), gene + 1)[0]
        raise InputError(
            f"There are {counts.sum() // 2:,} pairs of {in_words}, and the limit is "
            f'{MOST_PAIRS:,}. "{name}" alone has {counts.max():,} relatives. Give the pairs that '
            "you want in a table (pairs=), or in a grown network take close relatives with "
            "--within 1 (within=1). paralog_overlap gives the sums for any number of pairs."
        )
    sets = len(relatives.genes_in.start) - 1
    genes_in = matrix_of(relatives.genes_in, net.gene_count)
    groups_of = matrix_of(relatives.groups_of, len(relatives.sets_in.start) - 1)
    related = genes_in.T @ (groups_of @ matrix_of(relatives.sets_in, sets)) @ genes_in
    gene, relative = sparse.triu(related, 1, format="csr").sorted_indices().nonzero()
    return gene.astype(np.int32), relative.astype(np.int32), in_words


def _without_repeats(gene: Ids, relative: Ids, further: pd.DataFrame) -> tuple[Ids, Ids, Any]:
    ends = pd.DataFrame(np.sort([gene, relative], axis=0).T)
    kept = ~ends.duplicated().to_numpy()
    if not kept.all():
        warn(
            f"{(~kept).sum():,} rows of the table of pairs repeat a pair, in either order. Only "
            "the first row of each pair is kept, so that no pair counts twice."
        )
    return gene[kept], relative[kept], further[kept].reset_index(drop=True)


@compiled
def _count_shared(
    gene: Ids, relative: Ids, by_gene: NDArray[np.intp], neighbours: Lists
) -> NDArray[np.int64]:
    """Count the neighbours that each pair shares. Those of a gene are marked once for its pairs."""
    start, items, marked = neighbours.start, neighbours.items, NONE
    neighbour_of, shared = np.full(len(start), NONE, np.int32), np.zeros(len(gene), np.int64)
    for pair in by_gene:
        if gene[pair] != marked:
            marked = gene[pair]
            for place in range(start[marked], start[marked + 1]):
                neighbour_of[items[place]] = marked
        for place in range(start[relative[pair]], start[relative[pair] + 1]):
            shared[pair] += neighbour_of[items[place]] == marked
    return shared
