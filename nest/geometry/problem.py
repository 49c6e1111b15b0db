"""A job in the solver's frame, and the way back from it.

The largest part has size 1, each part has its centroid at (0, 0), and the margin is taken off
the stock, so parts lie at x >= 0 and 0 <= y <= width.
"""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray

from nest.errors import InputError
from nest.geometry.angles import (
    MOST_FLAT_ANGLES,
    allowed_range,
    flat_angles,
    narrowest_angle,
    sizes_at,
)
from nest.geometry.outline import without_small_holes, without_straight_points
from nest.job import Job, Part
from nest.layout import Layout, Placement, Sheet, Unplaced, turning
from nest.validate import shown

# A part may be this much wider than the roll, which is well inside the tolerance of the check.
FIT_SLACK = 4e-7
# Beyond this, spacing swamps the parts' own coordinates in the single precision of depth maps.
MOST_SPACING = 1000.0


@dataclass(frozen=True)
class Kind:
    """A part that fits the stock. `polygon` keeps only the holes that another part may use."""

    part: Part
    centroid: NDArray[np.float64]
    polygon: shapely.Polygon
    hull: NDArray[np.float64]
    area: float


@dataclass(frozen=True)
class Arrangement:
    """A pose for every copy: its centroid, angle in degrees, and whether it is mirrored."""

    x: NDArray[np.float64]
    y: NDArray[np.float64]
    degrees: NDArray[np.float64]
    mirrored: NDArray[np.bool_]
    length: float


class Problem:
    """The copies to place, the largest first, and the roll between its margins."""

    def __init__(self, job: Job) -> None:
        if not job.stock:
            raise InputError(
                "the job has no stock. Pass --roll WIDTH, or give it nest.Stock(name, width=...)."
            )
        roll = job.stock[0]
        if 2 * job.margin >= roll.width:
            raise InputError(
                f"a margin of {job.margin:g} leaves no room on {shown(roll.name)}, which is "
                f"{roll.width:g} wide. Lower the margin."
            )
        self.job = job
        fitting, self.unplaced = _sort_out(job)
        self.scale = max(max(part.size) for part in fitting or job.parts)
        self.width = (roll.width - 2 * job.margin) / self.scale
        self.spacing = job.spacing / self.scale
        if self.spacing > MOST_SPACING:
            raise InputError(
                f"spacing {job.spacing:g} is over {MOST_SPACING:g} times the size of the largest "
                "part. Check its units."
            )
        least_area = min((shapely.Polygon(p.polygon.exterior).area for p in fitting), default=0.0)
        least_hole = 0.999 * least_area if job.parts_in_holes else np.inf
        kinds = [_kind(part, self.scale, least_hole) for part in fitting]
        self.kinds = sorted(kinds, key=lambda kind: -shapely.Polygon(kind.hull).area)
        quantities = [kind.part.quantity for kind in self.kinds]
        self.kind_of = np.repeat(np.arange(len(kinds)), quantities)
        self.area = sum(kind.area * kind.part.quantity for kind in kinds)

    @cached_property
    def least_length(self) -> float:
        """No layout is shorter than the parts' area needs, or than any one part."""
        return max(self.area / self.width, *(_least_length(k, self.width) for k in self.kinds))

    def utilization(self, length: float) -> float:
        """Of an arrangement of this length."""
        margins = 2 * self.job.margin / self.scale
        return self.area / ((length + margins) * (self.width + margins))

    def layout(self, arrangement: Arrangement | None) -> Layout:
        """The arrangement in the job's own coordinates; None if no part fits."""
        if arrangement is None:
            return Layout(self.job, [], self.unplaced)
        placements = []
        for copy in np.lexsort([arrangement.y, arrangement.x]):
            kind, mirrored = self.kinds[self.kind_of[copy]], bool(arrangement.mirrored[copy])
            degrees = float(arrangement.degrees[copy]) % 360.0
            degrees = float(np.clip(degrees, *allowed_range(kind.part, degrees)))
            centre = np.array([arrangement.x[copy], arrangement.y[copy]]) * self.scale
            x, y = centre + self.job.margin - kind.centroid @ turning(degrees, mirrored)
            placements.append(Placement(kind.part.name, x, y, degrees, mirrored))
        return Layout(self.job, [Sheet(self.job.stock[0].name, placements)], self.unplaced)

    def arrangement(self, layout: Layout) -> Arrangement | None:
        """The poses of `layout`, or None unless it has each copy once, on one sheet."""
        by_name = defaultdict(list)
        for placement in layout.placements:
            by_name[placement.part].append(placement)
        counts = {name: len(placements) for name, placements in by_name.items()}
        if len(layout.sheets) != 1 or counts != {k.part.name: k.part.quantity for k in self.kinds}:
            return None
        rows, length = [], 0.0
        for kind in self.kinds:
            for each in by_name[kind.part.name]:
                matrix = turning(each.rotation, each.mirrored)
                x, y = (kind.centroid @ matrix + (each.x, each.y) - self.job.margin) / self.scale
                rows.append((x, y, each.rotation, each.mirrored))
                length = max(length, x + (kind.hull @ matrix)[:, 0].max())
        x, y, degrees, mirrored = np.array(rows).T.copy()
        return Arrangement(x, y, degrees, mirrored.astype(bool), length)


