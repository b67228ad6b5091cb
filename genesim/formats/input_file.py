"""A file that is being read: its bytes, its text, and an account of what was understood."""

import bz2
import codecs
import gzip
import lzma
import os
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import cached_property
from pathlib import Path
from typing import IO, Any

from genesim.errors import InputError
from genesim.formats import limits
from genesim.formats.read_options import ReadOptions, flag

_UNPACKERS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh[1-9]1AY": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_PACKED_ENDINGS = (".gz", ".bz2", ".xz", ".zip")
_UNPACKING_ERRORS = (
    EOFError,
    OSError,
    RuntimeError,  # an encrypted archive, or an unknown way of packing
    UnicodeError,
    lzma.LZMAError,
    zipfile.BadZipFile,
    zlib.error,
)


class Input:
    """One file, its options, and what its reader has to say about it."""

    def __init__(self, path: Path, options: ReadOptions, row: str = "a link") -> None:
        self.path = path
        self.options = options
        self.row = row  # What messages call a row of the file.
        self.facts: dict[str, Any] = {}
        self.notes: list[str] = []
        self.doubts: list[str] = []
        self.declared_types: dict[str, str] = {}  # by heading, where the format has types
        self.guessed_encoding = False
        self.unit: str | None = "line"
        self.undirected_line: int | None = None  # where the file says that links have no direction
        self.most_bytes = limits.unpacked_bytes(self._check_size())

    def refusal(self, problem: str, line: object = None) -> InputError:
        return InputError(self._located(problem, line))

    def doubt(self, problem: str, line: object = None) -> None:
        self.doubts.append(self._located(problem, line))

    def note(self, count: int, what: str, detail: str = "") -> None:
        """Record something done `count` times. In `what`, {} is the count and (s) a plural."""
        if count:
            counted = what.format(f"{count:,}").replace("(s)", "" if count == 1 else "s")
            self.notes.append(f"{counted}{detail and ': '}{detail}")

    def refuse_options(self, *options: str, because: str) -> None:
        """Refuse options that would have no effect, since they show a misunderstanding."""
        for option in options:
            if getattr(self.options, option) is not None:
                raise self.refusal(f"{flag(option)} does not apply, because {because}. Drop it.")

    def check_size(self, count: int, limit: int, unit: str) -> None:
        if count > limit:
            raise self.refusal(
                f"it is too large, with more than the limit of {limit:,} {unit}. "
                "Keep only the rows that you need."
            )

    def check_unpacked_size(self, count: int) -> None:
        self.check_size(count, self.most_bytes, "bytes that a file of its size may unpack to")

    @cached_property
    def head(self) -> bytes:
        """The first bytes, which tell what kind of file this is."""
        with self._unpacked() as stream:
            return stream.read(2**17)

    def chunks(self) -> Iterator[bytes]:
        total = 0
        with self._unpacked() as stream:
            while chunk := stream.read(limits.MEBIBYTE):
                total += len(chunk)
                self.check_unpacked_size(total)
                yield chunk

    def content(self) -> bytearray:
        content = bytearray()
        for chunk in self.chunks():
            content += chunk
        return content

    def _located(self, problem: str, line: object) -> str:
        place = "" if None in (line, self.unit) else f", {self.unit} {line}"
        return f"{self.path.name}{place}: {problem}"

    def _check_size(self) -> int:
        try:
            if not self.path.is_file():
                state = "is not a file" if self.path.exists() else "does not exist"
                raise InputError(f"{self.path} {state}. Give the path of a file.")
            size = self.path.stat().st_size
        except OSError as error:
            raise InputError(f"Cannot open {self.path}: {error.strerror}.") from error
        self.check_size(size, limits.FILE_BYTES, "bytes")
        return size

    @contextmanager
    def _unpacked(self) -> Iterator[IO[bytes]]:
        try:
            with ExitStack() as opened:
                file = opened.enter_context(self.path.open("rb"))
                yield opened.enter_context(self._unpacker(file))
        except PermissionError as error:
            raise InputError(f"Cannot open {self.path}: {error.strerror}.") from error
        except _UNPACKING_ERRORS as error:
            raise self.refusal(
                f"it is damaged or cut short ({error}). Copy or download it again."
            ) from error

    def _unpacker(self, file: IO[bytes]) -> IO[bytes]:
        """Unpack by the content and not the ending, which browsers keep when they unpack."""
        start = file.read(8)
        members = _members(file) if start.startswith(b"PK\x03\x04") else None
        file.seek(0)
        if members is not None and "[Content_Types].xml" not in members:
            if len(members) != 1:
                raise self.refusal(
                    f"it is an archive of {len(members)} files ({listed(members)}). Unpack the "
                    "one that you need; save an OpenDocument workbook as xlsx or CSV."
                )
            return zipfile.ZipFile(file).open(members[0])
        unpack = next((how for mark, how in _UNPACKERS.items() if re.match(mark, start)), None)
        return unpack(file) if unpack else file


