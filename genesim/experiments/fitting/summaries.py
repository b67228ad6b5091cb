"""The summaries by which a fit knows a network.

Summaries depend on the links and on nothing else. Sums over genes are taken in integers, because
floats would round differently in another order, and a relabelled network must give the same fit.
"""

import numpy as np
from numpy.typing import NDArray

from genesim.analysis.averages import Floats
from genesim.analysis.motifs.adjacency import Counts, Neighbours, between_two_genes, neighbours
from genesim.network import Network
from genesim.network.schema import NONE, Ids
from genesim.runtime.compilation import compiled, inlined

Unsigned = NDArray[np.uint32]

_THRESHOLDS = np.array([1, 2, 3, 4, 6, 10, 20, 40, 80, 160, 400])
_QUANTILES = np.array([0.1, 0.25, 0.5, 0.75, 0.9, 1.0])

# Shares are averaged within classes of genes, which begin at these degrees, and over all genes.
_CLASSES = np.array([1, 2, 3, 5, 10, 30])
_ROWS = 1 + len(_CLASSES)
_SIMILARITIES, _HUB_SHARES = 5, 4
_ONE = 1 << 24  # a share is summed as a multiple of 1/_ONE

_STEPS_PER_GENE = 100  # what the search for shared neighbours may cost, on each side

_DEGREES = len(_THRESHOLDS) + len(_QUANTILES) + 3
_SIZES = {
    "out-degrees": _DEGREES,
    "in-degrees": _DEGREES,
    "shared targets": _ROWS * _SIMILARITIES + 2,
    "shared regulators": _ROWS * _SIMILARITIES + 2,
    "reliance on hubs": _ROWS * _HUB_SHARES,
    "links among regulators": 7,
}
GROUPS = np.repeat([*_SIZES], [*_SIZES.values()])  # the group of each summary


def summarise(network: Network, self_loops: bool = True) -> Floats:
    """Give all summaries, in the order of `GROUPS`. Genes without a link make no difference."""
    size = network.gene_count
    source, target = network.columns.links.source, network.columns.links.target
    links = np.arange(len(source), dtype=np.int32)
    if not self_loops:
        links = between_two_genes(source, target)
    outputs = neighbours(size, source, target, links)
    inputs = neighbours(size, target, source, links)
    out_degree, in_degree = np.diff(outputs.start), np.diff(inputs.start)
    out_histogram, in_histogram = np.bincount(out_degree), np.bincount(in_degree)
    steps = _STEPS_PER_GENE * int(np.count_nonzero(out_degree + in_degree))
    return np.concatenate(
        [
            np.log1p(_degrees(out_histogram)),
            np.log1p(_degrees(in_histogram)),
            _overlaps(outputs, inputs, _largest_affordable(in_histogram, steps)),
            _overlaps(inputs, outputs, _largest_affordable(out_histogram, steps)),
            _means(_reliance_on_hubs(inputs, out_degree, len(out_histogram) - 1)),
            np.log1p(_among_regulators(outputs, inputs, out_degree, in_degree)),
        ]
    )


@compiled
def _degrees(histogram: Counts) -> Floats:
    """The genes at or above each threshold, the quantiles, and three moments."""
    found = np.zeros(_DEGREES)
    genes, passed, links, logs, squares = int(histogram[1:].sum()), 0, 0, 0.0, 0.0
    for degree in range(1, len(histogram)):
        count = histogram[degree]
        if count == 0:
            continue
        for place, threshold in enumerate(_THRESHOLDS):
            found[place] += count * (degree >= threshold)
        for place, quantile in enumerate(_QUANTILES):
            if passed < quantile * genes:
                found[len(_THRESHOLDS) + place] = degree - 1
        passed += count
        links += count * degree
        logs += count * np.log(degree)
        squares += count * float(degree) ** 2
    found[-3], found[-2], found[-1] = links, logs / max(genes, 1), squares / max(links, 1)
    return found


@compiled
def _largest_affordable(histogram: Counts, steps: int) -> int:
    """The largest degree of the neighbours through which genes are paired.

    A neighbour of degree k costs k² steps. Hubs are left out first, since sharing one says least
    about kinship.
    """
    for degree in range(1, len(histogram)):
        steps -= histogram[degree] * degree * degree
        if steps < 0:
            return degree - 1
    return len(histogram) - 1


def _overlaps(side: Neighbours, back: Neighbours, largest: int) -> Floats:
    """How alike genes are in their neighbours on one side, and how many links that rests on."""
    sums = np.zeros((_ROWS, _SIMILARITIES + 1), np.int64)
    links = _sum_similarities(side, back, largest, sums)
    return np.append(_means(sums), [links / max(len(side.gene), 1), np.log1p(largest)])


