"""Finds the place of a part that only just fits an irregular or flawed sheet.

A raster gives the overlap at every position for each of some angles, by Fourier transform. From the
best of these poses, Gauss-Newton steps on the true outlines take the overlap to nothing.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely

from nest.geometry.angles import allowed_range, search_angles
from nest.model.job import Job
from nest.model.layout import Placement, tolerance_of
from nest.model.part import Part
from nest.model.stock import Stock
from nest.strategies.corners.settings import CORNERS

Points = Any  # an array of complex numbers
MOST_ANGLES = 144


class Boundary:
    """The edges of a region, each with the gap to keep from it."""

    def __init__(self, region: Any, shapes: Sequence[tuple[Any, float]]) -> None:
        rings = [(_points(r), gap) for shape, gap in shapes for r in shapely.get_rings(shape)]
        starts = np.concatenate([ring[:-1] for ring, _ in rings])
        edges = np.concatenate([np.diff(ring) for ring, _ in rings])
        gaps = np.concatenate([np.full(len(ring) - 1, gap) for ring, gap in rings])
        self.starts, self.edges, self.gaps = (each[edges != 0] for each in (starts, edges, gaps))
        ends = np.column_stack([self.starts, self.starts + self.edges])
        self.tree = shapely.STRtree(np.asarray(shapely.linestrings(ends.real, ends.imag)))
        self.region = region
        shapely.prepare(region)

    def distances(self, points: Points) -> tuple[Points, Points, Points]:
        """To the nearest edge, negative outside; the way in which each grows; that edge's gap."""
        edge = self.tree.nearest(shapely.points(points.real, points.imag))
        offsets, edges = points - self.starts[edge], self.edges[edge]
        away = offsets - (offsets / edges).real.clip(0, 1) * edges
        signs = np.where(shapely.contains_xy(self.region, points.real, points.imag), 1.0, -1.0)
        return signs * abs(away), signs * away / np.maximum(abs(away), 1e-300), self.gaps[edge]


class Fit(NamedTuple):
    """A fit that is not tight has no `placement`: any search finds one."""

    placement: Placement | None


