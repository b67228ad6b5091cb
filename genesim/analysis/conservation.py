"""Which links two networks have in common, once their genes are matched as orthologs."""

from dataclasses import dataclass
from html import escape
from textwrap import fill
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from genesim.analysis.orthology import SIDES, Orthology, find_orthologs
from genesim.analysis.relatives import (
    Lists,
    compare_with_chance,
    lists_of,
    make_lists,
    shuffle_sets,
)
from genesim.network import Network, check_network
from genesim.network.schema import NONE, Ids
from genesim.runtime import checks
from genesim.runtime.compilation import compiled

_COUNTS = ("links", "comparable", "conserved")
_UNMEASURED = (
    "A link that one network lacks may just not have been measured, so a low share is no rate of "
    "rewiring. Two data sets of one species differ too: show their share beside this one."
)
_GAINED = (
    "A link is not conserved if the other branch lost it, but also if this branch gained it since "
    "the split. So a low share is no rate of rewiring."
)


@dataclass(frozen=True, eq=False, repr=False)
class Conservation:
    """What `conserved_links` found. Printing it shows the table and how to read it.

    Parameters
    ----------
    table : pandas.DataFrame
        The rows ``first`` and ``second``, for the links of that network looked up in the other.
        It counts the ``links``, and those that are ``comparable`` and ``conserved``. ``share`` is
        conserved over comparable, beside its ``null_mean`` and ``null_sd`` in the shuffles and the
        ``p_value`` of one at least as large.
    links : pandas.DataFrame
        A row for each link of both networks: its ``network``, the names in ``source`` and
        ``target``, and whether it is ``comparable`` and ``conserved``.
    regulators : pandas.DataFrame
        A row for each ``regulator`` of each ``network``, with the three counts and the ``share``.
    split : int or None
        The last step that the two have in common, if they were compared by their history.
    samples, seed : int
        The number of shuffles, and their seed.
    notes : list of str
        Sentences on how genes were matched, on the null, and on what the share does not mean.

    Examples
    --------
    >>> import pandas as pd
    >>> true = gs.Network.from_links(pd.DataFrame({"source": "crp", "target": ["lacZ", "fis"]}))
    >>> inferred = gs.Network.from_links(pd.DataFrame({"source": ["crp"], "target": ["lacZ"]}))
    >>> links = gs.conserved_links(true, inferred, samples=0).links
    >>> links.query("network == 'first' and not conserved")["target"].tolist()
    ['fis']
    """

    table: pd.DataFrame
    links: pd.DataFrame
    regulators: pd.DataFrame
    split: int | None
    samples: int
    seed: int
    notes: list[str]

    def __repr__(self) -> str:
        table = self.table.to_string(float_format="{:.4g}".format)
        return "\n".join([table, *(fill(note, 100) for note in self.notes)])

    def _repr_html_(self) -> str:
        table = self.table.to_html(float_format="{:.4g}".format)
        return table + "".join(f"<p>{escape(note)}</p>" for note in self.notes)


def conserved_links(
    first: Network,
    second: Network,
    *,
    orthologs: pd.DataFrame | None = None,
    loose_names: bool = False,
    samples: int = 200,
    seed: int | None = None,
    progress: bool | None = None,
) -> Conservation:
    """Find the links that two networks have in common, and compare their share with chance.

    A link from a to x is *comparable* if, in the other network, some ortholog of a is a regulator
    and some ortholog of x is a gene. It is *conserved* if some ortholog of a regulates some
    ortholog of x there. The null keeps both networks and shuffles the other one's genes, among
    those of one role and of like degree.

    Without a table, two networks that have a common history are compared by it: genes are
    orthologs if they descend from the same gene of the last step that the two share. Other
    networks are compared by the names of their genes.

    A link that one network lacks may just not have been measured, so a low share between two
    species is no rate of rewiring.

    Parameters
    ----------
    first, second : Network or Run
        The two networks.
    orthologs : pandas.DataFrame, optional
        A pair of names in each row, in the columns ``first`` and ``second``, as `read_orthologs`
        gives them. A gene may have many orthologs.
    loose_names : bool, default False
        Whether to match names loosely, as `Network.annotate` can.
    samples : int, default 200
        The number of shuffles. With 0, links are only counted.
    seed : int, optional
        The random seed. If it is missing one is drawn, and is in the result.
    progress : bool, optional
        Whether to show a progress bar. By default, long work shows one in a terminal or notebook.

    Returns
    -------
    Conservation
        The counts for each network in ``table``, for each link in ``links``, and for each
        regulator in ``regulators``.

    Raises
    ------
    InputError
        If no gene has an ortholog. Also if both networks were grown but have no common history,
        because their names then match by accident.

    Examples
    --------
    >>> import pandas as pd
    >>> human = gs.Network.from_links(pd.DataFrame({"source": "TP53", "target": ["MDM2", "BAX"]}))
    >>> mouse = gs.Network.from_links(pd.DataFrame({"source": ["Trp53"], "target": ["Mdm2"]}))
    >>> pairs = pd.DataFrame({"first": ["TP53", "MDM2"], "second": ["Trp53", "Mdm2"]})
    >>> result = gs.conserved_links(human, mouse, orthologs=pairs, seed=1)
    >>> result.table.loc["first", ["links", "comparable", "conserved"]].astype(int).tolist()
    [2, 1, 1]
    """
    samples = checks.whole_number("samples", samples, least=0, most=10**7)
    seed = checks.seed_or_random(seed)
    nets = check_network(first), check_network(second)
    orthology = find_orthologs(*nets, orthologs, loose_names)
    sides = [_make_side(net, sets) for net, sets in zip(nets, orthology.set_of, strict=True)]
    matches = orthology.matches, orthology.matches.T.tocsr()
    ways = [(sides[own], lists_of(matches[own]), sides[1 - own]) for own in (0, 1)]
    random = np.random.default_rng(seed)
    shuffles = [
        shuffle_sets(nets[other], sides[other].set_of, sides[other].genes_in, random)
        for other in (1, 0)
    ]

    def count_shuffled() -> list[int]:
        return [
            _mark_conserved(own, orthologs_of, other._replace(**next(shuffle))).sum()
            for (own, orthologs_of, other), shuffle in zip(ways, shuffles, strict=True)
        ]

    marked = [
        _list_links(nets[own], _mark_comparable(nets, orthology, own), _mark_conserved(*ways[own]))
        for own in (0, 1)
    ]
    links = pd.concat(marked, keys=SIDES, names=["network", None]).reset_index("network")
    counts = [[len(rows), rows["comparable"].sum(), rows["conserved"].sum()] for rows in marked]
    table = pd.DataFrame(counts, pd.Index(SIDES, name="network"), list(_COUNTS))
    conserved, comparable = table["conserved"].to_numpy(), table["comparable"].to_numpy()
    shares = compare_with_chance(
        conserved, comparable, count_shuffled, samples, work=len(links), progress=progress
    )
    shares["p_value"] = np.where(comparable, shares["p_value"], np.nan)
    notes = [orthology.in_words]
    if samples:
        notes.append(f"Null: {samples:,} shuffles of the other network's genes, seed {seed}.")
    notes.append(_UNMEASURED if orthology.split is None else _GAINED)
    return Conservation(
        table.assign(**shares),
        links.reset_index(drop=True),
        _count_by_regulator(links),
        orthology.split,
        samples,
        seed,
        notes,
    )


