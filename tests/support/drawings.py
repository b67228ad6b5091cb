"""A diagram of a network, read back from its axes."""

import numpy as np
from matplotlib.colors import to_hex
from matplotlib.patches import Circle, FancyArrowPatch

ORIGINS = {"#009e73": "start", "#0072b2": "inherited", "#d55e00": "innovated"}


def names(ax):
    return [text.get_text() for text in ax.texts]


def arrows(ax):
    """Each arrow as the genes nearest to its tail and its head, and the origin of its colour."""
    centres = ax.transData.transform(
        [patch.center for patch in ax.patches if isinstance(patch, Circle)]
    )
    for arrow in (patch for patch in ax.patches if isinstance(patch, FancyArrowPatch)):
        points = ax.transData.transform(arrow.get_path().vertices[[0, -3]])  # -3 is the tip.
        ends = (names(ax)[np.hypot(*(centres - point).T).argmin()] for point in points)
        yield *ends, ORIGINS.get(to_hex(arrow.get_edgecolor()))
