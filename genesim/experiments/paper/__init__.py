"""Foster, Kauffman and Socolar (2006), reproduced: its ensembles, figures and claims."""

from genesim.experiments.paper.reproduction import reproduce

__all__ = ["reproduce"]
