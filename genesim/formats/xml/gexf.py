"""GEXF, for Gephi. Genes and links start at their step, so that the timeline replays growth."""

from genesim.formats.outgoing import outputs
from genesim.formats.outgoing.outputs import Output, Rows
from genesim.formats.tabular.grid import Texts
from genesim.formats.xml import markup
from genesim.formats.xml.markup import EDGE_TYPES
from genesim.network import Network

_NODE_TYPES = {name: kind for name, kind in markup.NODE_TYPES.items() if name != "name"}


def write(network: Network, output: Output) -> None:
    output.text(
        f'{markup.DECLARATION}<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2">\n'
        '<graph defaultedgetype="directed" mode="dynamic" timeformat="double">\n'
        f"{_attributes('node', _NODE_TYPES)}{_attributes('edge', EDGE_TYPES)}<nodes>\n"
    )
    for nodes in markup.node_tables(outputs.gene_table(network)):
        label = ('" label="', nodes["name"])
        output.lines('<node id="', nodes["id"], *label, *_values(nodes, _NODE_TYPES), "</node>")
    output.text("</nodes>\n<edges>\n")
    for edges in outputs.link_tables(network):
        ends = ('" source="', edges["source"], '" target="', edges["target"])
        output.lines('<edge id="', edges["id"], *ends, *_values(edges, EDGE_TYPES), "</edge>")
    output.text("</edges>\n</graph>\n</gexf>\n")


def _attributes(domain: str, types: dict[str, str]) -> str:
    declared = "".join(
        f'<attribute id="{name}" title="{name}" type="{kind}"/>\n' for name, kind in types.items()
    )
    return f'<attributes class="{domain}" mode="static">\n{declared}</attributes>\n'


def _values(rows: Rows, types: dict[str, str]) -> list[Texts]:
    values = (
        markup.optional(f'<attvalue for="{name}" value="', rows[name], '"/>') for name in types
    )
    return ['" start="', rows["step"], '"><attvalues>', *values, "</attvalues>"]
