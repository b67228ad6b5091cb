"""Fits of one network from one start or several, side by side. Each is keyed by its start."""

from collections.abc import Mapping
from itertools import combinations

import pandas as pd

from genesim.experiments.compare import caption
from genesim.experiments.fitting.fit_result import Fit
from genesim.experiments.fitting.verdict import find_disagreements

Fits = Mapping[str, Fit]


def write_title(fits: Fits) -> str:
    first, *others = fits.values()
    lines = [caption(fit.check) for fit in fits.values()]
    several = f"Medians and 90% intervals from {len(fits)} starts (seed {first.seed})"
    return "\n".join([several if others else first.title, *lines])


def tabulate(fits: Fits) -> pd.DataFrame:
    """Give a column of text for each start, headed by its verdict."""
    columns = {}
    for start, fit in fits.items():
        form = "{median} ({low} to {high})" if fit.resembles else "nearest {nearest}"
        verdict = ("fits" if fit.resembles else "no fit") + ", borderline" * fit.borderline
        cells = {name: form.format(**row) for name, row in fit.formatted.T.to_dict().items()}
        columns[start] = {"verdict": verdict, "strangeness": f"{fit.strangeness:.2f}", **cells}
    table = pd.DataFrame(columns)
    table.insert(len(fits), "prior", pd.Series(fit.priors), allow_duplicates=True)
    return table.fillna("").rename_axis("parameter")


def write_notes(fits: Fits) -> list[str]:
    """Give each note once, with the start that it is about, and last whether the starts agree."""
    notes = {
        start: [*fit.notes, *[f"Predictive check: {fit.check.verdict}"] * fit.resembles]
        for start, fit in fits.items()
    }
    first, *others = notes.values()
    if not others:
        return first
    common = [note for note in first if all(note in other for other in others)]
    own = [f"From {start}: {note}" for start in fits for note in notes[start] if note not in common]
    return [*own, *common, _compare_starts(fits)]


def _compare_starts(fits: Fits) -> str:
    fitting = {start: fit for start, fit in fits.items() if fit.resembles}
    if not fitting:
        return "The starts agree: none of them gives an estimate."
    differences = [
        f"The intervals of {', '.join(names)} from {first} and from {second} do not overlap."
        for first, second in combinations(fitting, 2)
        if (names := find_disagreements(fitting[first].sample, fitting[second].sample))
    ]
    if refused := [start for start in fits if start not in fitting]:
        verdicts = f"The model fits from {', '.join(fitting)}, but not from {', '.join(refused)}."
        differences.insert(0, verdicts)
    if not differences:
        return "The starts agree: the model fits from each, and all their intervals overlap."
    return (
        f"THE STARTS DISAGREE. {' '.join(differences)} The start is assumed and not estimated, "
        "so quote no figure without it."
    )
