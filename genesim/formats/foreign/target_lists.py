"""Files with a row a regulator and all its targets: adjacency lists, SIF and GMT."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from genesim.formats.foreign import assembly, vocabulary
from genesim.formats.foreign.assembly import Found
from genesim.formats.foreign.headings import Table
from genesim.formats.foreign.link_list import link_ends
from genesim.formats.foreign.vocabulary import is_effect, is_number, is_numbered_alike, is_value
from genesim.formats.grid import TEXT, Grid, Mask, among, distinct, first, matching
from genesim.formats.input_file import Input, listed, quoted


def is_sif(body: Grid) -> bool:
    """Whether the second cell of every row is a type of link, with only genes after it."""
    typed = bool(body.sampled(2)) and all(map(is_effect, body.sampled(1)))
    even = body.widths.min(initial=body.width) == body.width > 3
    return typed and not even and not _has_notes(body, 2)


def is_adjacency_list(table: Table) -> bool:
    """Whether rows of many lengths list targets, rather than give one link and notes on it."""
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
    """Whether the cells from a column on are weights, signs or prose, rather than genes."""
    cells = [cell for row in body.sample for cell in row[start:] if cell]
    if all(map(str.isdecimal, body.sampled(0))):
        return any(is_value(cell) and not cell.isdecimal() for cell in cells)
    return 4 * sum(" " in cell or is_effect(cell) or is_value(cell) for cell in cells) > len(cells)


def _heads_lists(table: Table) -> bool:
    """Under "TF, targets" or "TF, target1, target2"."""
    headings, body = [vocabulary.plain(heading) for heading in table.header[1:]], table.body
    if len(headings) > 1:
        return all(re.fullmatch(r"target(gene)?\d+", heading) for heading in headings)
    plural = any(
        heading.endswith(("targets", "genes", "regulators", "tfs")) for heading in headings
    )
    return plural and (body.width > 2 or bool(matching(body.column(1), "[,;|]| .* ").any()))


def read_list(file: Input, table: Table) -> Found:
    file.facts["format"] = "adjacency"
    file.refuse_options("interaction", because="an adjacency list has no types of link")
    body = table.body
    if len(table.header) > 2 and not _heads_lists(table):  # among other columns
        body = _with_cells_split(body, *sorted(link_ends(file, table)))
    elif body.width == 2:
        body = _with_cells_split(body, 0, 1)
    found = _rows_of_targets(file, body, 1, np.ones(len(body), bool))
    return _without_idle_regulators(file, _directed(file, table, found))


def _with_cells_split(body: Grid, leader: int, listing: int) -> Grid:
    """A column may list a regulator's targets within each cell: "lacZ, lacY, lacA"."""
    genes = pc.replace_substring_regex(body.column(listing), r"[,;|]\s*|\s+", "\t")
    joined = pc.binary_join_element_wise(body.column(leader), genes, pa.scalar("\t", TEXT))
    return Grid.of_lists(pc.split_pattern(joined, "\t"), body.lines)


def _directed(file: Input, table: Table, found: Found) -> Found:
    """A row starts with its regulator, unless the header or an option says with its target."""
    options = file.options
    if options.source or options.target or vocabulary.names_both_ends(table.header):
        hinted = table if table.header else Table(["source", "target"], table.body)
        source, target = link_ends(file, hinted)
        if source > target:
            file.facts |= {"source": file.facts["target"], "target": file.facts["source"]}
            return found._replace(source=found.target, target=found.source)
    return found


def _without_idle_regulators(file: Input, found: Found) -> Found:
    """A list with a row for every gene names the network's genes; another, all that were tested."""
    leaders = found.mentions.take(found.declared)
    if among(found.mentions, leaders).all():
        return found
    linked = found.mentions.take(np.concatenate([found.source, found.target]))
    idle = leaders.filter(~among(leaders, linked))
    file.note(len(idle), "skipped {} regulator(s) without targets", listed(idle[:13].tolist()))
    return found._replace(declared=found.declared[:0])


def read_gmt(file: Input, table: Table) -> Found:
    """A gene set's second cell describes it."""
    file.facts["format"] = "gmt"
    file.refuse_options("interaction", because="a GMT file has no types of link")
    found = _rows_of_targets(file, table.body, 2, np.ones(len(table.body), bool))
    return _directed(file, table, found)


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
    return _directed(file, table, _rows_of_targets(file, body, 2, wanted))


def _rows_of_targets(file: Input, body: Grid, first_target: int, wanted: Mask) -> Found:
    file.refuse_options(
        "weight", "min_weight", "p_below", "regulators", because="it has no weights"
    )
    if (row := first(among(body.column(0), [""]))) is not None:
        raise file.refusal("the source is empty. Fill it in or delete the row.", body.lines[row])
    body = body[wanted]
    mentions, rows, columns = body.flattened()
    leaders = np.flatnonzero(columns == 0)
    if matching(mentions.take(leaders), ".:$").all():  # as in "crp: lacZ lacY"
        mentions = pc.replace_substring_regex(mentions, "(.)[:,]$", r"\1")
    followers = np.flatnonzero(columns >= first_target)
    file.facts |= {"source": "a row's first gene", "target": "the row's other genes"}
    return Found(mentions, body.lines[rows], leaders[rows[followers]], followers, declared=leaders)
