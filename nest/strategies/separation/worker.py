"""What every method's worker offers to the code that runs it."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from nest.compiled import Task
from nest.geometry.depth_maps import DepthMaps, new_depth_maps
from nest.geometry.plan import Arrangement, Plan
from nest.geometry.pose_sets import PoseSets
from nest.geometry.problem import Problem
from nest.geometry.variants import Variants
from nest.sqp.model import ConvexPartsCache, Counts, Model
from nest.sqp.polish import mended
from nest.sqp.ruled_model import RuledModel
from nest.strategies.separation.placer import Placer
from nest.strategies.separation.ruled_placer import RuledPlacer
from nest.strategies.separation.settings import SEARCH

# For the depth maps of all workers, and the least for each.
MAP_BYTES, LEAST_MAP_BYTES = 240_000_000, 60_000_000
# Workers that share one store of maps.
MOST_SHARING = 8


class Find(NamedTuple):
    """A plan that a worker believes to be valid, and the strategy that found it."""

    plan: Plan
    strategy: str


@dataclass(frozen=True)
class Setup:
    """What a worker is given, and shares with others. `start` may have overlaps."""

    problem: Problem
    variants: Variants
    convex_parts: ConvexPartsCache
    start: Plan | None
    workers: int
    halt: Callable[[], bool]
    unused_maps: list[DepthMaps] = field(default_factory=list)

    def new_maps(self) -> DepthMaps:
        if not self.unused_maps:
            shapes, angles = self.variants.shapes, self.variants.relative_angles
            memory = max(MAP_BYTES // max(self.workers, 2), LEAST_MAP_BYTES)
            sharing = min(self.workers, MOST_SHARING)
            self.unused_maps.extend(new_depth_maps(shapes, angles, memory, sharing))
        return self.unused_maps.pop()

    def new_tools(
        self, rng: np.random.Generator, counts: Counts, models: int = 0
    ) -> tuple[Placer, Model]:
        """Those that keep to the rules on poses, if the job has any. They share their choices."""
        problem, maps = self.problem, self.new_maps()
        if (pose_sets := PoseSets.of(problem)) is None:
            placer = Placer(problem, self.variants, maps, rng, models)
            return placer, Model(problem, self.convex_parts, counts)
        placer = RuledPlacer(pose_sets, self.variants, maps, rng, models)
        return placer, RuledModel(pose_sets, self.convex_parts, counts)


class Worker(ABC):
    """One thread's search. Between its steps the runner reads `find` and sets `progress`."""

    def __init__(self, setup: Setup, rng: np.random.Generator) -> None:
        self.setup, self.problem, self.rng = setup, setup.problem, rng
        self.counts = Counts()
        self.placer, self.model = setup.new_tools(rng, self.counts, SEARCH.models)
        self.pose_sets = self.placer.pose_sets if isinstance(self.placer, RuledPlacer) else None
        self.find: Find | None = None  # the last
        self.best: Plan | None = None
        self.leader: Plan | None = None  # the best checked plan of all workers
        self.progress = 0.0  # the share of the run's budget that is spent
        self.iterations = 0
        self.has_started = False  # whether it has tried to place every part

    @abstractmethod
    def run(self) -> Task[None]:
        """Search until there is nothing left to try, which may be never."""

    def offer(self, plan: Plan, strategy: str) -> None:
        """Hand in a plan if it is this worker's best yet."""
        if plan.beats(self.best):
            self.best, self.find = plan, Find(plan, strategy)

    def forget_finds(self) -> None:
        """The last find failed the exact check, so the leader is the one to beat."""
        self.best = self.leader

    def agree_with(self, plan: Plan) -> None:
        """From now on, keep to the plan's directions and phases."""
        if self.pose_sets:
            self.pose_sets.agree_with(plan)

    def mended_start(self) -> Task[Plan]:
        """The plan to go on from, made valid. A sheet that is beyond repair is emptied."""
        start = self.setup.start
        if start is not None:
            self.agree_with(start)
        if start is None or start is self.leader:
            return start or Plan.bare(self.problem)
        sheets = []
        for sheet in start.sheets:
            repaired = yield from mended(self.model, sheet)
            sheets.append(Arrangement.of(sheet.type) if repaired is None else repaired)
        return Plan(self.problem, sheets)
