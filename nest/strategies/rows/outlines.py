"""What is drawn on rows: each kind's angles, each sheet's obstacles, and their edges."""

from collections.abc import Iterator, Sequence

import numpy as np
import shapely

from nest.compiled import Floats, Records
from nest.geometry import angles
from nest.geometry.kinds import Kind
from nest.geometry.problem import Problem
from nest.geometry.sheet_types import SheetType
from nest.model.part import Part

# Slants are sought for so many sizes of stock.
MOST_ROOMS = 8


def angles_of(kind: Kind, mirrored: bool, count: int, rooms: Floats) -> Sequence[float]:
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


def obstacles_of(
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


def edges_of(polygons: list[shapely.Geometry]) -> tuple[Floats, Records]:
    """Rows of x0, y0, x1 and y1, and where each polygon's begin."""
    rings, owners = shapely.get_rings(polygons, return_index=True)
    points, ring_of = shapely.get_coordinates(rings, return_index=True)
    starts = np.flatnonzero(ring_of[:-1] == ring_of[1:])
    edges = np.column_stack([points[starts], points[starts + 1]])
    return edges, np.searchsorted(owners[ring_of[starts]], np.arange(len(polygons) + 1))
