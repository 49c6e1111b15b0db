"""How a piece grows from one size to another, and where that takes its marks."""

from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from nest.formats.garments import pieces as layers
from nest.formats.garments.pieces import points_along
from nest.model.drawing import Curve, polyline
from nest.model.errors import InputError
from nest.model.shapes import Array

# These keep their direction and size, and only move.
RIGID = (*layers.NOTCHES, layers.GRAIN, layers.STRIPE, layers.PLAID, layers.DRILL)
CORNER = np.radians(25)


class Growth:
    """Takes points on and in one ring to another. `pairs` are the corners that correspond."""

    def __init__(self, source: Array, target: Array, pairs: Any, join: float) -> None:
        self.source, self.target, self.join = source, target, join
        self.ring = shapely.LinearRing(source)
        self.along = _distances(source), _distances(target)
        ours, theirs = (np.arange(len(source)),) * 2 if pairs is None else pairs.T
        whole, other_whole = self.along[0][-1], self.along[1][-1]
        knots, others = self.along[0][ours], self.along[1][theirs]
        others = others + other_whole * (theirs < theirs[0])
        self.knots = (
            np.concatenate([knots - whole, knots, knots + whole]),
            np.concatenate([others - other_whole, others, others + other_whole]),
        )
        self.corner_shifts = self._on_target(self.along[0][:-1]) - source

    def holds(self, point: Array) -> bool:
        return bool(self.ring.distance(shapely.Point(point)) <= self.join)

    def applied(self, curve: Curve, tolerance: float) -> Curve:
        points = points_along(curve, tolerance)
        if curve.layer in RIGID or curve.kind in ("point", "text", "circle"):
            anchor = points.mean(axis=0)
            if curve.layer in layers.NOTCHES:
                anchor = points[shapely.distance(self.ring, shapely.points(points)).argmin()]
            return curve.transformed(np.eye(2), self.shifts(anchor[None])[0])
        return through(curve, points + self.shifts(points))

    def shifts(self, points: Array) -> Array:
        """Inside, by Floater's mean value coordinates, which keep a stretch exact."""
        spots = shapely.points(points)
        along: Any = shapely.line_locate_point(self.ring, spots)
        foot = shapely.get_coordinates(shapely.line_interpolate_point(self.ring, along))
        shifts: Array = self._on_target(along) - foot
        inside = shapely.contains(shapely.Polygon(self.ring), spots)
        for index in np.flatnonzero(inside & (np.linalg.norm(foot - points, axis=1) > self.join)):
            rays = (self.source - points[index]) @ np.array([1, 1j])
            halves = np.tan(np.angle(np.roll(rays, -1) / rays) / 2)
            weights = (halves + np.roll(halves, 1)) / np.abs(rays)
            shifts[index] = weights @ self.corner_shifts / weights.sum()
        return shifts

    def _on_target(self, along: Array) -> Array:
        there, own = np.interp(along, *self.knots), self.along[1]
        return np.stack([np.interp(there, own[:-1], d, period=own[-1]) for d in self.target.T], 1)


def through(curve: Curve, points: Array) -> Curve:
    if len(points) < 2:
        return curve
    return replace(polyline(points.tolist()), layer=curve.layer, text=curve.text)


def _distances(ring: Array) -> Array:
    """Along the ring to each point, and then back to the first."""
    steps = np.linalg.norm(np.roll(ring, -1, axis=0) - ring, axis=1)
    return np.concatenate([[0.0], np.cumsum(steps)])


def anticlockwise(ring: Array) -> Array:
    if len(ring) < 3:
        raise InputError("its boundary has fewer than three corners. Export it again.")
    return ring if shapely.LinearRing(ring).is_ccw else ring[::-1]


def paired(source: Array, target: Array) -> Any:
    """Rows of two indices. Corners pair up by their place in the box, and points by their count."""
    boxed = [(r - r.min(axis=0)) / np.maximum(np.ptp(r, axis=0), 1e-100) for r in (source, target)]
    if len(source) == len(target) and np.abs(boxed[0] - boxed[1]).max() < 0.15:
        return np.repeat(np.arange(len(source))[:, None], 2, axis=1)
    ours, theirs = map(_corners, (source, target))
    if not (len(ours) and len(theirs)):
        ours, theirs = np.zeros(1, int), np.arange(len(target))
    gaps = np.linalg.norm(boxed[0][ours, None] - boxed[1][theirs], axis=2)
    pairs: list[tuple[int, int]] = []
    for k, nearest in enumerate(gaps.argmin(axis=1).tolist()):
        first = pairs[0][1] if pairs else 0
        is_ahead = not pairs or (
            (theirs[nearest] - first) % len(target) > (pairs[-1][1] - first) % len(target)
        )
        if gaps[:, nearest].argmin() == k and is_ahead:
            pairs.append((int(ours[k]), int(theirs[nearest])))
    for (a, b), (next_a, next_b) in zip(pairs.copy(), pairs[1:] + pairs[:1], strict=True):
        if (span := (next_a - a) % len(source)) == (next_b - b) % len(target):
            pairs += [((a + k) % len(source), (b + k) % len(target)) for k in range(1, span)]
    return np.array(sorted(pairs))


def _corners(ring: Array) -> Any:
    edges = (np.roll(ring, -1, axis=0) - ring) @ np.array([1, 1j])
    return np.flatnonzero(np.abs(np.angle(edges / np.roll(edges, 1))) > CORNER)
