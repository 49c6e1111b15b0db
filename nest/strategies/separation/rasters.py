"""What a variant would cost at each point of a raster over all bays, to find the gaps for it.

A raster is the sum of one stamp for each slot, times the slot's price. Few slots change between two
scans, so only their stamps are taken off and added again. Its rows are those of each bay in turn.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from nest.compiled import Record, Records, inlined, records, subroutine
from nest.compiled.bundle import Bundle
from nest.compiled.lanes import BLOCK_ROWS, RUN, add_run, equal_in_run, least_in_block, lowest_bit
from nest.compiled.random import below
from nest.geometry.depth_maps import DepthMaps
from nest.geometry.stamps import COARSEST, STEPS, Stamps, coarsen, stamp_of
from nest.strategies.separation.overlap_state import OverlapState, Pose, fits, in_bay, room_for

MOST_POINTS = 12_000
# The cost of a point outside its bay, and the greatest factor of a stamp.
OUTSIDE, DEAREST = 2**14, 120
# A stamp's factor is this when its price is the moving variant's own heft.
FACTOR_STEPS = 6
# A stamp stays where it is until its part is this many pitches away, well nearer to another point.
STRAY = 0.75


@dataclass(frozen=True, eq=False)
class Rasters(Bundle):
    """One for each model. Setting a frame's `columns` to 0 has it drawn anew."""

    frames: Records
    costs: NDArray[np.uint16]  # [model, point]
    added: Records  # [model, slot]: the stamp that is in the sum
    stamps: Stamps


def new_rasters(stamps: Stamps, slots: int) -> Rasters:
    count, whole, real, small = len(stamps.pitches), np.int64, np.float64, np.int16
    # `left` and `bottom` are the first point's distances from the corner of a bay's room.
    frames = records(count, columns=whole, rows=whole, left=real, bottom=real)
    added = records(
        count * slots,
        x=np.float32,
        y=np.float32,
        variant=np.int32,
        factor=np.int32,
        column=small,
        row=small,
        bay=np.int32,
    )
    costs = np.zeros((count, MOST_POINTS + RUN), np.uint16)
    return Rasters(frames, costs, added.reshape(count, slots), stamps)


@inlined
def can_scan(state: OverlapState, rasters: Rasters, variant: int) -> bool:
    if variant >= len(rasters.stamps.model_of) or state.variants[variant].ruled:
        return False
    model = rasters.stamps.model_of[variant]
    if rasters.frames[model].columns == 0:
        _clear(state, rasters, model)
    return bool(rasters.frames[model].rows > 0)


@subroutine
def scan(
    maps: DepthMaps, state: OverlapState, rasters: Rasters, variant: int
) -> tuple[tuple[Pose, float], tuple[Pose, float]]:
    """The cheapest poses of two cheap blocks of the raster, and about what they cost."""
    model = rasters.stamps.model_of[variant]
    _update(maps, state, rasters, model)
    frame, costs = rasters.frames[model], rasters.costs[model]
    # A key is a block's cost and then its place. Chance raises each cost by up to a quarter, or a
    # part would try the same two gaps sweep after sweep.
    least = next_least = 2**62
    chance, columns = below(state.random, 2**32), frame.columns
    for row in range(0, frame.rows * state.status[0].bays, BLOCK_ROWS):
        for at in range(row * columns, (row + 1) * columns, RUN):
            chance = (chance * 1664525 + 1013904223) & 0xFFFFFFFF
            key = (least_in_block(costs, at, columns) + 1) * (1024 + (chance >> 24)) << 16 | at
            least, next_least = min(key, least), min(max(key, least), next_least)
    best, next_best = least & 0xFFFF, min(next_least, least + 2**61) & 0xFFFF
    return _cheapest(state, rasters, variant, best), _cheapest(state, rasters, variant, next_best)


@subroutine
def _cheapest(state: OverlapState, rasters: Rasters, variant: int, at: int) -> tuple[Pose, float]:
    model = rasters.stamps.model_of[variant]
    frame, costs, own = rasters.frames[model], rasters.costs[model], rasters.stamps.models[model]
    cost, pitch = least_in_block(costs, at, frame.columns), rasters.stamps.pitches[model]
    while not equal_in_run(costs, at, cost):
        at += frame.columns
    row, column = divmod(at + lowest_bit(equal_in_run(costs, at, cost)), frame.columns)
    bay, row = divmod(row, frame.rows)
    if cost >= OUTSIDE or bay >= state.status[0].bays or not fits(state, variant, bay):
        return Pose(variant, 0, 0.0, 0.0), math.inf
    left, bottom, _, _ = room_for(state, own, bay)
    x, y = left + frame.left + column * pitch, bottom + frame.bottom + row * pitch
    unit = state.variants[own].heft / FACTOR_STEPS * pitch / STEPS
    return in_bay(state, variant, bay, x, y), cost * unit


