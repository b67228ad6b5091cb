"""A regulatory network with the lineage of every gene and link."""

from __future__ import annotations

import copy
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from genesim.errors import InputError, warn
from genesim.network import schema
from genesim.network.names import Names
from genesim.network.provenance import Provenance, describe_provenance, provenance_at
from genesim.network.schema import GeneArrays, LinkArrays
from genesim.runtime import checks
from genesim.runtime.display import summary_html

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd

    from genesim.formats import Written
    from genesim.runtime.atomic_files import PathLike


class Columns(NamedTuple):
    """The data of a network, on which the rest of the package works. None of it may be changed."""

    genes: GeneArrays
    links: LinkArrays
    names: Names
    provenance: Provenance  # The record itself, whereas `Network.provenance` gives a copy.

    @property
    def format(self) -> int:
        """The oldest format version that can hold the network, and in which it is stored."""
        return max(schema.GENES.format_of(self.genes), schema.LINKS.format_of(self.links))


def _read_only(arrays: schema.Arrays) -> schema.Arrays:
    views = schema.select_rows(arrays, slice(None))
    for view in views:
        view.setflags(write=False)
    return views


class Network:
    """Genes and links, in order of birth. A network never changes.

    Get one from `simulate`, `read`, `Run.load` or `Network.from_links`.
    """

    def __init__(
        self,
        genes: GeneArrays,
        links: LinkArrays,
        names: Names,
        provenance: Provenance,
        attempts: int | None = 0,
    ) -> None:
        self._columns = Columns(_read_only(genes), _read_only(links), names, provenance)
        self._attempts = attempts

    @property
    def columns(self) -> Columns:
        """The network as read-only numpy arrays, which cost nothing to get.

        ``columns.links.source`` and ``columns.links.target`` hold gene ids, and a row's position is
        its id. ``columns.genes`` has ``family``, ``parent``, ``generation``, ``step`` and
        ``tf_lineage``, with -1 for a missing value.
        """
        return self._columns

    @classmethod
    def from_links(cls, frame: pd.DataFrame) -> Network:
        """The network of founders that a table with columns `source` and `target` describes.

        The values become gene names. A repeated pair is one link, and every regulator is a TF.
        """
        from genesim.network.frames import named_links

        names, source, target = named_links(frame)
        columns = schema.founder_arrays(len(names), source, target)
        return cls(*columns, Names(names), {"imported": {"from": "a table of links"}})

    @cached_property
    def genes(self) -> pd.DataFrame:
        """Genes: id, name, family, parent, generation, step, is_tf, tf_lineage."""
        from genesim.network.frames import gene_frame

        return gene_frame(self.columns)

    @cached_property
    def links(self) -> pd.DataFrame:
        """Links: id, source, target, origin, step, inherited_as, parent_link, root_origin."""
        from genesim.network.frames import link_frame

        return link_frame(self.columns)

    @property
    def gene_count(self) -> int:
        """The number of genes."""
        return len(self.columns.genes.step)

    @property
    def link_count(self) -> int:
        """The number of links."""
        return len(self.columns.links.step)

    @property
    def last_step(self) -> int:
        """The step of the latest event; 0 for a network that has not grown."""
        return max(
            int(steps[-1]) if len(steps) else 0
            for steps in (self.columns.genes.step, self.columns.links.step)
        )

    @property
    def attempts(self) -> int | None:
        """Duplications tried, those that left an inert copy included. None for a past state."""
        return self._attempts

    @property
    def provenance(self) -> Provenance:
        """Where the network came from, as plain JSON. `replay` grows it again from this."""
        return copy.deepcopy(self.columns.provenance)

    def at(self, step: int) -> Network:
        """The network as it was after `step`. Step 0 is the start network."""
        step = check_step(step, self.last_step)
        if step == self.last_step:
            return self
        size = schema.count_born_by(self.columns.genes.step, step)
        return Network(
            schema.select_rows(self.columns.genes, slice(size)),
            schema.select_rows(
                self.columns.links, slice(schema.count_born_by(self.columns.links.step, step))
            ),
            self.columns.names,
            provenance_at(self.columns.provenance, step, size),
            attempts=None,
        )

    def write(
        self,
        path: PathLike,
        *,
        format: str | None = None,
        replace: bool = False,
        **settings: object,
    ) -> Written:
        """Write a file in the format that its ending, or `format`, names.

        The result says what was written and what the format left out. Only SERGIO has `settings`.
        """
        from genesim.formats import write

        return write(self, path, format=format, replace=replace, **settings)

    def to_networkx(self) -> nx.DiGraph[int]:
        """A directed graph whose nodes are gene ids, with the lineage as attributes."""
        from genesim.formats import to_networkx

        return to_networkx(self)

    def to_py2neo(self) -> Any:
        """A py2neo `Subgraph` with genesim's labels, relationships and properties."""
        from genesim.formats import to_py2neo

        return to_py2neo(self)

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
        return summary_html("Network", facts | describe_provenance(self.columns.provenance))


def check_network(value: object) -> Network:
    """`value`, if it is a network."""
    if not isinstance(value, Network):
        raise InputError(
            f"The network is a {type(value).__name__}, but it must be a Network. "
            "Get one from simulate, read, run.load() or Network.from_links."
        )
    return value


def warn_of_edits(network: Network, action: str) -> None:
    """Warn that `action`, such as "save", will not see edits to the network's DataFrames."""
    shown = {name: vars(network)[name] for name in ("genes", "links") if name in vars(network)}
    for name, frame in shown.items():
        if not getattr(Network, name).func(network).equals(frame):
            warn(
                f"net.{name} has been edited, but a network never changes, so {action} uses the "
                f"{name} as they were. To make a network of edited links, use Network.from_links."
            )


def check_step(step: object, last: int) -> int:
    """`step`, if a network whose latest event is `last` has been through it."""
    step = checks.whole_number("step", step, least=0)
    if step > last:
        raise InputError(f"step is {step}, but this network's steps go from 0 to {last}.")
    return step
