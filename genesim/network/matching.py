"""Matching the names in a user's table to the genes of a network, and the account of that.

A name is looked up among the genes' own names, then among their aliases, and then, if the user
allows it, loosely. A name that could stand for several genes stands for none.
"""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from genesim.errors import InputError
from genesim.network.annotations import matching_rows
from genesim.network.columns import Columns
from genesim.network.schema import NONE
from genesim.network.user_tables import distinct_names

EXAMPLES = 5
_SEVERAL = -2  # In place of a gene's id, for a name that several genes have.
_DIGITS = re.compile(r"\d+")
_PUNCTUATION = re.compile(r"(?<=\d)([\W_]++)(?=\d)|[\W_]++")
# A plain number is a suffix only on an accession, since Nav1.5 is not a version of NAV1.
_SUFFIX = re.compile(
    r"(?:\.[tmp]\d+|_[TPt]\d+|-[RP][A-Z]|_mRNA|(?:(?<=\d{3})|(?<=\d{3}[A-Z]))(?:\.\d+){1,2}(?:\.p)?)$"
)
_VERSIONED = re.compile(r"ENS[A-Z]*\d|[NX][MPR]_\d")  # Elsewhere, X.1 and X.2 may be two genes.


class Lookup:
    """Finds the genes of one network by any of their names."""

    def __init__(self, columns: Columns) -> None:
        self.names = columns.names.between(0, len(columns.genes.step))
        aliases = columns.annotations.aliases
        self._own = {name: gene for gene, name in enumerate(self.names)}
        self._aliases = [*zip(aliases.names, aliases.gene.tolist(), strict=True)] if aliases else []
        self.exact = _index(self._aliases) | self._own

    def loosely(self, names: Iterable[str]) -> dict[str, int]:
        """Match the names that are no gene's, but are another spelling of exactly one gene."""
        forms = {name: _loose_form(name) for name in names}
        uses, found = Counter(forms.values()), {}
        for name, form in forms.items():
            if name in self.exact or not form:
                continue
            if form in self.by_form:  # Two such names in one table are likely to be two genes.
                found[name] = self.by_form[form] if uses[form] == 1 else NONE
            elif (stem := _stem(name)) == form:
                found[name] = self._by_stem.get(form, NONE)
            else:
                other_version = self._by_stem.get(stem, NONE) if _VERSIONED.match(name) else NONE
                found[name] = self.by_form.get(stem, other_version)
        return {name: gene for name, gene in found.items() if gene >= 0}

    def count_genes(self, names: Iterable[str]) -> tuple[int, int]:
        """Count the genes that these names stand for: exactly, and in any case or punctuation."""
        distinct = set(names)
        exact = {self.exact[name] for name in distinct & self.exact.keys()}
        alike = {self.by_form.get(_loose_form(name), NONE) for name in distinct - self.exact.keys()}
        return len(exact - {_SEVERAL}), len((exact | alike) - {NONE, _SEVERAL})

    @cached_property
    def by_form(self) -> dict[str, int]:
        return self._index_by(_loose_form)

    @cached_property
    def _by_stem(self) -> dict[str, int]:
        return self._index_by(_stem)

    def _index_by(self, spell: Any) -> dict[str, int]:
        aliases, own = (
            _index((spell(name), gene) for name, gene in rows)
            for rows in (self._aliases, self._own.items())
        )
        return aliases | own


def _index(rows: Iterable[tuple[str, int]]) -> dict[str, int]:
    genes: dict[str, int] = {}
    for name, gene in rows:
        if genes.setdefault(name, gene) != gene:
            genes[name] = _SEVERAL
    return genes


def _loose_form(name: str) -> str:
    """Drop case and punctuation, but keep digits apart: F1.12 is not F11.2, and 512.0 is 512."""
    whole = re.fullmatch(r"(\d+)\.0+", name)
    return (
        whole[1] if whole else _PUNCTUATION.sub(lambda mark: "." * bool(mark[1]), name.casefold())
    )


def _stem(name: str) -> str:
    """Give the loose form of a name without the number of its version or transcript."""
    return _loose_form(_SUFFIX.sub("", name) if name[:1].isalpha() else name)


