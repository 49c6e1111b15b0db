"""The best place for one part among the others: sample the roll, then settle the best sample."""

import math

from nest.compiled import inlined, subroutine
from nest.compiled.random import below, uniform
from nest.geometry.depth_maps import TOUCHING, DepthMaps
from nest.strategies.board import Board, Plane, Pose, on_roll, overlap_cost, pose_of, room_for

NO_PLANE = Plane(0.0, 0.0, 0.0)
NEAR_SAMPLES, FAR_SAMPLES = 7, 20
# How far near samples stray, as a share of the part's size.
NEAR = 0.5
# This share of the samples is at a listed or right angle, where parts fit edges and each other.
FAVOURITE_SHARE = 0.5
PIVOTS, SAMPLE_PIVOTS, TURNS = 4, 6, 4


@subroutine
def best_pose(maps: DepthMaps, board: Board, part: int) -> Pose:
    """Where the lifted `part` costs least, as far as a few dozen tries can tell."""
    here = pose_of(board, part)
    best, least = _settle(maps, board, here, PIVOTS)
    if least == 0:
        return best
    pose, cost = _settle(maps, board, _sample(maps, board, part, here), SAMPLE_PIVOTS)
    if cost < least:
        best, least = pose, cost
    if least > 0 and board.variants[best.variant].turn_count > 1:
        best = _turn(maps, board, best, least)
    return best


@inlined
def _sample(maps: DepthMaps, board: Board, part: int, here: Pose) -> Pose:
    """The cheapest of some random poses, anywhere on the roll and close to `here`."""
    reach = NEAR * board.parts[part].size
    best, least = here, math.inf
    for k in range(NEAR_SAMPLES + FAR_SAMPLES):
        variant = _any_variant(board, part)
        left, bottom, right, top = room_for(board, variant)
        if right < left - TOUCHING:
            continue
        if k < NEAR_SAMPLES:
            x = uniform(board.random, here.x - reach, here.x + reach)
            y = uniform(board.random, here.y - reach, here.y + reach)
        else:
            # Reaching past the edges puts some samples against them, where parts often belong.
            x = uniform(board.random, left - reach, right + reach)
            y = uniform(board.random, bottom - reach, top + reach)
        pose = on_roll(board, variant, x, y)
        cost, _ = overlap_cost(maps, board, pose, least)
        if cost < least:
            best, least = pose, cost
    return best


@inlined
def _any_variant(board: Board, part: int) -> int:
    choices = board.parts[part]
    variant: int = choices.first_variant + below(board.random, choices.variant_count)
    if (
        choices.variant_count > choices.favourite_count
        and uniform(board.random, 0, 1) < FAVOURITE_SHARE
    ):
        variant = board.favourites[
            choices.first_favourite + below(board.random, choices.favourite_count)
        ]
    return variant


@subroutine
def _settle(maps: DepthMaps, board: Board, pose: Pose, pivots: int) -> tuple[Pose, float]:
    """Walk from `pose` along the obstacles' edges to the corners between them.

    The cost is least where the part touches two obstacles, and each step lands on such a contact
    exactly, which a search in shrinking steps would take dozens of poses to approach.
    """
    best, least = pose, math.inf
    newer = older = NO_PLANE
    for _ in range(pivots):
        cost, plane = overlap_cost(maps, board, pose, math.inf)
        if abs(cost - least) < 1e-6 * cost:
            break  # The walk has come full circle.
        if cost < least:
            best, least = pose, cost
        if cost == 0:
            break
        x, y, older = _pivot(pose.x, pose.y, plane, newer, older)
        newer = plane
        pose = on_roll(board, pose.variant, x, y)
        if pose.x != x or pose.y != y:
            older = _edge_of_roll(pose, x, y)
            x, y = _corner(plane, older, pose.x, pose.y)
            pose = on_roll(board, pose.variant, x, y)
    return best, least


@inlined
def _pivot(
    x: float, y: float, plane: Plane, newer: Plane, older: Plane
) -> tuple[float, float, Plane]:
    """A point on `plane` that respects the last two planes if it can, and the one to remember."""
    depth = _depth(plane, x, y)
    x, y = x + depth * plane.normal_x, y + depth * plane.normal_y
    kept = newer if _depth(newer, x, y) >= _depth(older, x, y) else older
    if _depth(kept, x, y) <= TOUCHING:
        return x, y, newer
    x, y = _corner(plane, kept, x, y)
    return x, y, kept


@inlined
def _depth(plane: Plane, x: float, y: float) -> float:
    return plane.offset - plane.normal_x * x - plane.normal_y * y


@inlined
def _corner(first: Plane, second: Plane, x: float, y: float) -> tuple[float, float]:
    """Where two planes meet; (x, y) if that is more than a part's size away."""
    sine = first.normal_x * second.normal_y - first.normal_y * second.normal_x
    first_depth, second_depth = _depth(first, x, y), _depth(second, x, y)
    dx = first_depth * second.normal_y - second_depth * first.normal_y
    dy = second_depth * first.normal_x - first_depth * second.normal_x
    if abs(dx) + abs(dy) >= abs(sine):
        return x, y
    return x + dx / sine, y + dy / sine


@inlined
def _edge_of_roll(pose: Pose, x: float, y: float) -> Plane:
    """The edge that moved the point (x, y) back to `pose`."""
    if abs(pose.x - x) > abs(pose.y - y):
        inward = math.copysign(1.0, pose.x - x)
        return Plane(inward, 0.0, inward * pose.x)
    inward = math.copysign(1.0, pose.y - y)
    return Plane(0.0, inward, inward * pose.y)


@inlined
def _turn(maps: DepthMaps, board: Board, best: Pose, least: float) -> Pose:
    """Try neighbouring angles, in ever smaller steps, settling the part at each."""
    step = 1 + int(4 * uniform(board.random, 0, 1) ** 2)
    step *= 2 * below(board.random, 2) - 1
    turned_back = False
    for _ in range(TURNS):
        row = board.variants[best.variant]
        variant = best.variant + row.turn_first + (step - row.turn_first) % row.turn_count
        left, _, right, _ = room_for(board, variant)
        pose, cost = best, least
        if right >= left - TOUCHING:
            pose, cost = _settle(maps, board, on_roll(board, variant, best.x, best.y), PIVOTS)
        if cost < least:
            best, least, turned_back = pose, cost, True
        elif not turned_back:
            step, turned_back = -step, True
        elif abs(step) > 1:
            step, turned_back = int(-step / 2), False
        else:
            break
        if least == 0:
            break
    return best
