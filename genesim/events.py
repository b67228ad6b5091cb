"""The events that `Network.evolve` and `Run.evolve` take."""

from genesim.growth.events import Duplicate, DuplicateGenome, Grow, Innovate, RemoveLink, Rewire

__all__ = ["Duplicate", "DuplicateGenome", "Grow", "Innovate", "RemoveLink", "Rewire"]
