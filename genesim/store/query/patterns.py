"""What a query's patterns match, and with which values it compares their properties.

This reads Cypher with regular expressions, which cannot understand all of it. It only serves to
warn, so wherever it is unsure it takes the query to be right.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from genesim.store.query.syntax import replace_quotes

LABELS = {"Gene", "TF", "ParalogGroup", "GeneAlias", "GenesimEvent"}  # Such nodes have a `run`.
TYPES = {"REGULATES", "REGULATED", "DUPLICATED_FROM", "IN_GROUP", "KNOWN_AS"}
_ONLY_OF_GENES = {"Gene", "TF", "REGULATES", "REGULATED", "DUPLICATED_FROM"}

_WORD = r"(?<![\w$.])"  # A variable or keyword begins here, and not a parameter or a property.
_KEYWORD = rf"{_WORD}(?<!STARTS\s)(?<!ENDS\s)"
_CLAUSE_OR_NODE = re.compile(
    rf"""{_KEYWORD} (?P<clause> MATCH | MERGE | CREATE | WITH | RETURN | UNWIND | CALL | WHERE ) \b
    | (?: (?<!\w) | (?<=MATCH) | (?<=MERGE) | (?<=CREATE) | (?<=WHERE) )  # not a function's bracket
      \( \s*+ (?P<variable> \w*+ ) \s*+ (?P<labels> (?: [:|&] \s*+ \w++ \s*+ )*+ )
      (?: \{{ (?P<map> [^{{}}]*+ ) \}} \s*+ )? (?: \) | (?=WHERE\b) )""",
    re.IGNORECASE | re.VERBOSE,
)
# What stands just before a node that goes on with a path: the last node, an arrow or a quantifier.
_GOES_ON = re.compile(r"(?:^|-|->|\)\s*+(?:[+*]|\{[\d,\s]*+\}))[\s(]*+$")
_VALUE = r"(?>\$?\w++(?:\.\w++)*+|\[[^\[\]]*+\])"
_WHOLE_VALUE = rf"{_VALUE}(?!\s*+(?:[-+*/%(\[{{]|\|\|))"  # No expression goes on after it.
_OPERATOR = r"<>|[<>]=?|=|IN\b|(?:STARTS|ENDS)\s++WITH\b|CONTAINS\b"


class Comparison(NamedTuple):
    """A place where a query compares a property of one of genesim's nodes with something."""

    key: str
    operator: str
    other: str  # The code of the other side, which `Part.evaluate` may know the values of.
    is_of_gene: bool  # Whether the node is certain to be a gene.


def read_parts(text: str, values: Mapping[str, Any]) -> Iterator["Part"]:
    """Divide a statement where all its variables end: at a UNION, or a WITH that passes none on."""
    code, texts = replace_quotes(text)
    values, start, depth = {**values, **texts}, 0, 0
    marks = rf"[{{}}]|{_KEYWORD}(?:UNION|WITH)\b(?=(.*?){_WORD}MATCH\b)"
    for found in re.finditer(marks, code, re.IGNORECASE | re.DOTALL):
        depth += {"{": 1, "}": -1}.get(found[0], 0)
        if depth or found[1] is None:
            continue
        passes_on = re.search(r"(?:^|,)\s*+(?:\*|\w++(?!\s*+[.(\[{]))", found[1])
        if found[0].upper() == "UNION" or not passes_on:
            yield Part(code[start : found.end(1)], values)  # Both parts need the WITH itself.
            start = found.start()
    yield Part(code[start:], values)


@dataclass
class _Node:
    """A node of the patterns, with all that the places where it is written say of it."""

    shown: str
    is_matched: bool  # Whether it is first written in a clause that looks for it.
    is_given: bool  # Whether the query made it, or had it from an expression.
    labels: set[str]
    types: set[str] = field(default_factory=set)  # Those of the relationships that lead to it.
    properties: dict[str, str] = field(default_factory=dict)  # The code between its braces.
    neighbours: set[str] = field(default_factory=set)

    def compare(self, key: str, operator: str, other: str) -> Comparison:
        return Comparison(key, operator, other, bool((self.labels | self.types) & _ONLY_OF_GENES))


