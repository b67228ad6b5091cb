"""The sections under the explorer: their tables, each with the code that gave it, and figures."""

import base64
import io
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter, StrMethodFormatter

from genesim.analysis import averages, measures, plots, style
from genesim.analysis.homology import homologous_links, paralog_overlap
from genesim.analysis.motifs.counting import TRIADS, count_motifs, motif_origins
from genesim.analysis.style import ORIGIN_COLOURS
from genesim.network import Network
from genesim.network.provenance import has_loss
from genesim.store.query import catalogue
from genesim.store.run import Run

MOST_ROWS, MOST_SAVED_ROWS = 200, 10_000
_POINTS_OF_GROWTH = 150
_FITTED_SHARE = 4  # the line is fitted from a quarter of the final size on, past the early bend
_MOST_DOTS = 500

# Each motif's links among its genes, from which the page draws its diagram.
WIRINGS = TRIADS | {"feed-forward": TRIADS["030T"], "bi-fan": "ac ad bc bd"}

MOST_COMPARISONS = 20_000_000
_SHUFFLES, _FEWEST_SHUFFLES, _MOST_SHUFFLED_LINKS = 200, 20, 50_000_000

_COUNTS = {
    "feed-forward-count": "Feed-forward loops",
    "feedback-count": "Feedback loops",
    "bi-fan-count": "Bi-fans",
}


class Table(NamedTuple):
    key: str
    title: str
    frame: pd.DataFrame
    language: str
    code: str
    decimals: int = 1

    @property
    def rows(self) -> list[dict[Any, Any]]:
        """The first rows, as many as the page shows."""
        return self.frame.head(MOST_ROWS).to_dict("records")

    @property
    def saved_rows(self) -> list[list[Any]]:
        """The header and the rows that the page can save, as plain JSON."""
        rows = self.frame.head(MOST_SAVED_ROWS)
        return [[*rows.columns], *rows.astype(object).where(rows.notna(), None).to_numpy().tolist()]

    @property
    def pieces(self) -> dict[str, str]:
        """The code in the pieces that are copied, since Neo4j Browser takes `:param` alone."""
        if self.language != "Cypher":
            return {"code": self.code}
        return dict(zip(("parameters", "query"), self.code.split("\n", 1), strict=True))


class Questions(NamedTuple):
    """Asks the catalogue about one state of a run, whatever a writer adds meanwhile."""

    run: Run
    step: int

    def table(self, name: str, title: str, **values: Any) -> Table:
        question, key = catalogue.question(name), "-".join([name, *values])
        if "step" in question.parameters:
            values["step"] = self.step
        frame = self.run.query(name, **values)
        code = question.for_browser({"run": self.run.name} | values)
        return Table(key, title, frame, "Cypher", code)


class Picture(NamedTuple):
    address: str  # a data: URL
    description: str


class Section(NamedTuple):
    key: str
    title: str
    text: str
    picture: Picture | None
    tables: Sequence[Table]


def degrees(questions: Questions) -> Section:
    table = questions.table("degree-distribution", "Genes by degree")
    largest = table.frame.groupby("direction")["degree"].max()
    text = (
        "A gene's in-degree is its number of regulators, and its out-degree its number of targets. "
        f"The largest are {largest['in']:,} and {largest['out']:,}. "
        "The figure pools degrees in bins that widen, and cannot show degree 0."
    )
    picture = _draw_degrees(table.frame) if largest.any() else None
    hubs = questions.table("hubs", "The genes with the most targets")
    return Section("degrees", "Degrees", text, picture, [table, hubs])


def tf_scaling(questions: Questions) -> Section:
    table = questions.table("tfs-over-time", "TFs during growth", every=_interval(questions))
    growth = table.frame[table.frame["tfs"] > 0].drop_duplicates("genes")
    first, last = table.frame.iloc[0], table.frame.iloc[-1]
    text = (
        f"From {first['genes']:,} genes to {last['genes']:,}, the number of transcription factors "
        f"(TFs) went from {first['tfs']:,} to {last['tfs']:,}."
    )
    line, fitted = None, growth[growth["genes"] * _FITTED_SHARE >= last["genes"]]
    if len(fitted) > 2 and fitted["tfs"].nunique() > 1:
        exponent, line = _power_law(fitted)
        text += (
            f" Between {fitted['genes'].min():,} and {last['genes']:,} genes it grew with exponent "
            f"{exponent:.2f} (the line: least squares on logarithmic axes). "
            "Another range or another seed gives another exponent."
        )
    picture = _draw_tf_scaling(growth, line) if len(growth) > 1 else None
    return Section("tf-scaling", "TF scaling", text, picture, [table])


