"""Closed chains of curves, and the parts that they make."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely

from nest.formats.drawings.chains import Chain, points_of
from nest.model.drawing import Curve, Drawing
from nest.model.shapes import Array, largest_piece
from nest.model.tracing import coordinates, cross


@dataclass(eq=False)
class Loop:
    chain: Chain
    polygon: shapely.Polygon
    parent: "Loop | None" = None
    children: list["Loop"] = field(default_factory=list)

    @property
    def is_outline(self) -> bool:
        return self.parent is None or not self.parent.is_outline

    @cached_property
    def points(self) -> Array:
        return coordinates(points_of(self.chain))

    @cached_property
    def bounds(self) -> list[float]:
        return [*self.points.min(axis=0).tolist(), *self.points.max(axis=0).tolist()]

    @property
    def curves(self) -> tuple[Curve, ...]:
        return tuple(link.curve for link in self.chain)


@dataclass(eq=False)
class Figure:
    """A part as drawn. Its polygon holds the true curves, so spacing holds on those."""

    outline: Loop
    marks: list[Curve] = field(default_factory=list)

    @cached_property
    def polygon(self) -> shapely.Polygon:
        return _material(self.outline)

    @property
    def drawing(self) -> Drawing:
        holes = tuple(hole.curves for hole in self.outline.children)
        return Drawing(self.outline.curves, holes, tuple(self.marks))


def place(point: complex) -> str:
    return f"({point.real:.6g}, {point.imag:.6g})"


def polygon_of(points: list[complex]) -> shapely.Polygon:
    polygon: shapely.Polygon = shapely.polygons(coordinates(points))  # type: ignore[assignment]
    return polygon


def _material(outline: Loop) -> shapely.Polygon:
    solid = _bounding(outline, grow=True)
    holes = [
        hole for each in outline.children if not (hole := _bounding(each, grow=False)).is_empty
    ]
    polygon = shapely.Polygon(solid.exterior, [hole.exterior for hole in holes]) if holes else solid
    if not polygon.is_valid:  # A hole that touches the outline or another hole stays filled.
        tree = shapely.STRtree(holes)
        alone = [
            h for h in holes if solid.contains_properly(h) and len(tree.query(h, "intersects")) == 1
        ]
        polygon = shapely.Polygon(solid.exterior, [hole.exterior for hole in alone])
    return largest_piece(polygon.simplify(1e-9 * solid.length))


def _bounding(loop: Loop, grow: bool) -> shapely.Polygon:
    """A polygon that holds the true loop, or one that lies within it."""
    corners = (loop.points - loop.points[0]) @ np.array([1, 1j])
    side = 1 if (cross(corners[:-1], corners[1:]).sum() > 0) == grow else -1
    points, is_on_tip = list[complex](), False
    for link in loop.chain:
        start, *rest = link.trace.points
        for index, (end, tips) in enumerate(zip(rest, link.trace.tips, strict=True)):
            outer = [
                tip for tip in tips if side * ((tip - start).conjugate() * (end - start)).imag > 0
            ]
            # Within an arc, a point between two tips lies on the line that joins them.
            if index and is_on_tip and outer and link.curve.kind in ("arc", "circle"):
                points.pop()
            points += [*outer, end]
            start, is_on_tip = end, bool(outer)
    ring = polygon_of(points)
    if not ring.is_valid:
        ring = shapely.Polygon(largest_piece(shapely.make_valid(ring, method="structure")).exterior)
    return ring
