"""Which genes of two networks are orthologs: by a table, by a common history, or by name."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from genesim.analysis.relatives import incidence, number_equal_rows
from genesim.errors import InputError, warn
from genesim.network import Network
from genesim.network.annotations import matching_rows, nearest_marked_ancestors
from genesim.network.history import find_split
from genesim.network.matching import Match, match_names
from genesim.network.provenance import is_grown
from genesim.network.schema import NONE, Ids
from genesim.network.user_tables import distinct_names

SIDES = ("first", "second")


class Orthology(NamedTuple):
    """The genes that have the same orthologs are one set, so a large group never becomes pairs."""

    set_of: tuple[Ids, Ids]  # For the genes of each network.
    matches: Any  # A sparse matrix that says which sets of the first match which of the second.
    in_words: str
    split: int | None = None


def find_orthologs(first: Network, second: Network, table: Any, loose: bool) -> Orthology:
    """Match the genes by the table, or else by a common history, or else by name."""
    if table is not None:
        return _by_pairs(first, second, *_match_table(first, second, table, loose))
    if (split := find_split(first.columns, second.columns)) is not None:
        return _by_history(first, second, split)
    if is_grown(first.columns.provenance) and is_grown(second.columns.provenance):
        raise InputError(
            "Both networks were grown, but they have no common history, so their genes' names "
            "match only by accident. Make one from the other with `genesim fork` or "
            "net.at(step).evolve(…), or name the orthologs with --orthologs (orthologs=)."
        )
    return _by_pairs(first, second, *_match_names(first, second, loose))


def _by_history(first: Network, second: Network, split: int) -> Orthology:
    # The genes that were born by the split have the same ids in both networks.
    one, other = (
        nearest_marked_ancestors(genes.parent, genes.step <= split).astype(np.int32)
        for genes in (first.columns.genes, second.columns.genes)
    )
    ancestors = int(one.max()) + 1
    in_words = (
        f"The networks split after step {split:,}, when they had {ancestors:,} genes. Orthologs "
        "are the genes that descend from the same one of those."
    )
    return Orthology(
        (one, other), sparse.eye_array(ancestors, dtype=bool, format="csr"), in_words, split
    )


def _by_pairs(
    first: Network,
    second: Network,
    one: NDArray[Any],
    other: NDArray[Any],
    how: str,
    advice: str,
    is_doubtful: bool = False,
) -> Orthology:
    """Take the orthologs that pairs of gene ids give, and warn if they are few or in doubt."""
    counts = [(len(np.unique(one)), first.gene_count), (len(np.unique(other)), second.gene_count)]
    shown = " and ".join(
        f"{matched:,} of the {size:,} genes of the {side}"
        for (matched, size), side in zip(counts, SIDES, strict=True)
    )
    in_words = f"{how}, {shown} network have an ortholog in the other."
    if not len(one):
        raise InputError(f"{in_words} {advice}")
    if is_doubtful or all(2 * matched < size for matched, size in counts):
        warn(f"{in_words} {advice}")
    pairs = incidence(one, other, (first.gene_count, second.gene_count))
    (of_first, rows), (of_second, columns) = map(number_equal_rows, (pairs, pairs.T.tocsr()))
    return Orthology((of_first, of_second), pairs[rows][:, columns], in_words)


def _match_table(first: Network, second: Network, table: Any, loose: bool) -> tuple[Any, ...]:
    """Give both genes of each pair in the table, and the rest that `_by_pairs` takes."""
    if not isinstance(table, pd.DataFrame):
        raise InputError(
            f"orthologs is a {type(table).__name__}, but it must be a DataFrame. "
            "Get one from a file with read_orthologs."
        )
    headings = list(table.columns)
    places = [headings.index(side) for side in SIDES if side in headings]
    if len(places) != 2 and len(headings) != 2:
        raise InputError(
            f'The orthologs need the columns "first" and "second", but have {headings}. '
            "Name them with frame.rename(columns=…)."
        )
    cells = [table.iloc[:, place] for place in (places if len(places) == 2 else (0, 1))]
    unused = {advice: names.split("\n") for advice, names in table.attrs.get("unused", {}).items()}
    found, matches = [], []
    for side, net, own, others in zip(SIDES, (first, second), cells, cells[::-1], strict=True):
        match = match_names(f"orthologs, for the {side} network,", [own], net.columns, loose)
        swapped = {"give the two networks in the other order": distinct_names(others)[1]}
        match.compare_columns(unused | swapped)
        match.check_any()
        found.append(match.rows_and_ids(own))
        matches.append(match)
    (first_rows, one), (second_rows, other) = found
    left, right = matching_rows(first_rows, second_rows)
    doubted = [match for match in matches if _could_match_better(match)]
    told = [sentence for match in doubted[:1] or matches for sentence in match.sentences()]
    return one[left], other[right], "By the table", " ".join(told), bool(doubted)


def _could_match_better(match: Match) -> bool:
    """Tell whether another column, or loose names, would find many more genes."""
    return bool(match.notes) or (not match.loose and 20 * match.loose_count > match.count)


def _match_names(first: Network, second: Network, loose: bool) -> tuple[Any, ...]:
    """Give the ids of the genes with the same name. An alias serves where the name is not found."""
    names = [pd.Series(net.columns.names.between(0, net.gene_count)) for net in (first, second)]
    there, back = (
        match_names("names", [own], other.columns, loose, lists=False)
        for own, other in zip(names, (second, first), strict=True)
    )
    in_second, in_first = there.ids_of(names[0]), back.ids_of(names[1])
    one = np.flatnonzero(in_second != NONE)
    other = np.setdiff1d(np.flatnonzero(in_first != NONE), in_second)
    advice = (
        f"The first has names like {', '.join(names[0][:3])}, and the second like "
        f"{', '.join(names[1][:3])}. For two species give --orthologs (orthologs=), and for two "
        "kinds of name, annotate one network with aliases."
    )
    if there.loose_count and not loose:
        advice += f" {there.loose_count:,} more would match with --loose-names (loose_names=True)."
    return np.r_[one, in_first[other]], np.r_[in_second[one], other], "By name", advice
