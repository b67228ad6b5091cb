"""A regulatory network with the lineage of every gene and link."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, Protocol, runtime_checkable

from genesim.errors import InputError, warn
from genesim.network.annotations import Annotations
from genesim.network.columns import Columns, add_signs
from genesim.network.names import Names
from genesim.network.observation import observe
from genesim.network.provenance import Provenance, describe_provenance
from genesim.network.schema import GeneArrays, LinkArrays
from genesim.runtime import checks
from genesim.runtime.display import summary_html

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd

    from genesim.formats import Written
    from genesim.growth.events import Event
    from genesim.model import Model
    from genesim.model.presets import Preset
    from genesim.network.user_tables import Choice
    from genesim.runtime.atomic_files import PathLike

_NO_ANNOTATIONS = Annotations()


class Network:
    """Genes and links in order of birth, each with its lineage. A network never changes.

    Get one from `simulate`, `read`, `Run.load` or `Network.from_links`, and not by calling the
    class. Two networks are equal if their genes, links and annotations are, wherever they came
    from.

    Parameters
    ----------
    genes, links : tuple of numpy.ndarray
        The arrays that `columns` describes.
    names : object
        The names of the genes.
    provenance : dict
        Where the network came from.
    attempts : int, optional
        The number of duplications that were tried.
    annotations : object, optional
        The attributes and paralog groups.

    Examples
    --------
    >>> net = gs.simulate(gs.preset("yeast").model, genes=2000, start="star", seed=1)
    >>> net.links["origin"].value_counts().to_dict()
    {'inherited': 7518, 'innovated': 1505, 'start': 100}
    """

    def __init__(
        self,
        genes: GeneArrays,
        links: LinkArrays,
        names: Names,
        provenance: Provenance,
        attempts: int | None = 0,
        annotations: Annotations = _NO_ANNOTATIONS,
    ) -> None:
        self._columns = Columns(genes, links, names, provenance, annotations)
        self._attempts = attempts

    @classmethod
    def from_links(cls, frame: pd.DataFrame, *, attributes: Choice = None) -> Network:
        """Make a network of founders from a table of links.

        A repeated pair is one link, and every regulator is a TF.

        Parameters
        ----------
        frame : pandas.DataFrame
            A row for each link, with gene names in the columns ``source`` and ``target``.
        attributes : bool, list of str or dict, optional
            The further columns to keep as attributes of the links: True for all, a list of some,
            or a dict from a column to its new name. Where the rows of a repeated link disagree,
            its value is missing. By default they are left out, with a warning.

        Returns
        -------
        Network
            The genes in order of appearance, or in ascending order if all are whole numbers.

        Examples
        --------
        >>> import pandas as pd
        >>> table = pd.DataFrame({"source": ["crp", "lacI"], "target": "lacZ", "sign": [1, -1]})
        >>> gs.Network.from_links(table, attributes=True).links["sign"].tolist()
        [1, -1]
        """
        from genesim.network.user_tables import network_from_links

        return network_of(network_from_links(frame, attributes), attempts=0)

    @classmethod
    def from_networkx(cls, graph: nx.DiGraph[Any], *, attributes: Choice = True) -> Network:
        """Make a network from a directed graph. This is the reverse of `to_networkx`.

        A graph from `to_networkx` comes back equal, with its lineage, lost links, groups and
        aliases. Nodes that were relabelled keep their new names. Any other graph gives founders,
        named after its nodes.

        Parameters
        ----------
        graph : networkx.DiGraph or networkx.MultiDiGraph
            The genes as nodes, with an edge from each regulator to its target.
        attributes : bool, list of str or dict, default True
            The attributes of nodes and edges to keep: True for all, a list of some, or a dict
            from an attribute to its new name.

        Returns
        -------
        Network
            The genes and links, with their attributes.

        Examples
        --------
        >>> net = gs.simulate(gs.Model(0.5, 0.5), genes=50, seed=1)
        >>> gs.Network.from_networkx(net.to_networkx()) == net
        True
        """
        from genesim.formats import from_networkx

        return from_networkx(graph, attributes)

    @cached_property
    def genes(self) -> pd.DataFrame:
        """A row for each gene, in order of id.

        The columns are ``id``, ``name``, ``family``, ``parent``, ``generation``, ``step``,
        ``is_tf`` and ``tf_lineage``, and then any attributes. A network of format 3, such as one
        whose genome was duplicated, also has ``genome_duplication``.
        """
        from genesim.network.frames import gene_frame

        return gene_frame(self.columns)

    @cached_property
    def links(self) -> pd.DataFrame:
        """A row for each link that exists, in order of id.

        The columns are ``id``, ``source``, ``target``, ``origin``, ``step``, ``inherited_as``,
        ``parent_link`` and ``root_origin``, and then any attributes. Genes are given by their ids.
        """
        from genesim.network.frames import link_frame

        return link_frame(self.columns)

    @property
    def lost_links(self) -> pd.DataFrame:
        """The links that were lost, with the columns of `links` and the step in ``lost``."""
        from genesim.network.frames import lost_link_frame

        return lost_link_frame(self.columns)

    @property
    def named_links(self) -> pd.DataFrame:
        """The table of `links`, with the genes' names in ``source`` and ``target``."""
        from genesim.network.frames import gene_frame, link_frame

        names, links = gene_frame(self.columns)["name"].array, link_frame(self.columns)
        ends = {end: names.take(links[end].to_numpy()) for end in ("source", "target")}
        return links.assign(**ends)

    @property
    def paralogs(self) -> pd.DataFrame:
        """A row for each member of a paralog group: the ``group`` by name, the ``gene`` by id."""
        from genesim.network.frames import paralog_frame

        return paralog_frame(self.columns)

    @property
    def aliases(self) -> pd.DataFrame:
        """A row for each further name of a gene: the ``alias``, and the ``gene`` by id."""
        from genesim.network.frames import alias_frame

        return alias_frame(self.columns)

    @property
    def events(self) -> pd.DataFrame:
        """A row for each event of the history, with each stretch of growth as one.

        The columns are ``event``, ``first_step``, ``last_step``, the events' settings with genes
        as ids, and the ``seed``. If the model changed on the way, its parameters follow.
        """
        from genesim.network.frames import event_frame

        return event_frame(self.columns.provenance)

    @property
    def columns(self) -> Columns:
        """The network as read-only numpy arrays, which cost nothing to get.

        ``columns.links.source`` and ``columns.links.target`` hold gene ids. ``columns.genes`` has
        ``family``, ``parent``, ``generation``, ``step`` and ``tf_lineage``, in which a gene's
        position is its id and -1 is a missing value.
        """
        return self._columns

    @property
    def gene_count(self) -> int:
        """The number of genes."""
        return len(self.columns.genes.step)

    @property
    def link_count(self) -> int:
        """The number of links that exist."""
        return len(self.columns.links.step)

    @property
    def last_step(self) -> int:
        """The step of the latest event, which is 0 for a network that has not grown."""
        return self.columns.last_step

    @property
    def attempts(self) -> int | None:
        """The number of duplications tried, dropped ones included. It is None for a past state."""
        return self._attempts

    @property
    def provenance(self) -> Provenance:
        """Where the network came from, as plain JSON. `replay` grows it again from this."""
        return copy.deepcopy(self.columns.provenance)

    def at(self, step: int) -> Network:
        """Look back at an earlier state of the network.

        Parameters
        ----------
        step : int
            The last event to include. Step 0 is the start network.

        Returns
        -------
        Network
            The network as it was after that step.

        Examples
        --------
        >>> gs.simulate(gs.Model(0.5, 0.5), genes=200, start="star:10", seed=1).at(0)
        <Network: 10 genes, 10 links>
        """
        step = check_step(step, self.last_step)
        return self if step == self.last_step else network_of(self.columns.at(step), None)

    def evolve(
        self,
        *events: Event,
        model: Model | Preset | None = None,
        seed: int | None = None,
        max_links: int | None = None,
        max_attempts: int | None = None,
        progress: bool | None = None,
    ) -> Network:
        """Continue the network's history with some events.

        The same events give the same network, whether they come in one call or in several. Copies
        inherit attributes and paralog groups.

        Parameters
        ----------
        *events : event
            Values from `genesim.events`, in the order in which they are to happen.
        model : Model or Preset, optional
            The model that holds from here on. An imported network needs one, and its genes become
            the founders.
        seed : int, optional
            The seed that holds from here on. Without it the network goes on as it would have, so
            give a new one for each different future. For an imported network one is drawn.
        max_links, max_attempts : int, optional
            The most links, lost ones included, and the most attempts that the history may reach,
            in place of the default budgets.
        progress : bool, optional
            Whether to show a progress bar. By default, long growth shows one in a terminal.

        Returns
        -------
        Network
            A new network, with the whole history of this one and the events after it.

        Raises
        ------
        InputError
            If an event cannot happen, such as the removal of a link that does not exist.
        BudgetError
            If the events need more links or attempts than the budget allows.

        Examples
        --------
        >>> from genesim.events import DuplicateGenome, Grow, Rewire
        >>> net = gs.simulate(gs.Model(0.4, 0.5), genes=150, seed=1)
        >>> later = net.evolve(DuplicateGenome(0.12), Rewire(0.3), Grow(200), seed=2)
        >>> later.events["event"].tolist()
        ['grow', 'duplicate-genome', 'rewire', 'grow']
        """
        from genesim.growth.simulation import evolve

        if _has_other_shape(self):
            warn_of_edits(self, "evolve")
        return evolve(self, events, model, seed, max_links, max_attempts, progress)

    def observed(self, seen: float, seed: int | None = None) -> Network:
        """Take incomplete data of the network, as an experiment would.

        Parameters
        ----------
        seen : float
            The probability that a link is in the data, independently of all others.
        seed : int, optional
            The random seed. If it is missing one is drawn, and recorded in the provenance.

        Returns
        -------
        Network
            The seen links and the genes that have one, with their names and annotations but
            without a history. The ids are new, so match genes by name.

        Examples
        --------
        >>> net = gs.simulate(gs.Model(0.5, 0.5), genes=200, seed=1)
        >>> data = net.observed(seen=0.7, seed=1)
        >>> data.link_count < net.link_count, data.last_step
        (True, 0)
        """
        warn_of_edits(self, "observed")
        return network_of(observe(self.columns, seen, seed), attempts=0)

    def annotate(
        self,
        genes: pd.DataFrame | PathLike | None = None,
        links: pd.DataFrame | PathLike | None = None,
        paralogs: pd.DataFrame | PathLike | None = None,
        *,
        aliases: pd.DataFrame | PathLike | None = None,
        loose_names: bool = False,
        rename: Mapping[str, str] | None = None,
    ) -> Network:
        """Add attributes, paralog groups or aliases from tables, each a DataFrame or a file.

        An attribute is text, an integer, a float or a boolean, and may be missing. If the network
        has it already, the rows that the table names get their new values and the others keep
        theirs. Where repeated rows disagree, the value is missing. Names that are not genes of the
        network are passed over with a warning, which counts them and shows near misses.

        Parameters
        ----------
        genes : pandas.DataFrame or path, optional
            The column ``name``, and a column for each attribute of genes.
        links : pandas.DataFrame or path, optional
            Gene names in ``source`` and ``target``, and a column for each attribute of links.
        paralogs : pandas.DataFrame or path, optional
            The columns ``group`` and ``gene``, as `read_paralogs` gives them. They replace any
            groups that the network has.
        aliases : pandas.DataFrame or path, optional
            A row lists the names of one gene, in any columns. They are added to the aliases that
            the network has, and serve wherever a name does. An alias of two genes matches neither.
        loose_names : bool, default False
            Whether to match names regardless of case, punctuation and a version or transcript
            suffix, where that is unambiguous.
        rename : dict, optional
            New names for the tables' columns, such as ``{"ORF": "name", "family": "tf_family"}``.

        Returns
        -------
        Network
            A new network. Its ``provenance["annotated"]`` has an account of each table.

        Raises
        ------
        InputError
            If no name matches, or a column has the name of one of genesim's own.

        Examples
        --------
        >>> import pandas as pd
        >>> net = gs.simulate(gs.Model(0.5, 0.5), genes=20, seed=1)
        >>> table = pd.DataFrame({"name": ["g0", "g1"], "essential": [True, False]})
        >>> net.annotate(genes=table).genes["essential"].head(3).tolist()
        [True, False, <NA>]
        """
        from genesim.network.annotating import annotate

        given = {"genes": genes, "links": links, "paralogs": paralogs, "aliases": aliases}
        warn_of_edits(self, "annotate")
        return network_of(annotate(self.columns, given, rename, loose_names), self.attempts)

    def with_signs(self, repressing: float = 0.25, *, seed: int | None = None) -> Network:
        """Give the links signs that follow their lineage.

        Each start link and each innovated link represses by chance, and an inherited link has the
        sign of the link that it was copied from.

        Parameters
        ----------
        repressing : float, default 0.25
            The probability that a start link or an innovated link represses.
        seed : int, optional
            The random seed. If it is missing one is drawn, and recorded in the provenance.

        Returns
        -------
        Network
            A new network whose links have the attribute ``sign``: 1 activates and -1 represses.
            Where a link already has such a sign, it keeps it.

        Examples
        --------
        >>> net = gs.simulate(gs.Model(0.5, 0.5), genes=100, seed=1).with_signs(seed=1)
        >>> sorted(set(net.links["sign"].tolist()))
        [-1, 1]
        """
        repressing, seed = checks.probability("repressing", repressing), checks.seed_or_random(seed)
        warn_of_edits(self, "with_signs")
        return network_of(add_signs(self.columns, repressing, seed), self.attempts)

    def write(
        self,
        path: PathLike,
        *,
        format: str | None = None,
        replace: bool = False,
        **settings: object,
    ) -> Written:
        """Write the network to a file.

        Parameters
        ----------
        path : str or path
            The file. CSV, TSV, Parquet and GraphML keep everything. Add ``.gz`` to compress it.
        format : str, optional
            The format, such as "sif" or "sergio", if the file's ending does not name it.
        replace : bool, default False
            Whether to overwrite a file that exists.
        **settings
            The format's own options. For links without a ``sign``, "sergio" and "beeline" take
            ``repressing`` and ``seed``, as `with_signs` does. "sergio" also takes ``cell_types``.

        Returns
        -------
        Written
            What was written, and what the format left out.

        Examples
        --------
        >>> net = gs.simulate(gs.Model(0.5, 0.5), genes=50, seed=1)
        >>> net.write("net.graphml").format
        'graphml'
        >>> gs.read("net.graphml") == net
        True
        """
        from genesim.formats import write

        warn_of_edits(self, "write")
        return write(self, path, format=format, replace=replace, **settings)

    def to_networkx(self) -> nx.DiGraph[int]:
        """Convert the network to a networkx graph.

        Returns
        -------
        networkx.DiGraph
            A graph whose nodes are gene ids. Nodes and edges have the columns of `genes` and
            `links` as attributes, except for values that are missing. The graph's own
            attribute ``genesim_record`` holds what `from_networkx` needs besides.

        Examples
        --------
        >>> graph = gs.simulate(gs.Model(0.5, 0.5), genes=50, seed=1).to_networkx()
        >>> graph.nodes[7]["name"]
        'g7'
        """
        from genesim.formats import to_networkx

        warn_of_edits(self, "to_networkx")
        graph: nx.DiGraph[int] = to_networkx(self)
        return graph

    def to_py2neo(self) -> Any:
        """Convert the network to py2neo's objects. This needs the ``py2neo`` extra.

        Returns
        -------
        py2neo.Subgraph
            Nodes and relationships with the labels, types and properties that a stored run has.

        Examples
        --------
        >>> len(gs.simulate(gs.Model(0.5, 0.5), genes=50, seed=1).to_py2neo().nodes)
        50
        """
        from genesim.formats import to_py2neo

        warn_of_edits(self, "to_py2neo")
        return to_py2neo(self)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Network):
            return NotImplemented
        ours, theirs, size = self.columns, other.columns, self.gene_count
        return (
            ours.has_same_lineage(theirs)
            and ours.names.between(0, size) == theirs.names.between(0, size)
            and ours.annotations == theirs.annotations
        )

    def __hash__(self) -> int:
        return hash((self.gene_count, self.columns.links.target[-64:].tobytes()))

    def __fingerprint__(self) -> list[pd.DataFrame]:
        """Give all that a user's measure or rule may read, so that a sweep notices a change."""
        return [self.genes, self.links, self.lost_links, self.paralogs]

    def __repr__(self) -> str:
        return f"<Network: {self.gene_count:,} genes, {self.link_count:,} links>"

    def _repr_html_(self) -> str:
        origins = self.links["origin"].value_counts()
        facts = {
            "genes": f"{self.gene_count:,}",
            "TFs": f"{self.genes['is_tf'].sum():,}",
            "families": f"{self.genes['family'].nunique():,}",
            "links": f"{self.link_count:,}",
            **{f"{origin} links": f"{count:,}" for origin, count in origins.items()},
        }
        annotations = self.columns.annotations
        annotated = {
            "lost links": self.columns.has_lost_links and f"{len(self.lost_links):,}",
            "gene attributes": ", ".join(annotations.genes),
            "link attributes": ", ".join(annotations.links),
            "paralog groups": annotations.paralogs and f"{len(annotations.paralogs.names):,}",
            "aliases": annotations.aliases and f"{len(annotations.aliases.names):,}",
        }
        facts |= {name: text for name, text in annotated.items() if text}
        return summary_html("Network", facts | describe_provenance(self.columns.provenance))


