"""The `Attempt` that every innovation rule works on, the same when compiled and in Python."""

import math

from genesim.growth.kernel.binding import compilable, read_only, require_id
from genesim.growth.kernel.state import (
    COUNT,
    FIRST,
    INPUTS,
    NEIGHBOUR,
    NOT_DRAWN,
    OUTPUTS,
    UNKNOWN_GENE,
    State,
    abandon,
    add_link,
    drop_lost_entries,
    has_link,
    is_inert,
    random,
)
from genesim.network.schema import INNOVATED, NONE, Ids
from genesim.runtime.compilation import inlined

_CERTAIN = 1000.0  # a hazard above any wait that 53 random bits can give


@compilable
class OpenAttempt:
    """Implements `model.rules.Attempt`, where the methods are described."""

    def __init__(self, state: State) -> None:
        self.state = state

    def copy(self) -> int:
        return int(self.state.counters["genes"])

    def parent(self) -> int:
        return int(self.state.genes.parent[self.state.counters["genes"]])

    def genes(self) -> Ids:
        return read_only(self.state.ids[: self.state.counters["genes"] + 1])

    def tfs(self) -> Ids:
        return read_only(self.state.tfs[: self.state.counters["tfs"]])

    def is_tf(self, gene: int) -> bool:
        return bool(self.state.genes.tf_lineage[_check_gene(self.state, gene)] != NONE)

    def regulators(self, gene: int) -> Ids:
        first, stop = _list_bounds(self.state, gene, INPUTS)
        return read_only(self.state.pool[first:stop, NEIGHBOUR])

    def targets(self, gene: int) -> Ids:
        first, stop = _list_bounds(self.state, gene, OUTPUTS)
        return read_only(self.state.pool[first:stop, NEIGHBOUR])

    def link_targets(self) -> Ids:
        counters = self.state.counters
        return read_only(self.state.targets[: counters["links"] - counters["lost_links"]])

    def first_link(self) -> int:
        return int(self.state.counters["kept_links"] - self.state.counters["lost_links"])

    def linked(self, source: int, target: int) -> bool:
        self.state.counters["work"] += 1
        return has_link(
            self.state, _check_gene(self.state, source), _check_gene(self.state, target)
        )

    def random(self) -> float:
        self.state.counters["work"] += 1
        return random(self.state)

    def link(self, source: int, target: int) -> None:
        state = self.state
        if not (self.linked(source, target) or is_inert(state, source) or is_inert(state, target)):
            add_link(state, source, target, INNOVATED, NONE)

    def offer_inputs(self, sources: Ids, target: int, p: float) -> None:
        _check_gene(self.state, target)
        hit = _next_hit(self.state, p, 0, len(sources))
        while hit < len(sources):
            self.link(sources[hit], target)
            hit = _next_hit(self.state, p, hit + 1, len(sources))

    def offer_outputs(self, source: int, targets: Ids, p: float) -> None:
        _check_gene(self.state, source)
        hit = _next_hit(self.state, p, 0, len(targets))
        while hit < len(targets):
            self.link(source, targets[hit])
            hit = _next_hit(self.state, p, hit + 1, len(targets))


@inlined
def _next_hit(state: State, p: float, first: int, stop: int) -> int:
    """Find the first of the tries from `first` up to `stop` that succeeds, or else `stop`.

    Each try uses up −log(1 − p) of an exponentially distributed wait, and the one that ends the
    wait is a hit. What is left of a wait serves the attempt's next offer, so misses cost nothing.
    """
    counters = state.counters
    if p != counters["p"]:
        if not p >= 0:
            raise ValueError("a probability is negative or NaN")
        counters["p"], counters["hazard"] = p, -math.log1p(-p) if p < 1 else _CERTAIN
    if counters["wait"] < 0:
        counters["wait"] = -math.log(1 - random(state))
    all_missed = (stop - first) * counters["hazard"]
    if counters["wait"] >= all_missed:
        counters["wait"] -= all_missed
        return stop
    hit = first + int(counters["wait"] / counters["hazard"])
    counters["wait"] = NOT_DRAWN
    return min(hit, stop - 1)


@inlined
def _check_gene(state: State, gene: int) -> int:
    require_id(gene)
    if not 0 <= gene <= state.counters["genes"]:
        state.counters["unknown_gene"] = gene
        abandon(state, UNKNOWN_GENE)
    return gene


@inlined
def _list_bounds(state: State, gene: int, side: int) -> tuple[int, int]:
    drop_lost_entries(state, _check_gene(state, gene), side)
    first = state.lists[gene, side, FIRST]
    return first, first + state.lists[gene, side, COUNT]
