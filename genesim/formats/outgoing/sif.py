"""Writing SIF, Cytoscape's simplest format. `adjacency` reads it."""

from genesim.formats.outgoing import outputs
from genesim.formats.outgoing.outputs import Output
from genesim.network import Network

_PROTEIN_TO_DNA = "pd"


def write(network: Network, output: Output) -> None:
    """With tabs, which tell Cytoscape that a space is part of a name."""
    names = outputs.one_line_names(network, "SIF")
    for links in outputs.link_tables(network):
        source, target = names.take(links["source"]), names.take(links["target"])
        output.lines(source, f"\t{_PROTEIN_TO_DNA}\t", target)
    output.lines(names.take(outputs.linkless(network)))
