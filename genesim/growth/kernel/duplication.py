"""One attempt at partial duplication, before and after innovation has had its turn."""

from genesim.growth.kernel import stream
from genesim.growth.kernel.loss import lose_links
from genesim.growth.kernel.prefetch import (
    GENES_IN_CACHE,
    fetch,
    fetch_coming_parents,
    fetch_for_kept,
)
from genesim.growth.kernel.state import (
    COUNT,
    FIRST,
    INPUTS,
    LINK,
    NEIGHBOUR,
    NOT_DRAWN,
    OUTPUTS,
    State,
    add_link,
    can_lose,
    degree,
    drop_lost_entries,
    drop_open_links,
    is_inert,
    list_if_tf,
    random,
    reserve,
)
from genesim.network.schema import INPUT, NONE, OUTPUT, SELF
from genesim.runtime.compilation import inlined

ANY_PARENT = NONE

_SPARE_ROOM = 2  # a new list can take this many more links before it has to move


@inlined
def open_attempt(state: State, parent: int) -> bool:
    """Copy `parent` with some of its links, and tell whether the copy may go on to innovate."""
    counters, genes = state.counters, state.genes
    copy = counters["genes"]
    counters["position"] = stream.first_position(counters["seed"], counters["attempts"])
    counters["wait"] = NOT_DRAWN
    if parent == ANY_PARENT:
        parent = int(random(state) * copy)
        if copy > GENES_IN_CACHE:
            fetch_coming_parents(state)
    genes.parent[copy] = parent
    if can_lose(state):
        drop_lost_entries(state, parent, INPUTS)
        drop_lost_entries(state, parent, OUTPUTS)
    kept_an_output = _inherit_links(state, parent, copy)
    genes.tf_lineage[copy] = genes.tf_lineage[parent] if kept_an_output else NONE
    return not is_inert(state, parent)


@inlined
def _inherit_links(state: State, parent: int, copy: int) -> bool:
    """Give the copy its links, and tell whether an output is among them."""
    counters, kept = state.counters, state.kept
    # Choose first and link afterwards: a self-loop's copies join the parent's own lists.
    inputs, self_loop = _choose_inherited(state, parent, INPUTS, counters["c_in"], 0)
    chosen, _ = _choose_inherited(state, parent, OUTPUTS, counters["c_out"], inputs)
    if copy > GENES_IN_CACHE:
        fetch_for_kept(state, inputs, chosen)
    if chosen:
        reserve(state, copy, INPUTS, inputs + _SPARE_ROOM)
        reserve(state, copy, OUTPUTS, chosen - inputs + _SPARE_ROOM)
    for i in range(inputs):
        add_link(state, kept[i, NEIGHBOUR], copy, INPUT, kept[i, LINK])
    for i in range(inputs, chosen):
        add_link(state, copy, kept[i, NEIGHBOUR], OUTPUT, kept[i, LINK])
    if self_loop != NONE and random(state) < counters["c_in"] * counters["c_out"]:
        add_link(state, copy, copy, SELF, self_loop)
        return True
    return chosen > inputs


@inlined
def _choose_inherited(
    state: State, gene: int, side: int, retention: float, chosen: int
) -> tuple[int, int]:
    """Add the links that the copy keeps to `state.kept`. Give its new length and any self-loop."""
    first, count = state.lists[gene, side, FIRST], state.lists[gene, side, COUNT]
    position, self_loop = state.counters["position"], NONE
    for place in range(first, first + count):
        link, neighbour = state.pool[place, LINK], state.pool[place, NEIGHBOUR]
        fetch(state.lists, neighbour)
        position, uniform = stream.draw(position)
        # Always written and sometimes counted, which spares the processor a guess at each coin.
        state.kept[chosen, LINK] = link
        state.kept[chosen, NEIGHBOUR] = neighbour
        chosen += uniform < retention
        self_loop = link if neighbour == gene else self_loop
    state.counters["position"] = position
    state.counters["work"] += count + 1
    return chosen, self_loop


@inlined
def close_attempt(state: State) -> None:
    """Keep the copy, unless it is inert and the model drops those."""
    counters, genes = state.counters, state.genes
    copy = counters["genes"]
    counters["attempts"] += 1
    if degree(state, copy) == 0:
        drop_open_links(state)
        if not counters["keep_inert"]:
            return
    parent = genes.parent[copy]
    counters["step"] += 1
    genes.step[copy] = counters["step"]
    genes.family[copy] = genes.family[parent]
    genes.generation[copy] = genes.generation[parent] + 1
    state.attempts[copy] = counters["attempts"]
    list_if_tf(state, copy)
    # Nothing from here on can abandon the attempt, so a loss never has to be taken back.
    if can_lose(state):
        lose_links(state, parent, copy)
    counters["genes"] = copy + 1
    counters["kept_links"] = counters["links"]
