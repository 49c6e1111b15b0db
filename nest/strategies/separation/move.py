"""The best place for one part among the others: scan or sample the stock, then settle."""

import math

from nest.compiled import Record, inlined, subroutine
from nest.compiled.random import below, uniform
from nest.geometry.depth_maps import TOUCHING, DepthMaps
from nest.strategies.separation.overlap_cost import Plane, overlap_cost
from nest.strategies.separation.overlap_state import (
    OverlapState,
    Pose,
    fits,
    in_bay,
    pose_of,
    room_for,
    span_of,
)
from nest.strategies.separation.rasters import Rasters, can_scan, scan
from nest.strategies.separation.settings import SEARCH

NO_PLANE = Plane(0.0, 0.0, 0.0)


@subroutine
def best_pose(
    maps: DepthMaps, state: OverlapState, rasters: Rasters, part: int
) -> tuple[Pose, float]:
    """Where the lifted `part` costs least, as far as a few dozen tries can tell, and that cost."""
    here = pose_of(state, part)
    best, least = settle(maps, state, here, SEARCH.pivots, math.inf)
    if least == 0:
        return best, least
    variant = _any_variant(state, state.variants[here.variant])
    scans = can_scan(state, rasters, variant)
    if not scans or uniform(state.random, 0.0, 1.0) < SEARCH.sample_share:
        near = SEARCH.near_samples_with_scan if scans else SEARCH.near_samples
        pose = _sample(maps, state, here, near, 0 if scans else SEARCH.far_samples)
        pose, cost = settle(maps, state, pose, SEARCH.sample_pivots, least)
        if cost < least:
            best, least = pose, cost
    if scans and least > 0 and uniform(state.random, 0.0, 1.0) < SEARCH.scan_share:
        for pose, estimate in scan(maps, state, rasters, variant):
            if estimate < SEARCH.scan_doubt * least:
                pose, cost = settle(maps, state, pose, SEARCH.scan_pivots, least)
                if cost < least:
                    best, least = pose, cost
    if least > 0 and state.variants[best.variant].ruled:
        best, least = _step(maps, state, best, least)
    if least > 0 and state.variants[best.variant].turn_count > 1:
        best, least = _turn(maps, state, best, least)
    return best, least


@subroutine
def any_free_pose(maps: DepthMaps, state: OverlapState, kind: Record) -> tuple[Pose, bool]:
    """A pose in bay 0 that overlaps nothing, if some dozens of tries find one."""
    nowhere = Pose(state.favourites[kind.first_favourite], -1, 0.0, 0.0)
    for _ in range(SEARCH.tries_for_a_gap):
        pose = _sample(maps, state, nowhere, 0, SEARCH.far_samples)
        if pose.bay >= 0:
            pose, cost = settle(maps, state, pose, 2 * SEARCH.sample_pivots, math.inf)
            if cost == 0:
                return pose, True
    return nowhere, False


@subroutine
def _sample(
    maps: DepthMaps, state: OverlapState, here: Pose, near_samples: int, far_samples: int
) -> Pose:
    """The cheapest of some random poses, close to `here` and anywhere; `here` if none fits."""
    kind = state.variants[here.variant]
    reach = SEARCH.near * kind.size
    best, least = here, math.inf
    for k in range(near_samples + far_samples):
        variant, bay = _any_variant(state, kind), here.bay if k < near_samples else _any_bay(state)
        if not fits(state, variant, bay):
            continue
        left, bottom, right, top = room_for(state, variant, bay)
        if k < near_samples:
            left, bottom, right, top = here.x, here.y, here.x, here.y
        # Reaching past the edges puts some samples against them, where parts often belong.
        x = uniform(state.random, left - reach, right + reach)
        y = uniform(state.random, bottom - reach, top + reach)
        pose = in_bay(state, variant, bay, x, y)
        cost, _ = overlap_cost(maps, state, pose, least)
        if cost < least:
            best, least = pose, cost
    return best


