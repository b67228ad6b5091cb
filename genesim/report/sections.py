"""The sections under the explorer: their tables, each with the code that gave it, and figures."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from genesim.analysis.homology import homologous_links, paralog_overlap, shuffle_work
from genesim.analysis.motifs.counting import TRIADS, count_motifs, motif_origins
from genesim.network import Network
from genesim.network.schema import NONE
from genesim.report import pictures
from genesim.report.events import Event
from genesim.report.pictures import Picture
from genesim.store.query import catalogue
from genesim.store.run import Run

MOST_ROWS, MOST_SAVED_ROWS = 200, 10_000
_POINTS_OF_GROWTH = 150
_FITTED_SHARE = 4  # the line is fitted from a quarter of the final size on, past the early bend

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
    note: str = ""  # What qualifies the table.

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
    events: Sequence[Event] = ()  # up to that step

    def table(self, name: str, title: str, **values: Any) -> Table:
        question, key = catalogue.question(name), "-".join([name, *values])
        if "step" in question.parameters:
            values["step"] = self.step
        frame = self.run.query(name, **values)
        code = question.for_browser({"run": self.run.name} | values)
        return Table(key, title, frame, "Cypher", code)


class Section(NamedTuple):
    key: str
    title: str
    text: str
    picture: Picture | None
    tables: Sequence[Table]


def degrees(questions: Questions, has_copies: bool) -> Section:
    table = questions.table("degree-distribution", "Genes by degree")
    largest = table.frame.groupby("direction")["degree"].max()
    text = (
        "A gene's in-degree is its number of regulators, and its out-degree its number of targets. "
        f"The largest are {largest['in']:,} and {largest['out']:,}. "
        "The figure pools degrees in bins that widen, and cannot show degree 0."
    )
    picture = pictures.draw_degrees(table.frame) if largest.any() else None
    hubs = questions.table("hubs", "The genes with the most targets")
    if not has_copies:
        note = "The query also gives a `family`, which means nothing in a network without copies."
        hubs = hubs._replace(frame=hubs.frame.drop(columns="family"), note=note)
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

    def genes_at(step: int) -> int:
        return int(np.interp(step, table.frame["step"], table.frame["genes"]))

    marks = questions.events, genes_at
    picture = pictures.draw_tf_scaling(growth, line, *marks) if len(growth) > 1 else None
    return Section("tf-scaling", "TF scaling", text, picture, [table])


def families(questions: Questions) -> Section:
    table = questions.table("families", "Families, largest first")
    sizes = table.frame["genes"]
    text = (
        "A family is a founder and everything duplicated from it, and has the founder's id. "
        f"The largest holds {sizes.max() / sizes.sum():.1%} of the genes."
    )
    return Section("families", "Families", text, pictures.draw_families(table.frame), [table])


def origins(questions: Questions, has_lost_links: bool) -> Section:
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
    if has_lost_links:
        text += " A link that has been lost is counted only at the steps before its loss."
    if any(event.event == "rewire" for event in questions.events):
        text += " The links that rewiring makes are innovated."
    if (every := _interval(questions)) > 1:
        text += f" The figure joins counts that are {every:,} steps apart."
    picture = pictures.draw_origins(growth.frame, questions.events)
    return Section("origins", "Link origins", text, picture, tables)


def history(questions: Questions) -> Section:
    """List the events besides growth, and the pairs that genome duplications have left."""
    text = (
        "These happened besides ordinary growth. They are marked over the explorer's slider and in "
        "the figures of growth."
    )
    note = "Genes are given by their ids, and a new model or seed has no row."
    tables = [questions.table("events", "Events and growth")._replace(decimals=3, note=note)]
    if any(
        event.event == "duplicate-genome" and event.last >= event.first
        for event in questions.events
    ):
        note = "A side of a pair counts only if both genes have a link on it."
        ohnologs = questions.table("ohnologs", "What each pair of ohnologs still shares")
        tables.append(ohnologs._replace(decimals=2, note=note))
    return Section("events", "Events", text, None, tables)


def homology(questions: Questions, loaded: Network, account: Sequence[str]) -> Section:
    """Set the wiring that relatives share beside chance, in `loaded`, a state of the run.

    `account` says how much of the table of paralogs was found, and what is doubtful about it.
    """
    affordable = _MOST_SHUFFLED_LINKS // shuffle_work(loaded)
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
    tables = [
        links._replace(
            decimals=4,
            note=f"The first three rows overlap. With {samples} shuffles, no `p_value` can be "
            f"below {1 / (samples + 1):.4f}.",
        ),
        overlap._replace(
            decimals=4,
            note="Only pairs in which both genes have a regulator, or a target, count. `jaccard` "
            "is `shared` over `union`, and `chance` is the same for these genes paired at random.",
        ),
    ]
    text = " ".join([text, *account])
    return Section("homology", "Paralogs", text, pictures.draw_homology(links.frame), tables)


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
    if (network.columns.genes.parent != NONE).any():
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
