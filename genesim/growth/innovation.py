"""The `Attempt` that every innovation rule works on, the same when compiled and in Python."""

from genesim.arrays import INNOVATED, NONE, Ids
from genesim.compiled import inlined
from genesim.growth import stream
from genesim.growth.binding import compilable, read_only
from genesim.growth.duplication import random
from genesim.growth.state import (
    COUNT,
    FIRST,
    INPUTS,
    NEIGHBOUR,
    OUTPUTS,
    State,
    add_link,
    has_link,
    is_inert,
)


class UnknownGeneError(Exception):
    """A rule named a gene that does not exist. The tally holds its id."""


@compilable
class OpenAttempt:
    """Implements `rules.Attempt`, where the methods are described."""

    def __init__(self, state: State) -> None:
        self.state = state

    def copy(self) -> int:
        return int(self.state.tally["genes"])

    def parent(self) -> int:
        return int(self.state.genes.parent[self.state.tally["genes"]])

    def genes(self) -> Ids:
        return read_only(self.state.ids[: self.state.tally["genes"] + 1])

    def tfs(self) -> Ids:
        return read_only(self.state.tfs[: self.state.tally["tfs"]])

    def is_tf(self, gene: int) -> bool:
        return bool(self.state.genes.tf_lineage[_known(self.state, gene)] != NONE)

    def regulators(self, gene: int) -> Ids:
        first, stop = _span(self.state, gene, INPUTS)
        return read_only(self.state.pool[first:stop, NEIGHBOUR])

    def targets(self, gene: int) -> Ids:
        first, stop = _span(self.state, gene, OUTPUTS)
        return read_only(self.state.pool[first:stop, NEIGHBOUR])

    def link_targets(self) -> Ids:
        return read_only(self.state.links.target[: self.state.tally["links"]])

    def first_link(self) -> int:
        return int(self.state.tally["kept_links"])

    def linked(self, source: int, target: int) -> bool:
        self.state.tally["work"] += 1
        return has_link(self.state, _known(self.state, source), _known(self.state, target))

    def random(self) -> float:
        self.state.tally["work"] += 1
        return random(self.state)

    def link(self, source: int, target: int) -> None:
        state = self.state
        if not (self.linked(source, target) or is_inert(state, source) or is_inert(state, target)):
            add_link(state, source, target, INNOVATED, NONE)

    def offer_inputs(self, sources: Ids, target: int, p: float) -> None:
        hit = _next_hit(self, p, 0, len(sources))
        while hit < len(sources):
            self.link(sources[hit], target)
            hit = _next_hit(self, p, hit + 1, len(sources))

    def offer_outputs(self, source: int, targets: Ids, p: float) -> None:
        hit = _next_hit(self, p, 0, len(targets))
        while hit < len(targets):
            self.link(source, targets[hit])
            hit = _next_hit(self, p, hit + 1, len(targets))


@inlined
def _next_hit(attempt: OpenAttempt, p: float, first: int, stop: int) -> int:
    if not p >= 0:
        raise ValueError("a probability is negative or NaN")
    return first + stream.misses(attempt.random(), p, stop - first)


@inlined
def _known(state: State, gene: int) -> int:
    if not 0 <= gene <= state.tally["genes"]:
        state.tally["unknown_gene"] = gene
        raise UnknownGeneError
    return gene


@inlined
def _span(state: State, gene: int, side: int) -> tuple[int, int]:
    first = state.lists[_known(state, gene), side, FIRST]
    return first, first + state.lists[gene, side, COUNT]
