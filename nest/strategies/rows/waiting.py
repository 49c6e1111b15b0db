"""A kind weighs more for as long as it waits in the pool, so that no part is left there for good.

The idea is that of the absence counters in Christiaens and Vanden Berghe's ruin and recreate.
"""

import math

import numpy as np

from nest.compiled import Records
from nest.strategies.rows.figures import Figures
from nest.strategies.rows.state import POOL


class Waiting:
    """Time is counted in rounds, of one move for each copy."""

    def __init__(self, figures: Figures) -> None:
        self.figures, settings = figures, figures.settings
        middling = (0.5 * figures.typical) ** (2 * settings.weight_power)
        self.units = middling * (figures.weights_by_size / middling) ** settings.waiting_power
        self.waited = np.zeros(len(self.units))

    def reweigh(self, copies: Records, moves: int, progress: float) -> None:
        """Towards the end waiting counts for less, so that the true sizes decide."""
        settings, rounds = self.figures.settings, moves / len(copies)
        gain = settings.waiting_gain * (1 - settings.waiting_fade * progress)
        self.waited *= math.exp(-settings.waiting_decay * rounds)
        self.waited[copies["kind"][copies["sheet"] == POOL]] += gain * rounds
        self.figures.kinds["weight"] = self.figures.weights_by_size + self.units * self.waited