class FreeRoom:
    """What a sheet offers the parts that accept flaws of `grade`, beside the parts `taken`."""

    def __init__(
        self, job: Job, stock: Stock, grade: int | None, taken: Sequence[Placement] = ()
    ) -> None:
        flaws = [f.polygon for f in stock.flaws if grade is None or f.grade < grade]
        parts = [each.apply(_solid(job, job.part(each.part))) for each in taken]
        sheet, gap = stock.polygon, job.margin
        if not stock.outline:
            sheet, gap = shapely.box(*stock.bounds_within(job.margin)), 0.0
        self.job, self.is_bare = job, not taken
        region: Any = sheet.difference(shapely.union_all(flaws + parts))
        self.region = region
        self.shapes = [(sheet, gap), *((f, job.margin) for f in flaws)]
        self.shapes += [(each, job.spacing) for each in parts]
        self.bounds = left, bottom, right, top = sheet.bounds
        self.cell = max(right - left, top - bottom) / CORNERS.cells
        circle = shapely.maximum_inscribed_circle(region, self.cell / 2)
        self.radius = 0.0 if self.region.is_empty else circle.length
        self.boundary: Boundary | None = None

    def is_plainly_ample(self, part: Part) -> bool:
        radius = shapely.minimum_bounding_radius(part.polygon)
        return bool(self.is_bare and 1.1 * radius + self.job.margin < self.radius)

    def fit(self, part: Part) -> Fit | None:
        if self.is_plainly_ample(part):
            return Fit(None)
        if part.area > self.region.area * (1 + 1e-5):
            return None
        self.boundary = self.boundary or self._rasterised()
        solid = _solid(self.job, part)
        centre = complex(*solid.centroid.coords[0])
        shape = shapely.transform(solid, lambda points: points - (centre.real, centre.imag))
        poses = []
        for pose in self._rough_poses(part, shape):
            if pose[0] < 0 and self.is_bare:
                return Fit(None)
            poses.append(pose)
        outline = Boundary(shape, [(shape, 0.0)])
        points = _points(shapely.segmentize(shape, shape.length / 40))
        for _, at, angle, mirrored in sorted(poses, key=lambda each: each[0])[: CORNERS.starts]:
            if found := self._refined(part, outline, points, at, angle, mirrored):
                at, angle = found
                at -= (centre.conjugate() if mirrored else centre) * _turn(angle)
                return Fit(Placement(part.name, at.real, at.imag, angle, mirrored))
        return None

    def _rasterised(self) -> Boundary:
        boundary, cell = Boundary(self.region, self.shapes), self.cell
        left, bottom, right, top = self.bounds
        self.origin = complex(left - 3 * cell, bottom - 3 * cell)
        self.size = tuple(
            8 * math.ceil((side / cell + 7) / 8) for side in (right - left, top - bottom)
        )
        columns, rows = np.indices(self.size)
        distances, _, gaps = boundary.distances(self.origin + cell * (columns + 1j * rows).ravel())
        depths = ((gaps - distances) / cell).reshape(self.size)
        # Where a part might touch, how deep it lies outside, where it surely does, and where an
        # edge is, as a flaw may be smaller than a cell.
        maps = [depths > -1.5, (depths + 0.7).clip(0, 3) ** 2, depths > 2.5, depths > -0.71]
        self.spectra = np.fft.rfft2(np.array(maps, float))
        return boundary

    def _rough_poses(
        self, part: Part, shape: shapely.Polygon
    ) -> Iterator[tuple[float, complex, float, bool]]:
        """The overlap, place, angle and mirroring of poses that may fit. Below 0 is ample room."""
        cell, (left, bottom, right, top) = self.cell, shape.bounds
        step = max(0.7 * cell, max(right - left, top - bottom) / 200)
        x, y = np.meshgrid(np.arange(left, right, step), np.arange(bottom, top, step))
        inner = (x + 1j * y)[shapely.contains_xy(shape, x, y)]
        points = np.append(inner, _points(shapely.segmentize(shape, step)))
        depths = shapely.distance(shapely.points(points.real, points.imag), shape.boundary) / cell
        weights = np.array([np.ones_like(depths), 3 * depths.clip(0, 3) ** 2, depths > 3])
        room = np.subtract(self.bounds[2:], self.bounds[:2]) + 4 * cell
        angles = search_angles(part, CORNERS.angle_step)
        for angle in angles[:: math.ceil(len(angles) / MOST_ANGLES)].tolist():
            for mirrored in (False, True)[: 1 + part.mirror]:
                turned = (points.conjugate() if mirrored else points) * _turn(angle)
                if np.ptp(turned.real) > room[0] or np.ptp(turned.imag) > room[1]:
                    continue
                cells = np.rint([turned.real / cell, turned.imag / cell]).astype(int)
                masks = np.zeros((3, *self.size))
                masks[:, cells[0] % self.size[0], cells[1] % self.size[1]] = weights
                whole, *inside = np.fft.rfft2(masks).conjugate()
                product = self.spectra[:3] * whole
                product[1:] += self.spectra[3] * np.array(inside)
                doubt, overlap, certain = np.fft.irfft2(product, self.size)
                overlap[certain > 0.5] = np.inf
                overlap[doubt < 0.5] = -1.0
                # Few angles leave starts over for other places.
                for _ in range(max(2, CORNERS.starts // len(angles))):
                    i, j = divmod(int(overlap.argmin()), self.size[1])
                    if overlap[i, j] == np.inf:
                        break
                    yield overlap[i, j], self.origin + cell * complex(i, j), angle, mirrored
                    overlap[max(i - 2, 0) : i + 3, max(j - 2, 0) : j + 3] = np.inf

    def _refined(
        self,
        part: Part,
        outline: Boundary,
        points: Points,
        at: complex,
        angle: float,
        mirrored: bool,
    ) -> tuple[complex, float] | None:
        """The part's points must lie in the room, and the room's corners outside the part."""
        assert self.boundary
        boundary, tolerance, reach = self.boundary, tolerance_of(self.job), abs(points).max()
        least, most = allowed_range(part, angle)
        flipped = np.conjugate if mirrored else np.asarray
        last, stalls = math.inf, 0
        for _ in range(CORNERS.refining_steps):
            turn = _turn(angle)
            arms = flipped(points) * turn
            distances, ways, gaps = boundary.distances(at + arms)
            close = abs(boundary.starts - at) < reach + boundary.gaps
            corners = boundary.starts[close] - at
            depths, inward, _ = outline.distances(flipped(corners / turn))
            lacks = np.append(gaps - distances, boundary.gaps[close] + depths)
            if lacks.max() < 0.3 * tolerance:
                placed = Placement("part", at.real, at.imag, angle, mirrored).apply(outline.region)
                # Edges may cross between the points.
                is_clear = self.region.covers(placed.buffer(-tolerance))
                return (at, angle) if is_clear else None
            active = lacks > 0
            ways, arms = np.append(ways, flipped(inward) * turn), np.append(arms, corners)
            spin = (ways * arms.conjugate()).imag / reach * (least < most)
            matrix = np.column_stack([ways.real, ways.imag, spin])[active]
            x, y, swing = np.linalg.lstsq(matrix, lacks[active], rcond=1e-6)[0]
            share = min(1.0, 2 * self.cell / max(math.hypot(x, y, swing), 1e-300))
            at += share * complex(x, y)
            angle = min(max(angle + math.degrees(share * swing / reach), least), most)
            error = float(lacks[active] @ lacks[active])
            last, stalls = min(error, last), stalls + (error > 0.9 * last)
            if stalls > 4:
                break
        return None


def _solid(job: Job, part: Part) -> shapely.Polygon:
    return part.polygon if job.parts_in_holes else shapely.Polygon(part.polygon.exterior)


def _points(shape: Any) -> Points:
    return shapely.get_coordinates(shape) @ np.array([1, 1j])


def _turn(degrees: float) -> complex:
    return complex(math.cos(math.radians(degrees)), math.sin(math.radians(degrees)))
