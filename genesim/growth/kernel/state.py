"""The growing network as the kernel holds it: arrays with room to spare.

Compiled code never allocates. When an array is full it abandons the attempt; the caller
leaves that behind, makes room and tries again, which the stream makes harmless.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from genesim.growth.kernel import stream
from genesim.model import MODEL_PARAMETERS
from genesim.network.schema import INNOVATED, NONE, GeneArrays, Ids, LinkArrays
from genesim.runtime.compilation import inlined

INPUTS, OUTPUTS = 0, 1  # a gene's two lists of links
# A list's place in the pool, its length, its capacity, and how many of its entries are lost links.
FIRST, COUNT, ROOM, LOST = 0, 1, 2, 3
LINK, NEIGHBOUR = 0, 1  # an entry in the pool
NOT_DRAWN = -1.0
_UNUSED = np.empty(0, np.int32)
FULL, UNKNOWN_GENE, INTERRUPTED = 1, 2, 3  # faults

_COUNTERS = np.dtype(
    [
        *((name, "i8" if row.is_switch else "f8") for name, row in MODEL_PARAMETERS.items()),
        ("any_inert", "i8"),  # An earlier model may have kept inert copies, if this one does not.
        ("seed", "i8"),
        ("founders", "i8"),
        ("most_links", "i8"),
        # What finished attempts have left. An open attempt's copy has the id `genes`.
        ("genes", "i8"),
        ("tfs", "i8"),
        ("kept_links", "i8"),
        ("lost_links", "i8"),
        ("attempts", "i8"),
        ("step", "i8"),
        # These include the open attempt.
        ("links", "i8"),
        ("pooled", "i8"),
        ("position", "u8"),
        ("wait", "f8"),  # until the next innovation succeeds
        ("p", "f8"),  # the last probability offered, and −log(1 − p)
        ("hazard", "f8"),
        ("work", "i8"),  # links read and numbers drawn: a measure of time that needs no clock
        ("fault", "i8"),  # outlasts the exception, which a rule might catch
        ("unknown_gene", "i8"),
    ]
)


class AbandonedError(Exception):
    """The open attempt cannot go on. The counter `fault` says why."""


class State(NamedTuple):
    """Everything that the kernel reads and writes."""

    counters: Any  # One record of _COUNTERS.
    genes: GeneArrays
    links: LinkArrays
    attempts: NDArray[np.int64]  # How many attempts had been made when each gene was kept.
    ids: Ids  # The numbers 0, 1, 2 and so on, which rules see as the list of genes.
    tfs: Ids
    lists: Ids  # Indexed by [gene, INPUTS or OUTPUTS, FIRST or COUNT or ROOM or LOST].
    pool: Ids  # Indexed by [place, LINK or NEIGHBOUR]. A list is contiguous and in order of id.
    kept: Ids  # Scratch space for the entries that a copy inherits.
    targets: Ids  # The target of each link that exists. Without loss, this is `links.target`.
    places: Ids  # Each link's place in `targets`. Without loss it is empty, as is `links.lost`.


def make_counters() -> Any:
    return np.zeros(1, _COUNTERS)[0]


def make_room(
    genes: GeneArrays, links: LinkArrays, gene_room: int, link_room: int, with_loss: bool
) -> tuple[GeneArrays, LinkArrays]:
    """Copy genes and links into arrays of these lengths. Without loss, `lost` is left empty."""
    roomy = GeneArrays._make([_resize(array, gene_room) for array in genes])
    roomy.genome_duplication[len(genes.step) :] = NONE  # The kernel never writes this array.
    *fixed, lost = links
    lost = _resize(lost, link_room) if with_loss else _UNUSED
    return roomy, LinkArrays._make([*(_resize(array, link_room) for array in fixed), lost])


def make_state(
    counters: Any, genes: GeneArrays, links: LinkArrays, attempts: NDArray[np.int64]
) -> State:
    """Make a state around the arrays from `make_room`, whose lists `index_links` must fill."""
    gene_room, link_room, with_loss = len(genes.step), len(links.step), len(links.lost) > 0
    counters["links"] = counters["kept_links"]
    counters["tfs"] = counters["lost_links"] = counters["pooled"] = counters["fault"] = 0
    return State(
        counters,
        genes,
        links,
        attempts,
        np.arange(gene_room, dtype=np.int32),
        np.empty(gene_room, np.int32),
        np.zeros((gene_room, 2, 4), np.int32),
        np.empty((_pool_room(gene_room, link_room), 2), np.int32),
        np.empty((2 * gene_room + 1, 2), np.int32),
        np.empty(link_room, np.int32) if with_loss else links.target,
        np.empty(link_room, np.int32) if with_loss else _UNUSED,
    )


def _resize(column: Any, room: int) -> Any:
    roomy = np.empty(room, column.dtype)
    roomy[: len(column)] = column
    return roomy


def _pool_room(gene_room: int, link_room: int) -> int:
    # A link has two entries, and a list's blocks add up to less than four times its length.
    # Memory that is never touched costs nothing.
    return min(8 * link_room + 8 * gene_room, 2**31 - 1)


def can_list_a_link(state: State) -> bool:
    """Tell whether the pool has room even if a new link makes the two longest lists move."""
    longest_moves = 2 * (2 * state.counters["kept_links"] + 2)
    return bool(state.counters["pooled"] + longest_moves <= len(state.pool))


@inlined
def can_lose(state: State) -> bool:
    return len(state.places) > 0


@inlined
def random(state: State) -> float:
    """Draw the open attempt's next number in [0, 1)."""
    state.counters["position"], uniform = stream.draw(state.counters["position"])
    return uniform


