"""The files for a benchmark of network inference: SERGIO's to simulate, BEELINE's to score.

Both need a sign for each link, and `Signs` draws the missing ones for both. SERGIO, a simulator of
single-cell expression, also needs strengths, which are drawn, and a network without cycles, so
links are cut. The ground truth that goes with its files therefore lacks those links too.
"""

import shlex
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from genesim.errors import warn
from genesim.formats import output_file
from genesim.formats.export.text_formats import quote_names
from genesim.formats.grid import SAMPLE_ROWS, Mask, Positions, Texts
from genesim.formats.output_file import BATCH, Output
from genesim.network import Network
from genesim.network.columns import add_signs, read_signs
from genesim.network.schema import Ids
from genesim.network.signs import are_signs_in_words
from genesim.runtime import checks

PARTS = ("_targets.txt", "_regulators.txt", "_gene_names.csv", "_ground_truth.csv")

_STRENGTHS = (1, 5)
_PRODUCTION_RATES = (0.25, 4)
_HILL_COEFFICIENT = 2
_NEW, _ON_PATH, _DONE = range(3)


@dataclass
class Signs:
    """How to draw the signs of the links that have none."""

    repressing: float = 0.25
    seed: int | None = None

    def __post_init__(self) -> None:
        self.repressing = checks.probability("repressing", self.repressing)
        self.seed = checks.seed_or_random(self.seed)

    def complete(self, network: Network, output: Output) -> NDArray[np.int8]:
        """Give each link that exists the sign that it has after `with_signs`."""
        columns, seed = network.columns, checks.seed_or_random(self.seed)
        if unsigned := np.count_nonzero(read_signs(columns)[columns.link_ids] == 0):
            output.report.notes.append(
                f"{unsigned:,} links had no sign, and were given one with seed {seed}."
            )
            _warn_of_unused_signs(network)
        return read_signs(add_signs(columns, self.repressing, seed))[columns.link_ids]


def _warn_of_unused_signs(network: Network) -> None:
    """Warn if all signs are drawn although another attribute seems to hold them."""
    attributes = network.columns.annotations.links
    for name, values in attributes.items() if "sign" not in attributes else ():
        cells = [str(value) for value in values.drop_null()[:SAMPLE_ROWS].tolist()]
        if name.lower() in ("sign", "mor") or are_signs_in_words(cells):
            warn(
                f'The attribute "{name}" seems to hold signs, but only one called "sign" is used, '
                "so every sign was drawn at random. Import or annotate the links again with "
                f"--rename {shlex.quote(f'{name}=sign')} (rename=)."
            )
            return


@dataclass
class Kinetics(Signs):
    """What SERGIO needs and the model does not give."""

    cell_types: int = 1

    def __post_init__(self) -> None:
        super().__post_init__()
        self.cell_types = checks.whole_number("cell_types", self.cell_types, most=1_000)


def write_beeline(network: Network, output: Output, missing: Signs) -> None:
    """Write the reference network against which BEELINE scores methods of inference."""
    names = quote_names(output_file.one_line_names(network, "BEELINE's format"), ",")
    links = network.columns.links
    _write_truth(output, names, links.source, links.target, missing.complete(network, output))
    output.note_left_out(network, attributes=["sign"])


def _write_truth(output: Output, names: Texts, source: Ids, target: Ids, signs: np.ndarray) -> None:
    output.text("Gene1,Gene2,Type\n")
    for start in range(0, len(signs), BATCH):
        rows = slice(start, start + BATCH)
        types = pa.array(np.where(signs[rows] > 0, "+", "-"))
        output.lines(names.take(source[rows]), ",", names.take(target[rows]), ",", types)


def write(network: Network, output: Output, kinetics: Kinetics) -> None:
    """Write SERGIO's two files, the names of its genes, and the truth to score against."""
    links, size, report = network.columns.links, network.gene_count, output.report
    of_targets, of_masters, of_names, of_truth = (Output([file], report) for file in output.files)
    signs = kinetics.complete(network, output)
    random = np.random.default_rng(kinetics.seed)
    random.random(len(signs))  # The seed's first numbers have gone into the signs.
    strengths = (signs * random.uniform(*_STRENGTHS, len(signs))).round(3)
    cut = closing_cycles(links.source, links.target, size)

    kept = np.flatnonzero(~cut)
    names = quote_names(output_file.gene_names(network), ",")
    of_names.text("id,name\n")
    of_names.lines(pa.array(np.arange(size)), ",", names)
    _write_truth(of_truth, names, links.source[kept], links.target[kept], signs[kept])

    kept = kept[links.target[kept].argsort(kind="stable")]
    targets = links.target[kept]
    of_targets.files[0].writelines(_target_rows(targets, links.source[kept], strengths[kept]))
    for gene in np.setdiff1d(np.arange(size), targets).tolist():
        rates = random.uniform(*_PRODUCTION_RATES, kinetics.cell_types).round(3)
        of_masters.files[0].write(_row(gene, *rates.tolist()))

    report.cut = _named(network, np.flatnonzero(cut))
    report.paths, report.companions = report.paths[:2], report.paths[2:]
    report.notes.append(
        f"Strengths and rates are drawn with seed {kinetics.seed}. "
        f"Give SERGIO number_genes={size} and number_bins={kinetics.cell_types}. Its genes are "
        f"named in {report.companions[0].name}. Score against {report.companions[1].name}, which "
        "has exactly the links that SERGIO gets."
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
