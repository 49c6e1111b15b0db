"""Guided separation: move overlapping parts until none is left, raising stubborn pairs' weights."""

import math
from dataclasses import dataclass

import numpy as np

from nest.compiled import Ints, Records, inlined, kernel, records, subroutine
from nest.compiled.bundle import Bundle
from nest.compiled.lanes import LANES, boxes_hit, lowest_bit
from nest.compiled.random import below
from nest.geometry.depth_maps import TOUCHING, DepthMaps
from nest.geometry.stamps import Stamps
from nest.strategies.separation.exchange import NO_PARTNER, exchange
from nest.strategies.separation.move import best_pose
from nest.strategies.separation.overlap_cost import depth_in
from nest.strategies.separation.overlap_state import (
    MOST_CONTACTS,
    OverlapState,
    box_of,
    lift,
    moving_parts,
    pose_of,
    put,
    put_all,
    put_images,
    work_done,
)
from nest.strategies.separation.rasters import Rasters, new_rasters
from nest.strategies.separation.settings import SEARCH

RUNNING, CLEAR, STALLED = 0, 1, 2
# A pair's weight stops here, well within single precision.
HEAVIEST = 1e15


@dataclass(frozen=True, eq=False)
class Separation(Bundle):
    """An attempt to clear the bays. It can be paused after any move."""

    status: Records  # one record; see `new_separation`
    queue: Ints  # the parts to move in this sweep
    closest: Records  # the poses with the least overlap so far
    rasters: Rasters


def new_separation(state: OverlapState, stamps: Stamps) -> Separation:
    whole, real = np.int64, np.float64
    status = records(
        1,
        queued=whole,
        moved=whole,
        surveyed=whole,
        overlap=real,  # found so far in this survey
        deepest=real,
        least_overlap=real,  # of `closest`
        restart_overlap=real,  # the same, when the parts last went back to `closest`
        idle_sweeps=whole,
        patience=whole,
    )
    queue, rasters = np.zeros(len(state.poses), whole), new_rasters(stamps, len(state.poses))
    return Separation(status, queue, state.poses.copy(), rasters)


def begin(state: OverlapState, separation: Separation, poses: Records, patience: int) -> None:
    """Start an attempt from `poses`, with all weights at 1."""
    state.contact_counts.fill(0)
    separation.rasters.frames["columns"] = 0
    status = separation.status
    status.fill(0)
    status["least_overlap"] = status["restart_overlap"] = math.inf
    status["patience"] = patience
    _restart(state, separation, poses)


@kernel
def separate(maps: DepthMaps, state: OverlapState, separation: Separation, work: int) -> int:
    """Go on with the attempt until it is CLEAR or STALLED, or the work is done."""
    status, until = separation.status[0], work_done(maps, state) + work
    while work_done(maps, state) < until:
        if status.moved < status.queued:
            _move(maps, state, separation, separation.queue[status.moved])
            status.moved += 1
        elif status.surveyed < status.queued:
            _survey(maps, state, separation, separation.queue[status.surveyed])
            status.surveyed += 1
        else:
            outcome = _end_sweep(state, separation)
            if outcome != RUNNING:
                return outcome
    return RUNNING


@kernel
def _restart(state: OverlapState, separation: Separation, poses: Records) -> None:
    """Put the parts at `poses` and have the next survey look at them all."""
    first = state.status[0].fixed
    put_all(state, first, poses, True)
    state.status[0].used = first + len(poses) * state.status[0].images
    status = separation.status[0]
    status.queued = status.moved = len(poses)
    status.surveyed = 0
    for part in range(len(poses)):
        separation.queue[part] = first + part
        put_images(state, first + part)


@inlined
def _move(maps: DepthMaps, state: OverlapState, separation: Separation, part: int) -> None:
    count = state.contact_counts[part]
    for k in range(count):
        state.price[state.contacts[part, k].other] *= state.contacts[part, k].weight
    lift(state, part)
    # In a symmetric layout the part's own image stays, or the two would never part.
    for image in range(1 + state.status[0].symmetric, state.status[0].images):
        lift(state, part + image * moving_parts(state))
    unseen, used = _first_unseen(state, part), state.status[0].used
    for slot in range(unseen, used):
        lift(state, slot)
    pose, cost = best_pose(maps, state, separation.rasters, part)
    may_exchange = cost > 0 and unseen == used
    partner = exchange(maps, state, part, pose, cost) if may_exchange else NO_PARTNER
    if partner == NO_PARTNER:
        put(state, part, pose)
    else:
        put_images(state, partner)
        _enqueue(separation, partner)
    for slot in range(unseen, used):
        put_images(state, slot - moving_parts(state))
    if state.status[0].images > 1:
        put_images(state, part)
    for k in range(count):
        other = state.contacts[part, k].other
        state.price[other] = state.variants[state.poses[other].variant].heft


