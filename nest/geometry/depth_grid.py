"""Lays a grid over a no-fit polygon, so that a point's depth in it takes one look-up.

A cell holds 0 if it is outside. Otherwise it holds `2 * (edge + 1)`, plus 1 if it is wholly
inside. A cell that is wholly inside names its nearest edge. A cell on the boundary names the
first of the edges that cross it, so that "overlap or not" is exact.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from nest.compiled import Ints, Record, Records, inlined, records, subroutine
from nest.compiled.bundle import Bundle
from nest.geometry.nofit import SHRINK, Tangle

MOST_SIDE = 48
MOST_EDGES = 2**15 - 2
# Cells are taken this share larger, to cover rounding in a query.
CELL_SLACK = 1e-4


@dataclass(frozen=True, eq=False)
class MapGrid(Bundle):
    """Working memory with one entry a cell, and the edges' visits to cells as linked lists."""

    winding: Ints
    distance: NDArray[np.float32]
    nearest: NDArray[np.int32]
    centres: NDArray[np.float32]
    last_visit: Ints
    visits: Records


def new_canvas() -> MapGrid:
    cells = MOST_SIDE * (MOST_SIDE + 1)
    return MapGrid(
        winding=np.zeros(cells, np.int64),
        distance=np.zeros(cells, np.float32),
        nearest=np.zeros(cells, np.int32),
        centres=np.zeros((2, cells), np.float32),
        last_visit=np.zeros(cells, np.int64),
        visits=records(
            MOST_EDGES, piece=np.int64, earlier=np.int64, start=np.float64, end=np.float64
        ),
    )


def new_edges(count: int) -> Records:
    """Depth is `offset - normal . point`; the edge spans `middle +- half` across the normal.

    `half` is negative if more edges of its cell follow, which saves a sixth of their memory.
    """
    real = np.float32
    return records(count, normal_x=real, normal_y=real, offset=real, middle=real, half=real)


@subroutine
def draw_grid(
    tangle: Tangle,
    segments: int,
    pieces: int,
    canvas: MapGrid,
    grid: Record,
    cells: NDArray[np.uint16],
    edges: Records,
) -> int:
    """Fill `grid`, its `cells` and its `edges`. Returns how many edges that took."""
    _frame(tangle, pieces, grid)
    for p in range(pieces):
        _set_edge(edges[p], tangle.pieces[p], 0.0, 1.0)
    _wind(tangle, segments, grid, canvas.winding)
    _find_nearest(edges[:pieces], grid, canvas)
    _visit_cells(tangle, pieces, grid, canvas)
    used = pieces
    for cell in range(grid.side * grid.side):
        visit = canvas.last_visit[cell]
        if visit < 0:
            cells[cell] = 2 * canvas.nearest[cell] + 3 if canvas.winding[cell] != 0 else 0
        elif canvas.visits[visit].earlier < 0:
            cells[cell] = 2 * canvas.visits[visit].piece + 2
        else:
            # Clipped to the cell, the nearest of these edges is in plain view of any point in it.
            cells[cell] = 2 * used + 2
            while visit >= 0:
                found = canvas.visits[visit]
                _set_edge(edges[used], tangle.pieces[found.piece], found.start, found.end)
                visit = found.earlier
                if visit >= 0:
                    edges[used].half *= -1
                used += 1
    return used


@inlined
def _frame(tangle: Tangle, pieces: int, grid: Record) -> None:
    left = bottom = math.inf
    right = top = -math.inf
    for p in range(pieces):
        x0, y0, x1, y1 = tangle.pieces[p]
        left, right = min(left, min(x0, x1)), max(right, max(x0, x1))
        bottom, top = min(bottom, min(y0, y1)), max(top, max(y0, y1))
    if pieces == 0:  # Both shapes are specks, below the tolerance.
        left = bottom = right = top = 0.0
    # The odd rim keeps cell centres off the lines of parts drawn on a lattice.
    rim = 1.37e-3 * max(right - left, top - bottom) + SHRINK
    grid.side = min(MOST_SIDE, 14 + int(2.0 * math.sqrt(pieces)))
    grid.left, grid.bottom = left - rim, bottom - rim
    grid.columns_per_x = grid.side / (right - left + 2.3 * rim)
    grid.rows_per_y = grid.side / (top - bottom + 2.3 * rim)


