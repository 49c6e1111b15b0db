"""Stock in the solver's frame: a rectangle inside the margins, and virtual objects in it.

A virtual object (Yu, section 3.4.1) is a fixed part. It stands for the outside of an irregular
outline, a flaw or a locked part, and is grown by the distance that parts must keep from it.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from shapely.affinity import translate
from shapely.geometry.base import BaseGeometry

from nest.geometry.outline import grown, simplified, without_straight_points
from nest.geometry.pose_rules import bounds_to_folds
from nest.model.job import Job
from nest.model.layout import Placement
from nest.model.shapes import Array, largest_piece
from nest.model.stock import Stock

# The outside reaches this far past the rectangle, so that the way out of it leads inwards.
RIM = 0.5
# An outline of more points is smoothed by the tolerance, which parts then keep clear of.
FINE_OUTLINE, TOLERANCE = 200, 1e-3
# Depth maps are quick for tiles of few corners, and exact for those of a few parts' size.
TILE_CORNERS, TILE_SIZE, MOST_TILES_ACROSS = 48, 4.0, 12
# The `min_grade` of a part that may lie on no flaw.
NO_GRADE = 2**30


class Obstacle(NamedTuple):
    """A virtual object, with its centroid at (0, 0), and where that lies."""

    polygon: shapely.Polygon
    x: float
    y: float
    grade: int


@dataclass(frozen=True, eq=False)
class SheetType:
    """A kind of sheet. One with `locked` parts is a single sheet that every layout has."""

    stock: Stock
    quantity: float
    origin: tuple[float, float]  # in the stock's coordinates
    length: float  # infinite for a roll
    width: float
    obstacles: tuple[Obstacle, ...]
    locked: tuple[Placement, ...]
    locked_end: float
    scale: float
    margin: float
    # Where there are halves, the rectangle reaches to the folds. Other parts keep this far in.
    fold_margins: tuple[float, float] = (0.0, 0.0)

    def stock_end(self, length: float) -> float:
        """In the stock's coordinates, the end of parts that reach to `length`, plus the margin."""
        return self.origin[0] + length * self.scale + self.margin

    def cost(self, length: float) -> float:
        return self.stock.price(self.stock_end(length))

    def material(self, length: float) -> float:
        return float(self.stock.up_to(self.stock_end(length)).area)

    @cached_property
    def unit_cost(self) -> float:
        """The price of a unit of the stock's area."""
        return self.stock.price(1.0) / (self.stock.polygon.area or self.stock.up_to(1.0).area)

    @cached_property
    def obstacle_boxes(self) -> Array:
        boxes = [np.add(o.polygon.bounds, (o.x, o.y, o.x, o.y)) for o in self.obstacles]
        return np.reshape(boxes, (-1, 4))

    @cached_property
    def blocked(self) -> BaseGeometry:
        """What virtual objects of grade 0 cover."""
        return shapely.union_all(
            [translate(o.polygon, o.x, o.y) for o in self.obstacles if not o.grade]
        )

    @cached_property
    def open_share(self) -> float:
        """The share of a sheet's rectangle that is not blocked."""
        if self.stock.is_roll or self.blocked.is_empty:
            return 1.0
        box = shapely.box(0, 0, self.length, self.width)
        return max(box.difference(self.blocked).area / box.area, 1e-9)

    def room(self, length: float = math.inf) -> float:
        """About the area that parts can take up to `length`."""
        return min(length, self.length) * self.width * self.open_share


def sheet_type_of(
    job: Job,
    stock: Stock,
    quantity: float,
    scale: float,
    spare: float,
    locked: tuple[Placement, ...],
) -> SheetType:
    """`spare` is the area that a virtual object may gain when it is simplified."""
    within, has_halves = stock.bounds_within(job.margin), any(p.on_fold for p in job.parts)
    left, bottom, right, top = bounds_to_folds(stock, job.margin) if has_halves else within
    length, width, margin = (right - left) / scale, (top - bottom) / scale, job.margin / scale

    def framed(polygon: shapely.Polygon) -> shapely.Polygon:
        return shapely.transform(polygon, lambda points: (points - (left, bottom)) / scale)

    best_accepted = min((part.min_grade or math.inf for part in job.parts), default=math.inf)
    worst_accepted = max((part.min_grade or math.inf for part in job.parts), default=math.inf)
    regions = [
        (framed(flaw.polygon), margin, flaw.grade if flaw.grade >= best_accepted else 0)
        for flaw in stock.flaws
        if flaw.grade < worst_accepted
    ]
    if stock.outline:
        outside, lost = _outside(framed(stock.polygon))
        regions.append((outside, margin + lost, 0))
    tile_size = max(TILE_SIZE, max(0.0 if stock.is_roll else length, width) / MOST_TILES_ACROSS)
    rounding = 0.0 if tile_size == TILE_SIZE else 3e-7 * tile_size
    shapes = [
        (tile, clearance + rounding, grade)
        for region, clearance, grade in regions
        for tile in _tiles(region if region.interiors else simplified(region, spare), tile_size)
    ]
    fixed = [framed(each.apply(job.part(each.part).polygon)) for each in locked]
    for polygon in fixed:
        solid = polygon if job.parts_in_holes else shapely.Polygon(polygon.exterior)
        shapes.append((simplified(solid, spare), job.spacing / scale, 0))
    box = shapely.box(0, 0, min(length, 1e12), width)
    obstacles = [_obstacle(*shape, spare, box) for shape in shapes]
    return SheetType(
        stock,
        quantity,
        (left, bottom),
        length,
        width,
        tuple(each for each in obstacles if each),
        locked,
        max((polygon.bounds[2] for polygon in fixed), default=0.0),
        scale,
        job.margin,
        ((within[1] - bottom) / scale, (top - within[3]) / scale),
    )


def _outside(sheet: shapely.Polygon) -> tuple[shapely.Polygon, float]:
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


def cheapest_first(sheet_types: list[SheetType]) -> list[SheetType]:
    """By the price of their area. At the same price a roll wastes least, and then a large sheet."""
    return sorted(sheet_types, key=lambda each: (float(f"{each.unit_cost:.9g}"), -each.room()))