def hull_of(kind: Kind, mirrored: bool) -> NDArray[np.float64]:
    return kind.hull[::-1] * (1.0, -1.0) if mirrored else kind.hull


def _least_length(kind: Kind, width: float) -> float:
    part = kind.part
    if part.rotations == "free" or part.tilt:
        if len(kind.hull) > MOST_FLAT_ANGLES:
            return 0.0
        return float(sizes_at(kind.hull, flat_angles(kind.hull))[:, 1].min())
    hulls = [kind.hull, hull_of(kind, part.mirror)]
    sizes = np.concatenate([sizes_at(hull, np.array(part.rotations)) for hull in hulls])
    return float(sizes[sizes[:, 1] <= width + FIT_SLACK, 0].min())


def _kind(part: Part, scale: float, least_hole: float) -> Kind:
    corner = np.array(part.polygon.bounds[:2])
    near = shapely.transform(part.polygon, lambda points: (points - corner) / scale)
    centroid = shapely.get_coordinates(near.centroid)[0]
    polygon = shapely.transform(near, lambda points: points - centroid)
    polygon = without_straight_points(without_small_holes(polygon, least_hole / scale**2))
    hull = shapely.get_coordinates(polygon.convex_hull)[:0:-1].copy()
    return Kind(part, corner + centroid * scale, polygon, hull, near.area)


def _sort_out(job: Job) -> tuple[list[Part], list[Unplaced]]:
    """The parts that fit across the roll at some allowed angle, and those that do not."""
    roll, units = job.stock[0], f" {job.units}" if job.units else ""
    room = roll.width - 2 * job.margin
    fitting, unplaced = [], []
    for part in job.parts:
        hull = shapely.get_coordinates(part.polygon.convex_hull)[:-1] - part.polygon.bounds[:2]
        hulls = [hull, hull * (1.0, -1.0)] if part.mirror else [hull]
        least = min(sizes_at(h, np.array([narrowest_angle(part, h)]))[0, 1] for h in hulls)
        if least <= room + 0.5 * FIT_SLACK * max(part.size):
            fitting.append(part)
            continue
        reason = (
            f"it is {part.size[0]:g} x {part.size[1]:g}{units} and needs a width of {least:.9g} at "
            f"its best allowed angle; {shown(roll.name)} is {roll.width:.9g}{units} wide"
        )
        if job.margin:
            reason += f", {room:.9g} between its margins"
        unplaced.append(Unplaced(part.name, part.quantity, reason))
    return fitting, unplaced
