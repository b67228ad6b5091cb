"""Telling a format by how its text begins, before anything is guessed."""

import pyarrow as pa
import pyarrow.compute as pc

from genesim.formats.grid import TEXT, matching
from genesim.formats.input_file import Input, ending, opening_text

LEADING_COMMENTS = r"\A(?:\s*(?:[#%!]|//)[^\r\n]*)*\s*"

_RULES_HEADER = r'(?i:"?targets"? *[,;\t] *"?(?:factors|functions)\b)'
# Each is the name of a format that genesim reads, or the description of one that it does not.
_SIGNATURES = {
    r'[\[{]\s*[\[{"]': "json",
    r"(?i)\*(vertices|network)\b": "pajek",
    r"((Creator|Version|#)[^\r\n]*\s+)*graph\s*\[": "gml",
    # Without an operator or a constant, rules are a plain list of links.
    _RULES_HEADER + r"(?s:.*)(?:[&!(]\s*\w| \| |\w\|\w|[\r\n]\w+[,;\t] *[01] *[\r\n])": "bnet",
    r"(?:\w+ *(?:,|\*? *=)[\w &|()]*[\r\n]+)*\w+ *(?:,[\w &|()]*!|\* *=)": "bnet",
    r"(?:\d+[ \t]+[^\s\d][^\r\n]*[\r\n]+)+#[ \t]*[\r\n]+\d+[ \t]+\d+\b": "tgf",
    r"(strict\s+)?(di)?graph\b[^\n,\t]*\s*\{": "a Graphviz drawing",
    r"\(tlp ": "a Tulip graph",
    r"\(.*\)[^\s,]*;\s": "a Newick tree",
    r"(?i)nodedef>": "a GDF graph",
    r"(?i)dl[\s,]+n *=": "a UCINET DL network",
    r"LEDA\.GRAPH": "a LEDA graph",
    r"(---\s+)?- !!?(python|Regulon)": "pySCENIC's YAML",
    r"version https://git-lfs": "a Git LFS pointer in place of the file itself",
}
_OPENING_BYTES = {
    b"%%MatrixMarket": "a Matrix Market file",
    b"%PDF": "a PDF document",
    b"\x89HDF": "an HDF5 file, such as loom or h5ad",
    b"ARROW1": "a Feather file",
    b"\x80\x04\x95": "a Python pickle",
    b"X\n\0\0\0": "R's RDS",
}
_BINARY = {
    r"(?s).{257}ustar": "a tar archive",
    r"(?s)[^\x00-\x08]*([\x00-\x08][^\x00-\x08]{0,40}){12}": "binary data, such as an old .xls",
}
_NOT_TABLES = {"json": "JSON", "pajek": "a Pajek network", "gml": "GML"}


def recognise(file: Input) -> str | None:
    """Name the format that the text's signature shows. One that genesim cannot read is refused."""
    # Arrow's patterns never backtrack, so their time is linear in the text.
    opening = pa.array([opening_text(file)], TEXT)
    text = pc.replace_substring_regex(opening, LEADING_COMMENTS, "", max_replacements=1)
    start = pc.utf8_slice_codeunits(opening, 0, 2_000)
    kinds = [
        *(kind for mark, kind in _OPENING_BYTES.items() if file.head.startswith(mark)),
        *(kind for mark, kind in _BINARY.items() if matching(start, rf"\A(?:{mark})")[0]),
        *(kind for mark, kind in _SIGNATURES.items() if matching(text, rf"\A(?:{mark})")[0]),
        *(["igraph's LGL"] if ending(file.path) == ".lgl" else []),
    ]
    if kinds and " " in kinds[0]:
        raise file.refusal(
            f"this is {kinds[0]}, which genesim does not read. "
            "Save the network as CSV, xlsx, SIF or GraphML."
        )
    return kinds[0] if kinds else None


def check_is_table(file: Input) -> None:
    """Refuse text that would only pass for a table by accident."""
    if kind := _NOT_TABLES.get(recognise(file) or ""):
        raise file.refusal(f"this is {kind}, not a table. To read its network, drop --format.")
