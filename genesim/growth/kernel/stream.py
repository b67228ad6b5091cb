"""Random numbers that depend on nothing but the seed and the attempt's number.

Each attempt runs its own SplitMix64 sequence (Steele, Lea and Flood, 2014), started from a hash of
the two. So growth can stop anywhere and continue, in any process, with the same result.
Any change here needs a new `version.STREAM_VERSION`.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from genesim.runtime.compilation import compiled, inlined

Position = np.uint64

_STRIDE = np.uint64(0x9E3779B97F4A7C15)
_START_NETWORK = -1  # the attempt number whose stream draws a random start; events have those below


@inlined
def _mix(bits: Any) -> Any:
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inlined
def first_position(seed: int, attempt: int) -> Any:
    """Give the position at which an attempt's stream begins."""
    return _mix(_mix(np.uint64(seed) + _STRIDE) + np.uint64(attempt) * _STRIDE)


@inlined
def draw(position: Position) -> tuple[Position, float]:
    """Give the next position, and a number in [0, 1)."""
    position = position + _STRIDE
    return position, float(np.int64(_mix(position) >> np.uint64(11))) * 2.0**-53


def start_draws(seed: int, count: int) -> NDArray[np.float64]:
    """Draw the numbers from which a random start network is made."""
    return _draws(seed, _START_NETWORK, 0, count)


def event_draws(seed: int, event: int, skip: int, count: int) -> NDArray[np.float64]:
    """Draw numbers for a whole event, such as a rewiring, apart from those of any attempt."""
    return _draws(seed, _START_NETWORK - 1 - event, skip, count)


@compiled
def _draws(seed: int, attempt: int, skip: int, count: int) -> NDArray[np.float64]:
    numbers = np.empty(count)
    position = first_position(seed, attempt) + np.uint64(skip) * _STRIDE
    for i in range(count):
        position, numbers[i] = draw(position)
    return numbers
