"""Diagrams of single genes and links: a neighbourhood, and the tree of a family."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, FancyArrowPatch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator, StrMethodFormatter
from numpy.typing import NDArray

from genesim.analysis import census, style
from genesim.errors import InputError
from genesim.network import Network, check_network
from genesim.network.schema import NONE, ORIGIN_OF_KIND
from genesim.runtime import checks

if TYPE_CHECKING:
    from genesim.store.run import Run

Indices = NDArray[np.intp]
Points = NDArray[np.complex128]  # A point is x + iy, within the unit circle.

_MAX_GENES_IN_NETWORK, _MAX_GENES_IN_TREE = 300, 100_000
_MAX_NAMED_GENES = 100
_LONGEST_NAME = 24
_DIRECTIONS = np.exp(1j * np.pi * (0.5 + np.arange(24) / 12))
_TF_COLOUR = "#333333"
_LEGEND: dict[str, Any] = {"ncols": 5, "columnspacing": 1.2, "handlelength": 1.4}
# For each sign, the end of a link and the marker that stands for it in the legend.
_ENDS = {1: ("-|>", ">"), -1: ("-[,widthB=0.4,lengthB=0", "|"), 0: ("->", "4")}


def network(
    net: Network | Run,
    *,
    around: int | str | Iterable[int | str] | None = None,
    depth: int = 1,
    max_genes: int = 40,
    ax: Axes | None = None,
) -> Axes:
    """Draw a gene's neighbourhood, or a small network, with links coloured by their origin.

    An arrow points from a regulator to its target, and transcription factors are dark. If links
    have the attribute ``sign``, a repressing link ends in a bar. Lost links are not drawn. If there
    are too many genes, those with the most links are drawn, and the title says so.

    Parameters
    ----------
    net : Network or Run
        The network.
    around : int, str or a list of them, optional
        The gene or genes to put in the middle, by id or by name. By default the whole network is
        drawn.
    depth : int, default 1
        How many links to follow from `around`, in either direction. Each step is a ring.
    max_genes : int, default 40
        The most genes to draw, up to 300.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    NotFoundError
        If the network has no such gene.

    Examples
    --------
    >>> net = gs.simulate(gs.preset("yeast").model, genes=500, start="star", seed=1)
    >>> ax = gs.plots.network(net, around="g0", max_genes=20)
    >>> ax.figure.savefig("g0.pdf")
    """
    depth = checks.whole_number("depth", depth, least=0)
    max_genes = checks.whole_number("max_genes", max_genes, most=_MAX_GENES_IN_NETWORK)
    net = check_network(net)
    degree = census.degrees(net, "in") + census.degrees(net, "out")
    if around is None:
        genes, total = np.sort(np.argsort(-degree, kind="stable")[:max_genes]), net.gene_count
        centres, places, on_rim = genes[:0], _lay_out_freely(net, genes), np.zeros(len(genes), bool)
        title = "genes"
    else:
        centres = _find_centres(net, around, max_genes)
        rings, total = _select_rings(net, centres, depth, max_genes, degree)
        genes, places = np.concatenate(rings), _lay_out_rings(net, rings)
        on_rim = np.isin(genes, rings[-1]) & (len(rings) > 1)
        named = ", ".join(_shorten_names(net, centres[:3])) + "…" * (len(centres) > 3)
        title = f"genes within {depth} link{'s' * (depth != 1)} of {named}"
    ax = style.prepare_axes(ax, inches=(5.6, 5.8))
    _draw_network(ax, net, genes, places, np.isin(genes, centres), on_rim)
    if len(genes) < total:
        _add_title(ax, f"{len(genes)} of the {total:,} {title}")
    return ax


def _find_centres(net: Network, around: Any, most: int) -> Indices:
    asked = [*around] if isinstance(around, Iterable) and not isinstance(around, str) else [around]
    if not 0 < len(asked) <= most:
        raise InputError(
            f"around names {len(asked):,} genes, but it must name from 1 to max_genes, which is "
            f"{most}. Give other genes, or raise max_genes."
        )
    found = dict.fromkeys(_find_gene(net, gene) for gene in asked)
    return np.array([*found], np.intp)


def _find_gene(net: Network, gene: int | str) -> int:
    return net.columns.names.find(gene, net.gene_count, net.columns.annotations.aliases)


def _select_rings(
    net: Network, centres: Indices, depth: int, most: int, degree: Indices
) -> tuple[list[Indices], int]:
    """Choose the genes at each distance from the centres, and count all that lie within `depth`.

    In a ring that does not fit, regulators and targets take turns, so that the many targets of a
    hub never hide its few regulators. On each side, genes with more links come first.
    """
    source, target = net.columns.links.source, net.columns.links.target
    reached = np.isin(np.arange(net.gene_count), centres)
    rings, room = [centres], most - len(centres)
    for _ in range(depth):
        regulators = np.unique(source[reached[target] & ~reached[source]])
        targets = np.setdiff1d(target[reached[source] & ~reached[target]], regulators)
        sides = [side[np.argsort(-degree[side], kind="stable")] for side in (regulators, targets)]
        ring, turn = np.concatenate(sides), np.r_[0 : len(regulators), 0 : len(targets)]
        if not len(ring):
            break
        reached[ring] = True
        if room > 0:
            rings.append(ring[np.sort(np.argsort(turn, kind="stable")[:room])].astype(np.intp))
        room -= len(ring)
    return rings, int(reached.sum())


def _adjacency_matrix(net: Network, genes: Indices) -> Indices:
    """Give the position in `columns.links` of the link from each gene to each other, or NONE."""
    links, row = net.columns.links, np.full(net.gene_count, NONE)
    row[genes] = np.arange(len(genes))
    among = np.flatnonzero((row[links.source] != NONE) & (row[links.target] != NONE))
    matrix = np.full((len(genes), len(genes)), NONE)
    matrix[row[links.source[among]], row[links.target[among]]] = among
    return matrix


def _lay_out_rings(net: Network, rings: list[Indices]) -> Points:
    """Put the first ring's regulators above its targets, and later genes near their neighbours."""
    linked = _adjacency_matrix(net, np.concatenate(rings)) != NONE
    count = len(rings[0])
    places = (0.25 if count > 1 else 0) * np.exp(2j * np.pi * np.arange(count) / count)
    for distance, ring in enumerate(rings[1:], 1):
        inner, own = slice(len(places)), slice(len(places), len(places) + len(ring))
        if distance == 1:
            # A gap on each side parts the regulators from the targets, and has room for a name.
            is_target, gap = ~linked[own, inner].any(axis=1), len(ring) / 16
            slots = np.arange(len(ring)) + gap * is_target - ((~is_target).sum() - 1) / 2
            angles = np.pi / 2 - 2 * np.pi * slots / (len(ring) + 2 * gap)
        else:
            wanted = np.angle((linked | linked.T)[own, inner] @ places)
            even = 2 * np.pi * np.argsort(np.argsort(wanted, kind="stable")) / len(ring)
            angles = even + np.angle(np.exp(1j * (wanted - even)).sum())
        places = np.r_[places, (distance / (len(rings) - 1)) ** 0.8 * np.exp(1j * angles)]
    return np.asarray(places)


