"""The paper's master equations, which give the mean degree distribution without innovation.

In them a parent never changes, so they do not describe a model with `loss_in` or `loss_out`.
Each function returns the columns `degree` and `genes`, as `measures.degree_distribution` does.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from itertools import product
from math import comb
from typing import NamedTuple

import numpy as np
import pandas as pd

from genesim.analysis import averages, census
from genesim.analysis.averages import Floats, Networks
from genesim.analysis.census import Direction
from genesim.errors import InputError
from genesim.network import Network
from genesim.network.provenance import has_loss
from genesim.runtime import checks
from genesim.runtime.progress import progress_bar

__all__ = ["large_size_approximation", "master_equation", "preferential_limit"]

_RANDOM_GENES = _RANDOM_LINKS = 10
_NEGLIGIBLE_GENES = 1e-12  # degrees that fewer genes have are not followed
_DEGREES_ADDED = 64
_MAX_EXACT_DEGREES = 6000  # the exact equation holds a square matrix of them
_FEWEST_STEPS_FOR_PROGRESS_BAR = 5000


class _Growth(NamedTuple):
    """The settings of an equation. For out-degree, c_in and c_out change places."""

    keep: float  # the chance that a copy keeps a link that counts towards its own degree
    gain: float  # the chance that it keeps one that counts towards a neighbour's
    start: Floats  # genes by degree: a row for those without a self-loop, a row for those with
    genes: int

    @property
    def founders(self) -> int:
        return round(float(self.start.sum()))


def master_equation(
    *,
    c_in: float,
    c_out: float,
    genes: int,
    direction: Direction = "in",
    start: Networks | None = None,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Solve the exact equation for a model with `keep_inert`, whose inert copies count as genes.

    This is the paper's equation with its binomial corrected, and with the one link that it leaves
    out: the self-loop that the copy of a gene with a self-loop may keep.

    Parameters
    ----------
    c_in, c_out : float
        The probabilities that a copy keeps each input and each output.
    genes : int
        The size of the network.
    direction : {"in", "out"}, default "in"
        Whether a gene's degree is its number of regulators or of targets.
    start : Network, Run or an iterable of them, optional
        The start network, such as ``net.at(0)``, or several of one size. By default it is the
        paper's: 10 genes with 10 random links, averaged over all such networks.
    progress : bool, optional
        Whether to show a progress bar. By default one appears in a terminal or a notebook.

    Returns
    -------
    DataFrame
        One row for each `degree`, with its mean number of `genes`.

    Raises
    ------
    InputError
        If the start comes from a model with loss, which the equation does not describe, or if
        degrees pass 6,000. Use `large_size_approximation` for such degrees.

    Examples
    --------
    >>> exact = gs.theory.master_equation(c_in=0.3, c_out=0.5, genes=100)
    >>> round(exact["genes"].sum())
    100
    """
    growth = _make_growth(c_in, c_out, genes, direction, start)
    thinning = lru_cache(maxsize=1)(lambda degrees: _thinning(degrees, growth.keep))

    def change(counts: Floats, size: int) -> Floats:
        copies = counts @ thinning(counts.shape[1])
        looped = growth.keep * growth.gain * copies[1]
        born = np.array([copies.sum(axis=0) - looped, looped + _move_up_one_degree(looped)])
        return np.asarray((born + growth.gain * _attachment(counts)) / size)

    return _iterate(growth, growth.start, change, progress)


