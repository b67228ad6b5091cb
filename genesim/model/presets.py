"""The paper's settings, by name."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple, TypeVar

from genesim.errors import InputError, not_found
from genesim.model.parameters import Model, check_model
from genesim.model.rules import Constant, RichGetsRicher

if TYPE_CHECKING:
    from genesim.model.starts import Start

_Models = TypeVar("_Models")


class Preset(NamedTuple):
    """A model with the size and the start that the paper gives it.

    Whatever takes a model, a size and a start also takes a preset in place of the model. A size or
    a start that you give beside it overrides the preset's.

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
    >>> gs.simulate(gs.preset("yeast"), seed=1)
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


def model_of(model: Model | Preset) -> Model:
    """Check a model, or take a preset's where its size and its start have no meaning."""
    return model.model if isinstance(model, Preset) else check_model(model)


def unpack_preset(
    model: Preset | _Models, genes: int | None, start: Start | None
) -> tuple[Model | _Models, int, Start]:
    """Settle the model, the size and the start of a call. A preset gives those that are None."""
    if isinstance(model, Preset):
        size = model.genes if genes is None else genes
        return model.model, size, model.start if start is None else start
    if genes is None:
        name = model if isinstance(model, str) else "yeast"
        raise InputError(
            "The network needs a size. Give one, such as genes=2000, or give a preset such as "
            f"preset({name!r}) in place of the model."
        )
    return model, genes, "random" if start is None else start
