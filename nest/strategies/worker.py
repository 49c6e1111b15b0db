"""What every method's worker offers to the code that runs it."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from nest.geometry.bodies import Mould
from nest.geometry.problem import Arrangement, Problem
from nest.geometry.variants import Variants
from nest.sqp.model import Counts, Model, Task, moulds_for


class Find(NamedTuple):
    """An arrangement that a worker believes to be valid, and the strategy that found it."""

    arrangement: Arrangement
    strategy: str


@dataclass(frozen=True)
class Setup:
    """What all workers of a run share. `start` may have overlaps."""

    problem: Problem
    variants: Variants
    start: Arrangement | None
    workers: int
    halt: Callable[[], bool]

    @cached_property
    def moulds(self) -> list[Mould]:
        return moulds_for(self.problem)


class Worker(ABC):
    """One thread's search. Between its steps the runner takes `finds` and sets `progress`."""

    def __init__(self, setup: Setup, rng: np.random.Generator) -> None:
        self.setup, self.problem, self.rng = setup, setup.problem, rng
        self.counts = Counts()
        self.finds: list[Find] = []
        self.shortest = np.inf
        self.progress = 0.0  # the share of the run's budget that is spent
        self.leader: Arrangement | None = None  # the best checked arrangement of all workers
        self.iterations = 0

    @abstractmethod
    def run(self) -> Task[None]:
        """Search until there is nothing left to try, which may be never."""

    @property
    def poses_tried(self) -> int:
        return 0

    @cached_property
    def model(self) -> Model:
        return Model(self.problem, self.setup.moulds, self.counts)

    def offer(self, arrangement: Arrangement | None, strategy: str) -> bool:
        """Hand in an arrangement if it is this worker's shortest yet."""
        if arrangement is None or arrangement.length > self.shortest * (1 - 1e-7):
            return False
        self.shortest = arrangement.length
        self.finds.append(Find(arrangement, strategy))
        return True

    def forget_finds(self) -> None:
        """The last find failed the exact check, so the leader is the one to beat."""
        self.shortest = self.leader.length if self.leader else np.inf
