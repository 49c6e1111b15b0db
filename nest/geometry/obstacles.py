"""What parts must keep off, as virtual objects.

A virtual object (Yu, section 3.4.1) is a fixed part. It stands for the outside of an irregular
outline, a flaw or a locked part, and is grown by the distance that parts must keep from it.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, SupportsIndex

import shapely
from shapely.affinity import translate
from shapely.geometry.base import BaseGeometry

from nest.geometry.outline import grown, simplified, without_straight_points
from nest.model.shapes import largest_piece

# The outside reaches this far past the rectangle, so that the way out of it leads inwards.
RIM = 0.5
# An outline of more points is smoothed by the tolerance, which parts then keep clear of.
FINE_OUTLINE, TOLERANCE = 200, 1e-3
# Depth maps are quick for tiles of few corners, and exact for those of a few parts' size.
TILE_CORNERS, TILE_SIZE, MOST_TILES_ACROSS = 48, 4.0, 12
# An area, the distance that parts keep from it, and its grade.
Region = tuple[shapely.Polygon, float, int]


class Obstacle(NamedTuple):
    """A virtual object, with its centroid at (0, 0), and where that lies."""

    polygon: shapely.Polygon
    x: float
    y: float
    grade: int


@dataclass(frozen=True, eq=False)
class Obstacles:
    """The virtual objects in `box`, as a sequence. They take a while, so are made on first use.

    `regions` are cut into tiles, and `parts` stay whole. Each may gain a `spare` area.
    """

    regions: list[Region]
    parts: list[Region]
    box: shapely.Polygon
    tile_size: float
    spare: float

    def __bool__(self) -> bool:
        areas = (area.intersection(self.box).area for area, _, _ in self.regions + self.parts)
        return any(area > 1e-6 for area in areas) or bool(self._made)

    def __len__(self) -> int:
        return len(self._made)

    def __iter__(self) -> Iterator[Obstacle]:
        return iter(self._made)

    def __getitem__(self, index: SupportsIndex) -> Obstacle:
        return self._made[index]

    def blocked(self) -> BaseGeometry:
        """About what those of grade 0 cover, without making them."""
        closed = (each for each in self.regions + self.parts if not each[2])
        return shapely.union_all([area.buffer(distance, 2) for area, distance, _ in closed])

    @cached_property
    def _made(self) -> list[Obstacle]:
        size, spare = self.tile_size, self.spare
        rounding = 0.0 if size == TILE_SIZE else 3e-7 * size
        shapes = [
            (tile, distance + rounding, grade)
            for area, distance, grade in self.regions
            for tile in _tiles(area if area.interiors else simplified(area, spare), size)
        ]
        shapes += [(simplified(part, spare), distance, 0) for part, distance, _ in self.parts]
        return [each for shape in shapes if (each := _obstacle(*shape, spare, self.box))]


def outside_of(sheet: shapely.Polygon) -> tuple[shapely.Polygon, float]:
    """A frame around the sheet, and by how much smoothing may have moved its inner edge."""
    fine = shapely.get_num_coordinates(sheet) > FINE_OUTLINE
    edge = largest_piece(sheet.simplify(TOLERANCE)) if fine else sheet
    frame = sheet.envelope.buffer(RIM, join_style="mitre")
    return shapely.Polygon(frame.exterior, [edge.exterior]), TOLERANCE if fine else 0.0


def _tiles(region: BaseGeometry, size: float) -> Iterator[shapely.Polygon]:
    for piece in shapely.get_parts(region):
        if piece.area == 0:
            continue
        left, bottom, right, top = piece.bounds
        extent = max(right - left, top - bottom)
        intricate = piece.interiors or len(piece.exterior.coords) > TILE_CORNERS
        if extent <= size and (not intricate or extent < 10 * TOLERANCE):
            yield piece
            continue
        # Just off the middle, the cut misses the corners of shapes drawn on a lattice.
        x, y = left + 0.4871 * (right - left), bottom + 0.4871 * (top - bottom)
        halves = [(left, bottom, x, top), (x, bottom, right, top)]
        if top - bottom == extent:
            halves = [(left, bottom, right, y), (left, y, right, top)]
        for half in halves:
            yield from _tiles(piece.intersection(shapely.box(*half)), size)


def _obstacle(
    polygon: shapely.Polygon, clearance: float, grade: int, spare: float, box: shapely.Polygon
) -> Obstacle | None:
    if clearance > 0:
        polygon = simplified(grown(polygon, clearance), spare / 2)
    if polygon.intersection(box).area < 1e-9 * min(polygon.area, 1.0):
        return None
    x, y = shapely.get_coordinates(polygon.centroid)[0].tolist()
    centred = translate(polygon, -x, -y)
    return Obstacle(without_straight_points(centred), x, y, grade)