@compiled
def _sum_similarities(side: Neighbours, back: Neighbours, largest: int, sums: Counts) -> int:
    """Add to `sums` how like each gene is to its closest match, often its parent or a copy of it.

    Give the number of links that were used.
    """
    size = len(side.start) - 1
    degree = np.zeros(size, np.int32)
    for neighbour in range(size):
        for entry in _entries(back, neighbour, largest):
            degree[back.gene[entry]] += 1
    shared, others = np.zeros(size, np.int32), np.empty(size + 1, np.uint32)
    for gene in np.flatnonzero(degree):
        count = _count_shared(side, back, largest, int(gene), shared, others)
        both, other, singles, pairs = _closest(others[:count], shared, degree)
        own = degree[gene]
        shares = (
            both / own,
            both / other,
            1.0 * (both == own),
            both / (own + other - both),
            pairs / max(singles * (own - 1), 1),
        )
        _add(sums, own, shares, own - 1)
    return int(degree.sum())


@inlined
def _entries(back: Neighbours, neighbour: int, largest: int) -> range:
    first, stop = back.start[neighbour], back.start[neighbour + 1]
    return range(first, stop if stop - first <= largest else first)


@inlined
def _count_shared(
    side: Neighbours, back: Neighbours, largest: int, gene: int, shared: Ids, others: Unsigned
) -> int:
    """Fill `shared` for the genes that share a neighbour with `gene`, and list them in `others`."""
    count = 0
    for place in range(side.start[gene], side.start[gene + 1]):
        for entry in _entries(back, side.gene[place], largest):
            # Unsigned indices spare Numba its test for negative ones.
            other = np.uint32(back.gene[np.uint64(entry)])
            others[np.uint64(count)] = other
            count += shared[other] == 0
            shared[other] += 1
    shared[gene] = 0
    return count


@inlined
def _closest(others: Unsigned, shared: Ids, degree: Ids) -> tuple[int, int, int, int]:
    """The closest match's shared neighbours and degree, then all shared neighbours and pairs.

    Of the genes that share most, the one with the lowest degree is closest. `shared` is cleared.
    """
    best = singles = pairs = 0
    for other in others:
        both = int(shared[other])
        shared[other] = 0
        best = max(best, (both << 32) - degree[other])
        singles += both
        pairs += both * (both - 1)
    both = (best >> 32) + (best > 0)
    return both, max((both << 32) - best, 1), singles, pairs


@compiled
def _reliance_on_hubs(inputs: Neighbours, out_degree: Counts, top: int) -> Counts:
    """How large each gene's regulators are, beside the largest of all. Copies lose even a hub."""
    sums = np.zeros((_ROWS, _HUB_SHARES + 1), np.int64)
    for gene in range(len(out_degree)):
        own = inputs.start[gene + 1] - inputs.start[gene]
        least, most, total = top, 0, 0
        for place in range(inputs.start[gene], inputs.start[gene + 1]):
            targets = out_degree[inputs.gene[place]]
            least, most, total = min(least, targets), max(most, targets), total + targets
        if own:
            _add(sums, own, (most / top, 1.0 * (most == top), least / top, total / own / top), 1)
    return sums


@inlined
def _add(sums: Counts, degree: int, shares: tuple[float, ...], weight: int) -> None:
    """Count a gene once in the row of its class, and `weight` times in row 0."""
    row = 0
    for lowest in _CLASSES:
        row += degree >= lowest
    for column, share in enumerate((*shares, 1.0)):
        sums[row, column] += int(share * _ONE)
        sums[0, column] += int(share * _ONE) * weight


def _means(sums: Counts) -> Floats:
    """Each class has one more gene with shares of a half, so that an empty class has a mean."""
    return ((sums[:, :-1] + _ONE / 2) / (sums[:, -1:] + _ONE)).ravel()


@compiled
def _among_regulators(
    outputs: Neighbours, inputs: Neighbours, out_degree: Counts, in_degree: Counts
) -> Counts:
    regulates = np.full(len(out_degree), NONE, np.int32)
    links = constitutive = one_input = paths = self_loops = their_outputs = mutual = 0
    for gene in np.flatnonzero(out_degree):
        links += in_degree[gene]
        constitutive += in_degree[gene] == 0
        one_input += in_degree[gene] == 1
        paths += in_degree[gene] * out_degree[gene]
        for regulator in inputs.gene[inputs.start[gene] : inputs.start[gene + 1]]:
            regulates[regulator] = gene
        for target in outputs.gene[outputs.start[gene] : outputs.start[gene + 1]]:
            self_loops += target == gene
            their_outputs += (target == gene) * out_degree[gene]
            mutual += target != gene and regulates[target] == gene
    return np.array([links, constitutive, one_input, paths, self_loops, their_outputs, mutual])