class _Side(NamedTuple):
    """One network, in which the genes that have the same orthologs are taken together as a set."""

    set_of: Ids
    genes_in: Lists
    outputs: Lists  # The positions of each gene's links.
    target: Ids


def _make_side(net: Network, set_of: Ids) -> _Side:
    links, genes = net.columns.links, np.arange(net.gene_count)
    outputs = make_lists(net.gene_count, links.source, np.arange(net.link_count))
    genes_in = make_lists(int(set_of.max()) + 1, set_of, genes)
    return _Side(set_of, genes_in, outputs, links.target.copy())


def _mark_comparable(nets: tuple[Network, Network], orthology: Orthology, own: int) -> Any:
    matches = orthology.matches.T if own else orthology.matches
    is_any, regulates = np.ones(matches.shape[1], bool), np.zeros(matches.shape[1], bool)
    regulates[orthology.set_of[1 - own][nets[1 - own].columns.links.source]] = True
    links, set_of = nets[own].columns.links, orthology.set_of[own]
    return (matches @ regulates)[set_of[links.source]] & (matches @ is_any)[set_of[links.target]]


@compiled
def _row(lists: Lists, row: int) -> Ids:
    return lists.items[lists.start[row] : lists.start[row + 1]]


@compiled
def _mark_conserved(own: _Side, orthologs_of: Lists, other: _Side) -> NDArray[np.bool_]:
    """Mark the links of one network that the other has too. `orthologs_of` joins their sets."""
    conserved = np.zeros(len(own.target), np.bool_)
    # For each set of the other network, the latest of our sets whose orthologs regulate it.
    regulated_by = np.full(len(other.genes_in.start), NONE, np.int32)
    for one in range(len(own.genes_in.start) - 1):
        for ortholog in _row(orthologs_of, one):
            for regulator in _row(other.genes_in, ortholog):
                for link in _row(other.outputs, regulator):
                    regulated_by[other.set_of[other.target[link]]] = one
        for regulator in _row(own.genes_in, one):
            for link in _row(own.outputs, regulator):
                of_target = own.set_of[own.target[link]]
                for place in range(
                    orthologs_of.start[of_target], orthologs_of.start[of_target + 1]
                ):
                    if regulated_by[orthologs_of.items[place]] == one:
                        conserved[link] = True
                        break
    return conserved


def _list_links(net: Network, comparable: Any, conserved: Any) -> pd.DataFrame:
    names = pd.arrays.ArrowStringArray(net.columns.names.column(net.gene_count))
    ends = {end: names.take(getattr(net.columns.links, end)) for end in ("source", "target")}
    return pd.DataFrame({**ends, "comparable": comparable, "conserved": conserved})


def _count_by_regulator(links: pd.DataFrame) -> pd.DataFrame:
    rows = links.rename(columns={"source": "regulator"}).assign(links=1)
    counts = rows.groupby(["network", "regulator"], sort=False)[list(_COUNTS)].sum()
    return counts.assign(share=counts["conserved"] / counts["comparable"]).reset_index()
