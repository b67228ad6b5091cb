"""Files with a row a regulator and all its targets: adjacency lists, SIF and GMT."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from genesim.formats import selection, vocabulary
from genesim.formats.assembly import Found
from genesim.formats.grid import Grid, Mask, among, distinct, first, matching
from genesim.formats.headers import Table, column_position
from genesim.formats.inputs import Input, listed, quoted
from genesim.formats.vocabulary import is_effect, is_value


def is_sif(body: Grid) -> bool:
    """Whether the second cell of every row is a type of link, with genes after it."""
    types, targets = body.sampled(1), body.sampled(2)
    return bool(targets) and all(map(is_effect, types)) and not all(map(is_value, targets))


def is_adjacency_list(table: Table) -> bool:
    """Whether rows of many lengths list targets, rather than give one link and notes on it."""
    body = table.body
    if table.header:
        plural = vocabulary.plain(table.header[-1]).endswith(("targets", "genes"))
        listing = body.width > 2 or matching(body.column(1), "[,;|]").any()
        return len(table.header) == 2 and plural and bool(listing)
    if body.width < 3 or body.widths.min() == body.width or distinct(body.column(0)) < len(body):
        return False
    further = [cell for row in body.sample for cell in row[2:] if cell]
    numbered = all(cell.isdecimal() for row in body.sample for cell in row[:2])
    if numbered and not all(map(str.isdecimal, further)):
        return False
    notes = sum(
        " " in cell or is_effect(cell) or (is_value(cell) and not numbered) for cell in further
    )
    if 4 * notes > len(further):
        return False
    recurring = any(
        among(body.column(2), body.column(end))[body.widths > 2].any() for end in (0, 1)
    )
    return recurring or len(np.unique(body.widths)) > 2


def read_list(file: Input, table: Table) -> Found:
    file.facts["format"] = "adjacency"
    file.refuse_options("interaction", because="an adjacency list has no types of link")
    body = table.body
    if table.header and vocabulary.names_both_ends(table.header):
        sources, _ = vocabulary.end_candidates(table.header)
        reverse = sources[0].column > 0
    else:
        reverse = False
    if body.width == 2 or (
        table.header and len(table.header) > 2 and body.width <= len(table.header)
    ):
        body = _with_cells_split(file, table)
    found = _rows_of_targets(file, body, 1, np.ones(len(body), bool), reverse)
    return _without_idle_regulators(file, found)


def _without_idle_regulators(file: Input, found: Found) -> Found:
    """A list with a row for every gene names the network's genes; another, all that were tested."""
    leaders = found.mentions.take(found.declared)
    if among(found.mentions, leaders).all():
        return found
    linked = found.mentions.take(np.concatenate([found.source, found.target]))
    idle = leaders.filter(~among(leaders, linked))
    file.note(len(idle), "skipped {} regulator(s) without targets", listed(idle[:13].tolist()))
    return found._replace(declared=found.declared[:0])


def _with_cells_split(file: Input, table: Table) -> Grid:
    """A column may list a regulator's targets within each cell: "lacZ, lacY, lacA"."""
    body = table.body
    if body.width > 2:
        if not any(matching(body.column(c), "[,;|]").any() for c in range(min(body.width, 200))):
            return body
        raise file.refusal(
            "an adjacency list has its targets either in one cell or in a cell each, and nothing "
            "else. Delete the other columns."
        )
    targets = pc.replace_substring_regex(body.column(1), r"[,;|]\s*|\s+", "\t")
    joined = pc.binary_join_element_wise(body.column(0), targets, pa.scalar("\t", targets.type))
    return Grid.of_lists(pc.split_pattern(joined, "\t"), body.lines)


def read_gmt(file: Input, table: Table) -> Found:
    """A gene set's second cell describes it."""
    file.facts["format"] = "gmt"
    file.refuse_options("interaction", because="a GMT file has no types of link")
    return _rows_of_targets(file, table.body, 2, np.ones(len(table.body), bool))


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
    wanted = np.ones(len(body), bool)
    wanted[linked] = selection.of_wanted_type(file, body[linked].column(1))
    return _rows_of_targets(file, body, 2, wanted)


def _rows_of_targets(
    file: Input, body: Grid, first_target: int, wanted: Mask, reverse: bool = False
) -> Found:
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
    ends = [leaders[rows[followers]], followers]
    reverse = _is_reversed(file, body, reverse)
    file.facts["source"], file.facts["target"] = ["a row's first gene", "the others"][
        :: -1 if reverse else 1
    ]
    source, target = reversed(ends) if reverse else ends
    return Found(mentions, body.lines[rows], source, target, declared=leaders)


def _is_reversed(file: Input, body: Grid, by_default: bool) -> bool:
    """--target 1 says that each row starts with a target and lists its regulators."""
    table = Table([], body)
    if file.options.target is not None:
        return column_position(file, table, file.options.target, "target") == 0
    if file.options.source is not None:
        return column_position(file, table, file.options.source, "source") != 0
    return by_default
