"""Grow gene regulatory networks by duplication and innovation, in memory or inside Neo4j."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from genesim.version import __version__ as __version__

# Names are imported on first use, so that importing genesim loads next to nothing.
_HOMES = {
    "errors": [
        "BudgetError",
        "ConflictError",
        "DamagedRunError",
        "GenesimError",
        "InputError",
        "NotFoundError",
        "ServerError",
    ],
    "model": ["Model"],
    "rules": ["Attempt", "Constant", "RichGetsRicher", "Rule"],
    "shared_neighbour": ["SharedNeighbour"],
    "presets": ["preset"],
    "network": ["Network"],
    "growth.starts": ["RandomStart", "StarStart"],
    "growth.simulation": ["replay", "simulate"],
    "store.database": ["Database", "connect"],
    "store.run": ["Run"],
    "formats": ["read"],
    "analysis.motifs": ["count_motifs", "motif_origins"],
    "experiments.significance": ["motif_significance"],
    "experiments.sweeps": ["grid", "sweep"],
    "experiments.paper": ["reproduce"],
    "experiments.comparison": ["compare"],
    "experiments.fitting": ["fit"],
    "report": ["write_report"],
    "analysis": ["measures", "plots", "theory"],
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names}
__all__ = sorted(_HOME_OF)

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOME_OF:
            raise AttributeError(f"module 'genesim' has no attribute {name!r}")
        home = import_module(f"genesim.{_HOME_OF[name]}")
        found = getattr(home, name, None) or import_module(f"{home.__name__}.{name}")
        globals()[name] = found
        return found

    def __dir__() -> list[str]:
        return __all__
