"""One worker's parts with continuous poses, and the sparse SQP step that moves them all."""

import math
from collections.abc import Generator
from dataclasses import dataclass
from typing import TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from nest.compiled import Floats, Records
from nest.geometry.angles import allowed_range
from nest.geometry.bodies import Mould, boxes_of, mould_of, new_bodies, place
from nest.geometry.max_depth import new_spans
from nest.geometry.outline import thinned
from nest.geometry.problem import Arrangement, Problem
from nest.sqp.contacts import add_contact_rows
from nest.sqp.quadratic import solve_programme
from nest.sqp.rows import add_bound_rows, add_edge_rows, new_rows
from nest.sqp.thesis_model import find_active_pairs

Result = TypeVar("Result")
# Work that can be paused: it yields every few milliseconds, and returns its result.
Task: TypeAlias = Generator[None, None, Result]

# An outline with more points is replaced by one that holds it.
MOST_POINTS = 300
# Multiplications that take as long as the search takes to try one pose.
MULTIPLICATIONS_A_POSE = 1000


@dataclass
class Counts:
    """`work` is in poses. Constraints are pairs of parts, summed over steps."""

    calls: int = 0
    active_constraints: int = 0
    all_constraints: int = 0
    work: int = 0


def moulds_for(problem: Problem) -> list[Mould]:
    return [mould_of(thinned(kind.polygon, MOST_POINTS)) for kind in problem.kinds]


class Model:
    def __init__(self, problem: Problem, moulds: list[Mould], counts: Counts) -> None:
        self.problem, self.counts = problem, counts
        self.bodies = new_bodies(moulds, problem.kind_of.tolist())
        self.spans = new_spans(self.bodies)
        self.variables = 0
        self._make_room(8 * len(self.bodies.pieces))

    def load(self, arrangement: Arrangement) -> None:
        """Take these poses, each angle brought into the nearest stretch that its part allows."""
        table, problem = self.bodies.table, self.problem
        table["x"], table["y"], table["mirrored"] = (
            arrangement.x,
            arrangement.y,
            arrangement.mirrored,
        )
        ranges = [
            allowed_range(problem.kinds[kind].part, degrees)
            for kind, degrees in zip(problem.kind_of, arrangement.degrees.tolist(), strict=True)
        ]
        least, most = table["least_radians"], table["most_radians"] = np.radians(ranges).T
        table["radians"] = np.clip(np.radians(arrangement.degrees), least, most)
        table["turns"] = most > least
        place(self.bodies)

    def arrangement(self) -> Arrangement:
        table = self.bodies.table
        x, y, mirrored = table["x"].copy(), table["y"].copy(), table["mirrored"].copy()
        return Arrangement(x, y, np.degrees(table["radians"]), mirrored, self.length)

    @property
    def length(self) -> float:
        return float(boxes_of(self.bodies)[:, 2].max())

    def choose_variables(self, moving: NDArray[np.int64] | None = None) -> None:
        """Number the variables of these bodies, by default all, in order along the roll."""
        table = self.bodies.table
        order = np.argsort(table["x"], kind="stable") if moving is None else moving
        widths = 2 + table["turns"][order]
        ends = np.cumsum(widths)
        table["variable"] = -1
        table["variable"][order] = ends - widths
        self.variables = int(ends[-1])

    def move(self, step: Floats) -> None:
        table = self.bodies.table
        first = table["variable"]
        step = np.append(step[: self.variables], (0.0, 0.0, 0.0))
        first = np.where(first < 0, self.variables, first)
        table["x"] += step[first]
        table["y"] += step[first + 1]
        radians = table["radians"] + table["turns"] * step[first + 2] / table["radius"]
        table["radians"] = np.clip(radians, table["least_radians"], table["most_radians"])
        place(self.bodies)

    def linearise(self, reach: float, *, by_depth: bool = False, end: float = math.inf) -> Floats:
        """Find the active constraints; the roll ends at `end`. Returns by how much each is broken.

        Pairs are held apart by their maximum depth, or else by lines between their pieces.
        """
        bodies, problem = self.bodies, self.problem
        while True:
            rows = self.rows
            rows.state.fill(0)
            if by_depth:
                find_active_pairs(bodies, self.spans, rows, problem.spacing, reach, self.pairs)
            else:
                add_contact_rows(bodies, rows, problem.spacing, reach)
            add_edge_rows(bodies, rows, problem.width, end, self.variables, reach)
            count, pairs = rows.state[0].item()
            if count + 2 * self.variables < len(rows.table):
                break
            self._make_room(2 * (count + 2 * self.variables))
        parts = len(bodies.table)
        self.counts.active_constraints += pairs
        self.counts.all_constraints += parts * (parts - 1) // 2
        self.counts.work += 600 + len(bodies.corners) + parts * parts // 100
        broken: Floats = np.maximum(-rows.table["value"][:count], 0.0)
        return broken

    def step(
        self, cost: Floats, radius: float, *, curvature: float, penalty: float, tolerance: float
    ) -> Task[Floats]:
        """Solve the last linearisation within the trust region, and move.

        `cost` has an entry for each variable, and one more for the roll's end.
        """
        add_bound_rows(self.bodies, self.rows, radius)
        rows = self.active_rows()
        rows["value"] /= radius
        solving = solve_programme(rows, cost, curvature, penalty, tolerance)
        while True:
            try:
                self.counts.work += next(solving) // MULTIPLICATIONS_A_POSE
            except StopIteration as finished:
                step: Floats = radius * finished.value
                break
            yield
        self.move(step)
        return step

    def active_rows(self) -> Records:
        return self.rows.table[: self.rows.state["count"][0]]

    def _make_room(self, rows: int) -> None:
        self.rows = new_rows(rows)
        self.pairs = np.zeros((rows, 2), np.int64)
