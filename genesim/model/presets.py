"""The paper's settings, by name."""

from typing import NamedTuple

from genesim.errors import not_found
from genesim.model.parameters import Model
from genesim.model.rules import Constant, RichGetsRicher


class Preset(NamedTuple):
    """A model with the size and the start that the paper gives it.

    Parameters
    ----------
    model : Model
        The parameters of growth.
    genes : int
        The size of the paper's networks.
    start : str
        The start network, "random" or "star".

    Examples
    --------
    >>> model, genes, start = gs.preset("yeast")
    >>> gs.simulate(model, genes, start=start, seed=1)
    <Network: 2,000 genes, 9,123 links>
    """

    model: Model
    genes: int
    start: str


PRESETS = {
    "yeast": Preset(Model(0.2, 0.5, Constant(p=0.005)), 2000, "star"),
    "bacteria": Preset(Model(0.2, 0.5), 2000, "star"),
    "duplication": Preset(Model(0.5, 0.5), 1000, "random"),
    "master-equation": Preset(Model(0.5, 0.5, keep_inert=True), 1000, "random"),
    "constant": Preset(Model(0.5, 0.5, Constant(p=0.005)), 1000, "random"),
    "rich-gets-richer": Preset(Model(0.5, 0.5, RichGetsRicher(n0=3000)), 1000, "random"),
}


def preset(name: str) -> Preset:
    """Look up one of the paper's settings.

    Parameters
    ----------
    name : str
        One of "yeast", "bacteria", "duplication", "master-equation", "constant" and
        "rich-gets-richer".

    Returns
    -------
    Preset
        Its model, size and start.

    Raises
    ------
    NotFoundError
        If there is no preset of that name.

    Examples
    --------
    >>> gs.preset("yeast").model.innovation
    Constant(p=0.005)
    """
    if name not in PRESETS:
        raise not_found("preset", name, PRESETS)
    return PRESETS[name]
