"""How large a file may be. Each limit lies far above any real regulatory network."""

MEBIBYTE = 2**20

FILE_BYTES = 2048 * MEBIBYTE
LINE_BYTES = 16 * MEBIBYTE
PARSED_BYTES = 128 * MEBIBYTE  # GML and JSON become Python objects, which take far more memory.
BATCH_ROWS = 2**14  # Rows that are held as Python objects at a time.
ROWS = 30_000_000
CELLS = 250_000_000
NAME_LENGTH = 1_000
XML_DEPTH = 100

_ALWAYS_UNPACKED = 256 * MEBIBYTE
_PACKING_RATIO = 100


def unpacked_bytes(packed: int) -> int:
    """What a packed file of that size may unpack to, so that a small one is refused quickly."""
    return min(FILE_BYTES, max(_ALWAYS_UNPACKED, _PACKING_RATIO * packed))
