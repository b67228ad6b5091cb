"""Reading GraphML and GEXF as a stream, into a table of nodes and a table of edges."""

import codecs
import re
from collections.abc import Iterator
from xml.parsers import expat

import pyarrow as pa
import pyarrow.compute as pc

from genesim.formats import limits
from genesim.formats.grid import TEXT, Positions, Texts
from genesim.formats.input_file import Input, marked_encoding, opening_text, quoted

Attributes = dict[str, str]

NAME_ATTRIBUTES = ("name", "shared name", "label", "NodeLabel")
_ARROWS: dict[tuple[bool, ...], str] = {
    (False, True): "->",
    (True, False): "<-",
    (True, True): "<->",
    (False, False): "--",
}
_MOST_ATTRIBUTES = 200
_TYPES = {"string": "text", "double": "float", "float": "float", "boolean": "boolean"}


class Elements:
    """Nodes or edges, as columns of text. The element's own attributes are "@id" and so on."""

    def __init__(self, *structure: str) -> None:
        self.names: dict[str, str] = {f"@{name}": f"@{name}" for name in structure}  # by key
        self.defaults: Attributes = {}
        self.count = 0
        self.rows: list[Attributes] = []
        self._lines: list[int] = []
        self._batches: list[pa.Table] = []

    def declare(self, key: str, name: str) -> None:
        has_room = len(self.names) < _MOST_ATTRIBUTES * (2 if name in NAME_ATTRIBUTES else 1)
        if has_room and not key.startswith("@") and not name.startswith("@"):
            self.names[key] = name

    def add(self, row: Attributes, line: int) -> None:
        self.rows.append(row)
        self._lines.append(line)

    def pack(self) -> None:
        """Move the rows into an Arrow table, which takes a tenth of their memory."""
        # Cytoscape uses keys on edges that it has declared for nodes only.
        for key in sorted(set().union(*self.rows) - self.names.keys()):
            self.declare(key, key)
        columns = {key: pa.array([row.get(key) for row in self.rows], TEXT) for key in self.names}
        self._batches.append(pa.table({**columns, "@line": pa.array(self._lines, pa.int64())}))
        self.count += len(self.rows)
        self.rows, self._lines = [], []

    def columns(self) -> tuple[dict[str, Texts], Positions]:
        """Give the values by attribute name, and each element's line."""
        self.pack()
        table = pa.concat_tables(self._batches, promote_options="default")
        columns: dict[str, Texts] = {}
        for key, name in self.names.items():  # networkx gives a name a key for each type of value
            values = pc.coalesce(columns.get(name, pa.nulls(len(table), TEXT)), table[key])
            columns[name] = values.fill_null(self.defaults[key]) if key in self.defaults else values
        whole = {name: values.fill_null("").combine_chunks() for name, values in columns.items()}
        return whole, table["@line"].to_numpy()