def _lay_out_freely(net: Network, genes: Indices) -> Points:
    """Place the genes so that distances on the page follow those in the network."""
    import networkx as nx
    from scipy.sparse.csgraph import shortest_path

    if len(genes) < 2:
        return np.zeros(len(genes), complex)
    steps = shortest_path(_adjacency_matrix(net, genes) != NONE, directed=False, unweighted=True)
    steps[np.isinf(steps)] = steps[np.isfinite(steps)].max() + 1
    distances = {gene: dict(enumerate(row)) for gene, row in enumerate(steps)}
    layout = nx.kamada_kawai_layout(nx.empty_graph(len(genes)), dist=distances)
    places = np.array([complex(*layout[gene]) for gene in distances])
    spacing = min(1, 1.75 / np.sqrt(len(genes)))
    for _ in range(100):  # Push apart the genes that are too close for their names.
        places /= np.abs(places).max()
        away = places[:, None] - places
        pushes = np.exp(1j * np.angle(away)) * (spacing - abs(away)).clip(0) * (away != 0)
        places += pushes.sum(axis=1) / 4
    return np.asarray(places / np.abs(places).max())


def _draw_network(
    ax: Axes, net: Network, genes: Indices, places: Points, central: Any, on_rim: Any
) -> None:
    matrix, names = _adjacency_matrix(net, genes), _shorten_names(net, genes)
    is_tf, linked = net.columns.genes.tf_lineage[genes] != NONE, matrix != NONE
    radii = np.full(len(genes), min(0.045, 1.4 / max(len(genes), 1)))
    radii[central] = np.clip(0.003 * len(genes), 0.07, 0.12) / np.sqrt(max(central.sum(), 1))
    # A self-loop points outwards on the rim, and elsewhere away from its gene's links.
    neighbours = (linked | linked.T) & ~np.eye(len(genes), dtype=bool)
    angles = np.abs(np.angle(_DIRECTIONS[:, None, None] * np.conj(places - places[:, None])))
    gaps = np.where(neighbours, angles, np.pi).min(axis=2, initial=np.pi).T
    outwards = np.where(on_rim, np.exp(1j * np.angle(places)), _DIRECTIONS[gaps.argmax(axis=1)])
    legend = _draw_links(ax, net, matrix, places, radii, outwards, central)
    if is_tf.any():
        legend["transcription factor"] = _dot(_TF_COLOUR)
    taken = [*places, *(places + outwards * (radii + 0.05))[linked.diagonal()]]
    for row, (place, name) in enumerate(zip(places, names, strict=True)):
        fill = _TF_COLOUR if is_tf[row] else "white"
        ax.add_artist(Circle(_xy(place), radii[row], fc=fill, ec=_TF_COLOUR, lw=0.8, zorder=3))
        if len(genes) > _MAX_NAMED_GENES and not central[row]:
            continue
        way, distance = outwards[row], radii[row] + 0.02
        if on_rim[row]:
            distance += 0.085 * linked[row, row]
        else:
            way = _find_room(place + distance * _DIRECTIONS, name, gaps[row], taken, own=row)
        turned = on_rim[row] and on_rim.sum() > 16
        _add_name(ax, name, place + distance * way, way, turned=turned, bold=central[row])
    reach = 1.2 + 0.03 * max(map(len, names), default=0)
    ax.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
    ax.set_axis_off()
    style.add_legend(
        ax,
        handles=[*legend.values()],
        labels=[*legend],
        loc="upper center",
        bbox_to_anchor=(0.5, 0.02),
        **_LEGEND | {"ncols": 4},
    )