@inlined
def abandon(state: State, fault: int) -> None:
    state.counters["fault"] = fault
    raise AbandonedError


@inlined
def index_links(state: State) -> None:
    """List the TFs, and each gene's links."""
    counters, source, target = state.counters, state.links.source, state.links.target
    for link in range(counters["links"]):
        state.lists[target[link], INPUTS, ROOM] += 1
        state.lists[source[link], OUTPUTS, ROOM] += 1
    counters["any_inert"] = counters["keep_inert"]
    for gene in range(counters["genes"]):
        reserve(state, gene, INPUTS, state.lists[gene, INPUTS, ROOM])
        reserve(state, gene, OUTPUTS, state.lists[gene, OUTPUTS, ROOM])
        list_if_tf(state, gene)
        counters["any_inert"] |= _never_had_a_link(state, gene) & (gene >= counters["founders"])
    list_links(state, 0)


@inlined
def list_links(state: State, first: int) -> None:
    """Add the links from `first` on to the lists of their genes."""
    source, target = state.links.source, state.links.target
    for link in range(first, state.counters["links"]):
        _append(state, target[link], INPUTS, link, source[link])
        _append(state, source[link], OUTPUTS, link, target[link])


@inlined
def list_if_tf(state: State, gene: int) -> None:
    state.tfs[state.counters["tfs"]] = gene
    state.counters["tfs"] += state.genes.tf_lineage[gene] != NONE


@inlined
def reserve(state: State, gene: int, side: int, room: int) -> None:
    """Give a list a new block at the end of the pool."""
    first = state.counters["pooled"]
    if first + room > len(state.pool):
        abandon(state, FULL)
    state.lists[gene, side, FIRST] = first
    state.lists[gene, side, ROOM] = room
    state.counters["pooled"] = first + room


@inlined
def _append(state: State, gene: int, side: int, link: int, neighbour: int) -> None:
    lists, pool = state.lists, state.pool
    first, count = lists[gene, side, FIRST], lists[gene, side, COUNT]
    if count == lists[gene, side, ROOM]:
        reserve(state, gene, side, 2 * count + 2)
        moved = lists[gene, side, FIRST]
        for i in range(count):
            pool[moved + i, LINK] = pool[first + i, LINK]
            pool[moved + i, NEIGHBOUR] = pool[first + i, NEIGHBOUR]
        first = moved
    pool[first + count, LINK] = link
    pool[first + count, NEIGHBOUR] = neighbour
    lists[gene, side, COUNT] = count + 1


