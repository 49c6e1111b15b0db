"""What the overlap of one part costs at a pose. Most of a search's time is spent here."""

from typing import NamedTuple

import numpy as np

from nest.compiled import Floats, Record, Records, inlined, kernel, subroutine
from nest.compiled.lanes import LANES, bits_set, boxes_hit, either, lowest_bit
from nest.geometry.depth_maps import (
    TOUCHING,
    DepthMaps,
    depth_at,
    depth_in_view,
    locate,
    set_view,
    way_out,
)
from nest.strategies.separation.overlap_state import AT_ONCE, VIEWS, OverlapState, Pose, box_of


class Plane(NamedTuple):
    """The positions p with `normal . p >= offset` clear one obstacle."""

    normal_x: float
    normal_y: float
    offset: float


@inlined
def _list_neighbours(state: OverlapState, pose: Pose) -> int:
    """Fill `neighbours` with the slots whose boxes meet that of `pose`. Returns how many."""
    box, count = box_of(state.variants[np.uint64(pose.variant)], pose.x, pose.y), 0
    for first in range(0, state.status[0].used, LANES):
        hits = boxes_hit(state.boxes, first, box)
        at, count = count, count + bits_set(hits)
        while True:  # Writing a few too many is quicker than a loop of unforeseeable length.
            for k in range(AT_ONCE):
                state.neighbours[np.uint64(at + k)] = first + lowest_bit(hits)
                hits &= hits - 1
            at += AT_ONCE
            if not hits:
                break
    return count


@inlined
def _view(state: OverlapState, moving: int, fixed: int) -> Record:
    return state.views[np.uint64((moving * 67 + fixed) & (VIEWS - 1))]


@subroutine
def _look_at(maps: DepthMaps, state: OverlapState, variant: int, other: int) -> None:
    number = state.poses[other].variant
    moving, fixed = state.variants[variant], state.variants[number]
    view = _view(state, variant, number)
    if fixed.grade >= moving.min_grade:
        view.side = 0
    else:
        shape = moving.bare_shape if other < state.status[0].virtual else moving.shape
        set_view(maps, view, moving, shape, fixed)
    view.tag = _tag(maps, variant, number)


@inlined
def depth_in(maps: DepthMaps, state: OverlapState, pose: Pose, other: int) -> float:
    there = state.poses[np.uint64(other)]
    view = _view(state, pose.variant, there.variant)
    if view.tag != _tag(maps, pose.variant, there.variant):
        _look_at(maps, state, pose.variant, other)
    return depth_in_view(maps, view, pose.x - there.x, pose.y - there.y)[0]


@inlined
def _tag(maps: DepthMaps, moving: int, fixed: int) -> int:
    return int((maps.usage[0].drops << 48) + (moving << 24) + 1 + fixed)


@inlined
def overlap_cost(
    maps: DepthMaps, state: OverlapState, pose: Pose, give_up_at: float
) -> tuple[float, Plane]:
    """The priced overlap of the lifted part at `pose`, and the plane of its costliest obstacle.

    May stop once the cost reaches `give_up_at`. All neighbours are located before any is measured,
    so that their waits for memory overlap. Setting a view may drop every map, so it waits until
    those located so far are measured.
    """
    status, points = state.status[0], state.points
    status.poses += 1
    total = worst = worst_depth = normal_x = normal_y = 0.0
    at, count = 0, _list_neighbours(state, pose)
    while at < count:
        located, tag = 0, _tag(maps, pose.variant, 0)
        while at < count:
            other = state.neighbours[np.uint64(at)]
            there, point = state.poses[np.uint64(other)], points[np.uint64(located)]
            view = _view(state, pose.variant, there.variant)
            if view.tag != tag + there.variant:
                break
            point.other, at = other, at + 1
            located += locate(maps, view, pose.x - there.x, pose.y - there.y, point)
        costliest = -1
        for k in range(located):
            point = points[np.uint64(k)]
            depth = depth_at(maps, point)
            cost = state.price[np.uint64(point.other)] * (depth + status.fee)
            cost = either(depth > TOUCHING, cost, 0.0)
            costliest = either(cost > worst, k, costliest)
            worst_depth = either(cost > worst, depth, worst_depth)
            total, worst = total + cost, max(worst, cost)
        if total >= give_up_at:
            return total, Plane(0.0, 0.0, 0.0)
        if costliest >= 0:
            normal_x, normal_y = way_out(maps, points[np.uint64(costliest)])
        if at < count:
            _look_at(maps, state, pose.variant, state.neighbours[np.uint64(at)])
    return total, Plane(normal_x, normal_y, normal_x * pose.x + normal_y * pose.y + worst_depth)


@kernel
def rate_poses(
    maps: DepthMaps, state: OverlapState, poses: Records, costs: Floats, cap: float
) -> None:
    """The priced overlap of each pose with what is in the bays, up to about `cap`."""
    for k in range(len(poses)):
        pose = Pose(poses[k].variant, 0, poses[k].x, poses[k].y)
        costs[k] = overlap_cost(maps, state, pose, cap)[0]