def _draw_links(
    ax: Axes, net: Network, matrix: Indices, places: Points, radii: Any, outwards: Any, central: Any
) -> dict[str, Line2D]:
    """Draw the links, and give their entries for the legend."""
    linked, signs = matrix != NONE, census.signs_to_draw(net)[net.columns.link_ids]
    signed, legend = signs.any(), {}
    # Links between neighbours recede behind those that lead outwards, more so if they are many.
    sideways = np.isclose(abs(places)[:, None], abs(places)) & ~central & central.any()
    faintness = min(0.7, 3.5 / np.sqrt(1 + (linked & sideways).sum()))
    for a, b in np.argwhere(linked):
        origin, sign = ORIGIN_OF_KIND[net.columns.links.kind[matrix[a, b]]], signs[matrix[a, b]]
        colour, (end, marker) = style.SIGN_COLOURS[sign], _ENDS[sign if signed else 1]
        if signed:
            ink = _TF_COLOUR if net.last_step else colour
            legend[style.SIGN_NAMES[sign]] = Line2D([], [], color=ink, lw=0.9, marker=marker)
        if net.last_step:
            colour = style.ORIGIN_COLOURS[origin]
            legend[origin] = Line2D([], [], color=colour)
        if a == b:
            path = _loop_path(places[a], radii[a], outwards[a])
        else:
            path = _link_path(places[[a, b]], radii[[a, b]], sideways[a, b], linked[b, a])
        faint = sideways[a, b] and a != b
        look: dict[str, Any] = (
            {"alpha": faintness, "lw": 0.6, "zorder": 1} if faint else {"lw": 0.9, "zorder": 2}
        )
        size = 6 if a == b or faint else 8
        ax.add_artist(
            FancyArrowPatch(path=path, arrowstyle=end, mutation_scale=size, color=colour, **look)
        )
    order = (*style.ORIGIN_COLOURS, *style.SIGN_NAMES.values())
    return {label: legend[label] for label in order if label in legend}


