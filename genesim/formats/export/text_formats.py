"""Writing a DREAM gold standard: regulator, target, and 1 for a link or 0 for none."""

import numpy as np
import pyarrow.compute as pc

from genesim.formats.outgoing import outputs
from genesim.formats.outgoing.outputs import BATCH, Output, joined
from genesim.formats.spreadsheet import guarded_texts
from genesim.formats.tabular.grid import Texts, matching
from genesim.network import Network

MOST_PAIRS = 10_000_000  # pairs grow with the square of the genes


def write(network: Network, output: Output) -> None:
    names = _cells(outputs.one_line_names(network, "a DREAM gold standard"))
    for links in outputs.link_tables(network):
        output.lines(names.take(links["source"]), "\t", names.take(links["target"]), "\t1")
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


def _cells(names: Texts) -> Texts:
    """Quotes only where a name would be misread, since DREAM's own files have none."""
    names = guarded_texts(names)
    in_quotes = joined('"', pc.replace_substring(names, '"', '""'), '"')
    return pc.if_else(matching(names, '^[#!%/]|"'), in_quotes, names)
