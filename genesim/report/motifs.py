"""The section on motifs, whose cost can grow much faster than the network."""

from collections.abc import Callable
from typing import Any

import numpy as np

from genesim.analysis.motifs.counting import count_motifs, motif_origins
from genesim.analysis.motifs.triads import TRIADS
from genesim.network import Network
from genesim.report.sections import Section
from genesim.report.tables import Questions, Table

# Each motif's links among its genes, from which the page draws its diagram.
WIRINGS = TRIADS | {"feed-forward": TRIADS["030T"], "bi-fan": "ac ad bc bd"}

MOST_COMPARISONS = 20_000_000

_Count = Callable[[Network], Any]

_COUNTS = {
    "feed-forward-count": "Feed-forward loops",
    "feedback-count": "Feedback loops",
    "bi-fan-count": "Bi-fans",
}


def motifs(questions: Questions, loaded: Network) -> Section:
    """Count in `loaded`, a state of the run, or in an earlier one if that would take too long."""
    text = (
        "Exact counts of induced motifs: those with no further link among their genes. "
        "`genesim motifs` tests them against shuffled networks."
    )
    network = _affordable(loaded)
    if network is None:
        text = "This network is too dense to count its motifs here. `genesim motifs` counts them."
        return Section("motifs", "Motifs", text, None, [])
    step = network.last_step
    if step < questions.step:
        text += (
            f" To keep the report quick, these are for step {step:,} of {questions.step:,}, when "
            f"the run had {network.gene_count:,} genes and {network.link_count:,} links."
        )
    then = questions._replace(step=step)
    tables = [then.table(name, title) for name, title in _COUNTS.items()]
    tables.append(_in_python(then, network, count_motifs, "Every connected triad, and the bi-fan"))
    if step > 0:
        title = "By the origin of their youngest link, and with paralogs"
        tables.append(_in_python(then, network, motif_origins, title))
    return Section("motifs", "Motifs", text, None, tables)


def _affordable(network: Network) -> Network | None:
    while _comparisons(network) > MOST_COMPARISONS:
        if network.last_step == 0:
            return None
        network = network.at(network.last_step * 3 // 4)
    return network


def _comparisons(network: Network) -> float:
    """The queries pair each gene's regulators, and match the regulators of a link's two ends."""
    source, target = network.columns.links.source, network.columns.links.target
    inputs = np.bincount(target, minlength=network.gene_count).astype(float)
    return float(inputs @ inputs + inputs[source] @ inputs[target])


def _in_python(questions: Questions, network: Network, count: _Count, title: str) -> Table:
    code = (
        "import genesim as gs\n\n"
        "with gs.connect() as db:\n"
        f"    net = db.run({questions.run.name!r}).load(step={questions.step})\n"
        f"table = gs.{count.__name__}(net)\n"
    )
    key = count.__name__.replace("_", "-")
    return Table(key, title, count(network).reset_index(), "Python", code)
