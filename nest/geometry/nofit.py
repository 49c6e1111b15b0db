"""The boundary of the no-fit polygon of two shapes, from the convolution of their outlines.

The no-fit polygon holds the offsets of the second shape at which it overlaps the first. The
convolution is a closed tangle of segments that winds around exactly those offsets.
"""

import math
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray

from nest.compiled import Floats, Ints, Records, inlined, records, subroutine
from nest.compiled.bundle import Bundle
from nest.geometry.outline import rings_of

# Shapes are this much smaller all round than their parts, so that an exact fit has some area.
SHRINK = 1e-7
# Turns are whole numbers, so that the difference of two can name a depth map.
FULL_TURN = 360 * 2**22
# How far outside a segment the line runs that tests it. Parallel edges then need no special case.
PROBE_OFFSET = 1e-9
SHORTEST_PIECE = 0.2 * SHRINK
# The number of a shape has 16 bits in the key of a depth map.
MOST_SHAPES = 65_000
MOST_SEGMENTS = 2**17
MOST_PIECES = 8000


@dataclass(frozen=True, eq=False)
class Shapes(Bundle):
    """Polygons as flat arrays. The rings of shape s are `first_ring[s]:first_ring[s + 1]`."""

    corners: Records  # x, y, and the heading of the edge that leaves the corner
    rings: Records  # first, count, area
    first_ring: Ints


@dataclass(frozen=True, eq=False)
class Tangle(Bundle):
    """Working memory: the convolution's segments, and the pieces of them that are boundary."""

    segments: Floats  # rows x0, y0, x1, y1; the inside is on the left
    convex: NDArray[np.bool_]  # only segments made at a convex corner can be boundary
    turned: Records  # the corners of the second shape, turned and reflected through its centre
    crossing_at: Floats
    crossing_step: Ints
    pieces: Floats  # x0, y0, x1, y1 each


def pack_shapes(polygons: list[shapely.Polygon]) -> Shapes:
    rings_by_shape = [rings_of(polygon) for polygon in polygons]
    flat = [ring for rings in rings_by_shape for ring in rings]
    points = np.concatenate(flat)
    edges = np.concatenate([np.roll(ring, -1, axis=0) - ring for ring in flat])
    corners = records(len(points), x=np.float64, y=np.float64, heading=np.float64)
    corners["x"], corners["y"] = points.T
    corners["heading"] = np.arctan2(edges[:, 1], edges[:, 0]) % math.tau
    rings = records(len(flat), first=np.int64, count=np.int64, area=np.float64)
    rings["count"] = [len(ring) for ring in flat]
    rings["first"] = np.cumsum(rings["count"]) - rings["count"]
    rings["area"] = [shapely.Polygon(ring).area for ring in flat]
    return Shapes(corners, rings, np.cumsum([0, *map(len, rings_by_shape)]))


def new_tangle(shapes: Shapes) -> Tangle:
    return Tangle(
        segments=np.zeros((4, MOST_SEGMENTS + 8)),  # Rows a power of two apart share cache lines.
        convex=np.zeros(MOST_SEGMENTS, np.bool_),
        turned=np.zeros(shapes.rings["count"].max(), shapes.corners.dtype),
        crossing_at=np.zeros(MOST_SEGMENTS),
        crossing_step=np.zeros(MOST_SEGMENTS, np.int64),
        pieces=np.zeros((MOST_PIECES, 4)),
    )


@subroutine
def convolve(shapes: Shapes, fixed: int, moving: int, radians: float, tangle: Tangle) -> int:
    """Fill `tangle.segments` for `moving`, turned by `radians`. Returns how many there are."""
    cos, sin = math.cos(radians), math.sin(radians)
    fixed_outline, moving_outline = shapes.first_ring[fixed], shapes.first_ring[moving]
    count = 0
    for b in range(moving_outline, shapes.first_ring[moving + 1]):
        ring_b = shapes.rings[b]
        # A hole too small for the other shape changes nothing, and would spoil the winding number.
        if b != moving_outline and ring_b.area <= shapes.rings[fixed_outline].area:
            continue
        turned = tangle.turned[: ring_b.count]
        for k in range(ring_b.count):
            corner = shapes.corners[ring_b.first + k]
            turned[k].x = sin * corner.y - cos * corner.x
            turned[k].y = -sin * corner.x - cos * corner.y
            turned[k].heading = (corner.heading + radians + math.pi) % math.tau
        for a in range(fixed_outline, shapes.first_ring[fixed + 1]):
            ring_a = shapes.rings[a]
            if a != fixed_outline and (b != moving_outline or ring_a.area <= ring_b.area):
                continue
            if count + 2 * ring_a.count * ring_b.count > MOST_SEGMENTS:
                continue  # The hole counts as filled.
            corners = shapes.corners[ring_a.first : ring_a.first + ring_a.count]
            count = _sweep(corners, turned, 1.0, tangle, count)
            count = _sweep(turned, corners, -1.0, tangle, count)
    return count