class Part:
    """A stretch of a statement in which each variable has one meaning."""

    def __init__(self, code: str, values: Mapping[str, Any]) -> None:
        self._code, self._values = code, values
        self._nodes: dict[str, _Node] = {}
        clause, last, end = "", "", 0
        for found in _CLAUSE_OR_NODE.finditer(code):
            if found["clause"]:
                clause = found["clause"].upper()
                continue
            name, gap = found["variable"] or f"_{found.start()}", code[end : found.start()]
            self._add_node(name, found, clause)
            if last and _GOES_ON.search(gap):
                self._join(name, last)
                self._nodes[name].types.update(re.findall(r"[:|]\s*+(\w++)", gap))
            last, end = name, found.end()
        for old, new in self._find(rf"{_WORD}(\w++)\s++AS\s++(\w++)"):
            if {old, new} <= self._nodes.keys():
                self._join(old, new)

    def _find(self, pattern: str) -> list[Any]:
        return re.findall(pattern, self._code, re.IGNORECASE)

    def _add_node(self, name: str, found: re.Match[str], clause: str) -> None:
        if name not in self._nodes:
            given = rf"\b(?i:AS\s|YIELD\b[\w\s,]*?(?<!MATCH))\s*+\b{name}\b"
            self._nodes[name] = _Node(
                f"({found['variable']}{found['labels'].strip()})",
                is_matched=clause in ("MATCH", "MERGE"),
                is_given=clause == "CREATE" or bool(re.search(given, self._code[: found.start()])),
                labels={*self._find(rf"{_WORD}{name}:(\w++)")},
            )
        self._nodes[name].labels.update(re.findall(r"\w++", found["labels"]))
        if clause != "CREATE":
            entries = re.findall(r"(\w++)\s*+:((?:\[[^\]]*+\]|[^,])++)", found["map"] or "")
            self._nodes[name].properties.update(entries)

    def _join(self, one: str, other: str) -> None:
        self._nodes[one].neighbours.add(other)
        self._nodes[other].neighbours.add(one)

    def _list_patterns(self) -> Iterator[dict[str, _Node]]:
        """Give the sets of nodes that relationships connect, if they can match genesim's own."""
        left = dict(self._nodes)
        while left:
            pattern, queue = {}, [next(iter(left))]
            for name in queue:
                if name in left:
                    pattern[name] = left.pop(name)
                    queue += sorted(pattern[name].neighbours)
            words = {word for node in pattern.values() for word in node.labels | node.types}
            if words & (LABELS | TYPES) if words else pattern[queue[0]].is_matched:
                yield pattern

    @property
    def reads_aliases(self) -> bool:
        return "KNOWN_AS" in self._code or "GeneAlias" in self._code

    def find_unconfined(self) -> Iterator[str]:
        """Give the first node of each pattern in which nothing says what run it is about."""
        with_run = {*self._find(r"(\w++)\s*+(?:\{[^{}]*?)?\.run\b")}
        for name, key in self._find(r"(\w++)\[\s*+(\$\w++)"):
            if self.evaluate(key) == ["run"]:
                with_run.add(name)
        if with_run - {*self._nodes, *self._find(r"-\s*+\[\s*+(\w++)")}:
            return  # That may be any of the nodes, as in all(x IN nodes(path) WHERE x.run = $run).
        # A node that is picked out as a whole, or by its element id, is as confined as it can be.
        picked = rf"{_WORD}(\w++)\s*+(?:=|IN\b)|(?<![<>])=\s*+(\w++)(?![.(])|id\(\s*+(\w++)\s*+\)"
        confined = with_run.union(*self._find(picked))
        for pattern in self._list_patterns():
            nodes = [*pattern.values()]
            has_run = any(node.is_given or "run" in node.properties for node in nodes)
            if not has_run and confined.isdisjoint(pattern):
                yield nodes[0].shown

    def list_comparisons(self) -> Iterator[Comparison]:
        """Give the comparisons of properties, whether they stand in a pattern or in a WHERE."""
        ours: dict[str, _Node] = {}
        for pattern in self._list_patterns():
            all_ours = all(node.labels <= LABELS for node in pattern.values())
            ours |= {
                name: node for name, node in pattern.items() if all_ours or node.labels & LABELS
            }
        for node in ours.values():
            yield from (
                node.compare(key, "=", code.strip()) for key, code in node.properties.items()
            )
        after = rf"{_WORD}(\w++)\.(\w++)\s*+((?>{_OPERATOR}))\s*+({_WHOLE_VALUE})"
        for name, key, operator, other in self._find(after):
            if name in ours:
                yield ours[name].compare(key, operator.upper(), other)
        before = (
            rf"\b(?:WHERE|AND|OR|NOT)[\s(]++({_VALUE})\s*+=\s*+(?={_WHOLE_VALUE})(\w++)\.(\w++)"
        )
        for other, name, key in self._find(before):
            if name in ours:
                yield ours[name].compare(key, "=", other)

    def evaluate(self, code: str, seen: tuple[str, ...] = ()) -> list[Any]:
        """Give the single values in a literal, a parameter, or a variable that runs over one."""
        if not re.fullmatch(_VALUE, code) or code in seen:
            return []
        if code[0] == "[":
            items = (self.evaluate(item.strip(), (*seen, code)) for item in code[1:-1].split(","))
            return [value for item in items for value in item]
        first, *keys = code.split(".")
        if first.isdecimal():
            return [int(first)] if not keys else []
        if first[0] == "$":
            found = _flatten(self._values.get(first[1:]))
        else:
            sources = self._find(rf"(?:\b(?:UNWIND|WITH)\s++({_VALUE})\s++)?\bAS\s++{first}\b")
            sources += self._find(rf"[(\[]\s*+{first}\s++IN\s++({_WHOLE_VALUE})?")
            found = self.evaluate(sources[0], (*seen, code)) if len(sources) == 1 else []
        for key in keys:
            found = _flatten([row.get(key) for row in found if isinstance(row, dict)])
        return found


def _flatten(value: Any) -> list[Any]:
    if not isinstance(value, list):
        return [value]
    return [single for item in value for single in _flatten(item)]
