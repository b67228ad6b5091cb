"""The version of the package, and that of its random numbers."""

__version__ = "0.3.0"

# This changes whenever a seed would give another network, so that old runs are never continued
# wrongly.
STREAM_VERSION = 1
