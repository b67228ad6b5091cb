"""A model for every combination of some values of the parameters."""

import math
from collections.abc import Iterable
from typing import Any, overload

from genesim.errors import InputError, not_found
from genesim.growth.plan import as_list
from genesim.model import MODEL_PARAMETERS, PARAMETERS, Model, check_model, make_model
from genesim.model.parameters import combine_values
from genesim.model.presets import Preset
from genesim.model.rules import Rule

Values = float | Iterable[float]

_MOST_MODELS = 1_000_000


@overload
def grid(base: Preset, /, **values: Any) -> list[Preset]: ...
@overload
def grid(base: Model | None = None, /, **values: Any) -> list[Model]: ...
def grid(
    base: Model | Preset | None = None,
    /,
    *,
    c_in: Values | None = None,
    c_out: Values | None = None,
    p: Values = (),
    n0: Values = (),
    innovation: Rule | Iterable[Rule | None] | None = (),
    keep_inert: bool | Iterable[bool] | None = None,
    loss_in: Values | None = None,
    loss_out: Values | None = None,
    **others: Values,
) -> list[Model] | list[Preset]:
    """Make a model for every combination of the values, each given singly or as a list.

    The rules to try are those in `innovation`, one for each `p` and one for each `n0`.

    Parameters
    ----------
    base : Model or Preset, optional
        The model that supplies whatever is not given.
    c_in, c_out : float or list of float
        The probabilities that a copy keeps each input and each output. Without a `base`, both are
        required.
    p : float or list of float, optional
        The probabilities of `Constant` innovation.
    n0 : float or list of float, optional
        The scales of `RichGetsRicher` innovation.
    innovation : Rule, None or a list of them, optional
        Any other rules. None stands for no innovation.
    keep_inert : bool or list of bool, default False
        Whether copies without a link are kept.
    loss_in, loss_out : float or list of float, default 0
        The probabilities that the parent loses an input, and an output, that its copy has kept.
    **others : float or list of float
        Any other parameter of the model or of a built-in rule. With `strength`, each `p` stands
        for `SharedNeighbour` innovation.

    Returns
    -------
    list of Model or list of Preset
        The models. `c_in` varies slowest, then `c_out`, the rule, `keep_inert`, `loss_in` and
        `loss_out`. If `base` is a preset, each is a preset with its size and start.

    Examples
    --------
    >>> len(gs.grid(c_in=[0.1, 0.3, 0.5], c_out=0.5, p=[0.001, 0.01]))
    6
    >>> gs.sweep(gs.grid(gs.preset("yeast"), c_in=[0.2, 0.3]), replicates=2, seed=1)
    <Sweep: 2 × 2 networks of 2,000 genes, seed 1>
    """
    given = locals() | others  # The table of parameters decides which arguments are axes.
    for name in others.keys() - PARAMETERS.keys():
        raise not_found("parameter", name, [*PARAMETERS, "innovation"])
    values = {name: as_list(given[name]) for name in PARAMETERS if given.get(name) is not None}
    values["innovation"] = as_list(innovation)
    for name, parameter in MODEL_PARAMETERS.items():
        if values.get(name) == []:
            raise InputError(f"{name} is empty, so the grid has no model. Give it a value.")
        if name not in values and parameter.default is None and base is None:
            raise InputError(f"The grid needs {name}, such as {name}=[0.2, 0.4].")
    values = {name: listed for name, listed in values.items() if listed}
    rules = {name: values[name] for name in values if name not in MODEL_PARAMETERS}
    count = math.prod(len(values[name]) for name in values if name not in rules)
    count *= sum(1 for _ in combine_values(rules))
    if count > _MOST_MODELS:
        raise InputError(
            f"The grid has {count:,} models, but it can have {_MOST_MODELS:,}. Take fewer values."
        )
    if isinstance(base, Preset):
        return [base._replace(model=model) for model in grid(base.model, **values)]
    model = None if base is None else check_model(base)
    return [make_model(settings, model) for settings in combine_values(values)]
