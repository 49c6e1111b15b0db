"""Adds parts to one sheet, in the order given, each as far left as it will go."""

import math

import numpy as np

from nest.compiled import Record, Records, inlined, kernel, records
from nest.compiled.random import uniform
from nest.geometry.depth_maps import TOUCHING, DepthMaps
from nest.strategies.separation.move import any_free_pose
from nest.strategies.separation.overlap_cost import overlap_cost
from nest.strategies.separation.overlap_state import (
    OverlapState,
    Pose,
    fits,
    in_bay,
    next_in,
    put,
    room_for,
    span_of,
    work_done,
)
from nest.strategies.separation.settings import SEARCH


def new_cursor(free_area: float) -> Records:
    cursor = records(1, entry=np.int64, failures=np.int64, free_area=np.float64)
    cursor["free_area"] = free_area
    return cursor


@kernel
def construct(
    maps: DepthMaps, state: OverlapState, queue: Records, cursor: Records, work: int
) -> bool:
    """Place the copies in `queue` in bay 0 until the work is done. True once all were tried."""
    at, status, until = cursor[0], state.status[0], work_done(maps, state) + work
    while at.entry < len(queue) and status.used < len(state.poses):
        if work_done(maps, state) >= until:
            return False
        entry = queue[at.entry]
        kind = state.variants[entry.variant]
        if entry.copies == 0 or kind.area > at.free_area:
            at.entry += 1
            continue
        pose, found = _leftmost(maps, state, kind)
        if not found:
            pose, found = any_free_pose(maps, state, kind)
        if found:
            put(state, status.used, pose)
            status.used += 1
            entry.copies -= 1
            at.free_area -= kind.area
        at.failures = 0 if found else at.failures + 1
        at.entry += 0 if found else 1 + at.failures // SEARCH.skip_after
    return True


@inlined
def _leftmost(maps: DepthMaps, state: OverlapState, kind: Record) -> tuple[Pose, bool]:
    start = _first_promising_x(state, kind)
    variants = min(kind.favourite_count, SEARCH.slid_variants)
    best, least = Pose(0, 0, 0.0, 0.0), math.inf
    for k in range(SEARCH.rows * variants + SEARCH.nudges):
        row = k // variants
        if row < SEARCH.rows:
            favourite = k % variants * kind.favourite_count // variants
            variant = state.favourites[kind.first_favourite + favourite]
            if not fits(state, variant, 0):
                continue
            _, bottom, _, top = room_for(state, variant, 0)
            share = (
                row if row < 2 else uniform(state.random, row - 2.0, row - 1.0) / (SEARCH.rows - 2)
            )
            pose = in_bay(state, variant, 0, start, bottom + share * (top - bottom))
        elif least == math.inf:
            break
        else:
            reach = kind.size * 0.5 * 0.85 ** (k - SEARCH.rows * variants)
            y = best.y + uniform(state.random, -reach, reach)
            pose = in_bay(state, best.variant, 0, best.x - reach, y)
        pose, score = _first_free(maps, state, pose, 0.05 * kind.size, least)
        if score < least:
            best, least = pose, score
    return best, least < math.inf


@inlined
def _first_promising_x(state: OverlapState, kind: Record) -> float:
    """A copy will not fit much further left than the copy before it did."""
    status = state.status[0]
    if status.used > status.virtual:
        before = state.poses[status.used - 1]
        if state.variants[before.variant].kind == kind.kind and before.bay == 0:
            return float(before.x - 2 * kind.size)
    if status.used - status.virtual < SEARCH.look_back:
        return 0.0
    start = math.inf
    for earlier in range(status.used - SEARCH.look_back, status.used):
        start = min(start, state.poses[earlier].x - 1.0)
    return start


@inlined
def _first_free(
    maps: DepthMaps, state: OverlapState, pose: Pose, stride: float, give_up_at: float
) -> tuple[Pose, float]:
    """Slide right from `pose` until clear of all parts. The score favours left, then low."""
    bounds, last_x = state.variants[pose.variant].bounds, room_for(state, pose.variant, 0)[2]
    while True:
        score = pose.x + 0.5 * bounds[2] + 0.02 * (pose.y + bounds[3])
        if score >= give_up_at:
            return pose, score
        cost, plane = overlap_cost(maps, state, pose, math.inf)
        if cost == 0:
            return pose, score
        if pose.x >= last_x - TOUCHING:
            return pose, math.inf
        depth = plane.offset - plane.normal_x * pose.x - plane.normal_y * pose.y
        step = depth / plane.normal_x if plane.normal_x > 0.2 else max(depth, stride, 0.005)
        x = pose.x + step
        if state.variants[pose.variant].ruled:
            x = next_in(span_of(state, pose.variant, 0, 0), x)
        pose = Pose(pose.variant, 0, min(x, last_x), pose.y)
