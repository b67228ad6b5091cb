"""What a user chooses before growth: the parameters, the innovation rule and the start network."""

from genesim.model.parameters import (
    MODEL_PARAMETERS,
    PARAMETERS,
    Model,
    Parameter,
    check_model,
    make_model,
    model_from_record,
    model_record,
)

__all__ = [
    "MODEL_PARAMETERS",
    "PARAMETERS",
    "Model",
    "Parameter",
    "check_model",
    "make_model",
    "model_from_record",
    "model_record",
]
