"""Rules as a user writes them, outside the package."""

from dataclasses import dataclass

import genesim as gs


@dataclass(frozen=True)
class OwnConstant(gs.Rule):
    p: float

    def innovate(self, attempt):
        copy = attempt.copy()
        attempt.offer_inputs(attempt.tfs(), copy, self.p)
        if attempt.is_tf(copy):
            attempt.offer_outputs(copy, attempt.genes(), self.p)


@dataclass(frozen=True)
class PlainConstant(OwnConstant):
    def innovate(self, attempt):
        super().innovate(attempt)  # Numba knows no super()
