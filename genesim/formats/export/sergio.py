"""The two input files of SERGIO, a simulator of single-cell expression.

SERGIO needs a network without cycles, and a sign and a strength for each link. So cycles are cut,
and strengths are drawn at random, as are the signs of the links that have no attribute "sign".
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from genesim.formats import output_file
from genesim.formats.grid import Mask, Positions
from genesim.formats.output_file import Output
from genesim.network import Network
from genesim.network.columns import read_signs
from genesim.network.schema import Ids
from genesim.runtime import checks

PARTS = ("_targets.txt", "_regulators.txt")

_STRENGTHS = (1, 5)
_PRODUCTION_RATES = (0.25, 4)
_HILL_COEFFICIENT = 2
_NEW, _ON_PATH, _DONE = range(3)


@dataclass
class Kinetics:
    """What SERGIO needs and the model does not give."""

    cell_types: int = 1
    repressing: float = 0.25
    seed: int | None = None

    def __post_init__(self) -> None:
        self.cell_types = checks.whole_number("cell_types", self.cell_types, most=1_000)
        self.repressing = checks.probability("repressing", self.repressing)
        self.seed = checks.seed_or_random(self.seed)


def write(network: Network, output: Output, kinetics: Kinetics) -> None:
    links, size = network.columns.links, network.gene_count
    random = np.random.default_rng(kinetics.seed)
    signs = np.where(random.random(len(links.source)) < kinetics.repressing, -1, 1)
    known = read_signs(network.columns)[network.columns.link_ids]
    signs = np.where(known == 0, signs, known)
    strengths = (signs * random.uniform(*_STRENGTHS, len(signs))).round(3)
    cut = closing_cycles(links.source, links.target, size)

    kept = np.flatnonzero(~cut)
    kept = kept[links.target[kept].argsort(kind="stable")]
    targets = links.target[kept]
    output.files[0].writelines(_target_rows(targets, links.source[kept], strengths[kept]))
    masters = np.setdiff1d(np.arange(size), targets)
    for gene in masters.tolist():
        rates = random.uniform(*_PRODUCTION_RATES, kinetics.cell_types).round(3)
        output.files[1].write(_row(gene, *rates.tolist()))

    output.report.cut = _named(network, np.flatnonzero(cut))
    drawn = "Signs, strengths and rates are"
    if known.any():
        drawn = f"{np.count_nonzero(known):,} links have their own sign. The rest is"
    output.report.notes.append(
        f"{drawn} drawn with seed {kinetics.seed}. "
        f"Give SERGIO number_genes={size} and number_bins={kinetics.cell_types}."
    )
    output.note_left_out(network, attributes=["sign"])


def _target_rows(targets: Ids, sources: Ids, strengths: np.ndarray) -> Iterator[bytes]:
    bounds = np.flatnonzero(np.diff(targets, prepend=-1, append=-1)).tolist()
    for start, stop in pairwise(bounds):
        regulators, weights = sources[start:stop].tolist(), strengths[start:stop].tolist()
        hill = [_HILL_COEFFICIENT] * len(regulators)
        yield _row(targets[start], len(regulators), *regulators, *weights, *hill)


def _row(*values: object) -> bytes:
    return (",".join(map(str, values)) + "\n").encode()


def _named(network: Network, ids: Positions) -> pd.DataFrame:
    names, links = output_file.gene_names(network), network.columns.links
    ends = {"source": links.source[ids], "target": links.target[ids]}
    named = {end: names.take(genes).to_pandas() for end, genes in ends.items()}
    return pd.DataFrame({"id": network.columns.link_ids[ids], **named})


def closing_cycles(source: Ids, target: Ids, size: int) -> Mask:
    """Mark links to cut so that no cycle is left. Any one of them, put back, closes a cycle.

    They are the links that lead back up the path of a depth-first search. The search starts from
    the genes with most outputs over inputs, so that links running down the hierarchy are kept.
    """
    outputs, inputs = np.bincount(source, minlength=size), np.bincount(target, minlength=size)
    surplus = outputs - inputs
    order = np.lexsort((-surplus[target], source))
    # Python indexes a memory view several times faster than an array.
    heads, stops = target[order].data, outputs.cumsum().data
    next_link = (outputs.cumsum() - outputs).data
    state, cut = bytearray(size), np.zeros(len(source), bool)
    for root in (-surplus).argsort(kind="stable").tolist():
        path = [root] if state[root] == _NEW else []
        while path:
            gene = path[-1]
            state[gene] = _ON_PATH
            if (link := next_link[gene]) == stops[gene]:
                state[path.pop()] = _DONE
                continue
            next_link[gene] += 1
            if state[heads[link]] == _NEW:
                path.append(heads[link])
            elif state[heads[link]] == _ON_PATH:
                cut[order[link]] = True
    return cut