@dataclass
class Match:
    """The names in one table, matched to a network's genes, and what to tell the user."""

    table: str
    lookup: Lookup
    genes: dict[str, list[int]]  # For each distinct name. Only a list of names has several.
    loose: bool
    loose_count: int  # How many names match only loosely, whether or not that was allowed.
    notes: list[str] = field(default_factory=list)

    @property
    def total(self) -> int:
        return len(self.genes)

    @property
    def count(self) -> int:
        return sum(map(bool, self.genes.values()))

    def ids_of(self, names: "pd.Series[Any]") -> NDArray[Any]:
        """Give the gene in each row, or `NONE` if the row does not name exactly one."""
        codes, distinct = distinct_names(names)
        found = (self.genes.get(name, ()) for name in distinct)
        return np.array([ids[0] if len(ids) == 1 else NONE for ids in found], np.int64).take(codes)

    def rows_and_ids(self, names: "pd.Series[Any]") -> tuple[NDArray[Any], NDArray[Any]]:
        """Give every gene that the rows name, each with the position of its row."""
        codes, distinct = distinct_names(names)
        found = [
            (code, id) for code, name in enumerate(distinct) for id in self.genes.get(name, ())
        ]
        code_of, ids = np.array(found, np.int64).reshape(-1, 2).T
        rows, places = matching_rows(codes, code_of)
        return rows, ids[places]

    def compare_columns(self, others: Mapping[str, Iterable[str]]) -> None:
        """Note another column that names far more genes. Each is keyed by the advice to use it."""
        exactly = self.count - self.loose_count * self.loose
        loosely = exactly + self.loose_count
        if 2 * exactly > self.total:
            return
        better = {}
        for advice, names in others.items():
            exact, loose = self.lookup.count_genes(names)
            # Most mouse symbols are human ones in another case, so spelling tells the two apart.
            if loose > 2 * loosely or (exact > 2 * exactly and exact >= loosely):
                better[advice] = loose
        if better:
            advice = max(better, key=better.__getitem__)
            self.notes.append(f"Another column names {better[advice]:,} of its genes: {advice}.")

    def check_any(self) -> None:
        """Refuse a table that names no gene of the network."""
        if not self.genes:
            raise InputError(
                f"The table of {self.table} names no gene. Check that it has its rows."
            )
        if not self.count:
            raise InputError(
                f"{' '.join(self.sentences())} Its genes have names like "
                f"{', '.join(self.lookup.names[:EXAMPLES])}. Where a table names genes in another "
                "way, join the two kinds of name with --aliases (aliases=)."
            )

    def sentences(self) -> list[str]:
        taken = self.loose and self.loose_count
        told = [
            f"{self.count:,} of the {self.total:,} names in the table of {self.table} are genes "
            f"of the network{f', {taken:,} of them loosely' if taken else ''}."
        ]
        unmatched = [name for name, ids in self.genes.items() if not ids]
        if near := self._near_misses(unmatched):
            misses = (f'"{theirs}" for "{ours}"' for theirs, ours in near.items())
            told.append(f"Near misses: {', '.join(misses)}.")
        elif unmatched:
            told.append(f"Among the others: {', '.join(unmatched[:EXAMPLES])}.")
        if shared := [name for name in unmatched if name in self.lookup.exact]:
            told.append(
                f"Aliases of several genes match none of them: {len(shared):,} "
                f"({', '.join(shared[:EXAMPLES])})."
            )
        if self.loose_count and not self.loose:
            told.append(
                f"{self.loose_count:,} more would match regardless of case, punctuation and a "
                "version or transcript suffix, with --loose-names (loose_names=True)."
            )
        return told + self.notes

    def _near_misses(self, unmatched: list[str]) -> dict[str, str]:
        """Pair a few unmatched names with the genes that they may mean."""
        genes, unknown = self.lookup.names, [n for n in unmatched if n not in self.lookup.exact]
        alike = ((name, self.lookup.by_form.get(_loose_form(name), NONE)) for name in unknown)
        if near := [(name, genes[gene]) for name, gene in alike if gene >= 0]:
            return dict(near[:EXAMPLES])
        if len(unknown) > EXAMPLES or len(genes) > 50_000:
            return {}  # Such a table is about other genes too, and any likeness is chance.
        unnamed = [gene for gene in genes if gene not in self.genes]
        found = {name: get_close_matches(name, unnamed, n=1, cutoff=0.75) for name in unknown}
        # Names that differ only in their digits, as YNL314W and YNL324W do, are other genes'.
        return {
            name: nearest[0]
            for name, nearest in found.items()
            if nearest and _DIGITS.sub("0", name) != _DIGITS.sub("0", nearest[0])
        }


def match_names(
    table: str,
    cells: Sequence["pd.Series[Any]"],
    network: Columns | Lookup,
    loose: bool = False,
    *,
    lists: bool = True,
) -> Match:
    """Match the names in some columns of a table, which messages call the table of `table`.

    With `lists`, a cell such as "sce|YMR037C" is one name if the network has it, and else several.
    """
    lookup = network if isinstance(network, Lookup) else Lookup(network)
    names = dict.fromkeys(name for column in cells for name in distinct_names(column)[1] if name)
    parts = {name: name.split("|") for name in names if lists and "|" in name}
    similar = lookup.loosely({*names, *(part for listed in parts.values() for part in listed)})

    def find(name: str, known: Mapping[str, int]) -> list[int]:
        ids = [known[name]] if name in known else [known.get(n, NONE) for n in parts.get(name, ())]
        return sorted({gene for gene in ids if gene >= 0})

    exactly, loosely = (
        {name: find(name, known) for name in names}
        for known in (lookup.exact, lookup.exact | similar)
    )
    more = sum(bool(loosely[name]) and not exactly[name] for name in names)
    return Match(table, lookup, loosely if loose else exactly, loose, more)
