"""Two parts of like outline change places, if that costs less than where they are.

Moves of one part seldom get there, as the first of them would bury it in the other.
"""

import math

from nest.compiled import Record, inlined, subroutine
from nest.compiled.random import below, uniform
from nest.geometry.depth_maps import DepthMaps
from nest.strategies.separation.move import settle
from nest.strategies.separation.overlap_cost import overlap_cost
from nest.strategies.separation.overlap_state import (
    OverlapState,
    Pose,
    fits,
    in_bay,
    lift,
    moving_parts,
    pose_of,
    put,
)
from nest.strategies.separation.settings import SEARCH

NO_PARTNER = -1


@subroutine
def exchange(maps: DepthMaps, state: OverlapState, part: int, here: Pose, cost: float) -> int:
    """Returns the part that changed places with the lifted `part`, which has this `cost` `here`.

    With `NO_PARTNER`, nothing has changed and `part` is still lifted.
    """
    own = state.variants[here.variant]
    other, variant = _partner(state, own)
    if other == NO_PARTNER or not fits(state, variant, here.bay):
        return NO_PARTNER
    there, price = pose_of(state, other), state.price[other]
    row = state.variants[there.variant]
    lift(state, other)
    pose, new = _settled_at(
        maps, state, variant, here, SEARCH.exchange_hope * own.heft * cost / row.heft
    )
    if row.heft * new < SEARCH.exchange_doubt * own.heft * cost:
        allowed = SEARCH.exchange_cost_share * own.heft * cost
        allowed += row.heft * (overlap_cost(maps, state, there, math.inf)[0] - new)
        variant = _most_like(state, own, row)[0]
        if allowed > 0 and fits(state, variant, there.bay):
            put(state, other, pose)
            pose, new = _settled_at(maps, state, variant, there, allowed / own.heft)
            if own.heft * new < allowed:
                put(state, part, pose)
                return other
    put(state, other, there)
    state.price[other] = price
    return NO_PARTNER


@inlined
def _settled_at(
    maps: DepthMaps, state: OverlapState, variant: int, place: Pose, to_beat: float
) -> tuple[Pose, float]:
    pose = in_bay(state, variant, place.bay, place.x, place.y)
    return settle(maps, state, pose, SEARCH.exchange_pivots, to_beat)


@inlined
def _partner(state: OverlapState, own: Record) -> tuple[int, int]:
    """Of some random parts of other kinds, the one that can be most like `own`, and its variant."""
    best, best_variant, least = NO_PARTNER, -1, SEARCH.most_unlikeness * own.size
    # The singles of a symmetric layout come last, and have no images to take along.
    first, count = state.status[0].fixed, moving_parts(state) - state.status[0].singles
    for _ in range(SEARCH.partners_weighed):
        other = first + below(state.random, count)
        row = state.variants[state.poses[other].variant]
        if row.kind != own.kind and abs(row.size - own.size) < least:
            variant, unlikeness = _most_like(state, row, own)
            if unlikeness < least:
                best, best_variant, least = other, variant, unlikeness
    return best, best_variant


@subroutine
def _most_like(state: OverlapState, kind: Record, model: Record) -> tuple[int, float]:
    """The variant of a kind whose box is about nearest to that of `model`, and how near."""
    best, least = -1, math.inf
    for k in range(kind.first_favourite, kind.first_favourite + kind.favourite_count):
        box, unlikeness = state.variants[state.favourites[k]].box, 0.0
        for side in range(4):
            unlikeness += abs(box[side] - model.box[side])
        unlikeness *= uniform(state.random, SEARCH.least_unlikeness_share, 1.0)
        if unlikeness < least:
            best, least = state.favourites[k], unlikeness
    return best, least
