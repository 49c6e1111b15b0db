"""Gives marks and open lines to the parts that they lie on, and reports the rest."""

import numpy as np
import shapely

from nest.formats.drawings.chains import Chain, points_of
from nest.formats.drawings.loops import Figure, place
from nest.formats.drawings.sketch import Sketch
from nest.model.errors import InputError
from nest.model.tracing import coordinates
from nest.model.validate import shown
from nest.report.words import with_units

# An open chain whose gap is below this share of its length was meant to be closed.
NEARLY_CLOSED = 0.1
MOST_WARNINGS = 5


def attach_marks(
    figures: list[Figure], marks: list[Chain], open_chains: list[Chain], sketch: Sketch, join: float
) -> None:
    tree = shapely.STRtree([figure.outline.polygon for figure in figures])
    for index, chain in enumerate([*open_chains, *marks]):
        points, is_cut = points_of(chain), index < len(open_chains)
        xy = coordinates(points)
        shape = shapely.LineString(xy) if len(set(points)) > 1 else shapely.Point(xy[0])
        near = [figures[k] for k in tree.query(shape, "dwithin", join)]
        owner = max(
            near, key=lambda f: (_share_on(f, shape), -f.outline.polygon.area), default=None
        )
        share = _share_on(owner, shape) if owner else 0.0
        if is_cut and owner and _runs_along(owner, xy, join):
            sketch.skipped["doubled curve"] += len(chain)
            continue
        gap = abs(points[-1] - points[0])
        if is_cut and gap < NEARLY_CLOSED * shape.length:
            text = (
                f"the outline on layer {shown(chain[0].curve.layer)} is open by "
                f"{with_units(gap, sketch.units, 3)} near {place(points[-1])}"
            )
            way_out = f"Close it, or pass --join {float(f'{1.3 * gap:.2g}'):g}."
            if share < 0.5:
                raise InputError(f"{text}. {way_out}")
            sketch.warn(f"{text}, so it is a mark and no hole. {way_out}")
        if owner and (share >= 0.5 or not is_cut):
            owner.marks += [link.curve for link in chain]
            if gap <= join and len(points) > 3 and share < 0.9999:
                _make_room(owner, shape, join)
        elif is_cut:
            sketch.skipped["open line on no part"] += 1
            if sketch.skipped["open line on no part"] <= MOST_WARNINGS:
                sketch.warn(
                    f"an open line on layer {shown(chain[0].curve.layer)}, from "
                    f"{place(points[0])} to {place(points[-1])} with a gap of "
                    f"{with_units(gap, sketch.units, 3)}, is on no part and is skipped."
                )
        else:
            sketch.skipped["mark or text on no part"] += 1


def _make_room(figure: Figure, mark: shapely.Geometry, join: float) -> None:
    """A pocket that runs out over the edge is machined there too, so no neighbour may lie there."""
    outline = figure.outline.polygon
    if not outline.buffer(join).covers(mark):
        beyond = shapely.convex_hull(mark).buffer(join, join_style="mitre") - outline.buffer(-join)
        if isinstance(joined := figure.polygon | beyond, shapely.Polygon):
            figure.polygon = joined


def _share_on(figure: Figure, shape: shapely.LineString | shapely.Point) -> float:
    outline = figure.outline.polygon
    if shape.length == 0 or outline.covers(shape):
        in_hole = any(hole.polygon.contains(shape) for hole in figure.outline.children)
        return 0.99 if in_hole else 1.0
    return float((shape & outline).length / shape.length)


def _runs_along(figure: Figure, xy: np.ndarray, join: float) -> bool:
    probes = shapely.points(np.concatenate([xy, (xy[1:] + xy[:-1]) / 2]))
    return bool(shapely.dwithin(figure.polygon.boundary, probes, 2 * join).all())
