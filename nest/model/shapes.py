"""Helpers on arrays and shapely geometries that readers and solvers share."""

import numpy as np
import shapely
from numpy.typing import NDArray

Array = NDArray[np.float64]


def largest_piece(geometry: shapely.Geometry) -> shapely.Polygon:
    pieces = shapely.get_parts(geometry)
    piece: shapely.Polygon = max(pieces, key=lambda each: each.area, default=shapely.Polygon())
    return piece
