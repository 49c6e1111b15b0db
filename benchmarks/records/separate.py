"""Shifts parts that overlap within the check's tolerance, until they do not overlap at all.

A gap around every part will not do, since parts may fill the roll's width exactly. So contacts
along the axes stay closed, and rounding makes them exact. Only slanted contacts get a gap. The
shifts solve a linear programme, as in the separation method of Li and Milenkovic (1995).
"""

from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.optimize import linprog
from scipy.sparse import lil_array

Floats = NDArray[np.float64]
AXES = np.array([[1.0, 0.0], [-1.0, 0.0], [0.0, 1.0], [0.0, -1.0]])
# The furthest that a part may shift along an axis, in gaps.
REACH = 100


def shifts(outlines: Sequence[shapely.Polygon], width: float, gap: float) -> Floats | None:
    """A shift for each outline, with the least length of roll. None if there is no room."""
    triangles, owner = shapely.get_parts(
        shapely.constrained_delaunay_triangles(outlines), return_index=True
    )
    corners = shapely.get_coordinates(triangles).reshape(-1, 4, 2)
    pairs = shapely.STRtree(triangles).query(triangles, "dwithin", 3 * REACH * gap).T
    pairs = pairs[owner[pairs[:, 0]] < owner[pairs[:, 1]]]
    # The unknowns are x and y of each shift, and then the length. They count in gaps, so that
    # the solver's own tolerance is far below the rounding.
    rows, limits = lil_array((len(pairs) + len(outlines), 2 * len(outlines) + 1)), []
    for row, pair in enumerate(pairs):
        normal, room = _separation(corners[pair[0]], corners[pair[1]], gap)
        first, second = 2 * owner[pair]
        rows[row, first : first + 2], rows[row, second : second + 2] = normal, -normal
        limits.append(room / gap)
    boxes, bounds = shapely.bounds(outlines), []
    length = boxes[:, 2].max() / gap
    for index, (left, bottom, right, top) in enumerate(boxes / gap):
        rows[len(pairs) + index, [2 * index, -1]] = 1, -1
        limits.append(length - right)
        bounds += [
            (max(-left, -REACH), REACH),
            (max(-bottom, -REACH), min(width / gap - top, REACH)),
        ]
    cost = np.r_[np.zeros(len(bounds)), 1]
    result = linprog(cost, rows.tocsr(), limits, bounds=[*bounds, (None, None)])
    return gap * np.reshape(result.x[:-1], (-1, 2)) if result.success else None


def _separation(first: Floats, second: Floats, gap: float) -> tuple[Floats, float]:
    """The direction that best parts two closed triangles, and the room to spare along it."""
    edges = np.r_[np.diff(first, axis=0), np.diff(second, axis=0)]
    across = edges[:, ::-1] * (1, -1) / np.hypot(*edges.T)[:, None]
    normals = np.r_[AXES, across, -across]
    room = (second @ normals.T).min(axis=0) - (first @ normals.T).max(axis=0)
    room[len(AXES) :] -= gap
    best = room.argmax()
    return normals[best], float(room[best])
