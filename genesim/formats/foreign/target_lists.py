"""Files with a row a regulator and all its targets: adjacency lists, SIF and GMT."""

import re

import numpy as np
import pyarrow.compute as pc

from genesim.formats.foreign import assembly, link_list, vocabulary
from genesim.formats.foreign.assembly import Found
from genesim.formats.foreign.headings import Table, make_table
from genesim.formats.foreign.link_list import link_ends
from genesim.formats.foreign.vocabulary import is_effect, is_number, is_numbered_alike, is_value
from genesim.formats.grid import Grid, among, distinct, first, matching, trimmed
from genesim.formats.input_file import Input, listed, quoted
from genesim.network.names import split_names

_WEIGHT_AFTER_NAME = r"[,:]-?\d+\.\d+(?:[eE][-+]?\d+)?$"


def is_sif(body: Grid) -> bool:
    """Tell whether the second cell of every row is a type of link, with only genes after it."""
    typed = bool(body.sampled(2)) and all(map(is_effect, body.sampled(1)))
    even = body.widths.min(initial=body.width) == body.width > 3
    return typed and not even and not _has_notes(body, 2)


def is_adjacency_list(table: Table) -> bool:
    """Tell whether rows of many lengths list targets, rather than one link and notes on it."""
    body = table.body
    if table.header:
        return _heads_lists(table)
    if body.width < 3 or body.widths.min() == body.width or distinct(body.column(0)) < len(body):
        return False
    if len(body) > 2 and body.widths[0] < body.widths[1:].min() == body.width:  # under a title
        return False
    seconds = body.sampled(1)
    if _has_notes(body, 2) or (len(seconds) > 2 and len(set(seconds)) == 1):  # a type, perhaps
        return False
    further = body[body.widths > 2].column(2)
    recurring = any(among(further, body.column(column)).any() for column in (0, 1))
    alike = all(is_numbered_alike(cell, seconds) for cell in body.sampled(2)[:10])
    return recurring or alike or len(np.unique(body.widths)) > 2


def _has_notes(body: Grid, start: int) -> bool:
    """Tell whether the cells from a column on are weights, signs or prose, rather than genes."""
    cells = [cell for row in body.sample for cell in row[start:] if cell]
    if all(map(str.isdecimal, body.sampled(0))):
        return any(is_value(cell) and not cell.isdecimal() for cell in cells)
    return 4 * sum(" " in cell or is_effect(cell) or is_value(cell) for cell in cells) > len(cells)


def _heads_lists(table: Table) -> bool:
    """Tell whether the header announces lists, as "TF, targets" and "TF, target1, target2" do."""
    headings, body = [vocabulary.plain(heading) for heading in table.header[1:]], table.body
    if len(headings) > 1:
        return all(re.fullmatch(r"target(gene)?\d+", heading) for heading in headings)
    plural = any(
        heading.endswith(("targets", "genes", "regulators", "tfs")) for heading in headings
    )
    return plural and (body.width > 2 or bool(matching(body.column(1), "[,;|]| .* ").any()))


def has_weights(body: Grid) -> bool:
    """Tell whether each target is followed by its weight, as in ARACNe's .adj files."""
    targets = [cell for row in body.sample for cell in row[1::2]]
    weights = [cell for row in body.sample for cell in row[2::2]]
    if not weights or not (body.widths % 2).all() or not all(map(is_number, weights)):
        return False
    if any(is_effect(cell) or (is_number(cell) and not cell.isdecimal()) for cell in targets):
        return False
    if any(len(split_names(cell)) > 1 for cell in targets):
        return False
    return not any(map(is_number, targets)) or not all(map(str.isdecimal, weights))


def read_list(file: Input, table: Table) -> Found:
    file.facts["format"] = "adjacency"
    body = table.body
    if any(link_list.holds_lists(body.column(column)) for column in range(min(body.width, 9))):
        return link_list.read(file, table)
    if not table.header and has_weights(body):
        cells, rows, columns = body.flattened()
        names = np.flatnonzero(columns % 2)
        weights = trimmed(body.cells.take(body.starts[rows[names]] + columns[names] + 1))
        links = {"source": body.column(0).take(rows[names]), "target": cells.take(names)}
        return link_list.read(
            file, make_table(links | {"weight": weights}, body.lines[rows[names]])
        )
    file.refuse_options("interaction", because="an adjacency list has no types of link")
    ends = [0, 1] if body.width == 2 else []
    if len(table.header) > 2 and not _heads_lists(table):  # among other columns
        ends = sorted(link_list.link_ends(file, table))
    elif body.width > 2 and not table.header and _has_notes(body, 2):
        ends = [0, 1] if matching(body.column(1), "[,;|]").any() else []
    listing = [matching(body.column(end), "[,;|]").sum() for end in ends]
    lists_first = bool(ends) and listing[0] > listing[1]
    if ends:
        body = _with_cells_split(body, *(ends[::-1] if lists_first else ends))
    found = read_rows(file, body, 1)
    if lists_first:
        found = found._replace(source=found.target, target=found.source)
    return _without_idle_regulators(file, _directed(file, table, found))


def _with_cells_split(body: Grid, leader: int, listing: int) -> Grid:
    """Give each gene of a list such as "lacZ, lacY, lacA" a cell of its own."""
    rows = zip(body.lines, body.column(leader).tolist(), body.column(listing).tolist(), strict=True)
    return Grid.of_rows((line, [name, *split_names(cell)]) for line, name, cell in rows)


def _directed(file: Input, table: Table, found: Found) -> Found:
    """Reverse the links if the header or an option says that a row starts with its target."""
    options = file.options
    if options.source or options.target or vocabulary.names_both_ends(table.header):
        hinted = table if table.header else Table(["source", "target"], table.body)
        source, target = link_ends(file, hinted)
        if source > target:
            file.facts |= {"source": file.facts["target"], "target": file.facts["source"]}
            return found._replace(source=found.target, target=found.source)
    return found


