"""Tells a drawing's frame from a plate with holes."""

import numpy as np
import shapely

from nest.formats.drawings.loops import Loop
from nest.formats.drawings.sketch import Sketch
from nest.model.job import MILLIMETRES_IN
from nest.model.validate import shown
from nest.report.words import with_units

# Paper sizes in millimetres: A4 to A0, and ANSI A to E.
PAPER = [(297, 210), (420, 297), (594, 420), (841, 594), (1189, 841)]
PAPER += [(279, 216), (432, 279), (559, 432), (864, 559), (1118, 864)]
PAPER_MARGINS = 45


def without_frame(loops: list[Loop], sketch: Sketch) -> list[Loop]:
    """A rectangle around all else is a frame if it has a paper's size and holds whole parts."""
    outer = max(loops, key=lambda loop: loop.polygon.area, default=None)
    if outer is None or len(loops) == 1 or sketch.options.cut_layers:
        return loops
    inner = [loop for loop in loops if loop is not outer]
    polygons = np.array([loop.polygon for loop in inner], dtype=object)
    if (
        outer.polygon.area < 0.999 * outer.polygon.envelope.area
        or not outer.polygon.covers(polygons).all()
    ):
        return loops
    left, bottom, right, top = outer.polygon.bounds
    size = np.array(sorted([right - left, top - bottom], reverse=True))
    short = np.array(PAPER) - size * MILLIMETRES_IN[sketch.units or "mm"]
    is_paper = np.any(np.all((short > -1) & (short < PAPER_MARGINS), axis=1))
    holds_holes = len(shapely.STRtree(polygons).query(polygons, "contains_properly")[0]) > 0
    has_notes = sketch.skipped["dimension"] > 0 or any(c.kind == "text" for c in sketch.curves)
    own_layer = not {c.layer for c in outer.curves} & {
        c.layer for each in inner for c in each.curves
    }
    what = f"the {size[0]:.6g} x {with_units(size[1], sketch.units)} rectangle around everything"
    if is_paper and holds_holes and (has_notes or own_layer):
        sketch.warn(f"{what} is taken for a drawing frame. If it is a part, give --cut-layers '*'.")
        # A title block, and a second border, reach to the frame.
        reach = PAPER_MARGINS / 3 / MILLIMETRES_IN[sketch.units or "mm"]
        boxes = [each for each in inner if each.polygon.area > 0.999 * each.polygon.envelope.area]
        blocks = [
            each
            for each in boxes
            if outer.polygon.exterior.distance(each.polygon) < 0.1 * reach
            or each.polygon.area > 0.8 * outer.polygon.area
        ]
        sketch.skipped.update(["box of the frame"] * (1 + len(blocks)))
        return [loop for loop in inner if loop not in blocks]
    if is_paper or holds_holes or (has_notes and own_layer):
        sketch.warn(
            f"{what} is taken for a part. If it is a drawing frame, delete it or name its layer, "
            f"{shown(outer.curves[0].layer)}, in --ignore-layers."
        )
    return loops