class Document:
    """The nodes, edges and graph attributes of one file."""

    def __init__(self, file: Input) -> None:
        file.refuse_options("separator", "sheet", "header", because="this is an XML file")
        self.file = file
        self.nodes = Elements("id")
        self.edges = Elements("id", "source", "target")
        self.graph = Elements()
        self.graph.rows.append({})
        self.undirected_line: int | None = None
        self._directed = True
        self._graphs = 0
        self._domains: list[Elements] = []
        self._key = ""
        self._owners = [self.graph.rows[0]]
        self._open: list[str] = []
        self._text: list[str] = []
        self._parser = expat.ParserCreate()
        self._parse()

    def graph_attribute(self, name: str) -> str | None:
        keys = (key for key, known in self.graph.names.items() if known == name)
        return self.graph.rows[0].get(next(keys, name))

    def _parse(self) -> None:
        parser, fed = self._parser, 0
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._text.append
        parser.EntityDeclHandler = parser.AttlistDeclHandler = self._refuse_declaration
        try:
            for text in _decoded(self.file):
                parser.Parse(text, False)
                # An endless tag would be scanned again with every chunk.
                fed += len(text)
                self.file.check_size(
                    fed - parser.CurrentByteIndex, limits.LINE_BYTES, "bytes in a tag"
                )
            parser.Parse("", True)
        except expat.ExpatError as error:
            raise self.file.refusal(
                f"the XML is broken ({expat.ErrorString(error.code)}). Export or copy it again.",
                error.lineno,
            ) from None

    def _refuse(self, problem: str) -> None:
        raise self.file.refusal(problem, self._parser.CurrentLineNumber)

    def _refuse_declaration(self, *_: object) -> None:
        self._refuse(
            "it declares XML entities or defaults, which can unpack to any size, so their limit "
            "is 0. Remove the DOCTYPE."
        )

    def _start(self, tag: str, attributes: Attributes) -> None:
        if self._open and self._open[-1].endswith("NodeLabel"):  # yEd puts tags after the text.
            self._keep_label("".join(self._text))
        self._text.clear()
        self._open.append(tag)
        if len(self._open) > limits.XML_DEPTH:
            self._refuse(f"its tags are nested deeper than the limit of {limits.XML_DEPTH}.")
        if tag == "data" and "key" in attributes:
            self._key = attributes["key"]
        else:
            self._start_structure(tag.rpartition(":")[2], attributes)

    def _start_structure(self, tag: str, attributes: Attributes) -> None:
        if len(self._open) == 1:
            self._start_root(tag)
        elif tag in ("node", "edge"):
            self._start_element(tag, attributes)
        elif tag == "attvalue":
            self._owners[-1][attributes.get("for", attributes.get("id", ""))] = attributes.get(
                "value", ""
            )
        elif tag == "data":
            self._key = attributes.get("key", "")
        elif tag in ("key", "attributes", "attribute"):
            self._declare(tag, attributes)
        elif tag == "graph":
            self._start_graph(attributes)
        elif tag == "hyperedge":
            self._refuse("a hyperedge joins more than two genes. Save it as plain edges.")
        else:
            self._start_drawing(tag, attributes)

    def _start_drawing(self, tag: str, attributes: Attributes) -> None:
        """Keep what yEd only draws: a label, a box around a group, and the heads of an arrow."""
        if tag == "Label":
            self._keep_label(attributes.get("Text", ""))
        elif tag == "GroupNode":
            self.nodes.names["@group"] = "@group"
            self._owners[-1]["@group"] = "true"
        elif tag == "Arrows":
            heads = tuple(attributes.get(end, "none") != "none" for end in ("source", "target"))
            self._owners[-1]["arrow"] = _ARROWS[heads]

    def _keep_label(self, text: str) -> None:
        if words := text.split():
            self._owners[-1].setdefault("@NodeLabel", " ".join(words))

    def _start_root(self, tag: str) -> None:
        if tag not in ("graphml", "gexf"):
            kind = "a web page" if tag.lower() == "html" else f"XML of the kind {quoted(tag)}"
            kind = "XGMML" if tag == "graph" else kind
            self._refuse(f"this is {kind}, not GraphML or GEXF. Save the network as one of those.")
        self.file.facts["format"] = tag
        self.nodes.names["@NodeLabel"] = "NodeLabel"  # where yEd keeps a name
        if tag == "gexf":
            self.nodes.names["@label"] = "label"
            self.edges.names |= {"@weight": "weight", "@kind": "kind"}

    def _start_graph(self, attributes: Attributes) -> None:
        self._graphs += len(self._open) == 2
        if self._graphs > 1:
            self._refuse("a second graph starts here. Save each network in a file of its own.")
        usual = "undirected" if self.file.facts["format"] == "gexf" else "directed"
        default = attributes.get("edgedefault", attributes.get("defaultedgetype", usual))
        self._directed = default == "directed"

    def _declare(self, tag: str, attributes: Attributes) -> None:
        if tag != "attribute":
            every = {"node": self.nodes, "edge": self.edges, "graph": self.graph}
            domain = attributes.get("for", attributes.get("class", "all"))
            self._domains = [of for name, of in every.items() if domain in (name, "all")]
        if tag != "attributes":
            self._key = attributes.get("id", "")
            name = attributes.get("attr.name", attributes.get("title", self._key))
            if type := _TYPES.get(attributes.get("attr.type", attributes.get("type", ""))):
                self.file.declared_types[name] = type
            for elements in self._domains:
                elements.declare(self._key, name)

    def _start_element(self, tag: str, attributes: Attributes) -> None:
        elements, line = self.nodes, self._parser.CurrentLineNumber
        if tag == "edge":
            elements = self.edges
            stated = attributes.get("directed", attributes.get("type"))
            if not (self._directed if stated is None else stated in ("true", "1", "directed")):
                self.undirected_line = self.undirected_line or line
        if len(elements.rows) >= limits.BATCH_ROWS and len(self._owners) == 1:
            elements.pack()
            self.file.check_size(elements.count, limits.ROWS, f"{tag}s")
            self.file.check_size(elements.count * len(elements.names), limits.CELLS, "values")
        self._owners.append({f"@{name}": value for name, value in attributes.items()})
        elements.add(self._owners[-1], line)

    def _end(self, tag: str) -> None:
        self._open.pop()
        if ":" in tag:
            tag = tag.rpartition(":")[2]
        if tag == "data":
            self._owners[-1][self._key] = "".join(self._text)
        elif tag in ("node", "edge"):
            self._owners.pop()
        elif tag in ("NodeLabel", "Label.Text"):
            self._keep_label("".join(self._text))
        elif tag == "default":
            for domain in self._domains:
                domain.defaults[self._key] = "".join(self._text)


def is_xml(file: Input) -> bool:
    return bool(re.match(r"(?i)<(\?xml|!doctype|!--|(\w+:)?graphml|gexf|html)", opening_text(file)))


def _decoded(file: Input) -> Iterator[str]:
    declared = re.match(r"<\?xml[^>]*encoding=[\"']([\w.-]+)", opening_text(file))
    encoding = file.options.encoding or marked_encoding(file.head)
    # A declaration of UTF-16 that could be read as ASCII is left over from an earlier encoding.
    if not encoding and declared and not re.match(r"(?i)utf-?(8|16|32)", declared[1]):
        encoding = None if file.head.startswith(codecs.BOM_UTF8) else declared[1]
    try:
        "a".encode(encoding := encoding or "utf-8")
        texts = codecs.iterdecode(file.chunks(), encoding)
        yield next(texts, "").lstrip("\ufeff \t\r\n")
        yield from texts
    except (LookupError, UnicodeError):
        raise file.refusal(
            f"the text is not valid {encoding}. Name its encoding, such as --encoding cp1252."
        ) from None