@inlined
def _set_edge(edge: Record, piece: Record, start: float, end: float) -> None:
    """Make `edge` the stretch of `piece` between these shares of its length."""
    x0, y0, x1, y1 = piece
    length = math.sqrt((x1 - x0) ** 2 + (y1 - y0) ** 2)
    ux, uy = (x1 - x0) / length, (y1 - y0) / length
    edge.normal_x, edge.normal_y = uy, -ux
    edge.offset = uy * x0 - ux * y0
    edge.middle = ux * x0 + uy * y0 + 0.5 * (start + end) * length
    edge.half = max(0.5 * (end - start) * length, 1e-20)  # Never 0, which has no sign.


@inlined
def _in_cells(grid: Record, x: float, y: float) -> tuple[float, float]:
    return (x - grid.left) * grid.columns_per_x, (y - grid.bottom) * grid.rows_per_y


@inlined
def _wind(tangle: Tangle, segments: int, grid: Record, winding: Ints) -> None:
    """The winding number at each cell's centre."""
    side = grid.side
    for cell in range(side * side):
        winding[cell] = 0
    for s in range(segments):
        x0, y0 = _in_cells(grid, tangle.segments[0, s], tangle.segments[1, s])
        x1, y1 = _in_cells(grid, tangle.segments[2, s], tangle.segments[3, s])
        first, last = math.ceil(min(y0, y1) - 0.5), math.ceil(max(y0, y1) - 0.5)
        for row in range(max(first, 0), min(last, side)):
            column = max(0, math.ceil(x0 + (x1 - x0) * (row + 0.5 - y0) / (y1 - y0) - 0.5))
            if column < side:
                winding[row * side + column] += 1 if y1 < y0 else -1
    for row in range(side):
        for column in range(1, side):
            winding[row * side + column] += winding[row * side + column - 1]


@inlined
def _find_nearest(edges: Records, grid: Record, canvas: MapGrid) -> None:
    xs, ys = canvas.centres[0], canvas.centres[1]
    distance, nearest = canvas.distance, canvas.nearest
    for row in range(grid.side):
        for column in range(grid.side):
            cell = row * grid.side + column
            xs[cell] = grid.left + (column + 0.5) / grid.columns_per_x
            ys[cell] = grid.bottom + (row + 0.5) / grid.rows_per_y
            distance[cell] = math.inf
    for e in range(len(edges)):
        edge = edges[e]
        nx, ny, offset = edge.normal_x, edge.normal_y, edge.offset
        middle, half, index = edge.middle, edge.half, np.int32(e)
        for cell in range(grid.side * grid.side):
            across = offset - nx * xs[cell] - ny * ys[cell]
            beyond = max(abs(nx * ys[cell] - ny * xs[cell] - middle) - half, np.float32(0))
            square = across * across + np.float32(1.01) * beyond * beyond
            nearest[cell] = index if square < distance[cell] else nearest[cell]
            distance[cell] = min(square, distance[cell])


@inlined
def _visit_cells(tangle: Tangle, pieces: int, grid: Record, canvas: MapGrid) -> None:
    """Record, for each cell, the stretch of every piece that runs through it."""
    side = grid.side
    for cell in range(side * side):
        canvas.last_visit[cell] = -1
    count = 0
    for p in range(pieces):
        x0, y0 = _in_cells(grid, tangle.pieces[p, 0], tangle.pieces[p, 1])
        x1, y1 = _in_cells(grid, tangle.pieces[p, 2], tangle.pieces[p, 3])
        for row in _bands(y0, y1, side):
            enter, leave = _clip(y0, y1, row, 0.0, 1.0)
            for column in _bands(x0 + (x1 - x0) * enter, x0 + (x1 - x0) * leave, side):
                if pieces + count < MOST_EDGES:
                    visit, cell = canvas.visits[count], row * side + column
                    visit.start, visit.end = _clip(x0, x1, column, enter, leave)
                    visit.piece, visit.earlier = p, canvas.last_visit[cell]
                    canvas.last_visit[cell] = count
                    count += 1


@inlined
def _bands(start: float, end: float, side: int) -> range:
    """The rows or columns that a coordinate passes between these values."""
    first, last = int(min(start, end) - CELL_SLACK), int(max(start, end) + CELL_SLACK)
    return range(max(first, 0), min(last + 1, side))


@inlined
def _clip(start: float, end: float, band: int, low: float, high: float) -> tuple[float, float]:
    """Narrow the shares `low` to `high` of a run from `start` to `end` to one row or column."""
    if abs(end - start) < 1e-12:
        return low, high
    enter = (band - CELL_SLACK - start) / (end - start)
    leave = (band + 1 + CELL_SLACK - start) / (end - start)
    return max(low, min(enter, leave)), min(high, max(enter, leave))
