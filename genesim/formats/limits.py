"""How large a file may be. Each limit lies far above any real regulatory network."""

MEBIBYTE = 2**20

FILE_BYTES = 2048 * MEBIBYTE
LINE_BYTES = 16 * MEBIBYTE
ROWS = 30_000_000
CELLS = 250_000_000
NAME_LENGTH = 1_000
XML_DEPTH = 100

_ALWAYS_UNPACKED = 256 * MEBIBYTE
_PACKING_RATIO = 100


def unpacked_bytes(packed: int) -> int:
    """What a packed file of that size may unpack to, so that a small one is refused quickly."""
    return min(FILE_BYTES, max(_ALWAYS_UNPACKED, _PACKING_RATIO * packed))
