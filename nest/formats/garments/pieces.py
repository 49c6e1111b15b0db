"""A pattern's pieces as drawn. Whatever the file, their curves lie on the layers of ASTM D6673."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
import shapely

from nest.model.drawing import Curve
from nest.model.shapes import Array
from nest.model.tracing import coordinates, traced

BOUNDARY, NOTCH, GRADE_LINE, FOLD, GRAIN, INTERNAL = "1", "4", "5", "6", "7", "8"
STRIPE, PLAID, CUT_OUT, DRILL, SEAM, ANNOTATION = "9", "10", "11", "13", "14", "15"
NOTCHES = (NOTCH, "80", "81", "82", "83")
# The `text` of a line that stays on its own side when a half is unfolded. That of a stripe or
# plaid mark is the name of its match. A notch that is a point may have its depth in `numbers`.
NOT_MIRRORED = "NM"
# How many as drawn, and how many mirrored.
Hands = tuple[int, int]


@dataclass
class Piece:
    """Its curves in each size that the file draws, and how many to cut from each fabric."""

    name: str
    sizes: dict[str, list[Curve]] = field(default_factory=dict)
    cuts: dict[str | None, Hands] = field(default_factory=dict)


def on_layers(curves: Iterable[Curve], *layers: str) -> list[Curve]:
    """Without the texts."""
    return [curve for curve in curves if curve.layer in layers and curve.kind != "text"]


def lines_on(curves: Iterable[Curve], *layers: str) -> list[Curve]:
    return [curve for curve in on_layers(curves, *layers) if curve.kind != "point"]


def straight_lines(curves: Iterable[Curve], layer: str) -> list[Array]:
    """The two ends of each."""
    return [
        np.array([curve.points[0], curve.points[-1]])
        for curve in on_layers(curves, layer)
        if curve.kind in ("line", "polyline") and curve.points[0] != curve.points[-1]
    ]


def points_along(curve: Curve, tolerance: float) -> Array:
    return coordinates(traced(curve, tolerance).points)


def geometry_of(curves: Iterable[Curve], tolerance: float) -> shapely.MultiLineString:
    lines = (points_along(curve, tolerance) for curve in curves)
    return shapely.MultiLineString([line for line in lines if len(line) > 1])


def boundary_points(curves: Iterable[Curve], tolerance: float) -> Array:
    """The boundary's corners in order, each once. That of a half may be open along its fold."""
    lines = [points_along(curve, tolerance) for curve in lines_on(curves, BOUNDARY)]
    ends = np.array([[line[0], line[-1]] for line in lines])
    chain, ends[0] = [lines[0]], np.inf
    for _ in lines[1:]:
        index, end = divmod(int(np.linalg.norm(ends - chain[-1][-1], axis=2).argmin()), 2)
        chain.append(lines[index][:: -1 if end else 1])
        ends[index] = np.inf
    points = np.concatenate(chain)
    steps = np.linalg.norm(points - np.roll(points, -1, axis=0), axis=1)
    distinct: Array = points[steps > 0.02 * tolerance]
    return distinct
