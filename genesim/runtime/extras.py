"""Optional dependencies, imported when a feature needs them."""

from importlib import import_module
from types import ModuleType

from genesim.errors import GenesimError


def require(module: str, *, extra: str, purpose: str) -> ModuleType:
    """Import `module`, or name the extra that brings it and the command that installs it."""
    try:
        return import_module(module)
    except ModuleNotFoundError as error:
        raise GenesimError(
            f'{purpose} needs {module}, which comes with the "{extra}" extra. '
            f'In your clone of genesim, run: pip install ".[{extra}]"'
        ) from error
