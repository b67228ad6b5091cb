"""What it costs a fit to allow for links that are not seen."""

import warnings
from functools import partial

from benchmarks.timing import race, time_row

import genesim as gs


def seen(_):
    model = gs.Model(0.4, 0.4, gs.Constant(0.003))
    data = gs.simulate(model, 1500, start="star", seed=1).observed(0.7, seed=1)
    complete = gs.simulate(model, data.gene_count, start="star", seed=1)
    fit = partial(gs.fit, start="star", particles=100, seed=1, workers=1, progress=False)
    # The same data may need further searches without `seen`, whereas a complete network does not.
    with warnings.catch_warnings(action="ignore", category=gs.MisfitWarning):
        (ours, _), (same, _), (whole, _) = race(
            partial(fit, data, seen=0.7), partial(fit, data), partial(fit, complete), rounds=3
        )
    work = f"`fit` of {data.gene_count:,} genes with `seen=0.7`"
    yield time_row(work, "the same without `seen`", ours, same)
    yield time_row(work, "a complete network of that size", ours, whole)