@inlined
def _any_variant(state: OverlapState, kind: Record) -> int:
    has_others = kind.variant_count > kind.favourite_count
    if has_others and uniform(state.random, 0.0, 1.0) < SEARCH.favourite_share:
        favourite = kind.first_favourite + below(state.random, kind.favourite_count)
        return int(state.favourites[favourite])
    return int(kind.first_variant + below(state.random, kind.variant_count))


@inlined
def _any_bay(state: OverlapState) -> int:
    bay = 0
    if state.status[0].bays > 1:
        share = uniform(state.random, 0.0, 1.0)
        while state.bays[bay].share < share:
            bay += 1
    return bay


@subroutine
def settle(
    maps: DepthMaps, state: OverlapState, pose: Pose, pivots: int, to_beat: float
) -> tuple[Pose, float]:
    """Walk from `pose` along the obstacles' edges to the corners between them.

    The cost is least where the part touches two obstacles, and each step lands on such a contact
    exactly, which a search in shrinking steps would take dozens of poses to approach.
    """
    best, least, hope = pose, math.inf, SEARCH.hope
    newer = older = NO_PLANE
    for _ in range(pivots):
        cost, plane = overlap_cost(maps, state, pose, math.inf)
        if abs(cost - least) < 1e-6 * cost:
            break  # The walk has come full circle.
        if cost < least:
            best, least = pose, cost
        if cost == 0 or least > to_beat * (1 + hope):
            break
        hope *= SEARCH.hope_kept
        before = pose
        x, y, older = _pivot(pose.x, pose.y, plane, newer, older)
        newer = plane
        pose = in_bay(state, pose.variant, pose.bay, x, y)
        if pose.x != x or pose.y != y:
            older = _edge_of_bay(pose, x, y)
            x, y = _corner(plane, older, pose.x, pose.y)
            pose = in_bay(state, pose.variant, pose.bay, x, y)
        if min(_apart(pose, best), _apart(pose, before)) < 1e-9:
            break  # That pose is rated already.
    return best, least


@inlined
def _apart(first: Pose, second: Pose) -> float:
    return abs(first.x - second.x) + abs(first.y - second.y)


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
def _edge_of_bay(pose: Pose, x: float, y: float) -> Plane:
    """The edge that moved the point (x, y) back to `pose`."""
    if abs(pose.x - x) > abs(pose.y - y):
        inward = math.copysign(1.0, pose.x - x)
        return Plane(inward, 0.0, inward * pose.x)
    inward = math.copysign(1.0, pose.y - y)
    return Plane(0.0, inward, inward * pose.y)


@subroutine
def _step(maps: DepthMaps, state: OverlapState, here: Pose, least: float) -> tuple[Pose, float]:
    """Try the next repeat to each side, which a walk along obstacles falls short of."""
    best = here
    for side in range(4):
        axis = side // 2
        step = span_of(state, here.variant, here.bay, axis).period * (1 - 2 * (side % 2))
        if step != 0 and least > 0:
            x, y = here.x + step * (1 - axis), here.y + step * axis
            start = in_bay(state, here.variant, here.bay, x, y)
            pose, cost = settle(maps, state, start, SEARCH.pivots, least)
            if cost < least:
                best, least = pose, cost
    return best, least


@inlined
def _turn(maps: DepthMaps, state: OverlapState, best: Pose, least: float) -> tuple[Pose, float]:
    """Try neighbouring angles, in ever smaller steps, settling the part at each."""
    step = 1 + int(4 * uniform(state.random, 0.0, 1.0) ** 2)
    step *= 2 * below(state.random, 2) - 1
    turned_back = False
    for _ in range(SEARCH.turns):
        row = state.variants[best.variant]
        variant = best.variant + row.turn_first + (step - row.turn_first) % row.turn_count
        pose, cost = best, least
        if fits(state, variant, best.bay):
            start = in_bay(state, variant, best.bay, best.x, best.y)
            pose, cost = settle(maps, state, start, SEARCH.pivots, least)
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
    return best, least
