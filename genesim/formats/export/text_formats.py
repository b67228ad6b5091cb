"""Writing DREAM gold standards, SIF and Newick."""

import re
from collections.abc import Iterator

import numpy as np
import pyarrow.compute as pc

from genesim.formats import output_file
from genesim.formats.grid import Texts, matching
from genesim.formats.output_file import BATCH, Output, joined
from genesim.formats.spreadsheet import guarded_texts
from genesim.network import Network
from genesim.network.schema import NONE

MOST_PAIRS = 10_000_000  # pairs grow with the square of the genes


def write_dream(network: Network, output: Output) -> None:
    names = quote_names(output_file.one_line_names(network, "a DREAM gold standard"))
    output.note_left_out(network)
    for links in output_file.link_tables(network):
        output.lines(names.take(links["source"]), "\t", names.take(links["target"]), "\t1")
    if loops := np.count_nonzero(network.columns.links.source == network.columns.links.target):
        output.report.notes.append(
            f"Of its links, {loops:,} are self-loops. DREAM's own gold standards have none, "
            "so a scoring script may ignore or refuse them."
        )
    regulators = np.unique(network.columns.links.source).astype(np.int64)
    size = network.gene_count
    if len(regulators) * size > MOST_PAIRS:
        output.report.notes.append(
            f"Only links are listed: with the rows of 0, there would be more than {MOST_PAIRS:,}."
        )
        return
    # As in DREAM5, the pairs that could be links are those of a regulator and another gene.
    unlinked = np.ones((len(regulators), size), bool)
    unlinked[
        regulators.searchsorted(network.columns.links.source), network.columns.links.target
    ] = False
    unlinked[np.arange(len(regulators)), regulators] = False
    pairs = np.flatnonzero(unlinked)
    for start in range(0, len(pairs), BATCH):
        rows, targets = np.divmod(pairs[start : start + BATCH], size)
        output.lines(names.take(regulators[rows]), "\t", names.take(targets), "\t0")


def quote_names(names: Texts, separator: str = "\t") -> Texts:
    """Quote only the names that would be misread, since these programs' files have no quotes."""
    names = guarded_texts(names)
    in_quotes = joined('"', pc.replace_substring(names, '"', '""'), '"')
    return pc.if_else(matching(names, f'^[#!%/]|["\\r\\n{separator}]'), in_quotes, names)


_PROTEIN_TO_DNA = "pd"


def write_sif(network: Network, output: Output) -> None:
    """Write SIF with tabs, which tell Cytoscape that a space is part of a name."""
    names = output_file.one_line_names(network, "SIF")
    for links in output_file.link_tables(network):
        source, target = names.take(links["source"]), names.take(links["target"])
        output.lines(source, f"\t{_PROTEIN_TO_DNA}\t", target)
    output.lines(names.take(output_file.linkless(network)))
    output.note_left_out(network)


_PLAIN = re.compile(r"[A-Za-z][A-Za-z0-9.-]*").fullmatch  # a bare _ would stand for a space


def write_newick(network: Network, output: Output) -> None:
    """Write a tree for each family, in which a branch counts the steps between two births."""
    parent, step = network.columns.genes.parent, network.columns.genes.step
    lengths = np.where(parent == NONE, 0, step - step[parent]).tolist()
    names = output_file.one_line_names(network, "Newick").tolist()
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