def large_size_approximation(
    *,
    c_in: float,
    c_out: float,
    genes: int,
    direction: Direction = "in",
    start: Networks | None = None,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Solve the paper's approximate equation, in which a copy keeps exactly c·k of k links.

    Copies of degree k then arise at the rate N(k/c)/c, with N interpolated between whole degrees.
    That says nothing of degree 0, which is given the genes that are left over.

    Parameters
    ----------
    c_in, c_out : float
        The probabilities that a copy keeps each input and each output.
    genes : int
        The size of the network.
    direction : {"in", "out"}, default "in"
        Whether a gene's degree is its number of regulators or of targets.
    start : Network, Run or an iterable of them, optional
        The start network, such as ``net.at(0)``, or several of one size. By default it is the
        paper's: 10 genes with 10 random links, averaged over all such networks.
    progress : bool, optional
        Whether to show a progress bar. By default one appears in a terminal or a notebook.

    Returns
    -------
    DataFrame
        One row for each `degree`, with its mean number of `genes`.

    Raises
    ------
    InputError
        If the start comes from a model with loss, which the equation does not describe.

    Examples
    --------
    >>> near = gs.theory.large_size_approximation(c_in=0.3, c_out=0.5, genes=100)
    >>> round(near["genes"].sum())
    100
    """
    growth = _make_growth(c_in, c_out, genes, direction, start)

    def change(counts: Floats, size: int) -> Floats:
        degrees, born = np.arange(len(counts)), np.zeros_like(counts)
        if growth.keep:
            born[1:] = np.interp(degrees[1:] / growth.keep, degrees, counts, right=0) / growth.keep
        born[0] = size - born.sum()
        return np.asarray((born + growth.gain * _attachment(counts)) / size)

    return _iterate(growth, growth.start.sum(axis=0), change, progress)


def preferential_limit(
    *,
    genes: int,
    direction: Direction = "in",
    start: Networks | None = None,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Solve the limit of c_in = c_out → 0 with inert copies dropped, which falls off as k^−3.

    Every kept copy has one link, an input or an output with equal chance, so a gene of degree k
    gains a link at the rate k/(2t). The paper prints k/t, which would give k^−2.

    Parameters
    ----------
    genes : int
        The size of the network.
    direction : {"in", "out"}, default "in"
        Whether a gene's degree is its number of regulators or of targets.
    start : Network, Run or an iterable of them, optional
        The start network, such as ``net.at(0)``, or several of one size. By default it is the
        paper's: 10 genes with 10 random links, averaged over all such networks.
    progress : bool, optional
        Whether to show a progress bar. By default one appears in a terminal or a notebook.

    Returns
    -------
    DataFrame
        One row for each `degree`, with its mean number of `genes`.

    Raises
    ------
    InputError
        If the start comes from a model with loss, which the equation does not describe.

    Examples
    --------
    >>> limit = gs.theory.preferential_limit(genes=100)
    >>> round((limit["degree"] * limit["genes"]).sum())  # 10 links, and one for each copy
    100
    """
    growth = _make_growth(0, 0, genes, direction, start)
    founding = growth.start.sum(axis=0)
    first_links = founding @ np.arange(len(founding))
    if not first_links:
        raise InputError("The start has no links, so no copy is ever kept. Give one with a link.")

    def change(counts: Floats, size: int) -> Floats:
        born = np.zeros_like(counts)
        born[:2] = 0.5
        return np.asarray(born + _attachment(counts) / (2 * (first_links + size - growth.founders)))

    return _iterate(growth, founding, change, progress)


def _iterate(
    growth: _Growth, counts: Floats, change: Callable[[Floats, int], Floats], progress: bool | None
) -> pd.DataFrame:
    sizes = range(growth.founders, growth.genes)
    brief = len(sizes) < _FEWEST_STEPS_FOR_PROGRESS_BAR
    counts = _add_degrees(counts)
    with progress_bar("Iterating", len(sizes), progress, brief=brief) as advance:
        for size in sizes:
            if counts[..., -1].sum() > _NEGLIGIBLE_GENES:
                counts = _add_degrees(counts)
            counts = counts + change(counts, size)
            advance(1)
    genes = np.trim_zeros(np.atleast_2d(counts).sum(axis=0), "b")
    return pd.DataFrame({"degree": np.arange(len(genes)), "genes": genes})


def _add_degrees(counts: Floats) -> Floats:
    return np.concatenate([counts, np.zeros((*counts.shape[:-1], _DEGREES_ADDED))], axis=-1)


def _attachment(counts: Floats) -> Floats:
    """(k − 1)·N(k − 1) − k·N(k): genes gain a link in proportion to their degree."""
    return _move_up_one_degree(counts * np.arange(counts.shape[-1]))


def _move_up_one_degree(moving: Floats) -> Floats:
    """The change when so many genes of each degree move to the next. None leaves the last."""
    change = np.zeros_like(moving)
    change[..., :-1] -= moving[..., :-1]
    change[..., 1:] += moving[..., :-1]
    return change


def _thinning(degrees: int, keep: float) -> Floats:
    """The chance, at [n, k], that a copy keeps k of n links: Pascal's triangle, weighted."""
    if degrees > _MAX_EXACT_DEGREES:
        raise InputError(
            f"Degrees pass {_MAX_EXACT_DEGREES:,}, which is more than the exact equation can "
            "follow. Ask for fewer genes, or use large_size_approximation."
        )
    chances = np.zeros((degrees, degrees))
    chances[0, 0] = 1
    for links in range(1, degrees):
        chances[links] = chances[links - 1] + keep * _move_up_one_degree(chances[links - 1])
        chances[links, chances[links] < 1e-100] = 0  # denormal numbers are very slow
    return chances


def _make_growth(
    c_in: float, c_out: float, genes: int, direction: Direction, start: Networks | None
) -> _Growth:
    chances = checks.probability("c_in", c_in), checks.probability("c_out", c_out)
    direction = census.check_direction(direction)
    keep, gain = chances if direction == "in" else reversed(chances)
    founding = _random_start() if start is None else _given_start(start, direction)
    return _Growth(
        keep,
        gain,
        founding,
        checks.whole_number("genes", genes, least=round(founding.sum())),
    )


def _random_start() -> Floats:
    """Average over random starts, in which links are drawn from all pairs without replacement."""
    size, links = _RANDOM_GENES, _RANDOM_LINKS
    ways = np.zeros((2, size + 1))
    for loop, others in product((0, 1), range(size)):
        elsewhere = links - loop - others
        ways[loop, loop + others] = comb(size - 1, others) * comb(size**2 - size, elsewhere)
    return ways * (size / comb(size**2, links))


def _given_start(start: Networks, direction: Direction) -> Floats:
    if isinstance(start, str):
        raise InputError(
            f'start is "{start}", but here it must be a network, such as read(path) or '
            'simulate(model, genes=1000, start="star").at(0). Without it, the start is random.'
        )
    networks = list(averages.iterate_networks(start))
    if any(has_loss(network.columns.provenance) for network in networks):
        raise InputError(
            "The start comes from a model with loss_in or loss_out, but the master equations do "
            "not describe loss. Simulate that model, and use measures.degree_distribution. For "
            "growth without loss from these genes and links, pass "
            "simulate(Model(c_in, c_out), genes=start.gene_count, start=start)."
        )
    sizes = {network.gene_count for network in networks}
    if len(sizes) > 1 or 0 in sizes:
        raise InputError(
            f"The start networks have {sorted(sizes)} genes, but they need one size, 1 or more."
        )
    rows = averages.stack_rows(row for net in networks for row in _by_self_loop(net, direction))
    return np.asarray(rows.reshape(len(networks), 2, -1).mean(axis=0))


def _by_self_loop(network: Network, direction: Direction) -> list[Floats]:
    links, degrees = network.columns.links, census.degrees(network, direction)
    looped = np.zeros(network.gene_count, bool)
    looped[links.source[links.source == links.target]] = True
    return [np.bincount(degrees[chosen]).astype(float) for chosen in (~looped, looped)]