def _find_room(anchors: Points, name: str, gaps: Any, taken: list[complex], own: int) -> complex:
    """Choose the direction in which a name is clear of genes, names and links, and take it."""
    half = 0.018 * len(name)
    middles = anchors + half * _DIRECTIONS.real.round() + 0.03j * _DIRECTIONS.imag.round()
    letters = middles[:, None] + [-half, 0, half]
    room = np.abs(letters[..., None] - np.delete(taken, own)).min(axis=(1, 2), initial=0.12)
    best = np.argmax(room + 0.02 * gaps)
    taken += letters[best].tolist()
    return complex(_DIRECTIONS[best])


def _link_path(ends: Points, radii: Any, sideways: bool, mutual: bool) -> Path:
    """Bend a link within a ring towards the middle, and the two links of a mutual pair apart."""
    middle, across = ends.mean(), ends[1] - ends[0]
    control = middle * (0.8 - 0.15 * abs(across) if sideways else 1)
    control += 1j * across * (0.12 if sideways and abs(middle) < 0.2 else 0.07 * mutual)
    tips = ends + (radii + np.array([0.008, 0.014])) * np.exp(1j * np.angle(control - ends))
    return Path([*map(_xy, (tips[0], control, tips[1]))], [Path.MOVETO, *[Path.CURVE3] * 2])


def _loop_path(place: complex, radius: float, outwards: complex) -> Path:
    reach = np.array([radius, radius + 0.15, radius + 0.15, radius + 0.005])
    points = place + outwards * reach * np.exp([0.6j, 0.62j, -0.62j, -0.6j])
    return Path([*map(_xy, points)], [Path.MOVETO, *[Path.CURVE4] * 3])


def _add_name(
    ax: Axes, name: str, at: complex, outwards: complex, *, turned: bool, bold: bool
) -> None:
    """Write a name beyond a point. On a crowded ring it is `turned` to lie along the radius."""
    x, y = _xy(outwards)
    look: dict[str, Any] = {
        "ha": "left" if x > 0.5 else "right" if x < -0.5 else "center",
        "va": "bottom" if y > 0.5 else "top" if y < -0.5 else "center",
    }
    if turned:
        angle = np.angle(outwards if x >= 0 else -outwards, deg=True)
        look = {"ha": "left" if x >= 0 else "right", "va": "center", "rotation": angle}
    else:
        look["bbox"] = {"fc": "white", "ec": "none", "alpha": 0.8, "pad": 0.6}
    look |= {"fontsize": 9, "weight": "bold"} if bold else {"fontsize": 7.5}
    ax.text(*_xy(at), name, rotation_mode="anchor", parse_math=False, zorder=4, **look)


