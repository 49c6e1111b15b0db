"""A job's parts and obstacles as figures, and the windows that threads see them through."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
import shapely

from nest.compiled import Floats, Records, Task, records
from nest.compiled.random import random_state
from nest.geometry.allowed import NOWHERE, Span
from nest.geometry.depth_maps import TOUCHING
from nest.geometry.kinds import Kind
from nest.geometry.plan import Arrangement, Plan
from nest.geometry.pose_sets import PoseSets
from nest.geometry.problem import Problem
from nest.geometry.sheet_types import NO_GRADE, SheetType
from nest.model.job import grouped_by
from nest.strategies.rows.exchange import MOST_LIFTED, MOST_OFFERED
from nest.strategies.rows.outlines import angles_of, edges_of, obstacles_of
from nest.strategies.rows.runs import GIVE, MOST_RUNS, draw_figures, new_figures, new_rows, new_runs
from nest.strategies.rows.settings import RowSettings
from nest.strategies.rows.state import ANY_TYPE, NO_GROUP, new_copies
from nest.strategies.rows.window import ROW_LENGTH, RowWindow
from nest.strategies.separation.overlap_state import new_spans

# Parts of more grades than this keep off some flaws that they could lie on.
MOST_LAYERS = 4
FIGURES_A_CALL = 2000


class Figures:
    """Each kind's figures come first, then those of the parts in `start`, then the obstacles."""

    def __init__(
        self, problem: Problem, start: Sequence[Arrangement], settings: RowSettings
    ) -> None:
        self.problem, self.settings = problem, settings
        copies = np.maximum(np.minimum(problem.needed, 1000), 1e-3)
        self.typical = float(
            np.average(np.sqrt(problem.areas), weights=copies * problem.areas**0.5)
        )
        grades = sorted({kind.part.min_grade or NO_GRADE for kind in problem.kinds})
        self.grades = [*grades[:-1][: MOST_LAYERS - 1], grades[-1]]
        self.polygons: list[shapely.Geometry] = [kind.true for kind in problem.kinds]
        if not problem.job.parts_in_holes:
            self.polygons = [shapely.Polygon(kind.true.exterior) for kind in problem.kinds]
        self.pose_sets = PoseSets.of(problem)
        if self.pose_sets:
            self.pose_sets.agree_with(Plan(problem, start))
        # Sheet types that differ only in their locks have the same spans.
        types_by_stock = {each.stock.name: each for each in problem.sheet_types}
        self.stock_numbers = {name: number for number, name in enumerate(types_by_stock)}
        moving = self._moving()
        self.spans = self._spans(moving, list(types_by_stock.values()))
        self.kinds, self.first_placed = self._kinds(moving["kind"]), len(moving)
        self.has_groups = bool((self.kinds["group"] != NO_GROUP).any())
        self.height = self._row_height(moving["kind"])
        tables = [moving, *map(self._placed, start)]
        self.obstacles: dict[SheetType, tuple[int, int]] = {}
        for sheet_type in problem.sheet_types:
            first = sum(map(len, tables))
            tables.append(self._obstacles(sheet_type))
            self.obstacles[sheet_type] = first, first + len(tables[-1])
        self.table = np.concatenate(tables, dtype=moving.dtype)
        self.runs = new_runs(0)

    def draw(self) -> Task[None]:
        table, (edges, ends) = self.table, edges_of(self.polygons)
        table["first_edge"], table["end_edge"] = ends[table["kind"]], ends[table["kind"] + 1]
        # No part is taller than 2 at any angle, and obstacles do not turn.
        boxes = shapely.bounds(self.polygons)
        tallest = max(2.0, (boxes[:, 3] - boxes[:, 1]).max())
        rows = int((tallest + 2 * table["room"].max() + 1) / self.height) + 5
        scratch, pieces, done, used = new_rows(rows), [], 0, 0
        while done < len(table):
            some, runs = (
                table[done : done + FIGURES_A_CALL],
                new_runs(500_000 + 3 * rows * MOST_RUNS),
            )
            count, drawn = draw_figures(edges, some, self.height, *scratch, runs)
            some["first"][:count] += used
            some["end"][:count] += used
            pieces.append(runs[:drawn].copy())
            done, used = done + count, used + drawn
            yield
        self.runs = np.concatenate(pieces, dtype=pieces[0].dtype)

    def new_window(self, copies: int, rng: np.random.Generator) -> RowWindow:
        reals = "height typical longest spacing sliver top_edge left right last_start free"
        reals += " pull_x pull_y pull_end end lifted_area"
        wholes = "layers sheet stock bottom rows first_row end_row nearby filling cursor failures"
        wholes += " work moves"
        fields = dict.fromkeys(reals.split(), np.float64) | dict.fromkeys(wholes.split(), np.int64)
        status, boxes = records(1, **fields), self.table["box"][: self.first_placed]
        status["height"], status["typical"], status["layers"] = (
            self.height,
            self.typical,
            len(self.grades),
        )
        status["longest"], status["spacing"] = (
            (boxes[:, 2] - boxes[:, 0]).max(),
            self.problem.spacing,
        )
        status["sliver"] = 0.2 * min(self.height, math.sqrt(self.problem.areas.min()))
        numbers = {k: v for k, v in self.settings._asdict().items() if not isinstance(v, tuple)}
        settings = records(1, **{name: type(value) for name, value in numbers.items()})
        settings[0] = tuple(numbers.values())
        rows = math.ceil(max(each.width for each in self.problem.sheet_types) / self.height) + 2
        return RowWindow(
            self.table,
            self.runs,
            self.kinds,
            self.spans,
            settings,
            status,
            np.zeros(rows * len(self.grades) * ROW_LENGTH),
            new_copies(copies),
            new_copies(MOST_LIFTED + MOST_OFFERED),
            np.zeros(len(self.kinds), np.int64),
            random_state(rng),
        )

    @cached_property
    def sizes(self) -> Floats:
        """Each kind's area, raised for the hollows and the length that make it hard to place."""
        problem, settings = self.problem, self.settings
        hollows = problem.hull_areas - problem.areas
        lengths: Floats = np.array([np.ptp(hull, axis=0).max() for hull in problem.hulls])
        sizes: Floats = problem.areas + settings.hollow_share * hollows
        sizes += settings.length_share * lengths**2
        return sizes

    @cached_property
    def weights_by_size(self) -> Floats:
        return self.sizes**self.settings.weight_power

    def weigh(self, by_worth: bool) -> None:
        """By size where all parts are to be cut, and by worth where the stock decides which."""
        problem, kinds, sizes = self.problem, self.kinds, self.sizes
        weights = problem.worths + 1e-9 * problem.worths.max() + 1e-30
        kinds["weight"] = weights / weights.max() if by_worth else self.weights_by_size
        density = kinds["weight"] / problem.areas
        kinds["priority"] = np.log(sizes) + by_worth * 4 * np.log(density)
        kinds["density"] = (
            density.max() if by_worth else np.maximum(1.5 * density, np.quantile(density, 0.9))
        )

    def in_order(self, copies: Records) -> Records:
        """By priority. A group stands together, with the priority of all its copies as one."""
        kinds = self.kinds[copies["kind"]]
        groups, shared = kinds["group"], kinds["priority"].copy()
        if (grouped := groups != NO_GROUP).any():
            sums = np.full(groups.max() + 1, -np.inf)
            np.logaddexp.at(sums, groups[grouped], shared[grouped])
            shared[grouped] = sums[groups[grouped]]
        shared[kinds["locked_type"] != ANY_TYPE] = np.inf
        return copies[np.lexsort([-kinds["priority"], groups, -shared])]

    def y_of(self, copies: Records, sheet_type: SheetType) -> Floats:
        figures = self.table[copies["figure"]]
        y: Floats = copies["row"] * self.height + figures["y"]
        across = figures["first_span"] + 2 * self.stock_numbers[sheet_type.stock.name] + 1
        for k in np.flatnonzero(figures["ruled"]):
            y[k] = Span(*self.spans[across[k]].tolist()).at_least(y[k] - GIVE, TOUCHING / 2)
        return y

    def _moving(self) -> Records:
        problem, settings = self.problem, self.settings
        turning = sum((1 + kind.part.mirror) * kind.turns for kind in problem.kinds)
        count = np.clip(
            settings.free_figures // max(turning, 1), settings.fewest_angles, settings.most_angles
        )
        rooms = problem.rooms()[::-1]
        rows = [
            (number, degrees, mirrored)
            for number, kind in enumerate(problem.kinds)
            for mirrored in (False, True)[: 1 + kind.part.mirror]
            for degrees in self._angles(kind, mirrored, int(count) // 4 * 4, rooms)
        ]
        table = self._new(*np.transpose(rows), room=problem.spacing)  # type: ignore[misc]
        table["y"], table["reach"] = np.nan, settings.halo * np.sqrt(problem.areas[table["kind"]])
        return table

    def _angles(self, kind: Kind, mirrored: bool, count: int, rooms: Floats) -> Sequence[float]:
        if self.pose_sets is None:
            return angles_of(kind, mirrored, count, rooms)
        chooser = self.pose_sets.chooser
        faced = chooser.faced(kind.part, self.pose_sets.choices) or kind.part
        degrees = angles_of(replace(kind, part=faced), mirrored, count, rooms)
        if not chooser.holds(kind.part):
            return degrees
        with_poses, _ = chooser.angles_with_poses(faced, mirrored, np.array(degrees))
        return list(with_poses) or degrees[:1]

    def _spans(self, moving: Records, sheet_types: list[SheetType]) -> Records:
        """Marks the figures that are ruled, and returns where they may lie on each stock."""
        spans, sets = list[Span](), self.pose_sets
        for figure in moving if sets else ():
            if sets and sets.chooser.holds(self.problem.kinds[figure["kind"]].part):
                figure["ruled"], figure["first_span"] = True, len(spans)
                orientation = float(figure["degrees"]), bool(figure["mirrored"])
                for each in sheet_types:
                    spans += sets.spans(int(figure["kind"]), orientation, each) or [NOWHERE] * 2
        table = new_spans(len(spans))
        table[:] = spans
        return table

    def _kinds(self, owners: Records) -> Records:
        real, whole, problem = np.float64, np.int64, self.problem
        kinds = records(
            len(problem.kinds),
            area=real,
            weight=real,
            priority=real,  # the higher goes first
            density=real,  # the most weight for its area that any part after it has
            first_figure=whole,
            end_figure=whole,
            layer=whole,
            group=whole,  # of those that must share a sheet
            locked_type=whole,  # the sheet type that holds the locked parts of its group
        )
        groups = {name: k for k, name in enumerate(grouped_by(problem.job, "same_sheet"))}
        locked_types = {
            group: number
            for number, sheet_type in enumerate(problem.sheet_types)
            for each in sheet_type.locked
            if (group := problem.job.part(each.part).group) in groups
        }
        names = [kind.part.group or "" for kind in problem.kinds]
        kinds["group"] = [groups.get(name, NO_GROUP) for name in names]
        kinds["locked_type"] = [locked_types.get(name, ANY_TYPE) for name in names]
        ends = np.searchsorted(owners, np.arange(len(kinds) + 1))
        kinds["area"], kinds["first_figure"], kinds["end_figure"] = (
            problem.areas,
            ends[:-1],
            ends[1:],
        )
        kinds["layer"] = np.searchsorted(
            self.grades, [k.part.min_grade or NO_GRADE for k in problem.kinds]
        )
        return kinds

    def _row_height(self, owners: Records) -> float:
        problem, settings = self.problem, self.settings
        widest = max(each.width for each in problem.sheet_types)
        drawn = float((np.sqrt(problem.hull_areas) + problem.spacing)[owners].sum())
        finest = max(widest / settings.most_rows, drawn / settings.most_rows_drawn)
        return max(
            (self.typical + problem.spacing) / settings.rows_a_part,
            finest,
            2 / settings.most_rows / 10,
        )

    def _placed(self, sheet: Arrangement) -> Records:
        table = self._new(sheet.kinds, sheet.degrees, sheet.mirrored, self.problem.spacing)
        table["y"] = sheet.y - np.floor(sheet.y / self.height) * self.height
        return table

    def _obstacles(self, sheet_type: SheetType) -> Records:
        rows = list(obstacles_of(self.problem, sheet_type))
        table = self._new(
            len(self.polygons) + np.arange(len(rows)), 0.0, False, [r[1] for r in rows]
        )
        table["layers"] = [
            sum(1 << layer for layer, least in enumerate(self.grades) if grade < least)
            for _, _, grade in rows
        ]
        self.polygons += [polygon for polygon, _, _ in rows]
        return table

    def _new(self, kinds: Records, degrees: object, mirrored: object, room: object) -> Records:
        table = new_figures(len(kinds))
        table["kind"], table["degrees"], table["mirrored"] = kinds, degrees, mirrored
        table["room"], table["layers"] = room, -1
        return table