@inlined
def _enqueue(separation: Separation, part: int) -> None:
    """Have this sweep move and survey `part` too."""
    status = separation.status[0]
    for k in range(status.queued):
        if separation.queue[k] == part:
            return
    separation.queue[status.queued] = part
    status.queued += 1


@inlined
def _first_unseen(state: OverlapState, part: int) -> int:
    """A single does not see the images of singles, which fill the last slots."""
    status = state.status[0]
    first = status.used - status.singles
    return int(first if part + moving_parts(state) >= first else status.used)


@inlined
def _survey(maps: DepthMaps, state: OverlapState, separation: Separation, part: int) -> None:
    """Note the overlaps of `part`. Only a part that was queued can have made one."""
    status, pose = separation.status[0], pose_of(state, part)
    box, unseen = box_of(state.variants[pose.variant], pose.x, pose.y), _first_unseen(state, part)
    for first in range(0, state.status[0].used, LANES):
        hits = boxes_hit(state.boxes, first, box)
        while hits:
            other = first + lowest_bit(hits)
            hits &= hits - 1
            if other == part or other >= unseen:
                continue
            depth = depth_in(maps, state, pose, other)
            if depth > TOUCHING and _note(state, part, other, depth):
                if other >= state.status[0].fixed:
                    _note_in_return(state, part, other, depth)
                fee = SEARCH.ranking_fee_share * state.status[0].fee
                status.overlap += state.price[part] * state.price[other] * (depth + fee)
                status.deepest = max(status.deepest, depth)


@inlined
def _note_in_return(state: OverlapState, part: int, other: int, depth: float) -> None:
    """If `part` overlaps an image of a part, that one overlaps the opposite image of `part`."""
    parts, images = moving_parts(state), state.status[0].images
    image = (other - state.status[0].fixed) // parts
    _note(state, other - image * parts, part + (images - image) % images * parts, depth)


@subroutine
def _note(state: OverlapState, part: int, other: int, depth: float) -> bool:
    """Mark `other` as overlapping among the contacts of `part`. False if it was marked already."""
    contacts, count = state.contacts[part], state.contact_counts[part]
    slot = 0
    for k in range(count):
        if contacts[k].other == other:
            fresh: bool = contacts[k].depth == 0
            contacts[k].depth = depth
            return fresh
        if contacts[k].weight < contacts[slot].weight:
            slot = k
    if count < MOST_CONTACTS:
        slot = count
        state.contact_counts[part] += 1
    contacts[slot].other, contacts[slot].weight, contacts[slot].depth = other, 1.0, depth
    return True


@subroutine
def _end_sweep(state: OverlapState, separation: Separation) -> int:
    status = separation.status[0]
    overlap, first, parts = status.overlap, state.status[0].fixed, moving_parts(state)
    if overlap < SEARCH.least_progress * status.least_overlap:
        status.idle_sweeps = 0
    if overlap < status.least_overlap:
        status.least_overlap = overlap
        for part in range(parts):
            separation.closest[part] = state.poses[first + part]
    if overlap == 0:
        return CLEAR
    _reweigh(state, separation)
    status.overlap = status.deepest = 0.0
    status.idle_sweeps += 1
    if status.idle_sweeps > status.patience:
        if status.least_overlap >= SEARCH.restart_progress * status.restart_overlap:
            return STALLED
        status.restart_overlap, status.idle_sweeps = status.least_overlap, 0
        _restart(state, separation, separation.closest[:parts])
    return RUNNING


@inlined
def _reweigh(state: OverlapState, separation: Separation) -> None:
    """Raise the weights of overlapping pairs, let the others decay, and queue the next sweep."""
    status, queue = separation.status[0], separation.queue
    status.queued = status.moved = status.surveyed = 0
    for part in range(state.status[0].fixed, state.status[0].fixed + moving_parts(state)):
        overlapping, kept = False, 0
        for k in range(state.contact_counts[part]):
            contact = state.contacts[part, k]
            if contact.depth > 0:
                growth = SEARCH.least_growth + SEARCH.extra_growth * contact.depth / status.deepest
                contact.weight, contact.depth = min(contact.weight * growth, HEAVIEST), 0.0
                overlapping = True
            else:
                contact.weight *= SEARCH.decay
            state.contacts[part, kept] = contact
            kept += contact.weight > 1
        state.contact_counts[part] = kept
        if overlapping:  # Shuffled as it is filled.
            slot = below(state.random, status.queued + 1)
            queue[status.queued], queue[slot] = queue[slot], part
            status.queued += 1
