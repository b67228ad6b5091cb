"""From what a reader found to a network: choosing the links, naming the genes, and doubts."""

import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import replace
from types import MappingProxyType
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from genesim.formats.foreign import attributes, doubts, vocabulary
from genesim.formats.foreign.headings import Table
from genesim.formats.grid import TEXT, Mask, Positions, Texts, among, first, mask, matching
from genesim.formats.input_file import Input, listed, quoted
from genesim.formats.spreadsheet import unguarded_texts
from genesim.network import Network, schema
from genesim.network.annotations import Aliases
from genesim.network.names import MAYBE_NO_NAME, MISSING_NAMES, NO_NAME, Names
from genesim.network.schema import NONE, Ids
from genesim.network.user_tables import number_links

_SAMPLE_LINKS = 1_000
_REGULON = r"^(.+?)(?:_extended)?(?:[ _]?\((?:[-+]|\d+g)\))+$"


class Found(NamedTuple):
    """What a reader found: every mention of a gene, and the links as positions among those."""

    mentions: Texts
    lines: Positions
    source: Positions
    target: Positions
    declared: Positions = np.empty(0, np.int64)  # The genes to keep even without a link.
    link_rows: Table | None = None  # The row of each link, with all of its columns.
    ends: tuple[int, int] = (0, 1)  # The columns that held the regulators and the targets.
    gene_columns: Mapping[str, Texts] = MappingProxyType({})  # Row i belongs to mention i.

    def select_links(self, links: Mask | Positions) -> "Found":
        """Keep these links, each with its row."""
        rows = self.link_rows and Table(self.link_rows.header, self.link_rows.body[links])
        return self._replace(source=self.source[links], target=self.target[links], link_rows=rows)


def follow_arrows(file: Input, found: Found, arrows: Texts, lines: Positions) -> Found:
    """Turn the links whose arrow points left, and double those whose arrow points both ways."""
    bare = first(among(arrows, ["--", "---"]))
    if bare is not None and not matching(arrows, r"^\+").any():  # Beside "+", these are signs.
        file.undirected_line = lines[bare]
    left, both = matching(arrows, vocabulary.LEFT_ARROW), matching(arrows, vocabulary.DOUBLE_ARROW)
    if not (left.any() or both.any()):
        return found
    file.note(int(left.sum()), "turned {} link(s) whose arrow points left")
    found = found.select_links(np.concatenate([np.arange(len(left)), np.flatnonzero(both)]))
    turned = np.concatenate([left, np.ones(both.sum(), bool)])
    ends = np.where(turned, [found.target, found.source], [found.source, found.target])
    return found._replace(source=ends[0], target=ends[1])


def _check_directed(file: Input, found: Found) -> None:
    options = file.options
    if file.undirected_line and not (options.regulators or (options.source and options.target)):
        way = doubts.advise_ends(file, *found.ends)
        way = "--regulators rows" if "regulators" in file.facts else way
        raise file.refusal(
            "it says that its links are undirected, but regulation has a direction. To take them "
            f"as they are written, pass {way}.",
            file.undirected_line,
        )


def _skip_unnamed(file: Input, found: Found) -> Found:
    """Refuse a link that lacks a name, or skip it if the user has asked for that."""
    doubtful = MAYBE_NO_NAME if file.options.skip_unnamed else []
    if not (unnamed := among(found.mentions, NO_NAME + doubtful)).any():
        return found
    lacking = unnamed[found.source] | unnamed[found.target]
    if (link := first(lacking)) is not None and not file.options.skip_unnamed:
        end = "source" if unnamed[found.source[link]] else "target"
        name = found.mentions[mention := getattr(found, end)[link]].as_py()
        state = f"{quoted(name)}, which stands for a missing name" if name else "empty"
        raise file.refusal(
            f"the {end} is {state}. Fill it in, or skip such rows with --skip-unnamed.",
            found.lines[mention],
        )
    file.note(int(lacking.sum()), "skipped {} link(s) without a name")
    return found.select_links(~lacking)._replace(declared=found.declared[~unnamed[found.declared]])


def _name_regulons_by_gene(file: Input, found: Found) -> Found:
    """Turn SCENIC's names of regulons, such as "SOX2(+)" or "SOX2_extended (25g)", into SOX2."""
    if not matching(found.mentions.take(found.source[:_SAMPLE_LINKS]), _REGULON).all():
        return found
    file.notes.append("named each regulon by its gene")
    return found._replace(mentions=pc.replace_substring_regex(found.mentions, _REGULON, r"\1"))


