"""Parameters from a network's links, by approximate Bayesian computation."""

from genesim.experiments.fitting.fit import Fit, MisfitWarning, fit

__all__ = ["Fit", "MisfitWarning", "fit"]
