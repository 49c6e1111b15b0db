"""The line that a piece is cut along."""

from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from nest.formats.drawings.figures import figures_in
from nest.formats.drawings.sketch import Sketch
from nest.formats.garments import pieces as layers
from nest.formats.garments.pieces import boundary_points, geometry_of, lines_on, points_along
from nest.model.drawing import Curve, polyline
from nest.model.errors import InputError
from nest.model.shapes import Array, largest_piece

# A seam allowance can fold over itself at a sharp corner, by at most this share of the piece.
STRAY_LOOPS = 0.01


def cut_line(
    curves: list[Curve], sketch: Sketch, tolerance: float
) -> tuple[shapely.Polygon, list[Curve]]:
    """The outermost of the boundary and the seam line is cut, and the other is the seam line."""

    def seam(ring: Any) -> Curve:
        return replace(polyline(ring.coords), layer=layers.SEAM)

    whole = _boundary(curves, sketch, tolerance)
    polygon, holes = shapely.Polygon(whole.exterior), [*map(shapely.Polygon, whole.interiors)]
    curves = curves + [seam(hole.exterior) for hole in holes if hole.area > 0.5 * polygon.area]
    holes = [hole for hole in holes if hole.area <= 0.5 * polygon.area]
    for line in lines_on(curves, layers.SEAM):
        outer, slack = _filled(points_along(line, tolerance)), 0.001 * polygon.area
        if outer.area > polygon.area + slack and (polygon - outer).area < slack:
            curves = [*(c for c in curves if c is not line), seam(polygon.exterior)]
            polygon = shapely.Polygon(largest_piece(outer).exterior)
    # Cut-outs that do not close are slits, and stay marks.
    cut_outs = shapely.node(geometry_of(lines_on(curves, layers.CUT_OUT), tolerance))
    holes += shapely.get_parts(shapely.polygonize([cut_outs])).tolist()
    holes = [h for h in shapely.get_parts(shapely.union_all(holes)) if polygon.contains_properly(h)]
    if not holes:
        return polygon, curves
    rings = [hole.exterior.coords for hole in holes]
    edges = shapely.MultiLineString(rings).buffer(2 * tolerance)
    return shapely.Polygon(polygon.exterior, rings), [
        curve
        for curve in curves
        if curve.layer != layers.CUT_OUT or not edges.covers(geometry_of([curve], tolerance))
    ]


def _boundary(curves: list[Curve], sketch: Sketch, tolerance: float) -> shapely.Polygon:
    lines = [replace(line, text="") for line in lines_on(curves, layers.BOUNDARY)]
    if not lines:
        raise InputError("it has no boundary on layer 1. Export it again.")
    try:
        found = figures_in(Sketch(sketch.path, sketch.options, sketch.units, lines))
    except InputError as error:
        if "crosses itself" not in str(error):
            raise
        filled = _filled(boundary_points(lines, tolerance))
        if (
            largest_piece(filled).area < (1 - STRAY_LOOPS) * filled.area
            or filled.length**2 > 1e4 * filled.area
        ):
            raise InputError(
                f"{str(error).partition('. ')[0]}. Correct it, and export it again."
            ) from None
        return shapely.Polygon(largest_piece(filled).exterior)
    if len(found) != 1:
        raise InputError(f"layer 1 has {len(found)} closed boundaries, not one. Export it again.")
    # Taken from the curves, as a drawing's polygon may leave out a hole that it doubts.
    inner = [
        np.concatenate([points_along(c, tolerance) for c in loop])
        for loop in found[0].drawing.holes
    ]
    return shapely.Polygon(found[0].polygon.exterior, inner)


def _filled(points: Array) -> Any:
    polygon = shapely.Polygon(points if len(points) > 3 else None)
    return shapely.make_valid(polygon, method="structure", keep_collapsed=False)


def unfolded(curves: list[Curve], fold: Array, join: float) -> list[Curve] | None:
    """With the other half of the boundary and the marks; None if the piece is drawn whole."""
    along = (fold[1] - fold[0]) / np.hypot(*(fold[1] - fold[0]))
    normal = np.array([-along[1], along[0]])
    matrix, offset = np.eye(2) - 2 * np.outer(normal, normal), 2 * (fold[0] @ normal) * normal

    def heights(curve: Curve) -> Array:
        result: Array = (np.array(curve.points) - fold[0]) @ normal
        return result

    cuts = lines_on(curves, layers.BOUNDARY, layers.CUT_OUT)
    everything = np.concatenate([np.zeros(1), *map(heights, lines_on(cuts, layers.BOUNDARY))])
    near = max(join, 2e-3 * np.abs(everything).max())
    if everything.min() < -near and everything.max() > near:
        return None
    half = []
    for curve in curves:
        is_edge = curve.layer in (layers.BOUNDARY, layers.CUT_OUT, layers.SEAM)
        if not is_edge or curve.kind not in ("line", "polyline"):
            half.append(curve)
            continue
        # Corners at the fold go exactly onto it, and the edge along it goes.
        on_fold = np.abs(heights(curve)) <= near
        points = np.array(curve.points) - np.outer(heights(curve) * on_fold, normal)
        along_fold = on_fold[:-1] & on_fold[1:] & (np.array(curve.numbers) == 0)
        for spans in np.split(np.arange(len(along_fold)), np.flatnonzero(along_fold)):
            if len(spans := spans[~along_fold[spans]]):
                first, last = spans[0], spans[-1] + 1
                run = polyline(points[first : last + 1].tolist(), curve.numbers[first:last])
                half.append(replace(run, layer=curve.layer, text=curve.text))
    return half + [
        curve.transformed(matrix, offset)
        for curve in half
        if curve.layer not in (layers.GRAIN, layers.ANNOTATION)
        and curve.text != layers.NOT_MIRRORED
        and (curve.layer == layers.BOUNDARY or np.abs(heights(curve)).max() > near)
    ]
