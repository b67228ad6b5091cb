"""The signs of links as the explorer shows them, and the roles that they give to regulators."""

import numpy as np

from genesim.analysis import census
from genesim.network import Network
from genesim.network.schema import Codes

BOTH = 2  # This code stands beside 1, −1 and 0, which is unknown.


def link_signs(network: Network) -> Codes:
    """Give each link's sign by its id, with `BOTH` for one that is stored as "+-"."""
    signs = census.signs_to_draw(network)
    if (values := network.columns.annotations.links.get("sign")) is not None:
        signs[np.array([value == "+-" for value in values.tolist()], bool)] = BOTH
    return signs


def regulator_roles(network: Network, signs: Codes) -> Codes:
    """Give each gene the sign of two thirds of its signed outputs, or `BOTH`, or 0 if none."""
    history = network.columns.history
    activated, repressed, both = (
        np.bincount(history.source[(signs == sign) & (history.lost < 0)], None, network.gene_count)
        for sign in (1, -1, BOTH)
    )
    known = activated + repressed + both
    cases = [known == 0, 3 * activated >= 2 * known, 3 * repressed >= 2 * known]
    return np.select(cases, [0, 1, -1], BOTH).astype(np.int8)