def families(questions: Questions) -> Section:
    table = questions.table("families", "Families, largest first")
    sizes = table.frame["genes"]
    text = (
        "A family is a founder and everything duplicated from it, and has the founder's id. "
        f"The largest holds {sizes.max() / sizes.sum():.1%} of the genes."
    )
    return Section("families", "Families", text, _draw_families(table.frame), [table])


def origins(questions: Questions) -> Section:
    growth = questions.table("origins-over-time", "Links during growth", every=_interval(questions))
    tables = [
        questions.table("link-origins", "How each link arose"),
        questions.table("link-origins", "What each link goes back to", root=True),
        growth,
    ]
    text = (
        "A link was in the start network, was inherited when one of its genes was duplicated, or "
        "was innovated. A copy of an innovated link is inherited, but goes back to an innovation."
    )
    if has_loss(questions.run.provenance):
        text += " A link that a parent has lost is counted only at the steps before its loss."
    return Section("origins", "Link origins", text, _draw_origins(growth.frame), tables)


def homology(questions: Questions, loaded: Network) -> Section:
    """Set the wiring that relatives share beside chance, in `loaded`, a state of the run."""
    affordable = _MOST_SHUFFLED_LINKS // max(loaded.link_count, 1)
    samples = min(max(affordable, _FEWEST_SHUFFLES), _SHUFFLES)
    title = "Links with a homologous link"
    links = _in_python(questions, loaded, homologous_links, title, samples=samples, seed=1)
    title = "What pairs of relatives have in common"
    overlap = _in_python(questions, loaded, paralog_overlap, title)
    found = links.frame.iloc[-1]
    text = (
        "Two genes are relatives if they share a paralog group. A link has a homologous link if "
        "the network also has it with a relative in place of its target, its regulator or both. "
        f"That holds for {found['share']:.1%} of the links, against {found['null_mean']:.1%} in "
        f"{samples} shuffles of who is whose relative among genes of like degree. "
        "These shares are not rates of innovation or of inheritance: they depend on how many links "
        "and relatives are known, and do not tell how any link arose."
        + _describe_earlier_state(questions, loaded)
    )
    tables = [table._replace(decimals=4) for table in (links, overlap)]
    return Section("homology", "Paralogs", text, _draw_homology(links.frame), tables)


def _interval(questions: Questions) -> int:
    """Choose the steps between the rows of a table of growth: 1, 2 or 5 times a power of ten."""
    round_numbers = (digit * int(10**power) for power in range(10) for digit in (1, 2, 5))
    return next(every for every in round_numbers if every * _POINTS_OF_GROWTH >= questions.step)


def _power_law(growth: pd.DataFrame) -> tuple[float, pd.DataFrame]:
    """Fit TFs against genes, and give the exponent and the two ends of the line."""
    genes, tfs = growth["genes"].to_numpy(float), growth["tfs"].to_numpy(float)
    exponent, offset = np.polyfit(np.log(genes), np.log(tfs), 1)
    ends = genes[[0, -1]]
    return exponent, pd.DataFrame({"genes": ends, "tfs": np.exp(offset) * ends**exponent})


def motifs(questions: Questions, loaded: Network) -> Section:
    """Count in `loaded`, a state of the run, or in an earlier one if that would take too long."""
    text = (
        "Exact counts of induced motifs: those with no further link among their genes. "
        "`genesim motifs` tests them against shuffled networks."
    )
    network = _latest_affordable(loaded)
    if network is None:
        text = "This network is too dense to count its motifs here. `genesim motifs` counts them."
        return Section("motifs", "Motifs", text, None, [])
    step = network.last_step
    text += _describe_earlier_state(questions, network)
    then = questions._replace(step=step)
    tables = [then.table(name, title) for name, title in _COUNTS.items()]
    tables.append(_in_python(then, network, count_motifs, "Every connected triad, and the bi-fan"))
    if step > 0:
        title = "By the origin of their youngest link, and with paralogs"
        tables.append(_in_python(then, network, motif_origins, title))
    return Section("motifs", "Motifs", text, None, tables)


def _describe_earlier_state(questions: Questions, network: Network) -> str:
    if network.last_step == questions.step:
        return ""
    return (
        f" To keep the report quick, these are for step {network.last_step:,} of {questions.step:,}"
        f", when the run had {network.gene_count:,} genes and {network.link_count:,} links."
    )


