"""The places where a cut can matter: the sums of the pieces' sizes (Herz; Beasley)."""

import numpy as np
from numpy.typing import NDArray

from nest.compiled import Ints
from nest.rect.settings import SAW


def normal_points(sizes: Ints, extent: int, caps: Ints | None = None) -> Ints | None:
    """All sums up to `extent`, 0 among them. None if there are too many for a table."""
    points = np.zeros(1, np.int64)
    for size in np.unique(sizes).tolist():
        copies, times = extent if caps is None else int(caps[sizes == size].sum()), 1
        while times <= copies and times * size <= extent:
            points = np.union1d(points, points[points <= extent - times * size] + times * size)
            times *= 2
            if len(points) > SAW.table_points:
                return None
    return points


def raster_points(points: Ints, extent: int) -> Ints:
    """Those that some normal length leaves of `extent`, which suffice (Scheithauer and Terno)."""
    return np.union1d(0, points[below(points, extent - points)])


def below(points: Ints, lengths: Ints | int) -> Ints:
    """The index of the last point at or below each length; -1 for a negative one."""
    return np.searchsorted(points, lengths, "right") - 1


def rests_of(points: Ints) -> NDArray[np.int16]:
    """`[i, k]` is the index of what point i leaves after point k."""
    return np.array([below(points, point - points) for point in points.tolist()], np.int16)
