"""A network as numpy columns: the form that the kernel, the store and the analyses share.

A row's position is its id. `NONE` stands for a missing id.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Ids = NDArray[np.int32]

NONE = -1

# How a link arose. The three kinds of inherited link come last.
START, INNOVATED, INPUT, OUTPUT, SELF = range(5)
ORIGIN_OF_KIND = ("start", "innovated", "inherited", "inherited", "inherited")
INHERITED_AS_OF_KIND = (None, None, "input", "output", "self")


class GeneArrays(NamedTuple):
    family: Ids
    parent: Ids
    generation: Ids
    step: Ids
    tf_lineage: Ids


class LinkArrays(NamedTuple):
    source: Ids
    target: Ids
    step: Ids
    parent_link: Ids
    kind: NDArray[np.int8]
    root_kind: NDArray[np.int8]  # START or INNOVATED


def founder_arrays(
    size: int, source: ArrayLike, target: ArrayLike, tfs: ArrayLike | None = None
) -> tuple[GeneArrays, LinkArrays]:
    """`size` founders and their distinct links. By default every regulator is a TF."""
    source, target = np.asarray(source, np.int32), np.asarray(target, np.int32)
    tfs = source if tfs is None else np.asarray(tfs, np.int32)
    zeros = np.zeros(max(size, len(source)), np.int32)
    missing = zeros + NONE
    tf_lineage = missing[:size].copy()
    tf_lineage[tfs] = tfs
    links, kind = slice(len(source)), np.zeros(len(source), np.int8)
    return (
        GeneArrays(
            np.arange(size, dtype=np.int32), missing[:size], zeros[:size], zeros[:size], tf_lineage
        ),
        LinkArrays(source, target, zeros[links], missing[links], kind, kind),
    )


def select_genes(genes: GeneArrays, rows: slice) -> GeneArrays:
    return GeneArrays._make([column[rows] for column in genes])


def select_links(links: LinkArrays, rows: slice | NDArray[np.intp]) -> LinkArrays:
    return LinkArrays._make([column[rows] for column in links])


def count_born_by(steps: Ids, step: int) -> int:
    """How many genes or links exist after `step`."""
    # A bound of another integer type would make numpy convert the whole column.
    return int(steps.searchsorted(np.int32(min(step, 2**31 - 1)), side="right"))