def network_of(data: Columns, attempts: int | None) -> Network:
    return Network(data.genes, data.history, data.names, data.record, attempts, data.annotations)


@runtime_checkable
class StoredNetwork(Protocol):
    """Whatever can be loaded as a network, which a `Run` can."""

    def load(self) -> Network: ...

    def verify(self) -> object: ...


# These go by the type's name, since most of the types are defined in layers above this one.
_WAYS_TO_A_NETWORK = {
    "Ensemble": "Choose one of its members, such as ens.run(0).",
    "Sweep": "Choose one of its networks, such as sweep.network(0).",
    "Preset": "Grow one with simulate(preset).",
    "Model": "Grow one with simulate(model, genes=1000).",
    "PurePath": "Read the file with read(path).",
    "str": "Read a file with read(path), or open a stored run with db.run(name).",
    "DataFrame": "Make one with Network.from_links(table).",
    "Graph": "Make one with Network.from_networkx(graph).",
}


def check_network(value: object) -> Network:
    """Give the network that a user has passed, loading it if it is a run."""
    if isinstance(value, Network):
        warn_of_edits(value, "this", added_columns=False)
        return value
    if isinstance(value, StoredNetwork):
        return value.load()
    raise InputError(
        f"The network is of the type {type(value).__name__}, but it must be a Network or a Run. "
        + advise_on_network(value)
    )


