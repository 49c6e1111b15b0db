"""A job's parts and obstacles as figures, and the windows that threads see them through."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
import shapely

from nest.compiled import Floats, Records, Task, records
from nest.compiled.random import random_state
from nest.geometry import angles
from nest.geometry.kinds import FIT_SLACK, Kind
from nest.geometry.plan import Arrangement
from nest.geometry.problem import Problem
from nest.geometry.sheet_types import NO_GRADE, SheetType
from nest.model.part import Part
from nest.strategies.rows.exchange import MOST_LIFTED, MOST_OFFERED
from nest.strategies.rows.runs import MOST_RUNS, draw_figures, new_figures, new_rows, new_runs
from nest.strategies.rows.settings import RowSettings
from nest.strategies.rows.state import new_copies
from nest.strategies.rows.window import ROW_LENGTH, RowWindow

# Parts of more grades than this keep off some flaws that they could lie on.
MOST_LAYERS = 4
# Slants are sought for so many sizes of stock.
MOST_ROOMS = 8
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
        moving = self._moving()
        self.kinds, self.first_placed = self._kinds(moving["kind"]), len(moving)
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
        table, (edges, ends) = self.table, _edges_of(self.polygons)
        table["first_edge"], table["end_edge"] = ends[table["kind"]], ends[table["kind"] + 1]
        span = np.hypot(*np.ptp(edges[:, :2], axis=0)) * 2
        tallest = min(span, max(each.width for each in self.problem.sheet_types) + 6)
        rows = int((tallest + 2 * table["room"].max() + 1) / self.height) + 4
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
        reals = "height typical longest spacing sliver width left right last_start free"
        reals += " pull_x pull_y pull_end end"
        wholes = "layers sheet bottom rows nearby filling cursor failures work moves kept"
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
        rows = math.ceil(max(each.width for each in self.problem.sheet_types) / self.height) + 1
        return RowWindow(
            self.table,
            self.runs,
            self.kinds,
            settings,
            status,
            np.zeros(rows * len(self.grades) * ROW_LENGTH),
            new_copies(copies),
            new_copies(MOST_LIFTED + MOST_OFFERED),
            np.zeros(len(self.kinds), np.int64),
            random_state(rng),
        )

    def weigh(self, by_worth: bool) -> None:
        """By size where all parts are to be cut, and by worth where the stock decides which."""
        problem, settings, kinds = self.problem, self.settings, self.kinds
        sizes = problem.areas + settings.hollow_share * (problem.hull_areas - problem.areas)
        sizes = (
            sizes
            + settings.length_share
            * np.array([np.ptp(h, axis=0).max() for h in problem.hulls]) ** 2
        )
        weights = problem.worths + 1e-9 * problem.worths.max() + 1e-30
        kinds["weight"] = weights / weights.max() if by_worth else sizes**settings.weight_power
        density = kinds["weight"] / problem.areas
        kinds["priority"] = np.log(sizes) + by_worth * 4 * np.log(density)
        kinds["density"] = (
            density.max() if by_worth else np.maximum(1.5 * density, np.quantile(density, 0.9))
        )

    def _moving(self) -> Records:
        problem, settings = self.problem, self.settings
        turning = sum((1 + kind.part.mirror) * kind.turns for kind in problem.kinds)
        count = np.clip(
            settings.free_figures // max(turning, 1), settings.fewest_angles, settings.most_angles
        )
        rooms = (
            np.unique([(t.length, t.width) for t in problem.sheet_types], axis=0)[::-1] + FIT_SLACK
        )
        rows = [
            (number, degrees, mirrored)
            for number, kind in enumerate(problem.kinds)
            for mirrored in (False, True)[: 1 + kind.part.mirror]
            for degrees in _angles_of(kind, mirrored, int(count) // 4 * 4, rooms)
        ]
        table = self._new(*np.transpose(rows), room=problem.spacing)  # type: ignore[misc]
        table["y"], table["reach"] = np.nan, settings.halo * np.sqrt(problem.areas[table["kind"]])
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
        )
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
        return max(self.typical / settings.rows_a_part, finest, 2 / settings.most_rows / 10)

    def _placed(self, sheet: Arrangement) -> Records:
        table = self._new(sheet.kinds, sheet.degrees, sheet.mirrored, self.problem.spacing)
        table["y"] = sheet.y - np.floor(sheet.y / self.height) * self.height
        return table

    def _obstacles(self, sheet_type: SheetType) -> Records:
        rows = list(_obstacles_of(self.problem, sheet_type))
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


def _angles_of(kind: Kind, mirrored: bool, count: int, rooms: Floats) -> Sequence[float]:
    part = kind.part
    if not kind.turns:
        return part.rotations  # type: ignore[return-value]
    hull = kind.hull_of(mirrored)
    if part.rotations == "free":
        degrees = angles.upright_angle(hull, rooms[:, 1].max()) + np.arange(count) * 360.0 / count
    else:
        degrees = angles.search_angles(part, 90.0 if count <= 8 else max(part.tilt / 2, 5.0))
    if 2 * np.hypot(*hull.T).max() > rooms.min():
        fitting = degrees[angles.room_left(hull, degrees, rooms) >= 0]
        slanted = [_slants(part, hull, degrees, room) for room in rooms[:MOST_ROOMS, None]]
        is_slant_only = all(map(len, slanted))
        degrees = np.concatenate([[] if is_slant_only else fitting, *slanted])
    return list(degrees % 360.0) or [angles.roomiest_angle(part, hull, rooms)[0]]


def _slants(part: Part, hull: Floats, usual: Floats, room: Floats) -> Floats:
    """If the part fits only at a slant, the angles of its least box, as the most copies fit so."""
    square = usual[np.abs(angles.difference(usual, usual[0]) + 1e-9) % 90 < 1e-6]
    if angles.room_left(hull, square, room).max() >= 0:
        return np.zeros(0)
    hull, fine = hull[:: len(hull) // 200 + 1], np.arange(0.0, 360.0, 0.05)
    fine = fine[angles.room_left(hull, fine, room) >= 0]
    fine = fine[[angles.is_allowed(part, each) for each in fine.tolist()]] if fine.size else fine
    return fine[np.argsort(angles.sizes_at(hull, fine).prod(axis=1), kind="stable")[:4]]


def _obstacles_of(
    problem: Problem, sheet_type: SheetType
) -> Iterator[tuple[shapely.Geometry, float, int]]:
    """Each in the solver's frame, with the room that it keeps and its grade."""
    job, stock, scale = problem.job, sheet_type.stock, problem.scale

    def framed(polygon: shapely.Polygon) -> shapely.Polygon:
        return shapely.transform(polygon, lambda points: (points - sheet_type.origin) / scale)

    if stock.outline:
        sheet = framed(stock.polygon)
        around = sheet.envelope.buffer(0.01, join_style="mitre")
        yield shapely.Polygon(around.exterior, [sheet.exterior]), job.margin / scale, 0
    for flaw in stock.flaws:
        yield framed(flaw.polygon), job.margin / scale, flaw.grade
    for each in sheet_type.locked:
        polygon = framed(each.apply(job.part(each.part).polygon))
        yield (
            polygon if job.parts_in_holes else shapely.Polygon(polygon.exterior),
            problem.spacing,
            0,
        )


def _edges_of(polygons: list[shapely.Geometry]) -> tuple[Floats, Records]:
    """Rows of x0, y0, x1 and y1, and where each polygon's begin."""
    rings, owners = shapely.get_rings(polygons, return_index=True)
    points, ring_of = shapely.get_coordinates(rings, return_index=True)
    starts = np.flatnonzero(ring_of[:-1] == ring_of[1:])
    edges = np.column_stack([points[starts], points[starts + 1]])
    return edges, np.searchsorted(owners[ring_of[starts]], np.arange(len(polygons) + 1))
