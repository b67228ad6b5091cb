"""From a file's bytes to text, in the one place that knows about encodings."""

import codecs

from genesim.formats.incoming.inputs import Input

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WESTERN = [bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256)]


def marked_encoding(head: bytes) -> str | None:
    """UTF-16 or UTF-32, if a byte-order mark or the pattern of zero bytes shows it."""
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 50:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def opening_text(file: Input) -> str:
    """The start of the file, decoded well enough to recognise its format."""
    return file.head.decode(marked_encoding(file.head) or "utf-8", "replace").lstrip(
        "\ufeff \r\n\t"
    )


def utf8_content(file: Input) -> bytes | bytearray:
    """The whole text as UTF-8, without byte-order marks and with \\n for every line ending."""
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
    """A guess, which matters only if it touches a gene's name; `assembly` checks that."""
    file.guessed_encoding = True
    file.facts["encoding"] = "cp1252"
    # What is valid UTF-8 stays so, since an edit in another program often leaves a mixture.
    mixed = content.decode("utf-8", "surrogateescape")
    return mixed.translate({0xDC00 + byte: _WESTERN[byte] for byte in range(128, 256)})
