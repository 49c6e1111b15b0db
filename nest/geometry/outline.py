"""Outlines made fit for the search. A part only ever grows here, and a hole only shrinks."""

import heapq
import math

import numpy as np
import shapely
from numpy.typing import NDArray

from nest.model.shapes import largest_piece

Point = tuple[float, float]

# The cost of a depth map rises with the corners of an outline times the full turns it makes.
MOST_CORNERS = 160
MOST_CORNERS_TIMES_TURNS = 700
# Longer rings are thinned by GEOS first, as the corner-by-corner pass runs in Python.
LONG_RING = 1500
# Points this near to a straight line, as a share of the largest part, are no corners.
STRAIGHT = 1e-9


def rings_of(polygon: shapely.Polygon) -> list[NDArray[np.float64]]:
    """The open rings, outline first, each with the material on its left."""
    oriented = shapely.orient_polygons(polygon)
    return [shapely.get_coordinates(ring)[:-1] for ring in (oriented.exterior, *oriented.interiors)]


def without_straight_points(polygon: shapely.Polygon) -> shapely.Polygon:
    return largest_piece(polygon.simplify(STRAIGHT))


def without_small_holes(polygon: shapely.Polygon, least_area: float) -> shapely.Polygon:
    holes = [ring for ring in polygon.interiors if shapely.Polygon(ring).area >= least_area]
    return shapely.Polygon(polygon.exterior, holes)


def grown(polygon: shapely.Polygon, distance: float) -> shapely.Polygon:
    """A polygon that holds every point within `distance` of this one."""
    if distance <= 0:
        return polygon
    reach = distance
    while True:
        # A mitre cut off at the distance itself is tangent to the true, round offset.
        result = largest_piece(polygon.buffer(reach, join_style="mitre", mitre_limit=1.0))
        # GEOS takes short cuts at very shallow corners, so the distance reached is measured.
        boundary = result.boundary
        shapely.prepare(boundary)
        missing = distance - boundary.distance(polygon)
        if missing <= STRAIGHT:
            return result
        reach += 1.5 * missing


def simplified(polygon: shapely.Polygon, spare_area: float) -> shapely.Polygon:
    """A polygon with fewer corners that contains this one.

    It gains at most `spare_area`, unless the outline is then still too intricate for depth maps.
    """
    polygon = thinned(polygon)
    rings = rings_of(polygon)
    lengths = [shapely.LinearRing(ring).length for ring in rings]
    outline, *holes = (
        _fewer_corners(ring, spare_area * length / sum(lengths))
        for ring, length in zip(rings, lengths, strict=True)
    )
    if [len(ring) for ring in rings] == [len(ring) for ring in (outline, *holes)]:
        return polygon
    # An edge that moved may now cross a far part of its own ring; all that it encloses is kept.
    outer = shapely.union(_enclosed(outline), shapely.Polygon(polygon.exterior))
    result = shapely.Polygon(largest_piece(outer).exterior)
    for hole, original in zip(holes, rings[1:], strict=True):
        room = shapely.intersection(_enclosed(hole), shapely.Polygon(original))
        result = largest_piece(result.difference(room))
    return without_straight_points(result)


def thinned(polygon: shapely.Polygon, most_points: int = LONG_RING) -> shapely.Polygon:
    """A polygon of about `most_points` or fewer that contains this one."""
    tolerance = 1e-5 * math.sqrt(polygon.envelope.area)
    result = polygon
    while shapely.get_num_coordinates(result) > most_points:
        coarse = largest_piece(polygon.simplify(tolerance))
        if shapely.get_num_coordinates(coarse) <= most_points or coarse.interiors:
            result = largest_piece(coarse.buffer(1.1 * tolerance, join_style="mitre"))
        tolerance *= 2
    return result


def _enclosed(ring: list[Point]) -> shapely.Geometry:
    return shapely.make_valid(shapely.Polygon(ring), method="structure", keep_collapsed=False)


def _fewer_corners(ring: NDArray[np.float64], spare_area: float) -> list[Point]:
    """Drop corners, the cheapest first, each time moving the ring away from the material."""
    chain = _Chain([(x, y) for x, y in ring.tolist()])
    queue = [(chain.removal(corner)[0], corner) for corner in chain.points]
    heapq.heapify(queue)
    while queue and len(chain.points) > 4:
        area, corner = heapq.heappop(queue)
        if corner not in chain.points or chain.removal(corner)[0] != area:
            continue
        if area == math.inf or (area > spare_area and not chain.too_intricate()):
            break
        spare_area -= area
        for changed in chain.remove(corner):
            heapq.heappush(queue, (chain.removal(changed)[0], changed))
    return list(chain.points.values())


class _Chain:
    """A ring from which corners can be removed."""

    def __init__(self, points: list[Point]) -> None:
        self.points = dict(enumerate(points))
        self.after = {k: (k + 1) % len(points) for k in self.points}
        self.before = {k: (k - 1) % len(points) for k in self.points}
        self.turning = sum(map(self._bend, self.points))

    def too_intricate(self) -> bool:
        corners = len(self.points)
        return (
            corners > MOST_CORNERS or corners * self.turning / math.tau > MOST_CORNERS_TIMES_TURNS
        )

    def removal(self, corner: int) -> tuple[float, Point]:
        """The area gained by dropping `corner`, and where the next corner then lies."""
        following = self.after[corner]
        (ux, uy), (vx, vy) = self._edge(self.before[corner]), self._edge(corner)
        turn = ux * vy - uy * vx
        if turn <= 0:  # A hollow is bridged.
            return -turn / 2, self.points[following]
        # An edge between two convex corners gives way to its neighbours, extended until they meet.
        wx, wy = self._edge(following)
        next_turn, whole_turn = vx * wy - vy * wx, ux * wy - uy * wx
        if next_turn < 0 or whole_turn <= 0:
            return math.inf, self.points[following]
        reach = next_turn / whole_turn
        x, y = self.points[corner]
        return reach * turn / 2, (x + reach * ux, y + reach * uy)

    def remove(self, corner: int) -> list[int]:
        """Drop `corner`. Returns the corners whose cost changed."""
        previous, following = self.before[corner], self.after[corner]
        nearby = [previous, following, self.after[following]]
        self.turning -= sum(map(self._bend, [corner, *nearby]))
        self.points[following] = self.removal(corner)[1]
        del self.points[corner]
        self.after[previous], self.before[following] = following, previous
        self.turning += sum(map(self._bend, nearby))
        return [self.before[previous], *nearby]

    def _edge(self, start: int) -> Point:
        (x0, y0), (x1, y1) = self.points[start], self.points[self.after[start]]
        return x1 - x0, y1 - y0

    def _bend(self, corner: int) -> float:
        (ux, uy), (vx, vy) = self._edge(self.before[corner]), self._edge(corner)
        return abs(math.atan2(ux * vy - uy * vx, ux * vx + uy * vy))