def _without_idle_regulators(file: Input, found: Found) -> Found:
    """Drop regulators without targets, which were only tested, unless every gene has a row."""
    leaders = found.mentions.take(found.declared)
    if among(found.mentions, leaders).all():
        return found
    linked = found.mentions.take(np.concatenate([found.source, found.target]))
    idle = leaders.filter(~among(leaders, linked))
    file.note(len(idle), "skipped {} regulator(s) without targets", listed(idle[:13].tolist()))
    return found._replace(declared=found.declared[:0])


def read_gmt(file: Input, table: Table) -> Found:
    """Read gene sets, each a row with a regulator, a description and the targets."""
    file.facts["format"] = "gmt"
    file.refuse_options("interaction", because="a GMT file has no types of link")
    body = table.body
    _doubt_descriptions(file, body)
    if body.width == 3 and matching(body.column(2), r"\pL.*,\pL").any():
        found = read_rows(file, _with_cells_split(body, 0, 2), 1)
    else:
        found = read_rows(file, body, 2)
    if matching(body.column(1), "^,.*,$").all():  # Since ctxcore 0.2, commas stand around it.
        found = found._replace(mentions=pc.utf8_rtrim(found.mentions, ","))
    # pySCENIC adds notes such as score=3.21, and Enrichr adds a weight to each gene: "lacZ,1.0".
    targets = found.mentions.take(found.target)
    found = found.select_links(~matching(targets, r"^\w+="))
    if matching(targets, _WEIGHT_AFTER_NAME).all():
        names = pc.replace_substring_regex(found.mentions, _WEIGHT_AFTER_NAME, "")
        found = found._replace(mentions=names)
    return _directed(file, table, found)


def _doubt_descriptions(file: Input, body: Grid) -> None:
    """Warn if the second cells look like targets, since some programs write no description."""
    rows = [row for row in body.sample if len(row) > 1]
    like_genes = [
        second
        for name, second, *_ in rows
        if re.fullmatch(r"[\w.'()/@-]+(,\d\d?)?", second) and second not in name
        if second.isdecimal() or not is_value(second)
    ]
    is_one_word = len(like_genes) > 1 and len(set(like_genes)) == 1
    if is_one_word and not any(like_genes[0] in row[2:] for row in rows):
        return
    if 2 * len(like_genes) > len(rows):
        file.doubt(
            f"the second cell of each row, such as {quoted(like_genes[0])}, was taken for a "
            "description and skipped. If it is a target, pass --format adjacency."
        )


def read_sif(file: Input, table: Table) -> Found:
    file.facts["format"] = "sif"
    body = table.body
    if (row := first(body.widths == 2)) is not None:
        raise file.refusal(
            f"{quoted(' '.join(body.row(row)))} has no target. A SIF line is a source, a type and "
            "targets. For a list of pairs, pass --format links.",
            body.lines[row],
        )
    linked = body.widths > 2
    types, targets = body.sampled(1), body.sampled(2)
    if targets and all(map(is_effect, targets)) and not any(map(is_effect, types)):
        raise file.refusal(
            "the type stands third, where SIF has the target. Pass --format links.", body.lines[0]
        )
    if any(map(is_number, body.sampled(3))) and not any(map(is_number, targets)):
        row = next(
            index for index, cells in enumerate(body.sample) if is_number("".join(cells[3:4]))
        )
        raise file.refusal(
            "a number follows the target, where SIF has only more targets. "
            "If it is a weight, pass --format links.",
            body.lines[row],
        )
    wanted = np.ones(len(body), bool)
    wanted[linked] = assembly.of_wanted_type(file, body[linked].column(1))
    body = body[wanted]
    found = read_rows(file, body, 2)
    rows = body.lines.searchsorted(found.lines[found.source])
    types = body.column(1).take(rows)
    ends = {
        "source": found.mentions.take(found.source),
        "target": found.mentions.take(found.target),
    }
    found = found._replace(link_rows=make_table(ends | {"interaction": types}, body.lines[rows]))
    if (directed := _directed(file, table, found)) is not found:
        return directed
    return assembly.follow_arrows(file, found, types, body.lines[rows])


def read_rows(file: Input, body: Grid, first_target: int) -> Found:
    """Link the first gene of each row to the genes from the column `first_target` on."""
    file.refuse_options(
        "weight", "min_weight", "p_below", "regulators", because="it has no weights"
    )
    unnamed = among(body.column(0), [""])
    if (row := first(unnamed)) is not None and not file.options.skip_unnamed:
        raise file.refusal(
            "the source is empty. Fill it in, or skip such rows with --skip-unnamed.",
            body.lines[row],
        )
    file.note(int(unnamed.sum()), "skipped {} row(s) without a name")
    body = body[~unnamed]
    mentions, rows, columns = body.flattened()
    leaders = np.flatnonzero(columns == 0)
    if matching(mentions.take(leaders), ".:$").all():  # as in "crp: lacZ lacY"
        mentions = pc.replace_substring_regex(mentions, "(.)[:,]$", r"\1")
    if len(body) and matching(body.column(1), r"^\[").all():  # as in "crp,[lacZ, lacY]"
        mentions = pc.replace_substring_regex(mentions, r"^\[|\]$", "")
        mentions = pc.replace_substring_regex(mentions, "^'(.*)'$", r"\1")
    followers = np.flatnonzero(columns >= first_target)
    file.facts |= {"source": "a row's first gene", "target": "the row's other genes"}
    return Found(mentions, body.lines[rows], leaders[rows[followers]], followers, declared=leaders)
