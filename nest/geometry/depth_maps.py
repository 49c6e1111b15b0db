"""Penetration depth between two shapes, from grids that are built on first use."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from nest.compiled import Record, Records, address_of, inlined, records, subroutine
from nest.compiled.bundle import Bundle, call_at
from nest.compiled.lanes import either
from nest.geometry.depth_grid import (
    MOST_EDGES,
    MOST_SIDE,
    MapGrid,
    draw_grid,
    new_canvas,
)
from nest.geometry.map_store import MapStore, claim, fetch, new_grids, new_store, share, slot_for
from nest.geometry.nofit import (
    FULL_TURN,
    SHRINK,
    Shapes,
    Tangle,
    convolve,
    new_tangle,
    trace_boundary,
)

# Parts that overlap by no more than this touch. The check allows over three times as much.
TOUCHING = 6e-7
# Single precision cannot tell which side of a hairline slot is nearer; within this, overlap wins.
SAME_DISTANCE = 3e-7
# Where one part fits into another exactly, the no-fit polygon has a hole of less than this size.
PINHOLE = 4e-6


@dataclass(frozen=True, eq=False)
class DepthMaps(Bundle):
    """One worker's maps in a hash table. When memory runs out they are all dropped."""

    grids: Records
    spare_view: Records
    spare_point: Records
    cells: NDArray[np.uint16]  # those of the store, a step nearer
    edges: Records
    store: MapStore
    usage: Records  # one record: how full each array is, the work of building, and `_build`
    shapes: Shapes
    tangle: Tangle
    canvas: MapGrid


def new_views(count: int) -> Records:
    """A view is a map as one variant sees it from another. It holds until maps are dropped."""
    frame = dict.fromkeys(["cos", "sin", "left", "bottom", "columns_per_x", "rows_per_y"], float)
    unsigned = np.uint64
    return records(count, tag=np.int64, **frame, first_cell=unsigned, first_edge=int, side=unsigned)


def new_points(count: int) -> Records:
    """A point on a map, in the map's frame. `other` is for the caller."""
    frame = dict.fromkeys(["x", "y", "cos", "sin"], float)
    return records(count, **frame, edge=int, other=np.int32, is_inside=bool, has_list=bool)


def new_depth_maps(
    shapes: Shapes, relative_angles: int, memory: int, workers: int
) -> list[DepthMaps]:
    """Room for `memory` bytes of maps for each worker."""
    count = len(shapes.first_ring) - 1
    expected = count * (count + 1) // 2 * relative_angles
    store, made = new_store(expected, memory, workers), []
    for zone in range(1, workers + 1):
        counts = ["grids", "cells", "edges", "work", "drops", "builder", "zone"]
        grids, usage = new_grids(expected, memory), records(1, **dict.fromkeys(counts, np.int64))
        reading = grids, new_views(1), new_points(1), store.cells, store.edges
        made.append(DepthMaps(*reading, store, usage, shapes, new_tangle(shapes), new_canvas()))
        usage["builder"], usage["zone"] = address_of(_build, made[-1]), zone
    return made


@inlined
def penetration(
    maps: DepthMaps, moving: Record, shape: int, fixed: Record, dx: float, dy: float
) -> tuple[float, float, float]:
    """How deep `shape`, turned as `moving` and at (dx, dy) from `fixed`, lies in it; the way out.

    The way out is a unit vector. A depth up to TOUCHING means that they do not overlap.
    """
    set_view(maps, maps.spare_view[0], moving, shape, fixed)
    return depth_in_view(maps, maps.spare_view[0], dx, dy)


@subroutine
def set_view(maps: DepthMaps, view: Record, moving: Record, shape: int, fixed: Record) -> None:
    # One map serves both orders of a pair: it is drawn in the frame of the lower shape.
    swapped = shape < fixed.shape
    sign = -1.0 if swapped else 1.0
    cos = sign * (moving.cos if swapped else fixed.cos)
    sin = sign * (moving.sin if swapped else fixed.sin)
    turn = fixed.turn - moving.turn if swapped else moving.turn - fixed.turn
    turn += FULL_TURN if turn < 0 else 0
    grid = _grid(maps, min(shape, fixed.shape), max(shape, fixed.shape), turn)
    view.cos, view.sin = cos, sin
    view.columns_per_x, view.rows_per_y = grid.columns_per_x, grid.rows_per_y
    view.left, view.bottom = grid.left - 1 / view.columns_per_x, grid.bottom - 1 / view.rows_per_y
    view.first_cell, view.first_edge = grid.first_cell, grid.first_edge - 1
    view.side = grid.side


@inlined
def depth_in_view(
    maps: DepthMaps, view: Record, dx: float, dy: float
) -> tuple[float, float, float]:
    point = maps.spare_point[0]
    if not locate(maps, view, dx, dy, point):
        return 0.0, 0.0, 0.0
    depth = depth_at(maps, point)
    return (depth, *way_out(maps, point))


