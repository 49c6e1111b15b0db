"""Cells that need no search: straight rows of one part, alike or head to tail.

A part that tiles in many ways, such as a gusset, gives the search no reason to find the one lattice
that runs square to the stock's edges.
"""

import numpy as np
import shapely

from nest.geometry.angles import flat_angles, is_allowed
from nest.geometry.cell import Cell
from nest.geometry.kinds import Kind
from nest.geometry.plan import Arrangement
from nest.geometry.sheet_types import SheetType
from nest.model.layout import turning
from nest.model.shapes import Array
from nest.strategies.repeats.settings import PATTERNS


def row_cells(
    sheet_type: SheetType, number: int, kind: Kind, outline: shapely.Polygon
) -> list[Cell]:
    """Of two copies of kind `number`, the smallest first. `outline` holds half of the spacing."""
    hull, part, cells = shapely.get_coordinates(outline.convex_hull)[:-1], kind.part, []
    is_free = part.rotations == "free"
    angles = (flat_angles(kind.hull) if is_free else np.array(part.rotations, float)).tolist()
    for degrees in list({angle % 180: angle for angle in angles}.values())[: PATTERNS.row_angles]:
        for heading in (0.0,) if is_free else (0.0, 90.0):
            first = hull @ turning(degrees - heading)
            for turn in (0.0, 180.0) if is_allowed(part, degrees + 180.0) else (0.0,):
                place, *vectors = _row(first, first @ turning(turn)) @ turning(heading)
                pair = [
                    (number, 0, 0, degrees, 0, 0),
                    (number, *place, (degrees + turn) % 360, 0, 0),
                ]
                cells.append(Cell(Arrangement.of(sheet_type, pair), np.array(vectors)))
    return sorted(cells, key=lambda cell: round(cell.area, 9))[: PATTERNS.row_cells]


def _row(first: Array, second: Array) -> Array:
    """Where `second` lies, and the two vectors, for hulls of one height that alternate along x."""
    rise, height = first[:, 1].min() - second[:, 1].min(), np.ptp(first[:, 1])
    second = second + np.array([0.0, rise])
    levels = np.concatenate([first[:, 1], second[:, 1]])
    (left, right), (next_left, next_right) = _sides(first, levels), _sides(second, levels)
    there, back = (right - next_left).max(), (next_right - left).max()
    return np.array([(there, rise), (there + back, 0.0), (0.0, height)])


def _sides(hull: Array, levels: Array) -> tuple[Array, Array]:
    """The least and the greatest x of a convex `hull` at each of these y."""
    starts, ends = hull, np.roll(hull, -1, axis=0)
    rises, sides = ends[:, 1] - starts[:, 1], []
    for chain in (rises > 1e-12, rises < -1e-12):
        x, y = np.concatenate([starts[chain], ends[chain]]).T
        order = np.argsort(y, kind="stable")
        sides.append(np.interp(levels, y[order], x[order]))
    return np.minimum(*sides), np.maximum(*sides)