@inlined
def add_link(state: State, source: int, target: int, kind: int, parent_link: int) -> None:
    links, link = state.links, state.counters["links"]
    if link >= min(len(links.source), state.counters["most_links"]):
        abandon(state, FULL)
    links.source[link] = source
    links.target[link] = target
    if can_lose(state):
        links.lost[link] = NONE
        state.targets[link - state.counters["lost_links"]] = target
    links.step[link] = state.counters["step"] + 1
    links.parent_link[link] = parent_link
    links.kind[link] = kind
    links.root_kind[link] = INNOVATED if kind == INNOVATED else links.root_kind[parent_link]
    _append(state, target, INPUTS, link, source)
    _append(state, source, OUTPUTS, link, target)
    state.counters["links"] = link + 1


@inlined
def drop_open_links(state: State) -> None:
    """Take back the links of an attempt that left an inert copy."""
    counters = state.counters
    for link in range(counters["kept_links"], counters["links"]):
        state.lists[state.links.target[link], INPUTS, COUNT] -= 1
        state.lists[state.links.source[link], OUTPUTS, COUNT] -= 1
    counters["links"] = counters["kept_links"]


@inlined
def drop_lost_entries(state: State, gene: int, side: int) -> None:
    """Leave only the links that exist in one list, and keep them in order."""
    lists, pool = state.lists, state.pool
    if lists[gene, side, LOST] == 0:
        return
    first = end = lists[gene, side, FIRST]
    for place in range(first, first + lists[gene, side, COUNT]):
        link, neighbour = pool[place, LINK], pool[place, NEIGHBOUR]
        pool[end, LINK], pool[end, NEIGHBOUR] = link, neighbour
        end += state.links.lost[link] == NONE
    state.counters["work"] += lists[gene, side, COUNT]
    lists[gene, side, COUNT], lists[gene, side, LOST] = end - first, 0


@inlined
def degree(state: State, gene: int) -> int:
    """Count the entries in a gene's lists. Lost links may be among them."""
    return int(state.lists[gene, INPUTS, COUNT] + state.lists[gene, OUTPUTS, COUNT])


@inlined
def _never_had_a_link(state: State, gene: int) -> bool:
    return bool(state.lists[gene, INPUTS, ROOM] + state.lists[gene, OUTPUTS, ROOM] == 0)


@inlined
def is_inert(state: State, gene: int) -> bool:
    """Tell whether `gene` is a copy that was born without a link, and so can never gain one."""
    counters = state.counters
    if not counters["any_inert"]:
        return False
    return bool(counters["founders"] <= gene < counters["genes"] and _never_had_a_link(state, gene))


@inlined
def has_link(state: State, source: int, target: int) -> bool:
    copy = state.counters["genes"]
    # The copy's links are the newest, so they can only be at the end of the other gene's list.
    oldest = state.counters["kept_links"] if max(source, target) == copy else 0
    fewer_inputs = state.lists[target, INPUTS, COUNT] < state.lists[source, OUTPUTS, COUNT]
    if source == copy or (target != copy and fewer_inputs):
        gene, side, wanted = target, INPUTS, source
    else:
        gene, side, wanted = source, OUTPUTS, target
    first = state.lists[gene, side, FIRST]
    place = first + state.lists[gene, side, COUNT] - 1
    while place >= first and state.pool[place, LINK] >= oldest:
        if state.pool[place, NEIGHBOUR] == wanted:
            # Of the links between one pair of genes, only the newest can still exist.
            return not can_lose(state) or state.links.lost[state.pool[place, LINK]] == NONE
        place -= 1
    return False
