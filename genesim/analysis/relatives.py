"""Who is whose relative, in a form that suits both large groups and long lists of pairs.

Genes that have just the same relatives are taken together as a *set*. A family is then one set,
whether it was given as a group or as all of its pairs, and no group is ever taken apart into pairs.
The shuffles that say what chance would give are here too.
"""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from genesim.errors import InputError
from genesim.network import Network
from genesim.network.schema import NONE, Ids
from genesim.runtime import checks
from genesim.runtime.progress import progress_bar

_STEPS_WORTH_A_PROGRESS_BAR = 20_000_000  # Over all shuffles.


class Lists(NamedTuple):
    """A list for each row: that of row i is `items[start[i] : start[i + 1]]`."""

    start: NDArray[np.int64]
    items: Ids


class Relatives(NamedTuple):
    """The relatives of a gene are the other genes of the sets in the groups of its own set.

    Genes without relatives are a set that has no group. A set's groups may overlap.
    """

    set_of: Ids
    genes_in: Lists
    groups_of: Lists
    sets_in: Lists


def make_lists(rows: int, row: NDArray[Any], item: NDArray[Any]) -> Lists:
    start = np.concatenate([[0], np.bincount(row, minlength=rows).cumsum()])
    return Lists(start, item.astype(np.int32)[row.argsort(kind="stable")])


def lists_of(matrix: Any) -> Lists:
    """List the columns that each row of a sparse matrix has."""
    return Lists(matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32))


def matrix_of(lists: Lists, columns: int) -> Any:
    """Make the sparse matrix whose rows have the listed columns."""
    marks = np.ones(len(lists.items), bool)
    return sparse.csr_array((marks, lists.items, lists.start), (len(lists.start) - 1, columns))


def incidence(row: NDArray[Any], column: NDArray[Any], shape: tuple[int, int]) -> Any:
    """Make the sparse matrix that is true at these places, which may repeat."""
    # scipy 1.13.0 keeps the repeats if it is asked for the compressed form at once.
    return sparse.coo_array((np.ones(len(row), bool), (row, column)), shape).tocsr()


def number_equal_rows(matrix: Any) -> tuple[Ids, NDArray[np.intp]]:
    """Give equal rows of a sparse matrix the same number. Also give a row for each number."""
    matrix.sort_indices()
    known: dict[bytes, int] = {}
    rows = (
        matrix.indices[start:stop].tobytes() for start, stop in pairwise(matrix.indptr.tolist())
    )
    numbers = np.array([known.setdefault(row, len(known)) for row in rows], np.int32)
    return numbers, np.unique(numbers, return_index=True)[1]


def find_relatives(net: Network, within: int | None = None) -> tuple[Relatives, str]:
    """Find the relatives of each gene, and say in words who they are."""
    group, gene, in_words = _find_groups(net, within)
    size, members = net.gene_count, np.bincount(group)
    # All the pairs that a gene is in become one group, which serves only that gene and its like.
    in_pair, in_larger = members[group] == 2, members[group] > 2
    one, other = gene[in_pair][group[in_pair].argsort(kind="stable")].reshape(-1, 2).T
    paired = incidence(np.r_[one, one, other, other], np.r_[one, other, one, other], (size, size))
    larger, group = np.unique(group[in_larger], return_inverse=True)
    grouped = incidence(gene[in_larger], group, (size, len(larger)))

    set_of, example = number_equal_rows(sparse.hstack([paired, grouped], format="csr"))
    sets, paired, grouped = len(example), paired[example], grouped[example]
    with_pairs = np.flatnonzero(np.diff(paired.indptr))
    own_group = incidence(with_pairs, with_pairs, (sets, sets))
    sets_in_own = paired @ incidence(np.arange(size), set_of, (size, sets))
    return Relatives(
        set_of,
        make_lists(sets, set_of, np.arange(size)),
        lists_of(sparse.hstack([own_group, grouped], format="csr")),
        lists_of(sparse.vstack([sets_in_own, grouped.T], format="csr")),
    ), in_words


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
    in_words = f"genes at most {within} duplication{'s' * (within > 1)} apart"
    if within >= 2 * genes.generation.max():
        return genes.family, np.arange(net.gene_count), in_words
    return *_neighbourhoods(genes.parent, within), in_words


def _neighbourhoods(parent: Ids, distance: int) -> tuple[NDArray[Any], NDArray[Any]]:
    """Make groups in which genes meet just if their path in the family tree is at most so long.

    Such a path has a middle, which is a gene or a duplication. So there is a group for each middle,
    with the genes that are at most half the distance away from it.
    """
    size, copies = len(parent), np.flatnonzero(parent != NONE)
    itself = sparse.eye_array(size, dtype=bool, format="csr")
    descent = incidence(copies, parent[copies], (size, size))
    groups = itself + descent if distance % 2 else itself
    for _ in range(distance // 2):
        groups = groups @ (itself + descent + descent.T)
    group, gene = groups.nonzero()
    return group, gene


def shuffle_sets(
    net: Network, set_of: Ids, genes_in: Lists, random: np.random.Generator
) -> Iterator[dict[str, Any]]:
    """Shuffle the genes among their sets again and again, and give `set_of` and `genes_in`.

    A regulator changes places with those that have about as many outputs, and any other gene with
    those that have about as many inputs.
    """
    size, links = net.gene_count, net.columns.links
    outputs, inputs = (np.bincount(end, minlength=size) for end in (links.source, links.target))
    digits = np.frexp(np.where(outputs > 0, outputs, inputs))[1]  # This is ⌊log₂ degree⌋ + 1.
    kind = 2 * digits + (outputs > 0)
    by_kind = kind.argsort(kind="stable")
    while True:
        shuffled, new_set_of = np.empty((2, size), np.int32)
        shuffled[by_kind] = (kind + random.random(size)).argsort()
        new_set_of[shuffled] = set_of
        yield {"set_of": new_set_of, "genes_in": genes_in._replace(items=shuffled[genes_in.items])}


def compare_with_chance(
    counts: NDArray[Any],
    totals: NDArray[Any] | int,
    count_shuffled: Callable[[], Any],
    samples: int,
    *,
    work: int,
    progress: bool | None,
) -> dict[str, Any]:
    """Give the counts as shares of their totals, beside those of shuffles that take `work` each."""
    null, brief = np.empty((samples, len(counts))), samples * work < _STEPS_WORTH_A_PROGRESS_BAR
    with progress_bar("Shuffling genes", samples, progress, brief=brief) as advance:
        for sample in range(samples):
            null[sample] = count_shuffled()
            advance(1)
    divisors = np.where(totals, totals, np.nan)
    shares = pd.DataFrame(null / divisors)
    as_large = (1 + (null >= counts).sum(axis=0)) / (1 + samples)
    return {
        "share": counts / divisors,
        "null_mean": shares.mean().to_numpy(),
        "null_sd": shares.std().to_numpy(),
        "p_value": as_large if samples else np.nan,
    }
