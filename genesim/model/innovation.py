"""The rule that the paper's conjecture asks for: innovation that favours genes near each other."""

import math
from dataclasses import dataclass
from typing import ClassVar

from genesim.errors import InputError
from genesim.model.rules import Attempt, Constant, Rule
from genesim.runtime import checks


@dataclass(frozen=True)
class SharedNeighbour(Rule):
    """Constant innovation, with more chances for a pair of genes that share a neighbour.

    The links on offer are those of `Constant`. Each is made with probability
    1 − (1 − p)^(1 + strength·m), where m counts the paths of two links, in any direction, that join
    its ends through a third gene just after the copy has inherited. A self-loop has m = 0.
    At strength 0 a seed gives the very network of `Constant(p)`.
    """

    name: ClassVar[str] = "shared-neighbour"
    p: float
    strength: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "p", checks.probability("p", self.p))
        object.__setattr__(self, "strength", checks.number("strength", self.strength))
        if not 0 <= self.strength < math.inf:
            raise InputError(
                f"strength is {self.strength:g}, but it must be a finite number, 0 or more. "
                "0 is constant innovation, and at 1 a shared neighbour doubles a pair's tries."
            )

    def innovate(self, attempt: Attempt) -> None:
        copy = attempt.copy()
        # These keep their length, so the links innovated from here on open no new paths.
        inherited = attempt.regulators(copy), attempt.targets(copy)
        attempt.offer_inputs(attempt.tfs(), copy, self.p)
        if attempt.is_tf(copy):
            attempt.offer_outputs(copy, attempt.genes(), self.p)
        rate = -self.strength * math.log1p(-self.p) if self.p < 1 else 0.0
        if rate == 0:
            return

        def misses() -> float:
            return -math.log1p(-attempt.random()) / rate

        def close_path(neighbour: int, other: int, outwards: int) -> None:
            source, target = (copy, other) if outwards else (other, copy)
            if neighbour != copy and neighbour != other and other != copy and attempt.is_tf(source):
                attempt.link(source, target)

        # Each path offers a link either way. The offers stand in one long row, and `place` jumps
        # from hit to hit along it, so that passing a hub costs no more than passing any gene.
        place = misses()
        for neighbours in inherited:
            for neighbour in neighbours:
                for others in (attempt.regulators(neighbour), attempt.targets(neighbour)):
                    while place < 2 * len(others):
                        hit = int(place)
                        close_path(neighbour, int(others[hit // 2]), hit % 2)
                        place = hit + 1 + misses()
                    place -= 2 * len(others)

    def _can_link(self, tfs: int) -> bool:
        return Constant(self.p)._can_link(tfs)
