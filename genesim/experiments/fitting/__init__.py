"""Parameters from a network's links, by approximate Bayesian computation."""

from genesim.experiments.fitting.fit import MisfitWarning
from genesim.experiments.fitting.fit import fit
from genesim.experiments.fitting.result import Fit

__all__ = ["Fit", "MisfitWarning", "fit"]