def _members(file: IO[bytes]) -> list[str]:
    names = zipfile.ZipFile(file).namelist()
    return [name for name in names if not name.endswith("/") and not name.startswith("__MACOSX")]


def ending(path: Path) -> str:
    """Give the ending that names a file's format: ".sif" for "Yeast.SIF.gz"."""
    return (Path(path.stem) if path.suffix.lower() in _PACKED_ENDINGS else path).suffix.lower()


def quoted(text: str) -> str:
    """Quote a user's text for a message, shortened and made printable."""
    short = text if len(text) <= 60 else text[:57] + "…"
    return f'"{short}"' if short.isprintable() else repr(short)


def listed(texts: Sequence[str], most: int = 12) -> str:
    return ", ".join([*map(quoted, texts[:most]), *(["…"] if len(texts) > most else [])])


_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WESTERN = [bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256)]


def marked_encoding(head: bytes) -> str | None:
    """Name UTF-16 or UTF-32, if a byte-order mark or the pattern of zero bytes shows it."""
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    head = head[: 2**14]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 50:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def opening_text(file: Input) -> str:
    """Give the start of the file, decoded well enough to recognise its format."""
    return file.head.decode(marked_encoding(file.head) or "utf-8", "replace").lstrip(
        "\ufeff \r\n\t"
    )


def utf8_content(file: Input) -> bytes | bytearray:
    """Give the whole text as UTF-8, without byte-order marks and with \\n for every line ending."""
    content: bytes | bytearray = file.content()
    encoding = file.options.encoding or marked_encoding(file.head)
    if encoding or not content.isascii():
        content = _decoded(file, content, encoding).replace("\ufeff", "").encode(errors="replace")
    if b"\r" in content:
        content = content.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return content.rstrip(b"\x1a\0") if content.endswith((b"\x1a", b"\0")) else content


def _decoded(file: Input, content: bytes | bytearray, encoding: str | None) -> str:
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeError as error:
        if encoding is None:
            return _as_western(file, content)
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise file.refusal(
            f"the text is not valid {encoding}. Name its encoding with --encoding.", line
        ) from None
    if encoding:
        file.facts["encoding"] = encoding
    return text


def _as_western(file: Input, content: bytes | bytearray) -> str:
    """Decode as Windows-1252. This is a guess, so the readers warn if it touches a name."""
    file.guessed_encoding = True
    file.facts["encoding"] = "cp1252"
    # What is valid UTF-8 stays so, since an edit in another program often leaves a mixture.
    mixed = content.decode("utf-8", "surrogateescape")
    return mixed.translate({0xDC00 + byte: _WESTERN[byte] for byte in range(128, 256)})


def open_input(path: object, options: ReadOptions, row: str = "a link") -> Input:
    """Check that a user's path names a file, and make it ready to be read."""
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError(
            f"The path is a {type(path).__name__}, but it must name a file. "
            "For a DataFrame, use Network.from_links or annotate."
        )
    return Input(Path(path).expanduser(), options, row)
