"""Grow gene regulatory networks by duplication and innovation, in memory or inside Neo4j."""

import lazy_loader

# Each name in __init__.pyi is imported on first use, so importing genesim loads next to nothing.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
