"""A seed of its own for every replicate, from the one seed of a study."""

from functools import lru_cache
from hashlib import blake2b

# A prime of eleven digits, the most that a spreadsheet shows and saves without rounding.
_SEEDS = 99_999_999_977


def replicate_seed(seed: int, index: int, *, stream: str = "") -> int:
    """The seed of replicate `index`. No two replicates of one seed and stream share theirs.

    A study that needs several unrelated series of seeds gives each a `stream` name.
    """
    first, stride = _progression(int(seed), stream)
    return (first + int(index) * stride) % _SEEDS


def replicate_index(seed: int, of_replicate: int) -> int:
    """The index for which `replicate_seed` gives that seed."""
    first, stride = _progression(int(seed), "")
    return (int(of_replicate) - first) * pow(stride, -1, _SEEDS) % _SEEDS


@lru_cache(maxsize=64)
def _progression(seed: int, stream: str) -> tuple[int, int]:
    """Any stride visits every remainder of a prime once before it repeats."""
    scrambled = int.from_bytes(blake2b(f"{seed}:{stream}".encode(), digest_size=16).digest())
    stride, first = divmod(scrambled, _SEEDS)
    return first, 1 + stride % (_SEEDS - 1)