def advise_on_network(value: object) -> str:
    """Say how to get a network from something that was passed in place of one."""
    kinds = (kind.__name__ for kind in type(value).__mro__)
    usual = "Get one from simulate, read, db.run or Network.from_links."
    return next((_WAYS_TO_A_NETWORK[kind] for kind in kinds if kind in _WAYS_TO_A_NETWORK), usual)


def _has_other_shape(network: Network) -> bool:
    """Tell at almost no cost whether the user has added or removed rows of the DataFrames."""
    genes, links = (vars(network).get(name) for name in ("genes", "links"))
    if genes is not None and len(genes) != network.gene_count:
        return True
    return links is not None and len(links) != network.link_count


def warn_of_edits(network: Network, action: str, *, added_columns: bool = True) -> None:
    """Warn that `action`, such as "save", will not see edits to the network's DataFrames.

    Without `added_columns`, those of the user's own do not count as edits.
    """
    for name, frame in [*vars(network).items()]:
        table = getattr(Network, name, None)
        if not isinstance(table, cached_property):
            continue
        original = table.func(network)
        if not added_columns and len(frame.columns) > len(original.columns):
            frame = frame.filter(original.columns)
        if not original.equals(frame):
            warn(
                f"net.{name} has been edited, but a network never changes, so {action} uses the "
                f"{name} as they were. Add columns with net.annotate, or make a network of other "
                "links with Network.from_links."
            )


def check_step(step: object, last: int) -> int:
    """Return `step` if a network whose latest event is `last` has been through it."""
    step = checks.whole_number("step", step, least=0)
    if step > last:
        raise InputError(f"step is {step}, but this network's steps go from 0 to {last}.")
    return step
