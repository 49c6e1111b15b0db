"""Where SQP starts a moved part: the pose at which it covers least of the others, on a raster.

This goes beyond the thesis, which starts a part on the very spot of the other, or at x = 0. Few
such starts can be cleared on a full sheet, and a look at the raster costs less than an SQP step.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from nest.compiled import Floats, Record, Records, kernel, records, subroutine
from nest.compiled.bundle import Bundle
from nest.geometry.bodies import Bodies, place


@dataclass(frozen=True, eq=False)
class Raster(Bundle):
    """Square cells, row after row. `grid` is one record; see `new_raster`."""

    grid: Records
    covered: NDArray[np.float32]  # the weight of the cells of its row before this one
    stamp: NDArray[np.float32]  # 1 in the cells of the moved part
    overlaps: NDArray[np.float32]  # for each cell, with the stamp's first cell on it


def new_raster(most_cells: int) -> Raster:
    """For up to `most_cells` cells each way."""
    real, whole = np.float64, np.int64
    grid = records(1, left=real, bottom=real, cell=real, columns=whole, rows=whole)
    return Raster(grid, *np.zeros((3, most_cells**2), np.float32))


@kernel
def draw_others(
    raster: Raster, bodies: Bodies, weights: Floats, part: int, spacing: float, box: Floats
) -> None:
    """Draw all that `part` must avoid, at `weights`. The last is for what lies outside `box`."""
    grid, cells = raster.grid[0], raster.covered
    for row in range(grid.rows):
        y = grid.bottom + row * grid.cell
        for column in range(grid.columns):
            inside = box[0] < grid.left + column * grid.cell < box[2] and box[1] < y < box[3]
            cells[row * grid.columns + column] = 0.0 if inside else weights[-1]
    right = grid.left + grid.columns * grid.cell
    for k in range(len(bodies.table)):
        body = bodies.table[k]
        hull = bodies.pieces[body.hull].box
        near = hull[2] + spacing > grid.left and hull[0] - spacing < right
        if near and k != part and body.grade < bodies.table[part].min_grade:
            _draw(cells, grid, bodies, body, 0.0 if body.virtual else spacing, weights[k])
    for row in range(grid.rows):
        total = 0.0
        for k in range(row * grid.columns, (row + 1) * grid.columns):
            cells[k], total = total, total + cells[k]


@kernel
def least_overlap(raster: Raster, alone: Bodies, angles: Records) -> float:
    """Put the only body at the best of these angles and of all cells. Returns the area covered.

    It is infinite if the raster is too small for the body.
    """
    grid, body, hull = raster.grid[0], alone.table[0], alone.pieces[alone.table[0].hull]
    least, x, y, best = math.inf, 0.0, 0.0, angles[0]
    for angle in angles:
        body.x, body.y, body.radians, body.mirrored = 0.0, 0.0, angle.radians, angle.mirrored
        place(alone)
        # The centroid lies on a cell, and the stamp has an empty column at its right.
        left, below = int(-hull.box[0] / grid.cell), int(-hull.box[1] / grid.cell)
        columns = left + int(hull.box[2] / grid.cell) + 2
        rows = below + int(hull.box[3] / grid.cell) + 1
        if columns > grid.columns or rows > grid.rows:
            continue
        body.x, body.y = grid.left + left * grid.cell, grid.bottom + below * grid.cell
        place(alone)
        for k in range(rows * grid.columns):
            raster.stamp[k] = 0.0
        _draw(raster.stamp, grid, alone, body, 0.0, 1.0)
        _slide_stamp(raster, columns, rows)
        for row in range(grid.rows - rows + 1):
            for column in range(grid.columns - columns + 1):
                overlap = raster.overlaps[np.uint64(row * grid.columns + column)]
                if overlap < least:
                    x, y = body.x + column * grid.cell, body.y + row * grid.cell
                    least, best = overlap, angle
    body.x, body.y, body.radians, body.mirrored = x, y, best.radians, best.mirrored
    body.least_radians, body.most_radians = best.least, best.most
    place(alone)
    return float(least * grid.cell**2)


@subroutine
def _slide_stamp(raster: Raster, columns: int, rows: int) -> None:
    """A run of the stamp covers the running sum at its end, less that at its start."""
    grid, overlaps, covered = raster.grid[0], raster.overlaps, raster.covered
    count = (grid.rows - rows + 1) * grid.columns - columns + 1
    for k in range(count):
        overlaps[k] = 0.0
    for row in range(rows):
        before = np.float32(0.0)
        for at in range(row * grid.columns, row * grid.columns + columns):
            sign, before = before - raster.stamp[at], raster.stamp[at]
            for k in range(count if sign else 0):
                overlaps[np.uint64(k)] += sign * covered[np.uint64(at + k)]


@subroutine
def _draw(
    cells: NDArray[np.float32],
    grid: Record,
    bodies: Bodies,
    body: Record,
    grow: float,
    weight: float,
) -> None:
    """Set the cells whose centres are within `grow` of the body."""
    for p in range(body.hull + 1, body.end_piece):
        piece = bodies.pieces[p]
        box = piece.box
        first, end = _between(box[1] - grow, box[3] + grow, grid.bottom, grid.cell, grid.rows)
        for row in range(first, end):
            y, left, right = grid.bottom + row * grid.cell, box[0] - grow, box[2] + grow
            for k in range(piece.first, piece.end):
                edge = bodies.corners[k]
                x = edge.x + (grow - edge.normal_y * (y - edge.y)) / edge.normal_x
                if edge.normal_x > 1e-9:
                    right = min(right, x)
                elif edge.normal_x < -1e-9:
                    left = max(left, x)
            start, stop = _between(left, right, grid.left, grid.cell, grid.columns)
            for k in range(row * grid.columns + start, row * grid.columns + stop):
                cells[np.uint64(k)] = weight


@subroutine
def _between(low: float, high: float, origin: float, cell: float, count: int) -> tuple[int, int]:
    """The range of the cells whose centres lie from `low` to `high`."""
    first = min(max((low - origin) / cell, 0.0), count)
    last = min(max((high - origin) / cell, -1.0), count - 1)
    return math.ceil(first), math.floor(last) + 1
