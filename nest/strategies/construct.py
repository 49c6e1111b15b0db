"""The first layout: the largest part first, each as far left as it will go."""

import math

from nest.compiled import inlined, kernel
from nest.compiled.random import uniform
from nest.geometry.depth_maps import DepthMaps
from nest.strategies.board import Board, Pose, on_roll, overlap_cost, put, room_for, work_done

ROWS = 24
MOST_VARIANTS = 8
NUDGES = 40
# Gaps further back than this many parts are not searched, so that long jobs start quickly.
LOOK_BACK = 300


@kernel
def construct(maps: DepthMaps, board: Board, part: int, until_work: int) -> int:
    """Place parts from `part` on, until the work is done. Returns the first one not placed."""
    while part < len(board.poses) and work_done(maps, board) < until_work:
        put(board, part, _leftmost(maps, board, part))
        part += 1
    return part


@inlined
def _leftmost(maps: DepthMaps, board: Board, part: int) -> Pose:
    choices = board.parts[part]
    start = _first_promising_x(board, part)
    variants = min(choices.favourite_count, MOST_VARIANTS)
    best, least = Pose(0, 0.0, 0.0), math.inf
    for k in range(ROWS * variants + NUDGES):
        row = k // variants
        if row < ROWS:
            favourite = k % variants * choices.favourite_count // variants
            variant = board.favourites[choices.first_favourite + favourite]
            _, bottom, _, top = room_for(board, variant)
            share = row if row < 2 else uniform(board.random, row - 2, row - 1) / (ROWS - 2)
            pose = on_roll(board, variant, start, bottom + share * (top - bottom))
        else:
            reach = choices.size * 0.5 * 0.85 ** (k - ROWS * variants)
            y = best.y + uniform(board.random, -reach, reach)
            pose = on_roll(board, best.variant, best.x - reach, y)
        pose, score = _first_free(maps, board, pose, 0.05 * choices.size, least)
        if score < least:
            best, least = pose, score
    return best


@inlined
def _first_promising_x(board: Board, part: int) -> float:
    """A copy will not fit much further left than the copy before it did."""
    if part > 0 and board.parts[part - 1].first_variant == board.parts[part].first_variant:
        return float(board.poses[part - 1].x - 2 * board.parts[part].size)
    if part < LOOK_BACK:
        return 0.0
    start = math.inf
    for earlier in range(part - LOOK_BACK, part):
        start = min(start, board.poses[earlier].x - 1.0)
    return start


@inlined
def _first_free(
    maps: DepthMaps, board: Board, pose: Pose, stride: float, give_up_at: float
) -> tuple[Pose, float]:
    """Slide right from `pose` until clear of all parts. The score favours left, then low."""
    bounds = board.variants[pose.variant].bounds
    while True:
        score = pose.x + 0.5 * bounds[2] + 0.02 * (pose.y + bounds[3])
        if score >= give_up_at:
            return pose, score
        cost, plane = overlap_cost(maps, board, pose, math.inf)
        if cost == 0:
            return pose, score
        depth = plane.offset - plane.normal_x * pose.x - plane.normal_y * pose.y
        step = depth / plane.normal_x if plane.normal_x > 0.2 else max(depth, stride, 0.005)
        pose = Pose(pose.variant, pose.x + step, pose.y)
