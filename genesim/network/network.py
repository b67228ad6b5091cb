"""A regulatory network with the lineage of every gene and link."""

from __future__ import annotations

import copy
from functools import cached_property
from typing import TYPE_CHECKING, Any

from genesim.errors import InputError
from genesim.network import schema
from genesim.network.names import Names
from genesim.network.provenance import Provenance, describe_provenance, provenance_at
from genesim.network.schema import GeneArrays, LinkArrays
from genesim.runtime import checks
from genesim.runtime.display import summary_html

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd

    from genesim.formats.outgoing.outputs import Written
    from genesim.runtime.atomic_files import PathLike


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
        # The package works on these columns; the DataFrames are made for users, on demand.
        self._genes = genes
        self._links = links
        self._names = names
        self._provenance = provenance
        self._attempts = attempts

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

        return gene_frame(self._genes, self._names)

    @cached_property
    def links(self) -> pd.DataFrame:
        """Links: id, source, target, origin, step, inherited_as, parent_link, root_origin."""
        from genesim.network.frames import link_frame

        return link_frame(self._links)

    @property
    def gene_count(self) -> int:
        """The number of genes."""
        return len(self._genes.step)

    @property
    def link_count(self) -> int:
        """The number of links."""
        return len(self._links.step)

    @property
    def last_step(self) -> int:
        """The step of the latest event; 0 for a network that has not grown."""
        return max(
            int(steps[-1]) if len(steps) else 0 for steps in (self._genes.step, self._links.step)
        )

    @property
    def attempts(self) -> int | None:
        """Duplications tried, those that left an inert copy included. None for a past state."""
        return self._attempts

    @property
    def provenance(self) -> Provenance:
        """Where the network came from, as plain JSON. `replay` grows it again from this."""
        return copy.deepcopy(self._provenance)

    def at(self, step: int) -> Network:
        """The network as it was after `step`. Step 0 is the start network."""
        step = check_step(step, self.last_step)
        if step == self.last_step:
            return self
        size = schema.count_born_by(self._genes.step, step)
        return Network(
            schema.select_genes(self._genes, slice(size)),
            schema.select_links(self._links, slice(schema.count_born_by(self._links.step, step))),
            self._names,
            provenance_at(self._provenance, step, size),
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
        from genesim.formats.graphs import to_networkx

        return to_networkx(self)

    def to_py2neo(self) -> Any:
        """A py2neo `Subgraph` with genesim's labels, relationships and properties."""
        from genesim.formats.graphs import to_py2neo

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
        return summary_html("Network", facts | describe_provenance(self._provenance))


def check_network(value: object) -> Network:
    """`value`, if it is a network."""
    if not isinstance(value, Network):
        raise InputError(
            f"The network is a {type(value).__name__}, but it must be a Network. "
            "Get one from simulate, read, run.load() or Network.from_links."
        )
    return value


def check_step(step: object, last: int) -> int:
    """`step`, if a network whose latest event is `last` has been through it."""
    step = checks.whole_number("step", step, least=0)
    if step > last:
        raise InputError(f"step is {step}, but this network's steps go from 0 to {last}.")
    return step