@subroutine
def _clear(state: OverlapState, rasters: Rasters, model: int) -> None:
    """Fit the raster to the bays, with no stamp in it. It has no rows if it would be too coarse."""
    frame, bays = rasters.frames[model], state.status[0].bays
    variant, length, width = rasters.stamps.models[model], 0.0, 0.0
    for bay in range(bays):
        left, bottom, right, top = room_for(state, variant, bay)
        length, width = max(length, right - left), max(width, top - bottom)
    while True:
        pitch = rasters.stamps.pitches[model]
        if pitch > state.variants[variant].size / COARSEST:
            frame.columns, frame.rows = 1, 0
            return
        columns, rows = int(length / pitch + 1.5), int(width / pitch + 1.5)
        frame.columns, frame.rows = -(-columns // RUN) * RUN, rows
        points = frame.columns * -(-rows * bays // BLOCK_ROWS) * BLOCK_ROWS
        if points <= MOST_POINTS:
            break
        coarsen(rasters.stamps, model)
    frame.left = (length - (columns - 1) * pitch) / 2
    frame.bottom = (width - (rows - 1) * pitch) / 2
    costs = rasters.costs[model]
    for point in range(points):
        costs[point] = OUTSIDE
    for bay in range(bays):
        left, bottom, right, top = room_for(state, variant, bay)
        if fits(state, variant, bay):
            for row in range(min(int((top - bottom - frame.bottom) / pitch + 1.5), rows)):
                first = (bay * rows + row) * frame.columns
                for column in range(min(int((right - left - frame.left) / pitch + 1.5), columns)):
                    costs[np.uint64(first + column)] = 0
    for added in rasters.added[model]:
        added.factor, added.variant = 0, -1


@inlined
def _update(maps: DepthMaps, state: OverlapState, rasters: Rasters, model: int) -> None:
    frame, pitch = rasters.frames[model], rasters.stamps.pitches[model]
    variant = rasters.stamps.models[model]
    stray, scale = STRAY * pitch, FACTOR_STEPS / state.variants[variant].heft
    status = state.status[0]
    status.scans += 1
    for slot in range(status.used):
        added = rasters.added[np.uint64(model), np.uint64(slot)]
        pose = state.poses[np.uint64(slot)]
        factor = int(min(state.price[np.uint64(slot)] * scale + 0.7, DEAREST))
        factor = 0 if math.isnan(state.boxes[0, np.uint64(slot)]) else factor
        is_near = max(abs(pose.x - added.x), abs(pose.y - added.y)) < stray
        stays = is_near & (pose.variant == added.variant)
        if stays & (factor == added.factor):
            continue
        if not stays:
            _add(maps, state, rasters, model, added, -added.factor)
            bay = max(pose.bay, 0)
            left, bottom, _, _ = room_for(state, variant, bay)
            left, bottom = left + frame.left, bottom + frame.bottom
            column, row = np.rint((pose.x - left) / pitch), np.rint((pose.y - bottom) / pitch)
            added.column, added.row, added.bay = column, row, bay
            added.x, added.y = left + column * pitch, bottom + row * pitch
            added.variant, added.factor = pose.variant, 0
        _add(maps, state, rasters, model, added, factor - added.factor)
        added.factor = factor


@subroutine
def _add(
    maps: DepthMaps, state: OverlapState, rasters: Rasters, model: int, added: Record, factor: int
) -> None:
    if factor == 0:
        return
    state.status[0].stamps += 1
    frame, costs, depths = rasters.frames[model], rasters.costs[model], rasters.stamps.depths
    stamp = stamp_of(maps, rasters.stamps, state.variants, model, added.variant)
    left, bottom = added.column + stamp.left, added.row + stamp.bottom
    stride, step = frame.columns, stamp.columns
    right, low = min(left + step, stride), max(bottom, 0)
    rows = min(bottom + stamp.rows, frame.rows) - low
    target, source = (added.bay * frame.rows + low) * stride, stamp.first + (low - bottom) * step
    for column in range(max(left, 0), right, RUN):
        at, first = target + column, source + column - left
        for _ in range(rows):
            add_run(costs, at, depths, first, right - column, factor)
            at, first = at + stride, first + step