@inlined
def locate(maps: DepthMaps, view: Record, dx: float, dy: float, point: Record) -> bool:
    """Fill in `point`. False if its cell is free.

    It has no branch, so the waits for memory of several calls in a row overlap.
    """
    cos, sin = view.cos, view.sin
    x, y = cos * dx + sin * dy, cos * dy - sin * dx
    # Cut off towards 0, so one too high until then. A negative number ends as a huge one.
    column = np.uint64(int((x - view.left) * view.columns_per_x) - 1)
    row = np.uint64(int((y - view.bottom) * view.rows_per_y) - 1)
    is_on_map = max(column, row) < view.side
    at = either(is_on_map, view.first_cell + row * view.side + column, np.uint64(0))
    cell = maps.cells[at] * is_on_map
    edge = either(cell > 0, view.first_edge + (cell >> 1), 0)
    point.x, point.y, point.cos, point.sin = x, y, cos, sin
    point.edge, point.is_inside = edge, cell & 1
    point.has_list = maps.edges[np.uint64(edge)].half < 0
    return bool(cell > 0)


@inlined
def depth_at(maps: DepthMaps, point: Record) -> float:
    """Of a located point, whose `edge` is then the one that it is nearest to leave by."""
    if point.has_list:
        point.edge = _facing_edge(maps.edges, point.edge, point.x, point.y)
    across, beyond = _relative_to(maps.edges[np.uint64(point.edge)], point.x, point.y)
    return float(either(point.is_inside, max(abs(across), beyond), across) + 2 * SHRINK)


@inlined
def way_out(maps: DepthMaps, point: Record) -> tuple[float, float]:
    edge = maps.edges[np.uint64(point.edge)]
    nx, ny = edge.normal_x, edge.normal_y
    return point.cos * nx - point.sin * ny, point.sin * nx + point.cos * ny


@inlined
def _relative_to(edge: Record, x: float, y: float) -> tuple[float, float]:
    """How far a point is on the inner side of `edge`, and how far past its ends."""
    across = edge.offset - edge.normal_x * x - edge.normal_y * y
    beyond = abs(edge.normal_x * y - edge.normal_y * x - edge.middle) - abs(edge.half)
    return across, max(beyond, 0.0)


@inlined
def _facing_edge(edges: Records, index: int, x: float, y: float) -> int:
    """Of the edges listed from `index`, the one whose side says whether the point is inside."""
    inner_square = outer_square = math.inf
    inner = outer = index
    while True:
        edge = edges[np.uint64(index)]
        across, beyond = _relative_to(edge, x, y)
        # Of two edges that share their nearest corner, the factor picks the one seen face on.
        square = across * across + 1.05 * beyond * beyond
        as_inner = either(across > 0, square, math.inf)
        as_outer = either(across > 0, math.inf, square)
        inner = either(as_inner < inner_square, index, inner)
        outer = either(as_outer < outer_square, index, outer)
        inner_square, outer_square = min(inner_square, as_inner), min(outer_square, as_outer)
        if edge.half > 0:
            break
        index += 1
    if math.sqrt(inner_square) < math.sqrt(outer_square) + SAME_DISTANCE:
        return int(inner)
    if inner_square < 1.06 * outer_square and _is_behind(edges[outer], edges[inner], x, y):
        return int(inner)
    return int(outer)


@inlined
def _is_behind(outer: Record, inner: Record, x: float, y: float) -> bool:
    """Whether `outer` is the far side of a small pocket, which the factor would favour."""
    near, far = _distance(inner, x, y), _distance(outer, x, y)
    return bool(near + PINHOLE / 4 < far or abs(outer.half) < PINHOLE < far)


@inlined
def _distance(edge: Record, x: float, y: float) -> float:
    across, beyond = _relative_to(edge, x, y)
    return math.sqrt(across * across + beyond * beyond)


@inlined
def _grid(maps: DepthMaps, low: int, high: int, turn: int) -> Record:
    key = (low * 2**47 | high * 2**31 | turn) + 1
    slot = slot_for(maps.grids, key)
    if maps.grids[np.uint64(slot)].key == 0:
        slot = call_at(maps.usage[0].builder, maps, key, slot)
    return maps.grids[np.uint64(slot)]


def _build(maps: DepthMaps, key: int, slot: int) -> int:
    """Fetch or build the map of this key in the empty `slot`. Returns where it ended up.

    Room and work are counted as if none were shared, so that a run repeats whoever came first.
    """
    usage, zone = maps.usage[0], maps.store.zones[maps.usage[0].zone]
    if (
        2 * usage.grids >= len(maps.grids)
        or usage.cells + MOST_SIDE**2 > zone.end_cell - zone.first_cell
        or usage.edges + MOST_EDGES > zone.end_edge - zone.first_edge
    ):
        for grid in maps.grids:
            grid.key = 0
        usage.drops += 1
        usage.grids = usage.cells = usage.edges = 0
        zone.cell, zone.edge, slot = zone.first_cell, zone.first_edge, slot_for(maps.grids, key)
    grid = maps.grids[slot]
    if not fetch(maps.store, key, maps.grids, slot):
        low, high, turn = (key - 1) >> 47, (key - 1) >> 31 & 0xFFFF, (key - 1) & 0x7FFFFFFF
        segments = convolve(maps.shapes, low, high, turn * (math.tau / FULL_TURN), maps.tangle)
        pieces = trace_boundary(maps.tangle, segments)
        grid.key, grid.first_cell, grid.first_edge = key, zone.cell, zone.edge
        cells, edges = maps.cells[zone.cell :], maps.edges[zone.edge :]
        grid.edges = draw_grid(maps.tangle, segments, pieces, maps.canvas, grid, cells, edges)
        grid.work = 80 + 3 * pieces + segments * segments // 300
        if not share(maps.store, maps.grids, slot):
            claim(zone, grid)
    usage.grids += 1
    usage.cells += grid.side * grid.side
    usage.edges += grid.edges
    usage.work += grid.work
    return slot