def family_tree(
    net: Network | Run, family: int | str, *, max_genes: int = 40, ax: Axes | None = None
) -> Axes:
    """Draw the tree of a family, in which each gene branches from its parent at its birth.

    Of a family that is too large, the genes with the most descendants are drawn. A name such as
    "g12 +30" then stands for that gene and 30 descendants that have no branch of their own.

    Parameters
    ----------
    net : Network or Run
        A grown network.
    family : int or str
        The family's number, which is its founder's id, or the id or name of any of its genes.
    max_genes : int, default 40
        The most genes to draw. More than 100 are drawn without their names.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    NotFoundError
        If the network has no such gene.
    InputError
        If the network has not grown, so that no gene has a parent.

    Examples
    --------
    >>> net = gs.simulate(gs.preset("yeast").model, genes=500, start="star", seed=1)
    >>> ax = gs.plots.family_tree(net, 0)
    >>> ax.figure.savefig("family.pdf")
    """
    max_genes = checks.whole_number("max_genes", max_genes, most=_MAX_GENES_IN_TREE)
    net = check_network(net)
    genes = net.columns.genes
    founder = int(genes.family[_find_gene(net, family)])
    if census.founder_count(net) == net.gene_count:
        raise InputError(
            "This network has only founders, so it has no family trees. Give a grown one. "
            "To draw a gene's regulators and targets, use plots.network(net, around=gene)."
        )
    members = np.flatnonzero(genes.family == founder)
    shown, hidden = _select_branches(genes.parent, members, max_genes)
    named = len(shown) if len(shown) <= _MAX_NAMED_GENES else 0
    ax = style.prepare_axes(ax, inches=(4.8, 1.3 + 0.125 * (named or 36)))
    rows, born = np.arange(len(shown)), genes.step[shown]
    width = np.clip(150 / len(shown), 0.3, 1.1)
    is_tf = genes.tf_lineage[shown] != NONE
    colours = np.where(is_tf, style.VERMILION, style.BLUE).tolist()
    row_of = dict(zip(shown, rows, strict=True))
    parents = [row_of[parent] for parent in genes.parent[shown[1:]]]
    ax.hlines(rows, born, net.last_step, colours, linewidth=width)
    ax.vlines(born[1:], parents, rows[1:], colours[1:], linewidth=width)
    names = _shorten_names(net, shown[: named or 1])
    labels = [f"{names[row]} +{hidden[row]:,}".removesuffix(" +0") for row in range(named)]
    ax.yaxis.tick_right()
    ax.set_yticks(rows[:named], labels, fontsize=7.5, parse_math=False)
    ax.tick_params(axis="y", length=0)
    ax.spines["left"].set_visible(False)
    if 8 * np.median(born) < net.last_step and len(shown) > 2:  # Early births need more room.
        ax.set_xscale("symlog", linthresh=10, linscale=0.5)
    else:
        ax.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    ax.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    ax.set(xlim=(0, net.last_step), ylim=(len(shown) * 1.01, -1 - len(shown) / 100), xlabel="step")
    part = f"{len(shown):,} of its " if len(shown) < len(members) else ""
    _add_title(ax, f"Family of {names[0]}: {part}{len(members):,} gene{'s' * (len(members) > 1)}")
    kinds = {style.VERMILION: "transcription factor", style.BLUE: "other gene"}
    handles = [Line2D([], [], color=ink, label=kinds[ink]) for ink in kinds if ink in colours]
    style.add_legend(
        ax,
        handles=handles,
        loc="lower left",
        bbox_to_anchor=(0, 1),
        borderpad=0,
        borderaxespad=0.2,
        **_LEGEND,
    )
    return ax


def _select_branches(parent: Any, members: Indices, most: int) -> tuple[Indices, list[int]]:
    """Order the genes with the most descendants as rows, and count those hidden behind each."""
    parent_of = dict(zip(members.tolist(), parent[members].tolist(), strict=True))
    clade = dict.fromkeys(parent_of, 1)
    for gene in members[:0:-1].tolist():
        clade[parent_of[gene]] += clade[gene]
    founder, *copies = sorted(sorted(clade, key=lambda gene: -clade[gene])[:most])
    children: dict[int, list[int]] = {gene: [] for gene in (founder, *copies)}
    for gene in copies:
        children[parent_of[gene]].append(gene)
    rows, waiting = [], [founder]
    while waiting:  # The youngest copy comes first, so that no two branches cross.
        rows.append(waiting.pop())
        waiting += children[rows[-1]]
    hidden = [clade[gene] - 1 - sum(map(clade.__getitem__, children[gene])) for gene in rows]
    return np.array(rows), hidden


def _shorten_names(net: Network, genes: Indices) -> list[str]:
    names = (" ".join(net.columns.names.between(gene, gene + 1)[0].split()) for gene in genes)
    return [
        name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…" for name in names
    ]


def _add_title(ax: Axes, text: str) -> None:
    ax.set_title(text, loc="left", fontsize=9, parse_math=False, pad=16 if ax.axison else 2)


def _dot(colour: str) -> Line2D:
    return Line2D([], [], color=colour, marker="o", linestyle="none")


def _xy(point: complex) -> tuple[float, float]:
    return point.real, point.imag