@inlined
def _sweep(corners: Records, edges: Records, tie: float, tangle: Tangle, count: int) -> int:
    """Add each edge at each corner whose turn passes the edge's heading.

    `tie` says whether an equal heading counts as later (1) or earlier (-1). The two sweeps must
    disagree on it for the segments to join up.
    """
    for i in range(len(corners)):
        corner = corners[i]
        arriving, leaving = corners[i - 1].heading, corner.heading
        convex = (leaving - arriving) % math.tau < math.pi
        low, high = (arriving, leaving) if convex else (leaving, arriving)
        for j in range(len(edges)):
            tail, head = edges[j - 1], edges[j]
            past_low = tail.heading > low or (tail.heading == low and tie > 0)
            past_high = tail.heading > high or (tail.heading == high and tie > 0)
            if (past_low != past_high) == (low <= high):
                start, end = (0, 2) if convex else (2, 0)
                tangle.segments[start, count] = corner.x + tail.x
                tangle.segments[start + 1, count] = corner.y + tail.y
                tangle.segments[end, count] = corner.x + head.x
                tangle.segments[end + 1, count] = corner.y + head.y
                tangle.convex[count] = convex
                count += 1
    return count


@subroutine
def trace_boundary(tangle: Tangle, count: int) -> int:
    """Fill `tangle.pieces` with the stretches that have free space on their right."""
    x0, y0 = tangle.segments[0], tangle.segments[1]
    x1, y1 = tangle.segments[2], tangle.segments[3]
    places, steps = tangle.crossing_at, tangle.crossing_step
    pieces = 0
    for s in range(count):
        if not tangle.convex[s]:
            continue
        length = math.sqrt((x1[s] - x0[s]) ** 2 + (y1[s] - y0[s]) ** 2)
        if length < SHORTEST_PIECE:
            continue
        ux, uy = (x1[s] - x0[s]) / length, (y1[s] - y0[s]) / length
        level, origin = ux * y0[s] - uy * x0[s] - PROBE_OFFSET, ux * x0[s] + uy * y0[s]
        winding = exits = crossings = 0
        for k in range(count):  # Free of branches, so that it runs on vectors.
            left0, left1 = ux * y0[k] - uy * x0[k] - level, ux * y1[k] - uy * x1[k] - level
            along0, along1 = ux * x0[k] + uy * y0[k], ux * x1[k] + uy * y1[k]
            place = along0 + (along1 - along0) * left0 / (left0 - left1) - origin
            step = int(left0 > 0) - int(left1 > 0)
            within = int(place > 0) & int(place < length)
            winding += step * int(place <= 0)
            exits += within & int(step < 0)
            crossings += within & step & 1
            places[k], steps[k] = place, step * within
        if winding > exits:
            continue
        _sort_crossings(places, steps, crossings)
        start = 0.0
        for k in range(crossings + 1):
            end = places[k] if k < crossings else length
            if winding == 0 and end - start >= SHORTEST_PIECE and pieces < MOST_PIECES:
                piece = tangle.pieces[pieces]
                piece[0], piece[1] = x0[s] + start * ux, y0[s] + start * uy
                piece[2], piece[3] = x0[s] + end * ux, y0[s] + end * uy
                pieces += 1
            winding += steps[k]
            start = end
    return pieces


@inlined
def _sort_crossings(places: Floats, steps: Ints, crossings: int) -> None:
    """Gather the entries that have a step at the front, by ascending place."""
    source = 0
    for gathered in range(crossings):
        while steps[source] == 0:
            source += 1
        place, step, k = places[source], steps[source], gathered
        while k > 0 and places[k - 1] > place:
            places[k], steps[k] = places[k - 1], steps[k - 1]
            k -= 1
        places[k], steps[k] = place, step
        source += 1
