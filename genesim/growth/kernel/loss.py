"""Loss by the parent: after a duplication, the parent may lose links that its copy inherited.

A lost link is only marked, which costs the same at a hub as anywhere else. It stays in the lists
of its two genes until `state.drop_lost_entries` is called for a list that is about to be read.

The link that the copy inherited is the lost one's heir. In `state.targets`, which has an entry for
each link that exists, the heir takes the lost link's place, so that no other entry has to move.
A link that an event has removed has no heir, and the entries after it move up.
"""

from genesim.growth.kernel.state import COUNT, INPUTS, LOST, OUTPUTS, State, has_link, random
from genesim.network.schema import INPUT, NONE, OUTPUT
from genesim.runtime.compilation import inlined


@inlined
def lose_links(state: State, parent: int, copy: int) -> None:
    """Decide the losses of an attempt that is closing, and whose step has been counted."""
    counters, first = state.counters, state.counters["kept_links"]
    first_output = _lose_on_one_side(state, parent, copy, INPUTS, first, counters["loss_in"])
    _lose_on_one_side(state, parent, copy, OUTPUTS, first_output, counters["loss_out"])
    place_targets(state, first)


@inlined
def _lose_on_one_side(
    state: State, parent: int, copy: int, side: int, heir: int, probability: float
) -> int:
    """Go through the inputs or outputs that the copy inherited, which are the links from `heir` on.

    Give the id of the link that follows them.
    """
    links, doomed, count = state.links, state.kept, 0
    kind, other_end = (INPUT, links.source) if side == INPUTS else (OUTPUT, links.target)
    while heir < state.counters["links"] and links.kind[heir] == kind:
        doomed[count, 0] = links.parent_link[heir]
        count += (random(state) < probability) & (other_end[heir] != parent)
        heir += 1
    # The parent keeps one link on this side, apart from any with the copy.
    others = state.lists[parent, side, COUNT] - count
    if count > 0 and others <= 1:
        source, target = (copy, parent) if side == INPUTS else (parent, copy)
        if others == has_link(state, source, target):
            count -= 1
            doomed[int(random(state) * (count + 1)), 0] = doomed[count, 0]
    for i in range(count):
        links.lost[doomed[i, 0]] = state.counters["step"]
    return heir


@inlined
def place_targets(state: State, first: int) -> None:
    """Place the links from `first` on in `state.targets`, and count those that they replace."""
    counters, links = state.counters, state.links
    for link in range(first, counters["links"]):
        original = links.parent_link[link]
        if original != NONE and links.lost[original] == links.step[link]:
            state.places[link] = state.places[original]
            _count_loss(state, original)
        else:
            state.places[link] = link - counters["lost_links"]
        state.targets[state.places[link]] = links.target[link]


@inlined
def drop_removed_targets(state: State) -> None:
    """After `place_targets` has placed all links, take out those that were lost without an heir."""
    counters, links, holders = state.counters, state.links, state.targets
    for link in range(counters["links"]):
        holders[state.places[link]] = link
    end = 0
    for place in range(counters["links"] - counters["lost_links"]):
        link = holders[place]
        if links.lost[link] == NONE:
            state.places[link], state.targets[end] = end, links.target[link]
            end += 1
        else:
            _count_loss(state, link)


@inlined
def _count_loss(state: State, link: int) -> None:
    state.lists[state.links.target[link], INPUTS, LOST] += 1
    state.lists[state.links.source[link], OUTPUTS, LOST] += 1
    state.counters["lost_links"] += 1