def assembled(file: Input, found: Found, name_map: Mapping[str, str]) -> Network:
    """Make the network of founders that was found, after checking and doubting it."""
    _check_directed(file, found)
    found = _skip_unnamed(file, found)
    if not len(found.source):
        skipped = f" ({'; '.join(file.notes)})" if file.notes else ""
        raise file.refusal(f"it has no links{skipped}. A network needs at least one.")
    found = _name_regulons_by_gene(file, found)
    sources, targets = (found.mentions.take(end) for end in (found.source, found.target))
    doubts.check_end(file, "target", targets, sources)
    doubts.check_end(file, "source", sources, targets)
    used = np.zeros(len(found.mentions), bool)
    used[found.source] = used[found.target] = used[found.declared] = True
    coded = found.mentions.filter(used).dictionary_encode()
    codes = coded.indices.to_numpy()
    # Codes count up in order of first mention, so each new maximum is a first mention.
    first_lines = found.lines[used][np.diff(np.maximum.accumulate(codes), prepend=-1) > 0]
    doubts.check_names(file, coded.dictionary, first_lines)

    gene_of_code, names = _genes(file, coded.dictionary, name_map)
    gene_of_mention = np.full(len(used), NONE, np.int32)
    gene_of_mention[used] = gene_of_code[codes]
    link_ids, source, target = number_links(
        gene_of_mention[found.source], gene_of_mention[found.target]
    )
    file.note(len(link_ids) - len(source), "merged {} repeated link(s)")
    doubts.doubt_shape(file, source, target, len(names), found.ends)
    nodes = max(map(len, found.gene_columns.values()), default=0)
    annotations = attributes.keep_attributes(
        file,
        (found.gene_columns, gene_of_mention[:nodes], len(names)),
        (found.link_rows, found.ends, link_ids, len(source)),
    )
    annotations = replace(annotations, aliases=_old_names(file, names, name_map))

    counts = {"genes": len(names), "links": len(source)}
    account = {"from": file.path.name, **file.facts, **counts, "notes": file.notes}
    provenance = {"imported": account | {"warnings": file.doubts}}
    founders = schema.founder_arrays(len(names), source, target)
    return Network(*founders, Names(names), provenance, annotations=annotations)


def _genes(file: Input, spellings: Texts, name_map: Mapping[str, str]) -> tuple[Ids, list[str]]:
    """Give the gene that each spelling stands for, and the genes' names."""
    if "separator" in file.facts and file.facts["format"] != "sif":
        spellings = unguarded_texts(spellings)
    names = [unicodedata.normalize("NFC", name) for name in spellings.cast(TEXT).tolist()]
    if name_map:
        names = _renamed(file, names, name_map)
    names = _with_case_settled(file, names)
    genes = {name: gene for gene, name in enumerate(dict.fromkeys(names))}
    return np.array([genes[name] for name in names], np.int32), list(genes)


def _renamed(file: Input, names: list[str], name_map: Mapping[str, str]) -> list[str]:
    key = str.casefold if file.options.fold_case else str
    new_names = {key(old): new for old, new in name_map.items()}
    renamed = [new_names.get(key(name), name) for name in names]
    changed = sum(old != new for old, new in zip(names, renamed, strict=True))
    file.note(changed, "renamed {} gene(s) by the name map")
    file.note(len(set(names)) - len(set(renamed)), "merged {} gene(s) that then shared a name")
    if not changed:
        file.doubt("the name map renames no gene. Its first column must hold this file's names.")
    return renamed


def _old_names(file: Input, genes: list[str], name_map: Mapping[str, str]) -> Aliases | None:
    """Keep the names that the map replaces as aliases, so that other tables may still use them."""
    key = str.casefold if file.options.fold_case else str
    gene_of = {key(name): gene for gene, name in enumerate(genes)} if name_map else {}
    old = {
        name: gene_of[key(new)]
        for name, new in name_map.items()
        if key(new) in gene_of and key(name) not in gene_of and name not in MISSING_NAMES
    }
    file.note(len(old), "kept {} old name(s) as aliases")
    return Aliases.from_rows(old, [*old.values()])


