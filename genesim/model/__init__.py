"""What a user chooses before growth: the parameters, the innovation rule and the start network."""

from genesim.model.parameters import Model, checked_model, model_record, recorded_model

__all__ = ["Model", "checked_model", "model_record", "recorded_model"]
