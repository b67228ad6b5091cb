"""What a user chooses before growth: the parameters, the innovation rule and the start network."""

from genesim.model.parameters import Model, check_model, model_from_record, model_record

__all__ = ["Model", "check_model", "model_from_record", "model_record"]
