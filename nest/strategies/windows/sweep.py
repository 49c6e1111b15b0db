"""One pass over a plan in windows that do not overlap, so that threads can share it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import shapely

from nest.compiled import Task
from nest.geometry.kinds import FIT_SLACK
from nest.geometry.plan import Arrangement, Counts, Plan, boxes_in
from nest.model.shapes import Array
from nest.strategies.windows import moves
from nest.strategies.windows.moves import Pool, Window
from nest.strategies.windows.placer import REACH, WindowPlacer, meeting
from nest.strategies.windows.settings import WINDOWS

# A window's sheet and box; then its room, the area of parts in it, and their mean visits.
Rated = tuple[int, Array, tuple[float, float, float]]


@dataclass
class WindowChange:
    """The parts at `indices` became `parts`, and all that reach past `edge` move in by `slice`."""

    window: Window
    indices: Counts
    parts: Arrangement
    slice: float = 0.0


@dataclass
class Sweep:
    """With a `pool`, windows take in parts; without, they span the width and are squeezed.

    `visits` counts, for each part of each sheet, the fruitless visits to it.
    """

    plan: Plan
    visits: list[Array]
    pool: Pool | None
    waiting: list[Window] = field(default_factory=list)
    changes: list[WindowChange] = field(default_factory=list)
    boxes: dict[int, Array] = field(default_factory=dict)

    def choose(self, ends: dict[int, float], count: int, rng: np.random.Generator) -> None:
        """Line up the most wasteful windows of these sheets, up to these ends."""
        problem, found = self.plan.problem, list[Rated]()
        footprints = problem.areas + problem.spacing * np.array(
            [k.polygon.length / 2 for k in problem.kinds]
        )
        mean = float(footprints @ self.plan.counts) / max(int(self.plan.counts.sum()), 1) / 0.85
        for index, end in ends.items():
            sheet = self.plan.sheets[index]
            self.boxes[index] = boxes_in(problem, sheet)
            found += self._rated(index, *self._grid(sheet, end, mean or 1.0, rng), footprints, mean)
        if not found:
            return
        table = np.array([row for _, _, row in found])
        room, taken, visits = table.T
        density = taken / room
        goal = min(np.quantile(density, 0.8) + 0.02, 0.98)
        waste = room * np.maximum(goal - density, 0.004)
        ranks = np.argsort(
            -waste / room**0.5 / (1 + visits) * rng.uniform(0.7, 1, len(room)), kind="stable"
        )
        self.waiting = [
            Window(found[k][0], found[k][1], waste[k], math.sqrt(1 + visits[k]))
            for k in ranks[:count][::-1]
        ]

    def visit(self, placer: WindowPlacer, window: Window, rng: np.random.Generator) -> Task[None]:
        sheet, boxes, box = self.plan.sheets[window.sheet], self.boxes[window.sheet], window.box
        spacing = placer.problem.spacing
        near = np.flatnonzero(meeting(boxes, box, spacing + REACH))
        inside = ((boxes[near] - box) * (1, 1, -1, -1) >= -FIT_SLACK).all(axis=1)
        free, fixed = near[inside], near[~inside]
        poses = placer.open(box, sheet.only(fixed), sheet.only(free), WINDOWS.most_added + 1)
        if self.pool:
            parts = yield from moves.topped_up(placer, window, poses, self.pool, rng)
            self.changes.append(WindowChange(window, free, parts))
        elif len(free):
            beyond = boxes[fixed, 2] > box[2] + FIT_SLACK
            gap = boxes[fixed[beyond], 0].min(initial=box[2]) - boxes[fixed[~beyond], 2].max(
                initial=box[0]
            )
            slots = len(placer.staying) - len(fixed) + np.flatnonzero(beyond)
            most = min(gap - spacing - REACH, 0.5 * (box[2] - box[0]))
            parts, gained = yield from moves.squeezed(placer, window, poses, slots, most, rng)
            self.changes.append(WindowChange(window, free, parts, gained))

    def result(self) -> tuple[list[Arrangement], list[Array], float]:
        """The sheets with the changes so far, their visits, and the area that was gained."""
        sheets, visits, gained = list(self.plan.sheets), list(self.visits), 0.0
        areas, changes = (
            self.plan.problem.areas,
            sorted(self.changes, key=lambda c: -c.window.box[0]),
        )
        for index in {change.window.sheet for change in changes}:
            sheet, own = sheets[index], [c for c in changes if c.window.sheet == index]
            kept, edges = np.ones(len(sheet), bool), np.array([c.window.box[2] for c in own])
            added, counts, slices = [], [], np.array([c.slice for c in own])
            for change in own:
                kept[change.indices] = False
                gain = areas[change.parts.kinds].sum() - areas[sheet.kinds[change.indices]].sum()
                gain = max(gain, 0.0) + 0.85 * change.slice * sheet.type.width
                before = change.window.effort**2 - 1
                after = before + 1 - min(2 * gain / change.window.waste, 1.0)
                added.append(change.parts.moved(-slices[edges < change.window.box[2]].sum()))
                counts.append(np.full(len(change.parts), after))
                gained += gain
            rest = sheet.only(kept)
            if slices.any():
                rest = rest.moved(-((rest.ends[:, None] > edges + FIT_SLACK) @ slices))
            sheets[index] = rest.plus(*added)
            visits[index] = np.concatenate([visits[index][kept], *counts])
        return sheets, visits, gained

    def _grid(
        self, sheet: Arrangement, end: float, mean: float, rng: np.random.Generator
    ) -> tuple[Array, Array]:
        """The lines between windows. Virtual objects cannot move, so none is squeezed past."""
        sheet_type, spacing = sheet.type, self.plan.problem.spacing
        least = min(2.3 + 2 * spacing, math.sqrt(WINDOWS.most_parts * mean))
        if self.pool:
            side = max(math.sqrt(WINDOWS.few_parts * mean), least) * rng.uniform(0.85, 1.3)
            return _lines(0.0, end, side, rng), _lines(0.0, sheet_type.width, side, rng)
        start = sheet_type.obstacle_boxes[:, 2].max(initial=-REACH) + REACH
        length = max(WINDOWS.more_parts * mean / sheet_type.width, 1.2 * least) * rng.uniform(
            0.9, 1.4
        )
        if length * sheet_type.width > WINDOWS.most_parts * mean or start > end - length:
            return np.array([max(end - length, 0.0), end]), np.array([0.0, sheet_type.width])
        return _lines(start, end, length, rng), np.array([0.0, sheet_type.width])

    def _rated(
        self, index: int, xs: Array, ys: Array, footprints: Array, mean: float
    ) -> Iterator[Rated]:
        sheet, boxes, half = (
            self.plan.sheets[index],
            self.boxes[index],
            self.plan.problem.spacing / 2,
        )
        if xs[-1] <= xs[0]:
            return
        # A part counts where the quarters of its box lie.
        shares = np.array([0.25, 0.75])[:, None]
        x, y = (boxes[:, k] + shares * (boxes[:, k + 2] - boxes[:, k]) for k in (0, 1))
        x, y, weights = (
            np.repeat(x, 2, axis=0).ravel(),
            np.tile(y, (2, 1)).ravel(),
            np.tile(footprints[sheet.kinds], 4) / 4,
        )
        taken = np.histogram2d(x, y, (xs, ys), weights=weights)[0].ravel()
        visits = np.histogram2d(x, y, (xs, ys), weights=weights * np.tile(self.visits[index], 4))[
            0
        ].ravel()
        i, k = np.divmod(np.arange(len(taken)), len(ys) - 1)
        cells = np.column_stack([xs[i], ys[k], xs[i + 1], ys[k + 1]])
        room = (cells[:, 2:] - cells[:, :2]).prod(axis=1)
        if sheet.type.obstacles:
            room -= shapely.area(shapely.intersection(shapely.box(*cells.T), sheet.type.blocked))
        # Parts on the two sides of a line keep the spacing.
        cells += (
            half
            * np.column_stack([i > 0, k > 0, i < len(xs) - 2, k < len(ys) - 2])
            * (1, 1, -1, -1)
        )
        usual = float(self.visits[index].mean()) if len(sheet) else 0.0
        for cell in np.flatnonzero(room > 2 * mean).tolist() if len(room) > 1 else [0]:
            seen = visits[cell] / taken[cell] if taken[cell] else usual
            yield index, cells[cell], (max(room[cell], 1e-9), taken[cell], seen)


def _lines(start: float, end: float, step: float, rng: np.random.Generator) -> Array:
    """From a random place, with no window at an end of less than half a step."""
    lines = np.arange(start + step * rng.uniform(0.5, 1.3), end - 0.5 * step, step)
    return np.concatenate([[start], lines if end - start > 1.4 * step else [], [end]])
