"""Checking that a stored run is exactly what genesim wrote."""

import numpy as np

from genesim.growth.simulation import regrow
from genesim.model.rules import built_in_names
from genesim.network import Network, invariants
from genesim.network.provenance import is_grown
from genesim.store import header as headers
from genesim.store.batches import through_genes
from genesim.store.connection import Connection
from genesim.store.header import Header
from genesim.version import STREAM_VERSION

_FAULTS = {
    "wrong_parent": "DUPLICATED_FROM does not lead to the parent, and only there",
    "wrong_tf": "the TF label, is_tf and tf_lineage disagree",
    "doubled": "an output is doubled by a REGULATES without a step; delete or retype that one",
}


def problems(connection: Connection, header: Header, network: Network) -> list[str]:
    """What is wrong with a run, beyond what loading it as `network` would have shown."""
    found = invariants.find_problems(network.columns.genes, network.columns.links) + _in_graph(
        connection, header
    )
    if len(set(names := network.columns.names.given)) < len(names) or "" in names:
        found.append("A gene has no name, or the name of another.")
    return found or _against_replay(network)


def _in_graph(connection: Connection, header: Header) -> list[str]:
    guilty = {column: np.zeros(header.genes, bool) for column in _FAULTS}
    last_gene = last_step = 0

    def visit(first: int, stop: int) -> int:
        nonlocal last_gene, last_step
        [page] = connection.rows("check-genes", run=header.name, first=first, stop=stop)
        for column, marks in guilty.items():
            marks[[gene for gene in page[column] if gene < header.genes]] = True
        last_gene = max(last_gene, page["last_gene"] or 0)
        last_step = max(last_step, page["last_step"] or 0)
        return 0

    through_genes(header.genes, visit, and_beyond=True)
    found = invariants.describe_faults(
        "Gene", ((_FAULTS[key], marks) for key, marks in guilty.items())
    )
    if last_gene >= header.genes or last_step > header.step:
        now = headers.between_commits(connection, header.name)  # a writer may be at work
        if last_gene >= now.genes or last_step > now.step:
            found.append(f"There are genes or links beyond the run's last step, {now.step}.")
    return found


def _against_replay(network: Network) -> list[str]:
    """Catch what leaves the lineage plausible, such as an innovated link that was moved."""
    record = network.columns.provenance
    if not is_grown(record) or record["versions"]["stream"] != STREAM_VERSION:
        return []
    rule = record["model"]["innovation"]
    if rule is not None and rule["rule"] not in built_in_names():
        return []
    again = regrow(network)
    if again is not None and network.columns.names.given == again.columns.names.between(
        0, again.gene_count
    ):
        return []
    return ["The genes, names or links are not those that its model and seed give."]
