"""What makes a network's lineage valid, for checking one that has been out of genesim's hands.

The links are a network's whole history, lost ones included.
"""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from genesim.network import schema
from genesim.network.schema import (
    INNOVATED,
    INPUT,
    NONE,
    OUTPUT,
    SELF,
    START,
    GeneArrays,
    LinkArrays,
)

Faults = Iterator[tuple[str, NDArray[np.bool_]]]

_EXAMPLES = 3
_BLOCK = 2**16  # links checked at a time, so that the checks need little memory
_ROOTS = (START, INNOVATED)


def find_problems(genes: GeneArrays, links: LinkArrays) -> list[str]:
    """Give a sentence for each broken rule, which names the first genes or links that break it."""
    return find_fatal_problems(genes, links) or [
        *describe_faults("Gene", _gene_faults(genes, links)),
        *describe_faults("Link", _block_by_block(genes, links)),
    ]


def find_fatal_problems(genes: GeneArrays, links: LinkArrays) -> list[str]:
    """Find the problems that keep a network from being used at all."""
    return [
        *describe_faults("Gene", _fatal_gene_faults(genes)),
        *describe_faults("Link", _fatal_link_faults(genes, links)),
    ]


def describe_faults(kind: str, faults: Faults) -> list[str]:
    """Describe each fault that some id has in a sentence such as "Gene 7: it is missing"."""
    found = []
    for fault, at_fault in faults:
        if len(ids := np.flatnonzero(at_fault)):
            more = f" and {len(ids) - _EXAMPLES:,} more" if len(ids) > _EXAMPLES else ""
            named = ", ".join(map(str, ids[:_EXAMPLES]))
            found.append(f"{kind}{'s' * (len(ids) > 1)} {named}{more}: {fault}.")
    return found


def _fatal_gene_faults(genes: GeneArrays) -> Faults:
    parent = genes.parent
    yield "the parent is not an older gene", (parent < NONE) | (parent >= np.arange(len(parent)))


def _fatal_link_faults(genes: GeneArrays, links: LinkArrays) -> Faults:
    for end, ids in (("source", links.source), ("target", links.target)):
        yield f"the {end} is not a gene of the network", (ids < 0) | (ids >= len(genes.step))
    yield "the origin is not one that genesim knows", (links.kind < START) | (links.kind > SELF)
    yield "the root origin is neither start nor innovated", ~np.isin(links.root_kind, _ROOTS)
    yield "an older link joins the same genes", _repeated(links, len(genes.step))
    parent = links.parent_link
    older = (parent >= 0) & (parent < np.arange(len(parent), dtype=np.int32))
    yield "inherited, but the parent link is not an older link", (links.kind >= INPUT) & ~older
    yield "not inherited, but there is a parent link", (links.kind < INPUT) & (parent != NONE)
    if schema.differs_from(links.lost, NONE):
        yield from _loss_faults(genes, links, np.flatnonzero(older))


def _loss_faults(genes: GeneArrays, links: LinkArrays, inherited: NDArray[np.intp]) -> Faults:
    """A parent loses a link to its copy. A link lost at any other step was removed or rewired."""
    originals, lost = links.parent_link[inherited], links.lost != NONE
    yield "it was lost, but not after it was made", lost & (links.lost <= links.step)
    heirs = originals[links.lost[originals] == links.step[inherited]]
    by_parent = lost & np.isin(links.lost, genes.step)
    yield (
        "it was lost, but not to one copy of it that was made at that step",
        lost & (np.bincount(heirs, minlength=len(lost)) != by_parent),
    )
    yield "it is a self-loop, but it was lost", by_parent & (links.source == links.target)
    too_late = np.zeros(len(lost), bool)
    too_late[inherited] = lost[originals] & (links.lost[originals] < links.step[inherited])
    yield "it was copied from a link that had been lost", too_late


def _gene_faults(genes: GeneArrays, links: LinkArrays) -> Faults:
    ids, parent, founder = np.arange(len(genes.step)), genes.parent, genes.parent == NONE
    family = np.where(founder, ids, genes.family[parent])
    yield "the family is not the founder's id", genes.family != family
    generation = np.where(founder, 0, genes.generation[parent] + 1)
    yield "the generation does not follow from the parent's", genes.generation != generation
    later = np.diff(genes.step, prepend=0)
    yield "the step is out of order", np.where(founder, genes.step != 0, later <= 0)
    kept_an_output = np.zeros(len(ids), bool)
    kept_an_output[links.source[links.kind >= OUTPUT]] = True
    by_descent = np.where(kept_an_output, genes.tf_lineage[parent], NONE)
    by_designation = np.where(genes.tf_lineage == NONE, NONE, ids)
    lineage = np.where(founder, by_designation, by_descent)
    yield "the TF lineage does not follow from descent", genes.tf_lineage != lineage
    if schema.differs_from(number := genes.genome_duplication, NONE):
        impossible = founder | (number < np.maximum.accumulate(number).clip(1))
        yield "that genome duplication cannot have made it", (number != NONE) & impossible


def _block_by_block(genes: GeneArrays, links: LinkArrays) -> Faults:
    found = defaultdict(list)
    for first in range(0, len(links.step), _BLOCK):
        for fault, at_fault in _link_faults(genes, links, slice(first, first + _BLOCK)):
            found[fault].append(at_fault)
    return ((fault, np.concatenate(blocks)) for fault, blocks in found.items())


def _link_faults(genes: GeneArrays, links: LinkArrays, rows: slice) -> Faults:
    block = schema.select_rows(links, rows)
    source, target, step = block.source, block.target, block.step
    parent, kind, root_kind = block.parent_link, block.kind, block.root_kind
    backwards = np.diff(step, prepend=links.step[rows.start - 1] if rows.start else 0) < 0
    yield "the step is out of order", backwards | ((step == 0) != (kind == START))
    yield "it is older than its genes", step < np.maximum(genes.step[source], genes.step[target])
    inherited = kind >= INPUT
    copied_source = np.where(kind >= OUTPUT, genes.parent[source], source)
    copied_target = np.where(kind != OUTPUT, genes.parent[target], target)
    other = (links.source[parent] != copied_source) | (links.target[parent] != copied_target)
    yield "the parent link is not the one that was copied", inherited & other
    heir = np.where(kind == INPUT, target, source)
    yield "inherited after its gene was born", inherited & (step != genes.step[heir])
    root = np.where(inherited, links.root_kind[parent], kind)
    yield "the root origin does not follow from its history", root_kind != root


def _repeated(links: LinkArrays, size: int) -> NDArray[np.bool_]:
    """Mark the links that were made while an older one joined the same pair of genes."""

    def pairs() -> NDArray[np.int64]:
        numbers = np.multiply(links.source, size, dtype=np.int64)
        numbers += links.target
        return numbers

    (in_order := pairs()).sort()
    repeated = np.zeros(len(in_order), bool)
    if (same := in_order[1:] == in_order[:-1]).any():  # Only then is it worth finding out which.
        ids = pairs().argsort(kind="stable")
        earlier, later = ids[:-1][same], ids[1:][same]
        repeated[later] = (links.lost[earlier] == NONE) | (links.lost[earlier] >= links.step[later])
    return repeated