def _latest_affordable(network: Network) -> Network | None:
    while _comparisons(network) > MOST_COMPARISONS:
        if network.last_step == 0:
            return None
        network = network.at(network.last_step * 3 // 4)
    return network


def _comparisons(network: Network) -> float:
    """Estimate the motif queries' work: pairs of regulators of a gene, and of a link's ends."""
    source, target = network.columns.links.source, network.columns.links.target
    inputs = np.bincount(target, minlength=network.gene_count).astype(float)
    return float(inputs @ inputs + inputs[source] @ inputs[target])


def _in_python(
    questions: Questions, network: Network, count: Callable[..., Any], title: str, **options: int
) -> Table:
    arguments = "".join(f", {name}={value}" for name, value in options.items())
    code = (
        "import genesim as gs\n\n"
        "with gs.connect() as db:\n"
        f"    net = db.run({questions.run.name!r}).load(step={network.last_step})\n"
        f"table = gs.{count.__name__}(net{arguments})\n"
    )
    key = count.__name__.replace("_", "-")
    return Table(key, title, count(network, **options).reset_index(), "Python", code)


def _draw_degrees(table: pd.DataFrame) -> Picture:
    ax = _make_axes()
    for direction, rows in table.groupby("direction"):
        histogram = np.bincount(rows["degree"], rows["genes"]).astype(float)
        binned = measures.distribution_frame(histogram[None], averages.BINS_PER_DECADE)
        plots.draw_distribution(ax, binned, label=f"{direction!s}-degree")
    return _encode_picture(ax, "Genes of each in-degree and out-degree, on logarithmic axes")


def _draw_tf_scaling(table: pd.DataFrame, line: pd.DataFrame | None) -> Picture:
    ax = plots.draw_tf_growth(_make_axes(), table.assign(se=np.nan), markersize=3)
    if line is not None:
        ax.plot(line["genes"], line["tfs"], color=style.VERMILION, linewidth=1.2, zorder=3)
    return _encode_picture(ax, "TFs against genes during growth, on logarithmic axes")


def _draw_families(table: pd.DataFrame) -> Picture:
    ax, ranked = _make_axes(), table.assign(rank=np.arange(len(table)) + 1)
    for series, (column, label) in enumerate([("genes", "genes"), ("tfs", "TFs")]):
        shown = ranked[ranked[column] > 0]
        shown = shown.iloc[:: len(shown) // _MOST_DOTS + 1]
        look: dict[str, Any] = style.series_look(series) | {"markersize": 3.5, "linestyle": "none"}
        ax.plot(shown["rank"], shown[column], label=label, **look)
    style.set_log_axes(ax, "y")
    style.add_legend(ax)
    ax.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    ax.set(xlabel="family, by rank", ylabel="members")
    return _encode_picture(ax, "Genes and TFs in each family, largest family first")


def _draw_origins(table: pd.DataFrame) -> Picture:
    ax = _make_axes()
    ax.stackplot(
        table["step"],
        table[[*ORIGIN_COLOURS]].to_numpy(float).T,
        labels=ORIGIN_COLOURS,
        colors=[*ORIGIN_COLOURS.values()],
    )
    style.add_legend(ax, loc="upper left", reverse=True)
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator(4, integer=True))
        axis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    ax.margins(x=0)
    ax.set(xlabel="step", ylabel="links")
    return _encode_picture(ax, "Start, inherited and innovated links during growth")


def _draw_homology(table: pd.DataFrame) -> Picture:
    ax, places = _make_axes(), np.arange(len(table))
    ax.bar(places - 0.2, table["share"], 0.4, color=style.BLUE, label="this network")
    look: dict[str, Any] = {"color": style.GREY, "label": "shuffled, ± 1 sd"}
    ax.bar(places + 0.2, table["null_mean"], 0.4, yerr=table["null_sd"], **look)
    ax.set_xticks(places, table["homologous_by"])
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.set(xlabel="homologous by", ylabel="share of links")
    style.add_legend(ax, loc="lower left", bbox_to_anchor=(0, 1), ncols=2)
    return _encode_picture(ax, "The share of links with a homologous link, beside chance")


def _make_axes() -> Axes:
    figure, [ax] = style.make_panels(1, 1)
    figure.set_size_inches(4.0, 2.9)
    return ax


def _encode_picture(ax: Axes, description: str) -> Picture:
    svg = io.BytesIO()
    # A fixed salt and no date give the same bytes every time.
    with rc_context({"svg.hashsalt": "genesim"}):
        ax.figure.savefig(svg, format="svg", metadata={"Date": None})  # type: ignore[union-attr]
    encoded = base64.b64encode(svg.getvalue()).decode()
    return Picture(f"data:image/svg+xml;base64,{encoded}", description)
