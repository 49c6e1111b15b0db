"""A worker's state and depth maps, and the way from sheets to poses on it and back."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from nest.compiled import Floats, Ints, Records, Task, records
from nest.compiled.random import random_state
from nest.geometry.angles import difference
from nest.geometry.depth_maps import DepthMaps
from nest.geometry.nofit import FULL_TURN
from nest.geometry.plan import Arrangement, Counts, turned_bounds
from nest.geometry.problem import Problem
from nest.geometry.sheet_types import SheetType
from nest.geometry.stamps import new_stamps
from nest.geometry.variants import Variants
from nest.model import limits
from nest.strategies.separation.construct import construct, new_cursor
from nest.strategies.separation.overlap_cost import rate_poses
from nest.strategies.separation.overlap_state import (
    new_poses,
    new_state,
    put_all,
    work_done,
)
from nest.strategies.separation.separate import RUNNING, begin, new_separation, separate

# Work is counted in poses tried.
WORK_A_CALL = 50_000
# Stands for the length of a roll that is as long as needed.
ENDLESS = 1e9


class Attempt(NamedTuple):
    """Where a separation came closest."""

    overlap: float
    poses: Records


class Placer:
    def __init__(
        self,
        problem: Problem,
        variants: Variants,
        maps: DepthMaps,
        rng: np.random.Generator,
        models: int = 0,
    ) -> None:
        """Without `models` for rasters, moves find gaps by samples alone."""
        self.stamps = new_stamps(variants, models)
        self.problem, self.variants, self.maps = problem, variants, maps
        self.state = new_state(1, variants, random_state(rng))
        self.separation = new_separation(self.state, self.stamps)
        self.sheet_types: Sequence[SheetType] = ()
        self.floors = np.zeros(
            1
        )  # the y of each sheet's bottom; only halves reach it past a margin
        # For each kind, the start and the end of the variants that it may take now.
        self.blocks: Ints = np.column_stack([variants.first[:-1], variants.first[1:]])
        self.poses_tried = self.work = 0

    def set_stock(
        self, sheet_types: Sequence[SheetType], walls: Sequence[float], parts: int
    ) -> None:
        """Clear the bays, and make a bay for each sheet type that ends at its wall."""
        self.sheet_types, problem = sheet_types, self.problem
        virtual = sum(len(sheet_type.obstacles) for sheet_type in sheet_types)
        self.make_room(max(virtual + parts, len(sheet_types)))
        widths = np.array([sheet_type.width for sheet_type in sheet_types])
        gap = 3 * (1 + problem.spacing + 2 * problem.job.margin / problem.scale)
        bays = self.state.bays[: len(sheet_types)]
        bays["length"] = np.minimum(walls, ENDLESS)
        self.floors = np.arange(len(sheet_types)) * (widths.max() + gap)
        below, above = np.transpose([sheet_type.fold_margins for sheet_type in sheet_types])
        bays["bottom"], bays["top"] = self.floors + below, self.floors + widths - above
        areas = np.cumsum(bays["length"] * widths + 1e-9)
        bays["share"] = areas / areas[-1]
        poses = new_poses(virtual)
        firsts = self.variants.first_obstacle
        poses[:] = [
            (firsts[sheet_type] + k, bay, each.x, each.y + self.floors[bay])
            for bay, sheet_type in enumerate(sheet_types)
            for k, each in enumerate(sheet_type.obstacles)
        ]
        status = self.state.status
        status["virtual"], status["fixed"], status["bays"] = virtual, virtual, len(sheet_types)
        status["images"], status["symmetric"], status["singles"] = 1, False, 0
        put_all(self.state, 0, poses, False)

    def make_room(self, slots: int) -> None:
        if slots > len(self.state.poses):
            random, ruled_bays = self.state.random, len(self.state.spans)
            self.state = new_state(slots * 5 // 4, self.variants, random, ruled_bays)
            self.separation = new_separation(self.state, self.stamps)

    def costs_of(self, poses: Records, cap: float = np.inf) -> Floats:
        """The priced overlap of each pose with what is in the bays, up to about `cap`."""
        costs = np.zeros(len(poses))
        rate_poses(self.maps, self.state, poses, costs, cap)
        self._tally()
        return costs

    def poses_near(self, sheets: Sequence[Arrangement]) -> Records:
        """The poses that come nearest to sheets whose angles may be any, one sheet a bay."""
        poses = new_poses(sum(map(len, sheets)))
        poses["variant"] = np.concatenate([self.variants.nearest(s, self.blocks) for s in sheets])
        poses["bay"] = np.repeat(np.arange(len(sheets)), [len(sheet) for sheet in sheets])
        poses["x"] = np.concatenate([sheet.x for sheet in sheets])
        poses["y"] = np.concatenate([sheet.y for sheet in sheets])
        poses["y"] += self.floors[poses["bay"]]
        return poses

    def sheets_of(self, poses: Records) -> list[Arrangement]:
        sheets = []
        for bay, sheet_type in enumerate(self.sheet_types):
            own = poses[poses["bay"] == bay]
            rows, x = self.state.variants[own["variant"]], own["x"]
            y, ends = own["y"] - self.floors[bay], x + rows["bounds"][:, 2]
            kinds = rows["kind"].astype(np.int64)
            sheets.append(
                Arrangement(sheet_type, kinds, x, y, rows["degrees"], rows["mirrored"], ends)
            )
        return sheets

    def separate(self, poses: Records, patience: int) -> Task[Attempt]:
        begin(self.state, self.separation, poses, patience)
        while separate(self.maps, self.state, self.separation, WORK_A_CALL) == RUNNING:
            self._tally()
            yield
        self._tally()
        overlap = float(self.separation.status["least_overlap"][0])
        return Attempt(overlap, self.separation.closest[: len(poses)].copy())

    def fill(
        self, sheet: Arrangement, wall: float, order: Ints, copies: Counts
    ) -> Task[Arrangement]:
        """`sheet` with as many of these copies as fit before `wall`, kinds in this order."""
        areas, sheet_type = self.problem.areas, sheet.type
        order = order[copies[order] > 0]
        if len(order) == 0:
            return sheet
        free = min(wall, ENDLESS) * sheet_type.width * (1 + 1e-6) - areas[sheet.kinds].sum()
        most = min(copies.sum(), max(free, 0) // areas[order].min(), limits.PARTS)
        self.set_stock([sheet_type], [wall], len(sheet) + int(most))
        poses = self.exact_poses(sheet)
        poses["bay"] = -1  # Unlike the parts to come, these say nothing of where room is left.
        put_all(self.state, len(sheet_type.obstacles), poses, False)
        return sheet.plus(self.sheets_of((yield from self.add(order, copies, free)))[0])

    def add(self, order: Ints, copies: Counts, free_area: float) -> Task[Records]:
        """Put as many of these copies as fit into bay 0, kinds in this order. Returns them."""
        state, first = self.state, int(self.state.status["used"][0])
        queue = records(len(order), variant=np.int64, copies=np.int64)
        queue["variant"], queue["copies"] = self.blocks[order, 0], copies[order]
        cursor, done = new_cursor(free_area), False
        while not done:
            done = construct(self.maps, state, queue, cursor, WORK_A_CALL)
            self._tally()
            yield
        return state.poses[first : state.status["used"][0]].copy()

    def exact_poses(self, sheet: Arrangement) -> Records:
        """A part at an angle between variants gets a spare row of its own, until the next call."""
        poses, table = self.poses_near([sheet]), self.state.variants
        stray = difference(sheet.degrees, table["degrees"][poses["variant"]])
        odd = np.flatnonzero(np.abs(stray) > 1e-9)
        rows, parts = table[poses["variant"][odd]], sheet.only(odd)
        rows["turn"] = (rows["turn"] + np.round(stray[odd] / 360 * FULL_TURN)) % FULL_TURN
        radians = rows["turn"] * (2 * np.pi / FULL_TURN)
        rows["cos"], rows["sin"], rows["degrees"] = np.cos(radians), np.sin(radians), parts.degrees
        rows["box"] = turned_bounds(self.variants.hulls, parts)
        rows["bounds"], rows["turn_count"] = turned_bounds(self.problem.hulls, parts), 1
        poses["variant"][odd] = spare = len(self.variants.table) + np.arange(len(odd))
        table[spare] = rows
        if len(odd):  # The spare rows may have been seen as other variants.
            self.state.views["tag"] = 0
        return poses

    def _tally(self) -> None:
        status = self.state.status
        self.poses_tried += int(status["poses"][0])
        self.work += 100 + work_done(self.maps, self.state)
        status["poses"] = status["scans"] = status["stamps"] = self.maps.usage["work"] = 0
