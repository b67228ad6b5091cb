"""The sections under the explorer, but for the motifs. Each answers from the whole run."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from genesim.report import figures
from genesim.report.figures import Picture
from genesim.report.tables import Questions, Table

_POINTS_OF_GROWTH = 150
_FITTED_SHARE = 4  # the line is fitted from a quarter of the final size on, past the early bend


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
    picture = figures.degrees(table.frame) if largest.any() else None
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
    picture = figures.tf_scaling(growth, line) if len(growth) > 1 else None
    return Section("tf-scaling", "TF scaling", text, picture, [table])


def families(questions: Questions) -> Section:
    table = questions.table("families", "Families, largest first")
    sizes = table.frame["genes"]
    text = (
        "A family is a founder and everything duplicated from it, and has the founder's id. "
        f"The largest holds {sizes.max() / sizes.sum():.1%} of the genes."
    )
    return Section("families", "Families", text, figures.families(table.frame), [table])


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
    return Section("origins", "Link origins", text, figures.origins(growth.frame), tables)


def _interval(questions: Questions) -> int:
    """Steps between rows: 1, 2 or 5 times a power of ten."""
    round_numbers = (digit * int(10**power) for power in range(10) for digit in (1, 2, 5))
    return next(every for every in round_numbers if every * _POINTS_OF_GROWTH >= questions.step)


def _power_law(growth: pd.DataFrame) -> tuple[float, pd.DataFrame]:
    """The exponent, and the two ends of the fitted line."""
    genes, tfs = growth["genes"].to_numpy(float), growth["tfs"].to_numpy(float)
    exponent, offset = np.polyfit(np.log(genes), np.log(tfs), 1)
    ends = genes[[0, -1]]
    return exponent, pd.DataFrame({"genes": ends, "tfs": np.exp(offset) * ends**exponent})
