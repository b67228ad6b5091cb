"""The built-in measures of a later release, which has gained one."""

from collections import namedtuple
from typing import get_type_hints

from genesim.analysis.census import Census, census

Longer = namedtuple("Longer", [*Census._fields, "new"])
Longer.__annotations__ = get_type_hints(Census) | {"new": int}


def later_census(network) -> Longer:
    return Longer(*census(network), 1)
