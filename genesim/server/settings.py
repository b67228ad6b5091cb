"""The environment variables that shape the private server, read and checked."""

import os
import re
from pathlib import Path

import psutil

from genesim.errors import InputError
from genesim.runtime import checks
from genesim.server.releases import LONG_TERM, RELEASES, Release

MIB = 2**20
GIB = 2**30

_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def home() -> Path:
    """The folder for data."""
    if folder := _given("GENESIM_HOME"):
        return Path(folder)
    import platformdirs

    return platformdirs.user_data_path("genesim", appauthor=False)


def cache() -> Path:
    """The folder for downloads."""
    if folder := _given("GENESIM_CACHE"):
        return Path(folder).expanduser().resolve()
    import platformdirs

    return platformdirs.user_cache_path("genesim", appauthor=False)


def release() -> Release:
    line = _given("GENESIM_NEO4J") or LONG_TERM.line
    if line not in RELEASES:
        raise InputError(
            f"GENESIM_NEO4J is {line!r}, but the private server runs Neo4j "
            f"{' or '.join(RELEASES)}. Choose one, or name your own server in NEO4J_URI."
        )
    return RELEASES[line]


def java() -> str | None:
    return _given("GENESIM_JAVA")


def mirror() -> str | None:
    url = _given("GENESIM_MAVEN_MIRROR")
    if url and not url.startswith(("https://", "http://")):
        # The value is not shown, because a mirror's address may hold a password.
        raise InputError(
            "GENESIM_MAVEN_MIRROR must be the address of a Maven repository, "
            "beginning with https:// or http://. Mend it, or unset it to use Maven Central."
        )
    return url and url.rstrip("/")


def idle_seconds() -> float:
    """How long the server runs on without a client. It may be infinite."""
    minutes = _given("GENESIM_IDLE_MINUTES") or "240"
    if minutes == "never":
        return float("inf")
    try:
        return 60 * checks.positive("GENESIM_IDLE_MINUTES", minutes, example=240)
    except InputError as error:
        raise InputError(f'{error} To keep the server running, write "never".') from None


def start_seconds() -> float:
    """How long to wait for an answer. Recovery after a crash can take minutes."""
    minutes = _given("GENESIM_START_MINUTES") or "15"
    return 60 * checks.positive("GENESIM_START_MINUTES", minutes, example=15)


def heap_bytes() -> int:
    default = min(max(_memory_bytes() // 4, GIB), 4 * GIB)
    return _size("GENESIM_HEAP", least=128 * MIB) or default


def page_cache_bytes() -> int:
    default = min(max(_memory_bytes() // 8, 256 * MIB), 2 * GIB)
    return _size("GENESIM_PAGE_CACHE", least=8 * MIB) or default


def check() -> None:
    """Refuse a bad value before anything is downloaded or started."""
    for setting in (mirror, idle_seconds, start_seconds, heap_bytes, page_cache_bytes):
        setting()


def _given(variable: str) -> str | None:
    return os.environ.get(variable, "").strip() or None


def _size(variable: str, least: int) -> int | None:
    text = _given(variable)
    if text is None:
        return None
    match = re.fullmatch(r"(\d+(?:\.\d+)?) ?([MG])(?:I?B)?", text.upper())
    size = int(float(match[1]) * {"M": MIB, "G": GIB}[match[2]]) if match else 0
    if size < least:
        raise InputError(
            f"{variable} is {text!r}, but it must be a size of {least // MIB}M or more. "
            "Write it like 800M or 4G."
        )
    return size


def _memory_bytes() -> int:
    """The machine's memory, or the container's share of it."""
    limits = [Path(file).read_text().strip() for file in _CONTAINER_LIMITS if Path(file).exists()]
    return min([psutil.virtual_memory().total, *(int(n) for n in limits if n.isdigit())])
