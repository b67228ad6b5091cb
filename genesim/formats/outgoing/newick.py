"""Family trees in Newick: a line a family, with each gene above its copies."""

import re
from collections.abc import Iterator

import numpy as np

from genesim.formats.outgoing import outputs
from genesim.formats.outgoing.outputs import Output
from genesim.network import Network
from genesim.network.schema import NONE

_PLAIN = re.compile(r"[A-Za-z][A-Za-z0-9.-]*").fullmatch  # a bare _ would stand for a space


def write(network: Network, output: Output) -> None:
    """A branch's length is the number of steps from the parent's birth to the copy's."""
    parent, step = network.columns.genes.parent, network.columns.genes.step
    lengths = np.where(parent == NONE, 0, step - step[parent]).tolist()
    names = outputs.one_line_names(network, "Newick").tolist()
    labels = [f"{_label(name)}:{length}" for name, length in zip(names, lengths, strict=True)]
    copies: dict[int, list[int]] = {}
    for gene, of in enumerate(parent.tolist()):
        copies.setdefault(of, []).append(gene)
    for founder in copies.get(NONE, []):
        output.text("".join(_tree(founder, copies, labels)) + ";\n")


def _label(name: str) -> str:
    return name if _PLAIN(name) else "'" + name.replace("'", "''") + "'"


def _tree(founder: int, copies: dict[int, list[int]], labels: list[str]) -> Iterator[str]:
    # A stack of genes still to write and text to follow them: a lineage may be too deep to recurse.
    pending: list[int | str] = [founder]
    while pending:
        item = pending.pop()
        if isinstance(item, str):
            yield item
        elif item not in copies:
            yield labels[item]
        else:
            yield "("
            pending.append(f"){labels[item]}")
            for copy in reversed(copies[item]):
                pending += [copy, ","]
            pending.pop()
