"""Sorts a drawing's loops into outlines and holes."""

from functools import cache

import numpy as np
import shapely

from nest.formats.drawings.chains import Chain, Link, chained, points_of
from nest.formats.drawings.frame import without_frame
from nest.formats.drawings.loops import Figure, Loop, place, polygon_of
from nest.formats.drawings.marks import attach_marks
from nest.formats.drawings.sketch import CUT, IGNORE, Sketch
from nest.model.errors import InputError
from nest.model.shapes import largest_piece
from nest.model.tracing import traced
from nest.model.validate import shown


def figures_in(sketch: Sketch) -> list[Figure]:
    """From left to right."""
    join, tolerance = sketch.tolerances()
    role = cache(sketch.role)
    cuts, marks = list[Link](), list[Chain]()
    for curve in sketch.curves:
        if role(curve.layer, curve.colour) == IGNORE:
            sketch.skipped[f"entity on layer {shown(curve.layer)}"] += 1
            continue
        link = Link(curve, traced(curve, tolerance))
        if role(curve.layer, curve.colour) != CUT or curve.kind in ("point", "text"):
            marks.append([link])
        elif len(set(link.trace.points)) > 1:
            cuts.append(link)
    chains = chained(cuts, join)
    sketch.skipped.update(["doubled curve"] * chains.doubled)
    loops = [Loop(c, polygon) for c in chains.loops if (polygon := _enclosed(c, sketch, join))]
    loops = _nested(without_frame(loops, sketch), marks, sketch, join)
    figures = [Figure(loop) for loop in loops if loop.is_outline]
    attach_marks(figures, marks, chains.open, sketch, join)
    return sorted(figures, key=lambda figure: figure.outline.bounds[:2])


def _enclosed(chain: Chain, sketch: Sketch, join: float) -> shapely.Polygon | None:
    points = points_of(chain)[:-1]
    polygon = polygon_of(points) if len(points) > 2 else shapely.Polygon()
    if polygon.is_valid and polygon.area > 0.01 * join * polygon.length:
        return polygon
    whole = shapely.make_valid(polygon, method="structure", keep_collapsed=False)
    if whole.area <= 0.01 * join * polygon.length:
        sketch.skipped["closed curve of no area"] += 1
        return None
    largest = largest_piece(whole)
    # Ends that overshoot by a hair make tiny loops, which do no harm.
    if largest.area < whole.area - 0.1 * join * polygon.length:
        x, y = shapely.get_coordinates(shapely.shortest_line(largest, whole - largest))[0]
        raise InputError(
            f"the outline on layer {shown(chain[0].curve.layer)} crosses itself near "
            f"{place(complex(x, y))}. Redraw it, or name its layer in --mark-layers."
        )
    return shapely.Polygon(largest.exterior)


def _nested(loops: list[Loop], marks: list[Chain], sketch: Sketch, join: float) -> list[Loop]:
    """A loop's parent is the smallest that holds it. One that crosses another is a mark."""
    loops = sorted(loops, key=lambda loop: -loop.polygon.area)
    polygons = np.array([loop.polygon for loop in loops], dtype=object)
    tree, kept = shapely.STRtree(polygons), dict[int, Loop]()
    shapely.prepare(polygons)
    for index, loop in enumerate(loops):
        polygon, slack = loop.polygon, join * loop.polygon.length / 2
        for other in sorted(
            (k for k in tree.query(polygon) if k < index and k in kept), reverse=True
        ):
            around = polygons[other]
            if not around.intersects(polygon):
                continue
            outside = 0.0 if around.covers(polygon) else (polygon - around).area
            if (
                outside < slack
                and around.area - polygon.area < slack
                and around.hausdorff_distance(polygon) < join
            ):
                sketch.skipped["doubled outline"] += 1
            elif outside <= min(slack, 0.05 * polygon.area):
                loop.parent = kept[other]
                kept[other].children.append(kept.setdefault(index, loop))
            elif polygon.area - outside < slack:
                continue  # They only touch.
            else:
                marks.append(loop.chain)
                sketch.warn(
                    f"a loop on layer {shown(loop.curves[0].layer)} crosses another near "
                    f"{place(loop.chain[0].trace.points[0])}, so it is a mark and no hole or part."
                )
            break
        else:
            kept[index] = loop
    return list(kept.values())