def _with_case_settled(file: Input, names: list[str]) -> list[str]:
    usual: dict[str, str] = {}
    folded = [usual.setdefault(name.casefold(), name) for name in names]
    others = {name: kept for name, kept in zip(names, folded, strict=True) if name != kept}
    if file.options.fold_case:
        file.note(
            len(others), "merged {} name(s) that differ only in case", listed(list(others), 3)
        )
        return folded
    if others:
        name, kept = next(iter(others.items()))
        more = f", as do {len(others) - 1:,} more" if len(others) > 1 else ""
        file.doubt(
            f"{quoted(kept)} and {quoted(name)} differ only in case{more}, and were kept apart. "
            "If they are one gene, pass --fold-case (fold_case=True)."
        )
    return names


Values = NDArray[np.float64]

_SPELLINGS = {"^(true|yes)$": "1", "^(false|no)$": "0", ",": ".", "−": "-", r"^\+": ""}
_UNDIRECTED_TYPES = ["pp", "ppi", "protein-protein", "in-complex-with", "interacts-with"]


def numbers(texts: Texts) -> tuple[Values, Mask]:
    """Convert texts to numbers or NaN, and mark those that are neither a number nor missing."""
    coded = texts.dictionary_encode()
    words = pc.utf8_lower(coded.dictionary)
    for spelling, usual in _SPELLINGS.items():
        words = pc.replace_substring_regex(words, spelling, usual)
    valid = matching(words, rf"^(?:{vocabulary.NUMBER}|-?inf(?:inity)?)$") & ~matching(
        words, r"^\+"
    )
    values = np.full(len(words), np.nan)
    values[valid] = words.filter(valid).cast("float64").to_numpy()
    wrong = ~valid & ~matching(words, f"^{vocabulary.MISSING}$")
    codes = coded.indices.to_numpy()
    return values[codes], wrong[codes]


def check_numbers(file: Input, texts: Texts, lines: Positions) -> Values:
    values, wrong = numbers(texts)
    if not file.options.has_threshold:  # a matrix of distances means no link by Inf
        wrong |= np.isinf(values)
    if (row := first(wrong)) is not None:
        raise file.refusal(
            f"{quoted(texts[row].as_py())} stands where a number should. Correct it or clear it.",
            lines[row],
        )
    return values


def passing(file: Input, values: Values, lines: Positions) -> Mask:
    """Mark the values that make a link: those within the threshold, or else all but 0."""
    p_below, min_weight = file.options.p_below, file.options.min_weight
    missing = np.isnan(values)
    if p_below is not None:
        if (row := first((values < 0) | (values > 1))) is not None:
            raise file.refusal(
                f"{values[row]:g} is not a p-value. Choose the column with --weight, "
                "or use --min-weight for scores.",
                lines[row],
            )
        kept, reason = values < p_below, f"p is not below {p_below:g}"
    elif min_weight is not None:
        kept, reason = abs(values) >= min_weight, f"the weight's size is below {min_weight:g}"
    else:
        kept, reason = (values != 0) & ~missing, "0 means no link"
    file.note(int((~kept & ~missing).sum()), "skipped {} pair(s)", reason)
    file.note(int(missing.sum()), "skipped {} pair(s)", "the value is missing")
    return kept


def of_wanted_type(file: Input, types: Texts) -> Mask:
    """Mark the links of the types that the user asked for, or all."""
    wanted = file.options.interaction
    folded = pc.utf8_lower(types)
    present = [kind for kind in pc.unique(folded).tolist() if kind]
    if wanted is None:
        _doubt_mixed_types(file, folded, present)
        return np.ones(len(types), bool)
    for kind in wanted:
        if kind.lower() not in present:
            raise file.refusal(
                f"no link has the type {quoted(kind)}. Give --interaction one of {listed(present)}."
            )
    kept = among(folded, [kind.lower() for kind in wanted])
    file.facts["interaction"] = ", ".join(wanted)
    others = pc.unique(types.filter(~kept))[:13].tolist()
    file.note(int((~kept).sum()), "skipped {} link(s) of another type", listed(others))
    return kept


def _doubt_mixed_types(file: Input, types: Texts, present: Sequence[str]) -> None:
    undirected = [kind for kind in present if kind in _UNDIRECTED_TYPES]
    if len(present) > 1:
        file.note(len(present), "kept all {} types of link", listed(present))
    if undirected:
        count = mask(pc.equal(types, undirected[0])).sum()
        file.doubt(
            f"{count:,} of its links have the type {quoted(undirected[0])}, which joins proteins "
            "and has no direction, yet all were read as regulation. "
            f"Choose with --interaction from {listed(present)}."
        )
